"""A case's own answer."""

from desorb.cases.case import Case
from desorb.core.results.run import RunResult


def answer(case: Case) -> RunResult:
    return case.solve()
