"""A feed's water, taken from a site's samples."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from statistics import fmean

from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.numerals import significant
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import COUNTED
from desorb.monitoring import codes, readings
from desorb.monitoring.analytes import analytes_of, regulated_anywhere
from desorb.monitoring.cells import ABOVE, BELOW
from desorb.monitoring.days import quarter_of
from desorb.monitoring.groupings import Groupings
from desorb.monitoring.judging import by_quarter
from desorb.monitoring.levels import Counting, Sampler, without_coarse_repeats
from desorb.monitoring.measurements import Measurements, Site
from desorb.monitoring.reading import read_samples
from desorb.monitoring.readings import Results
from desorb.monitoring.vocabulary import RAW
from desorb.properties.compounds import ACIDS, HAA5, NON_VOLATILE, THMS, TTHM, catalogue
from desorb.properties.names import TOTAL_CHLORINE, TOTALS, XYLENES
from desorb.properties.regulations import REGULATIONS, on_solute
from desorb.tables.options import TableOptions

Levels = dict[str, float]
_FAMILIES = ((TTHM, *THMS), (HAA5, *ACIDS))
_COARSE = 5.0  # ug/L; the US limit on most solvents
_SAME = 0.02  # two readings of a table that differ by less give the same feed
_APART = 0.2  # a group of rows this much above the rest may be the real site


def _statistic(levels: Sequence[tuple[date, float]], statistic: str) -> float:
    if statistic == "mean":
        return fmean(map(fmean, by_quarter(levels).values()))
    latest = max(day for day, _ in levels)
    return max(level for day, level in levels if statistic == "max" or day == latest)


def _water(found: Measurements, results: Results, statistic: str, counting: Counting) -> Levels:
    """Each solute over its own last four quarters."""
    by_solute: dict[str, list[tuple[date, float]]] = {}
    for each in without_coarse_repeats(results):
        if each.solute not in (TTHM, HAA5):
            by_solute.setdefault(each.solute, []).append((each.day, counting.level(each)))
    for total in (TTHM, HAA5):
        sampler = Sampler(on_solute(total, math.inf), counting, found.sample_of)
        parts = [each for each in results if each.solute in sampler.analytes]
        samples = sampler.samples(parts) if parts else ()
        if totals := [(sample.day, sample.level) for sample in samples if sample.level is not None]:
            by_solute[total] = totals
    water = {}
    for solute, levels in by_solute.items():
        last = quarter_of(max(day for day, _ in levels))
        water[solute] = _statistic([(day, level) for day, level in levels if quarter_of(day) > last - 4], statistic)
    return water


def _check_readings(found: Measurements, name: str, results: Results, water_of: Callable[[Results], Levels]) -> None:
    """Refuse a table whose other plausible readings give another water."""
    site = found.sites[name]
    water = water_of(results)
    others = [*readings.as_dated_otherwise(found, results), *readings.in_the_other_unit(site, results)]
    groupings = Groupings(found)
    alike = [each for some in site.resembling.values() for each in some]
    for family in dict.fromkeys(
        next((family for family in _FAMILIES if each.solute in family), (each.solute,)) for each in (*results, *alike)
    ):
        if family[0] in regulated_anywhere():
            own = [each for each in results if each.solute in family]
            others += [
                *groupings.parts(own),
                *readings.with_spare_rows(found, site, own, family),
                *readings.without_empty_rows(own),
            ]
    for reading in others:
        for solute, level in water_of(reading.results).items():
            change = (level - water.get(solute, 0)) / max(water.get(solute, 0), 1.0)
            if abs(change) > _SAME if reading.is_equal else change > _APART and solute not in THMS:
                levels = f"{significant(level)} ug/L and not {significant(water.get(solute, 0))}"
                raise CaseError(f"if {reading.premise}, {solute} at {name} is {levels}. {reading.remedy}")


def _site_named(found: Measurements, asked: str | None) -> str:
    measured = {
        name.casefold(): name for name, site in found.sites.items() if site.used or (asked and site.spare.get(RAW))
    }
    name = measured.get(asked.casefold()) if asked else next(iter(measured.values())) if len(measured) == 1 else None
    if name is None:
        problem = (
            f"has no site {quoted(asked)}." if asked else "does not hold exactly one site, so name one with `site`."
        )
        raise CaseError(f"{problem} {suggest(asked or '', measured.values())}")
    return name


def _cautions(found: Measurements, name: str, results: Results) -> Iterator[Diagnostic]:
    regulated = regulated_anywhere()
    if not found.sites[name].used:
        yield codes.FEED_IS_RAW_WATER(site=name)
    if low := {each.solute for each in readings.implausibly_low(found, results) if each.solute in regulated}:
        yield codes.IMPLAUSIBLY_LOW(names=sorted(low))
    if any(each.sense == BELOW and each.level >= _COARSE and each.solute in regulated for each in results):
        yield codes.FEED_HAS_COARSE_NON_DETECT(least_ug_per_L=_COARSE)
    if left_out := list(dict.fromkeys([*found.passed_over, *found.unknown])):
        yield codes.ANALYTES_NOT_IN_FEED(analytes=left_out)
    if found.set_aside:
        counts = [COUNTED(count=count, what=f"({reason})") for reason, count in found.set_aside.items()]
        yield codes.ROWS_SET_ASIDE(counts=counts)


def _caveats(path: Path, measured: Results, water: Levels, laws: Iterable[str]) -> Iterator[Diagnostic]:
    """What a regulation limits and the feed may understate."""
    held = {*water, *(total for total, parts in TOTALS.items() if total == TTHM or not water.keys().isdisjoint(parts))}
    held |= {TOTAL_CHLORINE, *THMS, *(part for total in water for part in TOTALS.get(total, ()))}
    if lacking := sorted({each.solute for each in measured if each.level and each.sense != BELOW} - held):
        yield codes.REGULATED_NOT_IN_FEED(solutes=lacking, file=path.name)
    rules = [rule for law in laws for rule in REGULATIONS[law].rules if rule.unit]
    least = {name: rule.bound for rule in sorted(rules, key=lambda rule: -rule.bound) for name in analytes_of(rule)}
    if hidden := sorted(
        {each.solute for each in measured if each.sense == BELOW and each.level > least.get(each.solute, math.inf)}
    ):
        yield codes.NON_DETECTS_OVER_LIMIT(file=path.name, solutes=hidden)


def _unread(path: Path, site: Site) -> Iterator[Diagnostic]:
    if site.unread:
        yield codes.FEED_HAS_UNREADABLE(file=path.name, solutes=sorted(site.unread))


def feed_water(
    path: Path, options: TableOptions, site: str | None, statistic: str, non_detects: str, laws: Sequence[str] = ()
) -> tuple[Levels, list[Diagnostic], list[Diagnostic]]:
    """ug/L of each solute over a site's last four quarters, notes on the reading, and what a verdict must add."""
    modelled = {*catalogue(), *NON_VOLATILE, *ACIDS, TTHM}
    found = read_samples(path, options, {*modelled, *regulated_anywhere()})
    counting = Counting(non_detects)
    name = _site_named(found, site)
    measured = found.sites[name].used or found.sites[name].spare[RAW]
    results = [each for each in measured if each.solute in modelled]
    for each in (each for each in results if each.sense == ABOVE):
        problem = f"{each.solute} is above the method's range, so its level is unknown. Give a number."
        raise CaseError(problem, file=str(path), line=found.table.rows[each.row][0])
    _check_readings(found, name, results, lambda some: _water(found, some, statistic, counting))
    water = _water(found, results, statistic, counting)
    species = {solute: water.pop(solute) for solute in THMS if solute in water}
    if species and TTHM not in water:
        raise CaseError(
            f"no sample at {name} has all four THMs or their total. Complete the table, or write out the solutes."
        )
    if len(species) == len(THMS) and (any(species.values()) or not water[TTHM]):
        # Samples with a total alone count too, divided as the others are.
        total = water.pop(TTHM)
        water |= {solute: total and total * value / sum(species.values()) for solute, value in species.items()}
    limited = {rule.name for law in laws for rule in REGULATIONS[law].rules}
    water = {solute: level for solute, level in water.items() if solute not in ACIDS or solute in limited}
    if XYLENES in water:
        water = {solute: level for solute, level in water.items() if solute not in TOTALS[XYLENES]}
    return (
        water,
        [*found.notes, *_cautions(found, name, results)],
        [*_caveats(path, measured, water, laws or REGULATIONS), *_unread(path, found.sites[name])],
    )


def means_by_site(path: Path, solute: str, wanted: Container[str]) -> tuple[Levels, list[str]]:
    """The mean of each wanted site's last four quarters, and the other sites."""
    members = {*THMS, TTHM} if solute == TTHM else {solute}
    found = read_samples(path, TableOptions.read({}), members)
    counting = Counting("zero")
    levels = {}
    for name in (name for name in found.sites if name in wanted):
        results = [each for each in found.sites[name].used if each.solute in members]
        _check_readings(found, name, results, lambda some: _water(found, some, "mean", counting))
        if solute in (water := _water(found, results, "mean", counting)):
            levels[name] = water[solute]
    return levels, [name for name in found.sites if name not in wanted]
