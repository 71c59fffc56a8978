import pytest

import desorb
from desorb.properties.regulations import REGULATIONS
from tests.helpers import TOWER, case_file, caveats, found, line, refusal, tap


def untreated(solutes, **product):
    raw = line({"type": "nothing"}, feed={"solutes": {name: f"{level} ug/L" for name, level in solutes.items()}})
    raw["units"]["tap"] |= product
    return raw


def test_solvents_are_judged_under_the_eu_directive():
    result = desorb.run(case_file("solvents_under_eu"))
    missed = {row["name"]: (row["value"], row["limit"]) for row in result["law"] if not row["met"]}
    assert missed == {"trichloroethylene plus tetrachloroethylene": (40, 10), "benzene": (20, 1)}
    assert (result.limits_met, result.regulation_met, result["governing"]["solute"]) == (False, False, "benzene")


@pytest.mark.parametrize(
    ("regulation", "solutes", "met"),
    [
        ("EU", {"TCE": 6, "PCE": 6}, False),
        ("US", {"TCE": 4, "PCE": 4}, True),
        ("US", {"o-xylene": 6000, "p-xylene": 6000}, False),
        ("Canada", {"toluene": 61}, False),
        ("Australia", {"benzene": 1.1}, False),
        ("WHO", {"vinyl chloride": 0.4}, False),
        ("WHO", {"chloroform": 150, "BDCM": 31}, False),
        ("WHO", {"chloroform": 150, "BDCM": 29}, True),
        ("US", {"MTBE": 500}, None),
        (None, {"benzene": 500}, None),
    ],
)
def test_each_regulation_covers_its_volatiles(regulation, solutes, met):
    assert desorb.run(untreated(solutes, regulation=regulation)).regulation_met is met


def test_every_rule_has_a_source_and_the_us_has_its_21_volatiles():
    assert all(rule.source for regulation in REGULATIONS.values() for rule in regulation.rules)
    assert sum("141.61(a)" in rule.source for rule in REGULATIONS["US"].rules) == 21


def test_a_missed_margin_is_no_breach_of_the_law():
    result = desorb.run(untreated({"chloroform": 70}, regulation="US", safety_margin="25 %"))
    assert (result.limits_met, result.regulation_met) == (False, True)


def test_a_solute_that_no_limit_covers_is_named():
    result = desorb.run(untreated({"chloroform": 10, "MTBE": 500, "benzene": 0}, limits={"TTHM": "80 ug/L"}))
    assert (result.limits_met, result["unjudged"]) == (True, ["MTBE"])
    assert (
        desorb.run(untreated({"chloroform": 10, "MTBE": 5}, regulation="US", limits={"MTBE": "13 ug/L"}))["unjudged"]
        == []
    )


def test_a_flooded_column_never_meets_the_law():
    raw = line(TOWER | {"diameter": "0.8 m"})
    raw["units"]["tap"]["regulation"] = "Australia"
    assert desorb.run(raw).regulation_met is False


@pytest.mark.parametrize(
    ("regulation", "basis", "verdicts"),
    [("Canada", "every_period", (False, True)), ("EU", "running_annual_average", (True, False))],
)
def test_the_law_keeps_its_own_basis_through_the_seasons(regulation, basis, verdicts):
    periods = {name: {"feed.solutes.chloroform": f"{level} ug/L"} for name, level in (("winter", 40), ("summer", 140))}
    result = desorb.run(
        untreated({"chloroform": 1}, regulation=regulation) | {"seasons": {"basis": basis, "periods": periods}}
    )
    assert (result.limits_met, result.regulation_met) == verdicts


def test_an_unreachable_target_says_when_the_law_could_be_met():
    raw = line(TOWER | {"height": None}, feed={"solutes": {"bromoform": "100 ug/L"}}, limits={"TTHM": "1 ug/L"})
    raw["units"]["tap"]["regulation"] = "US"
    result = desorb.run(raw)
    assert (result.status, result.regulation_met) == ("infeasible", False)
    assert found(result, "nearest_meets_law")


def test_an_outfall_can_be_the_only_product():
    result = desorb.run(case_file("outfall_only") | {"population": 100})
    assert (result.status, result["risk"]["before"], result["risk"]["lives_saved"]) == ("optimal", 0, 0)
    assert result["units"]["outfall"]["outlet"]["solutes_ug_per_L"]["MTBE"] <= 70


def test_water_must_leave_somewhere():
    units = {
        "in": line()["units"]["feed"],
        "mix": {"type": "mixer", "from": ["in", "tower"]},
        "tower": TOWER | {"from": "mix"},
    }
    assert "type: product" in refusal(desorb.run, {"units": units})


def test_uncertainty_gives_the_chance_of_the_target_and_of_the_law():
    raw = untreated({"TCE": 3}, regulation="US", safety_margin="50 %")
    draws = {"feed.solutes.TCE": {"distribution": "uniform", "min": "0 ug/L", "max": "10 ug/L"}}
    result = desorb.uncertainty(raw | {"uncertainty": {"samples": 40, "inputs": draws}}, workers=1)
    assert (result["probability_of_compliance"], result["probability_of_regulation_met"]) == (0.25, 0.5)


def test_a_design_with_a_margin_meets_the_law_far_more_often_than_its_target():
    result = desorb.uncertainty(case_file("margin_shown_as_law"), workers=1)
    assert 0.35 < result["probability_of_compliance"] < 0.75 and result["probability_of_regulation_met"] > 0.9


def test_a_tradeoffs_slope_is_per_unit_of_outlet():
    raw = case_file("tradeoff_with_margin", tower={"diameter": "5 ft"})
    raw["tradeoff"]["values"] = ["1 ug/L", "0.99 ug/L"]
    first, second = desorb.tradeoff(raw)["points"]
    secant = (second["objective"] - first["objective"]) / (first["outlet_ug_per_L"] - second["outlet_ug_per_L"])
    assert first["outlet_ug_per_L"] == pytest.approx(0.5)
    assert first["marginal_cost_per_ug_per_L"] == pytest.approx(secant, rel=0.02)


def test_a_tradeoff_traces_the_solute_that_governs():
    result = desorb.tradeoff(case_file("tradeoff_without_thms"))
    assert result["solute"] == "trichloroethylene"
    assert [point["outlet_ug_per_L"] for point in result["points"]] == pytest.approx([2.5, 1.25, 0.5, 0.25])
    assert tap(desorb.run(case_file("tradeoff_without_thms")))["TTHM"] == 0


AERATED = {"type": "surface_aerator", "existing": True, "volume": "500 m3", "stages": 1, "shaft_power": "5 kW"}
BUBBLES = {"type": "diffused_basin", "volume": "100 m3", "stages": 2, "depth": "3 m", "air_to_water": 20}


@pytest.mark.parametrize(
    ("unit", "mended", "code"),
    [
        (TOWER | {"diameter": "1.4 m", "air_to_water": 10}, {"diameter": "2 m"}, "outside_correlation"),
        (AERATED, {"ventilation": 50}, "headspace_taken_as_clean"),
        (AERATED | {"closed": False, "shaft_power": "100 W"}, {"shaft_power": "5 kW"}, "outside_correlation"),
        (BUBBLES, {"oxygen_kla": "20 1/h"}, "bubbles_taken_as_saturated"),
    ],
)
def test_a_pass_that_rests_on_a_best_case_says_so_in_every_job(unit, mended, code):
    raw = line(unit, feed={"solutes": {"TCE": "5 ug/L"}}, limits={"TCE": "5 ug/L"})
    result = desorb.run(raw)
    assert (result.verdict, caveats(result)) == ("doubtful", {code})
    assert result["caveats"][0] in repr(result)
    assert "meets every limit" not in result.to_html()
    row = desorb.study(raw, {"feed.pH": [7]}, workers=1).iloc[0]
    assert row["verdict"] == "doubtful" and code in row["codes"]
    doubt = {"samples": 10, "inputs": {"feed.pH": {"distribution": "uniform", "min": 7, "max": 8}}}
    assert code in caveats(desorb.uncertainty(raw | {"uncertainty": doubt}, workers=1))
    raw["units"]["unit"] |= mended
    assert desorb.run(raw).verdict == "meets"


def test_doing_nothing_is_not_credited_with_removing_a_tank_that_stands():
    spray = {"type": "spray_tank", "volume": "7000 m3", "recirculation": 1, "formation": {"prior_contact_time": "24 h"}}
    water = {"solutes": {"chloroform": "70 ug/L", "TOC": "2.5 mg/L", "chlorine": "1.2 mg/L"}}
    choice = {"type": "choice", "alternatives": {"spray": spray, "none": "nothing"}}
    result = desorb.run(line(choice, feed=water, limits={"TTHM": "80 ug/L"}))
    assert result["chosen"] == {"unit": "none"} and found(result, "tank_left_out", other="spray", severity="caveat")


def test_limits_that_conflict_are_named_together_with_the_way_out():
    capped = TOWER | {"height": None, "off_gas": {"max_emission": {"chloroform": "0.05 kg/d"}}}
    result = desorb.run(line(capped, limits={"chloroform": "20 ug/L"}))
    assert len(found(result, "limit_in_conflict")) == 2 and found(result, "remedy", setting="off_gas")
