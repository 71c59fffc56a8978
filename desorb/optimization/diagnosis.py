"""Why a case is infeasible, and what would work."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from desorb.blocks.off_gas import CEILINGS
from desorb.blocks.registry import UNIT_TYPES
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.numerals import significant
from desorb.core.results.run import (
    Cause,
    Designed,
    Diagnosis,
    LimitRow,
    NoDesign,
    UnitKeys,
    designed,
    no_design,
    units_by_period,
)
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.nodes import Node
from desorb.flowsheet.variants import LEAST_OPEN
from desorb.flowsheet.verdicts import beyond_aeration, is_not_volatile, limit_text, reached_text
from desorb.optimization import reading
from desorb.optimization.compiled import program_for
from desorb.optimization.local_solver import LocalSolver
from desorb.optimization.objective import Nearest
from desorb.optimization.search import Search
from desorb.properties.compounds import H2S
from desorb.units.splitter import FRACTION

NO_CONVERGENCE = "Ipopt did not converge. That does not show that the limits cannot be met."
_MOST_SUSPECTS = 10
_STRETCH = 4.0  # how far past a binding bound a remedy is sought


@dataclass(frozen=True)
class Suspect:
    """A setting that holds the design back, and the wider setting to try in its place."""

    unit: str
    setting: str
    wider: Freedom | dict[str, Freedom] | None
    held: str  # how it is held now, in words
    value: float | None = None
    declared: Design | None = None

    def applied(self, nodes: dict[str, Node]) -> dict[str, Node]:
        node = nodes[self.unit]
        return nodes | {self.unit: replace(node, settings=node.settings | {self.setting: self.wider})}


def _widened(declared: Design, freedom: Freedom, value: float, upward: bool | None) -> Freedom:
    """The engineering limits, stretched to hold `value` and to go past it in the direction that binds."""
    low, high = declared.limits
    low = low and max(min(low, value / _STRETCH if upward is False else value), declared.least or 0)
    high = high and min(max(high, value * _STRETCH if upward else value), declared.most)
    if upward is None:
        return Freedom(low=low, high=high)
    return replace(freedom, high=high, high_given=False) if upward else replace(freedom, low=low, low_given=False)


def _suspects(flowsheet: Flowsheet, best: Designed, active_bounds: list[reading.ActiveBound]) -> Iterator[Suspect]:
    """The case's own restrictions first, then desorb's engineering limits."""
    pressing = [(active.unit, active.setting, active.is_max, active.bound) for active in active_bounds]
    pressing += [
        (row["unit"], row["name"], row["sense"] == "max", row["limit"])
        for row in best["limits"]
        if row["kind"] == "given" and (row["binding"] or not row["met"])
    ]
    units: Mapping[str, UnitKeys] = best["units"]
    later = []
    for name, node in flowsheet.nodes.items():
        if node.closed or node.kind not in UNIT_TYPES:
            continue
        if node.unit_type.divides_flow:
            wider = dict.fromkeys(node.settings["outlets"], Freedom(low=LEAST_OPEN, high=FRACTION.most))
            yield Suspect(name, "outlets", wider, "restricts the fractions")
        for key, declared in UNIT_TYPES[node.kind].fields.items():
            freedom = node.settings[key]
            if key == "packing" and freedom:
                yield Suspect(name, key, None, "is restricted")
            if key == "practice" and freedom:
                yield Suspect(name, key, None, "sets limits")
            if key == "off_gas" and freedom["treatment"] == "none" and any(freedom[each] for each in CEILINGS):
                yield Suspect(name, key, freedom | {"treatment": "carbon"}, "is untreated")
            if not isinstance(declared, Design) or freedom is None:
                continue
            if not freedom.is_open and freedom != declared.absent:
                value = units[name][key + declared.suffix]
                held = f"is {'fixed at' if freedom.fixed is not None else 'listed only to'} {declared.shown(value)}"
                yield Suspect(name, key, _widened(declared, freedom, value, None), held, value, declared)
            for _, _, upward, bound in {each for each in pressing if each[:2] == (name, key)}:
                held = f"may be at {'most' if upward else 'least'} {declared.shown(bound)}"
                suspect = Suspect(name, key, _widened(declared, freedom, bound, upward), held, bound, declared)
                if freedom.high_given if upward else freedom.low_given:
                    yield suspect
                else:
                    later.append(replace(suspect, held=f"{held}, an engineering limit that the case can widen"))
    yield from later


def _trial(flowsheet: Flowsheet, objective: str | Nearest, solver: str) -> Designed | None:
    try:
        program = program_for(flowsheet, objective)
    except CaseError:
        return None
    if not program.has_freedom:
        point = LocalSolver(program, solver).rate()
        points = [point] if point and point.feasible else []
    else:
        points = Search(program, solver, gap=1e-3).run().points
    result = designed(reading.result_at(program, points[0].x, "optimal", details=False)) if points else None
    return result if result and result["limits_met"] else None


def _rounded_away(value: float, start: float) -> float:
    """Three figures, rounded away from where the setting was, so that the figure quoted also works."""
    if value <= 0:
        return value
    step = 10 ** (math.floor(math.log10(value)) - 2)
    return step * (math.ceil(value / step - 1e-6) if value > start else math.floor(value / step + 1e-6))


def _remedy(flowsheet: Flowsheet, suspect: Suspect, solver: str) -> Cause | None:
    name = suspect.unit
    key = suspect.setting
    declared = suspect.declared
    objective = "capital" if suspect.value is None else Nearest(name, key, suspect.value)
    result = _trial(flowsheet.edited(suspect.applied), objective, solver)
    if result is None:
        return None
    unit: UnitKeys = result["units"][name]
    value: float | str | dict[str, float]
    if declared and suspect.value is not None:
        periods: Sequence[UnitKeys] = [units[name] for units in units_by_period(result)]
        values = [period[key + declared.suffix] for period in periods]
        value = _rounded_away(max(values, key=lambda each: abs(each - suspect.value)), suspect.value)
        works = f"{declared.shown(value)} would work"
    elif key == "off_gas":
        value = "carbon"
        works = "`treatment: carbon` would work"
    elif key == "practice":
        value = "none"
        works = "leaving it out would work"
    else:
        value = unit["packing" if key == "packing" else "fractions"]
        shown = (
            value if key == "packing" else ", ".join(f"{way} {share:.3g}" for way, share in unit["fractions"].items())
        )
        works = f"{shown} would work"
    return {"unit": name, "setting": key, "works": value, "text": f"{name}.{key} {suspect.held}; {works}"}


def _pinches(units: Mapping[str, UnitKeys]) -> Iterator[str]:
    for name, unit in units.items():
        factors = unit.get("stripping_factor")
        present = unit.get("inlet", {}).get("solutes_ug_per_L", {})
        if isinstance(factors, dict):
            low = [
                f"{solute} ({factor:.2g})" for solute, factor in factors.items() if factor < 1 and present[solute] > 0
            ]
            if low:
                yield (
                    f"At an air-to-water ratio of {significant(unit['air_to_water'])}, '{name}' has a stripping factor "
                    f"under 1 for {', '.join(low)}: the air saturates, however tall the column."
                )
                if any(each.startswith(H2S) for each in low):
                    ph = unit["outlet"]["pH"]
                    yield f"The water leaves '{name}' at pH {ph:.2f}, where little sulfide is H2S. Dose acid first."
        elif unit.get("free_ammonia", 1) < 0.9:
            yield f"At pH {unit['pH']:.3g}, only {unit['free_ammonia']:.1%} of the ammonia in '{name}' can strip."


def violation(row: LimitRow) -> float:
    """How far a limit is missed, as a logarithm."""
    if row.get("is_index"):
        return abs(row["value"] - row["limit"])
    return abs(math.log(max(row["value"], 1e-30) / row["limit"]))


def infeasible(message: str, nearest: Designed, facts: Diagnosis) -> NoDesign:
    """No design is given, so none meets the law; the message says if the nearest one would."""
    if nearest["regulation_met"]:
        message += " The regulation itself is met, without the target."
    has_law = nearest["regulation_met"] is not None
    return {
        **no_design("infeasible", message),
        "regulation_met": False if has_law else None,
        "unjudged": nearest["unjudged"],
        "governing": nearest["governing"],
        "diagnosis": facts,
    }


def _shortfall(missed: Sequence[LimitRow]) -> str:
    """Where several limits are missed the nearest design is a compromise, and each alone may be within reach."""
    if len(missed) == 1:
        return f"{limit_text(missed[0])} cannot be met; the best that can be reached is {reached_text(missed[0])}."
    worst = sorted(missed, key=lambda row: -violation(row))[:4]
    listed = "; ".join(f"{limit_text(row)} (the nearest design gives {reached_text(row)})" for row in worst)
    return f"These limits cannot be met together: {listed}." if listed else ""


def explain(flowsheet: Flowsheet, objective: str, solver: str, remedies: bool) -> NoDesign:
    """The result of a flowsheet in which the search found no design."""
    program = program_for(flowsheet, objective)
    found = Search(program, solver, closest=True, gap=1e-4).run()
    best = designed(reading.result_at(program, found.points[0].x, "solved", details=False)) if found.points else None
    if best is None or found.points[0].feasible or found.failures or not found.complete:
        return no_design("failed", NO_CONVERGENCE)
    missed = [row for row in best["limits"] if not row["met"]]
    # A design that floods says nothing about the outlet it could reach.
    missed = [row for row in missed if row["kind"] != "quality"] or missed
    if missed and is_not_volatile(max(missed, key=violation)):
        missed = list(filter(is_not_volatile, missed))  # the nearest design had no reason to meet the others
    active_bounds = reading.active_bounds(program, found.points[0].x)
    suspects = list(islice(_suspects(flowsheet, best, active_bounds), _MOST_SUSPECTS)) if remedies else []
    causes = [cause for suspect in suspects if (cause := _remedy(flowsheet, suspect, solver))]
    advice = [f"{'Or: ' if index else 'Cause: '}{cause['text']}." for index, cause in enumerate(causes)]
    if not causes:
        advice = [f"It is held by {'; '.join(active.text for active in active_bounds)}."] if active_bounds else []
        together = flowsheet
        for suspect in suspects:
            together = together.edited(suspect.applied)
        if len(suspects) > 1 and _trial(together, "capital", solver):
            names = ", ".join(dict.fromkeys(f"{suspect.unit}.{suspect.setting}" for suspect in suspects))
            advice.append(f"No one change is enough, but widening {names} together would work.")
        elif any(row["name"] == "flow" for row in missed):
            advice.append("Check that the feeds and the splitters' fractions can give every product its `flow`.")
        elif remedies and not any(map(is_not_volatile, missed)):
            advice.append("No wider setting was found to work. Add or change a treatment step, or ease the limit.")
    could_strip = bool(missed) and missed[0]["kind"] == "quality" and not is_not_volatile(missed[0])
    pinches = list(_pinches(best["units"])) if could_strip else []
    can_adjust_ph = any(node.unit_type.adjusts_ph for node in flowsheet.nodes.values())
    if any(row.get("is_index") for row in missed) and not can_adjust_ph:
        pinches.append("A `dose` of CO2, acid or caustic would move the pH.")
    facts: Diagnosis = {
        "missed": missed,
        "causes": causes,
        "held_by": [active.text for active in active_bounds],
        "overstep": found.points[0].violation,
    }
    return infeasible(" ".join([_shortfall(missed), *beyond_aeration(missed), *advice, *pinches]), best, facts)
