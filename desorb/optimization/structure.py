"""The best design of one structure: a flowsheet with no alternatives left."""

from collections.abc import Callable
from typing import Literal

from desorb.core.results.run import Designed, RunResult, designed
from desorb.diagnostics.verdict import failed
from desorb.flowsheet import Flowsheet, assumptions, taps
from desorb.optimization import (
    batches,
    close_calls,
    codes,
    diagnosis,
    odds,
    ranges,
    rating_remedies,
    reading,
    rounding,
    sensitivity,
)
from desorb.optimization.alternatives import as_infeasible, as_optimal
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.program import NonlinearProgram
from desorb.optimization.ranking import beside_the_best
from desorb.solver.ipopt import Vector

Reader = Callable[[NonlinearProgram, Vector, Literal["solved", "optimal"], bool], RunResult]
LOCAL = (
    "Each packing and count was solved or ruled out by a relaxation, and other local optima were sought from samples "
    "of the whole range. Ipopt's optima are local, so this is no proof."
)
_FLOODED = 1e3  # as a violation, so that it ranks last


def _as_competitor(rated: Designed) -> RunResult:
    """Beside other structures, a plant with nothing free is optimal or infeasible."""
    has_nodes_beyond_reach = any(row.get("beyond_reach") for row in rated["limits"])
    if rated["limits_met"] or (has_nodes_beyond_reach and not taps.misses_within_reach(rated)):
        return as_optimal(rated)
    missed = [row for row in rated["limits"] if not row["met"]]
    return as_infeasible(rated, missed, max(map(diagnosis.violation, missed), default=_FLOODED))


def _rating(
    program: NonlinearProgram, objective: str, solver: str, details: bool, competes: bool, read: Reader
) -> RunResult:
    if program.is_batch:
        result = reading.result_of_batch(program, solver)
    elif point := LocalSolver(program, solver).rate():
        result = read(program, point.x, "solved", details)
        if details and (plant := designed(result)):
            odds.add_chance(plant, program, point.x)
            if competes:
                close_calls.add_objective_by_formation(plant, program, point.x, objective)
            else:
                plant["diagnostics"] += rating_remedies.remedies(program, point.x, plant)
    else:
        return failed(codes.EQUATIONS_UNSOLVED())
    if result["status"] == "solved" and competes:
        return _as_competitor(result)
    return result


def _add_details(result: Designed, program: NonlinearProgram, points: list[Vector], objective: str) -> None:
    best, *next_best = points
    odds.add_chance(result, program, best)
    others = filter(None, (rounding.other_design(program, x) for x in next_best))
    result["runners_up"] = [beside_the_best(other, result, objective) for other in others]
    if other_optima := sensitivity.other_optima(program, best, objective):
        result["other_optima"] = other_optima


def _optimum(
    program: NonlinearProgram, objective: str, solver: str, details: bool, competes: bool, read: Reader
) -> RunResult | None:
    """None when the search finds no design."""
    found = batches.searched(program, solver)
    is_complete = found.complete and not found.failures
    if not found.points:
        if is_complete:
            return None
        return failed(codes.NO_CONVERGENCE())
    result = read(program, found.points[0].x, "optimal", details)
    if result["status"] != "optimal":
        return result
    result["runners_up"] = []
    if details or rounding.is_wanted():
        rounding.add_printed_sizes(result, program, found.points[0].x)
    if details:
        _add_details(result, program, [point.x for point in found.points], objective)
    if details and competes:
        close_calls.add_objective_by_formation(result, program, found.points[0].x, objective)
    result["search"] = {"solves": found.solves, "complete": is_complete, "claim": LOCAL}
    if found.failures:
        result["diagnostics"].append(codes.BRANCHES_FAILED(count=found.failures))
    if not found.complete:
        result["diagnostics"].append(codes.SEARCH_STOPPED(solves=found.solves))
    return result


def _best(
    program: NonlinearProgram, objective: str, solver: str, details: bool, alone: bool, is_final: bool
) -> RunResult | None:
    """The engine checks a network's final answer, but not each of a study's ratings."""
    read: Reader
    if not is_final:
        read = reading.result_at
    elif details or program.has_freedom or not alone:
        read = reading.checked_result_at
    else:
        read = reading.estimated_result_at
    if program.has_freedom and not program.is_batch:
        return _optimum(program, objective, solver, details, not alone, read)
    if program.has_freedom and alone:
        result, solves = reading.optimum_of_batch(program, solver)
        if result["status"] == "optimal":
            result.update({"runners_up": [], "search": {"solves": solves, "complete": True, "claim": LOCAL}})
        return result
    return _rating(program, objective, solver, details, not alone, read)


def solve_structure(
    flowsheet: Flowsheet, objective: str, solver: str, details: bool, alone: bool, is_final: bool = True
) -> RunResult:
    program = program_for(ranges.inside(flowsheet), objective)
    result = _best(program, objective, solver, details, alone, is_final)
    if (result is None or not designed(result)) and ranges.has_range(flowsheet):
        program = program_for(ranges.if_needed(flowsheet), objective)
        result = _best(program, objective, solver, details, alone, is_final)
        if result and result["status"] == "optimal":
            result["extrapolated"] = True
            result["diagnostics"].insert(0, codes.EXTRAPOLATED())
    if result is None:
        result = diagnosis.explain(ranges.lifted(flowsheet), objective, solver, remedies=details and alone)
    if details and (plant := designed(result)):
        plant["assumptions"] = assumptions.listed(program.plant, plant["units"], flowsheet.settings)
    return result
