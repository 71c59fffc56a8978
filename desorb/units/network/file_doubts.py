"""What a reader must know of a network's file and its hydraulics."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from desorb.core.errors import a_few
from desorb.networks.jobs import DAY, HOUR, WEEK, TankUse
from desorb.networks.simulation import Simulation
from desorb.units.network.analysis import STALE

_ENGINE_WARNINGS = {
    1: "the flows do not balance",
    2: "the flows balance only with pumps and valves held as they are",
    3: "nodes with demand are cut off from every source",
    4: "a pump cannot give the flow or head asked of it",
    5: "a valve cannot give the flow asked of it",
}
_GRAVE = (1, 3)
_SOME = 0.05  # of a flow; assumed


@dataclass(frozen=True)
class Doubt:
    warning: str
    caveat: str = ""


def _spills(tank: TankUse) -> bool:
    """The engine drops what enters a full tank. The level is read a step before the end, so small gaps are normal."""
    return abs(tank.lost) > 2 * _SOME * max(tank.inflow, 4 * tank.volume / WEEK)


def _is_storage(found: Simulation, source: int) -> bool:
    """EPANET takes a tank with no diameter for a reservoir."""
    is_refilled = found.flows.returned[source] > _SOME * found.flows.supply[source]
    return bool(is_refilled) or found.ids[source] in found.file.ids("TANKS")


def of_the_file(found: Simulation) -> Iterator[Doubt]:
    flows = found.flows
    file = found.file
    yield from map(Doubt, file.notes)
    for code in flows.warnings.keys() & _ENGINE_WARNINGS:
        warning = f"EPANET warns that {_ENGINE_WARNINGS[code]}, first after {flows.warnings[code] / HOUR:,.0f} h."
        yield Doubt(warning, "has hydraulics that EPANET warns of" if code in _GRAVE else "")
    if low := [found.ids[node] for node in np.flatnonzero((flows.least_pressure < -1e-3) & (flows.demand > 0))]:
        warning = f"the pressure is negative at {a_few(low)}. They are served as if it were not; check the model."
        yield Doubt(warning, "has negative pressures")
    if short := [found.ids[node] for node in np.flatnonzero(flows.unserved > _SOME * (flows.demand + flows.unserved))]:
        warning = f"too little pressure holds back the demand at {a_few(short)}, which ages the water. Check the model."
        yield Doubt(warning, "has taps that it cannot serve")
    if stores := [found.ids[node] for node in found.supply_nodes if _is_storage(found, node)]:
        warning = (
            f"the water from {a_few(stores)} counts as fresh from the plant, though it looks like storage. Draw each "
            "as a tank, with a diameter above zero."
        )
        yield Doubt(warning, "takes stored water for fresh")
    if spilling := [name for name, tank in found.tanks.items() if _spills(tank)]:
        warning = f"in {a_few(spilling)}, what flows in and out does not match the level, which freshens the water."
        yield Doubt(
            f"{warning} Give each a control that keeps it from filling or emptying.", "loses or gains water in a tank"
        )
    if flows.control_period:
        yield Doubt(
            f"the file's timed controls end within {flows.control_period // DAY} d, and are repeated from then on."
        )
    if any(re.search(r"(?i)\bSYSTEM +TIME\b", line) for line in file.entries("RULES")):
        yield Doubt(
            "rules on SYSTEM TIME are not repeated. Use CLOCKTIME for what recurs.", "has rules that act only once"
        )
    if "SOURCES" in file.sections:
        yield Doubt("the file's [SOURCES] are ignored. A chlorine booster among them would form more THMs.")
    if stale := [name for name, tank in found.tanks.items() if tank.inflow * STALE < tank.volume]:
        yield Doubt(
            f"these tanks take over {STALE // DAY} d to turn over, or never do: {a_few(stale)}. Check their controls."
        )
    if flows.supply.sum() < 0.9 * flows.demand.sum():
        yield Doubt(
            "the tanks are still draining in the last week. Check the sources and pumps.", "does not refill its tanks"
        )
