"""A nonlinear program with no parameters, and one run of Ipopt on the part of it that can move."""

import io
import re
from collections.abc import Mapping
from contextlib import nullcontext, redirect_stderr
from dataclasses import dataclass, replace

import casadi as ca
import numpy as np

from desorb.solver.ipopt import Answer, Bundled, Vector
from desorb.solver.translation import column

INFEASIBLE = "Infeasible_Problem_Detected"
ROUNDING = 1e-13  # a miss this small says nothing
_CONSTANT_TOLERANCE = 1e-8  # that of Pyomo's NL writer
_LEAST_SCALE = 1e-8  # that of Ipopt's own scaling
# CasADi tells where it met a NaN only in the text of a warning.
_UNDEFINED = re.compile(r"nlp_(\w+) failed: \w+ detected for output (\w+), at [^(]*\(row (\d+)")


class Undefined(ArithmeticError):
    """Ipopt met a NaN or an infinity: in a `row`, in the `objective`, or in the `curvature` along a variable."""

    def __init__(self, kind: str, index: int = 0) -> None:
        self.kind = kind
        self.index = index


@dataclass(frozen=True)
class Nlp:
    """Minimise `cost`, with `x` within `bounds` and `bodies` within `limits`. Ipopt sees each times its scale."""

    x: ca.SX
    cost: ca.SX
    bodies: ca.SX
    bounds: tuple[Vector, Vector]
    limits: tuple[Vector, Vector]
    start: Vector
    row_multipliers: Vector
    bound_multipliers: Vector
    x_scale: Vector
    row_scale: Vector
    cost_scale: float
    exported: Vector  # the variables that stay even if nothing depends on them
    stepwise: bool  # whether a zero slope may belong to a step, and not to a constant

    def at(self, x: Vector, expression: ca.SX) -> Vector:
        return ca.Function("at", [self.x], [expression])(x).full().ravel()

    def misses(self, x: Vector) -> Vector:
        """How far each row is outside its limits."""
        values = self.at(x, self.bodies)
        with np.errstate(invalid="ignore"):
            return np.maximum(np.maximum(self.limits[0] - values, values - self.limits[1]), 0)


class Reduced:
    """Without the rows that nothing moves and the variables that move nothing. Either makes Ipopt's matrix singular."""

    def __init__(self, nlp: Nlp) -> None:
        self.nlp = nlp
        everything = column([nlp.bodies, nlp.cost])
        self.slopes = ca.sparsify(ca.jacobian(everything, nlp.x))  # the rows', then the cost's
        pattern = ca.jacobian_sparsity(everything, nlp.x) if nlp.stepwise else self.slopes.sparsity()
        rows, variables = pattern.get_triplet()
        self.live = np.isin(np.arange(nlp.bodies.numel()), rows)
        self.used = np.isin(np.arange(nlp.x.numel()), variables) | nlp.exported
        self.crossed = self.used & (nlp.bounds[0] > nlp.bounds[1])
        self.broken = (~self.live & ~(nlp.misses(nlp.start) <= self._slack())) | (nlp.limits[0] > nlp.limits[1])

    def _slack(self) -> Vector:
        """What a constant row may miss by. A tiny limit gets a tiny slack."""
        size = np.minimum(*np.abs(self.nlp.limits))
        return np.where(size > 0, np.clip(1e-3 * size, ROUNDING, _CONSTANT_TOLERANCE), _CONSTANT_TOLERANCE)

    def flattened(self, steepest: float) -> Vector:
        """The rows' scales, with each that is 1 lowered until no slope at the start is above `steepest`."""
        nlp = self.nlp
        slopes = self.slopes[:-1, :]
        rows, variables = (np.array(each, dtype=int) for each in slopes.sparsity().get_triplet())
        values = np.abs(ca.Function("slopes", [nlp.x], [slopes])(nlp.start).nonzeros()) / nlp.x_scale[variables]
        largest = np.full(len(self.live), steepest)
        np.maximum.at(largest, rows, np.nan_to_num(values, posinf=0))
        return np.where(nlp.row_scale == 1, np.maximum(steepest / largest, _LEAST_SCALE), nlp.row_scale)

    def solve(self, row_scale: Vector, options: Mapping[str, object], halt: bool) -> Answer:
        """The answer, unscaled, for every row and variable. With `halt`, any NaN on the way raises `Undefined`."""
        nlp = self.nlp
        whole = Answer(nlp.start.copy(), "Solve_Succeeded", np.zeros(len(self.live)), np.zeros(len(self.used)))
        if self.broken.any() or self.crossed.any():
            return replace(whole, status=INFEASIBLE)
        if not self.used.any():
            return whole
        used = np.flatnonzero(self.used)
        live = np.flatnonzero(self.live)
        x_scale = nlp.x_scale[used]
        row_scale = row_scale[live]
        seen = ca.SX(nlp.start)
        x = ca.SX.sym("x", len(used))
        seen[used.tolist()] = x / x_scale
        bodies = column(nlp.bodies[int(index)] * scale for index, scale in zip(live, row_scale.tolist(), strict=True))
        cost, bodies = ca.substitute([nlp.cost_scale * nlp.cost, bodies], [nlp.x], [seen])
        try:
            ipopt = Bundled({"x": x, "p": column([]), "f": ca.densify(cost), "g": bodies}, options, warn=halt)
            warnings = io.StringIO()
            capturing = redirect_stderr(warnings) if halt else nullcontext()
            with capturing:
                found = ipopt(
                    nlp.start[used] * x_scale,
                    np.zeros(0),
                    (nlp.bounds[0][used] * x_scale, nlp.bounds[1][used] * x_scale),
                    (nlp.limits[0][live] * row_scale, nlp.limits[1][live] * row_scale),
                    lam_g0=nlp.row_multipliers[live] * nlp.cost_scale / row_scale,
                    lam_x0=nlp.bound_multipliers[used] * nlp.cost_scale / x_scale,
                )
        except RuntimeError as error:
            reason = str(error).splitlines()[-1].split(": ", 1)[-1]
            raise ValueError(f"Ipopt refused its options: {reason}") from None
        if halt and (warning := _UNDEFINED.search(warnings.getvalue())):
            function = warning[1]
            place = int(warning[3])
            if function in ("g", "jac_g"):
                raise Undefined("row", live[place])
            if function == "hess_l":
                raise Undefined("curvature", used[place])
            raise Undefined("objective")
        whole.x[used] = found.x / x_scale
        whole.row_multipliers[live] = found.row_multipliers * row_scale / nlp.cost_scale
        whole.bound_multipliers[used] = found.bound_multipliers * x_scale / nlp.cost_scale
        return replace(whole, status=found.status, iterations=found.iterations)
