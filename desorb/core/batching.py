"""One number for each of many scenarios, in a form that code written for one float can take.

So the checks, warnings and results of a batch come from the very code that makes those of a single run. Where that
code branches and the scenarios disagree, `BatchSplit` stops it, and the batch is run again in parts.
"""

import math
import operator
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import reduce
from itertools import repeat
from typing import Any


class BatchSplit(BaseException):
    """Only scenarios with the same label can go on together. It is no Exception, so that nothing swallows it."""

    def __init__(self, labels: Any) -> None:
        self.labels = labels


def _numpy() -> Any:
    import numpy  # samples are judged without it

    return numpy


def _operation(function: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[["BatchValue", object], Any]:
    def method(self: "BatchValue", other: object) -> Any:
        if not isinstance(other, BatchValue | int | float):
            return NotImplemented
        values = other.values if isinstance(other, BatchValue) else other
        return BatchValue(function(values, self.values) if reflected else function(self.values, values))

    return method


class BatchValue:
    __slots__ = ("values",)
    __array_ufunc__ = None  # NumPy must not take it for one object

    def __init__(self, values: Any) -> None:
        self.values = values

    __add__ = __radd__ = _operation(operator.add)
    __mul__ = __rmul__ = _operation(operator.mul)
    __sub__ = _operation(operator.sub)
    __rsub__ = _operation(operator.sub, reflected=True)
    __truediv__ = _operation(operator.truediv)
    __rtruediv__ = _operation(operator.truediv, reflected=True)
    __lt__, __le__, __gt__, __ge__ = map(_operation, (operator.lt, operator.le, operator.gt, operator.ge))
    __eq__ = _operation(operator.eq)
    __ne__ = _operation(operator.ne)

    def __neg__(self) -> "BatchValue":
        return BatchValue(-self.values)

    def __abs__(self) -> "BatchValue":
        return BatchValue(abs(self.values))

    def __pow__(self, power: object) -> Any:
        return elementwise(pow, self, power)

    def __rpow__(self, base: object) -> Any:
        return elementwise(pow, base, self)

    def __round__(self, digits: int | None = None) -> Any:
        return elementwise(round, self, digits)

    def __ceil__(self) -> Any:
        return elementwise(math.ceil, self)

    def __format__(self, form: str) -> str:
        return format(self._shared(), form)

    def __repr__(self) -> str:
        return repr(self._shared())

    def _shared(self) -> Any:
        if (self.values != self.values[0]).any():
            raise BatchSplit(self.values)
        return self.values[0].item()

    def __bool__(self) -> bool:
        return BatchValue(self.values != 0)._shared()

    def __float__(self) -> float:
        return float(self._shared())

    def __index__(self) -> int:
        return operator.index(self._shared())

    def __hash__(self) -> int:
        return hash(self._shared())


@dataclass(frozen=True)
class BatchQuantity:
    """What stands in a case for one setting of many scenarios."""

    numbers: BatchValue
    unit: str


def of(values: Any) -> Any:
    """An array as `BatchValue`, or as one number if that is all that it holds."""
    return BatchValue(values) if (values != values[0]).any() else values[0].item()


def _by_row(argument: object) -> Iterable[Any]:
    return argument.values.tolist() if isinstance(argument, BatchValue) else repeat(argument)


def for_each_row(function: Callable[..., Any], *arguments: object) -> list[Any]:
    return list(map(function, *map(_by_row, arguments)))


def elementwise(function: Callable[..., Any], *arguments: object) -> Any:
    """A function of numbers for each scenario, to the last digit as for that scenario alone."""
    if BatchValue not in map(type, arguments):
        return function(*arguments)
    values = _numpy().array(for_each_row(function, *arguments))
    if values.dtype.kind not in "fib":
        raise TypeError(f"{function} gives no real number")
    return of(values)


def greatest(numbers: Iterable[Any]) -> Any:
    """As `max`, without parting the scenarios over which number it is."""
    numbers = list(numbers)
    if BatchValue not in map(type, numbers):
        return max(numbers)
    return BatchValue(
        reduce(_numpy().maximum, (each.values if isinstance(each, BatchValue) else each for each in numbers))
    )


def least(numbers: Iterable[Any]) -> Any:
    return -greatest(-each for each in numbers)


def is_finite(number: Any) -> bool:
    return abs(number) < math.inf


def is_close(number: Any, other: Any, within: float) -> bool:
    return abs(number - other) <= within * abs(other)


def strict_arithmetic() -> AbstractContextManager[object]:
    """What would raise an error for a float raises a FloatingPointError for a batch."""
    return _numpy().errstate(divide="raise", invalid="raise", over="raise")


def for_rows(tree: Any, rows: int | list[int]) -> Any:
    """Nested dictionaries and lists as they are for one row of a batch, or for some."""
    if isinstance(tree, BatchValue):
        return tree.values.item(rows) if isinstance(rows, int) else BatchValue(tree.values[rows])
    if isinstance(tree, dict):
        return {key: for_rows(item, rows) for key, item in tree.items()}
    if isinstance(tree, list):
        return [for_rows(item, rows) for item in tree]
    return tree
