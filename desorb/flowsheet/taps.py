"""The limits of a network, judged at every node."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from desorb.blocks.adjustable import TOLERANCE
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Designed, LimitRow, UnitKeys, UnitResults
from desorb.core.trees import Tree
from desorb.diagnostics.code import Code, quantity
from desorb.flowsheet.plant import PlantModel
from desorb.flowsheet.seasons import Calendar
from desorb.properties.regulations import Rule
from desorb.units.network.state import State
from desorb.units.network.working_set import rules_of

_BINDS = 0.01  # the engine's figure lies a little off the limit that the linear model sat on
_MOST_NAMED = 4

NODE_BEYOND_REACH = Code(
    "node_beyond_reach",
    "note",
    "Aeration cannot solve this at node {node} of '{unit}': its water is {age:2} old, and {name} is at best {best}"
    "[ against a target of {target}].",
    keys=("message",),
)
MORE_BEYOND_REACH = Code("more_beyond_reach", "note", "Nor can it at {count} more.", keys=("message",))
DESIGN_FOR_THE_REST = Code("design_for_the_rest", "note", "The design is for the rest.", keys=("message",))
NO_NODE_IN_REACH = Code("no_node_in_reach", "note", "No node is left to design for.", keys=("message",))


@dataclass(frozen=True)
class Judged:
    """One limit of one network through the year."""

    rule: Rule
    is_max: bool
    states: Sequence[State]
    calendar: Calendar | None
    safety_margin: float = 0.0

    @property
    def is_averaged(self) -> bool:
        return bool(self.is_max and self.calendar and self.calendar.averaged)

    @property
    def by_period(self) -> np.ndarray:
        """By period and node. A limit on the year's mean has one row."""
        values = np.array([state.measure(self.rule, self.is_max) for state in self.states])
        if self.calendar and self.is_averaged:
            return (self.calendar.shares @ values)[None]
        return values

    @property
    def worst(self) -> np.ndarray:
        if self.is_max:
            return self.by_period.max(axis=0)
        return self.by_period.min(axis=0)

    def points(self, nodes: np.ndarray) -> list[int]:
        """Where each of these nodes comes off worst, in every period."""
        found = (each.analysis.at_worst(self.rule, self.is_max, each.at_points)[1][nodes] for each in self.states)
        return list(dict.fromkeys(point for points in found for point in points.tolist()))

    def excess(self, values: np.ndarray) -> np.ndarray:
        return self.rule.excess(values, self.is_max)

    def excess_with_no_margin(self, values: np.ndarray) -> np.ndarray:
        if not self.is_max or self.rule.is_on_disinfectant:
            return self.excess(values)
        return self.excess(values * (1 - self.safety_margin))


def networks(plant: PlantModel) -> list[str]:
    return [name for name, unit in plant.units[0].items() if unit.hosts_units]


def states(plant: PlantModel, name: str, units: Sequence[Mapping[str, UnitKeys]]) -> list[State]:
    return [State.of(blocks[name].settings, values[name]) for blocks, values in zip(plant.units, units, strict=True)]


def judged(plant: PlantModel, name: str, units: Sequence[Mapping[str, UnitKeys]]) -> list[Judged]:
    each = states(plant, name, units)
    settings = plant.units[0][name].settings
    return [
        Judged(rule, is_max, each, plant.calendar, settings["safety_margin"]) for rule, is_max in rules_of(settings)
    ]


def _row(name: str, limit: Judged, period: int, nodes: np.ndarray) -> LimitRow:
    values = limit.by_period[period]
    excess = limit.excess(values)[nodes]
    node = nodes[np.argmax(excess)]
    most = float(excess.max())
    period_name = None
    if limit.calendar and not limit.is_averaged:
        period_name = limit.calendar.names[period]
    row: LimitRow = {
        "unit": name,
        "name": limit.rule.label,
        "period": period_name,
        "kind": "quality",
        "sense": "max" if limit.is_max else "min",
        "value": float(values[node]),
        "limit": limit.rule.bound,
        "measure": limit.rule.unit,
        "met": most <= TOLERANCE,
        "binding": -_BINDS < most <= TOLERANCE,
        "node": limit.states[0].analysis.simulation.ids[node],
        "nodes_missed": int(np.count_nonzero(excess > TOLERANCE)),
        "on": limit.rule.name,
    }
    if limit.rule.regulation:
        row["regulation"] = limit.rule.regulation
    if limit.is_max and not limit.rule.is_on_disinfectant:
        row["safety_margin"] = limit.safety_margin
    if limit.is_averaged:
        row.update({"name": f"{limit.rule.label}, annual average", "is_annual_average": True})
    return row


def limit_rows(plant: PlantModel, units: Sequence[UnitResults]) -> Iterator[LimitRow]:
    """The worst node for each limit, and apart from it the worst of those that are beyond reach."""
    for name in networks(plant):
        for place, limit in enumerate(judged(plant, name, units)):
            state = limit.states[0]
            beyond = np.array(list(state.working_set.beyond_reach.get(place, ())), dtype=int)
            within = np.setdiff1d(state.analysis.judged, beyond)
            for period in range(len(limit.by_period)):
                if len(within):
                    yield _row(name, limit, period, within)
                if len(beyond):
                    row: LimitRow = {**_row(name, limit, period, beyond), "beyond_reach": True}
                    eased = list(state.working_set.eased.get(place, ()))
                    if (limit.excess_with_no_margin(limit.by_period[period][eased]) > TOLERANCE).any():
                        row["misses_with_no_margin"] = True
                    yield row


def _on_the_laws_basis(plant: PlantModel, each: Sequence[State], rule: Rule) -> np.ndarray:
    """At the judged nodes."""
    values = np.array([state.measure(rule)[state.analysis.judged] for state in each])
    if rule.averaged:
        return plant.shares @ values
    return values.max(axis=0)


def highest(plant: PlantModel, name: str, rule: Rule, units: Sequence[UnitResults]) -> tuple[float, str]:
    """On the rule's own basis, with the node."""
    each = states(plant, name, units)
    values = _on_the_laws_basis(plant, each, rule)
    analysis = each[0].analysis
    node = analysis.judged[np.argmax(values)]
    return float(values.max()), analysis.simulation.ids[node]


def _breaching(plant: PlantModel, name: str, each: Sequence[State]) -> list[str]:
    analysis = each[0].analysis
    is_over = np.zeros(len(analysis.judged), bool)
    for rule in plant.units[0][name].settings["law"]:
        is_over |= _on_the_laws_basis(plant, each, rule) > rule.bound * (1 + TOLERANCE)
    return [analysis.simulation.ids[node] for node in analysis.judged[is_over]]


def off_target(limits: Sequence[Judged], nodes: np.ndarray) -> np.ndarray:
    """Those of the nodes that miss any of the limits."""
    misses = np.zeros(len(nodes), bool)
    for limit in limits:
        misses |= limit.excess(limit.worst)[nodes] > TOLERANCE
    return nodes[misses]


def _named_off_target(limits: Sequence[Judged], each: Sequence[State]) -> list[str]:
    analysis = each[0].analysis
    nodes = off_target([replace(limit, states=each) for limit in limits], analysis.judged)
    return [analysis.simulation.ids[node] for node in nodes]


def add_compliance(plant: PlantModel, units: Sequence[UnitResults]) -> None:
    """For the whole year, with and without stripping: the nodes that break the law, and those that miss the target."""
    for name in networks(plant):
        limits = judged(plant, name, units)
        treated = states(plant, name, units)
        untreated = [replace(state, is_untreated=True) for state in treated]
        found = {
            "breached_at": _breaching(plant, name, treated),
            "untreated_breached_at": _breaching(plant, name, untreated),
            "off_target_at": _named_off_target(limits, treated),
            "untreated_off_target_at": _named_off_target(limits, untreated),
        }
        for each in units:
            cast(Tree, each[name]).update(found)


def beyond_reach(units: Mapping[str, UnitKeys]) -> Iterator[Diagnostic]:
    for name, unit in units.items():
        if not (nodes := unit.get("beyond_reach")):
            continue
        for each in nodes[:_MOST_NAMED]:
            best = quantity(each["best"], each["measure"])
            yield NODE_BEYOND_REACH(
                unit=name,
                node=each["node"],
                age_s=3600 * each["age_h"],
                name=each["name"],
                best=best,
                target=quantity(each["limit"], each["measure"]),
            )
        if len(nodes) > _MOST_NAMED:
            yield MORE_BEYOND_REACH(count=len(nodes) - _MOST_NAMED)
        if unit["within_reach"]:
            yield DESIGN_FOR_THE_REST()
        else:
            yield NO_NODE_IN_REACH()


def join_aerators(plant: PlantModel, units: UnitResults, period: int) -> None:
    """Name each aerator's tank, and copy its design there."""
    for name, node in plant.specs[period].nodes.items():
        if node.tank is not None:
            aerator = units[name]
            aerator["tank"] = node.tank
            if not node.closed:
                network: UnitKeys = units[node.sources[0]]
                design = {key: value for key, value in aerator.items() if not isinstance(value, dict | list)}
                network["tanks"][node.tank] |= design | network["tanks"][node.tank] | {"aerator": name}


def misses_within_reach(plant: Designed) -> bool:
    missed = (row for row in plant["limits"] if not row["met"])
    return any(not row.get("beyond_reach") or row.get("misses_with_no_margin") for row in missed)
