"""The hydraulics, solved once by the engine and saved for every run of transport."""

import math
from pathlib import Path

import epanet
import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks import carrier
from desorb.networks.jobs import CARRIER, DAY, HYDRAULICS, INP, Booster, EngineError, Flows, Reactions, SolveFlows
from desorb.networks.last_week import LastWeek, Step
from desorb.networks.project import Project, opened
from desorb.networks.schedule import fit_to_run

_EXTRA_TRIALS = 10
# ft/cfs: the least slope of a pipe's head loss. At the engine's own 1e-7, an idle pipe between two closed links makes
# the equations singular to rounding. That stops C-Town, which EPANET 2.2 runs.
_LEAST_SLOPES = (1e-5, 1e-3)
_ILL_CONDITIONED = 110


def _run(project: Project, week: LastWeek) -> dict[int, int]:
    """Gives the engine's warnings, each with its first time."""
    if project("getoption", EN.EN_UNBALANCED) < 0:  # the file says to stop; a caveat serves better
        project("setoption", EN.EN_UNBALANCED, float(_EXTRA_TRIALS))
    project("openH")
    project("initH", EN.EN_NOSAVE)
    warnings: dict[int, int] = {}
    with open(HYDRAULICS, "wb") as file:
        record = carrier.HydraulicsFile(project, file)
        length = 1
        while length:
            time = project("runH")
            if project.warning:
                warnings.setdefault(project.warning, time)
            step = Step.of(project)
            if not np.isfinite(step.flows).all():
                raise EngineError(f"its flows are no numbers after {time / 3600:,.1f} hours")
            length = project("nextH")
            record.add(time, length, step.outflow, step.flows)
            week.add(time, length, step)
            project.tick(time)
    project("closeH")
    return warnings


def _places(project: Project, count: int) -> np.ndarray:
    places = []
    for node in range(count):
        error, *place = epanet.EN_getcoord(project.handle, node + 1)
        if error:
            place = [math.nan, math.nan]
        places.append(place)
    return np.array(places)


def _reactions(project: Project) -> Reactions:
    wall_order = project("getoption", EN.EN_WALLORDER)
    to_metres = project.length_unit if wall_order else project.length_unit**-2  # a speed, or a mass for each area
    boosters = [
        Booster(node, kind, strength, project.pattern(pattern) if pattern else ())
        for node, kind, strength, pattern in project.sources()
    ]
    return Reactions(
        bulk=tuple(project.at_pipes(EN.EN_KBULK).tolist()),
        wall=tuple((to_metres * project.at_pipes(EN.EN_KWALL)).tolist()),
        tank=tuple(project("getnodevalue", tank + 1, EN.EN_TANK_KBULK) for tank in project.tanks),
        bulk_order=project("getoption", EN.EN_BULKORDER),
        wall_order=wall_order,
        tank_order=project("getoption", EN.EN_TANKORDER),
        limit=project("getoption", EN.EN_CONCENLIMIT),
        boosters=tuple(boosters),
    )


def _pipe_volumes(project: Project) -> np.ndarray:
    areas = math.pi / 4 * (project.diameter_unit * project.at_pipes(EN.EN_DIAMETER)) ** 2
    return areas * project.length_unit * project.at_pipes(EN.EN_LENGTH)


def _solved(job: SolveFlows, least_slope: float) -> Flows:
    file = Path(f"conditioned.{INP}")
    file.write_text(f"{Path(INP).read_text('ascii')}[OPTIONS]\nRQTOL {least_slope}\n", encoding="ascii")
    with opened(file.name) as project:
        schedule = fit_to_run(project, job)
        Path(CARRIER).write_text(carrier.network_text(project), encoding="ascii")
        week = LastWeek(project, job.days * DAY)
        warnings = _run(project, week)
        count = project("getcount", EN.EN_NODECOUNT)
        is_junction = np.arange(count) < project.junctions
        return Flows(
            ids=[project("getnodeid", node + 1) for node in range(count)],
            junctions=project.junctions,
            places=_places(project, count),
            links=project.links,
            pipe_volumes=_pipe_volumes(project),
            demand=np.where(is_junction, week.means["demand"], 0),
            emitted=week.means["emitted"],
            unserved=week.means["unserved"],
            supply=week.means["supply"],
            returned=np.where(week.means["supply"] > 0, week.means["returned"], 0),
            unbalanced=np.where(is_junction, week.means["unbalanced"], 0),
            inflows=sorted(week.inflows),
            hourly_supply=dict(week.hourly_supply),
            least_pressure=week.least_pressure,
            tanks=[week.tank(node) for node in project.tanks],
            step=project("gettimeparam", EN.EN_HYDSTEP),
            warnings=warnings,
            schedule=schedule,
            reactions=_reactions(project),
        )


def solve_flows(job: SolveFlows) -> Flows:
    try:
        return _solved(job, _LEAST_SLOPES[0])
    except EngineError as error:
        if error.code != _ILL_CONDITIONED:
            raise
    return _solved(job, _LEAST_SLOPES[1])
