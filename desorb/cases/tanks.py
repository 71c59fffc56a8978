"""A network's tanks in a case as written: where each aerator stands, and the tanks of a design that is held."""

from collections.abc import Callable, Container, Iterator, Mapping

from desorb.blocks.registry import CHOICE, NOTHING
from desorb.cases.written import entry, type_of, unit_type_of
from desorb.core.errors import spelling
from desorb.core.results.run import Chosen
from desorb.core.trees import Tree, Written
from desorb.flowsheet.networks import aerator_name


def _group(raw: object, key: str) -> Tree:
    found = entry(raw, key)
    return dict(found) if isinstance(found, Mapping) else {}


def _aerators(plan: object) -> Tree:
    """By label."""
    if type_of(plan) == CHOICE:
        listed = _group(plan, "alternatives")
    else:
        listed = {"": plan}
    return {label: each for label, each in listed.items() if type_of(each) not in ("", NOTHING)}


def aerator_paths(units: Written) -> Iterator[tuple[str, list[str]]]:
    """Each aerator's name as a unit, and the words of the path to it."""
    for name, unit in units.items():
        unit_type = unit_type_of(unit)
        if unit_type and unit_type.hosts_units:
            for tank, plan in _group(unit, "tanks").items():
                for label in _aerators(plan):
                    words = [name, "tanks", tank]
                    if label:
                        words.append(label)
                    yield aerator_name(name, tank, label), words


def as_built(name: str, network: Written, design: Chosen, left_out: Container[str], fixed: Callable[..., Tree]) -> Tree:
    """The `tanks` of a network. A choice keeps its one alternative, so that the aerator keeps its name."""
    tanks = _group(network, "tanks")
    for tank, plan in tanks.items():
        aerators = _aerators(plan)
        if not aerators:
            continue
        built = {}
        for label, aerator in aerators.items():
            unit = aerator_name(name, tank, label)
            if unit not in left_out:
                settings = {key: item for key, item in aerator.items() if spelling(key) != "optional"}
                built[label] = fixed(settings, design.get(unit, {}))
        if built.get(""):
            tanks[tank] = built[""]
        elif built:
            tanks[tank] = {"type": CHOICE, "alternatives": built}
        else:
            tanks[tank] = NOTHING
    return tanks
