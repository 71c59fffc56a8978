"""A case may define for itself a gas that the catalogue now knows. Its results then keep that name as a key too."""

from collections.abc import Iterable, Mapping
from typing import Any

from desorb.properties.compounds import HAA5, gases
from desorb.properties.names import known_name


def _former(written: Iterable[str]) -> dict[str, str]:
    names = {name: known_name(name) or "" for name in written}
    return {name: now for name, now in names.items() if now in (*gases(), HAA5) and now != name}


def _copy_keys(tree: object, former: Mapping[str, str]) -> None:
    if isinstance(tree, list):
        for item in tree:
            _copy_keys(item, former)
    elif isinstance(tree, dict):
        for item in tree.values():
            _copy_keys(item, former)
        tree |= {name: tree[now] for name, now in former.items() if now in tree}


def add_to(result: object, compounds: Mapping[str, Mapping[str, object]]) -> None:
    if former := _former(name for name, change in compounds.items() if change["gas_diffusivity"]):
        _copy_keys(result, former)


def without(tree: Any) -> Any:
    """For reports, which show each solute once."""
    if isinstance(tree, list):
        return list(map(without, tree))
    if not isinstance(tree, dict):
        return tree
    doubles = [name for name, now in _former(tree).items() if now in tree and tree[now] == tree[name]]
    return {key: without(item) for key, item in tree.items() if key not in doubles}
