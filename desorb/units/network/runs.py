"""A network's settings as the runs that it needs: their sources, span and step."""

from collections.abc import Iterable, Mapping

import numpy as np

from desorb.core.errors import CaseError, KeyPath, quoted, suggest
from desorb.core.fields import Settings
from desorb.networks.inp import InpFile, read_inp
from desorb.networks.simulation import Simulation, simulation
from desorb.units.network import decay
from desorb.units.network.residual import Residual
from desorb.units.network.responses import CHLORINE, Responses
from desorb.units.network.span import days_to_run, first_run, wearing_off

_SMALL = 500  # links
_STEPS = (300, 1800)  # s, for a small network and a large one


def among(name: str, known: Iterable[str], what: str, file: InpFile, place: KeyPath) -> str:
    if name not in known:
        raise CaseError(f"{file.name} has no {what} {quoted(name)}. {suggest(name, known)}", place)
    return name


def _inlets(found: Simulation, fed: Mapping[str, int] | None) -> tuple[tuple[int, ...], ...]:
    if not found.supply_nodes:
        problem = "no water enters it in the last week. A tank is no source; draw a clearwell as a reservoir."
        raise CaseError(problem, file=found.file.name)
    if not fed:
        return (tuple(found.supply_nodes),)
    sources = {*found.file.ids("RESERVOIRS"), *(found.ids[node] for node in found.supply_nodes)}
    for name in fed:
        among(name, sorted(sources), "source", found.file, ("from", name))
    if unfed := [found.ids[node] for node in found.supply_nodes if found.ids[node] not in fed]:
        raise CaseError(f"water also enters at {', '.join(unfed[:8])}. Name a unit for each source.", ("from",))
    inlets = range(max(fed.values()) + 1)
    return tuple(tuple(found.places[name] for name, its in fed.items() if its == inlet) for inlet in inlets)


def responses_of(file: InpFile, settings: Settings, rate: float, chlorine: decay.Decay | None = None) -> Responses:
    tanks = tuple(name for name, plan in settings["tanks"].items() if plan)
    slowest = min(filter(None, (rate, wearing_off(chlorine))), default=0.0)
    found = simulation(file, days_to_run(file, slowest, settings))
    step = found.step_within(settings["quality_step"] or _STEPS[len(found.flows.links) > _SMALL])
    residual = None
    if chlorine:
        residual = Residual(found, chlorine, tuple(water.get(CHLORINE, 0.0) for water in settings["raw_inlets"]))
    return Responses(found, step, _inlets(found, settings.get("fed")), rate, residual, tanks)


def peak_supplies(settings: Settings) -> list[np.ndarray]:
    """m3/s that each inlet's sources give in each hour of the busiest week."""
    found = first_run(read_inp(settings["file"], settings["encoding"]), settings)
    return [found.flows.busiest_supply(nodes) for nodes in _inlets(found, settings.get("fed"))]
