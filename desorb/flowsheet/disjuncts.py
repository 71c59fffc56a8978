"""Finite bounds and big-M values for the blocks of a Pyomo.GDP model.

HiGHS drops every constraint of a MILP that has a coefficient over 1e15, and GDPopt then takes any point for optimal.
"""

from collections.abc import Sequence

import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from desorb.blocks.equations import HUGE, TINY, EquationBlock
from desorb.blocks.shared_terms import Evaluator

_REACH = 100.0  # times a variable's starting value


def is_in_a_disjunct(block: BlockData | None) -> bool:
    while block is not None:
        if block.ctype.__name__ == "Disjunct":  # by name, since importing Pyomo.GDP would slow every start
            return True
        block = block.parent_block()
    return False


def prepare(block: EquationBlock) -> None:
    """Undo an earlier `tighten`, but for a bound that the user has set since."""
    if block.component("BigM") is None:
        block.BigM = pyo.Suffix(direction=pyo.Suffix.LOCAL)
        _give_totals_variables(block)
    for var, own, tightened in block.tightened:
        if var.bounds == tightened:
            var.bounds = own
    block.tightened = []


def _give_totals_variables(block: EquationBlock) -> None:
    """A user's constraint on a total is then linear, and Pyomo can work out its M."""
    for name, usual_size in block.totals.items():
        total = block.component(name)
        var = pyo.Var(initialize=usual_size)
        block.add_component(f"{name}_value", var)
        block.define(var, total.expr, 1 / usual_size)
        total.set_value(var)


def tighten(blocks: Sequence[EquationBlock]) -> None:
    """From the present values. An outlet may rise to its inlet's level, so variables of one name share a bound."""
    sizes = {f"{name}_value": size for block in blocks for name, size in block.totals.items()}
    for block in blocks:
        for var in block.component_data_objects(pyo.Var):
            sizes[var.local_name] = max(sizes.get(var.local_name, 1.0), abs(var.value or 0))
    for block in blocks:
        for var in block.component_data_objects(pyo.Var):
            own = var.bounds
            _bound(var, _REACH * sizes[var.local_name])
            block.tightened.append((var, own, var.bounds))
        _set_big_m(block)


def _bound(var: VarData, reach: float) -> None:
    low, high = var.bounds
    if high is None or high >= HUGE:
        high = reach
    if low is None or low <= -HUGE:
        low = -reach
    elif low == TINY:
        low = max((var.value or 0) / _REACH**2, TINY)
    var.bounds = low, high


def _set_big_m(block: EquationBlock) -> None:
    """Pyomo's own estimate puts every variable at its worst at once, and finds no finite M for a correlation.

    A definition is relaxed by its variable's whole range. Limits and implicit equations are written near 1 in size.
    """
    for constraint in block.component_data_objects(pyo.Constraint):
        block.BigM[constraint] = _REACH * max(1.0, abs(Evaluator().value(constraint.body)))
    for definition in block.defined:
        low, high = definition.var.bounds
        block.BigM[definition.equation] = definition.scale * (high - low)
