"""Designing with a network: watch the nodes that matter, check the answer with the engine, correct and solve again."""

from collections.abc import Callable

from desorb.core import progress
from desorb.core.results.run import Designed, RunResult, designed, units_by_period
from desorb.flowsheet import Flowsheet, taps
from desorb.flowsheet.variants import Variant
from desorb.optimization import ranges, reach_curve
from desorb.optimization.compiled import program_for
from desorb.optimization.constraint_generation import ConstraintGeneration
from desorb.optimization.ranking import rank
from desorb.optimization.selection import has_many_optional, relaxed, selections

Attempt = Callable[[Flowsheet, list[Variant]], RunResult]
_MOST_ROUNDS = 12
_MOST_SOUND = 4
_REACH_MARGINS = (0.0, 0.005, 0.02)  # how near to its limit a node's best may be, for it to count as beyond reach


def _may_be_free(flowsheet: Flowsheet, objective: str) -> bool:
    first, *others = flowsheet.variants()
    if others:
        return True
    return program_for(ranges.inside(flowsheet.as_variant(first)).edited(relaxed), objective).has_freedom


def _is_unchecked(plant: Designed) -> bool:
    """The linear model itself showed a miss, at a node that was not watched."""
    return not all(unit.get("is_checked", True) for unit in units_by_period(plant)[0].values())


def solve(flowsheet: Flowsheet, objective: str, attempt: Attempt, details: bool) -> RunResult:
    generation = ConstraintGeneration(flowsheet, objective)
    reach_margins = iter(_REACH_MARGINS)
    if _may_be_free(generation.applied(), objective):
        generation.find_reach(next(reach_margins))
    variants: list[Variant] = []
    sound: list[Designed] = []  # designs that the engine has passed
    for count in range(_MOST_ROUNDS):
        progress.tell(f"Designing, round {count + 1}", 0, 0)
        with_working_set = generation.applied()
        is_fresh = not variants
        if is_fresh:
            for whole in with_working_set.variants():
                variants += selections(with_working_set, whole, objective)
        result = attempt(with_working_set, variants)
        plant = designed(result)
        if plant and plant["status"] == "solved":
            break
        if plant and not taps.misses_within_reach(plant):
            sound.append(plant)
            if len(sound) == _MOST_SOUND or not generation.is_overbuilt(units_by_period(plant)):
                break
        if sound and not plant:
            break
        if plant:
            generation.correct(units_by_period(plant))
        elif is_fresh:
            reach_margin = next(reach_margins, None)
            if reach_margin is None:
                break
            generation.find_reach(reach_margin)
        if not plant or (_is_unchecked(plant) and not has_many_optional(flowsheet)):
            variants = []  # the nodes that are now watched may call for other tanks
    if not sound:
        return result
    best = min(sound, key=lambda each: rank(each, objective))
    if details:
        reach_curve.add_to(best, generation, objective)
    return best
