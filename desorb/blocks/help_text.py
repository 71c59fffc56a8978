"""A unit type's docstring, written from what it declares."""

import inspect
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from desorb.core.design import Design
from desorb.core.fields import Field, Group

if TYPE_CHECKING:
    from desorb.blocks.declaration import Declaration

_SPECIES = "species: The solutes' names, or a `Species`. In the settings, plain numbers are SI, with levels in ug/L."


class ListsWhatUsersCall(type):
    """`help` lists all of `dir`, and a unit inherits some two hundred members from Pyomo and the framework."""

    def __dir__(cls) -> list[str]:
        if "kind" not in vars(cls):
            return list(super().__dir__())
        return ["as_keywords", "electric_power", "enforce_limits", "fields", "initialize", "kind", "report", "warnings"]


def _described(setting: Field) -> str:
    words = [setting.doc]
    if isinstance(setting, Group):
        words.append(f"Keys: {', '.join(setting.fields)}.")
    elif setting.required:
        words.append("Required.")
    elif setting.default is not None:
        words.append(f"Default: {setting.default}.")
    elif isinstance(setting, Design) and not setting.optional:
        words.append("Free unless given.")
    return " ".join(words)


def _ports(unit: "type[Declaration]") -> str:
    inlets = "inlet_1, inlet_2 and on" if unit.joins_streams else "inlet"
    outlets = "outlet_NAME for each of `outlets`" if unit.divides_flow else "outlet"
    if not unit.has_inlet:
        return outlets
    return inlets if unit.role == "delivery" else f"{inlets}; {outlets}"


def _lines(unit: "type[Declaration]") -> Iterator[str]:
    yield inspect.cleandoc(unit.__doc__ or "")
    yield "\nArgs:"
    arguments = [f"{key}: {_described(each)}" for key, each in unit.fields.items() if key != "optional"]
    for text in (_SPECIES, *arguments):
        yield textwrap.fill(text, 110, initial_indent=" " * 4, subsequent_indent=" " * 8)
    yield f"\nPorts:\n    {_ports(unit)}"
    if unit.governing_equations:
        yield "\nEquations:"
        yield from (f"    {each}" for each in unit.governing_equations)


def docstring(unit: "type[Declaration]") -> str:
    return "\n".join(_lines(unit))
