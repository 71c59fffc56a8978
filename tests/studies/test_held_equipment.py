"""What is built stays as built."""

import pytest

import desorb
from tests.assessment.test_estimate import CARBON
from tests.helpers import TOWER, found, line

TCE = {"flow": "500 gpm", "pH": 6.9, "alkalinity": "240 mg/L", "calcium": "90 mg/L", "solutes": {"TCE": "45 ug/L"}}


def test_a_rated_carbon_bed_does_not_grow_with_the_flow():
    rows = desorb.study(line(CARBON, limits={"TTHM": "40 ug/L"}), {"feed.flow [L/s]": [80, 320]}, rate=True, workers=1)
    assert list(rows["units.unit.contact_time_s"]) == pytest.approx([900, 225])
    assert ["short_contact" in codes for codes in rows["codes"]] == [False, True]


def test_with_seasons_a_carbon_bed_is_that_of_the_peak_flow():
    seasons = {"periods": {"low": {"feed.flow": "20 L/s", "feed.solutes.chloroform": "90 ug/L"}, "peak": {}}}
    result = desorb.run(line(CARBON, limits={"TTHM": "40 ug/L"}, seasons=seasons))
    assert result["seasons"]["governing"] == "low"
    assert result["units"]["unit"]["bed_volume_m3"] == pytest.approx(0.08 * 900)


@pytest.mark.slow
@pytest.mark.parametrize(
    "aerator", [{"type": "packed_column", "packing": "Tri-Packs 2 in"}, {"type": "spray_tank", "mode": "recirculating"}]
)
def test_a_seasonal_design_with_a_limit_on_scale_meets_it_when_rated(aerator):
    limits = {"TCE": "9 ug/L", "calcite_saturation_index": {"max": 0.2}}
    seasons = {"periods": {"winter": {"feed.temperature": "5 degC"}, "summer": {"feed.temperature": "24 degC"}}}
    raw = line(
        aerator, {"type": "dose", "chemical": "CO2"}, feed=TCE, limits=limits, seasons=seasons, minimize="annual_cost"
    )
    assert list(desorb.study(raw, {"population": [5]}, rate=True, workers=1)["limits_met"]) == [True]


def test_air_that_must_be_turned_down_is_warned_of_and_rated_so():
    tower = TOWER | {"diameter": "1.6 m", "air_to_water": None, "packing": "Tri-Packs 1 in"}
    periods = {"stubborn": {"feed.flow": "25 L/s", "feed.solutes.bromoform": "150 ug/L"}, "peak": {}}
    raw = line(tower, limits={"TTHM": "19 ug/L"}, seasons={"periods": periods}, minimize="annual_cost")
    design = desorb.run(raw)
    assert found(design, "air_must_be_turned_down")
    assert list(desorb.study(raw, {"population": [5]}, rate=True, workers=1)["verdict"]) == [design.verdict]


def test_a_column_close_to_flooding_is_no_clean_pass():
    result = desorb.run(line(TOWER | {"diameter": "1.6 m", "air_to_water": 54}, limits={"TTHM": "70 ug/L"}))
    assert 0.85 < result["units"]["unit"]["flooding"] < 1 and found(result, "near_flooding", severity="caveat")
