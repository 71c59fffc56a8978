"""Which of a network's nodes the program holds to their limits, and what the engine has added to the linear model."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from desorb.blocks.adjustable import TOLERANCE
from desorb.core.results.run import UnitKeys
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.nodes import Node
from desorb.flowsheet.taps import Judged, off_target
from desorb.optimization import ranges
from desorb.optimization.batches import NotBatchable
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.selection import relaxed
from desorb.units.network.analysis import NetworkAnalysis
from desorb.units.network.state import State
from desorb.units.network.working_set import WorkingSet, rules_of

_SLACK = 2e-3  # of a limit; more room than this is worth another round
_SLACK_AT_A_NODE = 0.01  # the same at one node, while another is on the limit
_FIRST_MARGIN = 3e-4  # of a limit; it doubles with each correction, so that the rounds end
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


def _to_watch(strongest: Judged, nodes: np.ndarray) -> list[int]:
    weaker = (_weaker(strongest, effort) for effort in _EFFORTS)
    return [point for each in weaker for point in _worst_in_each_zone(each, nodes)]


def _needs(strongest: Judged, best: np.ndarray, nodes: np.ndarray) -> dict[int, float]:
    """For each node that misses untreated, the share that it needs of the most that treatment can do for it."""
    untreated = replace(strongest, states=[replace(state, is_untreated=True) for state in strongest.states]).worst
    missing = nodes[strongest.excess(untreated)[nodes] > TOLERANCE]
    shares = (untreated - strongest.rule.bound)[missing] / (untreated - best)[missing]
    return dict(zip(missing.tolist(), shares.tolist(), strict=True))


class ConstraintGeneration:
    """Each network's working set in every period. Only the corrections differ between periods."""

    def __init__(self, flowsheet: Flowsheet, objective: str) -> None:
        self._flowsheet = flowsheet
        self._objective = objective
        self._specs = flowsheet.as_variant(flowsheet.variants()[0]).specs()
        if any(spec.is_batch for spec in self._specs):
            raise NotBatchable
        self._calendar = flowsheet.calendar
        self._reach: dict[tuple[str, int], tuple[Judged, np.ndarray]] = {}  # the strongest design, and each node's best
        self._working_sets: dict[str, list[WorkingSet]] = {}
        for name in flowsheet.networks:
            analysis = self.analysis(name)
            rows = min(12 + 4 * len(analysis.responses.tanks), len(analysis.judged))
            self._working_sets[name] = [WorkingSet(rows)] * len(self._specs)

    def analysis(self, name: str) -> NetworkAnalysis:
        return self._specs[0].settings[name]["analysis"].value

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
        settings = self._specs[0].settings[name]
        return [Judged(*rule, states, self._calendar, settings["safety_margin"]) for rule in rules_of(settings)]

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
        count = len(self.analysis(name).simulation.ids)
        watched = {}
        for place in {*working_set.watched, *more}:
            points = dict.fromkeys([*working_set.watched.get(place, ()), *more.get(place, ())])
            given_up = set(working_set.beyond_reach.get(place, ())) - set(working_set.eased.get(place, ()))
            watched[place] = [point for point in points if point % count not in given_up]
        needed = max(map(len, watched.values()), default=0)
        rows = working_set.rows
        if needed > rows:
            rows = needed + needed // 2
        self._change(name, watched=watched, rows=rows)

    def _checked(self, name: str, limit: Judged) -> Judged:
        """By the engine, if any node is near the edge of reach. Its corrections then start the design too."""
        nodes = limit.states[0].analysis.judged
        excesses = np.append(limit.excess(limit.worst)[nodes], limit.excess_with_no_margin(limit.worst)[nodes])
        if not (np.abs(excesses) < _BARELY).any():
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
            eased = {}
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
                eased[place] = nodes[is_beyond & (limit.excess_with_no_margin(best)[nodes] < -reach_margin)].tolist()
                barely[place] = nodes[~is_beyond & (limit.excess(best)[nodes] > -_BARELY)].tolist()
                watched[place] = _to_watch(limit, nodes[~is_beyond]) + _to_watch(limit, np.array(eased[place], int))
                self._reach[name, place] = limit, best
            self._change(name, beyond_reach=beyond, eased=eased, barely_reached=barely)
            self._watch(name, watched)

    def _within_reach(self, name: str, place: int) -> np.ndarray:
        judged = self.analysis(name).judged
        return np.setdiff1d(judged, list(self._working_sets[name][0].beyond_reach.get(place, ()))).astype(int)

    def needs(self, name: str) -> dict[int, float]:
        """By node within reach: the greatest share that it needs of all that treatment can do, over the limits."""
        found: dict[int, float] = {}
        for (network, place), (strongest, best) in self._reach.items():
            if network == name:
                for node, share in _needs(strongest, best, self._within_reach(name, place)).items():
                    found[node] = max(share, found.get(node, 0.0))
        return found

    def giving_up(self, name: str, nodes: Sequence[int]) -> "ConstraintGeneration":
        """A copy in which these nodes too count as beyond reach."""
        other = copy(self)
        other._working_sets = dict(self._working_sets)
        limits = {place: each for (network, place), each in self._reach.items() if network == name}
        beyond = {place: dict(self._working_sets[name][0].beyond_reach[place]) for place in limits}
        for place, (_, best) in limits.items():
            beyond[place] |= {node: float(best[node]) for node in nodes}
        other._change(name, beyond_reach=beyond, watched={})
        other._watch(
            name, {place: _to_watch(each, other._within_reach(name, place)) for place, (each, _) in limits.items()}
        )
        return other

    def missing(self, name: str, units: Sequence[Mapping[str, UnitKeys]]) -> np.ndarray:
        return off_target(self._limits(name, units), self.analysis(name).judged)

    def is_reach_at_stake(self, name: str) -> bool:
        working_set = self._working_sets[name][0]
        return any(working_set.beyond_reach.values()) or any(working_set.barely_reached.values())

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
                eased = np.array(periods[0].eased.get(place, ()), int)
                is_over = limit.excess_with_no_margin(limit.worst)[eased] > TOLERANCE
                missed[place] += _worst_in_each_zone(limit, eased[is_over])
            if all(set(nodes) <= set(periods[0].watched.get(place, ())) for place, nodes in missed.items()):
                self._change(name, margin=2 * periods[0].margin or _FIRST_MARGIN)
            self._watch(name, missed)
