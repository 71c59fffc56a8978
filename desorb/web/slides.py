"""Which of a case's numbers a slider can move."""

from collections.abc import Iterator, Mapping

from desorb.blocks.bounds import bounds_on, index_name
from desorb.cases import linking
from desorb.cases.written import entry, key_in, written_at
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError, KeyPath
from desorb.core.quantities import read_quantity
from desorb.core.trees import Tree, Written
from desorb.properties.names import known_name
from desorb.report.display import Display
from desorb.web.amounts import amount


def _limited(key: object) -> tuple[str, dim.Dimension]:
    """The name and the dimension of what a product's limit is on."""
    if not index_name(key) and (found := bounds_on(key)):
        name, bounds = found
        return name, bounds.dimension
    return known_name(str(key)) or "level", dim.LEVEL


def _numbers(raw: Written) -> Iterator[tuple[KeyPath, str, str, object, dim.Dimension]]:
    """Each with its path, its label, the name of its quantity, its value as written and its dimension."""
    for name, unit in linking.units_of(raw).items():
        place = (key_in(raw, "units"), name)
        limits = entry(unit, "limits")
        role = linking.declared(unit).role
        if role == "source":
            yield (*place, key_in(unit, "flow")), f"{name}: flow", "flow", entry(unit, "flow"), dim.FLOW
        if role == "delivery" and isinstance(limits, Mapping):
            for key, limit in limits.items():
                path: KeyPath = (*place, key_in(unit, "limits"), key)
                if isinstance(limit, Mapping):
                    path = (*path, key_in(limit, "max"))
                quantity, dimension = _limited(key)
                yield path, f"{name}: limit on {key}", quantity, written_at(raw, path), dimension
        if role == "delivery" and (entry(unit, "regulation") or isinstance(limits, str)):
            margin = entry(unit, "safety_margin") or 0
            label = f"{name}: margin on the legal limits"
            yield (*place, key_in(unit, "safety_margin")), label, "safety_margin", margin, dim.PURE


def slides_of(raw: Written, display: Display) -> Iterator[Tree]:
    for path, label, quantity, written, dimension in _numbers(raw):
        try:
            value = read_quantity(written, dimension)
        except CaseError:
            continue
        if quantity != "safety_margin":
            shown = amount(written, quantity, dimension, display)
            number = float(shown.number) if dimension.unit else value
            unit = shown.unit
            ends = (number / 10, 2 * number)
        else:
            number = round(100 * value)
            unit = "%"
            ends = (0, 95)
        yield {"path": path, "label": label, "value": number, "unit": unit, "ends": ends}
