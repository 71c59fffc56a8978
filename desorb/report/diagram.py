"""The flowsheet as a picture, top to bottom, with the water on every arrow."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from desorb.blocks.registry import type_named
from desorb.core.results.run import Stream, UnitResult
from desorb.report.charts import COLOURS, WIDTH, literal
from desorb.report.display import Display
from desorb.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# inches
_ROW = 0.95
_BOX = 0.44
_LANE = 0.22
_BOX_WIDTH = 2.0
MOST_DRAWN = 40


def water_from(units: Mapping[str, UnitResult], source: str) -> Stream:
    name, _, way = source.partition(".")
    if way:
        return units[name]["outlets"][way]
    return units[name]["outlet"]


def _in_flow_order(units: Mapping[str, UnitResult]) -> list[str]:
    """Each unit after its sources, except round a loop."""
    order: list[str] = []
    waiting = dict(units)
    while waiting:
        placed = {
            name: [source.partition(".")[0] in order for source in unit["from"]] for name, unit in waiting.items()
        }
        ready = [each for each in waiting if all(placed[each])]
        partly_ready = [each for each in waiting if any(placed[each])]
        name = (ready or partly_ready)[0]
        order.append(name)
        del waiting[name]
    return order


def flowsheet(units: Mapping[str, UnitResult], solute: str, display: Display) -> Chart:
    order = _in_flow_order(units)
    arrows = [
        (source, order.index(source.partition(".")[0]), row)
        for row, name in enumerate(order)
        for source in units[name]["from"]
    ]
    detours = [arrow for arrow in arrows if arrow[2] != arrow[1] + 1]
    height = _ROW * (len(order) - 1) + _BOX + 0.2

    def label(source: str, room: int) -> str:
        water = water_from(units, source)
        level = display.of_solute(solute).text("level_ug_per_L", water["solutes_ug_per_L"][solute])
        way = source.partition(".")[2]
        flow = display.text("flow_m3_per_s", water["flow_m3_per_s"])
        if way:
            flow = f"{way}: {flow}"
        # A long name is shortened, and never the level.
        name = solute if len(solute) <= room else f"{solute[: room - 1]}…"
        return f"{literal(flow, 24, 1)}\n{literal(name)} {level}"

    def draw(axes: "Axes") -> None:
        from matplotlib.patches import FancyBboxPatch

        axes.set(xlim=(0, WIDTH), ylim=(height - 0.1 - _BOX / 2, -0.1 - _BOX / 2))
        axes.axis("off")
        left = 0.15
        head = {"arrowstyle": "-|>", "color": "#444444", "shrinkA": 0, "shrinkB": 0}
        for row, name in enumerate(order):
            unit = units[name]
            y = row * _ROW
            fill = "#f4f4f4"
            edge = "#888888"
            if "removed_mg_per_s" in unit or "formed_mg_per_s" in unit:
                fill = "#e3f0f8"
                edge = COLOURS[0]
            box = FancyBboxPatch(
                (left, y - _BOX / 2), _BOX_WIDTH, _BOX, "round,pad=0,rounding_size=0.06", fc=fill, ec=edge
            )
            axes.add_patch(box)
            kind = unit["type"].replace("_", " ")
            if unit.get("built") is False and type_named(unit["type"]).role != "pipework":
                kind += ", not built"
            axes.text(left + _BOX_WIDTH / 2, y - 0.08, literal(name, 22, 1), ha="center", va="center", weight="bold")
            axes.text(left + _BOX_WIDTH / 2, y + 0.11, literal(kind, 28, 1), ha="center", va="center", fontsize=8)
        right = left + _BOX_WIDTH
        for source, start, end in arrows:
            top = start * _ROW
            bottom = end * _ROW
            if end == start + 1:
                axes.annotate("", (left + 0.3, bottom - _BOX / 2), (left + 0.3, top + _BOX / 2), arrowprops=head)
                room = 17 if detours else 50
                axes.text(left + 0.42, (top + bottom) / 2, label(source, room), va="center", fontsize=8)
                continue
            number = detours.index((source, start, end))
            lane = right + 0.3 + min(_LANE, 0.7 / len(detours)) * number
            leave = top + 0.06 + 0.05 * (number % 3)
            arrive = bottom - 0.06 - 0.05 * (number % 3)
            axes.plot([right, lane, lane], [leave, leave, arrive], color="#444444", linewidth=1)
            axes.annotate("", (right, arrive), (lane, arrive), arrowprops=head)
            earlier = sum(other[1] == start for other in detours[:number])
            axes.text(
                right + 0.4 + min(_LANE, 0.7 / len(detours)) * (len(detours) - 1),
                leave + 0.32 * earlier,
                label(source, 12),
                va="center",
                fontsize=8,
            )

    return Chart("Flowsheet", draw, height, fills_the_figure=True)
