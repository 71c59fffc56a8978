"""Local solves within one branch of the search. Each gives a point that solves the equations, or None."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from desorb.optimization.program import DESIGN_OVER_QUALITY, NonlinearProgram, Point
from desorb.optimization.routes import route
from desorb.solver import interrupts
from desorb.solver.ipopt import Vector

Weights = tuple[float, float, float]  # on the objective, on violated quality, and on violated design limits
CHEAPEST = (1.0, 100.0, 100.0)
IDLE = (1.0, 1e-6, 100.0)
STRICT = (1.0, 1e4, 1e4)
_CLOSEST = (0.0, 1.0, DESIGN_OVER_QUALITY)
# With no price on anything else, a setting that the worst limit does not feel can wander without end.
_NEARLY_CLOSEST = (1e-3, 1.0, DESIGN_OVER_QUALITY)
_SEEDS = range(4)


@dataclass(frozen=True)
class Branch:
    """A box of the variables. With a `start`, it is searched in that point's valley."""

    lower: Vector
    upper: Vector
    start: Vector | None = None

    def within(self, index: int | Vector, low: float | Vector, high: float | Vector) -> "Branch":
        lower = self.lower.copy()
        upper = self.upper.copy()
        lower[index] = np.maximum(lower[index], low)
        upper[index] = np.minimum(upper[index], high)
        return Branch(lower, upper, self.start)

    def holding(self, indices: int | Vector, values: float | Vector) -> "Branch":
        return self.within(indices, values, values)

    def at(self, start: Vector | None) -> "Branch":
        return replace(self, start=start)


class LocalSolver:
    def __init__(self, program: NonlinearProgram, solver: str) -> None:
        self.program = program
        self.solver = solver
        self.solves = 0
        self.root = Branch(program.lower, program.upper)

    def solve(self, x: Vector, branch: Branch, weights: Weights, nearby: bool = False) -> Point | None:
        program = self.program
        lower = branch.lower
        upper = branch.upper
        x = np.clip(x, lower, upper)
        if settled := program.point(x):
            x = settled.x
            slack = 1e-3 if nearby else 1e-2
            x[program.violations] = np.add((settled.quality_violation, settled.design_violation), slack)
        program.weigh(weights)
        self.solves += 1
        with interrupts.held_back():
            found = route(program, self.solver)(np.clip(x, lower, upper), lower, upper, nearby)
        return program.point(found)

    def start(self, branch: Branch, seed: int = 0) -> Vector:
        """The branch's own start, or else the closed form; with a seed, a point scattered around that."""
        program = self.program
        lower = branch.lower.copy()
        upper = branch.upper.copy()
        own = None
        if branch.start is not None and not seed:
            own = np.clip(branch.start, lower, upper)
        for indices in program.weights:
            preference = 1.0 if own is None else own[indices] + 1e-9
            shares = np.where(upper[indices] > 0, preference, 0.0)
            lower[indices] = shares / shares.sum()
            upper[indices] = lower[indices]
        if own is not None:
            return np.clip(own, lower, upper)
        x = program.start(lower, upper)
        if seed:
            free = program.decided
            draws = np.random.default_rng(seed).uniform(-1, 1, len(program.decided))
            reach = np.minimum((upper[free] - lower[free]) / 2, 1.0)
            scattered = np.clip(x[free] + draws * reach, lower[free], upper[free])
            lower[free] = scattered
            upper[free] = scattered
            x = program.start(lower, upper)
        return x

    def _nearest(self, start: Vector, branch: Branch) -> Point | None:
        """The least violation from a start, and again from any bound that does better.

        A taller tower first emits more and then lifts its plume, so Ipopt can stop short of a design that exists.
        """
        point = self.solve(start, branch, _CLOSEST) or self.solve(start, branch, _NEARLY_CLOSEST)
        if point is None or point.feasible:
            return point
        probes = []
        for index, ends in product(self.program.decided, (branch.lower, branch.upper)):
            moved = point.x.copy()
            moved[index] = ends[index]
            if np.isfinite(ends[index]) and (probe := self.program.point(moved)):
                probes.append(probe)
        better = min(probes, key=lambda probe: probe.violation, default=point)
        if better.violation < 0.99 * point.violation:
            return self.solve(better.x, branch, _CLOSEST) or point
        return point

    def least_violation(self, branch: Branch) -> Point | None:
        for seed in _SEEDS:
            if point := self._nearest(self.start(branch, seed), branch):
                return point
        return None

    def cheapest(self, branch: Branch, seeds: Iterable[int] = _SEEDS) -> Point | None:
        """The best point. It is infeasible only if a solve for nothing but feasibility converged to it."""
        for seed in seeds:
            start = self.start(branch, seed)
            point = self.solve(start, branch, CHEAPEST, nearby=branch.start is not None and not seed)
            if point and point.feasible:
                return point
            if point:
                start = point.x
            closest = self._nearest(start, branch)
            if closest and not closest.feasible:
                return closest
            point = closest and self.solve(closest.x, branch, STRICT)
            if point and point.feasible:
                return point
        return None

    def rate(self) -> Point | None:
        """A plant with nothing free. Its limits are reported, not imposed."""
        program = self.program
        x = program.start(program.lower, program.upper)
        if self.solver == "bundled" and (point := program.point(x)):
            return point
        return self.solve(x, self.root, _CLOSEST)
