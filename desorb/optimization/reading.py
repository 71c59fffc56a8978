"""A point of a program as a solution: its numbers, the bounds it rests on, and the period that governs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from desorb.blocks.unit import Unit
from desorb.core.algebra import Value
from desorb.core.batching import greatest
from desorb.core.dimensions import PURE
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Designed, RunResult, designed, units_by_period
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code, quantity
from desorb.flowsheet import record, taps
from desorb.flowsheet.record import Solution
from desorb.optimization import batches, codes
from desorb.optimization.program import FEASIBLE, NonlinearProgram
from desorb.solver.ipopt import Vector
from desorb.units.network.model import Network
from desorb.units.network.state import State
from desorb.units.network.working_set import WorkingSet

_AT_BOUND = 1e-5
_SLIGHT = 0.05  # over an engineering limit


@dataclass(frozen=True)
class ActiveBound:
    """A decision that rests on one of its bounds."""

    unit: str
    setting: str
    is_max: bool
    bound: float
    measure: str

    def finding(self, code: Code = codes.ACTIVE_BOUND) -> Diagnostic:
        sense = "max" if self.is_max else "min"
        return code(
            unit=self.unit, setting=self.setting, sense=sense, bound=quantity(self.bound, self.measure, self.setting)
        )


def free_settings(program: NonlinearProgram) -> Iterator[tuple[int, int, str, Unit, str]]:
    """For each free design setting: its place in x, its period, its unit's name, the unit, its name."""
    owners = {
        id(unit): (period, name, unit)
        for period, units in enumerate(program.plant.units)
        for name, unit in units.items()
    }
    for index, (block, decision) in zip(program.decided, program.decisions, strict=True):
        if id(block) in owners:
            yield int(index), *owners[id(block)], decision.name


def active_bounds(program: NonlinearProgram, x: Vector | Sequence[Value]) -> list[ActiveBound]:
    found = {}
    for index, _, name, unit, setting in free_settings(program):
        for is_max, ends in ((False, program.lower), (True, program.upper)):
            if abs(x[index] - ends[index]) < _AT_BOUND:
                bound = float(program.natural(ends)[index])
                found[name, setting, is_max] = ActiveBound(
                    name, setting, is_max, bound, unit.design_fields[setting].dimension.unit
                )
    return list(found.values())


def at_full_air(program: NonlinearProgram, x: Vector) -> Vector:
    """The point at which every period gets the most air that the equipment can give. Each keeps its own dose."""
    x = x.copy()
    periods = list(program.as_outputs(program.output_vector(x))["periods"].values())
    operating: dict[tuple[str, str], list[tuple[int, float]]] = {}
    for index, period, name, unit, setting in free_settings(program):
        if unit.design_fields[setting].operating and not unit.adjusts_ph:
            flow = 1.0
            if unit.design_fields[setting].dimension is PURE:  # a ratio to the water's flow
                flow = periods[period]["units"][name]["inlet"]["flow_m3_per_s"]
            operating.setdefault((name, setting), []).append((index, np.log(flow)))
    for each in operating.values():
        peak = max(x[index] + flow for index, flow in each)
        for index, flow in each:
            x[index] = peak - flow
    settled = program.solve_equations(x)
    return x if settled is None else settled


def _governing(program: NonlinearProgram, values: Tree) -> int:
    """The period nearest its limits."""
    periods = list(values["periods"].values())

    def strain(period: int) -> float:
        ratios = [0.0]
        for name, unit in program.plant.units[period].items():
            solutes = periods[period]["units"][name].get("outlet", {}).get("solutes_ug_per_L")
            rules = [rule for rule in unit.settings.get("ceilings", ()) if not rule.is_on_disinfectant]
            ratios += [rule.measure(solutes) / rule.bound for rule in rules]
        return greatest(ratios)

    return max(range(len(periods)), key=strain)


def _breaks_at_full_air(program: NonlinearProgram, x: Vector, at_most: Vector) -> bool:
    """A correlation's range is left out, since the same air is a little heavier in the cold."""
    allowed = {"quality": FEASIBLE, "given": FEASIBLE, "engineering": _SLIGHT}
    margins = zip(program.elastic.kinds, program.margins(x), program.margins(at_most), strict=True)
    return any(full < min(own, 0) - allowed[kind] for kind, own, full in margins if kind in allowed)


def result_at(program: NonlinearProgram, x: Vector, status: Literal["solved", "optimal"], details: bool) -> RunResult:
    values = program.as_outputs(program.output_vector(x).tolist())
    shown = 0
    findings = [active.finding() for active in active_bounds(program, x)]
    if program.plant.calendar:
        at_most = at_full_air(program, x)
        shown = _governing(program, program.as_outputs(program.output_vector(at_most)))
        if _breaks_at_full_air(program, x, at_most):
            findings.append(codes.AIR_MUST_BE_TURNED_DOWN())
    solution = Solution(values, shown, findings)
    return record.read(program.plant, solution, status, details)


def result_of_batch(program: NonlinearProgram, solver: str) -> RunResult:
    values = program.as_outputs(batches.outputs(program, solver))
    shown = _governing(program, values) if program.plant.calendar else 0
    return record.read(program.plant, Solution(values, shown), "solved", details=False)


def optimum_of_batch(program: NonlinearProgram, solver: str) -> tuple[RunResult, int]:
    """With the solves that it took."""
    solves, x, outputs = batches.optima(program, solver)
    solution = Solution(
        program.as_outputs(outputs), findings=[active.finding() for active in active_bounds(program, x)]
    )
    return record.read(program.plant, solution, "optimal", details=False), solves


def _with_corrections(
    program: NonlinearProgram, result: Designed, names: Sequence[str], corrected: Callable[[State], WorkingSet]
) -> None:
    specs = list(program.plant.specs)
    for name in names:
        for period, state in enumerate(taps.states(program.plant, name, units_by_period(result))):
            given = Network.with_working_set(
                specs[period].settings[name], corrected(state), specs[period].species.names
            )
            specs[period] = replace(specs[period], settings=specs[period].settings | {name: given})
    program.update(specs)


def checked_result_at(
    program: NonlinearProgram, x: Vector, status: Literal["solved", "optimal"], details: bool
) -> RunResult:
    """With the engine's figures for each network, unless the linear model already shows that a design falls short."""
    plant = program.plant
    if not (names := taps.networks(plant)):
        return result_at(program, x, status, details)
    first = designed(result_at(program, x, status, details=False))
    if not first or (status == "optimal" and taps.misses_within_reach(first)):
        return result_at(program, x, status, details)
    _with_corrections(
        program,
        first,
        names,
        lambda state: replace(state.working_set, corrections=state.differences(), is_checked=True),
    )
    return result_at(program, x, status, details)


def estimated_result_at(
    program: NonlinearProgram, x: Vector, status: Literal["solved", "optimal"], details: bool
) -> RunResult:
    """For a study's ratings. The linear model is far off at a node's worst hour, and behind a booster."""
    result = result_at(program, x, status, details)
    units = program.plant.units[0]
    responses = {name: units[name].settings["analysis"].value.responses for name in taps.networks(program.plant)}
    names = [name for name, each in responses.items() if each.is_hourly or not each.is_chlorine_linear]
    if not names or not (first := designed(result)):
        return result
    _with_corrections(
        program, first, names, lambda state: replace(state.working_set, corrections=state.rough_differences())
    )
    return result_at(program, x, status, details)
