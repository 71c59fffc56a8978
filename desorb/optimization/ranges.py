"""How far the search may leave the range of a correlation: not at all, as little as it must, or freely."""

from dataclasses import replace

from desorb.blocks.context import IF_NEEDED
from desorb.flowsheet.flowsheet import Flowsheet
from desorb.flowsheet.nodes import Node


def _extrapolating(flowsheet: Flowsheet, how: bool | str) -> Flowsheet:
    def edit(nodes: dict[str, Node]) -> dict[str, Node]:
        return nodes | {
            name: replace(node, settings=node.settings | {"extrapolate": how})
            for name, node in nodes.items()
            if node.unit_type.extrapolates and node.settings["extrapolate"] is not True
        }

    return flowsheet.edited(edit)


def inside(flowsheet: Flowsheet) -> Flowsheet:
    return _extrapolating(flowsheet, False)


def if_needed(flowsheet: Flowsheet) -> Flowsheet:
    return _extrapolating(flowsheet, IF_NEEDED)


def lifted(flowsheet: Flowsheet) -> Flowsheet:
    return _extrapolating(flowsheet, True)


def has_range(flowsheet: Flowsheet) -> bool:
    return lifted(flowsheet).nodes != flowsheet.nodes
