"""The boxes and arrows of a case as it is written, which need not be valid yet."""

from collections.abc import Mapping
from html import escape

from desorb.cases import linking
from desorb.core.trees import Tree, Written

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


def layout(raw: object) -> Tree:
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


def _label(text: str, width: int) -> str:
    return escape(text if len(text) <= width else f"{text[: width - 1]}…")


def svg(raw: object) -> str:
    """A picture that carries its own style, for a notebook."""
    drawn = layout(raw)
    width, height = drawn["size"]
    line = 'fill="none" stroke="currentColor"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-2 -2 {width} {height}" width="{width}" role="img" '
        'aria-label="Flowsheet" font-family="sans-serif" font-size="12" text-anchor="middle" fill="currentColor">',
        '<marker id="desorb-tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto">'
        '<path d="M0,0 8,4 0,8z"/></marker>',
        *(f'<path d="{arrow}" {line} marker-end="url(#desorb-tip)"/>' for arrow in drawn["arrows"]),
    ]
    for box in drawn["boxes"]:
        parts += [
            f'<g transform="translate({box["x"]},{box["y"]})"><rect width="{BOX[0]}" height="{BOX[1]}" rx="6" {line}/>',
            f'<text x="{BOX[0] / 2}" y="19" font-weight="bold">{_label(box["name"], 19)}</text>',
            f'<text x="{BOX[0] / 2}" y="35">{_label(box["kind"].replace("_", " "), 22)}</text></g>',
        ]
    return "".join([*parts, "</svg>"])
