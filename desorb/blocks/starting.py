"""Starting values for blocks in a user's own model, from the blocks' own equations."""

import numpy as np
from pyomo.core.base.var import VarData

from desorb.blocks.equations import EquationBlock
from desorb.blocks.shared_terms import Evaluator
from desorb.core.algebra import Value


def _assign(var: VarData, expression: Value) -> None:
    if not var.fixed:
        low, high = var.bounds
        value = Evaluator().value(expression)
        if low is not None:
            value = max(value, low)
        if high is not None:
            value = min(value, high)
        var.set_value(value)


def _define(block: EquationBlock) -> None:
    for var, expression in block.definitions:
        _assign(var, expression)


def _solve_implicit(block: EquationBlock) -> None:
    """Newton's method on the logarithms of the block's few implicit variables."""
    unknowns = [unknown for unknown in block.unknowns if not unknown.var.fixed]

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        for unknown, logarithm in zip(unknowns, logarithms, strict=True):
            unknown.var.set_value(float(np.exp(logarithm)), skip_validation=True)
        _define(block)
        return np.array(list(map(Evaluator().value, (unknown.residual for unknown in unknowns))))

    point = np.log([unknown.var.value for unknown in unknowns])
    for _ in range(40):
        error = residuals(point)
        if np.abs(error).max(initial=0) < 1e-10:
            return
        slopes = np.array([(residuals(point + step) - error) / 1e-7 for step in 1e-7 * np.eye(len(point))])
        point -= np.clip(np.linalg.lstsq(slopes.T, error, rcond=None)[0], -1, 1)


def start(block: EquationBlock) -> None:
    """Give every free variable of one block a value that fits its inlets."""
    for _ in range(2):  # one starting value may depend on another
        _define(block)
        for unknown in block.unknowns:
            _assign(unknown.var, unknown.start)
        for decision in block.decisions.values():
            if not decision.var.fixed:
                _define(block)
                _assign(decision.var, decision.start)
    for _ in range(2):
        _solve_implicit(block)
        _define(block)
