"""The cheapest design that complies as often as the case asks, reported for the case's own water."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from desorb.assessment.confidence import OVERLOADED
from desorb.blocks.as_built import to_rate_as_built
from desorb.blocks.registry import with_role
from desorb.cases.case import Case
from desorb.cases.written import written_at
from desorb.core.alike import grouped
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.numerals import significant
from desorb.core.results.jobs import listed_in
from desorb.core.results.rows import Rows
from desorb.core.results.run import (
    Designed,
    Diagnosis,
    NoDesign,
    ReliabilityPoint,
    RunResult,
    designed,
    units_by_period,
)
from desorb.optimization import alternatives
from desorb.optimization.diagnosis import infeasible
from desorb.optimization.ranking import objective_value
from desorb.studies import structures, uncertain
from desorb.studies.as_built import BuiltCase, held
from desorb.studies.design_point import DesignPoint, Trial, complying

_LEVELS = (0.8, 0.9, 0.95, 0.99)
_WORTH_A_WORD = 0.01  # of the draws
_WRITTEN_GOVERNS = (
    "The inputs as written are harder than the draws, so they decide the design. Check each against its distribution."
)


@dataclass(frozen=True)
class _Outcome:
    case: Case  # with its design held, if it has one
    result: RunResult
    search: DesignPoint
    best: Trial | None = None


def _percent(share: float) -> str:
    return f"{math.floor(1000 * share + 1e-9) / 10:g}%"


def _in_words(search: DesignPoint, trial: Trial) -> str:
    def point(scores: np.ndarray) -> str:
        values = zip(search.parameters, search.values_at(scores), strict=True)
        return ", ".join(
            f"{parameter.name} {significant(value)} {parameter.unit}".strip() for parameter, value in values
        )

    return ", and with ".join(map(point, trial.points))


def _no_facts(violation: float) -> Diagnosis:
    return {"missed": [], "causes": [], "held_by": [], "overstep": violation}


def _check(case: Case) -> None:
    if case.settings["procedure"]:
        raise CaseError(
            "a published procedure has no reliability. Remove one of the two.", ("uncertainty", "reliability")
        )
    for path in case.settings["uncertainty"]["inputs"]:
        try:
            target = case.target(path)
            written = written_at(case.raw, target.keys)
            if isinstance(target.setting, Design) and (written is None or isinstance(written, dict | list)):
                raise CaseError("is left to the search, so it cannot also be drawn. Fix it, or vary something else.")
        except CaseError as error:
            raise error.under("uncertainty", "inputs", path) from None


def _out_of_reach(search: DesignPoint, asked: float) -> RunResult:
    lacking = [trial for trial in search.trials if trial.share is None]
    rated = max((trial for trial in search.trials if trial.share is not None), key=lambda t: t.share or 0, default=None)
    opening = f"No design was found that complies in {_percent(asked)} of draws."
    opening += f" The most reliable one found complies in {_percent(rated.share or 0)}." if rated else ""
    if lacking:
        nearest = lacking[0]  # the first guess at what it would take
        result = search.design_at(nearest.points, details=True)
        result["message"] = f"{opening} With {_in_words(search, nearest)}: {result['message']}"
        if not designed(result):
            return result
    plant = designed(rated.result) if rated else None
    facts = _no_facts(asked - (rated.share or 0 if rated else 0))
    advice = " Fix a splitter's fractions or which units are built, and try again, or check the inputs' spread."
    return infeasible(opening + advice, plant, facts) if plant else search.trials[0].result


def _as_rated(subject: BuiltCase, adverse: Designed) -> Designed | NoDesign:
    """The design's result for the case's own water, with what the search found."""
    result = subject.solve()
    if result["status"] == "solved" and adverse["status"] == "optimal":
        result["status"] = "optimal"
        if "search" in adverse:
            result["search"] = adverse["search"]
        result["design"] = {name: dict(settings) for name, settings in adverse.get("design", {}).items()}
        result["binding"] = [
            text + ", at the design point" * (" in design point " not in text) for text in adverse.get("binding", [])
        ]
        result["warnings"] += _only_at_the_design_point(result, adverse)
        if "extrapolated" in adverse:
            result["extrapolated"] = True
        if "left_out" in adverse:
            alternatives.note_left_out(result, {name: adverse["units"][name]["type"] for name in adverse["left_out"]})
        _hold_air(result, subject, adverse)
    return result


def _only_at_the_design_point(result: Designed, adverse: Designed) -> list[str]:
    """The kinds of warning that the search or the adverse inputs gave rise to."""
    kinds = grouped([*result["warnings"], *adverse["warnings"]], str)
    return [f"At the design point: {alike[0]}" for alike in kinds if alike[0] not in result["warnings"]]


def _hold_air(result: Designed, subject: BuiltCase, adverse: Designed) -> None:
    """Where the design point has another flow, it is the machines that are the design, and not their ratios."""
    for name, swaps in subject.swapped.items():
        periods = (units_by_period(each) for each in (result, adverse))
        flows = (max(units[name]["inlet"]["flow_m3_per_s"] for units in each) for each in periods)
        if swaps and not math.isclose(*flows, rel_tol=1e-9):
            settings = result["design"].setdefault(name, {})
            for swap in swaps:
                settings.pop(swap.old, None)
                settings[swap.new] = swap.value
            result["warnings"].append(
                f"{name}: it is sized and priced for the design point's flow, where any fixed ratio holds. "
                + to_rate_as_built(swaps)
            )


def _in_some_draws(rows: Rows, result: Designed) -> None:
    """Draws that meet the limits may still overload a pump or leave a correlation's range."""
    overloaded = sum(OVERLOADED in (text or "") for text in rows.column("warnings"))
    counts = Counter(text for texts in rows.column("caveats") for text in (texts or "").split("; ") if text)
    counts["the flow is over what a pump or fan is sized for"] = overloaded
    for text, count in counts.items():
        if text not in result["caveats"] and count >= _WORTH_A_WORD * len(rows):
            result["caveats"].append(f"in {count / len(rows):.0%} of draws {text}")
    if failed := rows.column("status").count("failed"):
        result["warnings"].append(f"{failed:,} draws could not be rated, and count as misses.")
    result["unjudged"] = list(dict.fromkeys([*result["unjudged"], *listed_in(rows, "unjudged")]))


def _moves_the_water(rows: Rows, result: Designed) -> bool:
    keys = ["limit_ratio"]
    for name, unit in with_role(result["units"], "delivery").items():
        keys += [f"units.{name}.outlet.solutes_ug_per_L.{solute}" for solute in unit["outlet"]["solutes_ug_per_L"]]
    return any(len(set(rows.column(key))) > 1 for key in keys)


def _confirm(result: Designed, subject: Case, search: DesignPoint, best: Trial, asked: float) -> None:
    rows = search.on_fresh_draws(subject)
    passes = int(complying(rows).sum())
    share = passes / len(rows)
    interval = uncertain.wilson(passes, len(rows))
    headers = [each.header for each in search.parameters]
    points = [dict(zip(headers, search.values_at(each).tolist(), strict=True)) for each in best.points]
    is_tested = 0 < share < 1 or _moves_the_water(rows, result)
    result["reliability"] = {
        "asked": asked,
        "share": share if is_tested or not share else None,
        "interval": interval if is_tested or not share else None,
        "draws": len(rows),
        "is_tested": is_tested,
        "design_points": [] if best.is_as_written else points,
        "curve": [],
    }
    result["warnings"] += uncertain.assumed(search.parameters, result["units"])
    result["caveats"] += uncertain.taken_as_certain(search.parameters, result["units"])
    if not is_tested and share:
        result["caveats"].append("its reliability is not known")
    _in_some_draws(rows, result)
    if interval[1] < asked or (result["status"] == "solved" and share < asked):
        shortfall = f"it complies in {_percent(share)} of draws, short of {_percent(asked)}."
        result["limits_met"], result["message"] = False, f"{result['message']} {shortfall}".strip()


def _from_trial(search: DesignPoint, best: Trial | None, asked: float) -> _Outcome:
    adverse = designed(best.result) if best else None
    if best is None or adverse is None:
        return _Outcome(search.case, _out_of_reach(search, asked), search)
    subject = held(search.case, adverse)
    result = _as_rated(subject, adverse)
    if plant := designed(result):
        _confirm(plant, subject, search, best, asked)
    return _Outcome(subject, result, search, best)


def _one_structure(case: Case) -> _Outcome:
    search = DesignPoint(case, uncertain.parameters_of(case))
    asked = case.settings["uncertainty"]["reliability"]
    best = search.search() or next((trial for trial in search.trials if trial.result["status"] == "solved"), None)
    outcome = _from_trial(search, best, asked)
    plant = designed(outcome.result)
    if plant is None or plant["status"] != "optimal" or plant["limits_met"]:
        return outcome
    # The water as it is written may be worse than the design point, and the design must serve that too.
    written = search.as_written()
    if (written.share or 0) >= asked:
        outcome = _from_trial(search, written, asked)
        outcome.result["warnings"].append(_WRITTEN_GOVERNS)
        return outcome
    problem = f"No design was found that complies both as written and in {_percent(asked)} of draws: {plant['message']}"
    advice = " Check that each value in the case lies within its distribution."
    return _Outcome(case, infeasible(problem + advice, plant, _no_facts(asked)), search)


def _curve(outcome: _Outcome, plant: Designed, objective: str) -> Iterator[ReliabilityPoint]:
    found = plant["reliability"]
    best = outcome.best
    others = (
        outcome.search.around(best, [each for each in _LEVELS if abs(each - found["asked"]) > 0.005]) if best else []
    )
    pairs = [(trial.share or 0, trial.result) for trial in others if trial is not best]
    for share, result in [(found["share"] or 0, plant), *pairs]:
        if design := designed(result):
            nominal = plant if design is plant else _as_rated(held(outcome.search.case, design), design)
            yield {
                "share": share,
                "capital": nominal["cost"]["capital"],
                "annual": nominal["cost"]["annual"],
                "objective": objective_value(nominal, objective),
                "design": (designed(nominal) or design).get("design", {}),
            }


def _front(points: Iterable[ReliabilityPoint]) -> list[ReliabilityPoint]:
    """By rising share, without those that a design as reliable and as cheap makes pointless."""
    kept: list[ReliabilityPoint] = []
    for point in sorted(points, key=lambda each: (-each["share"], each["objective"] or 0)):
        if not kept or (point["objective"] or 0) < (kept[-1]["objective"] or 0):
            kept.append(point)
    return kept[::-1]


def _competing(result: RunResult) -> RunResult:
    """An alternative with nothing free is as optimal as it can be, or else infeasible."""
    if result["status"] != "solved":
        return result
    if result["limits_met"]:
        return {**result, "status": "optimal", "binding": [], "design": {}}
    return infeasible(result["message"], result, _no_facts(1 - (result["reliability"]["share"] or 0)))


def reliable_design(case: Case) -> tuple[Case, RunResult]:
    """The case with that design held, and its result. Each structure is made as reliable before they are ranked."""
    objective = case.settings["minimize"]
    flowsheet = case.flowsheet()
    with case.located():
        _check(case)
        variants = structures.listed(flowsheet)
        subjects = [structures.case_with(case, each) for each in variants]
        if not any(uncertain.parameters_of(subject)[0].paths for subject in subjects):
            raise CaseError(uncertain.NOTHING_UNCERTAIN, ("uncertainty", "inputs"))
        outcomes = list(map(_one_structure, subjects))
        result = outcomes[0].result
        winner = variants[0]
        if variants[1:]:
            results = [(_competing(each.result), variant) for each, variant in zip(outcomes, variants, strict=True)]
            for each, variant in results:
                structures.note(each, flowsheet, variant)
            ((result, winner), *_), listed = alternatives.ranked(flowsheet, results, objective)
            if len(listed) > 1:
                alternatives.attach(result, listed)
        outcome = outcomes[variants.index(winner)]
        if winner.picks and designed(result):
            result["chosen"] = winner.picks
        if result["status"] == "optimal" and result["reliability"]["is_tested"]:
            result["reliability"]["curve"] = _front(_curve(outcome, result, objective))
        if (plant := designed(result)) and not any(row["kind"] == "quality" for row in plant["limits"]):
            raise CaseError(
                "there is no limit to comply with. Give a product `limits`.", ("uncertainty", "reliability")
            )
    result.update({"minimize": objective, "solver": case.settings["solver"]})
    result.update(case.stamp())
    return outcome.case, result
