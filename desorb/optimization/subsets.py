"""Which of many optional units to build: a local search over subsets, in one program that holds them all.

Each unit is there by a share between 0 and 1, and counts and packings are relaxed. A move adds, drops or swaps a unit
and frees the shares of those that could make up for it; branch and bound then makes those whole.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from desorb.blocks.presence import PRESENCE
from desorb.flowsheet import taps
from desorb.optimization.local_solver import CHEAPEST, STRICT, Branch, LocalSolver
from desorb.optimization.program import NonlinearProgram, Point
from desorb.solver.ipopt import Vector

Subset = frozenset[str]
Held = Mapping[str, bool]  # whether each unit that is decided is built
_WHOLE = 1e-4
_GAP = 2e-4
# the most solves
_AT_FIRST = 40
_IN_A_MOVE = 5
_IN_ALL = 600
_IN_A_NETWORK = 65_000  # times the square of the optional units, as which the time of a solve grows
_MOST_SWAPS = 60
_NOTICED = 2e-3  # the least easing of a limit that is worth a move


class Subsets:
    def __init__(self, program: NonlinearProgram, may_be_empty: bool) -> None:
        self._local = LocalSolver(program, "bundled")
        self._may_be_empty = may_be_empty
        names = {id(unit): name for name, unit in program.plant.units[0].items()}
        self._shares = {
            names[id(block)]: int(place)
            for place, (block, decision) in zip(program.decided, program.decisions, strict=True)
            if decision.name == PRESENCE
        }
        self._settings = {names[id(unit)]: places for unit, places in program.settings_by_unit}
        self._first = self._local.start(self._local.root)
        # Most of a network's tanks serve no node that binds, and each solve is dear.
        self._has_network = bool(taps.networks(program.plant))
        self._most_solves = _IN_ALL
        if self._has_network:
            self._most_solves = min(_IN_ALL, _IN_A_NETWORK // len(self._shares) ** 2)
        self._weights = CHEAPEST
        self._tried: set[frozenset[tuple[str, bool]]] = set()
        self.found: dict[Subset, Point] = {}

    @property
    def _least(self) -> float:
        return min((point.cost for point in self.found.values()), default=math.inf)

    def _solve(self, held: Held, near: Vector | None) -> Point | None:
        branch = self._local.root
        start = self._first.copy() if near is None else near.copy()
        for name, share in self._shares.items():
            places = self._settings[name]
            if near is not None and near[share] < _WHOLE:  # nothing held its design, so that has drifted
                start[places] = self._first[places]
                start[share] = 0.1
            if name in held:
                start[share] = held[name]
                if held[name]:
                    branch = branch.holding(share, 1)
                else:
                    branch = branch.holding(places, start[places])
        return self._local.solve(self._resettled(start, branch), branch, self._weights, nearby=near is not None)

    def _relaxation(self, held: Held, near: Vector | None) -> Point | None:
        """A solve that fails does not show that a unit is of no use, so it is tried again from another start."""
        if near is None:
            return self._solve(held, None)
        if self._has_network:  # there, a start near the last optimum often fails, and is slower when it does not
            return self._solve(held, None) or self._solve(held, near)
        return self._solve(held, near) or self._solve(held, None)

    def _resettled(self, start: Vector, branch: Branch) -> Vector:
        """With the closed form in place of what was settled for other settings."""
        program = self._local.program
        lower = np.clip(start, branch.lower, branch.upper)
        upper = lower.copy()
        lower[program.implicit] = -np.inf
        upper[program.implicit] = np.inf
        return program.start(lower, upper)

    def _has_solves_left(self, last: int) -> bool:
        """A move's own allowance holds only once there is a design."""
        if self.found:
            return self._local.solves < min(last, self._most_solves)
        return self._local.solves < _IN_ALL

    def _explore(self, held: Held, near: Vector | None, solves: int) -> None:
        waiting = [(held, near, -math.inf)]
        last = self._local.solves + solves
        while waiting and self._has_solves_left(last):
            held, near, bound = waiting.pop()
            if bound >= self._least - _GAP or frozenset(held.items()) in self._tried:
                continue
            self._tried.add(frozenset(held.items()))
            point = self._relaxation(held, near)
            if point is None or not point.feasible:
                continue
            shares = {name: point.x[place] for name, place in self._shares.items()}
            if partial := [name for name, share in shares.items() if _WHOLE < share < 1 - _WHOLE]:
                name = max(partial, key=shares.__getitem__)
                waiting += [({**held, name: is_built}, point.x, point.cost) for is_built in (False, True)]
            elif (built := frozenset(name for name, share in shares.items() if share > 0.5)) or self._may_be_empty:
                self.found[built] = min(self.found.get(built, point), point, key=lambda each: each.cost)

    def _could_help(self, name: str, best: Point) -> bool:
        """An added unit can pay only by easing a limit that binds, or by bettering the objective itself."""
        program = self._local.program
        x = best.x.copy()
        x[self._settings[name]] = self._first[self._settings[name]]
        x[self._shares[name]] = 1
        if (added := program.point(x)) is None:
            return True
        before = program.margins(best.x)
        eased = (program.margins(added.x) - before)[before < _GAP]
        return added.cost < best.cost + _GAP or bool((eased > _NOTICED).any())

    def _moves(self, built: Subset) -> Iterator[Held]:
        now = {name: name in built for name in self._shares}
        standing = [name for name in now if name in built]
        absent = [name for name in now if name not in built]
        for name in standing:
            yield {**dict.fromkeys(standing, True), name: False}
        if len(standing) * len(absent) <= _MOST_SWAPS:
            for old, new in product(standing, absent):
                yield now | {old: False, new: True}
        for name in absent:
            if not self._has_network or self._could_help(name, self.found[built]):
                yield {**dict.fromkeys(absent, False), name: True}

    def search(self, is_thorough: bool = True) -> bool:
        """Fill `found`, and say whether the search ended because no move was left. Only a thorough one makes moves."""
        # Where solves are few, they go to moves: backtracking changes only the least of the units.
        at_first = _AT_FIRST if self._most_solves == _IN_ALL else 0
        self._explore({}, None, at_first)
        if not self.found and self._has_network:  # a node barely within reach costs more than the price of a miss
            self._weights = STRICT
            self._tried.clear()
            self._explore({}, None, at_first)
        if not self.found:
            for name in self._shares:
                self._explore({name: True}, None, _IN_A_MOVE)
        left: set[Subset] = set()
        while self.found and is_thorough:
            best = min(self.found, key=lambda built: self.found[built].cost)
            if best in left:
                break
            left.add(best)
            for held in self._moves(best):
                self._explore(held, self.found[best].x, _IN_A_MOVE)
        return self._local.solves < self._most_solves
