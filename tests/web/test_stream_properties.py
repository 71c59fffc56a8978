"""The limit on a plug-in's stream property, in the form and on the slider."""

import pytest

import desorb
from desorb.core import dimensions as dim
from desorb.report.display import Display
from desorb.units import PackedColumn, StreamProperty, register_property
from desorb.web.forms import Forms
from desorb.web.slides import slides_of
from tests.helpers import line


@pytest.mark.parametrize(
    ("dimension", "written", "number", "unit", "offered"),
    [(dim.TIME, "72 h", 72, "h", ["h", "min", "d"]), (dim.PURE, 0.3, 0.3, "", [])],
)
def test_a_limit_on_a_property_has_the_unit_of_the_property(registry, dimension, written, number, unit, offered):
    register_property(StreamProperty("marker", "A property.", dimension, unchanged_by={PackedColumn: "not volatile"}))
    case = line(feed={"marker": written}, limits={"Marker": written, "TTHM": "80 ug/L", "pH": 8.5})

    form = Forms(Display(), [], [], []).unit(case, "tap")
    limits = next(part for part in form.parts if part.label == "limits")
    shown = limits.parts[0].amounts["max"]
    assert (float(shown.number), shown.unit, shown.units) == (number, unit, offered)

    slides = {each["label"]: (each["value"], each["unit"]) for each in slides_of(case, Display())}
    assert slides["tap: limit on Marker"] == (number, unit)
    assert slides["tap: limit on TTHM"] == (80, "µg/L")
    assert "tap: limit on pH" not in slides

    moved = line(feed={"marker": written}, limits={"Marker": f"{number / 2} {unit}"})  # as the slider writes it
    assert desorb.run(moved).limits_met is False
