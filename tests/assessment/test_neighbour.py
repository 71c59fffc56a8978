import numpy as np
import pytest

import desorb
from desorb.properties import dispersion
from tests.helpers import TOWER, found, line

CHLOROFORM = {"solutes": {"chloroform": "60 ug/L"}}


def off_gas(tower, **top):
    result = desorb.run(line(tower, feed=CHLOROFORM, **top))
    return result, result["units"]["unit"]["off_gas"]


def test_the_stack_is_at_least_as_tall_as_the_tower():
    heights = [off_gas(TOWER | {"height": f"{height} m"})[1]["stack_height_m"] for height in (5, 15)]
    assert heights == pytest.approx([10, 18], abs=0.01)


def test_the_neighbours_risk_against_a_hand_calculation():
    screen = {"stability": "D", "nearest_receptor": "1000 m", "wind_speed": "2 m/s"}
    result, air = off_gas(TOWER | {"height": "15 m", "off_gas": screen})
    width, depth = 80 / 1.1**0.5, 60 / 2.5**0.5
    hourly = (
        1e9 * air["emission_kg_per_s"]["chloroform"] * np.exp(-0.5 * (18 / depth) ** 2) / (np.pi * 2 * width * depth)
    )
    assert air["yearly_mean_ug_per_m3"]["chloroform"] == pytest.approx(0.08 * hourly, rel=1e-4)
    assert result["risk"]["neighbour"] == pytest.approx(0.08 * hourly * 2.3e-5 * 29 / 70, rel=1e-4)
    assert not found(result, "risk_moved_to_neighbour")


def test_a_neighbour_who_takes_more_than_a_drinker_is_spared_is_warned_of():
    large = TOWER | {"columns": 60}
    result = desorb.run(line(large, feed={"flow": "5 m3/s"}))
    assert result["risk"]["neighbour"] > result["risk"]["before"] - result["risk"]["after"] and found(
        result, "risk_moved_to_neighbour"
    )
    assert not found(
        desorb.run(line(large | {"off_gas": {"treatment": "carbon"}}, feed={"flow": "5 m3/s"})),
        "risk_moved_to_neighbour",
    )


@pytest.mark.parametrize(("low", "high", "nearest"), [(10, 18, 10), (0.6, 18, 10), (10, 30, 200), (3, 18, 50)])
def test_the_smooth_dilution_lies_just_above_the_screen(low, high, nearest):
    coefficients = dispersion.dilution_envelope(low, high, 1.0, nearest, None)
    for height in np.random.default_rng(0).uniform(low, high, 50):
        smooth = np.exp(np.polyval(coefficients[::-1], np.log((height + 1) / (low + 1))))
        assert 0.998 < smooth / dispersion.worst_dilution(height, 1.0, nearest, None)[0] < 1.08


def test_a_limit_on_the_ground_can_be_met_by_a_taller_tower():
    tower = TOWER | {"height": None, "off_gas": {"max_ground_concentration": {"chloroform": "4 ug/m3"}}}
    result, air = off_gas(tower, limits={"TTHM": "10 ug/L"})
    assert result.status == "optimal" and air["stack_height_m"] > 11
    assert 3.9 < air["ground_concentration_ug_per_m3"]["chloroform"] <= 4.004


def test_a_tank_is_not_cleared_by_a_stack_that_no_one_gave_it():
    basin = {"type": "diffused_basin", "volume": "100 m3", "stages": 2, "depth": "3 m", "air_to_water": 20}
    assert found(off_gas(basin)[0], "stack_height_assumed")
    assert not found(off_gas(basin | {"off_gas": {"stack_height": "12 m"}})[0], "stack_height_assumed")
    assert not found(off_gas(TOWER)[0], "stack_height_assumed")
