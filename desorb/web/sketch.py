"""Where the boxes and arrows of a flowsheet go, and which of its numbers a slider can move."""

from collections.abc import Iterator, Mapping

from desorb.cases.written import entry, key_in, written_at
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError, KeyPath
from desorb.core.quantities import read_quantity
from desorb.core.trees import Tree, Written
from desorb.properties.compounds import known_name
from desorb.report.display import Display
from desorb.web import linking
from desorb.web.amounts import amount

BOX = (150, 44)
STEP = (170, 72)


def diagram(raw: object) -> Tree:
    """Each unit stands a row below the lowest of its sources, except round a loop."""
    units = linking.units_of(raw)
    rows = dict[str, int]()
    names = {name.casefold(): name for name in units}
    sources = {
        name: [names[key] for each in linking.sources_of(unit) if (key := each.partition(".")[0].casefold()) in names]
        for name, unit in units.items()
    }
    while waiting := [name for name in units if name not in rows]:
        ready = [name for name in waiting if set(sources[name]) <= rows.keys()]
        name = next(iter(ready or [name for name in waiting if set(sources[name]) & rows.keys()] or waiting))
        rows[name] = 1 + max((rows[each] for each in sources[name] if each in rows), default=-1)
    places = {
        name: (STEP[0] * [key for key in rows if rows[key] == row].index(name), STEP[1] * row)
        for name, row in rows.items()
    }
    boxes = [{"name": name, "kind": linking.kind_of(units[name]), "x": x, "y": y} for name, (x, y) in places.items()]
    arrows = [_arrow(places[source], places[name]) for name in units for source in sources[name]]
    size = [max((place[axis] for place in places.values()), default=0) + BOX[axis] + (40, 4)[axis] for axis in (0, 1)]
    return {"boxes": boxes, "arrows": arrows, "size": size, "box": BOX}


def _arrow(start: tuple[int, int], end: tuple[int, int]) -> str:
    width, height = BOX
    if end[1] == start[1] + STEP[1]:
        return f"M{start[0] + width / 2},{start[1] + height} L{end[0] + width / 2},{end[1]}"
    lane = max(start[0], end[0]) + width + 14
    leave = start[1] + height / 2 + 6
    arrive = end[1] + height / 2 - 6
    return f"M{start[0] + width},{leave} H{lane} V{arrive} H{end[0] + width}"


def _numbers(raw: Written) -> Iterator[tuple[KeyPath, str, object, dim.Dimension]]:
    for name, unit in linking.units_of(raw).items():
        place = (key_in(raw, "units"), name)
        limits = entry(unit, "limits")
        if linking.declared(unit).role == "source":
            yield (*place, key_in(unit, "flow")), f"{name}: flow", entry(unit, "flow"), dim.FLOW
        if linking.declared(unit).role == "delivery" and isinstance(limits, Mapping):
            for solute, limit in limits.items():
                end = (key_in(limit, "max"),) if isinstance(limit, Mapping) else ()
                path = (*place, key_in(unit, "limits"), solute, *end)
                yield path, f"{name}: limit on {solute}", written_at(raw, path), dim.LEVEL
        if linking.declared(unit).role == "delivery" and (entry(unit, "regulation") or isinstance(limits, str)):
            margin = entry(unit, "safety_margin") or 0
            yield (*place, key_in(unit, "safety_margin")), f"{name}: margin on the legal limits", margin, dim.PURE


def slides(raw: Written, display: Display) -> Iterator[Tree]:
    for path, label, written, dimension in _numbers(raw):
        try:
            value = read_quantity(written, dimension)
        except CaseError:
            continue
        shown = amount(written, known_name(label.rpartition(" on ")[2]) or "flow", dimension, display)
        number, unit = (float(shown.number), shown.unit) if dimension.unit else (round(100 * value), "%")
        ends = (number / 10, 2 * number) if dimension.unit else (0, 95)
        yield {"path": path, "label": label, "value": number, "unit": unit, "ends": ends}
