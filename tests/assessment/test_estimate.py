"""The capital line by line, on one scope for a new plant and a retrofit."""

import random

import pytest

import desorb
from tests.assessment.test_equipment import SPRAY
from tests.helpers import TOWER, case_file, found, line

CARBON = {
    "type": "carbon_bed",
    "removal": 0.9,
    "isotherms": {"chloroform": {"k": 2.6, "exponent": 0.73, "basis": "mg"}},
}
BASIN = {"type": "diffused_basin", "volume": "50 m3", "depth": "3 m", "stages": 2, "air_to_water": 20}


def cost_of(*steps, feed=None, **cost):
    return desorb.run(line(*steps, feed=feed, cost=cost))["cost"]


def construction(lines):
    return sum(lines.values()) - lines["engineering"] - lines["contingency"]


@pytest.mark.parametrize("unit", [TOWER, SPRAY, BASIN, BASIN | {"existing": True}, CARBON])
def test_every_technology_has_the_same_allowances(unit):
    lines = cost_of(unit)["estimate"]
    assert lines["engineering"] == pytest.approx(0.15 * construction(lines))
    assert lines["contingency"] == pytest.approx(0.2 * construction(lines))
    assert lines["electrical_and_controls"] >= 0.15 / 1.15 * construction(lines) * (1 - 1e-9)


def test_a_new_plants_lines_divide_its_site_work_and_add_nothing():
    cost = cost_of(TOWER)
    items = cost["capital_items"]
    site = 1_458_000 * (288 / 1000) ** 0.665 * 797.9 / 567.5
    bought = sum(price for name, price in items.items() if name != "site work")
    assert cost["capital"] == pytest.approx(bought + site, rel=1e-3)
    assert cost["estimate"]["equipment"] + cost["estimate"]["installation"] == pytest.approx(bought)


def test_a_retrofit_pays_for_controls_wiring_engineering_and_contingency():
    cost = cost_of(SPRAY)
    bought = sum(cost["capital_items"][f"unit: {label}"] for label in ("pump", "nozzles", "fan"))
    assert cost["capital"] == pytest.approx((bought + 25_000) * 1.15 * 1.35)


@pytest.mark.parametrize("unit", [TOWER, SPRAY])
def test_a_cases_own_contingency_is_that_share_of_the_same_construction(unit):
    usual = cost_of(unit)
    own = cost_of(unit, estimate={"contingency": "50 %"})
    assert own["estimate"]["contingency"] == pytest.approx(0.5 * construction(usual["estimate"]))
    assert own["capital"] - usual["capital"] == pytest.approx(0.3 * construction(usual["estimate"]))


def test_site_work_too_small_for_the_allowances_is_remarked_on():
    assert found(desorb.run(line(cost={"prices": {"site": 1000}})), "allowances_not_covered")
    assert not found(desorb.run(line()), "allowances_not_covered")


def test_the_lines_are_never_negative_and_add_up_to_the_capital():
    dice = random.Random(24)
    for _ in range(30):
        steps = dice.choice([[TOWER], [SPRAY], [TOWER, SPRAY], [CARBON]])
        shares = {name: dice.uniform(0, 0.5) for name in ("electrical", "engineering", "contingency")}
        prices = {"site": dice.choice([0, 1e4, 1e7])}
        cost = cost_of(*steps, feed={"flow": f"{10 ** dice.uniform(-2, 0)} m3/s"}, estimate=shares, prices=prices)
        assert min(cost["estimate"].values()) >= -1e-6
        assert sum(cost["estimate"].values()) == pytest.approx(cost["capital"])


def test_six_tenths_has_the_papers_forty_percent_of_indirect_cost():
    cost = cost_of(TOWER, model="six_tenths")
    assert cost["estimate"]["engineering"] == pytest.approx(0.4 * cost["capital"] / 1.47)
    assert sum(cost["estimate"].values()) == pytest.approx(cost["capital"])


def test_labour_goes_with_the_machines():
    two_towers = cost_of(TOWER | {"columns": 2}, labour_hours=3, prices={"labour": 50})
    assert two_towers["operating_items"]["labour"] == pytest.approx(4 * 3 * 52 * 50)


def test_site_work_that_both_need_does_not_make_a_ranking_close():
    result = desorb.run(case_file("well_700gpm"))
    tower, trays, _ = result["alternatives"]
    assert trays["objective"] < tower["objective_range"][1]
    assert trays["too_close_to_call"] is False and not found(result, "too_close_to_call")


def test_a_ranking_says_which_alternatives_assume_a_tank():
    result = desorb.run(case_file("retrofit_price"))
    assumes = {each["name"]: each.get("assumes_existing_tank", False) for each in result["alternatives"]}
    assert assumes == {"surface": True, "bubbles": True, "tower": False}
    assert found(result, "assumes_existing_tank", alternatives="'surface'")


def test_an_optimum_per_life_says_how_it_moves_and_what_the_least_cost_is():
    raw = case_file("city_site_work", towers={"packing": ["Nor-Pac 2 in", "Tri-Packs 2 in"]})
    result = desorb.run(raw)
    others = {each["basis"]: each for each in result["other_optima"]}
    packing = {"packing": result["units"]["towers"]["packing"]}
    for basis, factor in (("low_fixed_costs", 0.42), ("high_fixed_costs", 2.11)):
        again = desorb.run(case_file("city_site_work", towers=packing) | {"cost": {"factors": {"site": factor}}})
        assert others[basis]["TTHM_ug_per_L"] == pytest.approx(again["governing"]["outlet_ug_per_L"], rel=0.05)
    least = desorb.run(raw, minimize="capital")["cost"]["capital"]
    assert others["least_cost"]["capital"] == pytest.approx(least, rel=3e-3)
    assert found(result, "optimum_moves") and found(result, "least_cost", amount=least)


def test_the_least_cost_may_be_another_alternatives():
    choice = {"type": "choice", "alternatives": {"tower": TOWER | {"height": None}, "spray": SPRAY}}
    result = desorb.run(
        line(choice, limits={"TTHM": "70 ug/L"}, minimize="capital_per_life_saved", cost={"prices": {"site": 3e4}})
    )
    least = desorb.run(result["case"], minimize="capital")
    assert found(result, "least_cost", alternative=least["chosen"]["unit"], amount=least["cost"]["capital"])
