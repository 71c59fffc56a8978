"""The tray stripper."""

import pytest

import desorb
from tests.helpers import line, tap

TRAYS = {"type": "tray_stripper", "trays": 4, "count": 4, "air_to_water": 50, "tray_efficiency": 0.5}


def test_trays_follow_kremser_and_say_where_their_efficiency_is_from():
    result = desorb.run(line(TRAYS, compounds={"chloroform": {"henry": 0.1}, "bromoform": {"henry": 0.02}}))
    assert tap(result)["chloroform"] == pytest.approx(60 * 4 / (5**3 - 1))
    assert tap(result)["bromoform"] == pytest.approx(20 / 3)
    unit = result["units"]["unit"]
    assert result.status == "solved" and unit["tray_efficiency_source"] == "the case"
    assert unit["pressure_drop_Pa"] == pytest.approx(20 * 249.09, rel=1e-4)
    assert unit["tray_area_m2"] == pytest.approx(1 / 0.225)
    recalled = desorb.run(line(TRAYS | {"tray_efficiency": None}))
    assert "recalled" in recalled["units"]["unit"]["tray_efficiency_source"] and "only recalled" in repr(recalled)


def test_whole_trays_are_chosen_and_an_efficiency_is_fitted():
    henry, feed = {"chloroform": {"henry": 0.1}}, {"solutes": {"chloroform": "60 ug/L"}}
    result = desorb.run(line(TRAYS | {"trays": None}, feed=feed, limits={"TTHM": "1.5 ug/L"}, compounds=henry))
    assert result["design"]["unit"] == {"trays": 5}  # four leave 1.94 ug/L, and five 0.86
    runs = [{"unit.trays": n, "measured.tap.TTHM [ug/L]": 60 * 4 / (5 ** (0.37 * n + 1) - 1)} for n in (2, 4, 6)]
    fitted = desorb.fit(
        line(TRAYS | {"tray_efficiency": None}, feed=feed, compounds=henry), runs, "unit.tray_efficiency"
    )
    assert fitted["parameters"][0]["value"] == pytest.approx(0.37, rel=1e-5)


def test_trays_keep_their_size_and_their_air_through_the_seasons():
    seasons = {"periods": {"low": {"feed.flow": "20 L/s"}, "high": {}}}
    result = desorb.run(line({"type": "tray_stripper"}, limits={"TTHM": "40 ug/L"}, seasons=seasons))
    low, high = (period["units"]["unit"] for period in result["seasons"]["periods"])
    assert low["tray_area_m2"] == pytest.approx(high["tray_area_m2"]) and "weep" not in repr(result)
    assert low["air_to_water"] == pytest.approx(4 * high["air_to_water"])
    assert "may weep" in repr(desorb.run(line(TRAYS, seasons=seasons)))
