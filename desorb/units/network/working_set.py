"""The few nodes that the nonlinear program holds to each limit, as rows of numbers.

A network has thousands of nodes, and a handful decide the design. The program has a fixed number of rows for each
limit, so that watching other nodes needs no new model.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from desorb.core.fields import Settings
from desorb.properties.regulations import Rule
from desorb.units.network.analysis import NetworkAnalysis
from desorb.units.network.responses import ByNode

_OUT_OF_REACH = 1e6


@dataclass(frozen=True, eq=False)
class WorkingSet:
    """Limits go by their place among the ceilings and then the floors."""

    rows: int = 0
    watched: Mapping[int, Sequence[int]] = field(default_factory=dict)  # points
    beyond_reach: Mapping[int, Mapping[int, float]] = field(default_factory=dict)  # the best at each such node
    eased: Mapping[int, Sequence[int]] = field(default_factory=dict)  # those of them that are held with no margin
    barely_reached: Mapping[int, Sequence[int]] = field(default_factory=dict)
    corrections: ByNode = field(default_factory=dict)  # what the engine last added to the linear model
    is_checked: bool = False  # the corrections are those of the design in hand
    margin: float = 0.0  # of each limit, kept free
    straining: int | None = None  # the mean over all nodes is held to this limit, made so strict that none can meet it


def rules_of(settings: Settings) -> list[tuple[Rule, bool]]:
    """Each limit as the user's target has it, and whether it is a ceiling."""
    ceilings = [(replace(rule, bound=rule.target(settings["safety_margin"])), True) for rule in settings["ceilings"]]
    return [*ceilings, *((rule, False) for rule in settings["floors"])]


def safety_margins(settings: Settings) -> list[float]:
    """By limit, in its own unit."""
    ceilings = [rule.bound - rule.target(settings["safety_margin"]) for rule in settings["ceilings"]]
    return [*ceilings, *(0.0 for _ in settings["floors"])]


def row(analysis: NetworkAnalysis, nodes: Sequence[int] | np.ndarray, weights: np.ndarray) -> Settings:
    """The linear model's numbers for a weighted sum of nodes."""
    responses = analysis.responses
    planned = responses.planned
    tables = {
        "reach": responses.reach,
        "share": planned.share,
        "formed": planned.formed,
        "chlorine": planned.chlorine.slopes,
    }
    numbers = {key: tuple((table[:, nodes] @ weights).tolist()) for key, table in tables.items()}
    return numbers | {"boosted": float(planned.chlorine.offset[nodes] @ weights)}


def _rows(
    analysis: NetworkAnalysis, working_set: WorkingSet, place: int, rule: Rule, is_max: bool, safety_margin: float
) -> tuple[Settings, ...]:
    rows = []
    sign = 1 if is_max else -1
    one = np.ones(1)
    if working_set.straining == place:
        weights = np.full(len(analysis.judged), _OUT_OF_REACH**sign / len(analysis.judged))
        rows.append(row(analysis, analysis.judged, weights) | {"offset": 0.0 if is_max else 1e-5 * rule.bound})
    for point in working_set.watched.get(place, ()):
        correction = rule.measure({name: levels[point] for name, levels in working_set.corrections.items()})
        offset = float(correction + sign * working_set.margin * rule.bound)
        if point % len(analysis.simulation.ids) in working_set.eased.get(place, ()):
            offset -= safety_margin
        rows.append(row(analysis, [point], one) | {"offset": offset})
    idle = row(analysis, [0], 0 * one) | {"offset": rule.bound / 2.0**sign}
    return (*rows, *[idle] * (working_set.rows - len(rows)))


def numbers(analysis: NetworkAnalysis, working_set: WorkingSet, settings: Settings, solutes: Sequence[str]) -> Settings:
    """All that the model takes from the analysis and the working set."""
    responses = analysis.responses
    everywhere = np.arange(len(analysis.demand_shares))
    in_tanks = {}
    for name, node, hold in zip(responses.tanks, responses.tank_nodes, responses.hold.tolist(), strict=True):
        others = zip(responses.tanks, responses.reach[:, node].tolist(), strict=True)
        fed_by = {other: share for other, share in others if other != name and share > 1e-4}
        tank = analysis.tank(name)
        in_tanks[name] = row(analysis, [node], np.ones(1)) | {"reach": fed_by, "hold": hold}
        in_tanks[name] |= {"volume": tank.volume, "flow": tank.inflow}
    corrections = dict.fromkeys(solutes, 0.0)
    if working_set.corrections:
        for name in solutes:
            corrections[name] = float(analysis.demand_shares @ working_set.corrections[name][everywhere])
    limits = zip(rules_of(settings), safety_margins(settings), strict=True)
    return {
        "in_tanks": in_tanks,
        "at_taps": row(analysis, everywhere, analysis.demand_shares) | {"corrections": corrections},
        "rows": tuple(
            _rows(analysis, working_set, place, *rule, margin) for place, (rule, margin) in enumerate(limits)
        ),
    }
