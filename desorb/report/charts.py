"""The few kinds of chart that reports use. Matplotlib loads only when one is drawn."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from desorb.core.numerals import significant
from desorb.report.display import printable
from desorb.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 4.7  # inches; text stays legible when a phone shrinks this to its width
# Okabe & Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#555555")
LIMIT_COLOUR = "#B00020"
LEGAL_COLOUR = "#000000"
# The second is thinner, so that both show where they coincide.
_MARKS = ({"color": LIMIT_COLOUR, "linewidth": 3}, {"color": LEGAL_COLOUR, "linewidth": 1})
Series = Mapping[str, tuple[Sequence[float | str], Sequence[float | None]]]


def literal(text: object, width: int = 60, lines: int = 2) -> str:
    """Text that Matplotlib will not read as mathematics, wrapped to fit."""
    return "\n".join(textwrap.wrap(printable(str(text)), width, max_lines=lines, placeholder="…")).replace("$", r"\$")


def _move_legend_below(axes: "Axes") -> None:
    if legend := axes.get_legend():
        labels = [text.get_text() for text in legend.get_texts()]
        columns = 2 if max(map(len, labels)) > 13 else 3
        place = "outside lower center"
        axes.figure.legend(legend.legend_handles, labels, loc=place, ncols=columns, frameon=False, fontsize=8.5)
        legend.remove()


def figure(chart: Chart) -> "Figure":
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"font.size": 9, "axes.spines.top": False, "axes.spines.right": False}):
        drawn = Figure(figsize=(WIDTH, chart.height), layout="none" if chart.fills_the_figure else "constrained")
        axes = drawn.add_axes((0, 0, 1, 1)) if chart.fills_the_figure else drawn.subplots()
        chart.draw(axes)
        _move_legend_below(axes)
    return drawn


def svg(chart: Chart) -> str:
    from matplotlib import rc_context

    # Text stays text, so the browser draws any script that Matplotlib's own font lacks.
    stream = io.StringIO()
    with (
        rc_context({"svg.fonttype": "none", "svg.hashsalt": chart.title, "font.size": 9}),
        warnings.catch_warnings(action="ignore"),
    ):
        figure(chart).savefig(stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    text = stream.getvalue()
    text = text[text.index("<svg") :]
    return text.replace(' xmlns:xlink="http://www.w3.org/1999/xlink"', "").replace(
        ' xmlns="http://www.w3.org/2000/svg"', ""
    )


def _tick_label(value: float, _position: object) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e12:
        return significant(value, 6)
    return f"{value:.3g}"


def _name_ticks(axes: "Axes", names: Sequence[float | str]) -> None:
    step = len(names) // 16 + 1
    rotation = 0
    alignment = "center"
    if len(names) > 5:
        rotation = 45
        alignment = "right"
    labels = [literal(name, 12, 1) for name in names[::step]]
    axes.set_xticks(range(0, len(names), step), labels, rotation=rotation, ha=alignment, rotation_mode="anchor")


def _finish(axes: "Axes", x_label: str, y_label: str, named: Mapping[str, "Artist"], numeric: str = "xy") -> None:
    axes.set_xlabel(literal(x_label))
    axes.set_ylabel(literal(y_label, 38))
    axes.tick_params(labelsize=9)
    for name in numeric:
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter(_tick_label)
        has_long_labels = name == "x" and max(map(abs, axes.get_xlim())) > 1e4
        most_ticks = 4 if has_long_labels else 6
        axes.locator_params(name, nbins=most_ticks)
        axis.grid(True, alpha=0.25)
    axes.set_axisbelow(True)
    if len(named) > 1:
        labels = [literal(name, 26, 1) for name in named]
        axes.legend(named.values(), labels, frameon=False, fontsize=8.5)


def _with_legend(height: float, entries: int) -> float:
    return height + 0.19 * ((entries + 1) // 2)


def lines(
    title: str,
    x_label: str,
    y_label: str,
    series: Series,
    style: str = "-",
    limit: float | None = None,
    dashed: Series | None = None,
    legal: float | None = None,
) -> Chart:
    """`dashed` pairs a second line with each of `series`, in the same colour. Beside `legal`, `limit` is the target."""

    def draw(axes: "Axes") -> None:
        named = {}
        for index, (name, (x, y)) in enumerate(series.items()):
            colour = COLOURS[index % len(COLOURS)]
            with_gaps = [float("nan") if value is None else value for value in y]
            (named[name],) = axes.plot(x, with_gaps, style, color=colour, markersize=4, rasterized=len(x) > 3000)
            if dashed and name in dashed:
                axes.plot(*dashed[name], "--", color=colour, linewidth=1)
        if limit is not None:
            label = "limit" if legal is None else "target"
            named[label] = axes.axhline(limit, color=LIMIT_COLOUR, linestyle=":")
        if legal is not None:
            named["legal limit"] = axes.axhline(legal, color=LEGAL_COLOUR, linestyle="--", linewidth=1)
        if axes.get_ylim()[0] > 0:
            axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        numeric_axes = "xy"
        if any(isinstance(x[0], str) for x, _ in series.values() if len(x) > 0):
            _name_ticks(axes, next(iter(series.values()))[0])
            numeric_axes = "y"
        _finish(axes, x_label, y_label, named, numeric_axes)

    return Chart(title, draw, _with_legend(2.8, len(series)))


def bars(
    title: str,
    x_label: str,
    names: Sequence[str],
    series: Mapping[str, Sequence[float]],
    stacked: bool = False,
    limits: Mapping[str, Mapping[str, float]] | None = None,
    ranges: Mapping[str, Sequence[float]] | None = None,
) -> Chart:
    """Horizontal bars, a group or a stack for each name. `limits` holds up to two kinds of mark, by name."""

    def draw(axes: "Axes") -> None:
        named = {}
        left = [0.0] * len(names)
        thickness = 0.75 if stacked else 0.75 / len(series)
        for index, (label, values) in enumerate(series.items()):
            offset = 0.0
            if not stacked:
                offset = (index - (len(series) - 1) / 2) * thickness
            places = [row + offset for row in range(len(names))]
            named[label] = axes.barh(places, values, thickness, left, color=COLOURS[index % len(COLOURS)])
            if stacked:
                left = [start + value for start, value in zip(left, values, strict=True)]
        in_view = 3 * axes.get_xlim()[1]  # a limit beyond this would shrink the bars to nothing
        for row, name in enumerate(names):
            for (label, marks), style in zip((limits or {}).items(), _MARKS, strict=False):
                if name in marks and marks[name] < in_view:
                    (named[label],) = axes.plot([marks[name]] * 2, [row - 0.48, row + 0.48], **style)
            if ranges and name in ranges:
                (named["range"],) = axes.plot(ranges[name], [row, row], "|-", color=LEGAL_COLOUR, linewidth=1)
        axes.set_yticks(range(len(names)), [literal(name, 24) for name in names])
        axes.set_ylim(len(names) - 0.4, -0.6)
        _finish(axes, x_label, "", named, "x")

    return Chart(title, draw, _with_legend(0.8 + 0.36 * len(names), len(series)))


def histogram(title: str, x_label: str, values: Sequence[float], limit: float | None = None) -> Chart:
    def draw(axes: "Axes") -> None:
        middle = sorted(values)[len(values) // 2]
        has_spread = max(values) - min(values) > 1e-9 * abs(middle)
        span = None
        if not has_spread:
            span = (middle - 0.1 * abs(middle) - 1e-9, middle + 0.1 * abs(middle) + 1e-9)
        axes.hist(values, 30, span, color=COLOURS[0])
        if limit is not None:
            axes.axvline(limit, color=LIMIT_COLOUR, linestyle=":")
        _finish(axes, x_label, "draws", {})

    return Chart(title, draw, 2.6)


def parity(title: str, unit: str, series: Mapping[str, tuple[Sequence[float], Sequence[float]]]) -> Chart:
    """Predicted against measured, with the band of 15% either way."""

    def draw(axes: "Axes") -> None:
        named = {}
        values = [value for pair in series.values() for side in pair for value in side if value > 0]
        ends = [min(values) / 1.2, max(values) * 1.2]
        for index, (name, (x, y)) in enumerate(series.items()):
            (named[name],) = axes.plot(x, y, "o", color=COLOURS[index % len(COLOURS)], markersize=4)
        named["within 15%"] = axes.fill_between(
            ends, [0.85 * end for end in ends], [1.15 * end for end in ends], color="#dddddd"
        )
        wide = ends[1] > 30 * ends[0]
        linear_axes = "" if wide else "xy"
        _finish(axes, f"measured [{unit}]", f"predicted [{unit}]", named, linear_axes)
        if wide:
            axes.loglog()

    return Chart(title, draw, 3.7)
