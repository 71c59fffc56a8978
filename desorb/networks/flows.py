"""The hydraulics, solved once by the engine and saved for every run of transport."""

import math
from collections.abc import Iterator

import epanet
import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks.jobs import DAY, HYDRAULICS, WEEK, EngineError, Flows, SolveFlows, TankUse
from desorb.networks.project import Project, opened

_FOOT = 0.3048
_GALLON = 3.785411784e-3
# m3/s in each of the engine's flow units. With the first five, lengths are in feet.
_FLOW_UNITS = (
    *(_FOOT**3, _GALLON / 60, 1e6 * _GALLON / DAY, 4546.09 / DAY, 43_560 * _FOOT**3 / DAY),
    *(1e-3, 1e-3 / 60, 1e3 / DAY, 1 / 3600, 1 / DAY, 1.0),
)
_MIXING = ("mixed", "two compartments", "first in, first out", "last in, first out")
_READ = (EN.EN_DEMAND, EN.EN_DEMANDDEFICIT, EN.EN_PRESSURE, EN.EN_HEAD, EN.EN_TANKVOLUME)
# a control's setting
_CLOSED = -1e10
_OPEN = 1e10


def _repeat_timed_controls(project: Project, duration: int) -> int:
    """Controls that name a time act once. Start them again after the whole days that they cover."""
    numbers = range(1, project("getcount", EN.EN_CONTROLCOUNT) + 1)
    controls = [project("getcontrol", number) for number in numbers if project("getcontrolenabled", number)]
    timed = [(link, setting, round(time)) for kind, link, setting, _, time in controls if kind == EN.EN_TIMER]
    last = max((time for _, _, time in timed), default=0)
    planned = project("gettimeparam", EN.EN_DURATION)
    covered = last
    if planned <= WEEK:
        covered = max(last, planned)
    period = DAY * math.ceil(covered / DAY)
    if not last or period >= duration:
        return 0
    timed_links = {link for link, _, _ in timed}
    set_at_the_start = {link for link, _, time in timed if time % period == 0}
    otherwise_controlled = {link for kind, link, *_ in controls if kind != EN.EN_TIMER}
    for link in timed_links - set_at_the_start - otherwise_controlled:
        if project("getlinktype", link) <= EN.EN_PUMP:
            initial = _OPEN if project("getlinkvalue", link, EN.EN_INITSTATUS) else _CLOSED
            timed.append((link, initial, 0))
    for start in range(period, duration, period):
        for link, setting, time in timed:
            project("addcontrol", EN.EN_TIMER, link, setting, 0, float(start + time))
    return period


def _last_week(project: Project, duration: int, warnings: dict[int, int]) -> Iterator[tuple[float, list[np.ndarray]]]:
    """Each step's share of the week, with the nodes' values of `_READ` and the links' flows."""
    project("openH")
    project("initH", EN.EN_SAVE)
    step = 1
    while step:
        time = project("runH")
        if project.warning:
            warnings.setdefault(project.warning, time)
        values = []
        if time > duration - WEEK - DAY:
            values = [project("getnodevalues_NPY", code) for code in _READ]
            values.append(project("getlinkvalues_NPY", EN.EN_FLOW))
        step = project("nextH")
        project.tick(time)
        if values and (within := min(time + step, duration) - max(time, duration - WEEK)) > 0:
            yield within / WEEK, values
    if time < duration:
        raise EngineError(
            f"the flows do not balance after {time / 3600:,.1f} hours, and the file says to stop there. Look for a "
            "pump or valve that cannot settle, raise `Trials`, or set `Unbalanced Continue 10` under [OPTIONS]"
        )
    project("closeH")
    project("savehydfile", HYDRAULICS)


def _places(project: Project, count: int) -> np.ndarray:
    places = []
    for node in range(count):
        error, *place = epanet.EN_getcoord(project.handle, node + 1)
        if error:
            place = [math.nan, math.nan]
        places.append(place)
    return np.array(places)


def solve_flows(job: SolveFlows) -> Flows:
    duration = job.days * DAY
    warnings = dict[int, int]()
    with opened() as project:
        period = _repeat_timed_controls(project, duration)
        project("settimeparam", EN.EN_DURATION, duration)
        units = project("getflowunits")
        count = project("getcount", EN.EN_NODECOUNT)
        flow = _FLOW_UNITS[units]
        length = _FOOT if units <= EN.EN_AFD else 1.0
        link_count = project("getcount", EN.EN_LINKCOUNT)
        links = np.array([project("getlinknodes", link + 1) for link in range(link_count)]) - 1
        forward, back = np.zeros((2, len(links)))
        drawn, unserved, supplied, peak, head, volume = np.zeros((6, count))
        pressure = np.full(count, np.inf)
        lowest = np.full(count, np.inf)
        highest = np.full(count, -np.inf)
        first = last = None
        for share, (demands, deficits, pressures, heads, volumes, flows) in _last_week(project, duration, warnings):
            forward = forward + share * np.maximum(flows, 0)
            back = back + share * np.maximum(-flows, 0)
            drawn = drawn + share * np.maximum(demands, 0)
            supplied = supplied + share * np.maximum(-demands, 0)
            head = head + share * heads
            volume = volume + share * volumes
            unserved = unserved + share * deficits
            if first is None:
                first = volumes
            last = volumes
            peak = np.maximum(peak, -demands)
            pressure = np.minimum(pressure, pressures)
            lowest = np.minimum(lowest, heads)
            highest = np.maximum(highest, heads)
        both_ways = np.append(forward, back)
        starts, ends = links.T
        entering = np.bincount(np.append(ends, starts), both_ways, count)
        leaving = np.bincount(np.append(starts, ends), both_ways, count)
        assert first is not None and last is not None
        lost = flow * (entering - leaving) - length**3 * (last - first) / WEEK
        floor = project("getnodevalues_NPY", EN.EN_ELEVATION)
        tanks = []
        for node in project.nodes_of_type(EN.EN_TANK):
            low, mean, high = (float(length * (each[node] - floor[node])) for each in (lowest, head, highest))
            mixing = _MIXING[round(project("getnodevalue", node + 1, EN.EN_MIXMODEL))]
            held = float(length**3 * volume[node])
            turned = float(flow * min(entering[node], leaving[node]))
            tanks.append(TankUse(node, held, turned, low, mean, high, mixing, float(lost[node])))
            supplied[node] = 0
        junctions = count - project("getcount", EN.EN_TANKCOUNT)
        returned = np.where(supplied > 0, drawn, 0)
        drawn[junctions:] = 0
        return Flows(
            ids=[project("getnodeid", node + 1) for node in range(count)],
            junctions=junctions,
            places=_places(project, count),
            links=links,
            demand=flow * drawn,
            unserved=flow * unserved,
            supply=flow * supplied,
            returned=flow * returned,
            peak_supply=flow * peak,
            least_pressure=pressure,
            tanks=tanks,
            step=project("gettimeparam", EN.EN_HYDSTEP),
            warnings=warnings,
            control_period=period,
        )
