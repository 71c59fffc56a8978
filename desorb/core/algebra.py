"""Smooth functions that take floats or Pyomo expressions alike.

None of them branches, so they have exact derivatives in any solver.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

from desorb.core.batching import BatchValue, elementwise

Value: TypeAlias = Any  # a float or a dimensionless Pyomo expression
_NUMBER = (int, float, BatchValue)


@cache
def _pyomo() -> Any:
    """Imported when an expression first needs it, so that work on floats never waits for Pyomo."""
    import pyomo.core

    return pyomo.core


def exp(x: Value) -> Value:
    if isinstance(x, _NUMBER):
        return elementwise(math.exp, x)
    return _pyomo().exp(x)


def log(x: Value) -> Value:
    if isinstance(x, _NUMBER):
        return elementwise(math.log, x)
    return _pyomo().log(x)


def cos(x: Value) -> Value:
    if isinstance(x, _NUMBER):
        return elementwise(math.cos, x)
    return _pyomo().cos(x)


def magnitude(x: Value) -> Value:
    """A value that is always positive, in a form from which interval arithmetic can tell so."""
    if isinstance(x, _NUMBER):
        return x
    return (x**2 + 1e-60) ** 0.5


def smooth_max(a: Value, b: Value, width: Value) -> Value:
    """The larger of two values, too high by width/2 where they meet and by less elsewhere."""
    return (a + b + ((a - b) ** 2 + width**2) ** 0.5) / 2


def smooth_min(a: Value, b: Value, width: float) -> Value:
    return (a + b - ((a - b) ** 2 + width**2) ** 0.5) / 2


def smooth_clip(x: Value, low: Value, high: Value, width: float) -> Value:
    return (low + high + ((x - low) ** 2 + width**2) ** 0.5 - ((x - high) ** 2 + width**2) ** 0.5) / 2


def _positive_part(x: Value) -> Value:
    return (x + abs(x)) / 2


def ramp(x: Value, width: Value) -> Value:
    """max(x, 0), but lower by up to a fifth of `width` between zero and `width`, where its corner is rounded.

    Unlike `smooth_max` it is exact elsewhere, so what is used up is gone. Its first two derivatives are continuous.

    >>> ramp(-3.0, 1.0), ramp(0.5, 1.0), ramp(3.0, 1.0)
    (0.0, 0.34375, 3.0)
    """
    beyond = _positive_part(x - width)
    within = (_positive_part(x) - beyond) / width
    return width * within**3 * (6 - 8 * within + 3 * within**2) + beyond


def rounded_max(a: Value, b: Value, width: float) -> Value:
    """The larger of two values: exact once they are `width` apart, and too high by a quarter of that where they meet.

    >>> rounded_max(1.0, 3.0, 1.0), rounded_max(3.0, 3.0, 1.0)
    (3.0, 3.25)
    """
    apart = abs(a - b)
    return (a + b + apart) / 2 + _positive_part(width - apart) ** 2 / (4 * width)


def power_from_zero(x: Value, exponent: float, width: float) -> Value:
    """x ** exponent, made straight within `width` of zero, where its slope would be endless.

    >>> power_from_zero(0.0, 0.5, 1e-4), round(power_from_zero(9.0, 0.5, 1e-4), 6)
    (0.0, 3.0)
    """
    return x * (x**2 + width**2) ** ((exponent - 1) / 2)


def saturation(x: Value) -> Value:
    """1 - exp(-x). Its callers keep x large enough for an expression to lose no digits that matter."""
    if isinstance(x, _NUMBER):
        return -elementwise(math.expm1, -x)
    return 1 - exp(-x)


def polynomial(x: Value, coefficients: Sequence[Value]) -> Value:
    """c0 + c1 x + c2 x^2 + ..."""
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total


def bisect(rising: Callable[[float], float], low: float, high: float, steps: int = 60) -> float:
    """The root of a rising function between positive ends, or the nearer end when it has none.

    SciPy's root finders would add a third of a second to every start-up.
    """
    for _ in range(steps):
        middle = (low * high) ** 0.5
        is_below = rising(middle) < 0  # used as a weight, since a branch would part a batch
        low = is_below * middle + (1 - is_below) * low
        high = is_below * high + (1 - is_below) * middle
    return (low * high) ** 0.5
