"""The other ways in which a table could plausibly be read, at one site."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from desorb.monitoring.analytes import is_wider_sum
from desorb.monitoring.cells import EXACT
from desorb.monitoring.days import quarter_of
from desorb.monitoring.measurements import Measurements, Observation, Site
from desorb.monitoring.vocabulary import EXTRA, is_comment
from desorb.properties.compounds import HAA5, TTHM
from desorb.properties.names import TOTALS
from desorb.tables.options import option

Results = Sequence[Observation]
# ug/L under which a detection is more likely to be in mg/L, since methods seldom report less. Assumptions.
_LEAST_SUM = 0.5
_LEAST_STATED = {TTHM: 0.2, HAA5: 0.2}  # where the table states the unit; for a single compound, the next figure
_LEAST_VOLATILE = 0.05
_STRAY_YEARS = 3  # before every other day; an assumption
_SOUGHT_IN_TRACES = ("DBCP", "EDB")
_DISINFECTION = {TTHM, HAA5, *TOTALS[TTHM], *TOTALS[HAA5]}


@dataclass(frozen=True)
class OtherReading:
    results: Results
    premise: str  # completes "If ..."
    remedy: str
    is_equal: bool = False  # it is as likely as the reading taken, so it also puts a verdict of "over" in doubt


def as_dated_otherwise(found: Measurements, results: Results) -> Iterator[OtherReading]:
    (column,) = found.layout.roles["date"]
    for order, days in found.other_dates.items():
        moved = [each._replace(day=days.get(found.cell(each, column), each.day)) for each in results]
        remedy = f"Settle it with {option('dates', str(found.date_order))} or `--dates {order}`."
        yield OtherReading(moved, f"the dates are in the order {order}", remedy, True)


def without_the_future(results: Results) -> Iterator[OtherReading]:
    """A mistyped year would push every true result out of the last four quarters."""
    today = date.today()
    if results and max(each.day for each in results) > today:
        yield OtherReading(
            [each for each in results if each.day <= today], "dates in the future are mistakes", "Correct them."
        )


def with_a_stray_year_mended(results: Results) -> Iterator[OtherReading]:
    """One day that stands years before all others may belong in a quarter that the last four lack."""
    days = sorted({each.day for each in results})
    if len(days) < 3 or days[1].year - days[0].year < _STRAY_YEARS:
        return
    stray = days[0]
    last = quarter_of(days[-1])
    years = (last - quarter_of(stray)) // 4
    mended = date(stray.year + years, stray.month, 1)
    if quarter_of(mended) not in map(quarter_of, days):
        moved = [each._replace(day=mended) if each.day == stray else each for each in results]
        yield OtherReading(moved, f"the year of {stray} is mistyped", "Correct it, or remove its rows.")


def without_remarked_repeats(found: Measurements, results: Results) -> Iterator[OtherReading]:
    """Results of one day that differ in flag or comment may be a run and its rerun, or a sample and a check."""
    remarks = [*found.layout.roles["qualifier"], *(each for each in found.layout.ignored if is_comment(each.name))]
    if not remarks:
        return
    repeats: dict[tuple[date, str], list[Observation]] = {}
    for each in results:
        repeats.setdefault((each.day, each.solute), []).append(each)
    kept = []
    for alike in repeats.values():
        said = {tuple(found.cell(each, column) for column in remarks) for each in alike}
        kept += alike if len(said) == 1 else [max(alike, key=Observation.detected_level)]
    if len(kept) < len(results):
        premise = "only the highest counts of a day's results that differ in flag or comment"
        yield OtherReading(kept, premise, "Remove the results that do not count.")


def in_the_other_unit(site: Site, results: Results) -> Iterator[OtherReading]:
    if site.other_levels and any(each in site.other_levels for each in results):
        levels = [each._replace(level=site.other_levels.get(each, each.level)) for each in results]
        remedy = f"Name the right one with {option('unit', 'ug/L')} or `--unit mg/L`."
        yield OtherReading(levels, "the results that state two units are in the other", remedy, True)


def _is_too_small(result: Observation, ordinary_days: Container[date]) -> bool:
    if result.solute in _SOUGHT_IN_TRACES:
        return False
    if result.solute in _DISINFECTION:
        return result.day not in ordinary_days
    return result.level < _LEAST_VOLATILE


def _is_impossible(result: Observation) -> bool:
    return result.level < _LEAST_STATED.get(result.solute, _LEAST_VOLATILE)


def implausibly_low(found: Measurements, results: Results) -> list[Observation]:
    """Detections too small for their unit. A stated unit is believed unless a figure is impossible in it."""
    small = [each for each in results if 0 < each.level < _LEAST_SUM and each.sense == EXACT]
    if not small:
        return []
    ordinary_days = {each.day for each in results if each.level >= _LEAST_SUM}
    suspect = [each for each in small if _is_too_small(each, ordinary_days) and not found.confirms_unit(each)]
    if any(_is_impossible(each) or not found.stated_units(each) for each in suspect):
        return suspect
    return []


def in_milligrams(found: Measurements, results: Results) -> Iterator[OtherReading]:
    if small := set(implausibly_low(found, results)):
        levels = []
        for each in results:
            if each in small:
                each = each._replace(level=1000 * each.level)
            levels.append(each)
        remedy = "Check the unit against the laboratory's report."
        yield OtherReading(
            levels, f"results as small as {min(each.level for each in small):g} ug/L are really in mg/L", remedy
        )


def with_spare_rows(
    found: Measurements, site: Site, results: Results, analytes: Container[str]
) -> Iterator[OtherReading]:
    for why in EXTRA:
        if extra := [each for each in site.spare.get(why, ()) if each.solute in analytes]:
            yield OtherReading([*results, *extra], f"each {why} counts", "Remove those rows, or mark them as routine.")
    for written, alike in site.resembling.items():
        if is_wider_sum(written):
            given = {each.day for each in results}
            alike = [each for each in alike if each.day not in given]
        if alike and alike[0].solute in analytes:
            name = alike[0].solute
            flag = "--columns" if found.layout.wide else "--analytes"
            remedy = f'If it is, use `{flag} "{written}={name}"`. If it is another compound, name that.'
            for each in ([*results, *alike], alike):
                yield OtherReading(each, f"'{written}' is {name}", remedy)
    for header, beside in site.beside.items():
        if own := [each for each in beside if each.solute in analytes]:
            remedy = "Read the table without naming its column of results, or give each site its own rows."
            yield OtherReading(own, f"the column '{header}' holds results too", remedy)


def without_empty_rows(results: Results) -> Iterator[OtherReading]:
    """Zeros may only hold a place, and a non-detect beside a detection on the same day may be a blank."""
    if all(each.sense == EXACT and each.level for each in results):
        return
    measured = {each.day for each in results if each.level or each.sense != EXACT}
    if any(each.day not in measured for each in results):
        kept = [each for each in results if each.day in measured]
        yield OtherReading(kept, "a row of zeros only holds a place", "Remove it, or write a non-detect as ND.")
    detected = {(each.day, each.solute) for each in results if each.detected_level()}
    kept = [each for each in results if each.detected_level() or (each.day, each.solute) not in detected]
    if len(kept) < len(results):
        premise = "a non-detect on the day of a detection is a blank"
        yield OtherReading(kept, premise, "Mark it as a blank, or give the two samples their own sites.")


def with_repeats_added(results: Results) -> Iterator[OtherReading]:
    """A part of a sum that stands more often than the others on a day may be another compound under a wrong name."""
    counts = Counter((each.day, each.solute) for each in results)
    if len(counts) == len(results):
        return
    fewest: dict[date, int] = {}
    for (day, _), count in counts.items():
        fewest[day] = min(count, fewest.get(day, count))
    repeated = {key for key, count in counts.items() if count > fewest[key[0]] and key[1] not in TOTALS}
    if not repeated:
        return
    added: dict[tuple[date, str], Observation] = {}
    for each in results:
        key = each.day, each.solute
        if key in repeated:
            earlier = added[key].level if key in added else 0.0
            added[key] = each._replace(level=earlier + each.detected_level(), sense=EXACT)
    kept = [each for each in results if (each.day, each.solute) not in repeated]
    premise = f"the repeated results of {min(solute for _, solute in repeated)} are of different compounds"
    yield OtherReading([*kept, *added.values()], premise, "Check their names.")
