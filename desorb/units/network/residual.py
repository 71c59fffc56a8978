"""The chlorine at every node: by the engine, and as a linear function of that which enters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from desorb.networks.jobs import Transport
from desorb.networks.simulation import Simulation
from desorb.units.network.decay import Decay

_USUAL = 1000.0  # ug/L
_WALL_STEP = 300  # s, at most; a small pipe's wall takes chlorine within the hour


@dataclass(frozen=True)
class Linear:
    """By point."""

    slopes: np.ndarray  # by inlet, for each ug/L that enters there
    offset: np.ndarray  # ug/L; what boosters add


@dataclass(frozen=True)
class Residual:
    simulation: Simulation
    decay: Decay
    usual: tuple[float, ...]  # ug/L at each inlet, about which kinetics that are not proportional are made linear

    def job(self, plain: Transport) -> Transport:
        step = plain.step
        if any(self.decay.reactions.wall):
            step = self.simulation.step_within(min(step, _WALL_STEP))
        return replace(plain, step=step, reactions=self.decay.reactions)

    @property
    def _base(self) -> np.ndarray:
        if self.decay.is_proportional:
            return np.zeros(len(self.usual))
        return np.array([level or _USUAL for level in self.usual])

    @property
    def _rises(self) -> np.ndarray:
        return np.where(self._base > 0, self._base / 2, _USUAL)

    @property
    def tried_levels(self) -> list[np.ndarray]:
        """At the inlets, for each run that `linear` needs."""
        raised = list(self._base + np.diag(self._rises))
        return raised if self.decay.is_proportional else [*raised, self._base]

    def linear(self, runs: Sequence[np.ndarray]) -> Linear:
        at_base = np.zeros_like(runs[0]) if self.decay.is_proportional else runs[-1]
        slopes = (np.array(runs[: len(self.usual)]) - at_base) / self._rises[:, None]
        return Linear(slopes, at_base - self._base @ slopes)
