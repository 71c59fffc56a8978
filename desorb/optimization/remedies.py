"""The settings that may hold an infeasible case back, and the values of them that would work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from desorb.blocks.registry import UNIT_TYPES
from desorb.blocks.restrictions import Restriction
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.results.diagnostic import Diagnostic, Statement
from desorb.core.results.run import Cause, Designed, UnitKeys, designed, units_by_period
from desorb.diagnostics.code import Phrase, quantity
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.nodes import Node
from desorb.optimization import codes, reading
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.objective import Nearest
from desorb.optimization.reading import ActiveBound
from desorb.optimization.search import Search

_MOST_SUSPECTS = 10
_STRETCH = 4.0  # how far past a binding bound a remedy is sought


@dataclass(frozen=True)
class Suspect:
    """A setting that holds the design back, and the wider setting to try in its place."""

    unit: str
    setting: str
    wider: object
    held: str | Statement  # how it is held now
    declared: Design | Restriction
    value: float = 0.0  # of a design setting

    def applied(self, nodes: dict[str, Node]) -> dict[str, Node]:
        node = nodes[self.unit]
        return nodes | {self.unit: replace(node, settings=node.settings | {self.setting: self.wider})}


class Remedy(NamedTuple):
    cause: Cause
    finding: Diagnostic


def _widened(declared: Design, freedom: Freedom, value: float, upward: bool | None) -> Freedom:
    """The engineering limits, stretched to hold `value` and to go past it in the direction that binds."""
    low, high = declared.limits
    if low:
        reach = value / _STRETCH if upward is False else value
        low = max(min(low, reach), declared.least or 0)
    if high:
        reach = value * _STRETCH if upward else value
        high = min(max(high, reach), declared.most)
    if upward is None:
        return Freedom(low=low, high=high)
    if upward:
        return replace(freedom, high=high, high_given=False)
    return replace(freedom, low=low, low_given=False)


def _pressing(nearest: Designed, active_bounds: Sequence[ActiveBound]) -> list[ActiveBound]:
    """The bounds that the nearest design rests on, and the case's own limits that it rests on or misses."""
    bounds = list(active_bounds)
    for row in nearest["limits"]:
        if row["kind"] == "given" and (row["binding"] or not row["met"]):
            bounds.append(ActiveBound(row["unit"], row["name"], row["sense"] == "max", row["limit"], row["measure"]))
    return list(dict.fromkeys(bounds))


def _fixed(name: str, key: str, declared: Design, freedom: Freedom, result: UnitKeys) -> Suspect:
    value = result[key + declared.suffix]
    phrase = codes.LISTED_TO if freedom.fixed is None else codes.FIXED_AT
    held = phrase(value=quantity(value, declared.dimension.unit, key))
    return Suspect(name, key, _widened(declared, freedom, value, None), held, declared, value)


def _bounded(active: ActiveBound, declared: Design, freedom: Freedom, phrase: Phrase) -> Suspect:
    bound = quantity(active.bound, declared.dimension.unit, active.setting)
    sense = "max" if active.is_max else "min"
    held = phrase(sense=sense, value=bound)
    wider = _widened(declared, freedom, active.bound, active.is_max)
    return Suspect(active.unit, active.setting, wider, held, declared, active.bound)


def suspects_in(flowsheet: Flowsheet, nearest: Designed, active_bounds: Sequence[ActiveBound]) -> list[Suspect]:
    """The case's own restrictions first, then desorb's engineering limits."""
    pressing = _pressing(nearest, active_bounds)
    own = []
    engineering = []
    for name, node in flowsheet.nodes.items():
        if node.closed or node.kind not in UNIT_TYPES:
            continue
        restrictions = {each.setting: each for each in node.unit_type.restrictions(node.settings)}
        for key, declared in node.unit_type.fields.items():
            freedom = node.settings.get(key)
            if restriction := restrictions.get(key):
                own.append(Suspect(name, key, restriction.wider, restriction.held, restriction))
            if not isinstance(declared, Design) or freedom is None:
                continue
            if not freedom.is_open and freedom != declared.absent:
                own.append(_fixed(name, key, declared, freedom, nearest["units"][name]))
            for active in pressing:
                if (active.unit, active.setting) != (name, key):
                    continue
                is_given = freedom.high_given if active.is_max else freedom.low_given
                if is_given:
                    own.append(_bounded(active, declared, freedom, codes.BOUNDED))
                else:
                    engineering.append(_bounded(active, declared, freedom, codes.BOUNDED_BY_DEFAULT))
    return [*own, *engineering][:_MOST_SUSPECTS]


def _trial(flowsheet: Flowsheet, objective: str | Nearest, solver: str) -> Designed | None:
    try:
        program = program_for(flowsheet, objective)
    except CaseError:
        return None
    if program.has_freedom:
        points = Search(program, solver, gap=1e-3).run().points
        if not points:
            return None
        x = points[0].x
    else:
        point = LocalSolver(program, solver).rate()
        if point is None or not point.feasible:
            return None
        x = point.x
    result = designed(reading.result_at(program, x, "optimal", details=False))
    if result and result["limits_met"]:
        return result
    return None


def _rounded_away(value: float, start: float) -> float:
    """Three figures, rounded away from where the setting was, so that the figure quoted also works."""
    if value <= 0:
        return value
    step = 10 ** (math.floor(math.log10(value)) - 2)
    if value > start:
        return step * math.ceil(value / step - 1e-6)
    return step * math.floor(value / step + 1e-6)


def _nearest_value(
    flowsheet: Flowsheet, suspect: Suspect, declared: Design, solver: str
) -> tuple[float, Statement] | None:
    result = _trial(flowsheet, Nearest(suspect.unit, suspect.setting, suspect.value), solver)
    if result is None:
        return None
    periods: Sequence[UnitKeys] = [units[suspect.unit] for units in units_by_period(result)]
    values = [period[suspect.setting + declared.suffix] for period in periods]
    value = _rounded_away(max(values, key=lambda each: abs(each - suspect.value)), suspect.value)
    unit = declared.dimension.unit
    works = quantity(value, unit, suspect.setting)
    return value, codes.WORKS_AT(works=works, value=quantity(suspect.value, unit, suspect.setting))


def _lifted_value(flowsheet: Flowsheet, name: str, restriction: Restriction, solver: str) -> tuple[Any, object] | None:
    result = _trial(flowsheet, "capital", solver)
    if result is None:
        return None
    value = restriction.value_in(result["units"][name])
    if isinstance(value, dict):
        return value, [codes.FRACTION_TO(outlet=outlet, share=share) for outlet, share in value.items()]
    return value, restriction.words or value


def remedy_for(flowsheet: Flowsheet, suspect: Suspect, solver: str) -> Remedy | None:
    widened = flowsheet.edited(suspect.applied)
    if isinstance(suspect.declared, Restriction):
        found = _lifted_value(widened, suspect.unit, suspect.declared, solver)
    else:
        found = _nearest_value(widened, suspect, suspect.declared, solver)
    if found is None:
        return None
    value, works = found
    return Remedy(
        {"unit": suspect.unit, "setting": suspect.setting, "works": value},
        codes.REMEDY(unit=suspect.unit, setting=suspect.setting, held=suspect.held, works=works),
    )


def work_together(flowsheet: Flowsheet, suspects: Sequence[Suspect], solver: str) -> bool:
    for suspect in suspects:
        flowsheet = flowsheet.edited(suspect.applied)
    return _trial(flowsheet, "capital", solver) is not None
