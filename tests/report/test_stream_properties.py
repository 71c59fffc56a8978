"""A plug-in's stream property in a report."""

import pytest

import desorb
from desorb.core import dimensions as dim
from desorb.units import PackedColumn, StreamProperty, register_property
from tests.helpers import line


@pytest.mark.parametrize("system", ["SI", "US"])
@pytest.mark.parametrize(
    ("name", "dimension", "written", "value", "unit"),
    [
        ("silica", dim.CONCENTRATION, "10 mg/L", 10_000, "µg/L"),
        ("age", dim.TIME, "48 h", 2, "d"),
        ("turbidity", dim.PURE, 0.3, 0.3, ""),
        ("conductivity", dim.Dimension("conductivity", "S/m", "0.05 S/m"), "0.05 S/m", 0.05, "S/m"),
    ],
)
def test_streams_and_limits_show_a_property_in_the_same_unit(registry, system, name, dimension, written, value, unit):
    register_property(StreamProperty(name, "A property.", dimension, unchanged_by={PackedColumn: "not volatile"}))
    tables = desorb.run(line(feed={name: written}, limits={name: written})).tables(system)
    header = f"{name} [{unit}]" if unit else name
    assert list(tables["Streams"][header]) == pytest.approx([value, value])
    row = tables["Limits"].set_index("limit on").loc[f"{name} (max)"]
    assert (row["value"], row["limit"], row["unit"]) == (pytest.approx(value), pytest.approx(value), unit)
