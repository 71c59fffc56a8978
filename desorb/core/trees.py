"""Nested settings taken apart into a shape and its numbers.

Two cases of the same shape share one compiled model and differ only in its parameters.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import is_dataclass, replace
from typing import Any

from desorb.core.batching import BatchValue

Tree = dict[str, Any]  # nested dictionaries, whose keys are known only to the block that fills them
Written = Mapping[str, Any]  # part of a case as its author wrote it, not yet checked
_FLOAT = (float, BatchValue)


class Aside:
    """Something that travels with the settings, and is neither part of their shape nor one of their numbers."""

    def __init__(self, value: Any) -> None:
        self.value = value


def split(tree: object) -> tuple[Hashable, list[Any]]:
    """Every float of a tree in order, and a key for everything else in it."""
    shape: list[Hashable] = []
    numbers: list[Any] = []

    def visit(nodes: Iterable[object]) -> None:
        for node in nodes:
            if isinstance(node, _FLOAT):
                numbers.append(node)
                shape.append(float)
            elif node is None or isinstance(node, (str, int)):
                shape.append(node)
            elif isinstance(node, (tuple, list)):
                shape.append((tuple, len(node)))
                visit(node)
            elif not isinstance(node, Aside):
                entries = node if isinstance(node, dict) else vars(node)
                shape.append(tuple(entries))
                visit(entries.values())

    visit([tree])
    return tuple(shape), numbers


def places(tree: object, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...] | None]:
    """The keys that lead to each float, in the order of `split`. None for one in a list that has no names."""
    if isinstance(tree, _FLOAT):
        yield path
    elif isinstance(tree, tuple | list):
        for item in tree:
            name = getattr(item, "name", None)
            if len(tree) == 1 or name:
                yield from places(item, (*path, name) if name else path)
            else:
                yield from (None for _ in places(item))
    elif not (tree is None or isinstance(tree, str | int | Aside)):
        for key, item in (tree if isinstance(tree, dict) else vars(tree)).items():
            yield from places(item, (*path, str(key)))


def fill(tree: Any, values: Iterator[object]) -> Any:
    """The tree with its floats replaced, in the order of `split`."""
    if isinstance(tree, _FLOAT):
        return next(values)
    if isinstance(tree, dict):
        return {key: fill(item, values) for key, item in tree.items()}
    if isinstance(tree, tuple | list):
        return tuple(fill(item, values) for item in tree)
    if is_dataclass(tree) and not isinstance(tree, type | Aside):
        return replace(tree, **fill(vars(tree), values))
    return tree


def leaves(tree: Mapping[str, object]) -> Iterator[Any]:
    """The values at the ends of nested dictionaries."""
    for item in tree.values():
        if isinstance(item, dict):
            yield from leaves(item)
        else:
            yield item


def with_leaves(tree: Mapping[str, object], values: Iterator[object]) -> Tree:
    """Nested dictionaries with their ends replaced, in the order of `leaves`."""
    replaced: Tree = {}
    for key, item in tree.items():
        if isinstance(item, dict):
            replaced[key] = with_leaves(item, values)
        else:
            replaced[key] = next(values)
    return replaced


def dotted(tree: Mapping[str, object], prefix: str = "") -> Tree:
    """Nested dictionaries as one, with keys joined by dots. Lists are left out."""
    flat: Tree = {}

    def visit(branch: Mapping[str, object], path: str) -> None:
        for key, item in branch.items():
            if isinstance(item, dict):
                visit(item, f"{path}{key}.")
            elif not isinstance(item, list):
                flat[path + key] = item

    visit(tree, prefix)
    return flat


def mean(shares: Sequence[float], each: Sequence[Tree]) -> Tree:
    """Of trees of one shape."""
    if len(each) == 1:
        return each[0]
    by_period = zip(*map(leaves, each), strict=True)
    means = (sum(share * number for share, number in zip(shares, numbers, strict=True)) for numbers in by_period)
    return with_leaves(each[0], means)
