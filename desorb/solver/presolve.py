"""Linear equations of one or two variables, substituted away."""

from collections import defaultdict
from dataclasses import replace

import casadi as ca
import numpy as np

from desorb.solver.nlp import Nlp


def _short_equations(nlp: Nlp) -> dict[int, dict[int, float]]:
    """Each such row's coefficients, by variable."""
    slopes = ca.sparsify(ca.jacobian(nlp.bodies, nlp.x))
    terms: dict[int, dict[int, ca.SX]] = defaultdict(dict)
    for row, variable, slope in zip(*slopes.sparsity().get_triplet(), slopes.nonzeros(), strict=True):
        terms[row][variable] = slope
    return {
        row: {variable: float(slope) for variable, slope in each.items()}
        for row, each in terms.items()
        if nlp.limits[0][row] == nlp.limits[1][row] and len(each) <= 2 and all(s.is_constant() for s in each.values())
    }


def _eliminate_some(nlp: Nlp) -> tuple[Nlp, ca.SX] | None:
    """One pass, over equations that share no variable."""
    x = ca.SX(nlp.x)
    bodies = ca.SX(nlp.bodies)
    lower = nlp.bounds[0].copy()
    upper = nlp.bounds[1].copy()
    values = nlp.at(nlp.start, nlp.bodies)
    taken = set[int]()
    for row, terms in _short_equations(nlp).items():
        # The larger coefficient is the safer divisor.
        gone, *others = sorted(terms, key=lambda index: (nlp.exported[index], -abs(terms[index])))
        constant = values[row] - sum(slope * nlp.start[index] for index, slope in terms.items())
        offset = float(nlp.limits[0][row] - constant) / terms[gone]
        if taken & terms.keys() or nlp.exported[gone] or not (others or lower[gone] <= offset <= upper[gone]):
            continue
        taken |= terms.keys()
        x[gone] = offset
        bodies[row] = nlp.limits[0][row]
        for kept in others:
            ratio = -terms[kept] / terms[gone]
            x[gone] = offset + ratio * nlp.x[kept]
            low, high = sorted((end - offset) / ratio for end in (lower[gone], upper[gone]))
            lower[kept] = max(lower[kept], low)
            upper[kept] = min(upper[kept], high)
    if not taken:
        return None
    cost, bodies = ca.substitute([nlp.cost, bodies], [nlp.x], [x])
    start = np.clip(nlp.start, lower, upper)
    return replace(nlp, cost=cost, bodies=bodies, bounds=(lower, upper), start=start), x


def presolved(nlp: Nlp) -> tuple[Nlp, ca.SX] | None:
    """The smaller program and every variable in terms of those that it keeps, or None if nothing can go."""
    if nlp.stepwise or not (step := _eliminate_some(nlp)):  # a step would pass for a constant
        return None
    nlp, whole = step
    while step := _eliminate_some(nlp):
        smaller, substituted = step
        whole = ca.substitute(whole, nlp.x, substituted)
        nlp = smaller
    if (nlp.bounds[0] > nlp.bounds[1]).any():
        return None
    return nlp, whole
