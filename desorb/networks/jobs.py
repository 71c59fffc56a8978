"""What the engine is asked, and what it answers. Everything is SI, and arrays go by node in the engine's order."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

HOUR = 3600
DAY = 86_400
WEEK = 7 * 86_400
FOOT = 0.3048
INP = "network.inp"
CARRIER = "carrier.inp"
HYDRAULICS = "carrier.hyd"
TICKS = "ticks"


class EngineError(Exception):
    def __init__(self, message: str, code: int = 0, report: str = "") -> None:
        super().__init__(message, code, report)
        self.message = message
        self.code = code
        self.report = report


@dataclass(frozen=True)
class SolveFlows:
    days: int
    actions: tuple[str, ...]  # what each control does, as written


@dataclass(frozen=True)
class TankUse:
    """Over the last week. Levels are above the floor."""

    node: int
    volume: float
    inflow: float
    lowest: float
    level: float
    highest: float
    mixing: str
    lost: float = 0.0  # the mean flow that enters and neither leaves nor stays
    filling: float = 0.0  # the mean flow that stays
    drift: int = 0  # 1 if it is still rising from week to week, and -1 if it is still falling
    cycles_slowly: bool = False  # it takes most of a week, or longer, to fill and drain


@dataclass(frozen=True)
class Booster:
    """An entry of [SOURCES]."""

    node: int
    kind: int  # the engine's code
    strength: float  # in the file's units
    pattern: tuple[float, ...]


@dataclass(frozen=True)
class Reactions:
    """A substance's kinetics, in the form of [REACTIONS]: rates are by the day, and below zero for decay."""

    bulk: tuple[float, ...]  # by pipe
    wall: tuple[float, ...]  # by pipe, in metres
    tank: tuple[float, ...]  # by tank
    bulk_order: float = 1.0
    wall_order: float = 1.0
    tank_order: float = 1.0
    limit: float = 0.0
    boosters: tuple[Booster, ...] = ()
    unit: float = 1000.0  # ug/L in the file's unit of concentration

    @classmethod
    def uniform(cls, rate: float, pipes: int, tanks: int) -> "Reactions":
        return cls((rate,) * pipes, (0.0,) * pipes, (rate,) * tanks)

    @property
    def is_first_order(self) -> bool:
        terms = ((self.bulk, self.bulk_order), (self.wall, self.wall_order), (self.tank, self.tank_order))
        return not self.limit and all(order == 1 for rates, order in terms if any(rates))


@dataclass(frozen=True)
class Stretch:
    """The part of a long pattern that was run."""

    cycle: int  # the length of the longest pattern
    end: int  # the time in that pattern at which the run ends
    peak_ratio: float  # the demand in the busiest week, over that in the last


@dataclass(frozen=True)
class Schedule:
    """How the file's time was stretched or cut to fit the run."""

    planned: int  # the file's own duration
    control_period: int  # the whole days that timed controls cover, in seconds; 0 if there are none
    restarted: tuple[str, ...]  # links that no control sets back, and that each period starts as the first did
    is_out_of_step: bool  # something repeats after a few days that do not divide a week
    stretch: Stretch | None  # None if no pattern is longer than a week


@dataclass(frozen=True, eq=False)
class Flows:
    """The network, and its hydraulics over the last week."""

    ids: list[str]
    junctions: int  # they come first
    places: np.ndarray  # x and y; NaN where the file gives none
    links: np.ndarray  # the nodes at the ends of each
    pipe_volumes: np.ndarray  # pipes come first among the links
    demand: np.ndarray  # the mean that consumers draw
    emitted: np.ndarray  # the mean through emitters
    unserved: np.ndarray  # the mean demand that too little pressure holds back
    supply: np.ndarray  # the mean that enters the network
    returned: np.ndarray  # the mean that flows into a source
    unbalanced: np.ndarray  # the mean that appears or vanishes at a junction
    inflows: list[int]  # the junctions at which water entered, in any week
    hourly_supply: dict[int, np.ndarray]  # by source and hour
    least_pressure: np.ndarray
    tanks: list[TankUse]
    step: int  # the longest that a quality step can be
    warnings: dict[int, int]  # the engine's codes, each with the first time at which it was given
    schedule: Schedule
    reactions: Reactions

    @property
    def consumption(self) -> np.ndarray:
        """Some models draw every tap as an emitter."""
        return self.demand if self.demand.any() else self.emitted

    @property
    def taps(self) -> np.ndarray:
        """A leak is no tap. In a model that has no demands yet, any junction may be one."""
        drawing = np.flatnonzero(self.consumption + self.unserved > 1e-12)
        return drawing if len(drawing) else np.arange(self.junctions)

    @property
    def reservoirs(self) -> list[int]:
        return sorted(set(range(self.junctions, len(self.ids))) - {tank.node for tank in self.tanks})

    def reached_from(self, node: int) -> np.ndarray:
        """Whether links join each node to this one."""
        from scipy.sparse import coo_array, csgraph

        joins = coo_array((np.ones(len(self.links)), tuple(self.links.T)), shape=(len(self.ids),) * 2)
        zones = csgraph.connected_components(joins, directed=False)[1]
        return zones == zones[node]

    @property
    def _peak_ratio(self) -> float:
        return self.schedule.stretch.peak_ratio if self.schedule.stretch else 1.0

    def busiest_supply(self, sources: Iterable[int]) -> np.ndarray:
        """By hour, from these sources together, and raised to the busiest week of a long pattern."""
        hourly = [self.hourly_supply[node] for node in sources if node in self.hourly_supply]
        return self._peak_ratio * sum(hourly, np.zeros(WEEK // HOUR))

    def needed_supply(self, sources: Iterable[int]) -> float:
        """The mean of that, less their share of what only raises the tanks."""
        if not self.supply.any():
            return 0.0
        stored = sum(tank.filling for tank in self.tanks) / self.supply.sum()
        return float(self.busiest_supply(sources).mean() * (1 - max(stored, 0)))


@dataclass(frozen=True, eq=False)
class Transport:
    """One substance. With no `sources`, it is the water's age."""

    days: int
    step: int  # it divides an hour
    sources: dict[int, float] | None
    initial: float = 0.0
    decay: float = 0.0  # everywhere
    reactions: Reactions | None = None  # in place of `decay`; levels are then in ug/L
    stripping: dict[int, float] = field(default_factory=dict)  # by tank
    spared: np.ndarray | None = None  # by step and tank: the part of the substance that does not strip
    mixed: tuple[int, ...] = ()  # tanks that are well mixed, whatever the file says
    is_hourly: bool = False  # keep each reading of the last week
    tolerance: float = 1e-3  # of the highest source; parcels that differ by less are merged


@dataclass(frozen=True, eq=False)
class Levels:
    mean: np.ndarray  # of hourly readings over the last week, which is how EPANET reports
    earlier: np.ndarray  # the same by week, for the others in the second half of the run
    continuous: np.ndarray  # of every step in the last week in which the node gives water, if it ever does
    extremes: np.ndarray  # the lowest and the highest of every step in that week
    in_tanks: np.ndarray  # by step and tank, at the start of the step; kept only for what decays
    hourly: np.ndarray  # by hour and node; empty unless the job asks for it

    @property
    def at_points(self) -> np.ndarray:
        """Every node's mean, then every node's reading at each hour in turn. A place in this is a point."""
        return np.append(self.mean, self.hourly)
