"""A network's settings checked against its file, and turned into engine runs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Context
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.networks.inp import read_inp
from desorb.networks.jobs import DAY, TankUse
from desorb.networks.simulation import Simulation
from desorb.properties.regulations import Rule
from desorb.units.network.calibration import chlorine_of, formation_of
from desorb.units.network.responses import ByNode, Responses, shares_of
from desorb.units.network.runs import among, responses_of
from desorb.units.network.settings import MOST_TANKS
from desorb.units.network.span import first_run, settling_time, unsettled, wearing_off

STALE = 30 * DAY  # a tank that takes longer than this to turn over is called stagnant; assumed
_MOST_HOURLY = 300_000  # this many take about 2 GB


@dataclass(frozen=True, eq=False)
class NetworkAnalysis:
    responses: Responses
    judged: np.ndarray  # the nodes at which the limits hold
    excepted: list[int]
    formation: Settings
    fit: Settings | None
    chlorine_fit: Settings | None
    are_sources_named: bool  # the case says what feeds each
    is_short: bool  # the tanks may not have forgotten their start
    unsettled: np.ndarray  # by node: the most of the potential that a longer run could add
    unsettled_chlorine: np.ndarray  # by node: the share of the entering chlorine that a longer run could take

    @property
    def simulation(self) -> Simulation:
        return self.responses.simulation

    @cached_property
    def demand_shares(self) -> np.ndarray:
        flows = self.simulation.flows
        shares = np.zeros(len(flows.ids))
        shares[flows.taps] = shares_of(flows.consumption[flows.taps])
        return shares

    @property
    def unlisted(self) -> np.ndarray:
        """The taps that the case leaves out."""
        return np.setdiff1d(self.simulation.flows.taps, self.judged)

    @property
    def emitters(self) -> np.ndarray:
        """The nodes that give water only through an emitter, and are not judged."""
        return np.setdiff1d(
            np.flatnonzero(self.simulation.flows.emitted > 1e-12),
            [*self.simulation.flows.taps, *self.judged, *self.excepted],
        )

    def at_worst(self, rule: Rule, is_max: bool, levels: ByNode) -> tuple[np.ndarray, np.ndarray]:
        """What a limit judges at each node, and its point: the mean if the rule takes one, or else the worst hour."""
        count = len(self.simulation.ids)
        values = (rule.measure(levels) + np.zeros(self.responses.points)).reshape(-1, count)
        if rule.averaged:
            moments = np.zeros(count, int)
        else:
            moments = values.argmax(axis=0) if is_max else values.argmin(axis=0)
        points = moments * count + np.arange(count)
        return values.ravel()[points], points

    def missing(self, rules: Iterable[tuple[Rule, bool]], levels: ByNode, nodes: np.ndarray) -> list[str]:
        """The names of those of the nodes that miss any limit."""
        misses = np.zeros(len(self.simulation.ids), bool)
        for rule, is_max in rules:
            misses |= rule.excess(self.at_worst(rule, is_max, levels)[0], is_max) > TOLERANCE
        return [self.simulation.ids[node] for node in nodes[misses[nodes]]]

    def tank(self, name: str) -> TankUse:
        """An aerator's ratios need a flow, so a stagnant tank is given a little."""
        tank = self.simulation.tanks[name]
        volume = max(tank.volume, 0.1)
        return replace(tank, volume=volume, inflow=max(tank.inflow, volume / STALE))


def _listed(found: Simulation, settings: Settings, key: str) -> list[int]:
    return [found.places[among(name, found.places, "node", found.file, (key,))] for name in settings[key] or ()]


def analyse(settings: Settings, context: Context, is_hourly: bool) -> NetworkAnalysis:
    if settings["other_tanks"]:
        raise CaseError("works only in a case file or mapping. Name each tank under `tanks`.", ("other_tanks",))
    file = read_inp(settings["file"], settings["encoding"])
    for name in settings["tanks"]:
        among(name, first_run(file, settings).tanks, "tank", file, ("tanks", name))
    if sum(map(bool, settings["tanks"].values())) > MOST_TANKS:
        raise CaseError(f"at most {MOST_TANKS} tanks may be aerated. Name fewer.", ("tanks",))
    formation = formation_of(file, settings, context)
    chlorine, chlorine_fit = chlorine_of(file, settings, context)
    responses = replace(responses_of(file, settings, formation["rate"], chlorine), is_hourly=is_hourly)
    found = responses.simulation
    if is_hourly and len(found.ids) * (len(responses.tanks) + len(responses.inlets)) > _MOST_HOURLY:
        problem = f"limits that hold at every hour allow {_MOST_HOURLY:,} nodes times aerated tanks and sources."
        raise CaseError(f"{problem} Name fewer tanks.", ("tanks",))
    excepted = _listed(found, settings, "except_nodes")
    judged = np.setdiff1d(_listed(found, settings, "nodes") or found.flows.taps, excepted)
    if not len(judged):
        raise CaseError("leaves no node to judge. Name fewer.", ("except_nodes",))
    responses.prepare()
    return NetworkAnalysis(
        responses,
        judged,
        excepted,
        formation,
        fit=formation.pop("fit", None),
        chlorine_fit=chlorine_fit,
        are_sources_named=bool(settings.get("fed")),
        is_short=found.days * DAY < settling_time(file, formation["rate"], settings),
        unsettled=unsettled(found, formation["rate"]),
        unsettled_chlorine=unsettled(found, wearing_off(chlorine)),
    )
