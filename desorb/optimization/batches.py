"""Many scenarios of one compiled plant at once."""

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass, field

import numpy as np

from desorb.core import batching
from desorb.core.algebra import Value
from desorb.core.design import Freedom
from desorb.core.scopes import holding
from desorb.optimization.program import NonlinearProgram
from desorb.optimization.search import Found, search
from desorb.solver.ipopt import Vector


class NotBatchable(Exception):
    """These scenarios must be run one at a time."""


@dataclass
class Solved:
    """The outputs of a batch, kept so that its parts need not be solved again."""

    scenarios: Vector  # those in hand, in rising order
    earlier: list[tuple[Vector, Vector]] = field(default_factory=list)  # for each rating in turn: scenarios, outputs
    asked: int = 0

    def for_part(self, scenarios: Vector) -> "Solved":
        return Solved(scenarios, list(self.earlier))


_solved: ContextVar[Solved] = ContextVar("solved")
_searches: ContextVar[dict[Hashable, Found] | None] = ContextVar("searches", default=None)


def remembering(solved: Solved) -> AbstractContextManager[None]:
    return holding(_solved, solved)


def reusing_searches() -> AbstractContextManager[None]:
    """A scenario that drops out of its batch then need not be searched again."""
    return holding(_searches, {})


def searched(program: NonlinearProgram, solver: str) -> Found:
    if (searches := _searches.get()) is None:
        return search(program, solver)
    key = program, solver, program.numbers()
    if key not in searches:
        searches[key] = search(program, solver)
    return searches[key]


def solve_all(program: NonlinearProgram, parameters: Vector) -> tuple[Vector, Vector]:
    """For a plant with nothing free: its outputs for each row of parameters, and whether that row converged."""
    with np.errstate(all="ignore"):
        start = program.start(np.tile(program.lower, (len(parameters), 1)), program.upper, parameters)
        points, converged = program.solve_equations_of_all(start, parameters)
        return program.output_vector(points, parameters), converged


def _columns(solve: Callable[[], tuple[Vector, Vector]]) -> list[Value]:
    """`solve` gives a row of numbers for each scenario in hand, and whether it has an answer."""
    solved = _solved.get()
    if solved.asked == len(solved.earlier):
        found, is_answered = solve()
        solved.earlier.append((solved.scenarios, np.vstack([is_answered, found.T])))
    scenarios, columns = solved.earlier[solved.asked]
    solved.asked = solved.asked + 1
    if len(scenarios) > len(solved.scenarios):
        columns = columns[:, np.searchsorted(scenarios, solved.scenarios)]
    answered = columns[0]
    columns = columns[1:]
    if not batching.of(answered > 0):
        raise NotBatchable
    varies = (columns != columns[:, :1]).any(axis=1).tolist()
    return [
        batching.BatchValue(each.copy()) if varied else each[0].item()
        for each, varied in zip(columns, varies, strict=True)
    ]


def outputs(program: NonlinearProgram, solver: str) -> list[Value]:
    """The `output_vector` of the batch that a program holds."""
    if program.has_freedom or solver != "bundled":
        raise NotBatchable
    return _columns(lambda: solve_all(program, program.parameters))


def _design_each(program: NonlinearProgram) -> tuple[Vector, Vector]:
    """For each scenario: the solves that its search took, its best point, and the outputs there."""
    together = program.parameters
    rows = []
    is_answered = []
    try:
        for parameters in together:
            program.parameters = parameters.copy()
            found = searched(program, "bundled")
            x = found.points[0].x if found.points else np.zeros(len(program.lower))
            rows.append(np.concatenate([[found.solves], x, program.output_vector(x)]))
            is_answered.append(bool(found.points) and found.complete and not found.failures)
    finally:
        program.parameters = together
    return np.array(rows), np.array(is_answered)


def optima(program: NonlinearProgram, solver: str) -> tuple[int, list[Value], list[Value]]:
    """Each scenario has a search of its own. Only reading the case and writing the result are shared."""
    ranges = (
        each for unit in program.plant.units[0].values() for each in unit.settings.values() if isinstance(each, Freedom)
    )
    is_bounded_apart = any(isinstance(end, batching.BatchValue) for each in ranges for end in (each.low, each.high))
    is_dividing = any(len(unit.outlets) > 1 for unit, _ in program.settings_by_unit)
    if solver != "bundled" or program.plant.calendar or is_bounded_apart or is_dividing:
        raise NotBatchable
    solves, *numbers = _columns(lambda: _design_each(program))
    return round(solves), numbers[: len(program.lower)], numbers[len(program.lower) :]
