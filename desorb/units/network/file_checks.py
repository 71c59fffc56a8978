"""What a reader must know of a network's file and its hydraulics."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, as_caveat
from desorb.networks.inp import InpFile
from desorb.networks.jobs import DAY, WEEK, TankUse
from desorb.networks.private_copy import MOST_WORDS, overruled_pressure_unit
from desorb.networks.simulation import Simulation
from desorb.units.network.analysis import STALE

UNKNOWN_CODE_PAGE = Code(
    "unknown_code_page",
    "warning",
    "names in it are in an unknown code page, and may be misspelt here. Give its `encoding`, like cp1251.",
)
ENGINE_WARNS = Code(
    "engine_warns",
    "warning",
    "EPANET warns that {what}, first after {time}.",
    clause="has hydraulics that EPANET warns of",
)
NEGATIVE_PRESSURE = Code(
    "negative_pressure",
    "caveat",
    "the pressure is negative at {nodes:few}. They are served as if it were not; check the model.",
    clause="has negative pressures",
)
DEMAND_UNSERVED = Code(
    "demand_unserved",
    "caveat",
    "too little pressure holds back the demand at {nodes:few}, which ages the water. Check the model.",
    clause="has taps that it cannot serve",
)
TANK_SPILLS = Code(
    "tank_spills",
    "caveat",
    "in {tanks:few}, what flows in and out does not match the level, which freshens the water. Give each a control "
    "that keeps it from filling or emptying.",
    clause="loses or gains water in a tank",
)
CONTROLS_REPEATED = Code(
    "controls_repeated",
    "warning",
    "the file's timed controls end within {days} d, and are repeated from then on.",
    clause="repeats controls that the file runs only once",
)
CONTROLS_PARTLY_RUN = Code(
    "controls_partly_run",
    "caveat",
    "the file's timed controls cover {days} d, and only those of days {first} to {last} are judged. Give other `days`, "
    "or a model of your worst week.",
    clause="is judged on one week of its controls",
)
PATTERN_PARTLY_RUN = Code(
    "pattern_partly_run",
    "caveat",
    "the file's patterns cover {days} d, and only days {first} to {last} are judged[, which have {which} demand]. "
    "Other "
    "weeks may use other mains and taps. Give a model of each season's week.",
    clause="is judged on one week of its patterns",
)
LINKS_SET_BACK = Code(
    "links_set_back",
    "caveat",
    "a timed control changes {links:few}, and none changes it back. Every {days} d it starts again as it first did. If "
    "that is right, say so with a control `AT TIME 0`; if not, give its lasting state under [STATUS].",
    clause="undoes a control that the file never undoes",
)
LINES_NOT_READ = Code(
    "lines_not_read",
    "caveat",
    "some or all of line{count:s} {lines:few} of its file is not used, starting with '{text}'. Remove what does not "
    "matter, and mend the rest.",
    clause="has lines in its file that are not used",
)
LONG_LINES_READ = Code(
    "long_lines_read",
    "warning",
    "the patterns on line{count:s} {lines:few} of its file are read whole. EPANET itself reads only {most} values of a "
    "line, and so gives other results.",
)
PRESSURE_UNIT_OVERRULED = Code(
    "pressure_unit_overruled",
    "caveat",
    "line {line} of its file gives a unit of pressure that EPANET 2.2 does not use with its flow units, and is ignored "
    "as it is there. Check the valves' settings, and remove the line.",
    clause="has pressures in a doubtful unit",
)
NO_DEMAND = Code(
    "no_demand",
    "caveat",
    "no one draws water in the last week, so it stands still, and every junction is judged. Give the model its "
    "demands.",
    clause="has no demand",
)

WATER_UNACCOUNTED = Code(
    "water_unaccounted",
    "caveat",
    "the flows do not add up at {nodes:few}, as when a fixed inflow meets a full tank or a tap is cut off. The file "
    "is drawn for {planned}, and is run for {days} d. Give its sources and tanks controls that hold for that long.",
    clause="loses or gains water at a junction",
)
RULES_ACT_ONCE = Code(
    "rules_act_once",
    "caveat",
    "rules on SYSTEM TIME are not repeated. Use CLOCKTIME for what recurs.",
    clause="has rules that act only once",
)
STALE_TANKS = Code(
    "stale_tanks",
    "warning",
    "these tanks take over {days} d to turn over, or never do: {tanks:few}. Check their controls.",
)
TANKS_DRAIN = Code(
    "tanks_drain",
    "caveat",
    "these tanks are still draining in the last week: {tanks:few}. Check the sources and pumps.",
    clause="does not refill its tanks",
)

TANKS_FILL = Code(
    "tanks_fill",
    "caveat",
    "these tanks are still filling in the last week, so their water will be older: {tanks:few}. Start them at their "
    "usual level, or give more `days`.",
    clause="has tanks that are still filling",
)
_ENGINE_WARNINGS = {
    1: "the flows do not balance",
    2: "the flows balance only with pumps and valves held as they are",
    3: "nodes with demand are cut off from every source",
    4: "a pump cannot give the flow or head asked of it",
    5: "a valve cannot give the flow asked of it",
}
_QUOTED = 60  # letters
_GRAVE = (1, 3)
_SOME = 0.05  # of a flow; assumed


def _spills(tank: TankUse) -> bool:
    """The engine drops what enters a full tank. The level is read a step before the end, so small gaps are normal."""
    return abs(tank.lost) > 2 * _SOME * max(tank.inflow, 4 * tank.volume / WEEK)


def _of_the_text(file: InpFile) -> Iterator[Diagnostic]:
    if file.is_code_page_guessed:
        yield UNKNOWN_CODE_PAGE()
    if unread := file.unread:
        text = file.in_own_words(unread[0].text)[:_QUOTED]
        yield LINES_NOT_READ(lines=[str(line.number) for line in unread], count=len(unread), text=text)
    if long := [str(line.number) for line in file.sections["PATTERNS"] if len(line.words) > MOST_WORDS]:
        yield LONG_LINES_READ(lines=long, count=len(long), most=MOST_WORDS - 1)
    if line := overruled_pressure_unit(file):
        yield PRESSURE_UNIT_OVERRULED(line=str(line.number))
    if any(line.starts(r"\S+ SYSTEM\S* TIME") for line in file.sections["RULES"]):
        yield RULES_ACT_ONCE()


def _days_judged(end: int, cycle: int) -> dict[str, Any]:
    """Counted from 1, in a schedule that repeats."""
    first = (end - WEEK) % cycle // DAY + 1
    return {"days": math.ceil(cycle / DAY), "first": first, "last": math.ceil(end / DAY)}


def _of_the_schedule(found: Simulation) -> Iterator[Diagnostic]:
    schedule = found.flows.schedule
    duration = found.days * DAY
    period = schedule.control_period
    if 0 < period < duration:
        yield as_caveat(CONTROLS_REPEATED(days=period // DAY), schedule.planned > period + DAY)
        if links := list(map(found.file.in_own_words, schedule.restarted)):
            yield LINKS_SET_BACK(links=links, days=period // DAY)
    if period > WEEK:
        yield CONTROLS_PARTLY_RUN(**_days_judged((duration - 1) % period + 1, period))
    if stretch := schedule.stretch:
        which = "the least" if period <= DAY else None
        yield PATTERN_PARTLY_RUN(**_days_judged(stretch.end, stretch.cycle), which=which)


def _of_the_hydraulics(found: Simulation) -> Iterator[Diagnostic]:
    flows = found.flows
    for number in sorted(flows.warnings.keys() & _ENGINE_WARNINGS):
        finding = ENGINE_WARNS(what=_ENGINE_WARNINGS[number], time_s=float(flows.warnings[number]))
        yield as_caveat(finding, number in _GRAVE)
    is_low = (flows.least_pressure < -1e-3) & (flows.consumption > 0)
    if is_low.any():
        yield NEGATIVE_PRESSURE(nodes=[found.ids[node] for node in np.flatnonzero(is_low)])
    is_short = flows.unserved > _SOME * (flows.demand + flows.unserved)
    if is_short.any():
        yield DEMAND_UNSERVED(nodes=[found.ids[node] for node in np.flatnonzero(is_short)])
    if not flows.consumption.any():
        yield NO_DEMAND()
    elif flows.unbalanced.sum() > _SOME * flows.consumption.sum():
        nodes = [found.ids[node] for node in np.flatnonzero(flows.unbalanced > _SOME * flows.unbalanced.max())]
        yield WATER_UNACCOUNTED(nodes=nodes, planned_s=float(flows.schedule.planned), days=found.days)


def _of_the_storage(found: Simulation) -> Iterator[Diagnostic]:
    if spilling := [name for name, tank in found.tanks.items() if _spills(tank)]:
        yield TANK_SPILLS(tanks=spilling)
    if stale := [name for name, tank in found.tanks.items() if tank.inflow * STALE < tank.volume]:
        yield STALE_TANKS(days=STALE // DAY, tanks=stale)
    if draining := [name for name, tank in found.tanks.items() if tank.drift < 0]:
        yield TANKS_DRAIN(tanks=draining)
    if filling := [name for name, tank in found.tanks.items() if tank.drift > 0]:
        yield TANKS_FILL(tanks=filling)


def diagnose(found: Simulation) -> Iterator[Diagnostic]:
    yield from _of_the_text(found.file)
    yield from _of_the_schedule(found)
    yield from _of_the_hydraulics(found)
    yield from _of_the_storage(found)
