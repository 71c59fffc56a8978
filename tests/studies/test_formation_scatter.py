import math

import numpy as np
import pytest
from scipy import stats

import desorb
from tests.helpers import found, line, tap

WATER = {"pH": 7.5, "uv254": 0.05, "coagulated": True, "solutes": {"TOC": "2.5 mg/L", "chlorine": "3 mg/L"}}
WATER["solutes"]["bromide"] = "50 ug/L"
MAINS = {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "24 h", "speciation": {"chloroform": 1}}
BUBBLES = {"type": "diffused_basin", "air_to_water": 8, "volume": "100 m3", "depth": "3 m", "stages": 1}
HENRY = {"chloroform": {"henry": 0.125}}


@pytest.mark.parametrize(("coagulated", "spread"), [(True, 1.27), (False, 1.5)])
def test_the_chance_is_that_of_a_lognormal_error(coagulated, spread):
    result = desorb.run(line(MAINS, feed=WATER | {"coagulated": coagulated}, limits={"TTHM": "65 ug/L"}))
    expected = stats.norm.cdf(math.log(65 / tap(result)["TTHM"]) / math.log(spread))
    assert (result["chance_basis"], result["chance_of_compliance"]) == ("formation", pytest.approx(expected, abs=0.003))


def test_a_calibrated_water_has_no_such_scatter():
    calibrated = WATER | {"thm_factor": 1.1, "haa_factor": 1}
    result = desorb.run(line(MAINS, feed=calibrated, limits={"TTHM": "65 ug/L"}))
    assert (result["chance_basis"], tap(result)["TTHM"]) == ("nothing", pytest.approx(1.1 * 53.178, rel=4e-3))


def test_formation_and_mass_transfer_together_against_draws():
    raw = line(MAINS, BUBBLES, feed=WATER, limits={"TTHM": "33 ug/L"}, compounds=HENRY)
    result = desorb.run(raw)
    formation, transfer = np.random.default_rng(0).lognormal(0, np.log([1.27, 1.3]), (200_000, 2)).T
    expected = np.mean(2 * tap(result)["TTHM"] * formation / (1 + transfer) <= 33)
    assert result["chance_basis"] == "mass_transfer_and_formation"
    assert result["chance_of_compliance"] == pytest.approx(expected, abs=0.005)
    drawn = desorb.uncertainty(raw | {"uncertainty": {"samples": 400}}, workers=1)
    assert drawn["probability_of_compliance"] == pytest.approx(expected, abs=0.04) and found(
        drawn, "only_models_varied"
    )


def test_a_narrow_free_pass_is_too_close_to_call_until_the_water_is_calibrated():
    choice = {"type": "choice", "alternatives": {"none": "nothing", "air": BUBBLES | {"air_to_water": None}}}

    def ranked(**factors):
        return desorb.run(line(MAINS, choice, feed=WATER | factors, limits={"TTHM": "58 ug/L"}))

    uncalibrated = ranked()
    assert [each.get("too_close_to_call") for each in uncalibrated["alternatives"]] == [None, True]
    assert found(uncalibrated, "ranking_rests_on_formation")
    assert not ranked(thm_factor=1, haa_factor=1)["alternatives"][1]["too_close_to_call"]
