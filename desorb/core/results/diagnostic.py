"""A finding as data."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

Severity = Literal["note", "warning", "caveat", "miss"]
Verdict = Literal["meets", "doubtful", "misses", "unjudged"]
# Marks a key that a job leaves out and `diagnostics.worded` adds, so that every finished result has it.
WORDED = object()
# Marks a key that results saved before 0.2.0 lack. `report.released` adds it before any other code reads them.
SINCE_0_2 = object()


class Quantity(TypedDict):
    value: float
    unit: str
    dimension: str  # one of `core.measures`


class Statement(TypedDict):
    """What a sentence is made from. A quantity is a `Quantity`, a name, a `Statement`, or a list of these."""

    code: str
    quantities: dict[str, Any]


class Diagnostic(Statement):
    """One finding, with its `code`, `severity`, `unit`, `period` and `quantities`."""

    severity: Severity
    unit: str | None
    period: str | None
    scope: NotRequired[Statement]  # the rows, draws or points of a larger job that it holds for
    message: NotRequired[Annotated[str, "", WORDED]]
