"""Starting values for a whole model, unit by unit along its arcs."""

import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.network import Arc

from desorb.blocks.equations import EquationBlock
from desorb.blocks.starting import start


def _pass_on(arc: Arc) -> float:
    """Copy an arc's source to its destination, and give the largest relative change."""
    change = 0.0
    for name, member in arc.destination.vars.items():
        for index in member:
            var = member[index]
            value = pyo.value(arc.source.vars[name][index], exception=False)
            if value is not None and var.is_variable_type() and not var.fixed:
                change = max(change, abs(value - (var.value or 0)) / (abs(value) + 1e-9))
                var.set_value(value, skip_validation=True)
    return change


def initialize(model: BlockData, passes: int = 50) -> None:
    """Start each of desorb's blocks from its closed form, going round any loop until it settles."""
    equation_blocks = [block for block in model.block_data_objects(active=True) if isinstance(block, EquationBlock)]
    arriving: dict[int, list[Arc]] = {}
    for arc in model.component_data_objects(Arc):
        if arc.directed:
            arriving.setdefault(id(arc.destination.parent_block()), []).append(arc)
    for turn in range(passes):
        settled = turn > 0
        for block in equation_blocks:
            changed = max((_pass_on(arc) for arc in arriving.get(id(block), ())), default=0.0) > 1e-6
            settled = settled and not changed
            if changed or turn == 0 or id(block) not in arriving:
                start(block)
        if settled:
            return
