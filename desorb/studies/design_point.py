"""The adverse inputs for which a design must just meet its limits, if it is to comply a given share of the time.

The case is designed in full at one scenario, and that design is rated on many draws. The draws that fail show in which
direction the inputs do harm, and their share shows how far to go. Inputs are measured as normal scores. A design can
dodge one scenario, as by sending its water to another unit; it must then also meet one in the new direction.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from desorb.cases.case import LoadedCase
from desorb.core import progress
from desorb.core.errors import CaseError
from desorb.core.results.rows import Rows
from desorb.core.results.run import RunResult, designed
from desorb.optimization import rounding
from desorb.optimization.ranking import rank
from desorb.studies import directions, tally, uncertain
from desorb.studies.as_built import held
from desorb.studies.running import JOBS, Execution, run_all
from desorb.studies.uncertain import UncertainParameter

_MOST_TRIALS = 14
_MOST_POINTS = 5
_FARTHEST = 6.0
_FIRST_LOOK = 500  # draws of a network, which is rated one draw at a time; they tell a share that is far from the aim
_LEARNING = 3  # trials, after which a direction that serves is kept, so that its distance can settle
_SHORT = 0.6  # a share whose normal score is this far under its design point's distance shows a dodge
_MISSES_DRAWN = 200  # about so many draws should fail, which tells their share to 7%
_NOT_THE_WATER = ("cost", "risk", "population")


@dataclass(frozen=True)
class Trial:
    points: np.ndarray  # the scores of each scenario that it was designed for
    result: RunResult
    share: float | None = None  # of the draws in which its design complies; None with no design
    nominal: RunResult | None = None  # its design, rated on the case's own inputs
    is_as_written: bool = False  # it is the design for the case's own inputs

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.points[0]))

    def lies_along(self, directions: Sequence[np.ndarray]) -> bool:
        is_as_many = len(directions) == len(self.points)
        return not self.distance or (is_as_many and np.allclose(self.points / self.distance, directions, atol=0.02))

    def cost(self, objective: str) -> tuple[int, float]:
        """For the case's own water, so that designs for different points compare."""
        doubt, value = rank(self.nominal or self.result, objective)
        return max(doubt, rank(self.result, objective)[0]), value


def complying(rows: Rows) -> np.ndarray:
    """A draw that cannot be rated counts as a miss."""
    verdicts = zip(rows.column("limits_met"), rows.column("regulation_met"), strict=True)
    return np.array([on_target and lawful is not False for on_target, lawful in verdicts])


class DesignPoint:
    def __init__(self, case: LoadedCase, listed: Sequence[UncertainParameter]) -> None:
        asked = case.settings["uncertainty"]
        self.case = case
        self._seed = round(asked["seed"])
        reliability = asked["reliability"]
        on_the_water = [each for each in listed if each.name.partition(".")[0].lower() not in _NOT_THE_WATER]
        self.parameters = on_the_water or listed
        self.draws = max(round(asked["samples"]), round(_MISSES_DRAWN / (1 - reliability)), 2000)
        # One standard error more than was asked, so that fresh draws seldom fall short of it.
        self._error = math.sqrt(reliability * (1 - reliability) / self.draws)
        self.aim = reliability + self._error
        shares = uncertain.quantiles(self.parameters, self.draws, self._seed + 1)
        self._scores = ndtri(shares)
        self._values = uncertain.values_at(self.parameters, shares)
        self._extremes = np.array([self._values.min(axis=0), self._values.max(axis=0)])
        uncertain.scenarios(case, self.parameters, self._extremes)  # refuses a draw that is no valid setting
        self._directions: list[np.ndarray] = []
        self._most_points = 1 if case.settings["seasons"] else _MOST_POINTS
        self.trials: list[Trial] = []

    def values_at(self, scores: np.ndarray) -> np.ndarray:
        """No input goes beyond its farthest draw, which is known to be a valid setting."""
        values = uncertain.values_at(self.parameters, ndtr(scores)[None])[0]
        return np.clip(values, *self._extremes)

    def design_at(self, points: np.ndarray, details: bool) -> RunResult:
        case = self.case.without(*JOBS)
        scenarios = uncertain.scenarios(self.case, self.parameters, np.array(list(map(self.values_at, points))))
        if len(points) == 1:
            return case.changed(scenarios[0].changes).solve(details)
        return case.solve_for_all({f"design point {n}": each.changes for n, each in enumerate(scenarios, 1)}, details)

    def _rated(self, plant: LoadedCase, values: np.ndarray) -> Rows:
        return run_all(
            plant,
            uncertain.scenarios(plant, self.parameters, values),
            Execution(workers=1, progress=partial(progress.tell, "Rating draws")),
        )

    def on_fresh_draws(self, plant: LoadedCase) -> Rows:
        shares = uncertain.quantiles(self.parameters, self.draws, self._seed)
        return self._rated(plant, uncertain.values_at(self.parameters, shares))

    def _learn(self, complies: np.ndarray, draws_missing: Iterable[list[int]], distance: float) -> None:
        """A design that does about as well as its distance promises has dodged nothing, and needs no further point."""
        scores = self._scores[: len(complies)]
        has_dodged = self._score(complies.mean()) < distance - _SHORT
        found = directions.of_misses(scores[~complies])
        if self._most_points > 1 and (has_dodged or not found):
            for new in directions.by_limit(scores, draws_missing) or found:
                self._directions = directions.merged(self._directions, new, self._most_points)
        elif found and len(self._directions) <= 1 and (has_dodged or len(self.trials) < _LEARNING):
            self._directions = directions.merged(self._directions, found[0], 1)

    def trial(self, distance: float, aim: float) -> Trial:
        points = distance * np.array(self._directions or [np.zeros(len(self.parameters))])
        try:
            with rounding.for_every_design():
                result = self.design_at(points, details=False)
            return self._tested(points, result, aim)
        except CaseError:
            if len(points) == 1:
                raise
        # as where a fixed gradient sets the diameter
        self._directions = self._directions[-1:]
        self._most_points = 1
        return self.trial(distance, aim)

    def _verdicts(self, plant: LoadedCase, aim: float) -> tuple[np.ndarray, list[list[int]]]:
        """Whether each draw complies, and for each limit the draws that miss it."""
        first = _FIRST_LOOK if plant.flowsheet().networks else self.draws
        parts = [self._rated(plant, self._values[:first])]
        is_near = abs(complying(parts[0]).mean() - self.aim) < 3 * self._error * math.sqrt(self.draws / first)
        if first < self.draws and is_near and aim == self.aim:
            parts.append(self._rated(plant, self._values[first:]))
        by_limit: dict[Hashable, list[int]] = {}
        for start, rows in zip((0, first), parts, strict=False):
            for limit, places in tally.draws_missing(rows).items():
                by_limit.setdefault(limit, []).extend(start + place for place in places)
        return np.concatenate(list(map(complying, parts))), sorted(by_limit.values(), key=min)

    def _tested(self, points: np.ndarray, result: RunResult, aim: float) -> Trial:
        if not (plant := designed(result)):
            return Trial(points, result)
        subject = held(self.case, plant)
        complies, draws_missing = self._verdicts(subject, aim)
        self._learn(complies, draws_missing, float(np.linalg.norm(points[0])))
        return Trial(points, result, float(complies.mean()), subject.solve(details=False))

    def _score(self, share: float) -> float:
        return float(ndtri(np.clip(share, 0.5 / self.draws, 1 - 0.5 / self.draws)))

    def _slope(self, rated: Sequence[Trial]) -> float:
        """The secant of the share's normal score against the distance, if the last trial is among these."""
        last = self.trials[-1]
        if len(rated) < 2 or rated[-1] is not last:
            return 1.0
        previous = rated[-2]
        run = last.distance - previous.distance
        if abs(run) > 1e-6:
            rise = self._score(last.share or 0) - self._score(previous.share or 0)
            return min(max(rise / run, 0.3), 3.0)
        return 1.0

    def _next_distance(self, aim: float) -> float:
        """A step on normal scores, which go nearly in proportion with the distance, kept between what is known."""
        last = self.trials[-1]
        trials = [each for each in self.trials if each.lies_along(self._directions)]
        if last.distance and len(last.points) != len(self._directions):
            return self._score(aim)
        rated = [each for each in trials if each.share is not None]
        short = max((each.distance for each in rated if (each.share or 0) < aim), default=0.0)
        enough = (each.distance for each in trials if each.share is None or each.share >= aim)
        beyond = min((each for each in enough if each > short), default=_FARTHEST)
        if last.share is not None:
            step = last.distance + (self._score(aim) - self._score(last.share)) / self._slope(rated)
            if short < step < beyond:
                return step
        return (short + beyond) / 2

    def search(self) -> Trial | None:
        """The cheapest trial that is reliable enough."""
        self.trials = [self.trial(0.0, self.aim)]
        aim = self.aim + self._error / 4
        while len(self.trials) < _MOST_TRIALS and self._directions and not self._is_settled():
            self.trials.append(self.trial(self._next_distance(aim), self.aim))
        enough = (each for each in self.trials if each.share is not None and each.share >= self.aim - self._error)
        objective = self.case.settings["minimize"]
        return min(enough, key=lambda each: ((each.share or 0) < self.aim, each.cost(objective)), default=None)

    def as_written(self) -> Trial:
        with rounding.for_every_design():
            result = self.case.without(*JOBS).solve(details=False)
        return replace(self._tested(np.zeros((1, len(self.parameters))), result, self.aim), is_as_written=True)

    def _is_settled(self) -> bool:
        last = self.trials[-1]
        if last.result["status"] == "solved":  # nothing is free
            return True
        most = 1.0 if len(self.trials) == 1 else self.aim + self._error / 2
        return last.share is not None and self.aim <= last.share <= most

    def around(self, best: Trial, levels: Sequence[float]) -> list[Trial]:
        """Designs for other reliabilities."""
        start = best.distance - self._score(best.share or 0)
        found = [self.trials[0]]
        if best.distance:
            self._directions = list(best.points / best.distance)
        for level in levels:
            distance = start + self._score(level)
            if distance > 0.1 and self._directions:
                found.append(self.trial(distance, level))
                if len(found[-1].points) < len(self._directions):
                    found.append(self.trial(distance, level))
        return [each for each in found if each.share is not None]
