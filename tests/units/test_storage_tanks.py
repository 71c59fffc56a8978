import math

import numpy as np
import pytest

import desorb
from tests.helpers import case_file, found, line, refusal, tap

FORMATION = {"prior_contact_time": "72 h", "first_dose": "3 mg/L", "speciation": {"chloroform": 1}}
WATER = {
    "flow": "100 m3/h",
    "temperature": "25 degC",
    "pH": 7.8,
    "solutes": {"chloroform": "90 ug/L", "TOC": "2.5 mg/L", "chlorine": "1 mg/L", "bromide": "50 ug/L"},
}
# EPA's equation for raw water, from 72 h to 132 h.
FORMED = 0.04121 * 2.5**1.098 * 3**0.152 * 50**0.068 * 25**0.609 * 7.8**1.601 * (132**0.263 - 72**0.263)
TANK = {"volume": "6000 m3", "existing": True}
BUBBLES = TANK | {"type": "diffused_basin", "depth": "4 m", "air_to_water": 20, "stages": 1}
SURFACE = TANK | {"type": "surface_aerator", "shaft_power": "5 kW", "stages": 1}
SPRAY = TANK | {"type": "spray_tank", "droplet_diameter": "690 um", "nozzle_height": "2 m"}


def rated(tank, **top):
    return desorb.run(line(tank, feed=WATER, compounds={"chloroform": {"henry": 0.1}}, **top))


def test_thms_that_form_in_a_tank_are_warned_of_or_counted():
    ignored = desorb.run(case_file("formation_in_tank"))
    assert found(ignored, "formation_not_counted", stay=60 * 3600)
    counted = desorb.run(case_file("formation_in_tank", tank={"formation": FORMATION | {"speciation": None}}))
    assert counted["units"]["tank"]["TTHM_formed_ug_per_L"] == pytest.approx(18, abs=0.5)
    assert not found(counted, "formation_not_counted") and counted["cost"]["annual"] > ignored["cost"]["annual"]


@pytest.mark.parametrize("stages", [1, 3])
def test_what_forms_in_each_stage_is_stripped_in_the_rest(stages):
    level = 90.0
    for _ in range(stages):
        level = (level + FORMED / stages) / (1 + 0.1 * 20 / stages)
    assert tap(rated(BUBBLES | {"stages": stages, "formation": FORMATION}))["TTHM"] == pytest.approx(level, rel=1e-5)


def test_what_forms_in_a_batch_is_stripped_for_the_time_that_is_left():
    ages = (np.arange(2000) + 0.5) / 2000
    expected = 90 * math.exp(-2) + FORMED * np.exp(-2 * ages).mean()
    assert tap(rated(BUBBLES | {"mode": "batch", "formation": FORMATION}))["TTHM"] == pytest.approx(expected, rel=1e-5)


def test_a_spray_at_the_inlet_never_reaches_what_forms_after_it():
    plain, forming = (tap(rated(SPRAY | extra))["TTHM"] for extra in ({}, {"formation": FORMATION}))
    assert forming - plain == pytest.approx(FORMED, rel=1e-5)
    plain, forming = (
        tap(rated(SPRAY | {"recirculation": 2} | extra))["TTHM"] for extra in ({}, {"formation": FORMATION})
    )
    assert forming / plain == pytest.approx(1 + FORMED / 90, rel=1e-5)


def test_the_risk_before_treatment_counts_what_an_existing_tank_forms():
    plain, existing, new = (
        rated(SURFACE | extra)["risk"]["before"]
        for extra in ({}, {"formation": FORMATION}, {"formation": FORMATION, "existing": False})
    )
    assert (existing, new) == pytest.approx((plain * (1 + FORMED / 90), plain), rel=1e-5)


def test_chlorine_decays_in_the_tank():
    result = rated(BUBBLES | {"formation": FORMATION | {"halogen_loss": "0.01 1/h"}})
    assert tap(result)["chlorine"] == pytest.approx(1000 * math.exp(-0.6))


def test_formation_says_what_it_lacks():
    assert "`volume`" in refusal(rated, SPRAY | {"volume": None, "formation": FORMATION})
    assert "no TOC" in refusal(desorb.run, line(BUBBLES | {"formation": FORMATION}))
    assert "uv254" in refusal(rated, BUBBLES | {"formation": FORMATION | {"water": "coagulated"}})


def test_water_without_chlorine_or_a_brief_stay_gets_no_warning():
    assert not found(desorb.run(line(BUBBLES, feed={"solutes": {"TCE": "9 ug/L"}})), "formation_not_counted")
    assert not found(rated(BUBBLES | {"volume": "20 m3"}), "formation_not_counted")


def test_a_surface_aerators_headspace_against_both_balances():
    result = rated(SURFACE | {"ventilation": "1500 m3/h"})
    transfer = result["units"]["unit"]["kla_per_s"]["chloroform"] * 6000 * 3600  # m3/h
    balances = [[100 + transfer, -transfer / 0.1], [transfer, -transfer / 0.1 - 1500]]
    water, air = np.linalg.solve(balances, [100 * 90, 0])
    assert tap(result)["TTHM"] == pytest.approx(water)
    assert result["units"]["unit"]["off_gas"]["stack_concentration_ug_per_m3"]["TTHM"] == pytest.approx(1000 * air)


def test_a_closed_tank_that_is_only_rated_warns_of_its_headspace():
    assert found(rated(SURFACE), "headspace_taken_as_clean") and rated(SURFACE).status == "solved"
    assert not found(rated(SURFACE | {"closed": False}), "headspace_taken_as_clean")
    assert "open tank" in refusal(rated, SURFACE | {"closed": False, "ventilation": 50})


@pytest.mark.parametrize("tank", [SURFACE | {"shaft_power": None}, SPRAY | {"mode": "recirculating"}])
def test_a_closed_tank_is_designed_with_its_ventilation(tank):
    result = rated(tank, limits={"TTHM": "30 ug/L"})
    assert result["units"]["unit"]["ventilation"] > 2 / 0.1 and "unit: fan" in result["cost"]["capital_items"]


def test_a_storage_tanks_aerator_is_sized_to_the_limit_and_ranked_with_its_outlet():
    ranking = {each["name"]: each for each in desorb.run(case_file("unequal_ranking"))["alternatives"]}
    assert [each["governing"]["outlet_ug_per_L"] for each in ranking.values()] == pytest.approx([49.4, 49.4], rel=1e-5)
    assert 1e3 < float(ranking["surface"]["design"]["tank"]["shaft_power"].removesuffix(" W")) < 1e4
    assert found(ranking["surface"], "limit_binds", on="TTHM", limit=49.4)
