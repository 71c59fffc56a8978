"""Designing with a network: watch the nodes that matter, check the answer with the engine, correct and solve again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from desorb.blocks.adjustable import TOLERANCE
from desorb.core import progress
from desorb.core.results.run import RunResult, UnitKeys, designed, units_by_period
from desorb.flowsheet import Flowsheet, taps
from desorb.flowsheet.nodes import Node
from desorb.flowsheet.taps import Judged
from desorb.flowsheet.variants import Variant
from desorb.optimization import ranges
from desorb.optimization.batches import NotBatchable
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.ranking import rank
from desorb.optimization.selection import relaxed, selections
from desorb.units.network.state import State
from desorb.units.network.working_set import WorkingSet, rules_of

Attempt = Callable[[Flowsheet, list[Variant]], RunResult]
_MOST_ROUNDS = 12
_MOST_SOUND = 4
_SLACK = 2e-3  # of a limit; more room than this is worth another round
_SLACK_AT_A_NODE = 0.01  # the same at one node, while another is on the limit
_FIRST_MARGIN = 3e-4  # of a limit; it doubles with each correction, so that the rounds end
_REACH_MARGINS = (0.0, 0.005, 0.02)  # how near to its limit a node's best may be, for it to count as beyond reach
_BARELY = 0.05  # a node whose best is this near to its limit is dear to bring within it
_EFFORTS = (0.0, 0.01, 0.1, 1.0)  # shares of the strongest aeration, at which the worst nodes are watched


def _worst_in_each_zone(limit: Judged, nodes: np.ndarray) -> list[int]:
    """As points. A zone is what one tank and one inlet serve most."""
    responses = limit.states[0].analysis.responses
    reach = np.vstack([np.full(len(nodes), 0.05), responses.reach[:, nodes]])
    zones = reach.argmax(axis=0) * len(responses.inlets) + responses.planned.share[:, nodes].argmax(axis=0)
    order = np.argsort(-limit.excess(limit.worst)[nodes], kind="stable")
    _, first_in_zone = np.unique(zones[order], return_index=True)
    return limit.points(nodes[order[first_in_zone]])


def _weaker(limit: Judged, effort: float) -> Judged:
    def weakened(state: State) -> State:
        rates = {tank: {name: effort * rate for name, rate in each.items()} for tank, each in state.rates.items()}
        return replace(state, rates=rates)

    return replace(limit, states=list(map(weakened, limit.states)))


def _may_be_free(flowsheet: Flowsheet, objective: str) -> bool:
    first, *others = flowsheet.variants()
    if others:
        return True
    return program_for(ranges.inside(flowsheet.as_variant(first)).edited(relaxed), objective).has_freedom


class _ConstraintGeneration:
    """Each network's working set in every period. Only the corrections differ between periods."""

    def __init__(self, flowsheet: Flowsheet, objective: str) -> None:
        self._flowsheet = flowsheet
        self._objective = objective
        self._specs = flowsheet.as_variant(flowsheet.variants()[0]).specs()
        if any(spec.is_batch for spec in self._specs):
            raise NotBatchable
        self._calendar = flowsheet.calendar
        self._working_sets: dict[str, list[WorkingSet]] = {}
        for name in flowsheet.networks:
            analysis = self._specs[0].settings[name]["analysis"].value
            rows = min(12 + 4 * len(analysis.responses.tanks), len(analysis.judged))
            self._working_sets[name] = [WorkingSet(rows)] * len(self._specs)

    def _change(self, name: str, **changes: object) -> None:
        self._working_sets[name] = [replace(working_set, **changes) for working_set in self._working_sets[name]]  # type: ignore[arg-type]

    def applied(self) -> Flowsheet:
        def with_working_set(nodes: dict[str, Node], period: int) -> dict[str, Node]:
            settings = {
                name: nodes[name].settings | {"working_set": each[period]} for name, each in self._working_sets.items()
            }
            return nodes | {name: replace(nodes[name], settings=each) for name, each in settings.items()}

        other = self._flowsheet.edited(lambda nodes: with_working_set(nodes, 0))
        other.periods = tuple(
            replace(each, nodes=with_working_set(each.nodes, n)) for n, each in enumerate(other.periods)
        )
        return other

    def _limits(self, name: str, units: Sequence[Mapping[str, UnitKeys]]) -> list[Judged]:
        periods = zip(self._specs, units, self._working_sets[name], strict=True)
        states = [
            replace(State.of(spec.settings[name], each[name]), working_set=working_set)
            for spec, each, working_set in periods
        ]
        return [Judged(*rule, states, self._calendar) for rule in rules_of(self._specs[0].settings[name])]

    def _strongest(self, name: str, place: int) -> Iterator[Judged]:
        """For each structure, the design that does most for one limit, whatever it costs."""
        kept = dict(self._working_sets)
        for other in kept:
            strained_limit = place if other == name else None
            self._change(other, watched={}, straining=strained_limit)
        straining = self.applied()
        self._working_sets = kept
        for variant in straining.variants():
            program = program_for(ranges.inside(straining.as_variant(variant)).edited(relaxed), self._objective)
            local = LocalSolver(program, "bundled")
            if program.has_freedom:
                point = local.least_violation(local.root)
            else:
                point = local.rate()
            if point:
                periods = program.as_outputs(program.output_vector(point.x).tolist())["periods"].values()
                yield self._limits(name, [each["units"] for each in periods])[place]

    def _watch(self, name: str, more: Mapping[int, Sequence[int]]) -> None:
        working_set = self._working_sets[name][0]
        count = len(self._specs[0].settings[name]["analysis"].value.simulation.ids)
        watched = {}
        for place in {*working_set.watched, *more}:
            points = dict.fromkeys([*working_set.watched.get(place, ()), *more.get(place, ())])
            beyond_reach = working_set.beyond_reach.get(place, ())
            watched[place] = [point for point in points if point % count not in beyond_reach]
        needed = max(map(len, watched.values()), default=0)
        rows = working_set.rows
        if needed > rows:
            rows = needed + needed // 2
        self._change(name, watched=watched, rows=rows)

    def _checked(self, name: str, limit: Judged) -> Judged:
        """By the engine, if any node is near the edge of reach. Its corrections then start the design too."""
        nodes = limit.states[0].analysis.judged
        if not (np.abs(limit.excess(limit.worst)[nodes]) < _BARELY).any():
            return limit
        periods = zip(self._working_sets[name], limit.states, strict=True)
        self._working_sets[name] = [
            replace(working_set, corrections=state.differences()) for working_set, state in periods
        ]
        states = [
            replace(state, working_set=working_set)
            for working_set, state in zip(self._working_sets[name], limit.states, strict=True)
        ]
        return replace(limit, states=states)

    def find_reach(self, reach_margin: float) -> None:
        for name in list(self._working_sets):
            beyond = {}
            barely = {}
            watched = dict[int, list[int]]()
            for place in range(len(rules_of(self._specs[0].settings[name]))):
                if not (designs := [self._checked(name, each) for each in self._strongest(name, place)]):
                    continue
                limit = designs[0]
                worst = np.array([each.worst for each in designs])
                best = worst.min(axis=0) if limit.is_max else worst.max(axis=0)
                nodes = limit.states[0].analysis.judged
                is_beyond = limit.excess(best)[nodes] > -reach_margin
                beyond[place] = {int(node): float(best[node]) for node in nodes[is_beyond]}
                barely[place] = nodes[~is_beyond & (limit.excess(best)[nodes] > -_BARELY)].tolist()
                weaker = (_weaker(limit, effort) for effort in _EFFORTS)
                watched[place] = [node for each in weaker for node in _worst_in_each_zone(each, nodes[~is_beyond])]
            self._change(name, beyond_reach=beyond, barely_reached=barely)
            self._watch(name, watched)

    def _within_reach(self, name: str, place: int) -> np.ndarray:
        judged = self._specs[0].settings[name]["analysis"].value.judged
        return np.setdiff1d(judged, list(self._working_sets[name][0].beyond_reach.get(place, ()))).astype(int)

    def is_overbuilt(self, units: Sequence[Mapping[str, UnitKeys]]) -> bool:
        """Whether the engine finds room under a limit on which the linear model sat."""
        for name, working_sets in self._working_sets.items():
            if not units[0][name]["is_checked"]:
                continue
            margin = working_sets[0].margin
            for place, limit in enumerate(self._limits(name, units)):
                exact = [
                    replace(each, working_set=replace(each.working_set, corrections=each.differences()))
                    for each in limit.states
                ]
                checked = replace(limit, states=exact)
                nodes = self._within_reach(name, place)
                planned = limit.excess(limit.worst)[nodes] + margin
                found = checked.excess(checked.worst)[nodes] + margin
                sat_on = planned > -_FIRST_MARGIN
                if sat_on.any() and (found.max() < -_SLACK or found[sat_on].min() < -_SLACK_AT_A_NODE):
                    return True
        return False

    def correct(self, units: Sequence[Mapping[str, UnitKeys]]) -> None:
        """Take the engine's word where it has run, and watch the nodes that miss."""
        for name, periods in self._working_sets.items():
            limits = self._limits(name, units)
            if limits and units[0][name]["is_checked"]:
                states = limits[0].states
                self._working_sets[name] = [
                    replace(each.working_set, corrections=each.differences()) for each in states
                ]
            missed = {}
            for place, limit in enumerate(self._limits(name, units)):
                nodes = self._within_reach(name, place)
                missed[place] = _worst_in_each_zone(limit, nodes[limit.excess(limit.worst)[nodes] > TOLERANCE])
            if all(set(nodes) <= set(periods[0].watched.get(place, ())) for place, nodes in missed.items()):
                self._change(name, margin=2 * periods[0].margin or _FIRST_MARGIN)
            self._watch(name, missed)


def solve(flowsheet: Flowsheet, objective: str, attempt: Attempt) -> RunResult:
    generation = _ConstraintGeneration(flowsheet, objective)
    reach_margins = iter(_REACH_MARGINS)
    if _may_be_free(generation.applied(), objective):
        generation.find_reach(next(reach_margins))
    variants: list[Variant] = []
    sound: list[RunResult] = []  # designs that the engine has passed
    for count in range(_MOST_ROUNDS):
        progress.tell(f"Designing, round {count + 1}", 0, 0)
        with_working_set = generation.applied()
        is_fresh = not variants
        if is_fresh:
            for whole in with_working_set.variants():
                variants += selections(with_working_set, whole, objective)
        result = attempt(with_working_set, variants)
        plant = designed(result)
        if plant and plant["status"] == "solved":
            break
        if plant and not taps.misses_within_reach(plant):
            sound.append(plant)
            if len(sound) == _MOST_SOUND or not generation.is_overbuilt(units_by_period(plant)):
                break
        if sound and not plant:
            break
        if plant:
            generation.correct(units_by_period(plant))
        elif is_fresh:
            reach_margin = next(reach_margins, None)
            if reach_margin is None:
                break
            generation.find_reach(reach_margin)
        if not plant or not all(unit.get("is_checked", True) for unit in units_by_period(plant)[0].values()):
            variants = []  # the nodes that are now watched may call for other tanks
    return min(sound, key=lambda each: rank(each, objective), default=result)
