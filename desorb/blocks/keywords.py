"""The settings that would make a block again, after a user has fixed, freed or bounded its variables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pyomo.core as pyo
from pyomo.core.base.var import VarData

from desorb.blocks.equations import Bounds
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Number, Settings
from desorb.core.quantities import write_quantity

if TYPE_CHECKING:
    from desorb.blocks.unit import Unit


@dataclass(frozen=True)
class VarState:
    fixed_at: float | None
    bounds: Bounds


def states_of(unit: "Unit") -> list[tuple[VarData, VarState]]:
    """Of all but its inlets, which belong to the model around it. Bounds that `initialize` set do not count."""
    inlets = {id(var) for end in unit.inlets.values() for var in end.variables}
    own_bounds = {id(var): own for var, own, tightened in unit.tightened if var.bounds == tightened}
    return [
        (var, VarState(var.value if var.fixed else None, own_bounds.get(id(var), var.bounds)))
        for var in unit.component_data_objects(pyo.Var, active=True)
        if id(var) not in inlets
    ]


def _as_range(declared: Design, written: object, first: VarState, now: VarState) -> Settings | None:
    """None if it was a list, which has no ends to change."""
    if first.fixed_at is None and not isinstance(written, dict | None):
        return None
    ends = dict(written) if isinstance(written, dict) else {}
    for key, before, bound in zip(("min", "max"), first.bounds, now.bounds, strict=True):
        if bound is not None and bound != before:
            ends[key] = write_quantity(bound, declared.dimension)
    return ends


def with_changes(unit: "Unit", keywords: Settings, first_states: list[tuple[VarData, VarState]]) -> Settings:
    """Any change that no keyword of the unit can hold is refused."""
    keywords = {unit.schema.key(key): value for key, value in keywords.items()}
    present = {id(var): state for var, state in states_of(unit)}
    for var, first in first_states:
        now = present[id(var)]
        if now == first:
            continue
        name = var.getname(fully_qualified=True, relative_to=unit)
        declared = unit.fields.get(name)
        written: object = None
        if isinstance(declared, Design) and not var.fixed:
            written = _as_range(declared, keywords.get(name), first, now)
        elif isinstance(declared, Number):  # one that was freed to be fitted keeps the value that was found
            written = write_quantity(var.value, declared.dimension)
        if written is None:
            raise CaseError(f"the unit's changed `{name}` would not come with it. Write that value in the case.")
        keywords[name] = written
    return keywords
