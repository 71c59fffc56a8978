"""An alternative's optimum if THMs form faster or slower than EPA's equations say, to test its place in a ranking."""

import math

from desorb.core.results.run import Designed
from desorb.optimization.odds import in_formation
from desorb.optimization.program import NonlinearProgram
from desorb.optimization.ranking import objective_value
from desorb.optimization.search import Search
from desorb.solver.ipopt import Vector

_DEVIATIONS = (-1, 1)
_GAP = 0.01


def _least_cost(program: NonlinearProgram, x: Vector) -> float | None:
    """The logarithm of the objective, or None with no design."""
    if program.has_freedom:
        points = Search(program, "bundled", gap=_GAP, wide=False).run().points
        return points[0].cost if points else None
    point = program.point(program.settled(x))
    return point.cost if point and point.feasible else None


def add_objective_by_formation(result: Designed, program: NonlinearProgram, x: Vector, objective: str) -> None:
    scatter = in_formation(program)
    value = objective_value(result, objective)
    if not scatter.places or value is None:
        return
    nominal = program.measure(x)[0]
    ends: list[float | None] = []
    for deviations in _DEVIATIONS:
        with program.scaled(scatter.places, scatter.spread**deviations):
            cost = _least_cost(program, x)
        # Money has one added before its logarithm is taken, so that a free plant has one.
        ends.append(None if cost is None else max(value, 1.0) * math.exp(cost - nominal))
    result["objective_by_formation"] = ends
