"""A solved plant as plain data: the content of a result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, cast

from desorb.assessment.cost import HOURS_A_YEAR
from desorb.blocks.as_built import to_rate_as_built
from desorb.core import trees
from desorb.core.alike import grouped
from desorb.core.batching import greatest, is_finite
from desorb.core.quantities import write_quantity
from desorb.core.results.heading import RELEASE
from desorb.core.results.run import (
    Chosen,
    Designed,
    RunResult,
    SeasonsResult,
    UnitKeys,
    UnitResult,
    UnitResults,
    no_design,
)
from desorb.core.trees import Tree
from desorb.flowsheet import appraisal, balance, caveats, taps, verdicts
from desorb.flowsheet.graph import outlet_label
from desorb.flowsheet.plant import PlantModel
from desorb.flowsheet.seasons import Calendar
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.flowsheet.wiring import Units

_NOT_THE_LAWS_BASIS = "seasons: the law judges each sample, and not the year's mean. Use `basis: every_period`."


@dataclass(frozen=True)
class Solution:
    """What a solver found, with nothing of the solver left in it."""

    values: Tree  # the plant's `outputs`, as numbers
    shown: int = 0  # the period that governs
    active_bounds: Sequence[str] = ()  # the decisions that rest on a bound


def _units(spec: FlowsheetSpec, units: Units, values: Tree, details: bool) -> UnitResults:
    results: UnitResults = {}
    for name, node in spec.nodes.items():
        sources = [outlet_label(source) for source in spec.links[name]]
        if name in units:
            # A unit's report has the keys of its own type; `Unit` adds those that all types share.
            results[name] = cast(UnitResult, units[name].report(values["units"][name], details) | {"from": sources})
        else:
            water = values["passing"][name]
            results[name] = {"type": node.kind, "built": False, "inlet": water, "outlet": water, "from": sources}
    return results


def _warnings(plant: PlantModel, units: Sequence[UnitResults], costs: Sequence[Tree], shown: int) -> list[str]:
    """Those of the period shown, then any new kind of warning from the others."""
    found = [
        (name, period, text)
        for period in sorted(range(len(units)), key=lambda each: each != shown)
        for name, unit in plant.units[period].items()
        for text in unit.warnings(dict(units[period][name]))
    ]
    warnings = []
    for alike in grouped(found, lambda entry: f"{entry[0]}: {entry[2]}"):
        first = alike[0][1]
        when = f" in {plant.calendar.names[first]}" if plant.calendar and first != shown else ""
        warnings += [f"{name}{when}: {text}" for name, period, text in alike if period == first]
    priced = plant.blocks[0].cost.warnings(units[shown], appraisal.as_bought(costs))
    return [*warnings, *(f"cost: {text}" for text in priced)]


def _seasons(calendar: Calendar, periods: Sequence[Tree], units: Sequence[UnitResults], shown: int) -> SeasonsResult:
    return {
        "basis": "running_annual_average" if calendar.averaged else "every_period",
        "governing": calendar.names[shown],
        "periods": [
            {"name": name, "share": share, "power_kW": period["cost"]["power_kW"], "units": each}
            for name, share, period, each in zip(calendar.names, calendar.shares, periods, units, strict=True)
        ],
    }


def _chosen(plant: PlantModel, units: Mapping[str, UnitKeys]) -> Chosen:
    """What was chosen, as settings that would fix it in a case file."""
    chosen: Chosen = {}
    for name, unit in plant.units[0].items():
        free = [key for key, each in unit.decisions.items() if not each.var.fixed] + list(unit.choices)
        for key in free:
            settings = chosen.setdefault(name, {})
            declared = unit.design_fields.get(key)
            if unit.divides_flow:
                settings["outlets"] = dict(units[name]["fractions"])
            elif declared:
                value = units[name].get(f"largest_{key}{declared.suffix}", units[name][key + declared.suffix])
                settings[key] = write_quantity(value, declared.dimension)
            else:
                settings[key] = units[name][key]
    return chosen


def _ratios_of_one_period(
    plant: PlantModel, periods: Sequence[UnitResults], shown: str, design: Chosen
) -> Iterator[str]:
    """One period's ratio, typed into a case whose flow varies, would make another plant."""
    for name, settings in design.items():
        unit = plant.units[0][name]
        each = [cast(UnitKeys, units[name]) for units in periods]
        swaps = [swap for swap in unit.as_built_settings(unit.settings, each) if swap.old in settings]
        flows = [period["inlet"]["flow_m3_per_s"] for period in each if swaps]
        if swaps and max(flows) > 1.01 * min(flows):
            problem = f"the design gives the ratios of {shown}, and other periods have other flows."
            yield f"{name}: {problem} {to_rate_as_built(swaps)}"


def read(plant: PlantModel, solution: Solution, status: Literal["solved", "optimal"], details: bool) -> RunResult:
    if not all(map(is_finite, trees.leaves(solution.values))):
        return no_design("failed", "The solution holds a number that is not finite. Check the inputs for extremes.")
    spec = plant.specs[0]
    periods = list(solution.values["periods"].values())
    shown = solution.shown
    units = [_units(*period, details) for period in zip(plant.specs, plant.units, periods, strict=True)]
    for period, each in enumerate(units if taps.networks(plant) else ()):
        taps.join_aerators(plant, each, period)
    closures = [balance.closure(each, spec.species) for each in units]
    for each, closure in zip(units, closures, strict=True):
        if leak := balance.leak(each, closure):
            return no_design("failed", leak)

    shares = plant.shares
    if plant.calendar:
        for name, unit in plant.units[0].items():
            unit.through_the_year([cast(Tree, each[name]) for each in units], shares)
    costs = [period["cost"] for period in periods]
    risks = [period["risk"] for period in periods]
    cost = appraisal.cost_of(spec.cost, shares, costs)
    risk = appraisal.risk_of(
        spec.risk["population"], appraisal.mean(shares, risks), appraisal.neighbours_risk(plant, units)
    )
    power = appraisal.mean(shares, costs)["power_kW"]
    limits = verdicts.limit_rows(plant, solution.values)
    limits += taps.limit_rows(plant, units)
    ceilings = (row for row in limits if row["kind"] == "quality" and row["sense"] == "max" and "is_index" not in row)
    ratios = [row["value"] / row["limit"] for row in ceilings]
    shortfall = verdicts.shortfall(limits, units)
    law = verdicts.law_rows(plant, units)
    result: Designed = {
        **RELEASE,
        "kind": "run",
        "status": status,
        "message": shortfall,
        "warnings": [
            *_warnings(plant, units, costs, shown),
            *appraisal.moved_risk(risk, appraisal.neighbours_risk(plant, units, vents_at_grade=True)),
        ],
        "limits_met": not shortfall,
        "regulation_met": verdicts.regulation_met(law, units),
        "unjudged": verdicts.unjudged(plant, units),
        "pH_assumed": not spec.species.minerals,
        "caveats": caveats.of(plant, units),
        "units": units[shown],
        "cost": cost,
        "risk": risk,
        "capital_per_life_saved": appraisal.per_life(cost["capital"], risk),
        "annual_cost_per_life_saved": appraisal.per_life(cost["annual"], risk),
        "power_kW": power,
        "energy_kWh_per_year": power * HOURS_A_YEAR,
        "limits": limits,
        "mass_balance": closures[shown],
        "limit_ratio": greatest(ratios) if ratios else None,
        "equipment": appraisal.equipment_of(plant.blocks[0].cost, costs),
        "law": law,
        "governing": verdicts.governing(plant, units[shown], shown),
    }
    if plant.calendar:
        result["seasons"] = _seasons(plant.calendar, periods, units, shown)
        if plant.calendar.averaged and any(row["basis"] == "highest" and not row["met"] for row in law):
            result["warnings"].append(_NOT_THE_LAWS_BASIS)
    if status == "optimal":
        result["binding"] = [*(verdicts.limit_text(row) for row in limits if row["binding"]), *solution.active_bounds]
        result["design"] = _chosen(plant, result["units"])
        if plant.calendar and plant.calendar.is_a_year:
            result["warnings"] += _ratios_of_one_period(plant, units, plant.calendar.names[shown], result["design"])
    return result
