"""One substance carried through the saved hydraulics by the engine."""

import math
from collections import deque

import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks.jobs import DAY, HOUR, HYDRAULICS, WEEK, Levels, Transport
from desorb.networks.project import Project, opened

_AGE_TOLERANCE = 0.1  # hours


def _set_up(project: Project, job: Transport, tanks: list[int], scale: float) -> None:
    project("settimeparam", EN.EN_DURATION, job.days * DAY)
    project("settimeparam", EN.EN_QUALSTEP, job.step)
    if job.sources is None:
        project("setqualtype", EN.EN_AGE, "substance", "mg/L", "")
        project("setoption", EN.EN_TOLERANCE, _AGE_TOLERANCE)
    else:
        project("setqualtype", EN.EN_CHEM, "substance", "mg/L", "")
        project("setoption", EN.EN_TOLERANCE, job.tolerance)
    for tank in job.mixed:
        project("setnodevalue", tank + 1, EN.EN_MIXMODEL, float(EN.EN_MIX1))
    for node in range(project("getcount", EN.EN_NODECOUNT)):
        project("setnodevalue", node + 1, EN.EN_INITQUAL, job.initial / scale)
    for node, level in (job.sources or {}).items():
        if project("getnodetype", node + 1) == EN.EN_JUNCTION:
            project("setnodevalue", node + 1, EN.EN_SOURCEQUAL, level / scale)
        else:
            project("setnodevalue", node + 1, EN.EN_INITQUAL, level / scale)
    if job.decay:
        # The engine takes Euler's steps. At this rate they give the exponential exactly.
        rate = math.expm1(-job.decay * job.step) / job.step * DAY
        for link in range(project("getcount", EN.EN_LINKCOUNT)):
            project("setlinkvalue", link + 1, EN.EN_KBULK, rate)
        for tank in tanks:
            project("setnodevalue", tank + 1, EN.EN_TANK_KBULK, rate)
    project("usehydfile", HYDRAULICS)


def _strip(project: Project, job: Transport, tanks: list[int], held: list[float], step: int) -> None:
    """The engine knows one substance, so each tank's rate is lowered for the part of it that is spared."""
    for place, tank in enumerate(tanks):
        if tank in job.stripping and held[place] > 0:
            spared = 0.0 if job.spared is None else job.spared[step, place]
            rate = min(job.stripping[tank], 1 / job.step) * max(1 - spared / held[place], 0)
            project("setnodevalue", tank + 1, EN.EN_TANK_KBULK, -DAY * rate)


def carry(job: Transport) -> Levels:
    scale = 1.0
    if job.sources is not None:
        scale = max(job.initial, *job.sources.values()) or 1.0
    duration = job.days * DAY
    time = 0
    in_tanks = list[list[float]]()
    hourly = deque[np.ndarray](maxlen=WEEK // HOUR)
    with opened() as project:
        tanks = project.nodes_of_type(EN.EN_TANK)
        _set_up(project, job, tanks, scale)
        project("openQ")
        project("initQ", EN.EN_NOSAVE)
        mean, earlier, continuous = np.zeros((3, project("getcount", EN.EN_NODECOUNT)))
        while time < duration:
            project("runQ")
            in_tanks.append([scale * project("getnodevalue", tank + 1, EN.EN_QUALITY) for tank in tanks])
            _strip(project, job, tanks, in_tanks[-1], len(in_tanks) - 1)
            before = time
            time = duration - project("stepQ")
            readings = time // HOUR - before // HOUR
            if time > duration - WEEK:
                levels = project("getnodevalues_NPY", EN.EN_QUALITY)
                mean = mean + HOUR * readings * levels
                continuous = continuous + (time - before) * levels
                if readings and job.is_hourly:
                    hourly.append((scale * levels).astype(np.float32))
            elif readings and time > duration - 2 * WEEK:
                earlier = earlier + HOUR * readings * project("getnodevalues_NPY", EN.EN_QUALITY)
            project.tick(time)
        project("closeQ")
    to_si = HOUR if job.sources is None else scale
    factor = to_si / WEEK
    if not job.decay:
        in_tanks.clear()
    held = np.array(in_tanks)
    return Levels(factor * mean, factor * earlier, factor * continuous, held, np.array(hourly))
