"""In a user's own model, each number among a block's settings is a fixed variable with a name, and can be freed."""

import re
from collections.abc import Iterable, Mapping

import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import ScalarVar

from desorb.blocks.shared_terms import leaves_of
from desorb.core.algebra import Value
from desorb.core.fields import Field, Group, Number

Place = tuple[str, ...]
_FAR = 1e3  # a number with no declared range may be freed this many times either way


def _declared(fields: Mapping[str, Field], place: Place) -> Field | None:
    found = fields.get(place[0])
    if isinstance(found, Group) and place[1:]:
        return _declared(found.fields, place[1:])
    return found if len(place) == 1 else None


def fixed_variable(value: float, fields: Mapping[str, Field], place: Place) -> ScalarVar:
    low, high = sorted((value / _FAR, value * _FAR)) if value else (0.0, 1e9)
    if isinstance(declared := _declared(fields, place), Number):
        low = low if declared.least is None else declared.least
        high = min(declared.most, max(high, 1e6))
    var = ScalarVar(initialize=value, bounds=(min(low, value), max(high, value)))
    var.construct()
    var.fix()
    return var


def attach(block: BlockData, numbers: Mapping[Place, ScalarVar], used_in: Iterable[Value]) -> dict[str, ScalarVar]:
    """Name those that some expression has. To free or change any other would do nothing, in silence."""
    used = leaves_of(used_in)
    block.idle_settings = pyo.Block()
    block.idle_settings.deactivate()
    named = {}
    for number, (place, var) in enumerate(numbers.items()):
        if id(var) not in used:
            block.idle_settings.add_component(f"number_{number}", var)
            continue
        name = re.sub(r"\W+", "_", "_".join(place))
        while hasattr(block, name):
            name += "_setting"
        block.add_component(name, var)
        named[name] = var
    return named
