"""Where the boxes and arrows of a flowsheet go, and which of its numbers a slider can move."""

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

BOX = (150, 44)
STEP = (170, 72)


def _sources(units: Written) -> dict[str, list[str]]:
    """For each unit, the units of the case that it takes water from."""
    names = {name.casefold(): name for name in units}
    sources = {}
    for name, unit in units.items():
        written = [each.partition(".")[0].casefold() for each in linking.sources_of(unit)]
        sources[name] = [names[each] for each in written if each in names]
    return sources


def _rows(sources: Mapping[str, list[str]]) -> dict[str, int]:
    """Each unit stands a row below the lowest of its sources, except round a loop."""
    rows = dict[str, int]()
    while waiting := [name for name in sources if name not in rows]:
        ready = [name for name in waiting if set(sources[name]) <= rows.keys()]
        partly_ready = [name for name in waiting if set(sources[name]) & rows.keys()]
        name = (ready or partly_ready or waiting)[0]
        rows[name] = 1 + max((rows[each] for each in sources[name] if each in rows), default=-1)
    return rows


def diagram(raw: object) -> Tree:
    units = linking.units_of(raw)
    sources = _sources(units)
    rows = _rows(sources)
    places = {}
    for name, row in rows.items():
        column = [each for each in rows if rows[each] == row].index(name)
        places[name] = (STEP[0] * column, STEP[1] * row)
    boxes = [{"name": name, "kind": linking.kind_of(units[name]), "x": x, "y": y} for name, (x, y) in places.items()]
    arrows = [_arrow(places[source], places[name]) for name in units for source in sources[name]]
    width = max((x for x, _ in places.values()), default=0) + BOX[0] + 40
    height = max((y for _, y in places.values()), default=0) + BOX[1] + 4
    return {"boxes": boxes, "arrows": arrows, "size": [width, height], "box": BOX}


def _arrow(start: tuple[int, int], end: tuple[int, int]) -> str:
    width, height = BOX
    if end[1] == start[1] + STEP[1]:
        return f"M{start[0] + width / 2},{start[1] + height} L{end[0] + width / 2},{end[1]}"
    lane = max(start[0], end[0]) + width + 14
    leave = start[1] + height / 2 + 6
    arrive = end[1] + height / 2 - 6
    return f"M{start[0] + width},{leave} H{lane} V{arrive} H{end[0] + width}"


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


def slides(raw: Written, display: Display) -> Iterator[Tree]:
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
