"""The means and extremes of the hydraulics over the last week of a run."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks.jobs import HOUR, WEEK, TankUse
from desorb.networks.project import Project

_MIXING = ("mixed", "two compartments", "first in, first out", "last in, first out")
_DRIFT = 0.002  # of a tank's volume in a week; assumed, as more than a control overshoots by
_SWING = 0.1  # of its volume; assumed
_IN_STEP = 0.1  # of its swing; assumed
_FEW_CYCLES = 1.5  # in a week; assumed
_HOURS = np.arange(0, WEEK + 1, HOUR)


@dataclass(frozen=True, eq=False)
class Step:
    """One solution of the hydraulics, in SI but for the pressure."""

    flows: np.ndarray  # by link; the rest go by node
    outflow: np.ndarray  # all that leaves the pipes; below zero at a source
    demand: np.ndarray
    emitted: np.ndarray
    unserved: np.ndarray
    pressure: np.ndarray
    level: np.ndarray
    volume: np.ndarray

    @classmethod
    def of(cls, project: Project) -> "Step":
        def flow(code: int) -> np.ndarray:
            return project.flow_unit * project.at_nodes(code)

        outflow = flow(EN.EN_DEMAND)
        # With too little pressure, a tap or a leak draws a hair below zero. That is no source.
        is_no_inflow = project.at_nodes(EN.EN_FULLDEMAND) >= 0
        is_no_inflow[project.junctions :] = False
        return cls(
            flows=project.flow_unit * project("getlinkvalues_NPY", EN.EN_FLOW),
            outflow=np.where(is_no_inflow, np.maximum(outflow, 0), outflow),
            demand=np.maximum(flow(EN.EN_DEMANDFLOW), 0),
            emitted=np.maximum(flow(EN.EN_EMITTERFLOW), 0),
            unserved=flow(EN.EN_DEMANDDEFICIT),
            pressure=project.at_nodes(EN.EN_PRESSURE),
            level=project.length_unit * (project.at_nodes(EN.EN_HEAD) - project.at_nodes(EN.EN_ELEVATION)),
            volume=project.length_unit**3 * project.at_nodes(EN.EN_TANKVOLUME),
        )


def _drift(weeks: list[np.ndarray]) -> int:
    """Whether each of the last two weeks took a tank's volume further than it had been. One that cycles comes back."""
    notable = _DRIFT * max(week.max() for week in weeks)
    for sign in (1, -1):
        furthest = np.maximum.accumulate([(sign * week).max() for week in weeks])
        nearest = np.array([(sign * week).min() for week in weeks])
        if (np.diff(furthest)[-2:] > notable).all() and nearest[-1] >= nearest[-2]:
            return sign
    return 0


def _cycles_slowly(weeks: list[np.ndarray]) -> bool:
    """Whether a tank swings so seldom, and so out of step with the week, that one week may be unlike another."""
    settled = weeks[2:]  # the first week may be spent in finding its range
    if len(settled) < 2:
        return False
    volumes = np.concatenate(settled)
    swing = np.ptp(volumes)
    if swing <= _SWING * volumes.max() or np.ptp([week[-1] for week in weeks[1:]]) < _IN_STEP * swing:
        return False
    height = (volumes - volumes.min()) / swing
    is_high = height[np.abs(height - 0.5) > 0.25] > 0.5
    cycles = np.count_nonzero(np.diff(is_high)) / 2
    return bool(cycles < _FEW_CYCLES * len(settled))


class LastWeek:
    def __init__(self, project: Project, duration: int) -> None:
        self._project = project
        self._start = duration - WEEK
        self._count = project("getcount", EN.EN_NODECOUNT)
        self.means: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(self._count))
        self.hourly_supply: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(WEEK // HOUR))
        self.inflows: set[int] = set()  # the junctions at which water entered, in any week
        self.least_pressure = np.full(self._count, np.inf)
        self._lowest = np.full(self._count, np.inf)
        self._tank_volumes: dict[int, list[np.ndarray]] = defaultdict(list)  # by week and step
        self._highest = np.full(self._count, -np.inf)
        self._first_volume = self._last_volume = np.zeros(self._count)

    def _rates(self, step: Step) -> dict[str, np.ndarray]:
        starts, ends = self._project.links.T
        is_forward = step.flows > 0
        entering = np.bincount(np.where(is_forward, ends, starts), np.abs(step.flows), self._count)
        leaving = np.bincount(np.where(is_forward, starts, ends), np.abs(step.flows), self._count)
        supply = np.maximum(-step.outflow, 0)
        supply[self._project.junctions :] = leaving[self._project.junctions :]  # all of it, whatever also enters
        supply[self._project.tanks] = 0
        returned = np.maximum(step.outflow, 0)
        returned[self._project.junctions :] = entering[self._project.junctions :]
        return {
            "entering": entering,
            "leaving": leaving,
            "supply": supply,
            "returned": returned,
            "unbalanced": np.abs(entering - leaving - step.outflow),
            "demand": step.demand,
            "emitted": step.emitted,
            "unserved": step.unserved,
            "level": step.level,
            "volume": step.volume,
        }

    def add(self, time: int, length: int, step: Step) -> None:
        week = math.ceil((time - self._start) / WEEK) - 1  # the first moment makes a week of its own
        self._tank_volumes[week].append(step.volume[self._project.tanks])
        self.inflows.update(np.flatnonzero(step.outflow[: self._project.junctions] < 0).tolist())
        time -= self._start
        self._last_volume = step.volume
        if time <= 0:
            self._first_volume = step.volume - time * step.outflow
        by_hour = np.diff(np.clip(_HOURS, time, time + length))  # the seconds of each hour that the step lasts
        if not by_hour.any():
            return
        rates = self._rates(step)
        for name, values in rates.items():
            self.means[name] += by_hour.sum() / WEEK * values
        for source in np.flatnonzero(rates["supply"]).tolist():
            self.hourly_supply[source] += rates["supply"][source] * by_hour / HOUR
        self.least_pressure = np.minimum(self.least_pressure, step.pressure)
        self._lowest = np.minimum(self._lowest, step.level)
        self._highest = np.maximum(self._highest, step.level)

    def tank(self, node: int) -> TankUse:
        entering = float(self.means["entering"][node])
        leaving = float(self.means["leaving"][node])
        filling = float(self._last_volume[node] - self._first_volume[node]) / WEEK
        place = self._project.tanks.index(node)
        weeks = [np.array([step[place] for step in steps]) for steps in self._tank_volumes.values()]
        return TankUse(
            node,
            volume=float(self.means["volume"][node]),
            inflow=min(entering, max(leaving, entering - filling)),  # with what spills
            lowest=float(self._lowest[node]),
            level=float(self.means["level"][node]),
            highest=float(self._highest[node]),
            mixing=_MIXING[round(self._project("getnodevalue", node + 1, EN.EN_MIXMODEL))],
            lost=entering - leaving - filling,
            filling=filling,
            drift=_drift(weeks),
            cycles_slowly=_cycles_slowly(weeks),
        )
