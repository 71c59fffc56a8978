import pytest

import desorb
from tests.assessment.test_equipment import SPRAY
from tests.helpers import TOWER, found, line, refusal, tap

PUMP = {"type": "pump", "head": "50 m"}
TANK = {"type": "storage_tank", "volume": "100 m3"}


def test_a_pump_draws_the_power_of_its_head_and_leaves_the_water_alone():
    result = desorb.run(line(TOWER, PUMP | {"count": 2, "standby": 1}))
    assert result["units"]["unit2"]["power_kW"] == pytest.approx(998.2 * 9.80665 * 0.08 * 50 / 0.8 / 1000, rel=1e-3)
    assert tap(result) == pytest.approx(tap(desorb.run(line())))
    (pumps,) = (row for row in result["equipment"] if row["item"] == "unit2: pumps")
    assert pumps["count"] == 3 and pumps["capital"] > 0


def test_an_existing_pump_costs_no_capital():
    assert desorb.run(line(PUMP | {"existing": True}))["cost"]["capital"] == 0


@pytest.mark.parametrize(
    ("steps", "unpumped"),
    [
        ([TOWER], ["unit"]),
        ([PUMP, TOWER], ["unit2"]),
        ([TOWER, TOWER], ["unit2"]),
        ([TOWER, PUMP], []),
        ([TOWER, TANK], []),
        ([SPRAY], []),
        ([TOWER | {"existing": True}], []),
    ],
)
def test_a_new_aerator_with_no_pump_behind_it_is_warned_of(steps, unpumped):
    assert [each["unit"] for each in found(desorb.run(line(*steps)), "needs_pump")] == unpumped


def test_a_head_may_be_a_pressure():
    assert desorb.run(line(PUMP | {"head": "4 bar"}))["power_kW"] == pytest.approx(4e5 * 0.08 / 0.8 / 1000)
    assert "needs one `head`" in refusal(desorb.run, line({"type": "pump"}))
