"""A network's tanks in a case as written: where each aerator stands, and the tanks of a design that is held."""

from collections.abc import Callable, Container, Iterator, Mapping

from desorb.blocks.registry import CHOICE, NOTHING
from desorb.cases.written import entry, type_of, unit_type_of
from desorb.core.errors import spelling
from desorb.core.results.run import Chosen
from desorb.core.trees import Tree, Written
from desorb.flowsheet.networks import aerator_name


def _group(raw: object, key: str) -> Tree:
    return dict(found) if isinstance(found := entry(raw, key), Mapping) else {}


def _aerators(plan: object) -> Tree:
    """By label."""
    listed = _group(plan, "alternatives") if type_of(plan) == CHOICE else {"": plan}
    return {label: each for label, each in listed.items() if type_of(each) not in ("", NOTHING)}


def aerator_paths(units: Written) -> Iterator[tuple[str, list[str]]]:
    """Each aerator's name as a unit, and the words of the path to it."""
    for name, unit in units.items():
        unit_type = unit_type_of(unit)
        if unit_type and unit_type.hosts_units:
            for tank, plan in _group(unit, "tanks").items():
                for label in _aerators(plan):
                    yield aerator_name(name, tank, label), [name, "tanks", tank, *filter(None, [label])]


def as_built(name: str, network: Written, design: Chosen, left_out: Container[str], fixed: Callable[..., Tree]) -> Tree:
    """The `tanks` of a network. A choice keeps its one alternative, so that the aerator keeps its name."""
    tanks = _group(network, "tanks")
    for tank, plan in tanks.items():
        built = {
            label: fixed({key: item for key, item in each.items() if spelling(key) != "optional"}, design.get(unit, {}))
            for label, each in _aerators(plan).items()
            if (unit := aerator_name(name, tank, label)) not in left_out
        }
        if _aerators(plan):
            tanks[tank] = built.get("") or ({"type": CHOICE, "alternatives": built} if built else NOTHING)
    return tanks
