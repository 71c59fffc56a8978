"""What a reader must know before relying on the figures at a network's nodes."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from desorb.blocks.adjustable import TOLERANCE
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code, as_caveat
from desorb.networks.jobs import DAY, Levels
from desorb.properties.compounds import THMS
from desorb.properties.regulations import Rule
from desorb.units.network.responses import ByNode
from desorb.units.network.span import SLOW_CYCLES
from desorb.units.network.state import State
from desorb.units.network.working_set import rules_of

_UNSETTLED = "was simulated for too few days to settle"
OLD_WATER_UNSETTLED = Code(
    "old_water_unsettled",
    "caveat",
    "some taps still draw the water of the first day, and may rise by {most:2} of TTHM. Give more `days`, or flush "
    "them.",
    clause=_UNSETTLED,
)
TANKS_UNSETTLED = Code(
    "tanks_unsettled",
    "caveat",
    "the tanks still hold the water that they started with. Give more `days`, or leave it out.",
    clause=_UNSETTLED,
)
TANKS_CYCLE_SLOWLY = Code(
    "tanks_cycle_slowly",
    "caveat",
    "these tanks fill and drain so slowly that one week may not be typical: {tanks:few}. Give at least {days} "
    "`days`, or leave it out.",
    clause=_UNSETTLED,
)

AGE_CAPPED = Code(
    "age_capped",
    "warning",
    "the water at {nodes:few} may be far older than shown, as no age can exceed the {days} d simulated.",
)
UNLISTED_TAPS_MISS = Code(
    "unlisted_taps_miss",
    "caveat",
    "these taps are not judged, and miss a limit: {nodes:few}.",
    clause="misses a limit at taps that the case leaves out",
)
EMITTERS_MISS = Code(
    "emitters_miss",
    "caveat",
    "these nodes have an emitter and no demand, so they count as leaks, and they miss a limit: {nodes:few}. If people "
    "drink there, give each a demand; if not, name it in `except_nodes`.",
    clause="misses a limit at emitters, which count as leaks",
)
DIFFERS_BETWEEN_READINGS = Code(
    "differs_between_readings",
    "warning",
    "between the hourly readings, or while a tap is open, the mean differs[ by up to {most:2} of TTHM].",
    clause="may miss a limit between its hourly readings",
)
EXTREME_BETWEEN_READINGS = Code(
    "extreme_between_readings",
    "caveat",
    "a limit that holds at every hour may be broken between the hourly readings, as a slug of other water passes.",
    clause="may miss a limit between its hourly readings",
)

PATTERN_OUT_OF_STEP = Code(
    "pattern_out_of_step",
    "caveat",
    "a pattern or its controls repeat out of step with the week. Give at least {days} `days`, or leave it out.",
    clause=_UNSETTLED,
)

_WEEKS_DIFFER = (
    "from one week to the next, the mean differs[ by up to {most:2} of TTHM]. The network does not repeat itself, or "
    "needs more `days`."
)
DIFFERS_BETWEEN_WEEKS = Code(
    "differs_between_weeks", "warning", _WEEKS_DIFFER, clause="may miss a limit in other weeks"
)
WEEKS_UNSETTLED = Code("weeks_unsettled", "caveat", _WEEKS_DIFFER, clause=_UNSETTLED)
SAMPLE_ABOVE_FIT = Code(
    "sample_above_fit",
    "caveat",
    "{node} was sampled at {measured}, well above the fit.",
    clause="may miss the limit at {node}, going by its sample",
)
TANK_TAKEN_AS_MIXED = Code(
    "tank_taken_as_mixed",
    "warning",
    "the file has {tanks:few} as not well mixed. With an aerator, each is taken to be.",
)
FIXED_RATE_NOT_APPLIED = Code(
    "fixed_rate_not_applied",
    "warning",
    "`stripping_rate` is not applied to {solutes:few}, which strip far more slowly than THMs.",
)
NODES_LEFT_BEYOND_REACH = Code(
    "nodes_left_beyond_reach",
    "caveat",
    "the design leaves {count} node{count:s} that no aerator can bring within the limits. Flush them, [allow an "
    "aerator "
    "in {tanks:few}, ]or lower their water age.",
    clause="has {count} node{count:s} that no aerator can bring within the limits",
)
NODES_BARELY_REACHED = Code(
    "nodes_barely_reached",
    "warning",
    "these nodes are barely within reach of the {name} limit, and drive the cost: {nodes:few}. Flushing there, and "
    "naming them in `except_nodes`, may cost far less.",
)
NOT_CHECKED_WITH_ENGINE = Code(
    "not_checked_with_engine",
    "warning",
    "these figures are the linear model's. `desorb run` checks them with the engine.",
    clause="is near a limit, and was not checked with the engine",
)
# Both are assumed, as below what a laboratory can tell apart.
_NOTABLE = 1.0  # ug/L
_NEAR = 0.01  # of a limit
_UNCHECKED_NEAR = 0.02


def _could_miss(state: State, rules: Iterable[tuple[Rule, bool]], rises: ByNode, leeway: float) -> bool:
    """Whether a node that meets a limit would miss it with these rises, by more than the leeway."""
    judged = state.analysis.judged
    for rule, is_max in rules:
        values = state.measure(rule, is_max)
        meets = rule.excess(values, is_max) <= TOLERANCE
        would_miss = rule.excess(values + rule.measure(rises), is_max) > leeway
        if (meets & would_miss)[..., judged].any():
            return True
    return False


def _of_the_oldest_water(state: State) -> Iterator[Diagnostic]:
    analysis = state.analysis
    days = analysis.simulation.days
    potential = max(sum(water.potential.get(name, 0) for name in THMS) for water in state.waters)
    most = potential * float(analysis.unsettled[analysis.judged].max())
    if most > _NOTABLE:
        yield OLD_WATER_UNSETTLED(most_ug_per_L=most)
    if old := [analysis.simulation.ids[node] for node in analysis.judged if state.age[node] > days * DAY / 2]:
        yield AGE_CAPPED(nodes=old, days=days)


def _weighed(code: Code, state: State, settings: Settings, rises: ByNode) -> Iterator[Diagnostic]:
    """A difference counts if it is notable in TTHM, or if it could break a limit on anything else."""
    total = sum((rises[name] for name in THMS if name in rises), np.zeros(len(state.analysis.simulation.ids)))
    most = float(np.abs(total)[..., state.analysis.judged].max())
    rules = rules_of(settings)
    if most > _NOTABLE:
        yield as_caveat(code(most_ug_per_L=most), _could_miss(state, rules, rises, _NEAR))
    elif _could_miss(state, [each for each in rules if not each[0].covers(THMS)], rises, _NEAR):
        yield as_caveat(code())


def _beyond_the_readings(run: Levels) -> np.ndarray:
    return run.extremes - [run.hourly.min(axis=0), run.hourly.max(axis=0)]


def _of_the_extremes(state: State, settings: Settings) -> Iterator[Diagnostic]:
    if hourly := [each for each in rules_of(settings) if not each[0].averaged]:
        rises = state.analysis.responses.variation(state.waters, _beyond_the_readings)
        if _could_miss(state, hourly, rises, _NEAR):
            yield EXTREME_BETWEEN_READINGS()


def _of_the_means(state: State, settings: Settings) -> Iterator[Diagnostic]:
    """Judged with no aerator, and so a bound."""
    analysis = state.analysis
    variation = partial(analysis.responses.variation, state.waters)
    yield from _weighed(DIFFERS_BETWEEN_READINGS, state, settings, variation(lambda run: run.continuous - run.mean))
    slow = [name for name, tank in analysis.simulation.tanks.items() if tank.cycles_slowly and not tank.drift]
    if slow and analysis.simulation.days < SLOW_CYCLES:
        yield TANKS_CYCLE_SLOWLY(tanks=slow, days=SLOW_CYCLES)
    if analysis.simulation.flows.schedule.is_out_of_step and analysis.simulation.days < SLOW_CYCLES:
        yield PATTERN_OUT_OF_STEP(days=SLOW_CYCLES)
    if analysis.simulation.days < 14:
        if analysis.is_short:
            yield TANKS_UNSETTLED()
        return
    changes = variation(lambda run: run.earlier - run.mean)
    either_way = {name: np.vstack([each, -each]) for name, each in changes.items()}  # as a later week may
    yield from _weighed(WEEKS_UNSETTLED if analysis.is_short else DIFFERS_BETWEEN_WEEKS, state, settings, either_way)


def _of_the_samples(state: State, settings: Settings) -> Iterator[Diagnostic]:
    """Where the fit runs low, the model can pass a node that its own sample fails."""
    ceilings = [rule for rule, is_max in rules_of(settings) if is_max]
    bounds = [rule.bound for rule in ceilings if rule.unit and rule.weights.keys() == set(THMS)]
    if not bounds or not state.analysis.fit:
        return
    bound = min(bounds) * (1 + 1e-6)
    for sample in state.analysis.fit["samples"]:
        node = state.analysis.simulation.places[sample["node"]]
        level = sum(state.levels[name][node] for name in THMS)
        measured = sample["measured_ug_per_L"]
        corrected = level + measured - sample["fitted_ug_per_L"] - _NOTABLE
        if level <= bound < min(measured, corrected):
            yield SAMPLE_ABOVE_FIT(node=sample["node"], measured_ug_per_L=measured)


def _of_the_aerators(state: State, settings: Settings) -> Iterator[Diagnostic]:
    tanks = state.analysis.simulation.tanks
    if unmixed := [name for name in state.aerated if tanks[name].mixing != "mixed"]:
        yield TANK_TAKEN_AS_MIXED(tanks=unmixed)
    slow = [name for name in settings["volatile"] if name not in settings["at_fixed_rate"]]
    spared = [name for name in slow if state.levels[name].any()]
    if spared and any(settings["fixed_rates"].values()):
        yield FIXED_RATE_NOT_APPLIED(solutes=spared)
    if not state.working_set.is_checked and state.analysis.responses.tanks:
        errors = {name: _UNCHECKED_NEAR * each for name, each in state.levels.items()}
        yield as_caveat(NOT_CHECKED_WITH_ENGINE(), _could_miss(state, rules_of(settings), errors, 0))


def _of_the_reach(state: State, settings: Settings, report: UnitKeys) -> Iterator[Diagnostic]:
    simulation = state.analysis.simulation
    if beyond := {each["node"] for each in report["beyond_reach"]}:
        idle = [name for name in simulation.tanks if name not in state.analysis.responses.tanks]
        yield NODES_LEFT_BEYOND_REACH(count=len(beyond), tanks=idle or None)
    for place, nodes in state.working_set.barely_reached.items():
        rule, is_max = rules_of(settings)[place]
        excess = rule.excess(state.measure(rule, is_max), is_max)
        if binding := [simulation.ids[node] for node in nodes if abs(excess[node]) < _NEAR]:
            yield NODES_BARELY_REACHED(name=rule.label, nodes=binding)


def diagnose(state: State, settings: Settings, report: UnitKeys) -> Iterator[Diagnostic]:
    yield from _of_the_reach(state, settings, report)
    yield from _of_the_aerators(state, settings)
    yield from _of_the_samples(state, settings)
    yield from _of_the_means(state, settings)
    yield from _of_the_extremes(state, settings)
    yield from _of_the_oldest_water(state)
    if missed := state.analysis.missing(rules_of(settings), state.at_points, state.analysis.unlisted):
        yield UNLISTED_TAPS_MISS(nodes=missed)
    if missed := state.analysis.missing(rules_of(settings), state.at_points, state.analysis.emitters):
        yield EMITTERS_MISS(nodes=missed)
