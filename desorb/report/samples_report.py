"""The report of laboratory samples."""

from collections.abc import Iterator
from dataclasses import replace

from desorb.core.errors import a_few
from desorb.core.numerals import significant
from desorb.core.results.samples import AnalyteResult, RuleResult, SamplesResult, SiteResult
from desorb.report import charts
from desorb.report.display import Display, shown
from desorb.report.document import Block, Document, Notes, Section, Table, Tone, listing

_MOST_NAMED = 4
_MOST_CHARTS = 12
_MOST_IN_TERMINAL = 40
_WORDS = {True: "complies", False: "OVER", None: "cannot be judged"}
_HEADERS = [
    "site",
    "verdict",
    "analyte",
    "figure",
    "limit",
    "unit",
    "removal needed [%]",
    "latest quarter",
    "judged on",
]
_SITE_KEYS = (
    "site", "quarter", "lraa_ug_per_L", "oel_ug_per_L", "highest_ug_per_L", "complies", "removal_needed",
    "verdict", "analyte", "figure", "limit", "unit", "doubts", "is_violation",
)  # fmt: skip
_GAPS = ("unjudged", "unjudged_sites", "sheets_not_read")
_WORST_FIRST = {False: 0, None: 1, True: 2}


def _analytes(site: SiteResult) -> dict[str, AnalyteResult]:
    """A result saved by release 0.1.0 judged the THMs alone."""
    thms: AnalyteResult = {
        "quarter": site["quarter"],
        "judged_on": site["judged_on"],
        "complies": site["complies"],
        "removal_needed": site["removal_needed"],
    }
    return site.get("analytes", {"THMs": thms})


def _rule(record: SamplesResult, name: str) -> RuleResult:
    return record.get("rules", {}).get(name, record)


def _breach(record: SamplesResult, site: str, name: str, result: AnalyteResult) -> str:
    rule = _rule(record, name)
    level = (
        f"{shown(result['judged_on'])} against {shown(rule['limit'])} {rule['limit_unit'].replace('u', 'µ')}".strip()
    )
    return f"{site} has {name} at {level}, and needs {result['removal_needed'] or 0:.1%} removed"


def _lead(record: SamplesResult) -> list[str]:
    sites = record["sites"]
    law = f"the {record['regulation']} limits"
    breaches = [
        (site, name, each)
        for site in sites
        for name, each in _analytes(sites[site]).items()
        if each["complies"] is False
    ]
    over = [name for name, site in sites.items() if site["complies"] is False]
    open_ = [name for name, site in sites.items() if site["complies"] is None]
    unjudged = ""
    if record.get("unjudged"):
        unjudged = f"; not judged: {a_few(record['unjudged'], _MOST_NAMED)}"
    lead = []
    if over:
        worst = max(breaches, key=lambda breach: breach[2]["removal_needed"] or 0)
        lead.append(f"Sites over {law}: {len(over):,} of {len(sites):,}. {_breach(record, *worst)}.")
    if early := [name for name in over if sites[name].get("is_violation") is False]:
        lead.append(f"Over, but not yet a violation, since later quarters could mend it: {a_few(early, _MOST_NAMED)}.")
    if open_:
        named = a_few(open_, _MOST_NAMED)
        lead.append(f"Sites that cannot be judged against {law}: {len(open_):,} of {len(sites):,} ({named}).")
    if record["limits_met"]:
        judged = list(dict.fromkeys(name for site in sites.values() for name in _analytes(site)))
        which = "Every site that was judged" if record.get("unjudged_sites") else "Every site"
        lead.append(f"{which} meets {law} on what it was tested for ({a_few(judged, _MOST_NAMED)}){unjudged}.")
    elif not lead:
        reason = record["message"].rstrip(".") or f"The samples are too incomplete to judge against {law}"
        lead.append(f"{reason}{unjudged}.")
    if record.get("unjudged_sites"):
        lead.append(
            f"Not judged, for want of a result that a limit covers: {a_few(record['unjudged_sites'], _MOST_NAMED)}."
        )
    if record.get("sheets_not_read"):
        lead.append(f"Sheets not read: {a_few(record['sheets_not_read'], _MOST_NAMED)}.")
    if earlier := [name for name, site in sites.items() if site.get("earlier_violations")]:
        lead.append(f"Limits were also broken earlier in the record, at {a_few(earlier, _MOST_NAMED)}.")
    return lead


def _nearest(record: SamplesResult, site: SiteResult) -> str:
    analytes = _analytes(site)
    return max(analytes, key=lambda name: (analytes[name]["judged_on"] or 0) / _rule(record, name)["limit"])


def _sites(record: SamplesResult, display: Display) -> Table:
    """Each site's averages of TTHM, then its verdict and the analyte that is furthest over its limit, or nearest."""
    rows = []
    for name, site in record["sites"].items():
        worst = _nearest(record, site)
        result = _analytes(site)[worst]
        rule = _rule(record, worst)
        rows.append(
            {"site": name, "is_violation": None, **site, "removal_needed": result["removal_needed"], "analyte": worst}
            | {"figure": result["judged_on"], "limit": rule["limit"], "unit": rule["limit_unit"]}
            | {"doubts": " ".join(site.get("doubts", ())) or None}
        )
    return listing("Sites, at their latest quarter", rows, dict.fromkeys(_SITE_KEYS, ""), display)


def _verdicts(record: SamplesResult) -> Table:
    """Each site's analytes that do not comply, or else the one nearest its limit."""
    rows: list[list[object]] = []
    for site, result in sorted(record["sites"].items(), key=lambda entry: _WORST_FIRST[entry[1]["complies"]]):
        analytes = _analytes(result)
        not_complying = [name for name, each in analytes.items() if not each["complies"]]
        for name in not_complying or [_nearest(record, result)]:
            rows.append(_row(record, site, name, analytes[name]))
    return Table("Verdicts", _HEADERS, rows, answers=("site", "verdict", "analyte"), minor=("judged on",))


def _row(record: SamplesResult, site: str, name: str, result: AnalyteResult) -> list[object]:
    rule = _rule(record, name)
    removal = result["removal_needed"]
    figures = [result["judged_on"], rule["limit"], rule["limit_unit"].replace("u", "µ"), removal and 100 * removal]
    return [site, _WORDS[result["complies"]], name, *figures, result["quarter"], rule["basis"]]


def _findings(record: SamplesResult) -> Iterator[Block]:
    sites = record["sites"]
    verdicts = _verdicts(record)
    yield replace(verdicts, rows=verdicts.rows[:_MOST_IN_TERMINAL], brief=True)
    if len(verdicts.rows) > _MOST_IN_TERMINAL:
        yield Notes(
            "", [f"These are the first {_MOST_IN_TERMINAL}, worst first. A file from --out holds every site."], True
        )
    doubts = [f"{name}: {text}" for name, site in sites.items() for text in site.get("doubts", ())]
    yield Notes("What cannot be judged, and why", doubts, brief=True)
    earlier = [
        f"{name}: {each['analyte']} was {significant(each['value'])} in {each['quarter']}, "
        f"against {shown(_rule(record, each['analyte'])['limit'])}."
        for name, site in sites.items()
        for each in site.get("earlier_violations", ())
    ]
    yield Notes("Earlier violations", earlier, brief=True)
    sources = "; ".join(dict.fromkeys(rule["source"] for rule in record.get("rules", {"": record}).values()))
    yield Notes("", [record["counting"]], brief=True)
    if sources:
        yield Notes("", [f"The limits are from {sources}."])


def _thms(record: SamplesResult, main: Table, display: Display) -> Iterator[Block]:
    sites = {name: site for name, site in record["sites"].items() if site["quarters"]}
    yield main
    limit = record["limit"] if record["limit_unit"] else None
    for name, site in sorted(sites.items(), key=lambda entry: -(entry[1]["lraa_ug_per_L"] or 0))[:_MOST_CHARTS]:
        names = [quarter["quarter"] for quarter in site["quarters"]]
        series = {
            "quarterly mean": (names, [quarter["mean_ug_per_L"] for quarter in site["quarters"]]),
            "running annual average": (names, [quarter["lraa_ug_per_L"] for quarter in site["quarters"]]),
        }
        yield charts.lines(f"{name}: TTHM", "", "µg/L", series, "o-", limit)
    quarters = [{"site": name, **quarter} for name, site in sites.items() for quarter in site["quarters"]]
    if quarters:
        yield listing("Quarters", quarters, dict.fromkeys(quarters[0], ""), display, brief=len(quarters) <= 24)


def _account(record: SamplesResult) -> Iterator[Block]:
    if "rows" not in record:
        return
    rows = record["rows"]
    roles = [column for column in record["columns"] if column["role"] != "ignored"]
    aside = ", ".join(f"{count:,} ({reason})" for reason, count in rows["set_aside"].items())
    counts = f"Rows read: {rows['read']:,}. Used: {rows['used']:,}."
    if aside:
        counts += f" Set aside: {aside}."
    lines = [counts]
    lines.append("Columns used: " + "; ".join(f"'{column['header']}' as {column['role']}" for column in roles) + ".")
    for what, names in (("Columns ignored", record["ignored_columns"]), ("Analytes not judged", record["unjudged"])):
        if names:
            more = "; and more" if len(names) > 30 else ""
            lines.append(f"{what}: {'; '.join(names[:30])}{more}.")
    yield Notes("How the table was read", lines, brief=True)
    yield Table("Columns", ["header", "role"], [[column["header"], column["role"]] for column in record["columns"]])
    yield Table("Analytes not judged", ["analyte"], [[name] for name in record["unjudged"]])


def samples(record: SamplesResult, display: Display) -> Document:
    sites = record["sites"]
    main = _sites(record, display)
    every = [_row(record, name, *entry) for name, site in sites.items() for entry in _analytes(site).items()]
    sections = [
        Section("Verdicts", list(_findings(record))),
        Section("The table", list(_account(record))),
        Section("Samples", list(_thms(record, main, display))),
        Section("Every analyte", [Table("Every analyte", _HEADERS, every, answers=("site", "verdict", "analyte"))]),
    ]
    tone: Tone = record["limits_met"]
    has_gaps = any(map(record.get, _GAPS))
    if tone is None or (tone and has_gaps):
        tone = "caution"
    return Document("", _lead(record), tone, sections, main)
