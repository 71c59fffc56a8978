"""A block with design settings: each has a variable, which is fixed, held to a range, or follows from others."""

import math
from collections.abc import Iterable, Iterator, Mapping

import pyomo.core as pyo
from pyomo.core.base.var import VarData

from desorb.blocks.equations import HUGE, TINY, Decision, EquationBlock, Limit, plain
from desorb.core.algebra import Value
from desorb.core.batching import elementwise, is_close
from desorb.core.design import Design, Freedom
from desorb.core.fields import Settings
from desorb.core.quantities import pyomo_unit
from desorb.core.results.run import LimitKind
from desorb.core.stock import Stock

TOLERANCE = 1e-6  # relative; a value this near a limit meets it


class Adjustable(EquationBlock):
    def __init__(self, given: Settings, with_units: bool, is_named: bool) -> None:
        super().__init__(given, is_named)
        self._with_units = with_units
        self._designs: dict[str, Design] = {}

    @property
    def design_fields(self) -> Mapping[str, Design]:
        """The settings that have a variable."""
        return self._designs

    def design(self, name: str, declared: Design) -> Value:
        """The variable of a design setting, as a pure number."""
        freedom: Freedom = self.settings[name]
        low = freedom.low or declared.limits[0] or 0.0
        high = freedom.high or declared.limits[1] or 1.0
        middle = math.sqrt(low * high) or high / 2
        unit = pyomo_unit(declared.dimension) if self._with_units else None
        var = pyo.Var(units=unit, initialize=freedom.fixed or middle)
        self.add_component(name, var)
        self._designs[name] = declared
        if freedom.options:
            options = self.symbols[name].options
            weights = self.choose(name, freedom.options).weights
            self.define(var, sum(weight * option for weight, option in zip(weights, options, strict=True)))
        else:
            ends = self.symbols[name]
            guess = middle if ends.low is None or ends.high is None else _middle_of_range(ends.low, ends.high)
            self.decisions[name] = Decision(name, var, guess, declared.whole, positive=declared.is_logarithmic)
        self.symbols[f"{name}_range"] = self.symbols[name]
        return plain(var)

    def stock_of(self, decision: str) -> Stock | None:
        return self.settings[decision].stock if decision in self._designs else None

    def start_at(self, name: str, expression: Value) -> None:
        """Start a design setting here, whether the optimiser or an equation settles it."""
        if name in self.decisions:
            self.decisions[name].start = expression
        for unknown in self.unknowns:
            if unknown.var is self.component(name):
                unknown.start = expression

    def variables_behind(self, *names: str) -> list[VarData]:
        """The variables that stand for settings, to say what governs a limit."""
        found = [self.decisions[name].var for name in names if name in self.decisions]
        return found + [weight for name in names if name in self.choices for weight in self.choices[name].weights]

    def derive(self, name: str, governed_by: Iterable[str]) -> VarData:
        """Make a design setting an outcome of others. Its range becomes limits; its equation is yours."""
        var = self.decisions.pop(name).var
        freedom = self.symbols[f"{name}_range"]
        behind = self.variables_behind(*governed_by)
        unit = self._designs[name].dimension.unit
        for bound, is_max, given in ((freedom.low, False, freedom.low_given), (freedom.high, True, freedom.high_given)):
            if bound is not None and (is_max or self.settings[name].low):
                kind: LimitKind = "given" if given else "engineering"
                self.require(Limit(name, plain(var), bound, is_max, kind, unit, True), () if given else behind)
        return var

    def express(self, name: str, value: Value, through: str) -> None:
        """Make a design setting the outcome of another that the case gave in its place."""
        self.define(self.derive(name, [through]), value)

    def update(self, given: Settings) -> None:
        is_same = given == self._loaded
        super().update(given)
        if not is_same:
            self._set_bounds()

    def numbers_in(self, given: Settings) -> Iterator[tuple[Value, Value]]:
        yield from super().numbers_in(given)
        yield from ((each.var, given[name].fixed) for name, each in self.decisions.items() if each.var.fixed)

    def _set_bounds(self) -> None:
        for name, declared in self._designs.items():
            var = self.component(name)
            freedom = self.settings[name]
            if name not in self.decisions:
                # What follows from other settings may be absurd, and is then reported; these only keep it finite.
                low = None if declared.least == 0 else (declared.least or 0) / 10 or TINY
                var.bounds = (low, 100 * declared.most if declared.most <= 100 else HUGE)
            elif freedom.fixed is None:
                var.bounds = (freedom.low, freedom.high)
            else:
                low, high = declared.limits
                least = 0 if declared.least == 0 else TINY
                var.bounds = (min(low or least, freedom.fixed), max(high or HUGE, freedom.fixed))
                var.fix(freedom.fixed)

    def _as_reported(self, name: str, value: float) -> float:
        """A count as an integer, and a value on a bound or from a list without the solver's rounding."""
        if self._designs[name].whole and abs(value - round(value)) < TOLERANCE:
            return round(value)
        freedom = self.settings[name]
        exact = [each for each in (freedom.low, freedom.high, *freedom.options) if each is not None]
        if freedom.stock:
            exact.append(elementwise(freedom.stock.at_most, value))
        return next((each for each in exact if is_close(value, each, 1e-12)), value)


def _middle_of_range(low: Value, high: Value) -> Value:
    """The geometric mean, with a fiftieth of the top added to the bottom so that a range from zero has one."""
    return ((low + high / 50) * high) ** 0.5
