"""Compiled functions, called without the cost of CasADi's own conversions."""

import casadi as ca
import numpy as np

from desorb.solver.ipopt import Vector

_AT_ONCE = 32  # points in one call; each smaller count that is met gets memory of its own


class _Block:
    """A function of a fixed number of points, with the memory that it reads and writes."""

    def __init__(self, function: ca.Function, points: int) -> None:
        self._function = function.map(points) if points > 1 else function
        self._buffer, self.run = self._function.buffer()
        self.inputs = [np.zeros((points, function.numel_in(index))) for index in range(function.n_in())]
        self.results = [np.zeros((points, function.numel_out(index))) for index in range(function.n_out())]
        for memories, attach in ((self.inputs, self._buffer.set_arg), (self.results, self._buffer.set_res)):
            for index, memory in enumerate(memories):
                if memory.size:
                    attach(index, memory.ravel().data)


class Evaluator:
    """A CasADi function of (x, p) that reads and writes NumPy memory directly."""

    def __init__(self, x: ca.SX, p: ca.SX, *results: ca.SX) -> None:
        self._function = ca.Function("evaluate", [x, p], [ca.densify(result) for result in results])
        self._blocks = {1: _Block(self._function, 1)}

    def __call__(self, x: Vector, p: Vector) -> list[Vector]:
        """For a matrix `x`, each result has a row for each of its rows; `p` is then one vector or a row for each."""
        if x.ndim == 1:
            return [result[0].copy() for result in self._run(1, x, p)]
        if 0 < len(x) <= _AT_ONCE:
            return [result.copy() for result in self._run(len(x), x, p)]
        results = [np.empty((len(x), each.shape[1])) for each in self._blocks[1].results]
        for first in range(0, len(x), _AT_ONCE):
            rows = slice(first, first + _AT_ONCE)
            parameters = p[rows] if p.ndim > 1 else p
            parts = self._run(len(x[rows]), x[rows], parameters)
            for whole, part in zip(results, parts, strict=True):
                whole[rows] = part
        return results

    def _run(self, points: int, x: Vector, p: Vector) -> list[Vector]:
        if points not in self._blocks:
            self._blocks[points] = _Block(self._function, points)
        block = self._blocks[points]
        block.inputs[0][:] = x
        block.inputs[1][:] = p
        block.run()
        return block.results
