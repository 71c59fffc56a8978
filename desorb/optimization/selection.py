"""The sets of optional units that are worth a full design."""

import math
from dataclasses import replace
from itertools import combinations

from desorb.blocks.presence import Relaxation
from desorb.flowsheet import Flowsheet, graph, networks
from desorb.flowsheet.nodes import Node
from desorb.flowsheet.variants import Variant
from desorb.optimization import ranges
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.search import Search
from desorb.optimization.subsets import Subsets

MOST_LISTED = 3  # with no more optional units than this, every subset is designed
_MANY = 8  # with more optional units than this in a network, a search among them takes minutes
_MOST_DESIGNED = 8
_GAP = 2e-4


def relaxed(nodes: dict[str, Node]) -> dict[str, Node]:
    blending = graph.upstream(graph.link(nodes), [name for name, node in nodes.items() if node.unit_type.joins_streams])
    edited = dict(nodes)
    for name, node in nodes.items():
        if node.is_optional:
            relaxation: Relaxation = "blended" if name in blending else "in line"
            edited[name] = replace(node, relaxed=relaxation)
    return edited


def has_many_optional(flowsheet: Flowsheet) -> bool:
    return sum(node.is_optional for node in flowsheet.nodes.values()) > _MANY


def _cost(flowsheet: Flowsheet, objective: str, ceiling: float) -> float:
    """With whole counts and real packings; infinite if there is no design under the ceiling."""
    program = program_for(flowsheet, objective)
    if program.has_freedom:
        if points := Search(program, "bundled", gap=_GAP, wide=False).run(ceiling).points:
            return points[0].cost
    elif (point := LocalSolver(program, "bundled").rate()) and point.feasible:
        return point.cost
    return math.inf


def _searched(
    flowsheet: Flowsheet, variant: Variant, optional: list[str], objective: str, is_thorough: bool
) -> Variant:
    structure = flowsheet.as_variant(variant)
    nodes = structure.nodes
    treats_anyway = any(
        name not in optional and not node.closed and node.unit_type.removes for name, node in nodes.items()
    )
    range_policies = [ranges.inside]
    if ranges.has_range(structure):
        range_policies.append(ranges.if_needed)
    for ranged in range_policies:
        program = program_for(ranged(structure).edited(relaxed), objective)
        # With no treatment there is no cost per life saved.
        subsets = Subsets(program, may_be_empty=treats_anyway or not objective.endswith("per_life_saved"))
        is_complete = subsets.search(is_thorough)
        best = None
        least = math.inf
        for built in sorted(subsets.found, key=lambda each: subsets.found[each].cost)[:_MOST_DESIGNED]:
            if subsets.found[built].cost < least - _GAP:
                left_out = tuple(name for name in optional if name not in built)
                candidate = replace(variant, left_out=left_out, is_cut_short=not is_complete)
                if (cost := _cost(ranged(flowsheet.as_variant(candidate)), objective, least)) < least:
                    best = candidate
                    least = cost
        if best:
            return best
    spare = tuple(name for names, _ in networks.rivals(nodes) for name in names[1:])
    return replace(variant, left_out=spare)  # the plant that comes nearest, for the diagnosis


def _optional(flowsheet: Flowsheet, variant: Variant) -> list[str]:
    return [name for name, node in flowsheet.as_variant(variant).nodes.items() if node.is_optional]


def selections(flowsheet: Flowsheet, variant: Variant, objective: str, is_thorough: bool = True) -> list[Variant]:
    optional = _optional(flowsheet, variant)
    if not optional:
        return [variant]
    most_listed = MOST_LISTED
    if flowsheet.networks:
        most_listed -= 1  # a network is designed in several rounds
    if len(optional) > most_listed:
        return [_searched(flowsheet, variant, optional, objective, is_thorough)]
    return _every_subset(flowsheet, variant, optional)


def listed_selections(flowsheet: Flowsheet, variant: Variant) -> list[Variant]:
    """Every subset if they are few and quick to design; otherwise the units stay optional."""
    optional = _optional(flowsheet, variant)
    if 0 < len(optional) <= MOST_LISTED and not flowsheet.networks:
        return _every_subset(flowsheet, variant, optional)
    return [variant]


def _every_subset(flowsheet: Flowsheet, variant: Variant, optional: list[str]) -> list[Variant]:
    every = (left_out for count in range(len(optional) + 1) for left_out in combinations(optional, count))
    return [
        replace(variant, left_out=left_out) for left_out in every if networks.can_be_built(flowsheet.nodes, left_out)
    ]
