"""A case's own answer: its best design, or the cheapest that is as reliable as it asks."""

from desorb.cases.case import LoadedCase
from desorb.core.results.run import RunResult, designed
from desorb.studies.as_built import held


def asks_reliability(case: LoadedCase) -> bool:
    return bool(case.settings["uncertainty"] and case.settings["uncertainty"]["reliability"])


def built(case: LoadedCase) -> tuple[LoadedCase, RunResult]:
    """The case with the design of its answer held, and that answer."""
    if asks_reliability(case):
        from desorb.studies.reliability import reliable_design  # it needs SciPy

        return reliable_design(case)
    result = case.solve()
    if plant := designed(result):
        return held(case, plant), result
    return case, result


def answer(case: LoadedCase) -> RunResult:
    if asks_reliability(case):
        _, result = built(case)
        return result
    result = case.solve()
    if (plant := designed(result)) and case.settings["uncertainty"] and case.settings["uncertainty"]["inputs"]:
        from desorb.studies.uncertainty import add_chance  # it needs SciPy

        add_chance(plant, held(case, plant))
    return result
