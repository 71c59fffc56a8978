"""Branch and bound over choices, whole numbers and stock sizes, from each local optimum that is found.

A relaxation's optimum prunes a branch, unless a sampled design in it does better. No step of this is a proof.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from desorb.core.stock import WHOLE_NUMBERS
from desorb.optimization.local_solver import Branch, LocalSolver
from desorb.optimization.multistart import Multistart
from desorb.optimization.program import NonlinearProgram, Point
from desorb.solver.ipopt import Vector

_MOST_SOLVES = 4000
_MOST_SOLVES_IF_LARGE = 200
_WHOLE = 1e-6
_RUNNER_UP_GAP = 3e-3  # many stock sizes cost nearly the same, and only the best design need be the best of them
_SAME_OPTIMUM = 1e-6  # in the logarithm of the cost


@dataclass
class Found:
    points: list[Point] = field(default_factory=list)  # best first, one for each set of choices
    failures: int = 0  # branches that no solve could decide
    complete: bool = True
    solves: int = 0


class Search:
    """Keeps the best `keep` designs. With `closest`, it seeks the least violation and ignores cost.

    Unless `wide`, it stays in the valley that the closed-form start leads to.
    """

    def __init__(
        self,
        program: NonlinearProgram,
        solver: str,
        keep: int = 1,
        closest: bool = False,
        gap: float = 1e-6,
        wide: bool = True,
    ) -> None:
        self.program = program
        self.keep = keep
        self.closest = closest
        self.gap = gap
        self._local = LocalSolver(program, solver)
        self._found = Found()
        self._multistart: Multistart | None = None
        if wide and not closest:
            self._multistart = Multistart(self._local)
        self._has_stock_sizes = len(program.stocks) > len(program.integers)
        self._ceiling = math.inf
        self._best: dict[tuple[int, ...], Point] = {}
        self._relaxed: list[float] = []  # the cost of each point that was branched on or kept

    def _score(self, point: Point) -> float:
        return point.violation if self.closest else point.cost

    def _picks(self, branch: Branch) -> tuple[int, ...] | None:
        """The option that each choice is held to, or None while any is open."""
        allowed = [np.flatnonzero(branch.upper[indices]) for indices in self.program.weights]
        if any(len(each) != 1 for each in allowed):
            return None
        return tuple(int(each[0]) for each in allowed)

    def _counts(self, x: Vector) -> tuple[int, ...] | None:
        """None while any is a fraction."""
        counts = [math.exp(x[index]) for index in self.program.integers]
        if not all(map(WHOLE_NUMBERS.has, counts)):
            return None
        return tuple(map(round, counts))

    def _family(self, branch: Branch) -> tuple[int, ...] | None:
        """Of the designs with the same choices, or with no choices the same counts, only the best is kept."""
        if self.program.weights:
            return self._picks(branch)
        return None if branch.start is None else self._counts(branch.start)

    def _cutoff(self, branch: Branch) -> float:
        scores = sorted(map(self._score, self._best.values()))
        cutoff = self._ceiling
        if len(scores) >= self.keep:
            cutoff = scores[self.keep - 1]
        if (family := self._family(branch)) in self._best:
            cutoff = min(cutoff, self._score(self._best[family]))
        if scores and self._has_stock_sizes:
            cutoff = max(cutoff - _RUNNER_UP_GAP, min(cutoff, scores[0]))
        return cutoff - self.gap

    def _fractional(self, point: Point) -> int | None:
        """The decision to branch on: the smallest count, where rounding costs most, and then each stock size."""
        program = self.program
        split = [index for index, stock in program.stocks.items() if not stock.has(math.exp(point.x[index]))]
        if counts := [index for index in split if index in program.integers]:
            return min(counts, key=point.x.__getitem__)
        return next(iter(split), None)

    def _children(self, branch: Branch, point: Point) -> list[Branch]:
        """The likelier child comes last."""
        branch = branch.at(point.x)
        for indices in self.program.weights:
            if np.count_nonzero(branch.upper[indices]) > 1:
                favourite = indices[np.argmax(np.where(branch.upper[indices] > 0, point.x[indices], -1))]
                return [branch.holding(favourite, 0), branch.holding(indices[indices != favourite], 0)]
        index = self._fractional(point)
        if index is None:
            return []
        stock = self.program.stocks[index]
        size = math.exp(point.x[index])
        above = stock.at_least(size)
        intervals = []
        if below := stock.at_most(size):
            intervals.append((-math.inf, math.log(below)))
        if self._best:
            intervals.append((math.log(above), math.inf))
        else:
            # Where the cost is flat in a decision, only holding it leads quickly to a first design.
            intervals += [(math.log(stock.next_above(above)), math.inf), (math.log(above), math.log(above))]
        children = (branch.within(index, low, high) for low, high in intervals)
        sound = [child for child in children if child.lower[index] <= child.upper[index] + 1e-12]
        return [Branch(np.minimum(child.lower, child.upper), child.upper, child.start) for child in sound]

    def _roots(self) -> list[Branch]:
        root = self._local.root
        if len(self.program.weights) == 1 and self.keep > 1:
            # One choice is cheap to list in full, and then no option is pruned by a blend of others.
            (indices,) = self.program.weights
            return [root.holding(indices[indices != index], 0) for index in indices]
        return [root]

    def _exact(self, point: Point) -> tuple[Point, Branch]:
        """A point with its bounds, counts and choices made exact, and the branch that holds them there."""
        program = self.program
        x = point.x.copy()
        lower = program.lower.copy()
        upper = program.upper.copy()
        near = np.where(program.logarithmic[program.decided], 3e-9, 1e-7)
        for ends in (lower, upper):  # an interior-point method stops just short of a bound
            resting = program.decided[np.abs(x - ends)[program.decided] < near]
            x[resting] = ends[resting]
        for index, stock in program.stocks.items():
            x[index] = math.log(stock.at_least(math.exp(x[index])))
            lower[index] = x[index]
            upper[index] = x[index]
        for indices in program.weights:
            x[indices] = np.arange(len(indices)) == np.argmax(x[indices])
            upper[indices[x[indices] == 0]] = 0
        if (x == point.x).all():
            return point, Branch(lower, upper, x)
        settled = program.solve_equations(x)
        if settled is not None:
            x = settled
        return Point(x, *program.measure(x)), Branch(lower, upper, x)

    def _polish(self, point: Point) -> Point | None:
        """Solve again with the counts and stock sizes held, so that the limits hold for the rounded design too."""
        point, branch = self._exact(point)
        if self.program.stocks or not point.feasible:
            again = self._local.cheapest(branch, [0])
            if again and again.feasible and (again.cost < point.cost + _WHOLE or not point.feasible):
                point = self._exact(again)[0]
        return point if point.feasible else None

    def _relaxation(self, branch: Branch) -> Point | None:
        """The branch's optimum; None if it is pruned."""
        if self.closest:
            point = self._local.least_violation(branch)
        else:
            point = self._local.cheapest(branch)
        cutoff = self._cutoff(branch)
        if point and (self.closest or point.feasible) and self._score(point) < cutoff:
            return point
        start = None
        if self._multistart:
            start = self._multistart.sample.beating(cutoff, branch)
        if start is not None:
            point = self._local.cheapest(branch.at(start), [0])
            if point and point.feasible and point.cost < cutoff:
                return point
        if point is None:
            self._found.failures += 1
        return None

    def _explore(self, roots: Sequence[Branch]) -> None:
        order = count()
        heap = [(-math.inf, -next(order), root) for root in roots]
        heapq.heapify(heap)
        most_solves = _MOST_SOLVES_IF_LARGE if self.program.is_large else _MOST_SOLVES
        while heap:
            if self._local.solves >= most_solves:
                self._found.complete = False
                break
            bound, _, branch = heapq.heappop(heap)
            if not bound < self._cutoff(branch):
                continue
            point = self._relaxation(branch)
            if point is None:
                continue
            self._relaxed.append(point.cost)
            children = self._children(branch, point)
            for child in children:
                # Until there is a design to prune with, go down first.
                diving = not self._best and child is children[-1]
                priority = -math.inf if diving else self._score(point)
                heapq.heappush(heap, (priority, -next(order), child))
            if not children:
                key = self._family(branch.at(point.x)) or ()
                self._best[key] = min(self._best.get(key, point), point, key=self._score)

    def _leader(self) -> Point | None:
        return min(self._best.values(), key=self._score, default=None)

    def _promising(self, multistart: Multistart) -> Iterator[Point]:
        """The other local optima that may hold a better design, the cheapest first."""
        for point in sorted(multistart.others(self._leader()), key=self._score):
            leader = self._leader()
            is_new = all(abs(point.cost - cost) > _SAME_OPTIMUM for cost in self._relaxed)
            if is_new and (leader is None or point.cost < leader.cost - self.gap):
                yield point

    def run(self, ceiling: float = math.inf, root: Branch | None = None) -> Found:
        """Only designs whose cost has a logarithm under `ceiling` are sought."""
        found = self._found
        self._ceiling = ceiling
        self._explore([root] if root else self._roots())
        if self._multistart:
            for point in self._promising(self._multistart):
                self._explore([self._local.root.at(point.x)])
        ranked = sorted(self._best.values(), key=self._score)[: self.keep]
        if self.closest:
            found.points = [self._exact(point)[0] for point in ranked]
        while ranked and not found.points:
            best = self._polish(ranked.pop(0))
            if best is None:
                found.failures += 1
            else:
                found.points = [best, *(self._exact(point)[0] for point in ranked)]
        found.solves = self._local.solves
        return found


def search(program: NonlinearProgram, solver: str) -> Found:
    """The best design and its runners-up, of which there are fewer where each is dear."""
    if program.is_large:
        return Search(program, solver, gap=2e-4).run()
    keep = 5 if len(program.choices) < 2 else 3
    return Search(program, solver, keep=keep).run()
