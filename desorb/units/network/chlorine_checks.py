"""What a reader must know of the chlorine in a network, and of where its kinetics come from."""

from collections.abc import Iterator

import numpy as np

from desorb.blocks.context import Assumed
from desorb.core.errors import a_few
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission, as_caveat, quantity
from desorb.networks.jobs import DAY
from desorb.properties import regulations
from desorb.properties.compounds import HAA5, THMS
from desorb.units.network.analysis import NetworkAnalysis
from desorb.units.network.decay import Decay, FileQuality
from desorb.units.network.responses import CHLORINE
from desorb.units.network.state import State

CHLORINE_RUNS_OUT = Code(
    "chlorine_runs_out",
    "warning",
    "the chlorine runs out at {nodes:few}, where its mean is under {level}. The water there is unprotected, and its "
    "THMs are overstated, since the model goes on forming them. Raise the dose, add a booster or lower the water's "
    "age.",
    clause="runs out of chlorine at {count} node{count:s}",
)
NO_WALL_DECAY = Code(
    "no_wall_decay",
    "warning",
    "no chlorine is lost at the pipes' walls, which in iron mains can take most of it. [At a usual {wall}, it would "
    "miss "
    "its minimum at {nodes:few}. ]Give `wall_decay`, which may be 0, or `chlorine_samples`.",
    clause="loses no chlorine at its pipes' walls",
)
CHLORINE_NEVER_DECAYS = Code(
    "chlorine_never_decays",
    "warning",
    "the file gives chlorine no decay in {share:.0%} of the water that the network holds. Give `chlorine_decay`.",
    clause="has water in which chlorine never decays",
)

BULK_RATE_ASSUMED = Omission(
    "bulk_rate_assumed",
    "warning",
    "its chlorine decays at an assumed rate. Neither EPA's equation nor `decay_factor` reaches a network. Give "
    "`chlorine_decay` or `chlorine_samples`.",
    clause="loses chlorine at an assumed rate",
)
RATES_OF_ANOTHER_SUBSTANCE = Code(
    "rates_of_another_substance",
    "warning",
    "the file's [REACTIONS] are not used, as they do not look like the decay of chlorine: its `Quality` is "
    "{substance}.",
)
SOURCES_IGNORED = Omission(
    "sources_ignored",
    "warning",
    "the file's [SOURCES] at {nodes:few} are not used, as its `Quality` is {substance}. If they are chlorine boosters, "
    "set that to Chlorine.",
    clause="has [SOURCES] that are ignored",
)
BOOSTERS_ASSUMED = Code(
    "boosters_assumed",
    "warning",
    "the file's [SOURCES] at {nodes:few} are taken to add chlorine, though its `Quality` is {substance}. Set that to "
    "what they add.",
    clause="takes its [SOURCES] for chlorine boosters",
)
BOOSTERS_FORM_THMS = Omission(
    "boosters_form_thms",
    "warning",
    "the chlorine that is added at {nodes:few} may form more THMs than `formation` gives. Fit that to `samples`.",
    clause="has boosters, whose THMs are not counted",
)
CHLORINE_UNSETTLED = Code(
    "chlorine_unsettled",
    "warning",
    "some taps still draw the water of the first day, and may lose {most:2} of chlorine. Give more `days`.",
    clause="was simulated for too few days to settle",
)
CHLORINE_MISSES_SAMPLES = Code(
    "chlorine_misses_samples",
    "warning",
    "the chlorine differs from its samples by {mean:2} on average, and by {worst:2} at {node}.",
    clause="fits its chlorine samples poorly",
)
CHLORINE_SAMPLE_UNDER = Code(
    "chlorine_sample_under",
    "caveat",
    "the chlorine at {nodes:few} was sampled under its minimum, and well below the model.",
    clause="may miss its least chlorine at {nodes:few}, going by the samples",
)
CHLORINE_FIT_UNTESTED = Code(
    "chlorine_fit_untested",
    "warning",
    "there are no more chlorine samples than fitted rates, so nothing tests the fit.",
)
_GONE = 50.0  # ug/L; assumed, as about the least that a field kit reads
_NOTABLE = 20.0  # ug/L; assumed
_POOR_FIT = 150.0  # ug/L, on average; assumed, as twice the error that was found in the field
_USUAL_WALL = 0.3 / DAY  # m/s; the middle of the 0.15 to 0.45 m/d of Rossman, Clark & Grayman 1994
_SOME = 0.05  # of the water; assumed


def _in_milligrams(level: float) -> object:
    return quantity(level, "ug/L", "bulk concentration")


def _of_the_file(analysis: NetworkAnalysis, has_minimum: bool) -> Iterator[Diagnostic]:
    quality = FileQuality.of(analysis.simulation)
    boosted = [analysis.simulation.ids[each.node] for each in quality.boosters]
    formed = [*THMS, HAA5]
    if not quality.is_chlorine:
        if boosted:
            yield SOURCES_IGNORED(
                nodes=boosted, substance=quality.substance, properties=formed if quality.is_unnamed else []
            )
        if quality.has_rates and analysis.responses.chlorine:
            yield RATES_OF_ANOTHER_SUBSTANCE(substance=quality.substance)
        return
    if boosted and quality.is_unnamed and analysis.responses.chlorine:
        yield as_caveat(BOOSTERS_ASSUMED(nodes=boosted, substance=quality.substance), has_minimum)
    if boosted and not analysis.fit:
        yield BOOSTERS_FORM_THMS(nodes=boosted, properties=formed)


def _share_with_no_decay(analysis: NetworkAnalysis, decay: Decay) -> float:
    flows = analysis.simulation.flows
    reactions = decay.reactions
    volumes = np.append(flows.pipe_volumes, [tank.volume for tank in flows.tanks])
    rates = np.append(np.add(reactions.bulk, reactions.wall), reactions.tank)
    return float(volumes[rates == 0].sum() / volumes.sum()) if volumes.any() else 0.0


def _with_no_wall_decay(state: State, decay: Decay, least: float) -> Diagnostic:
    """A pass is in doubt only if a usual wall rate would undo it."""
    analysis = state.analysis
    floor = [(regulations.on_solute(CHLORINE, least), False)]
    usual = analysis.responses.chlorine_under(decay.with_wall(_USUAL_WALL, "default"), state.waters)
    missed = analysis.missing(floor, state.at_points, analysis.judged)
    at_risk = [node for node in analysis.missing(floor, {CHLORINE: usual}, analysis.judged) if node not in missed]
    return as_caveat(NO_WALL_DECAY(wall_m_per_s=_USUAL_WALL, nodes=at_risk or None), bool(at_risk))


def _of_the_rates(state: State, decay: Decay, least: float) -> Iterator[Diagnostic]:
    analysis = state.analysis
    has_minimum = bool(least)
    if has_minimum and decay.wall_from in ("default", "file") and not any(decay.reactions.wall):
        yield _with_no_wall_decay(state, decay, least)
    if decay.bulk_from == "file" and (share := _share_with_no_decay(analysis, decay)) > _SOME:
        yield as_caveat(CHLORINE_NEVER_DECAYS(share=share), has_minimum)
    entering = max(water.solutes[CHLORINE] for water in state.waters)
    if (most := entering * float(analysis.unsettled_chlorine[analysis.judged].max())) > _NOTABLE:
        yield as_caveat(CHLORINE_UNSETTLED(most=_in_milligrams(most)), has_minimum)


def _of_the_samples(state: State, fit: Settings, least: float) -> Iterator[Diagnostic]:
    misfits = {each["node"]: each["fitted_ug_per_L"] - each["measured_ug_per_L"] for each in fit["samples"]}
    worst = max(misfits, key=lambda node: abs(misfits[node]))
    mean = float(np.mean(np.abs(list(misfits.values()))))
    if abs(misfits[worst]) > _NOTABLE:
        finding = CHLORINE_MISSES_SAMPLES(
            mean=_in_milligrams(mean), worst=_in_milligrams(abs(misfits[worst])), node=worst
        )
        yield as_caveat(finding, bool(least) and mean > _POOR_FIT)
    if len(misfits) == len(fit["fitted"]):
        yield CHLORINE_FIT_UNTESTED()
    levels = {node: state.levels[CHLORINE][state.analysis.simulation.places[node]] for node in misfits}
    if under := [node for node, level in levels.items() if level - misfits[node] < least <= level]:
        yield CHLORINE_SAMPLE_UNDER(nodes=under)


def _where_it_runs_out(state: State, least: float) -> Iterator[Diagnostic]:
    levels = state.levels[CHLORINE]
    if not levels.any():  # the water is not chlorinated
        return
    judged = state.analysis.judged
    if names := [state.analysis.simulation.ids[node] for node in judged[levels[judged] < _GONE]]:
        finding = CHLORINE_RUNS_OUT(nodes=names, count=len(names), level=_in_milligrams(_GONE))
        yield as_caveat(finding, least < _GONE)  # with a higher minimum, the miss says it


def diagnose(state: State, settings: Settings) -> Iterator[Diagnostic]:
    analysis = state.analysis
    least = max((rule.bound for rule in settings["floors"] if rule.name == CHLORINE), default=0.0)
    yield from _of_the_file(analysis, bool(least))
    if not analysis.responses.chlorine:
        return
    yield from _of_the_rates(state, analysis.responses.chlorine.decay, least)
    is_assumed = analysis.responses.chlorine.decay.bulk_from == "default" and not analysis.chlorine_fit
    if is_assumed and settings["is_chlorinated"]:
        yield BULK_RATE_ASSUMED(properties=(CHLORINE,))
    yield from _where_it_runs_out(state, least)
    if analysis.chlorine_fit:
        yield from _of_the_samples(state, analysis.chlorine_fit, least)


def assumptions(analysis: NetworkAnalysis) -> Iterator[Assumed]:
    if not analysis.responses.chlorine:
        return
    decay = analysis.responses.chlorine.decay
    for key, origin in (("chlorine_decay", decay.bulk_from), ("wall_decay", decay.wall_from)):
        if origin == "file":
            yield key, "by pipe and tank", "the file's [REACTIONS]; the result gives the pipes' mean"
        elif origin == "samples":
            yield key, "fitted", "least squares on `chlorine_samples`"
    if boosted := [analysis.simulation.ids[each.node] for each in decay.reactions.boosters]:
        yield "boosters", a_few(boosted), "the file's [SOURCES]; the feeds replace any where water enters"
