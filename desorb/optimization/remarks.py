"""What an engineer would remark on in an optimum."""

from collections.abc import Iterator
from dataclasses import replace

from desorb.blocks.registry import products
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Designed
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.nodes import Node
from desorb.optimization import codes, sensitivity
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.ranking import objective_value

_TRICKLE = 0.1  # of all the water


def _trickles(plant: Designed) -> Iterator[Diagnostic]:
    """A search that is free to divide the water would rather send it where it has no limit."""
    if not any("outlets" in settings for settings in plant.get("design", {}).values()):
        return
    ends = products(plant["units"])
    total = sum(end["inlet"]["flow_m3_per_s"] for end in ends.values())
    for name, end in ends.items():
        if end["drunk"] and not end["flow_m3_per_s"]:
            share = end["inlet"]["flow_m3_per_s"] / total
            if 0 < share < _TRICKLE:
                yield codes.TRICKLE(unit=name, share=share)


def on_the_optimum(plant: Designed, objective: str) -> Iterator[Diagnostic]:
    yield from _trickles(plant)
    yield from sensitivity.remarks(plant, objective)
    if objective == "energy" and plant["cost"]["capital"]:
        yield codes.ENERGY_IGNORES_COST()
    if objective.endswith("per_life_saved") and objective_value(plant, objective) is None:
        yield codes.NO_LIVES_SAVED()


def _is_part_of_the_works(node: Node) -> bool:
    """Without it, the water would not be that of the plant as it is today."""
    return node.unit_type.chlorinates(node.settings) or bool(node.settings.get("current_dose"))


def meets_limits_untreated(flowsheet: Flowsheet) -> bool:
    removing = [name for name, node in flowsheet.nodes.items() if node.unit_type.treats]
    if not removing or flowsheet.networks or any(flowsheet.nodes[name].settings.get("formation") for name in removing):
        return False
    if any(_is_part_of_the_works(node) for node in flowsheet.nodes.values()):
        return False
    bypassed = flowsheet.edited(lambda nodes: nodes | {name: replace(nodes[name], closed=True) for name in removing})
    program = program_for(bypassed, "capital")
    if program.has_freedom:
        return False
    point = LocalSolver(program, "bundled").rate()
    return bool(point and point.feasible)
