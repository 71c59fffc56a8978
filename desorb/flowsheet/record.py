"""A solved plant as plain data: the content of a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, cast

from desorb.assessment.cost import HOURS_A_YEAR
from desorb.blocks.context import Report
from desorb.blocks.storage import add_up_brief_stays
from desorb.core import trees
from desorb.core.batching import greatest, is_finite
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.heading import RELEASE
from desorb.core.results.run import (
    Chosen,
    Designed,
    LimitRow,
    RunResult,
    SeasonsResult,
    UnitKeys,
    UnitResult,
    UnitResults,
)
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code
from desorb.diagnostics.grouping import with_severity
from desorb.diagnostics.verdict import failed
from desorb.flowsheet import appraisal, balance, findings, pressure, residuals, taps, verdicts
from desorb.flowsheet.graph import outlet_label
from desorb.flowsheet.limit_findings import LIMIT_BINDS, about_limit, missed_targets
from desorb.flowsheet.plant import PlantModel
from desorb.flowsheet.purchases import Purchases
from desorb.flowsheet.seasons import Calendar
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.flowsheet.wiring import Units
from desorb.properties.compounds import DISINFECTANTS

NOT_FINITE = Code(
    "not_finite",
    "warning",
    "The solution holds a number that is not finite. Check the inputs for extremes.",
    keys=("message",),
)


@dataclass(frozen=True)
class Solution:
    """What a solver found, with nothing of the solver left in it."""

    values: Tree  # the plant's `outputs`, as numbers
    shown: int = 0  # the period that governs
    findings: Sequence[Diagnostic] = ()  # on the decisions, such as those that rest on a bound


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
    if details:
        for name, solutes in values["untreated"].items():
            results[name]["untreated_ug_per_L"] = solutes
    add_up_brief_stays(units, cast(Mapping[str, Report], results))
    return results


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
        if free:
            chosen[name] = dict(unit.chosen(key, units[name]) for key in free)
    return chosen


def _limit_ratio(limits: Sequence[LimitRow]) -> float | None:
    """The highest concentration over its limit."""
    ceilings = [row for row in limits if row["kind"] == "quality" and row["sense"] == "max" and "is_index" not in row]
    # The law's ceiling on chlorine would hide what treatment does.
    ceilings = [row for row in ceilings if not (row.get("on") in DISINFECTANTS and "regulation" in row and row["met"])]
    if not ceilings:
        return None
    return greatest(row["value"] / row["limit"] for row in ceilings)


def _add_design(result: Designed, plant: PlantModel, solution: Solution, units: list[UnitResults]) -> None:
    """What an optimum has that a rating lacks."""
    if plant.specs[0].is_batch:
        result["design"] = {}  # a study's rows do not hold it
    else:
        result["design"] = _chosen(plant, result["units"])
    result["diagnostics"] += [about_limit(LIMIT_BINDS, row) for row in result["limits"] if row["binding"]]
    result["diagnostics"] += solution.findings
    result["diagnostics"] += findings.of_seasonal_ratios(plant, units, solution.shown, result["design"])


def read(plant: PlantModel, solution: Solution, status: Literal["solved", "optimal"], details: bool) -> RunResult:
    if not all(map(is_finite, trees.leaves(solution.values))):
        return failed(NOT_FINITE())
    spec = plant.specs[0]
    periods = list(solution.values["periods"].values())
    shown = solution.shown
    units = [_units(*period, details) for period in zip(plant.specs, plant.units, periods, strict=True)]
    if taps.networks(plant):
        for period, each in enumerate(units):
            taps.join_aerators(plant, each, period)
        if details:
            taps.add_compliance(plant, units)
    closures = [balance.closure(each, spec.species) for each in units]
    for each, closure in zip(units, closures, strict=True):
        if leak := balance.leak(each, closure):
            return failed(leak)

    shares = plant.shares
    if plant.calendar:
        for name, unit in plant.units[0].items():
            unit.through_the_year([cast(Tree, each[name]) for each in units], shares)
    costs = [period["cost"] for period in periods]
    risks = [period["risk"] for period in periods]
    purchases = Purchases(plant.blocks[0].cost, costs)
    cost = purchases.cost(shares)
    risk = appraisal.risk_of(
        spec.risk["population"], trees.mean(shares, risks), appraisal.neighbours_risk(plant, units)
    )
    power = sum(share * each["power_kW"] for share, each in zip(shares, costs, strict=True))
    limits = verdicts.limit_rows(plant, solution.values)
    limits += taps.limit_rows(plant, units)
    law = verdicts.law_rows(plant, units)
    unjudged = verdicts.unjudged(plant, units)
    of_units = findings.of_units(plant, units, shown)
    do_units_work = not with_severity(of_units, "miss")
    regulation_met = None
    if law:
        regulation_met = do_units_work and all(row["met"] for row in law)
    unpriced = []
    if spec.cost["model"] == "equipment":
        unpriced = list(pressure.missing_pumps(spec, plant.units[0], units[0]))
    result: Designed = {
        **RELEASE,
        "kind": "run",
        "status": status,
        "diagnostics": [
            *of_units,
            *findings.of_limits(plant, limits, law, units[0]),
            *residuals.diagnose(plant, units, limits),
            *findings.of_coverage(limits, unjudged),
            *purchases.diagnostics(units[shown]),
            *unpriced,
            *appraisal.moved_risk(risk, appraisal.neighbours_risk(plant, units, vents_at_grade=True)),
        ],
        "limits_met": do_units_work and not missed_targets(limits),
        "regulation_met": regulation_met,
        "unjudged": unjudged,
        "pH_assumed": not spec.species.minerals,
        "units": units[shown],
        "cost": cost,
        "risk": risk,
        "capital_per_life_saved": appraisal.per_life(cost["capital"], risk),
        "annual_cost_per_life_saved": appraisal.per_life(cost["annual"], risk),
        "power_kW": power,
        "energy_kWh_per_year": power * HOURS_A_YEAR,
        "limits": limits,
        "mass_balance": closures[shown],
        "limit_ratio": _limit_ratio(limits),
        "equipment": purchases.equipment(),
        "law": law,
        "governing": verdicts.governing(plant, units[shown], shown),
    }
    if plant.calendar:
        result["seasons"] = _seasons(plant.calendar, periods, units, shown)
    if status == "optimal":
        _add_design(result, plant, solution, units)
    return result
