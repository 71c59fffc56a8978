"""Local optima other than the one in hand.

Costs rise more slowly than sizes, so it often pays to let one unit idle and another do its work. No small step leads
there, and few random designs fall so near that Ipopt would find it.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, product

import numpy as np

from desorb.optimization.local_solver import CHEAPEST, IDLE, Branch, LocalSolver
from desorb.optimization.program import Point
from desorb.optimization.sampling import Sample
from desorb.solver.ipopt import Vector

_EVERY_SUBSET = 4  # of up to this many units; of more, each idles alone
_MOST_IDLED = 14


class Multistart:
    """Their counts and choices are relaxed. Each is solved by the bundled Ipopt, whatever the route."""

    def __init__(self, local: LocalSolver) -> None:
        program = local.program
        self._local = local
        if local.solver != "bundled":
            self._local = LocalSolver(program, "bundled")
        self.sample = Sample(program)
        self._treating = [places for unit, places in program.settings_by_unit if unit.treats]
        self._dividing = [places for unit, places in program.settings_by_unit if len(unit.outlets) > 1]

    def _from(self, branch: Branch) -> Point | None:
        return self._local.solve(self._local.start(branch), branch, CHEAPEST, nearby=branch.start is not None)

    @cached_property
    def _idle(self) -> Point | None:
        """Every unit at its cheapest, whatever becomes of the water."""
        return self._local.solve(self._local.start(self._local.root), self._local.root, IDLE)

    def _held(self, best: Point | None) -> Iterator[Branch]:
        root = self._local.root
        units = self._treating
        sizes = range(1, len(units)) if len(units) <= _EVERY_SUBSET else (1,)
        subsets = [each for size in sizes for each in combinations(units, size)]
        for idling in subsets[:_MOST_IDLED]:
            if self._idle:
                places = np.concatenate(idling)
                yield root.holding(places, self._idle.x[places])
        start = best.x if best else None
        for places in self._dividing:
            for place, ends in product(places, (root.lower, root.upper)):
                yield root.holding(place, ends[place]).at(start)

    def _starts(self, best: Point | None) -> Iterator[Vector]:
        yield from self.sample.apart_from(best)
        for branch in self._held(best):
            if held := self._from(branch):
                yield held.x

    def others(self, best: Point | None) -> Iterator[Point]:
        for start in self._starts(best):
            point = self._from(self._local.root.at(start))
            if point and point.feasible:
                yield point
