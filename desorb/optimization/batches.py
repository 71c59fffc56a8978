"""Many ratings of one compiled plant at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import numpy as np

from desorb.core import many
from desorb.core.algebra import Value
from desorb.optimization.program import Program
from desorb.solver.ipopt import Vector


class NotTogether(Exception):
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


@contextmanager
def remembering(solved: Solved) -> Iterator[None]:
    token = _solved.set(solved)
    try:
        yield
    finally:
        _solved.reset(token)


def solve_all(program: Program, parameters: Vector) -> tuple[Vector, Vector]:
    """For a plant with nothing free: its outputs for each row of parameters, and whether that row converged."""
    with np.errstate(all="ignore"):
        start = program.start(np.tile(program.lower, (len(parameters), 1)), program.upper, parameters)
        points, converged = program.settle_all(start, parameters)
        return program.output_vector(points, parameters), converged


def outputs(program: Program, solver: str) -> list[Value]:
    """The `output_vector` of the batch that a program holds."""
    if program.has_freedom or solver != "bundled":
        raise NotTogether
    solved = _solved.get()
    if solved.asked == len(solved.earlier):
        found, converged = solve_all(program, program.parameters)
        if not many.of(converged):
            raise NotTogether
        solved.earlier.append((solved.scenarios, np.ascontiguousarray(found.T)))
    (scenarios, columns), solved.asked = solved.earlier[solved.asked], solved.asked + 1
    if len(scenarios) > len(solved.scenarios):
        columns = columns[:, np.searchsorted(scenarios, solved.scenarios)]
    varies = (columns != columns[:, :1]).any(axis=1).tolist()
    return [many.Many(each.copy()) if varied else each[0].item() for each, varied in zip(columns, varies, strict=True)]
