"""One substance carried through the saved hydraulics by the engine."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks.carrier import SCALE
from desorb.networks.jobs import CARRIER, DAY, FOOT, HOUR, HYDRAULICS, WEEK, Booster, Levels, Reactions, Transport
from desorb.networks.project import Project, opened

_AGE_TOLERANCE = 0.1  # hours


def _for_euler(rate: float, step: int) -> float:
    """The engine takes Euler's steps. At this rate they give the exponential exactly. Both are by the day."""
    return math.expm1(rate * step / DAY) / step * DAY


def _set_reactions(project: Project, reactions: Reactions, step: int) -> None:
    def as_stepped(rate: float, order: float) -> float:
        return _for_euler(rate, step) if order == 1 else rate

    project("setoption", EN.EN_BULKORDER, reactions.bulk_order)
    project("setoption", EN.EN_WALLORDER, reactions.wall_order)
    project("setoption", EN.EN_TANKORDER, reactions.tank_order)
    project("setoption", EN.EN_CONCENLIMIT, reactions.limit)
    to_feet = 1 / FOOT if reactions.wall_order else FOOT**2
    for pipe, (bulk, wall) in enumerate(zip(reactions.bulk, reactions.wall, strict=True), 1):
        project("setlinkvalue", pipe, EN.EN_KBULK, as_stepped(bulk, reactions.bulk_order))
        project("setlinkvalue", pipe, EN.EN_KWALL, SCALE * to_feet * wall)
    for tank, rate in zip(project.tanks, reactions.tank, strict=True):
        project("setnodevalue", tank + 1, EN.EN_TANK_KBULK, as_stepped(rate, reactions.tank_order))


def _set_boosters(project: Project, boosters: Iterable[Booster]) -> None:
    for booster in boosters:
        node = booster.node + 1
        scale = SCALE**3 if booster.kind == EN.EN_MASS else 1
        project("setnodevalue", node, EN.EN_SOURCEQUAL, scale * booster.strength)
        project("setnodevalue", node, EN.EN_SOURCETYPE, float(booster.kind))
        if booster.pattern:
            project("addpattern", str(node))
            number = project("getpatternindex", str(node))
            project("setpattern", number, list(booster.pattern), len(booster.pattern))
            project("setnodevalue", node, EN.EN_SOURCEPAT, float(number))


def _set_levels(project: Project, job: Transport, scale: float) -> None:
    for node in range(project("getcount", EN.EN_NODECOUNT)):
        project("setnodevalue", node + 1, EN.EN_INITQUAL, job.initial / scale)
    for node, level in (job.sources or {}).items():
        key = EN.EN_SOURCEQUAL if node < project.junctions else EN.EN_INITQUAL
        project("setnodevalue", node + 1, key, level / scale)


def _highest(job: Transport) -> float:
    return max([job.initial, *(job.sources or {}).values()]) or 1.0


def _set_up(project: Project, job: Transport, scale: float) -> None:
    project("settimeparam", EN.EN_QUALSTEP, job.step)
    if job.sources is None:
        project("setqualtype", EN.EN_AGE, "substance", "mg/L", "")
        project("setoption", EN.EN_TOLERANCE, _AGE_TOLERANCE)
    else:
        project("setqualtype", EN.EN_CHEM, "substance", "mg/L", "")
        project("setoption", EN.EN_TOLERANCE, job.tolerance * _highest(job) / scale)
    for tank in job.mixed:
        project("setnodevalue", tank + 1, EN.EN_MIXMODEL, float(EN.EN_MIX1))
    _set_levels(project, job, scale)
    if job.reactions:
        _set_reactions(project, job.reactions, job.step)
        _set_boosters(project, job.reactions.boosters)
    elif job.decay:
        _set_reactions(project, Reactions.uniform(-DAY * job.decay, project.pipes, len(project.tanks)), job.step)
    project("usehydfile", HYDRAULICS)


def _strip(project: Project, job: Transport, tanks: list[int], held: list[float], step: int) -> None:
    """The engine knows one substance, so each tank's rate is lowered for the part of it that is spared."""
    for place, tank in enumerate(tanks):
        if tank in job.stripping and held[place] > 0:
            spared = 0.0 if job.spared is None else job.spared[step, place]
            rate = min(job.stripping[tank], 1 / job.step) * max(1 - spared / held[place], 0)
            project("setnodevalue", tank + 1, EN.EN_TANK_KBULK, -DAY * rate)


class _EveryStep:
    """What the hourly readings may miss."""

    def __init__(self, nodes: int) -> None:
        self._totals = np.zeros((2, nodes))  # at all times, and while the node gives water
        self._times = np.zeros((2, nodes))
        self.extremes = np.array([np.full(nodes, np.inf), np.full(nodes, -np.inf)])

    def add(self, length: int, levels: np.ndarray, is_drawing: np.ndarray) -> None:
        lengths = length * np.array([np.ones(len(levels)), is_drawing])
        self._totals += lengths * levels
        self._times += lengths
        self.extremes = np.array([np.minimum(self.extremes[0], levels), np.maximum(self.extremes[1], levels)])

    def mean(self) -> np.ndarray:
        always, drawing = self._totals / np.maximum(self._times, 1)
        return np.where(self._times[1] > 0, drawing, always)


def carry(job: Transport) -> Levels:
    scale = job.reactions.unit if job.reactions else _highest(job)
    duration = job.days * DAY
    weeks = max(duration // WEEK // 2, min(duration // WEEK, 2))
    time = 0
    in_tanks = list[list[float]]()
    hourly = deque[np.ndarray](maxlen=WEEK // HOUR)
    with opened(CARRIER) as project:
        tanks = project.tanks
        _set_up(project, job, scale)
        project("openQ")
        project("initQ", EN.EN_NOSAVE)
        count = project("getcount", EN.EN_NODECOUNT)
        every_step = _EveryStep(count)
        weekly = np.zeros((weeks, count))  # the last first
        while time < duration:
            project("runQ")
            in_tanks.append([scale * project("getnodevalue", tank + 1, EN.EN_QUALITY) for tank in tanks])
            _strip(project, job, tanks, in_tanks[-1], len(in_tanks) - 1)
            before = time
            time = duration - project("stepQ")
            readings = time // HOUR - before // HOUR
            week = (duration - time) // WEEK
            if week == 0 or (readings and week < weeks):
                levels = project.at_nodes(EN.EN_QUALITY)
                weekly[week] += HOUR * readings * levels
            if week == 0:
                every_step.add(time - before, levels, project.at_nodes(EN.EN_DEMAND) > 0)
                if readings and job.is_hourly:
                    hourly.append((scale * levels).astype(np.float32))
            project.tick(time)
        project("closeQ")
    to_si = HOUR if job.sources is None else scale
    factor = to_si / WEEK
    if not job.decay:
        in_tanks.clear()
    held = np.array(in_tanks)
    return Levels(
        factor * weekly[0],
        factor * weekly[1:],
        to_si * every_step.mean(),
        to_si * every_step.extremes,
        held,
        np.array(hourly),
    )
