"""A Pyomo block that remembers what each of its equations is for.

Any NLP solver can use its variables and constraints as they stand. The records kept beside them
give the starting point, and let desorb's own solver eliminate every explicit variable.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import pyomo.core as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.param import ScalarParam
from pyomo.core.base.var import VarData

from desorb.blocks import named_numbers
from desorb.blocks.shared_terms import Evaluator
from desorb.core import released, trees
from desorb.core.algebra import Value, exp, log, magnitude
from desorb.core.design import Freedom
from desorb.core.fields import Field, Settings
from desorb.core.results.run import LimitKind
from desorb.core.stock import Stock
from desorb.core.trees import Tree

# The bounds of a positive variable that has no others. HUGE is finite for interval arithmetic, but Ipopt takes it
# for no bound; a far bound that it heeded would spoil its barrier.
TINY = 1e-12
HUGE = 1e20

Bounds = tuple[float | None, float | None]


def plain(var: VarData) -> Value:
    """A variable as a pure number in its own unit, which is what the correlations take."""
    unit = var.get_units()
    return var if unit is None else var / unit


@dataclass
class Definition:
    """A variable that an explicit equation gives. `scale` multiplies both sides of that."""

    var: VarData
    expression: Value
    equation: ConstraintData
    scale: float


@dataclass
class Unknown:
    """A positive variable that an implicit equation settles."""

    var: VarData
    residual: Value
    start: Value


@dataclass
class Decision:
    """A variable that the optimiser may set, unless it is fixed."""

    name: str
    var: VarData
    start: Value
    is_integer: bool = False
    positive: bool = True


@dataclass
class Choice:
    """One of several options. Weights of 0 or 1 pick it; weights in between relax it."""

    name: str
    labels: tuple[str | float, ...]
    weights: tuple[VarData, ...]


@dataclass
class Limit:
    """An inequality, for a unit's `require`.

    Args:
        name: What reports call it.
        actual: The expression that is limited.
        bound: Its limit.
        is_max: True for an upper limit.
        kind: `quality`, `given` (by the user), `engineering`, a model's `range`, or `internal`.
        unit: Of both values, as a result's keys have it.
        depends_on_flow: Whether `enforce_limits` holds it on a fixed unit.
        is_index: It is a logarithm, such as pH, and is compared by difference and not by ratio.
        is_reported: Whether a result lists it.
        on: For a limit on the water: the solute, the sum or the property.
        regulation: The law that it comes from.
        has_safety_margin: Whether `bound` is the law's less a margin.
        is_annual_average: Whether it holds for the mean over the seasons.
        presence: The share that is built of a unit that the search may leave out.
        constraint: Set by `require`.
        applies: Set by `require`.
    """

    name: str
    actual: Value
    bound: Value
    is_max: bool
    kind: LimitKind
    unit: str = ""
    depends_on_flow: bool = False
    is_index: bool = False
    is_reported: bool = True
    on: str = ""
    regulation: str = ""
    has_safety_margin: bool = False
    is_annual_average: bool = False
    presence: Value = None
    constraint: ConstraintData = field(default=None, repr=False)
    applies: "Applies | None" = field(default=None, repr=False)

    @property
    def ratio(self) -> Value:
        return 1 + self.actual - self.bound if self.is_index else self.actual / self.bound

    @property
    def holds(self) -> bool:
        return self.constraint.active and (self.applies is None or bool(self.applies()))


class Applies(ScalarParam):
    """1 while anything that governs a limit is free, and 0 once all of it is fixed.

    The value is worked out when it is read, so no saved state can leave a limit switched off.
    """

    def __init__(self, governed_by: Sequence[VarData]) -> None:
        super().__init__(mutable=True, initialize=1.0, within=pyo.Reals)
        self.governed_by = governed_by

    def __call__(self, exception: bool = True) -> float:
        return float(not self.governed_by or any(not var.fixed for var in self.governed_by))


class EquationBlock(ScalarBlock):
    """`settings` holds the settings as numbers; `symbols` holds the same tree as mutable parameters."""

    fields: ClassVar[Mapping[str, Field]] = {}
    totals: ClassVar[Mapping[str, float]] = {}  # the expressions that users constrain, each with its usual size

    def __init__(self, given: Settings, is_named: bool = False) -> None:
        """A block that `is_named` must call `name_numbers` once its equations are written."""
        super().__init__(concrete=True)
        self.settings = self._loaded = given
        self.is_named = is_named
        self._numbers = trees.split(given)[1]
        self._holders = self._hold_numbers(is_named)
        self.symbols = trees.fill(given, iter(self._holders))
        self.numbers: dict[str, VarData] = {}  # the settings that are fixed variables, by their names on the block
        self.defined: list[Definition] = []
        self.unknowns: list[Unknown] = []
        self.decisions: dict[str, Decision] = {}
        self.choices: dict[str, Choice] = {}
        self.limits: list[Limit] = []
        self.outputs: Tree = {}
        self._blends: list[tuple[VarData, Sequence[Value]]] = []
        self.tightened: list[tuple[VarData, Bounds, Bounds]] = []  # in a disjunct: its own bounds, and those given
        self.equations = pyo.ConstraintList()

    def _hold_numbers(self, is_named: bool) -> list[Value]:
        """Parameters are quicker to make, and serve where no user sees the block."""
        self._variables: dict[named_numbers.Place, VarData] = {}
        holders: dict[int, Value] = {}
        for index, place in enumerate(trees.places(self.settings) if is_named else ()):
            if place and place not in self._variables and self._can_change(place[0]):
                holders[index] = named_numbers.fixed_variable(self._numbers[index], self.fields, place)
                self._variables[place] = holders[index]
        others = {index: number for index, number in enumerate(self._numbers) if index not in holders}
        self.parameter = pyo.Param(list(others), mutable=True, initialize=others, within=pyo.Reals)
        holders.update(self.parameter.items())
        return [holders[index] for index in range(len(self._numbers))]

    def _can_change(self, setting: str) -> bool:
        """Whether the block would be as if built with the new value."""
        return not isinstance(self.settings[setting], Freedom)

    def name_numbers(self, also_used_in: Iterable[Value] = ()) -> None:
        if not self._variables:
            return
        equations = [each.expr for each in self.component_data_objects((pyo.Constraint, pyo.Expression))]
        self.numbers |= named_numbers.attach(
            self, self._variables, [*equations, *trees.leaves(self.outputs), *also_used_in]
        )

    def present_settings(self) -> Settings:
        """With what has become of the named numbers since."""
        if not self._variables:
            return self.settings
        numbers = [holder.value for holder in self._holders]
        return self._loaded if numbers == self._numbers else trees.fill(self._loaded, iter(numbers))

    @property
    def definitions(self) -> list[tuple[VarData, Value]]:
        return [(each.var, each.expression) for each in self.defined]

    def update(self, given: Settings) -> None:
        """Take new numbers for settings of the same shape."""
        self.settings = given
        if given == self._loaded:
            return
        numbers = trees.split(given)[1]
        for index, (old, new) in enumerate(zip(self._numbers, numbers, strict=True)):
            if old != new:
                self._holders[index].set_value(new)
        self._loaded = given
        self._numbers = numbers
        self._bound_blends()

    def numbers_in(self, given: Settings) -> Iterator[tuple[Value, Value]]:
        """Each parameter or fixed variable, with the value that `update` would give it."""
        return zip(self._holders, trees.split(given)[1], strict=True)

    def let(self, name: str, expression: Value) -> Value:
        """Name an expression, so that solvers evaluate it once."""
        self.add_component(name, pyo.Expression(expr=expression))
        return self.component(name)

    def let_each(self, name: str, expressions: dict[str, Value]) -> dict[str, Value]:
        self.add_component(name, pyo.Expression(list(expressions), initialize=expressions))
        return dict(self.component(name).items())

    def let_step(self, name: str, expression: Value, within: tuple[float, float] = (0, HUGE)) -> Value:
        """As `let`, for a long term that longer ones repeat. In a model of a user, it gets a variable.

        Pyomo evaluates an expression afresh wherever it stands, so a chain of them would take minutes.
        """
        return self.let(name, self._step(name, expression, within))

    def let_steps(self, name: str, expressions: dict[str, Value]) -> dict[str, Value]:
        return self.let_each(name, {key: self._step(f"{name}_{key}", each) for key, each in expressions.items()})

    def _step(self, name: str, expression: Value, within: tuple[float, float] = (0, HUGE)) -> Value:
        if not self.is_named:
            return expression
        var = pyo.Var(bounds=within, initialize=min(1.0, within[1]))
        self.add_component(f"{name}_value", var)
        self.define(var, expression)
        return var

    def let_positive(self, name: str, expression: Value, within: tuple[float, float]) -> Value:
        """As `let`, for a positive quantity that many equations use. It gets a variable, its logarithm.

        That keeps the equations short and well scaled, which diagnostics and bounds tightening depend on.
        """
        return self.let(name, self._through_logarithm(name, expression, within))

    def let_each_positive(
        self, name: str, expressions: dict[str, Value], within: tuple[float, float]
    ) -> dict[str, Value]:
        return self.let_each(
            name, {key: self._through_logarithm(f"{name}_{key}", each, within) for key, each in expressions.items()}
        )

    def _through_logarithm(self, name: str, expression: Value, within: tuple[float, float]) -> Value:
        low, high = map(log, within)
        var = pyo.Var(bounds=(low, high), initialize=(low + high) / 2)
        self.add_component(f"log_{name}", var)
        self.define(var, log(magnitude(expression)))
        return exp(var)

    def positive(self, name: str) -> VarData:
        """A new positive variable without a unit."""
        self.add_component(name, pyo.Var(bounds=(TINY, HUGE), initialize=1.0))
        return self.component(name)

    def define(self, var: VarData, expression: Value, scale: float = 1) -> None:
        """var = expression, in the variable's own unit. `scale` multiplies both sides."""
        equation = self.equations.add(scale * plain(var) == scale * expression)
        self.defined.append(Definition(var, expression, equation, scale))

    def solve_for(self, var: VarData, residual: Value, start: Value) -> None:
        """Let residual = 0 settle a positive variable. Write it near 1 in size, as logarithms are."""
        self.unknowns.append(Unknown(var, residual, start))
        self.equations.add(residual == 0)

    def require(self, limit: Limit, governed_by: Iterable[VarData] = ()) -> None:
        """A limit that names what governs it holds only while some of that is free, so fixed values are honoured."""
        ratio = limit.ratio
        governed_by = tuple(governed_by)
        self.limits.append(limit)
        name = f"limit_{len(self.limits)}"
        inequality = ratio <= 1 if limit.is_max else ratio >= 1
        if governed_by:
            applies = limit.applies = Applies(governed_by)
            self.add_component(f"{name}_applies", applies)
            violation = ratio - 1 if limit.is_max else 1 - ratio
            inequality = applies * violation <= 1 - applies
        limit.constraint = pyo.Constraint(expr=inequality, doc=limit.name)
        self.add_component(name, limit.constraint)

    def stock_of(self, decision: str) -> Stock | None:
        """The sizes that a decision may take, if not all in its range."""
        return None

    def choose(self, name: str, labels: Sequence[str | float]) -> Choice:
        weights = pyo.Var(range(len(labels)), bounds=(0, 1), initialize=1 / len(labels))
        self.add_component(f"{name}_weight", weights)
        self.add_component(f"{name}_weights_sum", pyo.Constraint(expr=sum(weights.values()) == 1))
        self.choices[name] = Choice(name, tuple(labels), tuple(weights.values()))
        return self.choices[name]

    def blend(self, name: str, choice: Choice | None, values: Sequence[Value]) -> Value:
        """The chosen option's positive value. Relaxed, it is the weighted geometric mean.

        The correlations are close to power laws, so this relaxation stays close to the real options.
        """
        if choice is None:
            return values[0]
        var = self.positive(name)
        self._blends.append((var, values))
        self._bound_blends()
        mean = sum(weight * log(value) for weight, value in zip(choice.weights, values, strict=True))
        self.solve_for(var, log(var) - mean, exp(mean))
        return var

    def _bound_blends(self) -> None:
        for var, values in self._blends:
            numbers = [pyo.value(value) for value in values]
            var.bounds = 0.999 * min(numbers), 1.001 * max(numbers)
            var.set_value(min(max(var.value, var.lb), var.ub))

    def follow(self, leader: "EquationBlock", except_for: Container[str] = ()) -> None:
        """Take every free decision from a block of the same make."""
        for name, decision in list(self.decisions.items()):
            if not decision.var.fixed and name not in except_for:
                self.define(self.decisions.pop(name).var, plain(leader.decisions[name].var))
        for name in [name for name in self.choices if name not in except_for]:
            self.component(f"{name}_weights_sum").deactivate()
            for weight, led_by in zip(self.choices.pop(name).weights, leader.choices[name].weights, strict=True):
                self.define(weight, led_by)

    def share_numbers(self, leader: "EquationBlock") -> None:
        for name in [name for name in self.numbers if name in leader.numbers]:
            self.numbers[name].unfix()
            self.define(self.numbers.pop(name), leader.numbers[name])

    def evaluated(self) -> Tree:
        """`outputs` at the variables' present values."""
        return trees.with_leaves(self.outputs, map(Evaluator().value, trees.leaves(self.outputs)))


released.alias_attributes(EquationBlock)


def has_freedom(block: EquationBlock) -> bool:
    return bool(block.choices) or any(not decision.var.fixed for decision in block.decisions.values())
