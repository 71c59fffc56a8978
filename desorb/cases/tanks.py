"""A network's tanks in a case as written: where each aerator stands, and the tanks of a design that is held."""

from collections.abc import Callable, Container, Iterator, Mapping

from desorb.core.errors import spelling
from desorb.core.results.run import Chosen
from desorb.core.trees import Tree, Written
from desorb.flowsheet.networks import aerator_name
from desorb.flowsheet.nodes import CHOICE, NOTHING, take


def _entry(raw: object, key: str) -> Tree:
    found = take(dict(raw), key) if isinstance(raw, Mapping) else None
    return dict(found) if isinstance(found, Mapping) else {}


def _type(raw: object) -> str:
    return spelling(take(dict(raw), "type") or "") if isinstance(raw, Mapping) else ""


def _aerators(entry: object) -> Tree:
    """By label."""
    listed = _entry(entry, "alternatives") if _type(entry) == CHOICE else {"": entry}
    return {label: each for label, each in listed.items() if _type(each) not in ("", NOTHING)}


def aerator_paths(units: Written) -> Iterator[tuple[str, list[str]]]:
    """Each aerator's name as a unit, and the words of the path to it."""
    for name, unit in units.items():
        for tank, entry in _entry(unit, "tanks").items() if _type(unit) == "network" else ():
            for label in _aerators(entry):
                yield aerator_name(name, tank, label), [name, "tanks", tank, *filter(None, [label])]


def as_built(name: str, network: Written, design: Chosen, left_out: Container[str], fixed: Callable[..., Tree]) -> Tree:
    """The `tanks` of a network. A choice keeps its one alternative, so that the aerator keeps its name."""
    tanks = _entry(network, "tanks")
    for tank, entry in tanks.items():
        built = {
            label: fixed({key: item for key, item in each.items() if spelling(key) != "optional"}, design.get(unit, {}))
            for label, each in _aerators(entry).items()
            if (unit := aerator_name(name, tank, label)) not in left_out
        }
        if _aerators(entry):
            tanks[tank] = built.get("") or ({"type": CHOICE, "alternatives": built} if built else NOTHING)
    return tanks
