import numpy as np
import pint
import pytest

import desorb
from desorb.core import dimensions as dim
from desorb.core.quantities import read_quantity
from desorb.units import PackedColumn
from tests.helpers import TOWER, line, refusal, tap

Q = pint.UnitRegistry().Quantity


@pytest.mark.parametrize(
    ("unit", "dimension", "in_pint"),
    [
        ("gallon/minute", dim.FLOW, "m**3/s"),
        ("imperial_gallon/hour", dim.FLOW, "m**3/s"),
        ("megaliter/day", dim.FLOW, "m**3/s"),
        ("milliliter/minute", dim.FLOW, "m**3/s"),
        ("acre_foot/year", dim.FLOW, "m**3/s"),
        ("degF", dim.TEMPERATURE, "K"),
        ("degR", dim.TEMPERATURE, "K"),
        ("mg/L", dim.CONCENTRATION, "ug/L"),
        ("grain/gallon", dim.CONCENTRATION, "ug/L"),
        ("1/day", dim.DAILY_RATE, "1/s"),
        ("torr", dim.PRESSURE, "Pa"),
        ("lb/hour/ft**2", dim.LIQUID_LOADING, "kg/m**2/s"),
        ("percent", dim.PURE, ""),
        ("ft/m", dim.PURE, ""),
        ("yard", dim.LENGTH, "m"),
    ],
)
def test_a_quantity_reads_as_pint_converts_it(unit, dimension, in_pint):
    assert read_quantity(Q(55.5, unit), dimension) == pytest.approx(Q(55.5, unit).m_as(in_pint), rel=1e-9)


def test_quantities_and_numpy_serve_in_cases_blocks_and_studies():
    plain = tap(desorb.run(line(TOWER)))["TTHM"]
    tower = TOWER | {"height": Q(np.float32(500), "cm"), "columns": np.int64(1), "air_to_water": np.array(30.0)}
    assert tap(desorb.run(line(tower, feed={"temperature": Q(68, "degF")})))["TTHM"] == pytest.approx(plain)
    assert PackedColumn(["TCE"], height=Q(10, "ft"), air_to_water=np.array([20, 30])).height.value == pytest.approx(
        3.048
    )
    for heights in (Q(np.array([500, 500]), "cm"), [Q(500, "cm"), Q(5, "m")]):
        rows = desorb.study(line(TOWER), {"unit.height": heights}, workers=1)
        assert list(rows["units.tap.outlet.solutes_ug_per_L.TTHM"]) == pytest.approx([plain, plain])
    assert "no unit of length" in refusal(desorb.run, line(TOWER | {"height": Q(5, "kg")}))
