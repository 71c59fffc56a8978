"""The finding that a value lies outside the range of a model."""

from collections.abc import Iterable, Iterator
from typing import Any

from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import PHRASES, Code, Omission, quantity

OUTSIDE = "{what} is {value:4}, outside the range of {model} ({low:bare} to {high})."
OUT_OF_RANGE = Omission("out_of_range", "warning", OUTSIDE, clause="lies outside the range of {model}")
OUTSIDE_CORRELATION = Code(
    "outside_correlation", "caveat", OUTSIDE, clause="lies outside the range of its mass-transfer correlation"
)
_SLACK = 1e-4  # a design that the search put on an end of the range is inside it


def out_of_range(
    what: str,
    value: float,
    ends: tuple[float, float],
    model: str,
    unit: str = "",
    dimension: str = "",
    code: Code = OUT_OF_RANGE,
    properties: Iterable[str] | None = None,
) -> Iterator[Diagnostic]:
    """One finding if a value lies outside a model's range, and else none.

    Args:
        what: The quantity, in words.
        value: Its value.
        ends: The range.
        model: Whose range it is, in words.
        unit: Of the numbers. It is a result's own: K, s, m or ug/L.
        dimension: Tells apart quantities that share a unit.
        code: The finding's code.
        properties: A limit that depends on these is in doubt. Left out: all that the unit models.

    >>> [each["code"] for each in out_of_range("the drop", 3.0, (1.0, 2.0), "the weir's tests", "m")]
    ['out_of_range']
    """
    low, high = ends
    span = high - low
    if low - _SLACK * min(abs(low), span) <= value <= high + _SLACK * min(abs(high), span):
        return
    numbers = {"value": value, "low": low, "high": high}
    quantities: dict[str, Any] = {key: quantity(number, unit, dimension) for key, number in numbers.items()}
    yield code(what=what, model=model, properties=properties, **quantities)


def is_out_of_range(finding: Diagnostic) -> bool:
    return finding["code"] in PHRASES and PHRASES[finding["code"]].text.startswith(OUTSIDE)
