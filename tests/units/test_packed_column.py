import math
import random

import pytest

import desorb
from tests.helpers import TOWER, found, line, refusal, tap


def closed_form(factor, units):
    return 1 / (1 + units) if factor == 1 else (factor - 1) / (factor * math.exp(units * (factor - 1) / factor) - 1)


def measured(ratio=30, **settings):
    return TOWER | {"air_to_water": ratio, "htu": "1.25 m"} | settings


@pytest.mark.parametrize("ratio", [5, 10, 10.00001, 40])
def test_stripping_factor_below_at_and_above_one(ratio):
    result = desorb.run(line(measured(ratio), compounds={"chloroform": {"henry": 0.1}}))
    assert result.status == "solved"
    assert tap(result)["chloroform"] == pytest.approx(60 * closed_form(0.1 * ratio, 4), rel=1e-7)


def test_a_solute_at_zero_stays_at_zero():
    result = desorb.run(
        line(
            {"type": "packed_column"},
            feed={"solutes": {"CHCl3": "50 ppb", "bromoform": "0 ug/L"}},
            limits={"TTHM": "5 ug/L"},
        )
    )
    assert (result.status, tap(result)["bromoform"]) == ("optimal", 0)


def test_solute_in_the_inlet_air_sets_a_floor_and_can_be_absorbed():
    tower = measured(100, height="15 m", htu="0.3 m", inlet_air={"chloroform": "500 ug/m3"})
    for level in (60, 0):
        result = desorb.run(
            line(tower, feed={"solutes": {"chloroform": f"{level} ug/L"}}, compounds={"chloroform": {"henry": 0.1}})
        )
        assert tap(result)["chloroform"] == pytest.approx(5)
        stack = result["units"]["unit"]["off_gas"]["stack_concentration_ug_per_m3"]["chloroform"]
        assert stack == pytest.approx(500 + 1000 * (level - 5) / 100)


def test_columns_in_series_multiply():
    once, twice = tap(desorb.run(line(TOWER))), tap(desorb.run(line(TOWER, TOWER)))
    assert twice["bromoform"] / 20 == pytest.approx((once["bromoform"] / 20) ** 2)


def test_outlet_falls_with_height_air_and_warmth():
    dice = random.Random(1)
    for _ in range(10):
        height, ratio, celsius = dice.uniform(1, 10), dice.uniform(5, 50), dice.uniform(2, 30)

        def outlet(height=height, ratio=ratio, celsius=celsius):
            return tap(
                desorb.run(
                    line(
                        TOWER | {"height": f"{height} m", "air_to_water": ratio},
                        feed={"temperature": f"{celsius} degC"},
                    )
                )
            )["TTHM"]

        assert max(outlet(height=height * 1.1), outlet(ratio=ratio * 1.1), outlet(celsius=celsius + 2)) < outlet()


@pytest.mark.parametrize(
    ("setting", "key"),
    [
        ("pressure_gradient", "pressure_gradient_Pa_per_m"),
        ("flooding", "flooding"),
        ("liquid_loading", "liquid_loading_kg_per_m2_per_s"),
    ],
)
def test_a_fixed_hydraulic_quantity_gives_back_the_diameter(setting, key):
    value = desorb.run(line())["units"]["unit"][key]
    unit = {"pressure_gradient": "Pa/m", "flooding": "", "liquid_loading": "kg/m2/s"}[setting]
    result = desorb.run(line(TOWER | {"diameter": None, setting: f"{value!r} {unit}"}))
    assert (result.status, result["units"]["unit"]["diameter_m"]) == ("solved", pytest.approx(2))
    assert "too many settings are fixed" in refusal(desorb.run, line(TOWER | {setting: f"{value!r} {unit}"}))


def test_a_ranged_pressure_gradient_is_a_limit():
    free = {"type": "packed_column", "packing": "Tri-Packs 2 in", "pressure_gradient": {"max": "60 Pa/m"}}
    result = desorb.run(line(free, limits={"TTHM": "10 ug/L"}))
    assert result["units"]["unit"]["pressure_gradient_Pa_per_m"] == pytest.approx(60)
    assert found(result, "limit_binds", name="pressure_gradient")


def test_fixed_values_beyond_the_limits_are_honoured_with_warnings():
    result = desorb.run(
        line(
            TOWER | {"diameter": "4 m", "height": "20 m", "packing": "Tri-Packs 3.5 in", "air_to_water": None},
            limits={"TTHM": "1 ug/L"},
        )
    )
    assert (result.status, result["units"]["unit"]["diameter_m"]) == ("optimal", 4)
    assert found(result, "packing_too_large")
    for setting, value in (("diameter", 4), ("height", 20)):
        assert found(result, "beyond_engineering_limit", setting=setting, value=value)


def test_a_flooded_column_never_counts_as_complying():
    result = desorb.run(line(TOWER | {"diameter": "0.8 m"}, limits={"TTHM": "79 ug/L"}))
    assert (result.status, result.limits_met) == ("solved", False)
    assert found(result, "column_floods") and result.verdict == "misses"


def test_a_safety_factor_scales_the_designed_height():
    heights = [
        desorb.run(line(TOWER | {"height": None, "height_safety_factor": factor}, limits={"TTHM": "20 ug/L"}))["units"][
            "unit"
        ]["height_m"]
        for factor in (1, 1.5)
    ]
    assert heights[1] == pytest.approx(1.5 * heights[0])


def test_a_packing_without_a_models_constants_is_refused_or_left_out():
    assert "Tri-Packs 2 in: billet_schultes needs" in refusal(
        desorb.run, line(TOWER | {"mass_transfer": "billet_schultes"})
    )
    result = desorb.run(
        line({"type": "packed_column", "mass_transfer": "sherwood_holloway"}, limits={"TTHM": "30 ug/L"})
    )
    assert result["units"]["unit"]["packing"].startswith(("Raschig", "Berl"))
    assert found(result, "packings_lack_constants")


def test_a_case_can_add_and_override_packings_and_compounds():
    inline = {"size": "50.8 mm", "specific_area": "157.5 m2/m3", "packing_factor": "16 1/ft", "material": "plastic"}
    expected = tap(desorb.run(line()))
    assert tap(desorb.run(line(TOWER | {"packing": inline}))) == pytest.approx(expected)
    assert tap(desorb.run(line(TOWER | {"packing": "Mine"}, packings={"mine": inline}))) == pytest.approx(expected)
    assert tap(desorb.run(line(packings={"Tri-Packs No.1": {"specific_area": "100 m2/m3"}})))["TTHM"] > expected["TTHM"]
    new = {"henry": "2.4e-3 atm m3/mol", "liquid_diffusivity": "1e-9 m2/s", "gas_diffusivity": "1e-5 m2/s"}
    result = desorb.run(line(measured(), feed={"solutes": {"x": "1 ug/L"}}, compounds={"X": new}))
    assert tap(result)["X"] == pytest.approx(closed_form(30 * 2.4e-3 / (8.20574e-5 * 293.15), 4), rel=1e-5)


def pilot_run(height, htu, ratio=40):
    left = 100 * closed_form(0.1 * ratio, height / htu)
    return {
        "height": f"{height} m",
        "flow": "1 L/s",
        "air_flow": f"{ratio} L/s",
        "diameter": "0.3 m",
        "inlet": {"CHCl3": "100 ppb"},
        "outlet": {"CHCl3": f"{left} ppb"},
    }


def test_pilot_runs_give_htu_and_kla_and_design_the_tower():
    tower = TOWER | {"height": None, "pilot": [pilot_run(2, 0.9), pilot_run(3, 1.1)]}
    result = desorb.run(line(tower, limits={"chloroform": "2 ug/L"}, compounds={"chloroform": {"henry": 0.1}}))
    unit = result["units"]["unit"]
    assert [run["htu_m"] for run in unit["pilot"]] == pytest.approx([0.9, 1.1])
    assert unit["pilot"][0]["kla_per_s"] == pytest.approx(1e-3 / (math.pi * 0.15**2) / 0.9)
    assert unit["height_m"] == pytest.approx(1.0 * 1.5 * math.log((30 * 2 + 1) / 3))
    assert unit["htu_m"]["bromoform"] > unit["htu_m"]["chloroform"]
    assert found(result, "above_pilot_loading")


def test_a_pilot_that_beats_equilibrium_is_refused():
    run = pilot_run(2, 0.5) | {"air_flow": "5 L/s"}
    message = refusal(desorb.run, line(TOWER | {"pilot": run}, compounds={"chloroform": {"henry": 0.1}}))
    assert "beats equilibrium" in message and "leaves 50 ug/L" in message


def test_profile_lines_and_mechanical_minimums():
    unit = desorb.run(line(measured(height="13 m"), compounds={"chloroform": {"henry": 0.1}}))["units"]["unit"]
    water, air, equilibrium = (
        unit["profile"][f"{key}_ug_per_L"]["chloroform"] for key in ("water", "air", "equilibrium_air")
    )
    assert (water[0], water[-1]) == pytest.approx((60 * closed_form(3, 10.4), 60))
    assert water[10] == pytest.approx(water[0] / closed_form(3, 5.2))
    assert air[-1] == pytest.approx((60 - water[0]) / 30)
    assert all(held < most for held, most in zip(air, equilibrium, strict=True))
    assert (unit["redistributors"], unit["least_wall_thickness_m"]) == (2, 0.007)


def test_the_published_procedure_warns_only_when_lumping_misleads():
    barcelona = desorb.run("barcelona_paper")
    assert barcelona["procedure"]["claimed_TTHM_ug_per_L"] == 21.7 < 41.7 < tap(barcelona)["TTHM"]
    assert not barcelona.limits_met and found(barcelona, "procedure_misses")
    single = desorb.run(
        line(
            {"type": "packed_column"},
            feed={"solutes": {"chloroform": "22 ug/L"}},
            limits={"TTHM": "10 ug/L"},
            procedure="canosa_marti",
        )
    )
    assert tap(single)["TTHM"] == pytest.approx(10) and single.limits_met
    assert single["units"]["unit"]["flooding"] == pytest.approx(0.7)
    beyond = desorb.run(line({"type": "packed_column"}, limits={"TTHM": "1 ug/L"}, procedure="canosa_marti"))
    assert beyond.status == "infeasible" and "at most 90%" in beyond.to_html()
