"""Designs spread over the whole box of the decisions and its corners, rated without Ipopt."""

import random
from functools import lru_cache

import numpy as np

from desorb.optimization.local_solver import Branch
from desorb.optimization.program import FEASIBLE, NonlinearProgram, Point
from desorb.solver.ipopt import Vector

_PER_DECISION = 16
_MOST = 256
_ON_VIOLATION = 3.0  # a limit missed by 1% weighs as 3% on the cost, which is more than it costs to meet most
_TRIED = 5  # of the best samples, or one for each decision if that is fewer
_ON_THE_WAY = np.array([0.25, 0.5, 0.75])


@lru_cache(maxsize=64)
def _cube(sides: int) -> Vector:
    """A Latin hypercube with a fixed seed, and distinct corners."""
    dice = random.Random(sides)
    count = min(_PER_DECISION * sides, 8 * sides**2, _MOST)
    corners = {tuple(float(dice.getrandbits(1)) for _ in range(sides)) for _ in range(count // 2)}
    inside = count - len(corners)
    spread = [[(step + 0.5) / inside for step in dice.sample(range(inside), inside)] for _ in range(sides)]
    return np.array([*sorted(corners), *zip(*spread, strict=True)])


def designs(program: NonlinearProgram, cube: Vector) -> Vector:
    """Points from numbers between 0 and 1: one for each setting, and then one for each choice."""
    free = program.settings
    rows = np.arange(len(cube))
    lower = np.tile(program.lower, (len(cube), 1))
    upper = np.tile(program.upper, (len(cube), 1))
    lower[:, free] += cube[:, : len(free)] * (program.upper - program.lower)[free]
    lower[:, program.integers] = np.log(np.round(np.exp(lower[:, program.integers])))
    upper[:, free] = lower[:, free]
    for indices, shares in zip(program.weights, cube.T[len(free) :], strict=True):
        picked = np.minimum(shares * len(indices), len(indices) - 1).astype(int)
        lower[rows, indices[picked]] = 1
        upper[:, indices] = lower[:, indices]
    return program.start(lower, upper)


def rated(program: NonlinearProgram, points: Vector) -> tuple[Vector, Vector]:
    """The points settled, and their measures, which are infinite where that fails."""
    points, converged = program.solve_equations_of_all(points)
    measures = program.measure_all(points)
    measures[~(converged & np.isfinite(measures).all(axis=1))] = np.inf
    return points, measures


def _merit(measures: Vector) -> Vector:
    return measures @ (1.0, _ON_VIOLATION, _ON_VIOLATION)


class Sample:
    def __init__(self, program: NonlinearProgram) -> None:
        points, measures = rated(program, designs(program, _cube(len(program.settings) + len(program.weights))))
        order = np.argsort(_merit(measures), kind="stable")[: np.isfinite(measures[:, 0]).sum()]
        self._program = program
        self._points = points[order]
        self._measures = measures[order]

    def beating(self, cost: float, branch: Branch) -> Vector | None:
        """A design in the branch that meets the limits for less than this."""
        better = self._points[(self._measures[:, 0] < cost) & (self._measures[:, 1:].max(axis=1) <= FEASIBLE)]
        return next((x for x in better if (x >= branch.lower).all() and (x <= branch.upper).all()), None)

    def apart_from(self, optimum: Point | None) -> list[Vector]:
        """Those of the best samples from which the way to an optimum leads uphill, as it never does in one valley."""
        tried = min(_TRIED, len(self._program.settings) + len(self._program.weights))
        points = self._points[:tried]
        merits = _merit(self._measures[:tried])
        if optimum is None or not len(points):
            return list(points)
        ways = optimum.x + _ON_THE_WAY[:, None, None] * (points - optimum.x)
        _, measures = rated(self._program, ways.reshape(-1, len(optimum.x)))
        along = _merit(measures).reshape(len(_ON_THE_WAY), -1)
        heights = np.vstack([np.full(len(points), optimum.cost), along, merits])
        rises_all_the_way = (heights[1:] >= heights[:-1] - 1e-9).all(axis=0)
        return list(points[~rises_all_the_way])
