"""Many scenarios of one compiled plant at once."""

from collections.abc import Hashable
from contextlib import AbstractContextManager
from contextvars import ContextVar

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


_searches: ContextVar[dict[Hashable, Found] | None] = ContextVar("searches", default=None)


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


def _columns(rows: Vector, is_answered: Vector) -> list[Value]:
    """From a row of numbers for each scenario. Those with no answer split off, and are then run one at a time."""
    if not batching.of(is_answered):
        raise NotBatchable
    columns = rows.T
    varies = (columns != columns[:, :1]).any(axis=1).tolist()
    values: list[Value] = []
    for column, is_varied in zip(columns, varies, strict=True):
        if is_varied:
            values.append(batching.BatchValue(column.copy()))
        else:
            values.append(column[0].item())
    return values


def outputs(program: NonlinearProgram, solver: str) -> list[Value]:
    """The `output_vector` of the batch that a program holds."""
    if program.has_freedom or solver != "bundled":
        raise NotBatchable
    return _columns(*solve_all(program, program.parameters))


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
    solves, *numbers = _columns(*_design_each(program))
    return round(solves), numbers[: len(program.lower)], numbers[len(program.lower) :]
