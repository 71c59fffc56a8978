"""The kinetics of formation and of chlorine, as the case gives them or fitted to its samples."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from desorb.blocks.context import Context
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.networks.inp import InpFile
from desorb.networks.jobs import DAY
from desorb.networks.simulation import Simulation
from desorb.properties.compounds import THMS
from desorb.units.network import decay, decay_fit, kinetics
from desorb.units.network.residual import Residual
from desorb.units.network.responses import CHLORINE, Responses
from desorb.units.network.runs import among, responses_of
from desorb.units.network.span import first_run


def _sampled(found: Simulation, samples: Mapping[str, float], *place: str) -> tuple[dict[int, float], list[float]]:
    """The samples by node, and apart from them those of the sources."""
    nodes = {
        found.places[among(name, found.places, "node", found.file, (*place, name))]: level
        for name, level in samples.items()
    }
    entering = [nodes.pop(node) for node in found.supply_nodes if node in nodes]
    for idle in found.flows.reservoirs:
        nodes.pop(idle, None)
    return nodes, entering


def _compared(found: Simulation, measured: Mapping[int, float], fitted: Iterable[float]) -> list[Settings]:
    return [
        {"node": found.ids[node], "measured_ug_per_L": level, "fitted_ug_per_L": float(modelled)}
        for (node, level), modelled in zip(measured.items(), fitted, strict=True)
    ]


def _fit(file: InpFile, settings: Settings, asked: Settings) -> Settings:
    unaerated = responses_of(file, settings | {"tanks": {}}, asked["rate"] or 1 / DAY)
    found = unaerated.simulation
    nodes, entering = _sampled(found, asked["samples"], "samples")
    start = asked["at_source"]
    if start is None and entering:
        start = sum(entering) / len(entering)
    elif start is None and settings["upstream"].value.has_formed_thms:
        problem = "needs the TTHM that entered the network, since the plant forms some."
        raise CaseError(f"{problem} Add `at_source`, or a sample of a source.", ("samples",))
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


def formation_of(file: InpFile, settings: Settings, context: Context) -> Settings:
    if not settings["formation"]:
        return dict(kinetics.NONE)
    try:
        upstream = settings["upstream"].value
        asked = kinetics.checked(
            settings["formation"], context, settings["raw_water"], settings["raw_inlets"], upstream.has_formed_thms
        )
        if asked["model"]:
            age = asked["prior_contact_time"]
            if age is None:
                age = kinetics.usual_age(upstream.contact_time)
            return asked | kinetics.like_epa(asked["water"], age)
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
    at_sources = {
        found.ids[node]: level for nodes, level in zip(unaerated.inlets, entering, strict=True) for node in nodes
    }
    return best, {"at_sources_ug_per_L": at_sources, "samples": samples, "fitted": decay_fit.unknown_rates(chosen)}


def chlorine_of(file: InpFile, settings: Settings, context: Context) -> tuple[decay.Decay | None, Settings | None]:
    """Its kinetics, and how they fit any samples."""
    if CHLORINE not in context.species.names:
        if settings["chlorine_samples"]:
            raise CaseError("the water has no chlorine. Add it to a feed's `solutes`.", ("chlorine_samples",))
        return None, None
    chosen = decay.chosen(first_run(file, settings), settings)
    if not settings["chlorine_samples"]:
        return chosen, None
    unaerated = responses_of(file, settings | {"tanks": {}}, 0.0, chosen)
    try:
        return _fit_chlorine(unaerated, settings, chosen)
    except CaseError as error:
        if error.file:
            raise
        raise error.under("chlorine_samples") from None
