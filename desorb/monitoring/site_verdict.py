"""One site against every rule of a regulation, under each reading that the table allows."""

import math
from collections import defaultdict
from collections.abc import Iterator

from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.samples import SiteVerdict
from desorb.diagnostics.code import quantity
from desorb.monitoring import codes, readings
from desorb.monitoring.groupings import Groupings
from desorb.monitoring.judging import Basis, Judgement, judge
from desorb.monitoring.levels import COARSE, OVER_RANGE, PARTIAL, TOTAL_HIGHER, TOTAL_ONLY, Counting, Sample, Sampler
from desorb.monitoring.measurements import Measurements, Observation, Site
from desorb.monitoring.readings import OtherReading, Results
from desorb.monitoring.vocabulary import EXTRA
from desorb.properties.compounds import HAA5, NON_VOLATILE, THMS, TTHM
from desorb.properties.names import TOTAL_CHLORINE
from desorb.properties.regulations import REGULATIONS

VERDICTS: dict[bool | None, SiteVerdict] = {True: "complies", False: "over", None: "cannot be judged"}
_GAPS = {
    PARTIAL: codes.SAMPLES_INCOMPLETE,
    COARSE: codes.NON_DETECT_MAY_HIDE,
    OVER_RANGE: codes.ABOVE_METHOD_RANGE,
    TOTAL_ONLY: codes.ONLY_TOTALS,
    TOTAL_HIGHER: codes.TOTALS_HIGHER,
}
_A_LITTLE = 0.25  # of the limit; an assumption
_OUTCOMES = {True: "complies", False: "is over", None: "may be over"}


class SiteJudge:
    """Judges any site of one table."""

    def __init__(self, found: Measurements, regulation: str, counting: Counting) -> None:
        self.found = found
        self.groupings = Groupings(found)
        rules = REGULATIONS[regulation].rules
        self.samplers = {rule.name: Sampler(rule, counting, found.sample_of) for rule in rules}
        self.bases = {rule.name: Basis(rule, regulation == "US" and rule.name in (TTHM, HAA5)) for rule in rules}
        self.rules_on: dict[str, list[str]] = {}
        for name, sampler in self.samplers.items():
            for solute in sampler.analytes:
                self.rules_on.setdefault(solute, []).append(name)

    def by_rule(self, site: Site) -> dict[str, list[Observation]]:
        """The site's results under each rule that it has any word of, usable or not."""
        results: dict[str, list[Observation]] = defaultdict(list)
        for each in site.used:
            for name in self.rules_on[each.solute]:
                results[name].append(each)
        doubtful = [each[0].solute for each in site.resembling.values() if each]
        doubtful += [each.solute for beside in site.beside.values() for each in beside]
        doubtful += [*site.lost, *site.unread, *(each.solute for why in EXTRA for each in site.spare.get(why, ()))]
        named = {*results, *(name for solute in doubtful for name in self.rules_on[solute])}
        return {name: results[name] for name in self.samplers if name in named}

    def is_only_in_a_scan(self, site: Site, name: str, results: Results) -> bool:
        """A scan for solvents often holds chloroform too. A little of that is no test of the THMs."""
        sampler = self.samplers[name]
        tested = {each.solute for each in results}
        if (
            sampler.total != TTHM
            or not tested
            or not tested < set(THMS)
            or not site.unread.keys().isdisjoint(sampler.analytes)
        ):
            return False
        has_solvents = any(each.solute not in (*THMS, TTHM, *NON_VOLATILE, TOTAL_CHLORINE) for each in site.used)
        is_named_otherwise = any(each and each[0].solute in sampler.analytes for each in site.resembling.values())
        highest = max(sample.low for sample in sampler.samples(results))
        return has_solvents and not is_named_otherwise and highest < _A_LITTLE * sampler.rule.bound

    def judged(self, name: str, results: Results) -> tuple[list[Sample], Judgement]:
        samples = self.samplers[name].samples(results)
        return samples, judge(samples, self.bases[name])

    def _other_readings(
        self, site: Site, name: str, results: Results, taken: Judgement | None
    ) -> Iterator[OtherReading]:
        yield from readings.in_the_other_unit(site, results)
        if taken and taken.could_be_over:
            yield from readings.as_dated_otherwise(self.found, results)
        if not taken or taken.complies:
            if taken and taken.could_be_over:
                yield from readings.without_the_future(results)
                yield from readings.with_a_stray_year_mended(results)
                yield from readings.without_empty_rows(results)
                yield from readings.without_remarked_repeats(self.found, results)
            if len(self.samplers[name].weights) > 1:
                yield from readings.with_repeats_added(results)
            spare = readings.with_spare_rows(self.found, site, results, self.samplers[name].analytes)
            for reading in (*readings.in_milligrams(self.found, results), *spare):
                yield from self._with_its_parts(name, reading, 2)
        if taken and taken.complies and taken.could_be_over:
            for reading in self.groupings.parts(results):
                yield from self._with_its_parts(name, reading, 1)

    def _with_its_parts(self, name: str, reading: OtherReading, depth: int) -> Iterator[OtherReading]:
        """Two misreadings may hide a breach together, as unmarked blanks and pooled sites do."""
        yield reading
        if not depth or not reading.results:
            return
        _, judgement = self.judged(name, reading.results)
        if judgement.complies and judgement.could_be_over:
            for part in self.groupings.parts(reading.results):
                both = OtherReading(part.results, f"{reading.premise}, and {part.premise}", reading.remedy)
                yield from self._with_its_parts(name, both, depth - 1)

    def _finding(self, name: str, reading: OtherReading, judgement: Judgement) -> Diagnostic:
        figure = None
        if judgement.figure is not None and math.isfinite(judgement.figure):
            figure = quantity(judgement.figure, self.bases[name].rule.unit)
        outcome = _OUTCOMES[judgement.complies]
        return codes.OTHER_READING(
            premise=reading.premise, name=name, outcome=outcome, figure=figure, remedy=reading.remedy
        )

    def doubts(self, site: Site, name: str, results: Results, taken: Judgement | None) -> list[Diagnostic]:
        """Why a rule cannot be judged at this site; nothing if the verdict holds under every reading."""
        found = []
        if taken:
            found = [_GAPS[gap](name=name) for gap in taken.gaps]
        elif not site.lost.isdisjoint(self.samplers[name].analytes):
            found.append(codes.NO_USABLE_RESULT(name=name))
        passes = not taken or taken.complies
        lines = [line for solute, line in site.unread.items() if solute in self.samplers[name].analytes]
        if lines and passes:
            found.append(codes.RESULT_SET_ASIDE(name=name, line=min(lines)))
        if site.is_unnamed and passes:
            found.append(codes.SITE_NOT_NAMED(name=name))
        raised = set()
        for reading in self._other_readings(site, name, results, taken):
            if reading.remedy in raised or not reading.results:
                continue
            _, other = self.judged(name, reading.results)
            if reading.is_equal:
                changes = other.complies is not passes
            else:
                changes = other.complies is False
            if changes and passes is not None:
                raised.add(reading.remedy)
                found.append(self._finding(name, reading, other))
        return found
