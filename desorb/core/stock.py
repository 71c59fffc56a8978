"""The sizes in which something is sold."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

from desorb.core.trees import Aside

_SAME = 1e-6  # a size this near to a stock size is that size


class Stock(Aside):
    def at_least(self, size: float) -> float:
        """The smallest that is no less than this; infinite if there is none."""
        raise NotImplementedError

    def at_most(self, size: float) -> float:
        """The largest that is no more than this; zero if there is none."""
        raise NotImplementedError

    def has(self, size: float) -> bool:
        return self.at_least(size) == self.at_most(size)

    def next_above(self, size: float) -> float:
        return self.at_least(size * (1 + 3 * _SAME))


@dataclass(frozen=True)
class Listed(Stock):
    """
    >>> Listed((1.0, 1.5, 2.0)).at_least(1.1), Listed((1.0, 1.5, 2.0)).at_most(0.9)
    (1.5, 0.0)
    """

    sizes: tuple[float, ...]  # rising

    def at_least(self, size: float) -> float:
        place = bisect_left(self.sizes, size * (1 - _SAME))
        return self.sizes[place] if place < len(self.sizes) else math.inf

    def at_most(self, size: float) -> float:
        place = bisect_right(self.sizes, size * (1 + _SAME))
        return self.sizes[place - 1] if place else 0.0


@dataclass(frozen=True)
class Steps(Stock):
    step: float

    def at_least(self, size: float) -> float:
        return self.step * math.ceil(size / self.step * (1 - _SAME))

    def at_most(self, size: float) -> float:
        return self.step * math.floor(size / self.step * (1 + _SAME))


@dataclass(frozen=True)
class Banks(Stock):
    """The totals of the fewest equal machines that can do a duty.

    >>> Banks(Listed((10.0, 15.0, 20.0))).at_least(41), Banks(Listed((10.0, 15.0, 20.0))).at_most(44)
    (45.0, 40.0)
    """

    one: Listed

    def count(self, size: float) -> int:
        return max(math.ceil(size / self.one.sizes[-1] * (1 - _SAME)), 1)

    def at_least(self, size: float) -> float:
        count = self.count(size)
        return count * self.one.at_least(size / count)

    def at_most(self, size: float) -> float:
        count = self.count(size)
        return max(count * self.one.at_most(size / count), (count - 1) * self.one.sizes[-1])


WHOLE_NUMBERS = Steps(1.0)
