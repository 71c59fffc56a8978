"""What the engine is asked, and what it answers. Everything is SI, and arrays go by node in the engine's order."""

from dataclasses import dataclass, field

import numpy as np

HOUR = 3600
DAY = 86_400
WEEK = 7 * 86_400
INP = "network.inp"
HYDRAULICS = "network.hyd"
TICKS = "ticks"


class EngineError(Exception):
    """Its arguments are the engine's message and its report."""


@dataclass(frozen=True)
class SolveFlows:
    days: int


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


@dataclass(frozen=True, eq=False)
class Flows:
    """The network, and its hydraulics over the last week."""

    ids: list[str]
    junctions: int  # they come first
    places: np.ndarray  # x and y; NaN where the file gives none
    links: np.ndarray  # the nodes at the ends of each
    demand: np.ndarray  # the mean
    unserved: np.ndarray  # the mean demand that too little pressure holds back
    supply: np.ndarray  # the mean that enters the network
    returned: np.ndarray  # the mean that leaves it at a source
    peak_supply: np.ndarray
    least_pressure: np.ndarray
    tanks: list[TankUse]
    step: int  # the longest that a quality step can be
    warnings: dict[int, int]  # the engine's codes, each with the first time at which it was given
    control_period: int  # after which timed controls were started again; 0 if they were not


@dataclass(frozen=True, eq=False)
class Transport:
    """One substance. With no `sources`, it is the water's age."""

    days: int
    step: int
    sources: dict[int, float] | None
    initial: float = 0.0
    decay: float = 0.0  # everywhere
    stripping: dict[int, float] = field(default_factory=dict)  # by tank
    spared: np.ndarray | None = None  # by step and tank: the part of the substance that does not strip
    mixed: tuple[int, ...] = ()  # tanks that are well mixed, whatever the file says
    is_hourly: bool = False  # keep each reading of the last week
    tolerance: float = 1e-3  # of the highest source; parcels that differ by less are merged


@dataclass(frozen=True, eq=False)
class Levels:
    mean: np.ndarray  # of hourly readings over the last week, which is how EPANET reports
    earlier: np.ndarray  # the same for the week before
    continuous: np.ndarray  # of every step in the last week
    in_tanks: np.ndarray  # by step and tank, at the start of the step; kept only for what decays
    hourly: np.ndarray  # by hour and node; empty unless the job asks for it

    @property
    def at_points(self) -> np.ndarray:
        """Every node's mean, then every node's reading at each hour in turn. A place in this is a point."""
        return np.append(self.mean, self.hourly)
