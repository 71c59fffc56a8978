"""What a result holds of a network: its nodes, its tanks, and enough to draw it without the file."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from desorb.blocks.streams import with_total
from desorb.core.fields import Settings
from desorb.core.trees import Tree
from desorb.networks.jobs import HOUR
from desorb.properties.compounds import TTHM
from desorb.units.network.responses import ByNode, Rates
from desorb.units.network.state import State
from desorb.units.network.working_set import rules_of

_MOST_IN_A_STUDY = 100  # nodes in each row


def _at(levels: ByNode, nodes: Iterable[int]) -> list[dict[str, float]]:
    nodes = list(nodes)
    columns = (each[nodes].tolist() for each in levels.values())
    return [dict(zip(levels, row, strict=True)) for row in zip(*columns, strict=True)]


def _totalled(levels: ByNode) -> ByNode:
    totalled = with_total(levels)
    return totalled | {TTHM: totalled[TTHM] + 0 * next(iter(levels.values()))}


def _nodes(state: State, levels: ByNode, untreated: ByNode | None) -> Tree:
    found = state.analysis.simulation
    judged = state.analysis.judged.tolist()
    if untreated:
        shown = sorted({*range(found.flows.junctions), *judged})
    else:
        shown = judged if len(judged) <= _MOST_IN_A_STUDY else []
    nodes = {
        found.ids[node]: {"solutes_ug_per_L": solutes, "age_h": float(state.age[node] / HOUR)}
        for node, solutes in zip(shown, _at(levels, shown), strict=True)
    }
    for node, before in zip(shown, _at(untreated, shown) if untreated else (), strict=False):
        nodes[found.ids[node]] |= {
            "untreated_ug_per_L": before,
            "demand_m3_per_s": float(found.flows.consumption[node]),
        }
    return nodes


def _linear_means(state: State, rates: Rates) -> ByNode:
    responses = state.analysis.responses
    return _totalled(responses.means(responses.linear(state.waters, rates)))


def _effect(state: State, name: str, as_it_is: ByNode) -> Tree:
    """Of this tank's aerator, by the linear model: what its loss would add, with all else as it is."""
    analysis = state.analysis
    without = _linear_means(state, {tank: rates for tank, rates in state.rates.items() if tank != name})
    rises = {solute: without[solute] - level for solute, level in as_it_is.items()}
    return {
        "lowers_the_mean_ug_per_L": {solute: float(analysis.demand_shares @ each) for solute, each in rises.items()},
        "lowers_at_most_ug_per_L": {solute: float(each[analysis.judged].max()) for solute, each in rises.items()},
    }


def _tanks(state: State, levels: ByNode, untreated: ByNode | None) -> Tree:
    responses = state.analysis.responses
    as_it_is = _linear_means(state, state.rates) if untreated else {}
    tanks = {}
    for name, tank in responses.simulation.tanks.items():
        tanks[name] = {
            "built": name in state.aerated,
            "solutes_ug_per_L": _at(levels, [tank.node])[0],
            "age_h": float(state.age[tank.node] / HOUR),
            "volume_m3": tank.volume,
            "inflow_m3_per_s": tank.inflow,
            "stripping_rate_per_s": dict(state.rates.get(name, {})),
        }
        if untreated:
            tanks[name] |= {"untreated_ug_per_L": _at(untreated, [tank.node])[0], "mixing": tank.mixing}
            if name in state.aerated:
                tanks[name] |= _effect(state, name, as_it_is)
        if name in responses.tanks:
            tanks[name]["share_of_demand"] = float(
                responses.reach[responses.tanks.index(name), : len(state.analysis.simulation.ids)]
                @ state.analysis.demand_shares
            )
    return tanks


def _beyond_reach(state: State, settings: Settings) -> list[Tree]:
    """The furthest first."""
    rules = rules_of(settings)
    found: list[Tree] = []
    for place, nodes in state.working_set.beyond_reach.items():
        rule, is_max = rules[place]
        values = state.measure(rule, is_max)
        for node, best in nodes.items():
            found.append(
                {
                    "node": state.analysis.simulation.ids[node],
                    "name": rule.label,
                    "best": best,
                    "limit": rule.bound,
                    "measure": rule.unit,
                    "value": float(values[node]),
                    "age_h": float(state.age[node] / HOUR),
                }
            )
    return sorted(found, key=lambda each: -abs(math.log(max(each["best"], 1e-9) / each["limit"])))


def _by_hour(state: State, at_points: ByNode) -> ByNode:
    return {name: each.reshape(-1, len(state.analysis.simulation.ids)) for name, each in _totalled(at_points).items()}


def _hourly_extremes(state: State) -> Tree:
    """Over the judged nodes."""
    readings = {name: each[:, state.analysis.judged] for name, each in _by_hour(state, state.at_points).items()}
    return {
        "highest_hourly_ug_per_L": {name: float(each.max()) for name, each in readings.items()},
        "lowest_hourly_ug_per_L": {name: float(each.min()) for name, each in readings.items()},
    }


def _add_peaks(nodes: Tree, state: State, before: ByNode) -> None:
    places = [state.analysis.simulation.places[name] for name in nodes]
    for key, at_points in (("peak_ug_per_L", state.at_points), ("untreated_peak_ug_per_L", before)):
        peaks = {name: each.max(axis=0) for name, each in _by_hour(state, at_points).items()}
        for node, peak in zip(nodes.values(), _at(peaks, places), strict=True):
            node[key] = peak


def _drawing(state: State) -> Tree | None:
    found = state.analysis.simulation
    is_placed = np.isfinite(found.flows.places).all(axis=1)
    if not is_placed.any():
        return None
    places = [place if known else None for place, known in zip(found.flows.places.tolist(), is_placed, strict=True)]
    return {"ids": found.ids, "places": places, "links": found.flows.links.tolist()}


def described(state: State, settings: Settings, details: bool) -> Tree:
    analysis = state.analysis
    responses = analysis.responses
    levels = _totalled(state.levels)
    before = None
    if details:
        before = state.untreated
    untreated = before and _totalled(before)
    found: Tree = {
        "file": Path(settings["file"]).name,
        "drunk": True,
        "flow_m3_per_s": None,
        "days": analysis.simulation.days,
        "quality_step_s": responses.step,
        "highest_ug_per_L": {name: float(each[analysis.judged].max()) for name, each in levels.items()},
        "nodes": _nodes(state, levels, untreated),
        "tanks": _tanks(state, levels, untreated),
        "beyond_reach": _beyond_reach(state, settings),
        "within_reach": len(analysis.judged) - max(map(len, state.working_set.beyond_reach.values()), default=0),
        "is_checked": state.working_set.is_checked,
    }
    if state.working_set.is_checked:
        differences = _totalled(state.working_set.corrections)
        found["engine_difference_ug_per_L"] = {
            name: float(np.abs(each[analysis.judged]).max()) for name, each in differences.items()
        }
    if responses.is_hourly:
        found |= _hourly_extremes(state)
    found["on_each_sample"] = not all(rule.averaged for rule in settings["ceilings"])
    if before and found["on_each_sample"]:
        _add_peaks(found["nodes"], state, before)
    if before:
        found["missed_at"], found["untreated_missed_at"] = (
            analysis.missing(rules_of(settings), each, analysis.judged) for each in (state.at_points, before)
        )
        found |= {"judged": [analysis.simulation.ids[node] for node in analysis.judged], "drawing": _drawing(state)}
        if analysis.fit:
            found |= {"fit": analysis.fit}
        if analysis.chlorine_fit:
            found |= {"chlorine_fit": analysis.chlorine_fit}
    return found
