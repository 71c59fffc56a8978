"""The adverse inputs for which a design must just meet its limits, if it is to comply a given share of the time.

The case is designed in full at one scenario, and that design is rated on many draws. The draws that fail show in which
direction the inputs do harm, and their share shows how far to go. Inputs are measured as normal scores.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from desorb.cases.case import Case
from desorb.core.results.rows import Rows
from desorb.core.results.run import RunResult, designed
from desorb.optimization.ranking import rank
from desorb.studies import doubts
from desorb.studies.as_built import held
from desorb.studies.doubts import Doubt
from desorb.studies.running import JOBS, Execution, run_all

_MOST_TRIALS, _FEWEST_MISSES, _FARTHEST = 10, 10, 6.0
_MISSES_DRAWN = 200  # about so many draws should fail, which tells their share to 7%
_NOT_THE_WATER = ("cost", "risk", "population")


@dataclass(frozen=True)
class Trial:
    scores: np.ndarray
    result: RunResult
    share: float | None = None  # of the draws in which its design complies; None with no design
    is_as_written: bool = False  # it is the design for the case's own inputs

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.scores))


def complying(rows: Rows) -> np.ndarray:
    """A draw that cannot be rated counts as a miss."""
    verdicts = zip(rows.column("limits_met"), rows.column("regulation_met"), strict=True)
    return np.array([on_target and lawful is not False for on_target, lawful in verdicts])


class DesignPoint:
    def __init__(self, case: Case, listed: Sequence[Doubt]) -> None:
        asked = case.settings["uncertainty"]
        self.case, self._seed, reliability = case, round(asked["seed"]), asked["reliability"]
        self.doubts = [
            doubt for doubt in listed if doubt.name.partition(".")[0].lower() not in _NOT_THE_WATER
        ] or listed
        self.draws = max(round(asked["samples"]), round(_MISSES_DRAWN / (1 - reliability)), 2000)
        # One standard error more than was asked, so that fresh draws seldom fall short of it.
        self._error = math.sqrt(reliability * (1 - reliability) / self.draws)
        self.aim = reliability + self._error
        shares = doubts.quantiles(self.doubts, self.draws, self._seed + 1)
        self._scores, self._values = ndtri(shares), doubts.values_at(self.doubts, shares)
        doubts.scenarios(
            case, self.doubts, np.array([self._values.min(axis=0), self._values.max(axis=0)])
        )  # checks them
        self._direction = np.zeros(len(self.doubts))
        self.trials: list[Trial] = []

    def values_at(self, scores: np.ndarray) -> np.ndarray:
        """No input goes beyond its farthest draw, which is known to be a valid setting."""
        values = doubts.values_at(self.doubts, ndtr(scores)[None])[0]
        return np.clip(values, self._values.min(axis=0), self._values.max(axis=0))

    def design_at(self, scores: np.ndarray, details: bool) -> RunResult:
        (scenario,) = doubts.scenarios(self.case, self.doubts, self.values_at(scores)[None])
        return self.case.without(*JOBS).changed(scenario.changes).solve(details)

    def _rated(self, plant: Case, values: np.ndarray) -> Rows:
        return run_all(plant, doubts.scenarios(plant, self.doubts, values), Execution(workers=1))

    def on_fresh_draws(self, plant: Case) -> Rows:
        return self._rated(plant, doubts.values_at(self.doubts, doubts.quantiles(self.doubts, self.draws, self._seed)))

    def _learn(self, plant: Case, complies: np.ndarray) -> None:
        """An input whose mean among the misses is within chance of zero does no harm."""
        misses = self._scores[~complies]
        if _FEWEST_MISSES <= len(misses) < len(complies):
            mean = misses.mean(axis=0)
            mean = np.where(np.abs(mean) > 3 / math.sqrt(len(misses)), mean, 0)
            is_rated = np.array([any(plant.is_rated(path) for path, _, _ in doubt.paths) for doubt in self.doubts])
            if mean.any():
                self._direction = np.where(is_rated, mean / np.linalg.norm(mean), self._direction)
                self._direction /= np.linalg.norm(self._direction)

    def trial(self, distance: float, learning: bool = True) -> Trial:
        scores = distance * self._direction
        return self._tested(scores, self.design_at(scores, details=False), learning)

    def _tested(self, scores: np.ndarray, result: RunResult, learning: bool) -> Trial:
        if not (plant := designed(result)):
            return Trial(scores, result)
        subject = held(self.case, plant)
        complies = complying(self._rated(subject, self._values))
        if learning:
            self._learn(subject, complies)
        return Trial(scores, result, float(complies.mean()))

    def _score(self, share: float) -> float:
        return float(ndtri(np.clip(share, 0.5 / self.draws, 1 - 0.5 / self.draws)))

    def _next_distance(self, aim: float) -> float:
        """A step on normal scores, which go nearly in proportion with the distance, kept between what is known."""
        last, rated = self.trials[-1], [each for each in self.trials if each.share is not None]
        short = max((each.distance for each in rated if (each.share or 0) < aim), default=0.0)
        enough = (each.distance for each in self.trials if each.share is None or each.share >= aim)
        beyond = min((each for each in enough if each > short), default=_FARTHEST)
        if last.share is not None:
            slope = 1.0
            if rated[1:] and abs(run := last.distance - rated[-2].distance) > 1e-6:
                slope = min(max((self._score(last.share) - self._score(rated[-2].share or 0)) / run, 0.3), 3.0)
            if short < (step := last.distance + (self._score(aim) - self._score(last.share)) / slope) < beyond:
                return step
        return (short + beyond) / 2

    def search(self) -> Trial | None:
        """The cheapest trial that is reliable enough."""
        self.trials, aim = [self.trial(0.0)], self.aim + self._error / 4
        while len(self.trials) < _MOST_TRIALS and self._direction.any() and not self._is_settled():
            self.trials.append(self.trial(self._next_distance(aim)))
        enough = (each for each in self.trials if each.share is not None and each.share >= self.aim - self._error)
        objective = self.case.settings["minimize"]
        return min(enough, key=lambda each: ((each.share or 0) < self.aim, rank(each.result, objective)), default=None)

    def as_written(self) -> Trial:
        result = self.case.without(*JOBS).solve(details=False)
        return replace(self._tested(np.zeros(len(self.doubts)), result, learning=False), is_as_written=True)

    def _is_settled(self) -> bool:
        last = self.trials[-1]
        if last.result["status"] == "solved":  # nothing is free
            return True
        most = 1.0 if len(self.trials) == 1 else self.aim + self._error / 2
        return last.share is not None and self.aim <= last.share <= most

    def around(self, best: Trial, levels: Sequence[float]) -> list[Trial]:
        """Designs for other reliabilities."""
        start = best.distance - self._score(best.share or 0)
        distances = (start + self._score(level) for level in levels)
        found = [
            self.trial(distance, learning=False) for distance in distances if distance > 0.1 and self._direction.any()
        ]
        return [each for each in (self.trials[0], *found) if each.share is not None]
