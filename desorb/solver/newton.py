"""Newton's method on many points at once. Each point takes the steps that it would take alone."""

import casadi as ca
import numpy as np

from desorb.solver.evaluator import Evaluator
from desorb.solver.ipopt import Vector
from desorb.solver.translation import column

_MOST_STEPS = 80
_LONGEST_STEP = 1.5  # of a logarithm
_MOST_SLOPES = 2_000_000  # held in memory at once


def _steps(slopes: Vector, errors: Vector) -> Vector:
    """NaN for a point whose matrix is singular."""
    try:
        return np.linalg.solve(slopes, errors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        if len(errors) == 1:
            return np.full_like(errors, np.nan)
        return np.concatenate([_steps(matrix[None], error[None]) for matrix, error in zip(slopes, errors, strict=True)])


class Newton:
    """Makes `residuals` zero by moving the entries `settled` of x, of which those `in_logs` are logarithms."""

    def __init__(self, x: ca.SX, p: ca.SX, residuals: ca.SX, settled: Vector, in_logs: Vector) -> None:
        slopes = ca.jacobian(residuals, column(x[int(index)] for index in settled))
        self._equations = Evaluator(x, p, ca.vertcat(residuals, ca.vec(slopes.T)))
        self._settled = settled
        self._in_logs = in_logs
        self._reach = np.where(in_logs, _LONGEST_STEP, np.inf)

    def __call__(self, points: Vector, p: Vector) -> tuple[Vector, Vector]:
        """The points, one a row, once settled, and which of them converged."""
        points = points.copy()
        if len(self._settled) == 0:
            return points, np.full(len(points), True)
        converged = np.full(len(points), False)
        at_once = max(_MOST_SLOPES // len(self._settled) ** 2, 1)
        for first in range(0, len(points), at_once):
            rows = slice(first, first + at_once)
            parameters = p[rows] if p.ndim > 1 else p
            self._settle(points[rows], parameters, converged[rows])
        return points, converged

    def _settle(self, points: Vector, p: Vector, converged: Vector) -> None:
        count = len(self._settled)
        moving = np.arange(len(points))
        x = points.copy()
        steps = np.zeros((len(points), count))
        for _ in range(_MOST_STEPS):
            (found,) = self._equations(x, p)
            defined = np.isfinite(found).all(axis=1)
            if defined.all():
                steps = self._bounded(found)
                moves = steps
            else:  # a point where the equations are undefined goes half of its last step back
                steps[~defined] /= 2
                steps[defined] = self._bounded(found[defined])
                moves = np.where(defined[:, None], steps, -steps)
            values = x[:, self._settled] - moves
            x[:, self._settled] = values
            sizes = np.where(self._in_logs, 1, np.abs(values) + 1e-9)
            arrived = defined & (np.abs(steps) <= 1e-10 * sizes).all(axis=1)
            ended = arrived | np.isnan(steps[:, 0]) | ~(defined | steps.any(axis=1))
            if ended.any():
                points[moving[arrived]] = x[arrived]
                converged[moving[arrived]] = True
                if ended.all():
                    return
                moving = moving[~ended]
                x = x[~ended]
                steps = steps[~ended]
                if p.ndim > 1:
                    p = p[~ended]

    def _bounded(self, found: Vector) -> Vector:
        count = len(self._settled)
        steps = _steps(found[:, count:].reshape(-1, count, count), found[:, :count])
        return np.minimum(np.maximum(steps, -self._reach), self._reach)
