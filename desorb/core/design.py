"""Design settings: fixed, ranged, a list of choices, or left to the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from desorb.core.errors import CaseError
from desorb.core.fields import Group, Number, Schema, Several
from desorb.core.stock import Stock

# How far a range reaches past its given end when that end lies beyond the engineering limits.
_OPEN_END = 10.0
ROUND_FIGURE = 1.02  # a stock size may pass an engineering limit by this much, as 10 ft passes 3 m


@dataclass(frozen=True)
class Freedom:
    """What the solver may do with one setting."""

    fixed: float | None = None
    options: tuple[float, ...] = ()
    low: float | None = None
    high: float | None = None
    low_given: bool = False
    high_given: bool = False
    stock: Stock | None = None  # within the range, it takes only these sizes

    @property
    def is_open(self) -> bool:
        return self.fixed is None and not self.options

    @property
    def reach(self) -> tuple[float, float]:
        """The least and the most that the setting can be."""
        values = [value for value in (self.fixed, self.low, self.high, *self.options) if value is not None]
        return min(values), max(values)


def usual_size(setting: Freedom | float | None) -> float:
    """A fixed value, or the geometric middle of what the search may choose. Zero for a setting that is left out."""
    if isinstance(setting, Freedom):
        low, high = setting.reach
        return (low * high) ** 0.5
    return setting or 0.0


@dataclass(frozen=True, kw_only=True)
class Design(Number):
    """A quantity the solver may choose, within `limits` unless the case gives its own range."""

    limits: tuple[float | None, float | None] = (None, None)
    optional: bool = False  # left out, the feature is absent instead of free
    operating: bool = False  # a ratio to the water flow that operators can change from season to season
    turns_up: bool = False  # operators can change it too, but the search gives it one value for all seasons
    stock: str = ""  # the list under a case's `stock` that it is picked from

    @cached_property
    def absent(self) -> Freedom | None:
        if self.default is not None:
            return self.read(self.default)
        if self.optional:
            return None
        return Freedom(low=self.limits[0], high=self.limits[1])

    @property
    def is_adjustable(self) -> bool:
        """In a plant that is built."""
        return self.operating or self.turns_up

    @property
    def is_logarithmic(self) -> bool:
        """Whether the search keeps it above zero, and so can work on its logarithm."""
        return self.least != 0 or bool(self.limits[0])

    @cached_property
    def _value(self) -> Number:
        return Number(doc="", dimension=self.dimension, least=self.least, most=self.most, whole=self.whole)

    @cached_property
    def _range(self) -> Group:
        return Group(doc="", fields={"min": self._value, "max": self._value})

    def read(self, raw: object, plain_is_si: bool = False) -> Freedom:
        if not isinstance(raw, Mapping):
            values = Several(doc="", each=self._value).read(raw, plain_is_si)
            if len(values) > 1:
                values = tuple(dict.fromkeys(values))
            if len(values) == 1:
                return Freedom(fixed=values[0])
            return Freedom(options=values)
        if raw.get("min") in (0, "0") and self.least is None:
            raw = {key: item for key, item in raw.items() if key != "min"}  # no floor of the user's own
        ends = self._range.read(raw, plain_is_si)
        given_low = ends["min"]
        given_high = ends["max"]
        if self.least == 0 and self.is_logarithmic and given_low == 0:
            given_low = None
        low = self.limits[0] if given_low is None else given_low
        high = self.limits[1] if given_high is None else given_high
        if low is not None and high is not None and low > high:
            if given_high is None:
                high = min(low * _OPEN_END, self.most)
            elif given_low is None:
                low = high / _OPEN_END
            else:
                raise CaseError("min is above max. Swap them.")
        if low is not None and low == high:
            return Freedom(fixed=low)
        return Freedom(low=low, high=high, low_given=given_low is not None, high_given=given_high is not None)

    def from_stock(self, freedom: Freedom, stock: Stock) -> Freedom:
        """An open range with its ends moved in to stock sizes."""
        least, most = freedom.reach
        if not freedom.high_given:
            most *= ROUND_FIGURE
        low = stock.at_least(least)
        high = stock.at_most(most)
        if low > high:
            problem = f"no stock size lies in its range, {self.span(*freedom.reach)}."
            raise CaseError(f"{problem} Widen that, give one value, or change `stock.{self.stock}`.")
        return replace(freedom, low=low, high=high, stock=stock)

    def report(self, value: Freedom) -> float | None:
        if value.fixed is None:
            return None
        return super().report(value.fixed)

    def schema(self) -> Schema:
        return {"anyOf": [*Several(doc="", each=self._value).schema()["anyOf"], self._range.schema()]}

    def form(self) -> str:
        return f"{super().form()}: value, range or list"

    def span(self, low: float | None, high: float | None) -> str:
        """A range in words."""
        if low is not None and high is not None:
            return f"{low:.4g} to {self.shown(high)}"
        if high is not None:
            return f"at most {self.shown(high)}"
        if low is not None:
            return f"at least {self.shown(low)}"
        return "any value"
