"""What a network's design would cost if it gave up the nodes that are hardest to bring within their limits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from desorb.core import progress
from desorb.core.results.run import Designed, designed, units_by_period
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code
from desorb.flowsheet import taps
from desorb.optimization.constraint_generation import ConstraintGeneration
from desorb.optimization.ranking import rank
from desorb.optimization.selection import has_many_optional, selections
from desorb.optimization.structure import solve_structure

CHEAPER_WITH_FEWER_NODES = Code(
    "cheaper_with_fewer_nodes",
    "note",
    "Giving up {count} node{count:s} of '{unit}' that this design serves, with {share:%} of the demand, would cut the "
    "{what} by {saving:%}, to about {currency} {amount}.",
    keys=("message",),
)
# Nodes that need more than each of these shares of the strongest treatment are given up in turn. All are assumed.
_NEEDS = (0.9, 0.75, 0.5)
_MOST_DESIGNS = 3
_MOST_ROUNDS = 4
_NOTABLE = 0.1  # of the cost


def _given_up(needs: Mapping[int, float]) -> list[list[int]]:
    """Ever more nodes, from the hardest one alone."""
    hardest_first = sorted(needs, key=needs.__getitem__, reverse=True)
    counts = {1, *(sum(need > share for need in needs.values()) for share in _NEEDS)} - {0}
    return [hardest_first[:count] for count in sorted(counts)[-_MOST_DESIGNS:] if needs]


def _cheapest(generation: ConstraintGeneration, design: Designed, objective: str) -> Designed | None:
    """By the linear model, with the alternatives that the design took. Of many optional units, it adds none."""
    for _ in range(_MOST_ROUNDS):
        flowsheet = generation.applied()
        whole = next(each for each in flowsheet.variants() if each.picks == design.get("chosen", {}))
        if has_many_optional(flowsheet):
            flowsheet = flowsheet.as_variant(replace(whole, left_out=tuple(design.get("left_out", ()))))
            whole = flowsheet.variants()[0]
        results = [
            solve_structure(flowsheet.as_variant(each), objective, "bundled", False, alone=False, is_final=False)
            for each in selections(flowsheet, whole, objective, is_thorough=False)
        ]
        plant = designed(min(results, key=lambda each: rank(each, objective)))
        if not plant or not taps.misses_within_reach(plant):
            return plant
        generation.correct(units_by_period(plant))
    return None


def _point(generation: ConstraintGeneration, name: str, plant: Designed, missing: list[int]) -> Tree:
    analysis = generation.analysis(name)
    return {
        "nodes_met": len(analysis.judged) - len(missing),
        "missed_at": [analysis.simulation.ids[node] for node in missing],
        "share_of_demand_missed": float(analysis.demand_shares[missing].sum()),
        "capital": plant["cost"]["capital"],
        "annual": plant["cost"]["annual"],
        "built": list(dict.fromkeys(item["unit"] for item in plant["equipment"] if item["unit"])),
    }


def _curve(generation: ConstraintGeneration, name: str, design: Designed, objective: str) -> list[Tree]:
    """It starts with the design. Each later point is cheaper, and meets fewer nodes but still some."""
    unit = cast(Tree, design["units"][name])
    places = generation.analysis(name).simulation.places
    points = [_point(generation, name, design, [places[node] for node in unit["off_target_at"]])]
    last = design
    steps = _given_up(generation.needs(name))
    for done, nodes in enumerate(steps):
        progress.tell("Designing for fewer nodes", done, len(steps))
        fewer = generation.giving_up(name, nodes)
        plant = _cheapest(fewer, design, objective)
        if plant and rank(plant, objective) < rank(last, objective):
            point = _point(fewer, name, plant, fewer.missing(name, units_by_period(plant)).tolist())
            if 0 < point["nodes_met"] < points[-1]["nodes_met"]:
                points.append(point)
                last = plant
    return points


def _remark(design: Designed, name: str, curve: list[Tree], objective: str) -> None:
    """On the fewest nodes that make a notable difference."""
    key, what = ("annual", "annual cost") if objective.startswith("annual") else ("capital", "capital")
    first, *others = curve
    for point in others:
        if point[key] < (1 - _NOTABLE) * first[key]:
            finding = CHEAPER_WITH_FEWER_NODES(
                unit=name,
                count=first["nodes_met"] - point["nodes_met"],
                share=point["share_of_demand_missed"] - first["share_of_demand_missed"],
                what=what,
                saving=1 - point[key] / first[key],
                currency=design["cost"]["currency"],
                amount=point[key],
            )
            design["diagnostics"].append(finding)
            return


def add_to(design: Designed, generation: ConstraintGeneration, objective: str) -> None:
    """For each network with nodes beyond reach or barely within it."""
    for name in generation.applied().networks:
        if generation.is_reach_at_stake(name) and design["cost"]["capital"]:
            curve = _curve(generation, name, design, objective)
            cast(Tree, design["units"][name])["reach_curve"] = curve
            _remark(design, name, curve, objective)
