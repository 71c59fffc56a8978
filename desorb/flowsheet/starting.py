"""Starting values for a whole model, unit by unit along its arcs."""

import logging
from collections.abc import Iterator

import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.network import Arc

from desorb.blocks.equations import EquationBlock
from desorb.blocks.starting import start
from desorb.blocks.unit import Unit
from desorb.diagnostics.worded import warnings_of
from desorb.flowsheet import disjuncts, unseen_upstream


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


def _blocks_in(block: BlockData) -> Iterator[BlockData]:
    """Disjuncts too, which Pyomo's own walk passes over."""
    yield block
    for component in block.component_objects(active=True, descend_into=False):
        for each in component.values() if isinstance(component, pyo.Block) else ():
            if each.active:
                yield from _blocks_in(each)


def _sweep(equation_blocks: list[EquationBlock], arriving: dict[int, list[Arc]], passes: int) -> None:
    for turn in range(passes):
        settled = turn > 0
        for block in equation_blocks:
            changed = max((_pass_on(arc) for arc in arriving.get(id(block), ())), default=0.0) > 1e-6
            settled = settled and not changed
            if changed or turn == 0 or id(block) not in arriving:
                start(block)
        if settled:
            return


def initialize(model: BlockData, passes: int = 50) -> None:
    """Start each of desorb's blocks from its closed form, going round any loop until it settles.

    In a model with a `Disjunct`, each variable with no bound of its own is then held within 100 times its start.
    Call this again after a change that large.

    Args:
        model: A model, or any block or disjunct of one.
        passes: The most times to go through the flowsheet.
    """
    blocks = list(_blocks_in(model))
    equation_blocks = [block for block in blocks if isinstance(block, EquationBlock)]
    arriving: dict[int, list[Arc]] = {}
    fed: set[int] = set()
    for block in blocks:
        for arc in block.component_data_objects(Arc, descend_into=False):
            if arc.directed and id(arc.destination) not in fed:  # each alternative of a disjunction may feed it
                fed.add(id(arc.destination))
                arriving.setdefault(id(arc.destination.parent_block()), []).append(arc)
    # A disjunct's constraints also hold variables from outside it, so all need bounds.
    bounded = equation_blocks if any(map(disjuncts.is_in_a_disjunct, blocks)) else []
    for block in bounded:
        disjuncts.prepare(block)
    _sweep(equation_blocks, arriving, passes)
    disjuncts.tighten(bounded)
    for unit in (block for block in blocks if isinstance(block, Unit)):
        unit.findings_on_links = list(unseen_upstream.findings(unit, arriving))
        for text in warnings_of(unit.findings_on_links):
            logging.getLogger("desorb").warning(f"{unit.name}: {text}")
