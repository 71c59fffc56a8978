"""The diagnostics of a solved plant, gathered over its units and periods."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from desorb.blocks.as_built import TO_RATE_AS_BUILT, renamed_settings
from desorb.blocks.context import Report
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Chosen, LawRow, LimitRow, UnitKeys, UnitResults
from desorb.diagnostics.code import Code, located
from desorb.diagnostics.grouping import by_subject
from desorb.diagnostics.verdict import NO_LIMIT
from desorb.flowsheet import taps
from desorb.flowsheet.dependence import Dependence
from desorb.flowsheet.limit_findings import (
    LIMIT_MISSED,
    SOLUTES_UNJUDGED,
    about_limit,
    beyond_aeration,
    breaches,
    missed_targets,
)
from desorb.flowsheet.plant import PlantModel

NOT_THE_LAWS_BASIS = Code(
    "not_the_laws_basis",
    "warning",
    "seasons: the law judges each sample, and not the year's mean. Use `basis: every_period`.",
)
RATIOS_OF_ONE_PERIOD = Code(
    "ratios_of_one_period",
    "warning",
    "the design gives the ratios of {shown}, and other periods have other flows. " + TO_RATE_AS_BUILT,
)


def _in_period(plant: PlantModel, period: int, results: UnitResults) -> Iterator[Diagnostic]:
    units = plant.units[period]
    reports = cast(Mapping[str, Report], results)
    dependence = Dependence(plant.specs[period], units, reports)
    for name in units:
        for finding in dependence.diagnostics(name):
            yield located(finding, name, plant.period_name(period))


def of_units(plant: PlantModel, periods: Sequence[UnitResults], shown: int) -> list[Diagnostic]:
    """Each subject as the first period has it, starting with the one shown. If every period has it, none is named."""
    order = sorted(range(len(periods)), key=lambda period: period != shown)
    found = [finding for period in order for finding in _in_period(plant, period, periods[period])]
    if not plant.calendar:
        return found
    kept = []
    for alike in by_subject(found).values():
        first = alike[0]["period"]
        is_always = len({finding["period"] for finding in alike}) == len(periods)
        for finding in alike:
            if finding["period"] == first:
                kept.append(located(finding, finding["unit"]) if is_always else finding)
    return kept


def of_limits(
    plant: PlantModel, limits: Sequence[LimitRow], law: Sequence[LawRow], units: UnitResults
) -> Iterator[Diagnostic]:
    if missed := missed_targets(limits):
        yield from (about_limit(LIMIT_MISSED, row) for row in missed)
        yield from beyond_aeration(missed)
        yield from taps.beyond_reach(units)
    yield from breaches(law)
    is_averaged = plant.calendar and plant.calendar.averaged
    if is_averaged and any(row["basis"] == "highest" and not row["met"] for row in law):
        yield NOT_THE_LAWS_BASIS()


def of_coverage(limits: Sequence[LimitRow], unjudged: Sequence[str]) -> Iterator[Diagnostic]:
    if not any(row["kind"] == "quality" for row in limits):
        yield NO_LIMIT()
    if unjudged:
        yield SOLUTES_UNJUDGED(solutes=unjudged)


def of_seasonal_ratios(
    plant: PlantModel, periods: Sequence[UnitResults], shown: int, design: Chosen
) -> Iterator[Diagnostic]:
    """One period's ratio, typed into a case whose flow varies, would make another plant."""
    if not plant.calendar or not plant.calendar.is_a_year:
        return
    for name, settings in design.items():
        unit = plant.units[0][name]
        reports = [cast(UnitKeys, units[name]) for units in periods]
        swaps = [swap for swap in unit.as_built_settings(unit.settings, reports) if swap.old in settings]
        if not swaps:
            continue
        flows = [report["inlet"]["flow_m3_per_s"] for report in reports]
        if max(flows) > 1.01 * min(flows):
            yield RATIOS_OF_ONE_PERIOD(unit=name, shown=plant.calendar.names[shown], **renamed_settings(swaps))
