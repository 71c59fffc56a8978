import pytest

import desorb
from tests.helpers import TOWER, case_file, example, line, refusal

CFM = 0.3048**3 / 60
FLOWS = {"feed.flow [m3/s]": [0.08, 0.04, 0.12], "feed.temperature [degC]": [20, 5, 30]}
WATER = {"pH": 11, "solutes": {"chloroform": "60 ug/L", "ammonia": "9 mg/L", "TOC": "2 mg/L", "chlorine": "2 mg/L"}}
FREE = {"type": "packed_column", "packing": "Tri-Packs 2 in"}


def rated(case, rows=None):
    return desorb.study(case, rows, rate=True, workers=1)


def test_a_blower_does_not_grow_with_the_water():
    table = rated(case_file("rated_at_higher_flow"))
    assert list(table["units.tower.air_flow_m3_per_s"] / CFM) == pytest.approx([2000] * 3, rel=2e-3)
    assert table["units.tap.outlet.solutes_ug_per_L.trichloroethylene"][1] == pytest.approx(6.25, abs=0.02)
    assert list(table["limits_met"]) == list(table["regulation_met"]) == [True, False, False]
    assert table["cost.capital"].nunique() == 1 and "machine_overloaded" in table["codes"][1]


@pytest.mark.parametrize(
    ("unit", "held"),
    [
        (FREE | {"off_gas": {"treatment": "carbon"}}, ["air_flow_m3_per_s", "diameter_m"]),
        (FREE | {"pressure_gradient": "100 Pa/m"}, ["air_flow_m3_per_s", "diameter_m"]),
        (TOWER | {"air_to_water": None, "height": None, "flooding": 0.4}, ["air_flow_m3_per_s"]),
        ({"type": "diffused_basin"}, ["air_flow_m3_per_s", "volume_m3"]),
        ({"type": "spray_tank", "mode": "recirculating"}, ["recirculation_flow_m3_per_s", "ventilation_flow_m3_per_s"]),
        ({"type": "surface_aerator", "existing": True, "volume": "2000 m3"}, ["shaft_power_W", "air_flow_m3_per_s"]),
        ({"type": "carbon_bed", "isotherms": {"chloroform": {"k": 15, "exponent": 0.47, "basis": "mg"}}}, []),
    ],
)
def test_every_unit_keeps_its_equipment_and_its_capital(unit, held):
    case = line(unit, limits={"TTHM": "35 ug/L"})
    design, table = desorb.run(case), rated(case, FLOWS)
    assert list(table["cost.capital"]) == pytest.approx([design["cost"]["capital"]] * 3, rel=1e-9)
    assert table["limit_ratio"][0] == pytest.approx(design["limit_ratio"], rel=1e-6)
    for key in held:
        assert list(table[f"units.unit.{key}"]) == pytest.approx([design["units"]["unit"][key]] * 3, rel=1e-6)


@pytest.mark.parametrize("arrangement", ["countercurrent", "crosscurrent"])
def test_an_ammonia_tower_and_a_reactor_keep_their_size(arrangement):
    tower = {"type": "ammonia_tower", "htu": "3 m", "arrangement": arrangement}
    reactor = {"type": "thm_reactor", "residence_time": "2 h", "kinetics": "galatsi", "existing": False}
    table = rated(line(tower, reactor, feed=WATER, limits={"ammonia": "3 mg/L"}), FLOWS)
    assert table["limit_ratio"][0] == pytest.approx(1, rel=1e-5)
    for key in ("units.unit.plan_area_m2", "units.unit.air_flow_m3_per_s", "units.unit2.volume_m3", "cost.capital"):
        assert list(table[key]) == pytest.approx([table[key][0]] * 3)


def test_the_papers_cost_is_held_across_its_reference_plants():
    table = rated(example("barcelona_paper"), {"plant.flow [L/min]": [330_000, 10_000]})
    assert table["cost.capital"][1] == pytest.approx(table["cost.capital"][0])


def test_a_scenario_can_still_change_the_equipment():
    rows = {"unit.air_to_water": [30, 60, 30], "unit.height [m]": [5, 5, 8], "feed.flow [m3/s]": [0.1] * 3}
    table = rated(line(), rows)
    assert list(table["units.unit.air_to_water"]) == [30, 60, 30]
    changed = ({}, {"air_to_water": 60}, {"height": "8 m"})
    assert list(table["cost.capital"]) == pytest.approx(
        [desorb.run(line(TOWER | each))["cost"]["capital"] for each in changed]
    )


def test_with_seasons_the_largest_blower_is_the_one_built():
    periods = {
        "winter": {"feed.temperature": "5 degC", "feed.flow": "0.04 m3/s"},
        "summer": {"feed.temperature": "25 degC", "feed.flow": "0.12 m3/s", "feed.solutes.chloroform": "30 ug/L"},
    }
    case = line(FREE, limits={"TTHM": "15 ug/L"}, seasons={"periods": periods}, minimize="annual_cost")
    design, table = desorb.run(case), rated(case, {"population": [1000]})
    airs = [period["units"]["unit"]["air_flow_m3_per_s"] for period in design["seasons"]["periods"]]
    (fans,) = (row for row in design["equipment"] if row["item"] == "unit: blowers")
    assert table["units.unit.air_flow_m3_per_s"][0] == pytest.approx(max(airs)) != pytest.approx(min(airs))
    assert fans["count"] * fans["size"]["air_flow_m3_per_s"] == pytest.approx(max(airs))
    assert table["limits_met"][0] and table["cost.capital"][0] == pytest.approx(design["cost"]["capital"])


def test_uncertain_water_leaves_the_capital_alone_and_uncertain_prices_do_not():
    def spread(path, **distribution):
        inputs = {path: {"distribution": "uniform", **distribution}}
        ends = desorb.uncertainty(line(uncertainty={"samples": 10, "inputs": inputs}), workers=1)["intervals"][
            "cost.capital"
        ]
        return ends["p95"] / ends["p5"]

    assert spread("feed.flow", min="0.04 m3/s", max="0.12 m3/s") == pytest.approx(1)
    assert spread("cost.installation_factor", min=1.5, max=4) > 1.1


def choice_with_bypass():
    case = line({"type": "splitter", "outlets": {"treat": None, "bypass": None}}, limits={"TTHM": "50 ug/L"})
    ways = {"tower": FREE, "both": [FREE, FREE | {"standby": 5}]}
    case["units"] |= {
        "step": {"type": "choice", "from": "unit.treat", "alternatives": ways},
        "join": {"type": "mixer", "from": ["step", "unit.bypass"]},
        "tap": case["units"]["tap"] | {"from": "join"},
    }
    return case


def test_a_rating_takes_the_paths_of_the_case_as_written():
    rows = {"step.tower.height [m]": [6, None], "unit.outlets.bypass": [None, 0.1]}
    table = rated(choice_with_bypass(), rows)
    assert table["units.step.height_m"][0] == 6
    assert table["units.step.inlet.flow_m3_per_s"][1] == pytest.approx(0.9 * 0.08)
    assert "was not built" in refusal(rated, choice_with_bypass(), {"step.both.1.height [m]": [6]})


def test_periods_may_name_an_alternative_that_is_then_held():
    periods = {"a": {"step.tower.kla_factor": 0.5, "step.both.1.kla_factor": 0.5}, "b": {"step.tower.kla_factor": 0.5}}
    table = rated(choice_with_bypass() | {"seasons": {"periods": periods}}, {"feed.flow [m3/s]": [0.08]})
    assert table["units.step.kla_factor"][0] == 0.5 and table["limits_met"][0]


def test_a_scenario_changes_one_period_and_never_what_all_periods_overrule():
    periods = {"winter": {"feed.flow": "0.05 m3/s"}, "summer": {"feed.flow": "0.08 m3/s"}}
    case = line(seasons={"periods": periods})
    assert "seasons.winter.feed.flow" in refusal(rated, case, {"feed.flow [m3/s]": [0.2]})
    doubt = {"inputs": {"feed.flow": {"distribution": "uniform", "min": "1 m3/s", "max": "2 m3/s"}}}
    assert "would change nothing" in refusal(desorb.uncertainty, case | {"uncertainty": doubt})
    rows = {"seasons.summer.feed.flow [m3/s]": [0.1], "seasons.periods.summer.feed.solutes.bromoform [ug/L]": [90]}
    row = desorb.study(case | {"units": line(limits={"TTHM": "80 ug/L"})["units"]}, rows, workers=1).iloc[0]
    assert row["units.feed.outlet.flow_m3_per_s"] == 0.1 and row["units.feed.outlet.solutes_ug_per_L.bromoform"] == 90
