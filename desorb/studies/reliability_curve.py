"""What more or less reliability would cost."""

from collections.abc import Iterable

from desorb.core.results.run import Designed, ReliabilityPoint, RunResult, designed
from desorb.optimization.ranking import objective_value
from desorb.studies.as_built import held
from desorb.studies.as_rated import as_rated
from desorb.studies.design_point import DesignPoint, Trial

_LEVELS = (0.8, 0.9, 0.95, 0.99)


def _point(share: float, design: Designed, rated: RunResult, objective: str) -> ReliabilityPoint:
    return {
        "share": share,
        "capital": rated["cost"]["capital"],
        "annual": rated["cost"]["annual"],
        "objective": objective_value(rated, objective),
        "design": (designed(rated) or design).get("design", {}),
        "as_printed": design.get("as_printed", {}),
    }


def _front(points: Iterable[ReliabilityPoint]) -> list[ReliabilityPoint]:
    """By rising share, without those that a design as reliable and as cheap makes pointless."""
    kept: list[ReliabilityPoint] = []
    for point in sorted(points, key=lambda each: (-each["share"], each["objective"] or 0)):
        if not kept or (point["objective"] or 0) < (kept[-1]["objective"] or 0):
            kept.append(point)
    return kept[::-1]


def cost_curve(search: DesignPoint, best: Trial | None, plant: Designed, objective: str) -> list[ReliabilityPoint]:
    found = plant["reliability"]
    points = [_point(found["share"] or 0, plant, plant, objective)]
    levels = [each for each in _LEVELS if abs(each - found["asked"]) > 0.005]
    trials = search.around(best, levels) if best else []
    for trial in trials:
        if trial is not best and (design := designed(trial.result)):
            points.append(_point(trial.share or 0, design, as_rated(held(search.case, design), design), objective))
    return _front(points)
