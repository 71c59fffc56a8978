"""Pyomo expressions as CasADi expressions."""

import math
import operator
from collections.abc import Callable, Iterable
from functools import cache, reduce

import casadi as ca
import pyomo.core.expr as nodes
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from desorb.core.algebra import Value

_FUNCTIONS = {
    "abs": ca.fabs,
    **{
        name: getattr(ca, name) for name in ["exp", "log", "log10", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan"]
    },
    **{name: getattr(ca, name) for name in ["sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "ceil", "floor"]},
}


class Untranslatable(ValueError):
    """The model holds something that Ipopt cannot be given."""


def _ordered(strict: bool, low: ca.SX, high: ca.SX) -> ca.SX:
    return ca.lt(low, high) if strict else ca.le(low, high)


def _sum(*terms: ca.SX) -> ca.SX:
    if not terms:
        return 0.0
    return reduce(operator.add, terms)


def _power(base: ca.SX, exponent: ca.SX) -> ca.SX:
    if isinstance(exponent, float) and exponent == 0.5:
        return ca.sqrt(base)
    return ca.power(base, exponent)


_RULES: tuple[tuple[type, Callable[..., ca.SX]], ...] = (
    (nodes.SumExpression, lambda node, *terms: _sum(*terms)),
    (nodes.ProductExpression, lambda node, a, b: a * b),
    (nodes.DivisionExpression, lambda node, a, b: a / b),
    (nodes.PowExpression, lambda node, a, b: _power(a, b)),
    (nodes.NegationExpression, lambda node, a: -a),
    (nodes.UnaryFunctionExpression, lambda node, a: _FUNCTIONS[node.getname()](a)),
    (nodes.Expr_ifExpression, lambda node, test, then, otherwise: ca.if_else(ca.SX(test), then, otherwise)),
    (MaxExpression, lambda node, *terms: reduce(ca.fmax, terms)),
    (MinExpression, lambda node, *terms: reduce(ca.fmin, terms)),
    (nodes.EqualityExpression, lambda node, a, b: ca.eq(a, b)),
    (nodes.InequalityExpression, lambda node, a, b: _ordered(node.strict, a, b)),
    (
        nodes.RangedExpression,
        lambda node, a, b, c: ca.logic_and(_ordered(node.strict[0], a, b), _ordered(node.strict[1], b, c)),
    ),
)


@cache
def _rule(node_type: type) -> Callable[..., ca.SX] | None:
    return next((rule for base, rule in _RULES if issubclass(node_type, base)), None)


class Translator:
    """Walks expressions without recursion, and translates a shared one only once.

    A variable in `definitions` is replaced by its expression. Where definitions run in a circle, one
    variable on it stays, and `tears` holds it with its expression.
    """

    def __init__(self, definitions: Iterable[tuple[VarData, Value]] = ()) -> None:
        self.variables: list[VarData] = []
        self.variable_symbols: list[ca.SX] = []
        self.parameters: list[ParamData | VarData] = []  # mutable parameters and fixed variables
        self.parameter_symbols: list[ca.SX] = []
        self.tears: list[tuple[VarData, ca.SX]] = []
        self._definitions = {id(var): expression for var, expression in definitions}
        self._done: dict[int, ca.SX | float] = {}
        self._alive: list[object] = []  # an id is unique only while its object lives

    def declare(self, var: VarData, logarithmic: bool = False) -> None:
        """Give a variable its place. A logarithmic one is the exponential of its symbol."""
        symbol = ca.SX.sym(f"x{len(self.variables)}")
        self.variables.append(var)
        self.variable_symbols.append(symbol)
        self._done[id(var)] = ca.exp(symbol) if logarithmic else symbol

    def has_met(self, node: Value) -> bool:
        return id(node) in self._done

    def cut_at(self, cuts: Iterable[tuple[Value, ca.SX]]) -> "Translator":
        """Another with the same symbols, which stops at these defined variables or named expressions."""
        other = Translator()
        other._definitions = self._definitions
        other._done = {id(leaf): self._done[id(leaf)] for leaf in (*self.variables, *self.parameters)}
        other._done |= {id(node): stand_in for node, stand_in in cuts}
        return other

    def behind(self, node: Value) -> ca.SX:
        """What a defined variable or a named expression stands for."""
        if node.is_variable_type():
            return self(self._definitions[id(node)])
        return self(node.expr)

    def _opens(self, node: Value) -> bool:
        return node.is_expression_type()

    def _leaf(self, node: Value) -> None:
        if node.is_variable_type() and not node.fixed:
            self.declare(node)
        elif node.is_variable_type() or (node.is_parameter_type() and not node.is_constant()):
            self.parameters.append(node)
            self.parameter_symbols.append(ca.SX.sym(f"p{len(self.parameters)}"))
            self._done[id(node)] = self.parameter_symbols[-1]
        else:
            self._done[id(node)] = float(node())  # a constant, or a unit

    def _value(self, node: Value) -> ca.SX:
        if type(node) in native_numeric_types or isinstance(node, int | float):
            return float(node)
        return self._done[id(node)]

    def _combine(self, node: Value, arguments: Iterable[Value]) -> ca.SX:
        values = [self._value(argument) for argument in arguments]
        if node.is_variable_type() or node.is_named_expression_type():
            return values[0]
        rule = _rule(node.__class__)
        if rule is None:
            if isinstance(node, nodes.ExternalFunctionExpression):
                kind = f"the external function '{node.getname(fully_qualified=True)}'"
            else:
                kind = type(node).__name__
            raise Untranslatable(f"{kind} has no translation")
        return rule(node, *values)

    def __call__(self, root: Value) -> ca.SX:
        done = self._done
        opened = set()
        stack: list[tuple[Value, tuple[Value, ...] | None]] = [(root, None)]
        self._alive.append(root)
        while stack:
            node, arguments = stack.pop()
            key = id(node)
            if arguments is not None:
                if key in done and node.is_variable_type():
                    self.tears.append((node, self._value(arguments[0])))
                elif key not in done:
                    done[key] = self._combine(node, arguments)
            elif key in done or type(node) in native_numeric_types or isinstance(node, int | float):
                continue
            elif node is None:
                raise Untranslatable("a named expression is empty")
            elif key in opened:
                self.declare(node)
            elif key in self._definitions or self._opens(node):
                if key in self._definitions:
                    opened.add(key)
                    arguments = (self._definitions[key],)
                else:
                    arguments = tuple(node.args)
                self._alive.append(arguments)
                stack.append((node, arguments))
                stack += [(argument, None) for argument in reversed(arguments)]
            else:
                self._leaf(node)
        return self._value(root)


class FoldingTranslator(Translator):
    """Writes fixed values in as numbers, as an NL file does, so that `k * sqrt(x)` with k = 0 is plain 0."""

    stepwise = False  # whether something free passes through a step, whose zero slope does not make it constant

    def _opens(self, node: Value) -> bool:
        if isinstance(node, nodes.ExternalFunctionExpression):
            return not node.is_fixed()
        return node.is_expression_type()

    def _leaf(self, node: Value) -> None:
        if node.is_variable_type() and not node.fixed:
            self.declare(node)
        elif (number := node(exception=False)) is None:
            raise Untranslatable(f"'{node}' is fixed or a parameter, but has no value")
        else:
            self._done[id(node)] = float(number)

    def _combine(self, node: Value, arguments: Iterable[Value]) -> ca.SX:
        values = [self._value(argument) for argument in arguments]
        zero = [isinstance(value, float) and value == 0 for value in values]
        if isinstance(node, nodes.ProductExpression) and any(zero):
            return 0.0  # even if the other factor is undefined
        if isinstance(node, nodes.DivisionExpression) and zero[1]:
            return math.nan
        if isinstance(node, nodes.PowExpression) and zero[0] and not isinstance(values[1], float):
            self.stepwise = True  # the rule for powers would give the slope 0 * log(0)
            return ca.if_else(values[1] > 0, 0, ca.if_else(values[1] == 0, 1, math.inf))
        result = super()._combine(node, arguments)
        if isinstance(result, float) or ca.SX(result).is_constant():
            return float(result)
        if isinstance(node, nodes.UnaryFunctionExpression):
            self.stepwise |= node.getname() in ("ceil", "floor")
        self.stepwise |= isinstance(node, nodes.RelationalExpression)
        return result


def column(entries: Iterable[ca.SX | float]) -> ca.SX:
    """A dense symbolic column, also of no entries or of plain numbers."""
    parts = [ca.SX(0, 1)]
    for entry in entries:
        if type(entry) is not ca.SX:  # CasADi is slow to try a list of mixed types against each of its own
            entry = ca.SX(entry)
        parts.append(entry)
    return ca.densify(ca.vcat(parts))
