"""A block in a user's model is built before it is linked, so it lacks the defaults that a case takes from upstream."""

from collections.abc import Iterator, Mapping, Sequence

from pyomo.network import Arc

from desorb.blocks.contact_tank import ContactTank
from desorb.blocks.context import Upstream
from desorb.blocks.unit import Unit
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code

FORMATION_NOT_ASKED = Code(
    "formation_not_asked",
    "warning",
    "a case would form THMs here, behind the chlorine, but a block does so only if told. Give it `formation`.",
)
COAGULATION_NOT_TOLD = Code(
    "coagulation_not_told",
    "warning",
    "its water is coagulated, but a block takes the equations for raw water unless told. Give it `water: coagulated`.",
)


def _upstream_of(unit: Unit, arriving: Mapping[int, Sequence[Arc]], seen: frozenset[int]) -> Upstream:
    sources = [arc.source.parent_block() for arc in arriving.get(id(unit), ())]
    leaving = []
    for source in (each for each in sources if isinstance(each, Unit) and id(each) not in seen):
        before = _upstream_of(source, arriving, seen | {id(unit)})
        is_chlorinated = before.is_chlorinated or source.chlorinates(source.settings)
        leaving.append((is_chlorinated, before.is_coagulated or bool(source.coagulates(source.settings))))
    is_coagulated = bool(leaving) and all(each for _, each in leaving)
    return Upstream(any(each for each, _ in leaving), "TOC" in unit.solutes, is_coagulated)


def findings(unit: Unit, arriving: Mapping[int, Sequence[Arc]]) -> Iterator[Diagnostic]:
    if unit.keywords is None or not isinstance(unit, ContactTank):
        return
    settings = unit.read_alone(unit.keywords)
    in_a_case = unit.formation_law(unit.downstream_of(settings, _upstream_of(unit, arriving, frozenset())))
    as_built = unit.formation_law(settings)
    if in_a_case and not as_built:
        yield FORMATION_NOT_ASKED()
    if in_a_case == "coagulated" != as_built:
        yield COAGULATION_NOT_TOLD()
