import math

import pytest
from scipy import integrate, optimize

import desorb
from tests.helpers import TOWER, found, line, refusal, tap
from validation.handbook import ammonia_tower

AMMONIA = {
    "type": "ammonia_tower",
    "htu": "3 m",
    "liquid_loading": "500 lb/h/ft2",
    "gas_to_liquid": 3,
    "height": "10 m",
}
SEWAGE = {"solutes": {"ammonia": "20 mg/L"}}
CARBON = {
    "type": "carbon_bed",
    "removal": 0.9,
    "utilisation": 1,
    "isotherms": {"chloroform": {"k": 15, "exponent": 0.47, "basis": "mg"}},
}


def test_cooling_lies_between_the_handbooks_bounds_and_near_the_column_equations():
    warm, cold = ammonia_tower(85)["height_m"], ammonia_tower(75)["height_m"]
    assert ammonia_tower(wet_bulb="75 degF")["height_m"] == pytest.approx(cold, rel=1e-3)
    cooling = ammonia_tower(wet_bulb="75 degF", cooling_htu="15 m")
    assert warm < cooling["height_m"] < cold
    assert cooling["height_without_cooling_m"] == pytest.approx(warm, rel=1e-4)

    def inlet_for(height):
        def climb(level, state):
            factor = 0.1117 * math.exp(0.02612 * (75 + 10 * math.exp(-(height - level) / 15))) * 2 * 18 / 29
            return (factor * state - (state - 2)) / (9.7 * 0.3048)

        return integrate.solve_ivp(climb, (0, height), [2.0], rtol=1e-9).y[0, -1]

    assert cooling["height_m"] == pytest.approx(optimize.brentq(lambda height: inlet_for(height) - 20, 5, 40), rel=0.06)


def test_least_air_is_the_equilibrium_bound():
    assert ammonia_tower()["least_gas_to_liquid"] == pytest.approx(0.9 * 29 / 18 / 1.02866, rel=1e-3)


def test_only_free_ammonia_strips_and_the_diagnosis_says_so():
    assert tap(desorb.run(line(AMMONIA, feed=SEWAGE | {"pH": 7})))["ammonia"] > 19_500
    result = desorb.run(line(AMMONIA | {"height": None}, feed=SEWAGE | {"pH": 8}, limits={"ammonia": "2 mg/L"}))
    assert result.status == "infeasible" and found(result, "ammonia_pinch", pH=8)


def test_lime_from_titration_points():
    points = [{"pH": 10, "dose": "200 mg/L"}, {"pH": 12, "dose": "600 mg/L"}]
    result = desorb.run(line(AMMONIA | {"pH": 11, "titration": points}, feed=SEWAGE))
    assert result["units"]["unit"]["lime_dose_ug_per_L"] == pytest.approx(400e3)
    assert result["cost"]["operating_items"]["lime"] == pytest.approx(0.4 * 0.08 * 365 * 86400 * 0.25)
    assert "cover pH 10 to 12" in refusal(desorb.run, line(AMMONIA | {"pH": 12.5, "titration": points}, feed=SEWAGE))


def test_freezing_scaling_and_loading_warnings():
    result = desorb.run(
        line(AMMONIA | {"wet_bulb": "-5 degC", "liquid_loading": "2000 lb/h/ft2"}, feed=SEWAGE | {"pH": 11})
    )
    assert all(found(result, code) for code in ("tower_freezes", "tower_scales", "beyond_engineering_limit"))


def test_emission_is_what_the_water_loses_and_treatment_has_a_price():
    plain, treated = (
        desorb.run(line(TOWER | {"off_gas": {"treatment": kind}})) for kind in ("none", "catalytic_oxidation")
    )
    lost = 0.08 * (80 - tap(plain)["TTHM"]) * 1e-6
    gas = plain["units"]["unit"]["off_gas"]
    assert gas["emission_kg_per_s"]["TTHM"] == pytest.approx(lost)
    assert gas["stack_concentration_ug_per_m3"]["TTHM"] == pytest.approx(1e9 * lost / 2.4)
    assert gas["ground_concentration_ug_per_m3"]["TTHM"] == pytest.approx(
        1e9 * lost * 2 / 1.1 / (math.e * math.pi * 100), rel=0.005
    )
    assert treated["units"]["unit"]["off_gas"]["emission_kg_per_s"]["TTHM"] == pytest.approx(0.05 * lost)
    assert treated["cost"]["capital"] > plain["cost"]["capital"] and treated["cost"]["operating_items"]["fuel"] > 0


def test_off_gas_limits_constrain_the_design():
    def designed(**off_gas):
        return desorb.run(
            line({"type": "packed_column", "packing": "Tri-Packs 2 in", "off_gas": off_gas}, limits={"TTHM": "20 ug/L"})
        )

    diluted = designed(max_stack_concentration={"TTHM": "1000 ug/m3"})
    assert diluted["units"]["unit"]["air_to_water"] == pytest.approx(60, rel=1e-5)
    assert designed(max_emission={"TTHM": "0.1 kg/d"}).status == "infeasible"  # 0.41 kg/d must leave the water
    assert designed(max_emission={"TTHM": "0.1 kg/d"}, treatment="carbon").status == "optimal"
    assert "no air stream" in refusal(desorb.run, line({"type": "surface_aerator", "off_gas": {"treatment": "carbon"}}))


def test_carbon_usage_follows_freundlich_in_either_basis():
    grams_a_litre = 0.9 * 0.06 / (15 * 0.06**0.47)
    in_micrograms = {"chloroform": {"k": 15 * 1000**0.53, "exponent": 0.47, "basis": "ug"}}
    for bed in (CARBON, CARBON | {"isotherms": in_micrograms}):
        result = desorb.run(line(bed))
        assert result["units"]["unit"]["usage_rate_kg_per_m3"] == pytest.approx(grams_a_litre)
        assert (tap(result)["chloroform"], tap(result)["bromoform"]) == pytest.approx((6, 20))
        assert found(result, "no_isotherm", solutes="bromoform")


def test_stripper_and_carbon_is_set_against_carbon_alone():
    ranked = desorb.run("carbon")["alternatives"]
    assert {each["name"] for each in ranked} == {"carbon alone", "stripper and carbon"}
    assert ranked[0]["annual"] < ranked[1]["annual"]
