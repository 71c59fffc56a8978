"""How every node answers to each source and to each tank. With these, the network is a small linear model.

With C the THMs and P what is still to form, dP/dt = -k P and dC/dt = k P - ks C, where ks is zero outside aerated
tanks. Sources add up exactly. A tank's effect is taken to keep its shape at any ks, which `by_engine` checks.
Arrays go by point: the nodes' means come first, and their hourly readings follow if a limit holds at every hour.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from desorb.networks.jobs import DAY, HOUR, WEEK, Levels, Transport
from desorb.networks.simulation import Simulation
from desorb.units.network.decay import Decay
from desorb.units.network.residual import Linear, Residual

CHLORINE = "chlorine"
_FOLLOWING = "Following the water"
_PROBE_RATE = 2 / DAY
_PROBE_STEP = 1800  # at most; a tank's reach changes little with the step, and the check makes up for the rest
_RATE_GRID = 1.1  # between neighbouring rates that share their engine runs
_LONGEST_HOLD = 4  # times the span; in a tank that never turns over, the probe leaves nothing to measure
ByNode = dict[str, np.ndarray]  # ug/L of each solute
Rates = Mapping[str, Mapping[str, float]]  # 1/s, by tank and solute


def shares_of(amounts: np.ndarray) -> np.ndarray:
    """Equal ones, if there is nothing."""
    if not amounts.any():
        amounts = np.ones(len(amounts))
    return amounts / amounts.sum()


@dataclass(frozen=True)
class Entering:
    """ug/L of each solute in one inlet's water, and of each that is still to form in it."""

    solutes: Mapping[str, float]
    potential: Mapping[str, float]


@dataclass(frozen=True)
class Pathways:
    """By inlet and node: the share of the water from that inlet, and what is left of its precursor and chlorine."""

    share: np.ndarray
    precursor: list[Levels] | None  # None if nothing forms
    chlorine: Linear

    @cached_property
    def formed(self) -> np.ndarray:
        if not self.precursor:
            return np.zeros_like(self.share)
        return self.share - [each.at_points for each in self.precursor]

    def unaerated(self, waters: Sequence[Entering]) -> ByNode:
        levels = {}
        for name in waters[0].solutes:
            entering = [water.solutes[name] for water in waters]
            if name == CHLORINE:
                levels[name] = entering @ self.chlorine.slopes + self.chlorine.offset
            else:
                levels[name] = entering @ self.share + [water.potential.get(name, 0) for water in waters] @ self.formed
        return levels


@dataclass(frozen=True, eq=False)
class Responses:
    simulation: Simulation
    step: int
    inlets: tuple[tuple[int, ...], ...]  # the sources that each feeds
    rate: float
    chlorine: Residual | None  # None if the water has none
    tanks: tuple[str, ...]  # those that may be aerated
    is_hourly: bool = False

    @property
    def points(self) -> int:
        return len(self.simulation.ids) * (1 + self.is_hourly * WEEK // HOUR)

    def means(self, levels: ByNode) -> ByNode:
        return {name: each[: len(self.simulation.ids)] for name, each in levels.items()}

    @cached_property
    def supply(self) -> np.ndarray:
        """Each inlet's share of the water. The network starts full of that blend."""
        flows = np.array([self.simulation.flows.supply[list(nodes)].sum() for nodes in self.inlets])
        return shares_of(flows)

    def _job(self, levels: Sequence[float] | np.ndarray, aerated: Iterable[str], decay: float = 0.0) -> Transport:
        tanks = self.simulation.tanks
        sources = {node: float(level) for nodes, level in zip(self.inlets, levels, strict=True) for node in nodes}
        initial = float(self.supply @ levels)
        sources = dict.fromkeys(self.simulation.flows.inflows, initial) | sources  # a well may be idle in the last week
        mixed = tuple(sorted(tanks[name].node for name in aerated if tanks[name].mixing != "mixed"))
        return Transport(
            self.simulation.days, self.step, sources, initial, decay, mixed=mixed, is_hourly=self.is_hourly
        )

    def _tracers(self, aerated: Iterable[str], decay: float) -> list[Transport]:
        is_uniform = not decay and len(self.inlets) == 1
        return [] if is_uniform else [self._job(only, tuple(aerated), decay) for only in np.eye(len(self.inlets))]

    def _age(self, aerated: Iterable[str]) -> Transport:
        return replace(self._job(self.supply, aerated), sources=None, initial=0.0, is_hourly=False)

    def _probes(self) -> list[Transport]:
        step = self.simulation.step_within(max(self.step, _PROBE_STEP))
        job = replace(self._job(np.ones(len(self.inlets)), self.tanks), step=step)
        return [replace(job, stripping={self.simulation.tanks[name].node: _PROBE_RATE}) for name in self.tanks]

    def _run(self, jobs: Sequence[Transport]) -> list[Levels]:
        return self.simulation.levels(_FOLLOWING, jobs)

    def _carried(self, jobs: Sequence[Transport], task: str = _FOLLOWING) -> list[np.ndarray]:
        return [run.at_points for run in self.simulation.levels(task, jobs)]

    def chlorine_job(
        self, chlorine: Residual, levels: Sequence[float] | np.ndarray, aerated: Iterable[str]
    ) -> Transport:
        return chlorine.job(self._job(levels, aerated))

    def _chlorine_jobs(self, aerated: Sequence[str]) -> list[Transport]:
        if not self.chlorine:
            return []
        return [self.chlorine_job(self.chlorine, levels, aerated) for levels in self.chlorine.tried_levels]

    @property
    def is_chlorine_linear(self) -> bool:
        return not self.chlorine or self.chlorine.decay.is_proportional

    def _exact_chlorine(self, waters: Sequence[Entering], aerated: Sequence[str]) -> ByNode:
        """Nothing if the linear model is exact."""
        if not self.chlorine or self.is_chlorine_linear:
            return {}
        job = self.chlorine_job(self.chlorine, [water.solutes[CHLORINE] for water in waters], aerated)
        return {CHLORINE: self._carried([job])[0]}

    def chlorine_under(self, decay: Decay, waters: Sequence[Entering]) -> np.ndarray:
        """At every point, if its kinetics were these."""
        assert self.chlorine
        other = replace(self, chlorine=replace(self.chlorine, decay=decay))
        return (other._exact_chlorine(waters, self.tanks) or other.planned.unaerated(waters))[CHLORINE]

    def _aerated(self, rates: Rates) -> list[str]:
        return [name for name in self.tanks if any(rates.get(name, {}).values())]

    def prepare(self) -> None:
        """Make the runs that every answer needs, side by side."""
        tracers = (job for decay in (self.rate, 0.0) for job in self._tracers(self.tanks, decay))
        self._run([*self._chlorine_jobs(self.tanks), *tracers, self._age(self.tanks), *self._probes()])

    def pathways(self, aerated: Sequence[str]) -> Pathways:
        """An aerator mixes its tank, whatever the file says of it."""
        share = np.array(self._carried(self._tracers(aerated, 0.0)) or [np.ones(self.points)])
        precursor = self._run(self._tracers(aerated, self.rate)) if self.rate else None
        chlorine = Linear(share, np.zeros(self.points))
        if self.chlorine:
            chlorine = self.chlorine.linear(self._carried(self._chlorine_jobs(aerated)))
        return Pathways(share, precursor, chlorine)

    @cached_property
    def planned(self) -> Pathways:
        return self.pathways(self.tanks)

    def variation(self, waters: Sequence[Entering], of_run: Callable[[Levels], np.ndarray]) -> ByNode:
        """What `of_run` finds of a tracer's run, summed over the sources for each solute, with no aerator."""
        share = [of_run(run) for run in self._run(self._tracers(self.tanks, 0.0))]
        share = share or [np.zeros(len(self.simulation.ids))]  # a lone inlet's never varies
        precursor = [of_run(run) for run in self.planned.precursor or ()] or share
        found = {}
        for name in waters[0].solutes:
            terms = zip(waters, share, precursor, strict=True)
            parts = [
                water.solutes[name] * arrived + water.potential.get(name, 0) * (arrived - unformed)
                for water, arrived, unformed in terms
            ]
            found[name] = np.sum(parts, axis=0)
        if self.chlorine:
            runs = [of_run(run) for run in self._run(self._chlorine_jobs(self.tanks))]
            linear = self.chlorine.linear([each.ravel() for each in runs])
            entering = [water.solutes[CHLORINE] for water in waters]
            found[CHLORINE] = (entering @ linear.slopes + linear.offset).reshape(runs[0].shape)
        return found

    def formed_at(self, rates: Iterable[float]) -> np.ndarray:
        """By rate and node: the share of the potential that has formed, with one inlet and no aerator."""
        return 1 - np.array([each.mean for each in self._run([self._job([1.0], (), float(rate)) for rate in rates])])

    def age(self, aerated: Sequence[str]) -> np.ndarray:
        return self._run([self._age(aerated)])[0].mean

    @cached_property
    def tank_nodes(self) -> list[int]:
        return [self.simulation.tanks[name].node for name in self.tanks]

    @cached_property
    def _left(self) -> np.ndarray:
        """By tank and node: what is left of a tracer when that tank alone strips it."""
        return np.array(self._carried(self._probes())).reshape(-1, self.points)

    @cached_property
    def reach(self) -> np.ndarray:
        """By tank and node: the fall at the node for each unit of fall in the tank."""
        fall = np.maximum(1 - self._left, 0)
        return fall / np.maximum(fall[:, self.tank_nodes].diagonal(), 1e-9)[:, None]

    @cached_property
    def hold(self) -> np.ndarray:
        """s. Stripping at ks leaves 1 / (1 + ks hold) in a tank."""
        left = np.maximum(self._left[:, self.tank_nodes].diagonal(), 1e-9)
        return np.clip((1 / left - 1) / _PROBE_RATE, 0, _LONGEST_HOLD * DAY * self.simulation.days)

    def falls(self, unaerated: np.ndarray, rates: Rates, solute: str) -> np.ndarray:
        """What each tank's own aerator takes off its level."""
        strength = self.hold * [rates.get(name, {}).get(solute, 0.0) for name in self.tanks]
        coupling = np.eye(len(self.tanks)) + self.reach[:, self.tank_nodes].T * strength
        return strength * np.maximum(np.linalg.solve(coupling, unaerated[self.tank_nodes]), 0)

    def linear(self, waters: Sequence[Entering], rates: Rates) -> ByNode:
        levels = self.planned.unaerated(waters)
        for name in {name for each in rates.values() for name in each}:
            levels[name] = levels[name] - self.falls(levels[name], rates, name) @ self.reach
        return levels

    def by_engine(self, waters: Sequence[Entering], rates: Rates) -> ByNode:
        """Pipes conserve C + P, so the engine carries that sum, and tanks strip only the C in it."""
        aerated = self._aerated(rates)
        paths = self.pathways(aerated)
        jobs = {}
        unformed = {}
        levels = paths.unaerated(waters) | self._exact_chlorine(waters, aerated)
        for name in levels:
            if not levels[name].any():
                continue
            stripping = {self.simulation.tanks[each].node: rates[each].get(name, 0.0) for each in aerated}
            runs = zip((water.potential.get(name, 0.0) for water in waters), paths.precursor or (), strict=False)
            left = [(potential, run) for potential, run in runs if potential]
            if any(stripping.values()):
                totals = [each.solutes[name] + (each.potential.get(name, 0.0) if left else 0) for each in waters]
                spared = np.sum([potential * run.in_tanks for potential, run in left], axis=0) if left else None
                jobs[name] = replace(self._job(totals, aerated), stripping=stripping, spared=spared)
                unformed[name] = sum(potential * run.at_points for potential, run in left)
        carried = self._carried(list(jobs.values()), "Checking with the engine")
        return levels | {name: np.maximum(run - unformed[name], 0) for name, run in zip(jobs, carried, strict=True)}

    def differences(self, waters: Sequence[Entering], rates: Rates) -> ByNode:
        """What the engine finds, less what the linear model does."""
        linear = self.linear(waters, rates)
        return {name: levels - linear[name] for name, levels in self.by_engine(waters, rates).items()}

    def rough_differences(self, waters: Sequence[Entering], rates: Rates) -> ByNode:
        """The same from runs that many scenarios share. They are linear in the water, and change slowly with a rate."""

        def on_the_grid(rate: float) -> float:
            return rate and _RATE_GRID ** round(math.log(rate, _RATE_GRID))

        def only(amounts: Mapping[str, float], is_there: bool) -> dict[str, float]:
            return {name: float(is_there and amount > 0) for name, amount in amounts.items()}

        coarse = {tank: {name: on_the_grid(rate) for name, rate in each.items()} for tank, each in rates.items()}
        found = {name: np.zeros(self.points) for name in waters[0].solutes}
        for water in waters:
            for amounts in (water.solutes, water.potential):
                parts = [
                    Entering(*(only(part, part is amounts) for part in (each.solutes, each.potential)))
                    for each in waters
                ]
                for name, difference in self.differences(parts, coarse).items():
                    found[name] += amounts.get(name, 0) * difference
        for name, exact in self._exact_chlorine(waters, self._aerated(rates)).items():
            found[name] = exact - self.planned.unaerated(waters)[name]
        return found
