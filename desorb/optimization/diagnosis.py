"""Why a case is infeasible."""

import math
from collections.abc import Iterable, Iterator, Sequence

from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Cause, Designed, Diagnosis, LimitRow, NoDesign, designed, no_design
from desorb.diagnostics.code import located
from desorb.diagnostics.verdict import NO_DESIGN, failed
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.limit_findings import SOLUTES_UNJUDGED, about_limit, beyond_aeration, is_not_volatile
from desorb.flowsheet.wiring import Units
from desorb.optimization import codes, reading
from desorb.optimization.compiled import program_for
from desorb.optimization.remedies import Suspect, remedy_for, suspects_in, work_together
from desorb.optimization.search import Search


def violation(row: LimitRow) -> float:
    """How far a limit is missed, as a logarithm."""
    if row.get("is_index"):
        return abs(row["value"] - row["limit"])
    return abs(math.log(max(row["value"], 1e-30) / row["limit"]))


def infeasible(why: Iterable[Diagnostic], nearest: Designed, facts: Diagnosis) -> NoDesign:
    """No design is given, so none meets the law; a note says if the nearest one would."""
    found = [NO_DESIGN(), *why, *SOLUTES_UNJUDGED.among(nearest["diagnostics"])]
    if nearest["regulation_met"]:
        found.append(codes.NEAREST_MEETS_LAW())
    regulation_met = None if nearest["regulation_met"] is None else False
    return {
        **no_design("infeasible", *found),
        "regulation_met": regulation_met,
        "unjudged": nearest["unjudged"],
        "governing": nearest["governing"],
        "diagnosis": facts,
    }


def _missed(nearest: Designed) -> list[LimitRow]:
    missed = [row for row in nearest["limits"] if not row["met"]]
    # A design that floods says nothing about the outlet it could reach.
    missed = [row for row in missed if row["kind"] != "quality"] or missed
    if missed and is_not_volatile(max(missed, key=violation)):
        return list(filter(is_not_volatile, missed))  # the nearest design had no reason to meet the others
    return missed


def _shortfall(missed: Sequence[LimitRow]) -> Iterator[Diagnostic]:
    """Where several limits are missed the nearest design is a compromise, and each alone may be within reach."""
    if len(missed) == 1:
        yield about_limit(codes.LIMIT_OUT_OF_REACH, missed[0])
    elif missed:
        yield codes.LIMITS_CONFLICT()
        for row in sorted(missed, key=violation, reverse=True):
            yield about_limit(codes.LIMIT_IN_CONFLICT, row)
    yield from beyond_aeration(missed)


def _other_advice(
    flowsheet: Flowsheet, suspects: Sequence[Suspect], missed: Sequence[LimitRow], solver: str, were_sought: bool
) -> Iterator[Diagnostic]:
    """When no one setting is the cause."""
    if len(suspects) > 1 and work_together(flowsheet, suspects, solver):
        yield codes.WIDEN_TOGETHER(settings=list(dict.fromkeys(f"{each.unit}.{each.setting}" for each in suspects)))
    elif any(row["name"] == "flow" for row in missed):
        yield codes.CHECK_FLOWS()
    elif were_sought and not any(map(is_not_volatile, missed)):
        yield codes.NO_REMEDY()


def _pinches(units: Units, nearest: Designed, missed: Sequence[LimitRow]) -> Iterator[Diagnostic]:
    if missed and missed[0]["kind"] == "quality" and not is_not_volatile(missed[0]):
        for name, unit in units.items():
            for finding in unit.pinches(dict(nearest["units"][name])):
                yield located(finding, name)


def explain(flowsheet: Flowsheet, objective: str, solver: str, remedies: bool) -> NoDesign:
    """The result of a flowsheet in which the search found no design."""
    program = program_for(flowsheet, objective)
    found = Search(program, solver, closest=True, gap=1e-4).run()
    if not found.points or found.points[0].feasible or found.failures or not found.complete:
        return failed(codes.NO_CONVERGENCE())
    point = found.points[0]
    nearest = designed(reading.result_at(program, point.x, "solved", details=False))
    if nearest is None:
        return failed(codes.NO_CONVERGENCE())
    missed = _missed(nearest)
    active_bounds = reading.active_bounds(program, point.x)
    held_by = [active.finding(codes.HOLDS_NEAREST) for active in active_bounds]
    pinches = list(_pinches(program.plant.units[0], nearest, missed))
    suspects = []
    if remedies:
        suspects = suspects_in(flowsheet, nearest, active_bounds)

    why = list(_shortfall(missed))
    causes: list[Cause] = []
    for suspect in suspects:
        if remedy := remedy_for(flowsheet, suspect, solver):
            scope = codes.OTHER_CAUSE if causes else codes.FIRST_CAUSE
            why.append(scope.around(remedy.finding))
            causes.append(remedy.cause)
    if not causes:
        if held_by:
            why.append(codes.HELD_BY(bounds=held_by))
        why += _other_advice(flowsheet, suspects, missed, solver, remedies)
    why += pinches
    can_adjust_ph = any(node.unit_type.adjusts_ph for node in flowsheet.nodes.values())
    if any(row.get("is_index") for row in missed) and not can_adjust_ph:
        why.append(codes.DOSE_WOULD_HELP())
    return infeasible([*why, *held_by], nearest, {"missed": missed, "causes": causes, "overstep": point.violation})
