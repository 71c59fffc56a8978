"""A network's settings checked against its file, and turned into engine runs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Context
from desorb.core.errors import CaseError, KeyPath, quoted, suggest
from desorb.core.fields import Settings
from desorb.networks.inp import InpFile, read_inp
from desorb.networks.jobs import DAY, WEEK, TankUse, Transport
from desorb.networks.simulation import Simulation, simulation
from desorb.properties.compounds import THMS
from desorb.properties.regulations import Rule
from desorb.units.network import decay, decay_fit, kinetics
from desorb.units.network.residual import Residual
from desorb.units.network.responses import CHLORINE, ByNode, Responses, shares_of
from desorb.units.network.settings import MOST_TANKS

_SPANS = (28, 56, 112, 224)  # days
_FORGOTTEN = 0.005  # of the water with which the tanks started
STALE = 30 * DAY  # a tank that takes longer than this to turn over is called stagnant; assumed
_MOST_HOURLY = 300_000  # this many take about 2 GB
_HARDLY = 1e-12  # 1/s; a rate at which only turnover counts
_SMALL = 500  # links
_STEPS = (300, 1800)  # s, for a small network and a large one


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


def _among(name: str, known: Iterable[str], what: str, file: InpFile, place: KeyPath) -> str:
    if name not in known:
        raise CaseError(f"{file.name} has no {what} {quoted(name)}. {suggest(name, known)}", place)
    return name


def _settling_time(file: InpFile, rate: float, settings: Settings) -> float:
    """Long enough for every tank to forget its start. Turnover, formation and stripping all wear that away."""
    tanks = _first_run(file, settings).tanks
    turnover = {name: tank.inflow / max(tank.volume, 0.1) for name, tank in tanks.items()}
    rates = [rate + each for each in turnover.values() if rate]
    rates += [plan.rate + turnover[name] for name, plan in settings["tanks"].items() if plan and plan.rate]
    return WEEK - math.log(_FORGOTTEN) / min(rates, default=math.inf)


def _unsettled(found: Simulation, rate: float) -> np.ndarray:
    """What is left, at each node, of the precursor with which the network started. A slow dead end holds it long."""
    if not rate or rate * (found.days * DAY - WEEK) > -math.log(_FORGOTTEN):
        return np.zeros(len(found.ids))
    job = Transport(found.days, found.step_within(_STEPS[-1]), dict.fromkeys(found.supply_nodes, 0.0), 1.0, rate)
    return found.levels("Following the water", [job])[0].mean


def _first_run(file: InpFile, settings: Settings) -> Simulation:
    return simulation(file, round(settings["days"] or _SPANS[0]))


def _days(file: InpFile, rate: float, settings: Settings) -> int:
    if settings["days"]:
        return round(settings["days"])
    needed = _settling_time(file, rate, settings)
    for days in _SPANS[:-1]:
        if days * DAY < needed:
            continue
        found = simulation(file, days)
        if _unsettled(found, rate)[found.flows.taps].max(initial=0) <= _FORGOTTEN:
            return found.days
    return _SPANS[-1]


def _inlets(found: Simulation, fed: Mapping[str, int] | None) -> tuple[tuple[int, ...], ...]:
    if not found.supply_nodes:
        problem = "no water enters it in the last week. A tank is no source; draw a clearwell as a reservoir."
        raise CaseError(problem, file=found.file.name)
    if not fed:
        return (tuple(found.supply_nodes),)
    sources = {*found.file.ids("RESERVOIRS"), *(found.ids[node] for node in found.supply_nodes)}
    for name in fed:
        _among(name, sorted(sources), "source", found.file, ("from", name))
    if unfed := [found.ids[node] for node in found.supply_nodes if found.ids[node] not in fed]:
        raise CaseError(f"water also enters at {', '.join(unfed[:8])}. Name a unit for each source.", ("from",))
    inlets = range(max(fed.values()) + 1)
    return tuple(tuple(found.places[name] for name, its in fed.items() if its == inlet) for inlet in inlets)


def _wearing_off(chlorine: decay.Decay | None) -> float:
    """1/s at which the chlorine of the first day is sure to go; zero if it would stay in a real network too."""
    if not chlorine or not chlorine.is_changed:
        return 0.0
    return max(chlorine.slowest, _HARDLY)


def _responses(file: InpFile, settings: Settings, rate: float, chlorine: decay.Decay | None = None) -> Responses:
    tanks = tuple(name for name, plan in settings["tanks"].items() if plan)
    slowest = min(filter(None, (rate, _wearing_off(chlorine))), default=0.0)
    found = simulation(file, _days(file, slowest, settings))
    step = found.step_within(settings["quality_step"] or _STEPS[len(found.flows.links) > _SMALL])
    residual = None
    if chlorine:
        residual = Residual(found, chlorine, tuple(water.get(CHLORINE, 0.0) for water in settings["raw_inlets"]))
    return Responses(found, step, _inlets(found, settings.get("fed")), rate, residual, tanks)


def _sampled(found: Simulation, samples: Mapping[str, float], *place: str) -> tuple[dict[int, float], list[float]]:
    """The samples by node, and apart from them those of the sources."""
    nodes = {
        found.places[_among(name, found.places, "node", found.file, (*place, name))]: level
        for name, level in samples.items()
    }
    entering = [nodes.pop(node) for node in found.supply_nodes if node in nodes]
    return nodes, entering


def _compared(found: Simulation, measured: Mapping[int, float], fitted: Iterable[float]) -> list[Settings]:
    return [
        {"node": found.ids[node], "measured_ug_per_L": level, "fitted_ug_per_L": float(modelled)}
        for (node, level), modelled in zip(measured.items(), fitted, strict=True)
    ]


def _fit(file: InpFile, settings: Settings, asked: Settings) -> Settings:
    unaerated = _responses(file, settings | {"tanks": {}}, asked["rate"] or 1 / DAY)
    found = unaerated.simulation
    nodes, entering = _sampled(found, asked["samples"], "samples")
    start = asked["at_source"]
    if start is None and entering:
        start = sum(entering) / len(entering)
    elif start is None:
        start = sum(settings["raw_water"][name] for name in THMS)
    blended = replace(unaerated, inlets=(tuple(found.supply_nodes),))
    best = kinetics.fitted(
        asked, np.array(list(nodes.values())) - start, lambda rates: blended.formed_at(rates)[:, list(nodes)]
    )
    samples = _compared(found, nodes, np.add(list(nodes.values()), best.pop("misfits")))
    return best | {
        "fit": {"at_source_ug_per_L": start, "samples": samples, "fitted": [key for key in best if asked[key] is None]}
    }


def _formation(file: InpFile, settings: Settings, context: Context) -> Settings:
    if not settings["formation"]:
        return dict(kinetics.NONE)
    try:
        asked = kinetics.checked(settings["formation"], context, settings["raw_water"], settings["raw_inlets"])
        if asked["model"]:
            rate, scales = kinetics.like_epa(asked["water"], asked["prior_contact_time"])
            return asked | {"rate": rate, "scales": scales}
        return asked | (_fit(file, settings, asked) if asked["samples"] else {})
    except CaseError as error:
        if error.file or error.path[:1] == ("from",):
            raise
        raise error.under("formation") from None


def _entering_chlorine(unaerated: Responses, settings: Settings) -> list[float]:
    """ug/L at each inlet when the samples were taken: that of its own sources' samples, or else of its feeds."""
    ids = unaerated.simulation.ids
    levels = []
    for nodes, water in zip(unaerated.inlets, settings["raw_inlets"], strict=True):
        sampled = [
            settings["chlorine_samples"][ids[node]] for node in nodes if ids[node] in settings["chlorine_samples"]
        ]
        levels.append(float(np.mean(sampled or [water[CHLORINE]])))
    if not any(levels):
        raise CaseError("needs the chlorine that entered the network. Add a sample of a source.")
    return levels


def _fit_chlorine(unaerated: Responses, settings: Settings, chosen: decay.Decay) -> tuple[decay.Decay, Settings]:
    found = unaerated.simulation
    nodes, _ = _sampled(found, settings["chlorine_samples"])
    entering = _entering_chlorine(unaerated, settings)

    def modelled(tried: list[decay.Decay]) -> np.ndarray:
        jobs = [unaerated.chlorine_job(Residual(found, each, ()), entering, ()) for each in tried]
        return np.array([run.mean[list(nodes)] for run in found.levels("Fitting the chlorine", jobs)])

    best = decay_fit.fitted(chosen, np.array(list(nodes.values())), modelled)
    samples = _compared(found, nodes, modelled([best])[0])
    return best, {"at_sources_ug_per_L": entering, "samples": samples, "fitted": decay_fit.unknown_rates(chosen)}


def _chlorine(file: InpFile, settings: Settings, context: Context) -> tuple[decay.Decay | None, Settings | None]:
    """Its kinetics, and how they fit any samples."""
    if CHLORINE not in context.species.names:
        if settings["chlorine_samples"]:
            raise CaseError("the water has no chlorine. Add it to a feed's `solutes`.", ("chlorine_samples",))
        return None, None
    chosen = decay.chosen(_first_run(file, settings), settings)
    if not settings["chlorine_samples"]:
        return chosen, None
    unaerated = _responses(file, settings | {"tanks": {}}, 0.0, chosen)
    try:
        return _fit_chlorine(unaerated, settings, chosen)
    except CaseError as error:
        if error.file:
            raise
        raise error.under("chlorine_samples") from None


def _listed(found: Simulation, settings: Settings, key: str) -> list[int]:
    return [found.places[_among(name, found.places, "node", found.file, (key,))] for name in settings[key] or ()]


def peak_supplies(settings: Settings) -> list[np.ndarray]:
    """m3/s that each inlet's sources give in each hour of the busiest week."""
    found = _first_run(read_inp(settings["file"], settings["encoding"]), settings)
    return [found.flows.busiest_supply(nodes) for nodes in _inlets(found, settings.get("fed"))]


def analyse(settings: Settings, context: Context, is_hourly: bool) -> NetworkAnalysis:
    if settings["other_tanks"]:
        raise CaseError("works only in a case file or mapping. Name each tank under `tanks`.", ("other_tanks",))
    file = read_inp(settings["file"], settings["encoding"])
    for name in settings["tanks"]:
        _among(name, _first_run(file, settings).tanks, "tank", file, ("tanks", name))
    if sum(map(bool, settings["tanks"].values())) > MOST_TANKS:
        raise CaseError(f"at most {MOST_TANKS} tanks may be aerated. Name fewer.", ("tanks",))
    formation = _formation(file, settings, context)
    chlorine, chlorine_fit = _chlorine(file, settings, context)
    responses = replace(_responses(file, settings, formation["rate"], chlorine), is_hourly=is_hourly)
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
        is_short=found.days * DAY < _settling_time(file, formation["rate"], settings),
        unsettled=_unsettled(found, formation["rate"]),
        unsettled_chlorine=_unsettled(found, _wearing_off(chlorine)),
    )
