"""The cheapest design that complies as often as the case asks, reported for the case's own water."""

from collections.abc import Iterator
from dataclasses import dataclass

from desorb.cases.case import LoadedCase
from desorb.cases.written import written_at
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.results.diagnostic import Statement
from desorb.core.results.run import Diagnosis, RunResult, designed
from desorb.diagnostics.code import quantity
from desorb.diagnostics.grouping import listed_under
from desorb.optimization import alternatives
from desorb.optimization.diagnosis import infeasible
from desorb.studies import codes, structures, uncertain
from desorb.studies.as_built import held
from desorb.studies.as_rated import as_rated
from desorb.studies.confirmation import confirm, percent
from desorb.studies.design_point import DesignPoint, Trial
from desorb.studies.reliability_curve import cost_curve


@dataclass(frozen=True)
class _Outcome:
    case: LoadedCase  # with its design held, if it has one
    result: RunResult
    search: DesignPoint
    best: Trial | None = None


def _no_facts(violation: float) -> Diagnosis:
    return {"missed": [], "causes": [], "overstep": violation}


def _check(case: LoadedCase) -> None:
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


def _inputs_of(search: DesignPoint, trial: Trial) -> Iterator[Statement]:
    for scores in trial.points:
        for parameter, value in zip(search.parameters, search.values_at(scores).tolist(), strict=True):
            key = parameter.name.rpartition(".")[2]
            yield codes.INPUT_AT(setting=parameter.name, value=quantity(value, parameter.unit, key))


def _out_of_reach(search: DesignPoint, asked: float) -> RunResult:
    lacking = [trial for trial in search.trials if trial.share is None]
    rated = [trial for trial in search.trials if trial.share is not None]
    best = max(rated, key=lambda trial: trial.share or 0, default=None)
    share = best.share if best else None
    reached = None if share is None else percent(share)
    opening = codes.NO_RELIABLE_DESIGN(asked=percent(asked), percent=reached)
    if lacking:
        nearest = lacking[0]  # the first guess at what it would take
        result = search.design_at(nearest.points, details=True)
        if not designed(result):
            sought = codes.NO_DESIGN_AT_POINT(inputs=_inputs_of(search, nearest))
            result["diagnostics"] = [opening, sought, *result["diagnostics"]]
            return result
    if best and (plant := designed(best.result)):
        return infeasible([opening, codes.FIX_THE_STRUCTURE()], plant, _no_facts(asked - (share or 0)))
    return search.trials[0].result


def _from_trial(search: DesignPoint, best: Trial | None, asked: float) -> _Outcome:
    if best is None or (adverse := designed(best.result)) is None:
        return _Outcome(search.case, _out_of_reach(search, asked), search)
    subject = held(search.case, adverse)
    result = as_rated(subject, adverse)
    if plant := designed(result):
        confirm(plant, subject, search, best, asked)
    return _Outcome(subject, result, search, best)


def _one_structure(case: LoadedCase) -> _Outcome:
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
        outcome.result["diagnostics"].append(codes.WRITTEN_GOVERNS())
        return outcome
    why = [codes.NO_DESIGN_FOR_BOTH(asked=percent(asked)), *listed_under(plant["diagnostics"], "message")]
    return _Outcome(case, infeasible(why, plant, _no_facts(asked)), search)


def _as_competitor(result: RunResult) -> RunResult:
    if result["status"] != "solved":
        return result
    if result["limits_met"]:
        return alternatives.as_optimal(result)
    return alternatives.as_infeasible(result, [], 1 - (result["reliability"]["share"] or 0))


def reliable_design(case: LoadedCase) -> tuple[LoadedCase, RunResult]:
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
        if len(variants) > 1:
            entries = [(_as_competitor(each.result), variant) for each, variant in zip(outcomes, variants, strict=True)]
            result, winner = alternatives.best_of(flowsheet, entries, objective)
        outcome = outcomes[variants.index(winner)]
        if winner.picks and designed(result):
            result["chosen"] = winner.picks
        if result["status"] == "optimal" and result["reliability"]["is_tested"]:
            result["reliability"]["curve"] = cost_curve(outcome.search, outcome.best, result, objective)
        if (plant := designed(result)) and not any(row["kind"] == "quality" for row in plant["limits"]):
            raise CaseError(
                "there is no limit to comply with. Give a product `limits`.", ("uncertainty", "reliability")
            )
    result.update({"minimize": objective, "solver": case.settings["solver"]})
    result.update(case.stamp())
    return outcome.case, result
