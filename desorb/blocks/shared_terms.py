"""Walks of expressions that visit a shared term once. Pyomo's own visit it wherever it stands, which can take hours."""

from collections.abc import Iterable
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from desorb.core.algebra import Value


def _has_terms(node: Any) -> bool:
    return hasattr(node, "is_expression_type") and node.is_expression_type()


def leaves_of(expressions: Iterable[Value]) -> set[int]:
    """The ids of their variables, parameters and constants."""
    seen: dict[int, Value] = {}
    waiting = list(expressions)
    while waiting:
        node = waiting.pop()
        if id(node) not in seen:
            seen[id(node)] = node
            waiting.extend(node.args if _has_terms(node) else ())
    return {key for key, node in seen.items() if not _has_terms(node)}


class Evaluator(StreamBasedExpressionVisitor):
    """It remembers every term, so it serves only until a variable changes."""

    def __init__(self) -> None:
        super().__init__()
        self._known: dict[int, tuple[Value, float]] = {}

    def value(self, expression: Value) -> float:
        return self.walk_expression(expression) if _has_terms(expression) else pyo.value(expression)

    def beforeChild(self, node: Value, child: Value, index: int) -> tuple[bool, float | None]:
        if not _has_terms(child):
            return False, pyo.value(child)
        if id(child) in self._known:
            return False, self._known[id(child)][1]
        return True, None

    def exitNode(self, node: Value, values: list[float]) -> float:
        self._known[id(node)] = node, node._apply_operation(values)
        return self._known[id(node)][1]
