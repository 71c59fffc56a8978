"""A laboratory table judged against a regulation."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from desorb.core.errors import CaseError
from desorb.core.memory import without_collection
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.heading import RELEASE
from desorb.core.results.samples import AnalyteResult, QuarterResult, RuleResult, SamplesResult, SiteResult, ThmHistory
from desorb.monitoring import codes
from desorb.monitoring.analytes import analytes_of
from desorb.monitoring.cells import BELOW
from desorb.monitoring.columns import IGNORED, SITE_ROLES
from desorb.monitoring.days import quarter_name
from desorb.monitoring.judging import (
    Basis,
    Judgement,
    Quarters,
    by_quarter,
    earlier_violations,
    evaluation_level,
    is_violation,
    rounds_to_its_limit,
)
from desorb.monitoring.levels import COARSE, PARTIAL, US_REPORTING_LEVELS, Counting, Sample, Sampler
from desorb.monitoring.measurements import Measurements, Site
from desorb.monitoring.reading import read_samples
from desorb.monitoring.readings import Results, implausibly_low
from desorb.monitoring.site_verdict import VERDICTS, SiteJudge
from desorb.monitoring.vocabulary import RAW
from desorb.properties.compounds import HAA5, TTHM
from desorb.properties.names import TOTAL_CHLORINE
from desorb.properties.regulations import REGULATIONS, Rule, on_solute
from desorb.tables.options import TableOptions

_COUNTED_AS = {"zero": "zero", "half": "half the detection limit", "limit": "the detection limit"}
_IMPLAUSIBLY_HIGH = 5000.0  # ug/L of a disinfection by-product; an assumption


def _thm_history(quarters: Quarters) -> ThmHistory:
    """The averages of TTHM that US utilities track, whatever the regulation."""
    average = Basis(replace(on_solute(TTHM, 1.0), averaged=True))
    rows: list[QuarterResult] = [
        {
            "quarter": quarter_name(quarter),
            "samples": len(levels),
            "mean_ug_per_L": fmean(levels),
            "lraa_ug_per_L": average.figure(quarters, quarter),
            "oel_ug_per_L": evaluation_level(quarters, quarter),
        }
        for quarter, levels in sorted(quarters.items())
    ]
    last = max(quarters, default=0)
    year = [levels for quarter, levels in quarters.items() if quarter > last - 4]
    return {
        "quarter": rows[-1]["quarter"] if rows else None,
        "lraa_ug_per_L": rows[-1]["lraa_ug_per_L"] if rows else None,
        "oel_ug_per_L": rows[-1]["oel_ug_per_L"] if rows else None,
        "quarters_in_average": len(year),
        "highest_ug_per_L": max(map(max, year), default=None),
        "quarters": rows,
    }


def combined(verdicts: Collection[bool | None]) -> bool | None:
    return False if False in verdicts else None if None in verdicts or not verdicts else True


def _opposite(answer: bool | None) -> bool | None:
    return None if answer is None else not answer


class _Assessment:
    def __init__(self, found: Measurements, regulation: str, counting: Counting) -> None:
        self.found = found
        self.regulation = regulation
        self.judge = SiteJudge(found, regulation, counting)
        self.totals = Sampler(on_solute(TTHM, 80.0), counting, found.sample_of)
        self.remarks: dict[str, tuple[Diagnostic, list[str]]] = {}  # each once, with the sites that it is about

    def remark(self, site: str, finding: Diagnostic) -> None:
        _, sites = self.remarks.setdefault(repr(finding), (finding, []))
        sites.append(site)

    def _review(self, site: str, name: str, results: Results, samples: Sequence[Sample], judgement: Judgement) -> None:
        rule = self.judge.bases[name].rule
        sampler = self.judge.samplers[name]
        covered = sum(quarter > judgement.last - 4 for quarter in judgement.quarters)
        if rule.averaged and 0 < covered < 4 and (name in (TTHM, HAA5) or not judgement.complies):
            self.remark(site, codes.QUARTERS_MISSING(name=name, covered=covered))
        gaps = {sample.gap for sample in samples}
        if PARTIAL in gaps:
            self.remark(site, codes.PARTIAL_SAMPLES_LEFT_OUT(name=name))
        if COARSE in gaps and name in (TTHM, HAA5):
            coarsest = max(each.level for each in results if each.sense == BELOW)
            self.remark(site, codes.COARSE_NON_DETECT(name=name, limit_ug_per_L=coarsest))
        for day, stated, added in sampler.disagreements[:1]:
            self.remark(
                site, codes.TOTAL_DISAGREES(day=str(day), name=name, stated_ug_per_L=stated, added_ug_per_L=added)
            )
        if implausibly_low(self.found, results):
            self.remark(site, codes.IMPLAUSIBLY_LOW(names=[name]))
        if name in (TTHM, HAA5) and judgement.could_be_over and max(each.level for each in results) > _IMPLAUSIBLY_HIGH:
            self.remark(site, codes.IMPLAUSIBLY_HIGH(name=name))

    def _under_the_law(self, site: str, name: str, judgement: Judgement, into: AnalyteResult) -> None:
        basis = self.judge.bases[name]
        bound = basis.rule.bound
        if into["complies"] is not None:
            into["is_violation"] = is_violation(judgement, basis)
        if self.regulation != "US":
            return
        if name in (TTHM, HAA5):
            level = into["oel_ug_per_L"] = evaluation_level(judgement.quarters, judgement.last)
            if level and basis.is_over(level):
                self.remark(site, codes.EVALUATION_LEVEL_OVER(name=name, level_ug_per_L=level))
        elif name in ("chlorine", TOTAL_CHLORINE):
            if into["is_violation"]:
                into["is_violation"] = None  # the law judges the mean of the whole system
        elif judgement.complies is False and judgement.figure and rounds_to_its_limit(judgement.figure, bound):
            self.remark(
                site, codes.ROUNDING_WOULD_PASS(name=name, figure_ug_per_L=judgement.figure, limit_ug_per_L=bound)
            )

    def _analyte(self, site_name: str, site: Site, name: str, results: Results, into: SiteResult) -> None:
        judge = self.judge
        basis = judge.bases[name]
        judgement = None
        if judge.is_only_in_a_scan(site, name, results):
            self.remark(site_name, codes.NOT_TESTED(name=name, parts=sorted({each.solute for each in results})))
            return
        if results:
            judge.samplers[name].disagreements.clear()
            samples, judgement = judge.judged(name, results)
            self._review(site_name, name, results, samples, judgement)
            if judgement.could_be_over:
                for quarter, figure in earlier_violations(samples, basis, judgement.last):
                    into["earlier_violations"].append(
                        {"analyte": name, "quarter": quarter_name(quarter), "value": figure}
                    )
        doubts = judge.doubts(site, name, results, judgement)
        into["diagnostics"] += doubts
        if judgement or doubts:
            level = judgement.figure if judgement else None
            bound = basis.rule.bound
            into["analytes"][name] = {
                "quarter": quarter_name(judgement.last) if judgement else None,
                "judged_on": level,
                "complies": judgement.complies if judgement and not doubts else None,
                "removal_needed": None if level is None else 1 - bound / max(level, bound),
                "is_violation": None,
            }
            if judgement:
                self._under_the_law(site_name, name, judgement, into["analytes"][name])
        if judgement and name == REGULATIONS[self.regulation].thm_rule.name:
            levels = (
                judgement.quarters
                if name == TTHM
                else by_quarter((each.day, each.level) for each in self.totals.samples(results))
            )
            into.update(_thm_history(levels))
            into["judged_on"], into["removal_needed"] = judgement.figure, into["analytes"][name]["removal_needed"]

    def site(self, name: str, site: Site) -> SiteResult | None:
        """None for a site with no result that a limit covers."""
        result: SiteResult = {
            "complies": None,
            "verdict": VERDICTS[None],
            "diagnostics": [],
            "analytes": {},
            "earlier_violations": [],
            "judged_on": None,
            "removal_needed": None,
            **_thm_history({}),
        }
        for rule, results in self.judge.by_rule(site).items():
            self._analyte(name, site, rule, results, result)
        if site.spare.get(RAW) and not site.used:
            self.remark(name, codes.RAW_WATER_NOT_JUDGED())
        if not result["analytes"]:
            return None
        result["complies"] = combined([each["complies"] for each in result["analytes"].values()])
        result["verdict"] = VERDICTS[result["complies"]]
        is_clear = combined([_opposite(each["is_violation"]) for each in result["analytes"].values()])
        result["is_violation"] = _opposite(is_clear)
        return result

    def diagnostics(self) -> Iterator[Diagnostic]:
        found = self.found
        yield from found.notes
        if found.other_dates:
            yield codes.DATE_ORDER_UNCERTAIN(orders=[str(found.date_order), *found.other_dates])
        if not found.layout.of(*SITE_ROLES):
            yield codes.NO_SITE_COLUMN()
        for finding, sites in self.remarks.values():
            yield codes.AT_SITES.around(finding, sites=sites)


def _rule_result(rule: Rule) -> RuleResult:
    basis = "running annual average" if rule.averaged else "highest sample of the last four quarters"
    return {"source": rule.source, "limit": rule.bound, "limit_unit": rule.unit, "basis": basis}


@without_collection()
def assess(path: Path, options: TableOptions, regulation: str, non_detects: str, sum_partial: bool) -> SamplesResult:
    law = REGULATIONS[regulation]
    floors = US_REPORTING_LEVELS if regulation == "US" and non_detects == "zero" else {}
    found = read_samples(path, options, {name for rule in law.rules for name in analytes_of(rule)})
    assessment = _Assessment(found, regulation, Counting(non_detects, floors, sum_partial))
    sites: dict[str, SiteResult] = {}
    for name, site in found.sites.items():
        try:
            if judged := assessment.site(name, site):
                sites[name] = judged
        except CaseError as error:
            raise CaseError(f"at {name}, {error.problem}", file=str(path)) from None
    met = combined([site["complies"] for site in sites.values()])
    judged_rules = {name for site in sites.values() for name in site["analytes"]}
    columns = found.layout.listed(found.table)
    diagnostics = list(assessment.diagnostics())
    if not sites:
        diagnostics.append(codes.NOTHING_REGULATED(regulation=regulation))
    under_floor = ", and so does a THM or haloacetic acid under its reporting level"
    return {
        **RELEASE,
        "kind": "samples",
        "status": "solved",
        "diagnostics": diagnostics,
        "title": f"Samples in {path.name}",
        "regulation": regulation,
        **_rule_result(law.thm_rule),
        "rules": {rule.name: _rule_result(rule) for rule in law.rules if rule.name in judged_rules},
        "non_detects": non_detects,
        "counting": f"Non-detects count as {_COUNTED_AS[non_detects]}{under_floor if floors else ''}.",
        "limits_met": met,
        "regulation_met": met,
        "unjudged": list(dict.fromkeys([*found.passed_over, *found.unknown])),
        "unjudged_sites": [name for name, site in found.sites.items() if name not in sites and not site.spare.get(RAW)],
        "sheets_not_read": found.table.other_sheets,
        "rows": {
            "read": len(found.table.rows) + found.table.not_data.total(),
            "used": found.rows_used,
            "set_aside": dict(found.set_aside),
        },
        "columns": columns,
        "ignored_columns": [column["header"] for column in columns if column["role"] == IGNORED],
        "sites": sites,
    }
