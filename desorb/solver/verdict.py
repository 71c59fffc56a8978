"""Ipopt's "optimal", checked against the rows as they were written.

Its tolerances are absolute, so a row with tiny coefficients or a tiny scaling factor passes whether or not it holds.
"""

from collections.abc import Mapping
from dataclasses import replace

import casadi as ca
import numpy as np

from desorb.solver.ipopt import Answer, Vector
from desorb.solver.nlp import ROUNDING, Reduced

NOT_MET = "Constraints_Not_Met"
# Misses as shares of a row's size: one that no tolerance excuses, and one that only `constr_viol_tol` does.
_GROSS = 1e-3
_SLIGHT = 1e-7


def _sizes(program: Reduced, x: Vector) -> Vector:
    """How much each row changes if every variable moves by its own size."""
    nlp = program.nlp
    slopes = ca.fabs(program.slopes[:-1, :])
    return np.nan_to_num(nlp.at(x, ca.mtimes(slopes, ca.DM(np.maximum(np.abs(x), 1 / nlp.x_scale)))))


def solve_and_check(program: Reduced, scale: Vector, options: Mapping[str, object], halt: bool) -> Answer:
    """Solves again with each missed row scaled to its own size, so that Ipopt either meets it or says it cannot."""
    tolerance = float(str(options.get("constr_viol_tol", 1e-4)))
    raised = ~program.live
    iterations = 0
    while True:
        answer = program.solve(scale, options, halt)
        iterations += answer.iterations
        answer = replace(answer, iterations=iterations)
        if not (answer.converged and program.live.any()):
            return answer
        misses = program.nlp.misses(answer.x)
        sizes = np.maximum(_sizes(program, answer.x), np.maximum(misses, ROUNDING))
        gross = (misses > ROUNDING) & (misses > _GROSS * sizes)
        excessive = misses > tolerance
        hidden = (gross | (excessive & (misses > _SLIGHT * sizes))) & ~raised & (scale * sizes < 1)
        if not hidden.any():
            strict = answer.status == "Solve_Succeeded"  # an acceptable point has a looser tolerance of its own
            if strict and (gross & excessive).any():
                return replace(answer, status=NOT_MET)
            return answer
        scale = np.where(hidden, 1 / sizes, scale)
        raised = raised | hidden
