"""A flowsheet in, the record of its best design out."""

from functools import partial

from desorb.core import progress
from desorb.core.errors import CaseError
from desorb.core.results.run import NoDesign, RunResult
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.variants import Variant
from desorb.optimization import alternatives, codes, diagnosis, networks, ranges, remarks
from desorb.optimization.compiled import program_for
from desorb.optimization.ranking import rank
from desorb.optimization.selection import selections
from desorb.optimization.structure import solve_structure
from desorb.properties import former_names
from desorb.solver import installed
from desorb.solver.ipopt import NO_OPTIONS_FILE
from desorb.solver.plugin import BundledIpopt
from desorb.units.thm_reactor import time_course


def _add_time_courses(result: RunResult) -> None:
    for name, unit in result["units"].items():
        if unit.get("time_course") is True:
            model = time_course.build(unit)
            if BundledIpopt({"tol": 1e-10, **NO_OPTIONS_FILE}).solve(model).solver.termination_condition == "optimal":
                unit["time_course"] = time_course.read(model, unit)
            else:
                unit["time_course"] = False
                result["diagnostics"].append(codes.TIME_COURSE_FAILED(unit=name))


def _explained(flowsheet: Flowsheet, variant: Variant, objective: str, solver: str, details: bool) -> NoDesign | None:
    """Why the structure that comes nearest has no design, with remedies."""
    closest = ranges.lifted(flowsheet.as_variant(variant))
    if details and program_for(closest, objective).has_freedom:
        return diagnosis.explain(closest, objective, solver, remedies=True)
    return None


def _compare(flowsheet: Flowsheet, variants: list[Variant], objective: str, solver: str, details: bool) -> RunResult:
    """The best of several structures, with every alternative ranked."""
    structures = [flowsheet.as_variant(variant) for variant in variants]
    for each in structures:
        each.specs()  # bad input anywhere stops the run before any solving
    results = []
    for done, each in enumerate(structures):
        progress.tell("Designing each alternative", done, len(structures))
        results.append(solve_structure(each, objective, solver, details, alone=False, is_final=False))
    # The engine checks only the network design that leads, which may then lose its lead.
    unchecked = set[int]()
    if flowsheet.networks:
        unchecked.update(range(len(results)))
    while True:
        first = min(range(len(results)), key=lambda place: rank(results[place], objective))
        if first not in unchecked:
            break
        unchecked.remove(first)
        if results[first]["status"] == "optimal":
            results[first] = solve_structure(structures[first], objective, solver, details, alone=False)
    explain = partial(_explained, flowsheet, objective=objective, solver=solver, details=details)
    return alternatives.best_of(flowsheet, list(zip(results, variants, strict=True)), objective, explain)[0]


def _design(flowsheet: Flowsheet, variant: Variant, objective: str, solver: str, details: bool) -> RunResult:
    """Of the only structure that there is."""
    structure = flowsheet.as_variant(variant)
    is_selected = variant.left_out is not None
    result = solve_structure(structure, objective, solver, details, alone=not is_selected)
    if result["status"] == "infeasible" and is_selected:
        result = _explained(flowsheet, variant, objective, solver, details) or result
    if variant.picks:
        result["chosen"] = variant.picks
    if result["status"] == "optimal":
        alternatives.note_selection(result, flowsheet, variant)
        is_judged = any(row["kind"] == "quality" for row in result["limits"])
        if details and is_judged and remarks.meets_limits_untreated(structure):
            result["diagnostics"].append(codes.NO_TREATMENT_NEEDED())
    return result


def check_objective(flowsheet: Flowsheet, objective: str) -> None:
    if objective.endswith("per_life_saved") and flowsheet.settings["population"] is None:
        raise CaseError("lives saved need the number of people. Add `population`.", ("minimize",))


def _among(flowsheet: Flowsheet, variants: list[Variant], objective: str, solver: str, details: bool) -> RunResult:
    if len(variants) > 1:
        result = _compare(flowsheet, variants, objective, solver, details)
    else:
        result = _design(flowsheet, variants[0], objective, solver, details)
    if result["status"] == "optimal":
        result["diagnostics"] += remarks.on_the_optimum(result, objective)
    return result


def solve(flowsheet: Flowsheet, objective: str = "capital", solver: str = "bundled", details: bool = True) -> RunResult:
    """Without `details`, profiles, runners-up, remedies and assumptions are skipped, as studies want."""
    installed.require(solver)
    check_objective(flowsheet, objective)
    if flowsheet.networks:
        result = networks.solve(
            flowsheet, objective, partial(_among, objective=objective, solver=solver, details=details), details
        )
    else:
        variants = [each for variant in flowsheet.variants() for each in selections(flowsheet, variant, objective)]
        result = _among(flowsheet, variants, objective, solver, details)
    if details:
        _add_time_courses(result)
    former_names.add_to(result, flowsheet.settings["compounds"])
    result.update({"title": flowsheet.settings["title"], "minimize": objective, "solver": solver})
    return result
