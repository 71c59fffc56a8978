"""A site's results as samples of what one rule limits, each with the least and the most that it can be."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from desorb.core.errors import CaseError
from desorb.monitoring.analytes import analytes_of, members_of, total_for
from desorb.monitoring.cells import ABOVE, BELOW, EXACT
from desorb.monitoring.measurements import Observation
from desorb.monitoring.non_detects import SHARE_OF_LIMIT
from desorb.properties.compounds import ACIDS, THMS
from desorb.properties.names import XYLENES, resolved
from desorb.properties.regulations import Rule

# ug/L under which 40 CFR 141.131 counts a THM or a haloacetic acid as zero.
US_REPORTING_LEVELS = dict.fromkeys((*THMS, *ACIDS), 1.0) | {"monochloroacetic acid": 2.0}
_COARSE = 0.05  # of the limit; an assumption. A detection limit above this could hide a level that matters
_UNSEEN = 2.0  # an assumption: a member missing from a sample is at most this times the site's highest
# Why a sample may be higher than it counts for.
PARTIAL = "partial"
COARSE = "coarse"
OVER_RANGE = "over range"
TOTAL_ONLY = "total only"
TOTAL_HIGHER = "total higher"


@dataclass(frozen=True)
class Counting:
    non_detects: str = "zero"
    floors: Mapping[str, float] = field(default_factory=dict)  # a result under its floor counts as zero
    sum_partial: bool = False

    def level(self, result: Observation) -> float:
        if result.sense != BELOW:
            if result.level < self.floors.get(result.solute, 0):
                return 0.0
            return result.level
        if not result.level and self.non_detects != "zero":
            problem = f"the non-detect of {result.solute} on {result.day} states no detection limit."
            raise CaseError(f"{problem} Write it like <0.5, or count it as zero.")
        return result.level * SHARE_OF_LIMIT[self.non_detects]


class Sample(NamedTuple):
    day: date
    level: float | None  # as it counts; None if it is incomplete
    low: float
    high: float
    gap: str = ""  # why `high` is above `low`


def without_coarse_repeats(results: Sequence[Observation]) -> Sequence[Observation]:
    """A non-detect says nothing against a detection on the same day that lies under its limit, or if it states none."""
    if not any(each.sense == BELOW for each in results):
        return results
    detected = {(each.day, each.solute): each.level for each in results if each.sense != BELOW and each.level}
    return [
        each
        for each in results
        if each.sense != BELOW
        or (each.day, each.solute) not in detected
        or 0 < each.level < detected[each.day, each.solute]
    ]


class Sampler:
    """Makes the samples of one rule."""

    def __init__(self, rule: Rule, counting: Counting, sample_of: Callable[[Observation], object]) -> None:
        self.rule = rule
        self.counting = counting
        self.sample_of = sample_of
        self.total = total_for(rule)
        self.weights = members_of(rule)
        self.analytes = analytes_of(rule)
        # Laboratories report m- and p-xylene as one, and isomers outside the catalogue are seldom sought.
        self.required: list[str] = []
        if self.total != XYLENES:
            self.required = [name for name in self.weights if resolved(name)]
        self.disagreements: list[tuple[date, float, float]] = []  # a day, its stated total, and the sum of its parts

    def _single(self, result: Observation, weight: float = 1.0) -> Sample:
        level = weight * self.counting.level(result)
        if result.sense == ABOVE:
            return Sample(result.day, level, level, math.inf, OVER_RANGE)
        is_coarse = result.sense == BELOW and result.level > self.counting.floors.get(result.solute, 0)
        if is_coarse and weight * result.level > _COARSE * self.rule.bound:
            return Sample(result.day, level, level, weight * result.level, COARSE)
        return Sample(result.day, level, level, level)

    def _of_total(self, result: Observation) -> Sample:
        if self.rule.unit:
            return self._single(result)
        # A sum of ratios lies between what the mildest and the worst of its members would give.
        mildest = self._single(result, min(self.weights.values()))
        worst = self._single(result, max(self.weights.values()))
        return Sample(result.day, None, mildest.low, worst.high, TOTAL_ONLY)

    def _of_parts(self, results: Mapping[str, Observation], unseen: Mapping[str, float]) -> Sample:
        low = 0.0
        high = 0.0
        gap = ""
        for name, weight in self.weights.items():
            if name in results:
                day, _, least, most, why = self._single(results[name], weight)
                low += least
                high += most
                gap = gap or why
        missing = [name for name in self.required if name not in results]
        if missing and not self.counting.sum_partial:
            return Sample(day, None, low, high + sum(unseen.get(name, math.inf) for name in missing), PARTIAL)
        return Sample(day, low, low, high, gap)

    def _sample(self, results: Mapping[str, Observation], unseen: Mapping[str, float]) -> Sample:
        if not self.total or self.total not in results:
            return self._of_parts(results, unseen)
        stated = self._of_total(results[self.total])
        if len(results) == 1:
            return stated
        parts = self._of_parts(results, unseen)
        is_whole = self.weights.keys() <= results.keys()
        if stated.level is None:
            if is_whole:
                return parts
            low = max(parts.low, stated.low)
            high = min(parts.high, max(stated.high, parts.low))
            return parts._replace(low=low, high=high)
        # Rounding, and small parts counted as zero, explain a gap up to this.
        disagree = abs(stated.level - parts.low) > 0.1 * stated.level + 2 and (is_whole or parts.low > stated.level)
        if disagree and results[self.total].sense == EXACT:
            self.disagreements.append((stated.day, stated.level, parts.low))
        if is_whole and not disagree:
            level = parts.low
        else:
            level = max(stated.level, parts.low)
        if is_whole:
            ceiling = min(stated.high, parts.high)
        else:
            ceiling = stated.high
        high = max(level, stated.level, ceiling)
        gap = ""
        if high > level:
            gap = stated.gap or parts.gap or TOTAL_HIGHER
        return Sample(stated.day, level, level, high, gap)

    def _apart(self, results: Sequence[Observation]) -> list[dict[str, Observation]]:
        """One day's results as samples, each with at most one result of an analyte."""
        if len(once := {result.solute: result for result in results}) == len(results):
            return [once]
        repeats = max(Counter(result.solute for result in results).values())
        told_apart: dict[object, dict[str, Observation]] = {}
        for result in results:
            told_apart.setdefault(self.sample_of(result), {})[result.solute] = result
        if len(told_apart) == repeats and sum(map(len, told_apart.values())) == len(results):
            return list(told_apart.values())
        # Nothing says which results belong together, so the highest go with the highest.
        ranked: dict[str, list[Observation]] = {}
        for result in sorted(results, key=Observation.detected_level, reverse=True):
            ranked.setdefault(result.solute, []).append(result)
        return [{name: each[min(rank, len(each) - 1)] for name, each in ranked.items()} for rank in range(repeats)]

    def samples(self, results: Sequence[Observation]) -> list[Sample]:
        """`results` are those of this rule's analytes."""
        results = without_coarse_repeats(results)
        if len(self.analytes) == 1:
            return [self._single(result) for result in results]
        by_day: dict[date, list[Observation]] = {}
        unseen: dict[str, float] = {}
        for result in results:
            by_day.setdefault(result.day, []).append(result)
            most = _UNSEEN * result.level * self.weights.get(result.solute, 0)
            if most >= unseen.get(result.solute, 0):
                unseen[result.solute] = most
        if unseen.keys() == {self.total}:
            return [self._of_total(result) for result in results]
        return [self._sample(sample, unseen) for each in by_day.values() for sample in self._apart(each)]
