"""A flowsheet in, the record of its best design out."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

from desorb.blocks.registry import products
from desorb.core import progress
from desorb.core.errors import CaseError
from desorb.core.numerals import significant
from desorb.core.results.run import Designed, Diagnosis, NoDesign, RunResult, UnitKeys, designed, no_design
from desorb.flowsheet import Flowsheet, assumptions, taps
from desorb.flowsheet.variants import Variant
from desorb.optimization import alternatives, batches, diagnosis, networks, ranges, reading
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.program import NonlinearProgram
from desorb.optimization.ranking import objective_value, rank, summary
from desorb.optimization.selection import selections
from desorb.properties import former_names
from desorb.solver import installed
from desorb.solver.ipopt import NO_OPTIONS_FILE, Vector
from desorb.solver.plugin import BundledIpopt
from desorb.units.thm_reactor import time_course

Reader = Callable[[NonlinearProgram, Vector, Literal["solved", "optimal"], bool], RunResult]
_TRICKLE = 0.1  # of all the water
EXTRAPOLATED = (
    "No design was found inside the range of the mass-transfer correlation, so the search left it by as little as "
    "it could. Confirm this design with a pilot."
)
LOCAL = (
    "Each packing and count was solved or ruled out by a relaxation, and other local optima were sought from samples "
    "of the whole range. Ipopt's optima are local, so this is no proof."
)


def _rating(program: NonlinearProgram, solver: str, details: bool, competes: bool, read: Reader) -> RunResult:
    """A plant with nothing free. One that `competes` with other structures is optimal or infeasible."""
    if program.is_batch:
        result = reading.result_of_batch(program, solver)
    elif point := LocalSolver(program, solver).rate():
        result = read(program, point.x, "solved", details)
    else:
        return no_design("failed", "The flowsheet's equations did not converge. Check for extreme inputs.")
    if result["status"] != "solved" or not competes:
        return result
    is_for_the_rest = any(row.get("beyond_reach") for row in result["limits"]) and not taps.misses_within_reach(result)
    if result["limits_met"] or is_for_the_rest:
        return {**result, "status": "optimal", "binding": [], "design": {}}
    missed = [row for row in result["limits"] if not row["met"]]
    # With no limit missed, it is a flooded column that fails; that ranks last.
    violation = max(map(diagnosis.violation, missed), default=1e3)
    facts: Diagnosis = {"missed": missed, "causes": [], "held_by": [], "overstep": violation}
    return diagnosis.infeasible(result["message"], result, facts)


def _optimum(program: NonlinearProgram, objective: str, solver: str, details: bool, read: Reader) -> RunResult | None:
    """None when the search finds no design."""
    found = batches.searched(program, solver)
    if not found.points:
        return no_design("failed", diagnosis.NO_CONVERGENCE) if found.failures or not found.complete else None
    result = read(program, found.points[0].x, "optimal", details)
    if result["status"] != "optimal":
        return result
    others = [reading.result_at(program, point.x, "optimal", False) for point in found.points[1:]] if details else []
    result["runners_up"] = [summary(other, objective) for other in others if other["status"] == "optimal"]
    result["search"] = {"solves": found.solves, "complete": found.complete and not found.failures, "claim": LOCAL}
    if found.failures:
        result["warnings"].append(
            f"Ipopt failed on {found.failures} branches of the search; a better design may lie there."
        )
    if not found.complete:
        result["warnings"].append(
            f"The search stopped at {found.solves} solves; a better design may exist. Narrow the choices."
        )
    return result


def _add_time_courses(result: RunResult) -> None:
    for name, unit in result["units"].items():
        if unit.get("time_course") is True:
            model = time_course.build(unit)
            if BundledIpopt({"tol": 1e-10, **NO_OPTIONS_FILE}).solve(model).solver.termination_condition == "optimal":
                unit["time_course"] = time_course.read(model, unit)
            else:
                unit["time_course"] = False
                result["warnings"].append(f"{name}: the time course did not converge, and is left out.")


def _best(
    program: NonlinearProgram, objective: str, solver: str, details: bool, alone: bool, is_final: bool
) -> RunResult | None:
    """The engine checks a network's final answer, but not each of a study's ratings."""
    read: Reader = reading.result_at
    if is_final:
        read = reading.checked_result_at if details or program.has_freedom or not alone else reading.estimated_result_at
    if program.has_freedom and not program.is_batch:
        return _optimum(program, objective, solver, details, read)
    if program.has_freedom and alone:
        result, solves = reading.optimum_of_batch(program, solver)
        if result["status"] == "optimal":
            result.update({"runners_up": [], "search": {"solves": solves, "complete": True, "claim": LOCAL}})
        return result
    return _rating(program, solver, details, not alone, read)


def _solve_variant(
    flowsheet: Flowsheet, objective: str, solver: str, details: bool, alone: bool, is_final: bool = True
) -> RunResult:
    program = program_for(ranges.inside(flowsheet), objective)
    result = _best(program, objective, solver, details, alone, is_final)
    if (result is None or not designed(result)) and ranges.has_range(flowsheet):
        program = program_for(ranges.if_needed(flowsheet), objective)
        result = _best(program, objective, solver, details, alone, is_final)
        if result and result["status"] == "optimal":
            result["extrapolated"] = True
            result["warnings"].insert(0, EXTRAPOLATED)
    if result is None:
        result = diagnosis.explain(ranges.lifted(flowsheet), objective, solver, remedies=details and alone)
    if details and (plant := designed(result)):
        plant["assumptions"] = assumptions.listed(program.plant, plant["units"], flowsheet.settings["cost"])
    return result


def _note_left_out(result: RunResult, variant: Variant) -> None:
    if variant.left_out is None or result["status"] != "optimal":
        return
    alternatives.note_left_out(result, {name: result["units"][name]["type"] for name in variant.left_out})
    if variant.is_cut_short:
        result["warnings"].append("The search among the optional units ran out of solves; a better set may exist.")


def _note_trickles(plant: Designed) -> None:
    """A search that is free to divide the water would rather send it where it has no limit."""
    units: Mapping[str, UnitKeys] = plant["units"]
    if not any("outlets" in settings for settings in plant.get("design", {}).values()):
        return
    flows = {name: unit["inlet"]["flow_m3_per_s"] for name, unit in products(units).items()}
    for name in (name for name in flows if units[name]["drunk"] and not units[name]["flow_m3_per_s"]):
        if 0 < (share := flows[name] / sum(flows.values())) < _TRICKLE:
            plant["caveats"].append(f"'{name}' gets only {significant(100 * share, 2)}% of the water")
            plant["warnings"].append(f"{name}: the search sends it little water. If it needs more, give its `flow`.")


def _explained(flowsheet: Flowsheet, variant: Variant, objective: str, solver: str, details: bool) -> NoDesign | None:
    """Why the structure that comes nearest has no design, with remedies."""
    closest = ranges.lifted(flowsheet.as_variant(variant))
    if details and program_for(closest, objective).has_freedom:
        return diagnosis.explain(closest, objective, solver, remedies=True)
    return None


def _compare(flowsheet: Flowsheet, variants: list[Variant], objective: str, solver: str, details: bool) -> RunResult:
    """The best of several structures, with every alternative ranked."""
    for variant in variants:
        flowsheet.as_variant(variant).specs()  # bad input anywhere stops the run before any solving
    results = []
    for done, variant in enumerate(variants):
        progress.tell("Designing each alternative", done, len(variants))
        results.append(
            (_solve_variant(flowsheet.as_variant(variant), objective, solver, details, False, False), variant)
        )
    unchecked = list(range(len(results))) if flowsheet.networks else []
    while (first := min(range(len(results)), key=lambda place: rank(results[place][0], objective))) in unchecked:
        unchecked.remove(first)
        if results[first][0]["status"] == "optimal":
            best = flowsheet.as_variant(variants[first])
            results[first] = _solve_variant(best, objective, solver, details, False), variants[first]
    for each, variant in results:
        _note_left_out(each, variant)
    results, listed = alternatives.ranked(flowsheet, results, objective)
    result, winner = results[0]
    if result["status"] == "infeasible":
        result = _explained(flowsheet, winner, objective, solver, details) or result
    elif result["status"] == "optimal":
        result["chosen"] = winner.picks
        alternatives.note_closed(result, winner)
        if any(each["status"] == "failed" for each, _ in results):
            result["warnings"].append("Ipopt failed on another structure of the flowsheet, which may be better.")
        free = [
            each.label or ("a closed branch" if each.left_out is None else "leaving the units out")
            for other, each in results
            if other["cost"]["capital"] == 0 and other is not result
        ]
        if free and result["cost"]["capital"] > 0:
            result["warnings"].append(f"'{free[0]}' also meets the limits, at no capital, but saves no lives.")
    if winner.picks:
        alternatives.attach(result, listed)
    return result


def _meets_limits_untreated(flowsheet: Flowsheet) -> bool:
    removing = [name for name, node in flowsheet.nodes.items() if node.unit_type.treats]
    if not removing or flowsheet.networks or any(flowsheet.nodes[name].settings.get("formation") for name in removing):
        return False
    bypassed = flowsheet.edited(lambda nodes: nodes | {name: replace(nodes[name], closed=True) for name in removing})
    program = program_for(bypassed, "capital")
    point = None if program.has_freedom else LocalSolver(program, "bundled").rate()
    return bool(point and point.feasible)


def check_objective(flowsheet: Flowsheet, objective: str) -> None:
    if objective.endswith("per_life_saved") and flowsheet.settings["population"] is None:
        raise CaseError("lives saved need the number of people. Add `population`.", ("minimize",))


def _among(flowsheet: Flowsheet, variants: list[Variant], objective: str, solver: str, details: bool) -> RunResult:
    if len(variants) > 1:
        result = _compare(flowsheet, variants, objective, solver, details)
    else:
        result = _solve_variant(
            flowsheet.as_variant(variants[0]), objective, solver, details, variants[0].left_out is None
        )
        if result["status"] == "infeasible" and variants[0].left_out is not None:
            result = _explained(flowsheet, variants[0], objective, solver, details) or result
        if variants[0].picks:
            result["chosen"] = variants[0].picks
        _note_left_out(result, variants[0])
    if result["status"] == "optimal":
        _note_trickles(result)
        if objective.endswith("per_life_saved") and objective_value(result, objective) is None:
            result["warnings"].append(
                "No lives are saved, so there is no cost per life saved; cost alone was minimised."
            )
        is_judged = any(row["kind"] == "quality" for row in result["limits"])
        if details and is_judged and len(variants) == 1 and _meets_limits_untreated(flowsheet.as_variant(variants[0])):
            what = "the limits that were set" if result["unjudged"] else "every limit"
            result["message"] = f"The water already meets {what} without treatment, so none of this need be built."
    return result


def solve(flowsheet: Flowsheet, objective: str = "capital", solver: str = "bundled", details: bool = True) -> RunResult:
    """Without `details`, profiles, runners-up, remedies and assumptions are skipped, as studies want."""
    installed.require(solver)
    check_objective(flowsheet, objective)
    if flowsheet.networks:
        result = networks.solve(
            flowsheet, objective, partial(_among, objective=objective, solver=solver, details=details)
        )
    else:
        variants = [each for variant in flowsheet.variants() for each in selections(flowsheet, variant, objective)]
        result = _among(flowsheet, variants, objective, solver, details)
    if details:
        _add_time_courses(result)
    former_names.add_to(result, flowsheet.settings["compounds"])
    result.update({"title": flowsheet.settings["title"], "minimize": objective, "solver": solver})
    return result
