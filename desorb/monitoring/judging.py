"""One rule at one site, on the regulation's own basis."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from statistics import fmean

from desorb.monitoring.days import quarter_of
from desorb.monitoring.levels import Sample
from desorb.properties.regulations import Rule

Quarters = dict[int, list[float]]
_TWO_FIGURES = Context(2, ROUND_HALF_UP)


@dataclass(frozen=True)
class Basis:
    """How a rule's figure is formed from the samples of four calendar quarters."""

    rule: Rule
    rounds: bool = False  # to two significant figures, as 40 CFR 141.2 has it for TTHM and HAA5

    def figure(self, quarters: Quarters, last: int) -> float:
        year = [quarters[each] for each in range(last - 3, last + 1) if each in quarters]
        if self.rule.averaged:
            return fmean(map(fmean, year))
        return max(map(max, year))

    def is_over(self, figure: float) -> bool:
        if figure <= self.rule.bound * (1 + 1e-12):
            return False
        return not self.rounds or math.isinf(figure) or _TWO_FIGURES.create_decimal(f"{figure:.12g}") > self.rule.bound


@dataclass(frozen=True)
class Judgement:
    complies: bool | None
    figure: float | None  # that is compared with the limit
    quarters: Quarters  # the levels of the complete samples
    last: int
    could_be_over: bool  # some sample is or may be over the limit, so another grouping of them could fail
    gaps: tuple[str, ...] = ()  # why it cannot be judged


def by_quarter(levels: Iterable[tuple[date, float | None]]) -> Quarters:
    quarters: Quarters = {}
    for day, level in levels:
        if level is not None:
            quarters.setdefault(quarter_of(day), []).append(level)
    return quarters


def judge(samples: Sequence[Sample], basis: Basis) -> Judgement:
    """Over if the least that the samples allow is over, and compliant only if the most is not."""
    quarters = by_quarter((sample.day, sample.level) for sample in samples)
    figure = basis.figure(quarters, max(quarters)) if quarters else None
    could_be_over = max(sample.high for sample in samples) > basis.rule.bound
    last = quarter_of(max(sample.day for sample in samples))
    if figure is not None and basis.is_over(figure):
        return Judgement(False, figure, quarters, max(quarters), True)
    if not could_be_over or not any(sample.gap for sample in samples):
        return Judgement(True, figure, quarters, last, could_be_over)
    least = basis.figure(by_quarter((sample.day, sample.low) for sample in samples), last)
    if basis.is_over(least):
        return Judgement(False, least, quarters, last, True)
    if basis.is_over(basis.figure(by_quarter((sample.day, sample.high) for sample in samples), last)):
        gaps = dict.fromkeys(sample.gap for sample in samples if sample.gap and quarter_of(sample.day) > last - 4)
        return Judgement(None, figure, quarters, last, True, tuple(gaps))
    return Judgement(True, figure, quarters, last, True)


def is_violation(judgement: Judgement, basis: Basis) -> bool:
    """An average that is over needs four quarters, unless no later result could mend it (40 CFR 141.620 and 141.24).

    In a record that is a year old, a quarter that was missed does not put that off.
    """
    if judgement.complies is not False or not basis.rule.averaged:
        return judgement.complies is False
    covered = sum(quarter > judgement.last - 4 for quarter in judgement.quarters)
    is_a_year_old = min(judgement.quarters, default=judgement.last) <= judgement.last - 3
    if is_a_year_old and covered >= 3:
        return True
    return basis.is_over((judgement.figure or 0) * max(covered, 1) / 4)


def evaluation_level(quarters: Quarters, quarter: int) -> float | None:
    """The operational evaluation level of 40 CFR 141.626; None if one of its three quarters is missing."""
    if not all(each in quarters for each in (quarter - 2, quarter - 1, quarter)):
        return None
    return (fmean(quarters[quarter - 2]) + fmean(quarters[quarter - 1]) + 2 * fmean(quarters[quarter])) / 4


def rounds_to_its_limit(figure: float, limit: float) -> bool:
    """
    >>> rounds_to_its_limit(5.4, 5), rounds_to_its_limit(5.5, 5), rounds_to_its_limit(75.6, 75)
    (True, False, False)
    """
    figures = len(Decimal(f"{limit:g}").normalize().as_tuple().digits)
    return Context(figures, ROUND_HALF_UP).create_decimal(f"{figure:.12g}") == Decimal(f"{limit:g}")


def _level_or_least(sample: Sample) -> float:
    if sample.level is None:
        return sample.low
    return sample.level


def earlier_violations(samples: Sequence[Sample], basis: Basis, last: int) -> Iterator[tuple[int, float]]:
    """Each quarter before those judged in which the limit was broken, with its figure.

    In a record's first three quarters, an average is broken only if no later result could mend it (40 CFR 141.620).
    """
    quarters = by_quarter((sample.day, _level_or_least(sample)) for sample in samples)
    first = min(quarters)
    for quarter in sorted(quarters):
        if not basis.rule.averaged:
            highest = max(quarters[quarter])
            if quarter < last - 3 and basis.is_over(highest):
                yield quarter, highest
        elif quarter < last:
            average = basis.figure(quarters, quarter)
            certain = average
            if quarter < first + 3:
                sampled = sum(each <= quarter for each in quarters)
                certain = average * sampled / 4
            if basis.is_over(certain):
                yield quarter, average
