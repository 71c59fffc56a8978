import math
import random

import pytest

import desorb
from desorb.pricing import curves
from desorb.properties.hydraulics import fan_efficiency
from tests.helpers import TOWER, case_file, found, line, refusal, tap

SPRAY = {
    "type": "spray_tank",
    "droplet_diameter": "690 um",
    "nozzle_height": "2 m",
    "recirculation": 4,
    "ventilation": 50,
}


def items(*steps, feed=None, **cost):
    return desorb.run(line(*steps, feed=feed, cost=cost))["cost"]["capital_items"]


def test_a_large_fan_and_blower_cost_what_seider_gives():
    """38,550 m3/h at 4.8 kPa, in USD of 2023: about 24,000 as a fibreglass fan."""
    assert curves.fan(38_550 / 3600, 4800) * 797.9 / 499.6 == pytest.approx(24_000, rel=0.03)
    assert curves.blower(1.0, 100 * 745.7) == pytest.approx(42_480, rel=1e-3)


@pytest.mark.parametrize(("inches", "factor"), [(2, 1), (6.5, 1.15), (12, 1.3), (23, 1.45), (35.5, 1.55)])
def test_a_fans_price_follows_seiders_factors_for_pressure(inches, factor):
    cfm = 10_000
    steel = math.exp(11.0757 - 1.12906 * math.log(cfm) + 0.0886 * math.log(cfm) ** 2)
    assert curves.fan(cfm * curves.CFM, inches * 249.089) / (1.8 * steel) == pytest.approx(factor, abs=0.01)


def test_no_curve_ever_falls_with_size_or_rewards_one_huge_item():
    dice = random.Random(3)
    for price in (curves.fan, curves.surface_aerator, curves.contactor, curves.site, curves.pump, curves.blower):
        for size in (10 ** dice.uniform(-3, 7) for _ in range(200)):
            assert price(1.01 * size) >= price(size)
        assert price(2e9) == pytest.approx(2 * price(1e9), rel=0.06)


@pytest.mark.parametrize(("kilowatts", "percent"), [(0.125, 38.0), (1, 47.5), (5, 54.8), (200, 61.2)])
def test_fan_efficiency_follows_the_regulations_line(kilowatts, percent):
    assert 100 * fan_efficiency(10 * kilowatts * percent) == pytest.approx(percent, abs=0.3)


def test_a_given_efficiency_wins():
    sized, given = (desorb.run(line(TOWER | extra))["units"]["unit"] for extra in ({}, {"blower_efficiency": 0.35}))
    assert sized["blower_power_kW"] * sized["blower_efficiency"] == pytest.approx(0.35 * given["blower_power_kW"])


def test_site_work_follows_the_treated_flow_and_not_the_design():
    site = items()["site work"]
    assert site == pytest.approx(1_458_000 * (288 / 1000) ** 0.665 * 797.9 / 567.5, rel=1e-3)
    assert items(TOWER | {"height": "10 m"})["site work"] == site
    assert items(TOWER, TOWER)["site work"] == pytest.approx(site, rel=1e-5)
    assert "site work" not in items(SPRAY)

    raw = line()
    raw["units"] |= {
        "split": {"type": "splitter", "from": "feed", "outlets": {"a": 0.5, "b": 0.5}},
        "unit": TOWER | {"from": "split.a"},
        "other": TOWER | {"from": "split.b"},
        "blend": {"type": "mixer", "from": ["unit", "other"]},
        "tap": {"type": "product", "from": "blend"},
    }
    assert desorb.run(raw)["cost"]["capital_items"]["site work"] == pytest.approx(site)
    raw["units"]["other"] = {"type": "nothing", "from": "split.b"}
    assert desorb.run(raw)["cost"]["capital_items"]["site work"] == pytest.approx(site * 0.5**0.665, rel=1e-3)


def test_a_skid_has_little_site_work_and_is_warned_of():
    result = desorb.run(case_file("outfall_only"))
    assert result["cost"]["capital_items"]["site work"] < 120_000
    assert found(result, "below_price_curve", item="site work", size=0.003155)


@pytest.mark.parametrize(
    ("change", "code", "about"),
    [
        ({"air_to_water": 4}, "below_price_curve", {"item": "unit: fans", "size": 0.32}),
        ({"air_to_water": 700, "diameter": "7 m"}, "above_price_curve", {"item": "unit: fans", "size": 56}),
        ({"diameter": "4 m"}, "above_price_curve", {"item": "unit: vessels", "size": 4}),
        ({"columns": 20, "diameter": "0.7 m"}, "below_price_curve", {"item": "unit: pumps"}),
    ],
)
def test_a_size_outside_its_price_curve_is_warned_of(change, code, about):
    assert found(desorb.run(line(TOWER | change)), code, **about) and not found(desorb.run(line()), code)


def test_a_cost_that_rests_on_assumed_prices_says_so():
    assert found(desorb.run(line(SPRAY)), "prices_assumed")
    assert not found(
        desorb.run(line(SPRAY, cost={"prices": {"nozzles": 200_000, "controls": 25_000}})), "prices_assumed"
    )


def test_a_cases_own_prices_and_factors_still_apply():
    assert items(factors={"blower": 3})["unit: blowers"] == pytest.approx(3 * items()["unit: blowers"])
    own = items(SPRAY, prices={"fan": 2500}, installation_factor=2)
    assert own["unit: fan"] == pytest.approx(2 * 2500 * 4**0.8)


def test_the_equipment_list_adds_up_to_the_capital():
    result = desorb.run(line(TOWER | {"columns": 2}))
    rows = {row["item"]: row for row in result["equipment"]}
    assert sum(row["capital"] for row in rows.values()) == pytest.approx(result["cost"]["capital"])
    assert (rows["unit: blowers"]["count"], rows["unit: blowers"]["size"]["air_flow_m3_per_s"]) == (
        2,
        pytest.approx(1.2),
    )
    low, high = result["cost"]["capital_range"]
    assert low < result["cost"]["capital"] < high


def test_a_ranking_says_when_it_is_too_close_to_call():
    def ranked(factor):
        towers = {"short": TOWER, "many": TOWER | {"columns": factor, "diameter": "3 m"}}
        return desorb.run(line({"type": "choice", "alternatives": towers}, limits={"TTHM": "70 ug/L"}))

    close, far = ranked(1), ranked(40)
    assert close["alternatives"][1]["too_close_to_call"] and found(close, "too_close_to_call", others="'many'")
    assert not far["alternatives"][1]["too_close_to_call"] and not found(far, "too_close_to_call")


def test_spares_are_priced_but_draw_no_power():
    duty, spared = (desorb.run(line(TOWER | {"columns": 2, "standby": spares})) for spares in (0, 1))
    for item, price in duty["cost"]["capital_items"].items():
        assert spared["cost"]["capital_items"][item] == pytest.approx(price * (1 if item == "site work" else 1.5))
    assert (spared["power_kW"], tap(spared)) == (duty["power_kW"], tap(duty))


@pytest.mark.parametrize("model", ["equipment", "six_tenths"])
def test_an_existing_tower_costs_only_its_power(model):
    result = desorb.run(line(TOWER | {"existing": True}, cost={"model": model}))
    assert result["cost"]["capital"] == 0 and result["cost"]["annual"] == result["cost"]["operating"] > 0


def test_an_existing_tower_needs_its_size_and_gets_the_least_air():
    assert "Give one value for height" in refusal(desorb.run, line(TOWER | {"existing": True, "height": None}))
    result = desorb.run(line(TOWER | {"existing": True, "air_to_water": None}, limits={"TTHM": "25 ug/L"}))
    assert tap(result)["TTHM"] == pytest.approx(25, rel=1e-4)


@pytest.mark.parametrize("unit", [TOWER, {"type": "diffused_basin", "volume": "50 m3", "depth": "3 m", "stages": 2}])
def test_an_air_flow_stands_for_the_ratio(unit):
    by_flow = desorb.run(line(unit | {"air_to_water": None, "air_flow": "2.4 m3/s"}))
    assert by_flow.status == "solved" and by_flow["units"]["unit"]["air_to_water"] == pytest.approx(30)
    assert tap(by_flow) == pytest.approx(tap(desorb.run(line(unit | {"air_to_water": 30}))))
    assert "not both" in refusal(desorb.run, line(unit | {"air_to_water": 30, "air_flow": "2.4 m3/s"}))


def test_a_fan_can_be_picked_from_a_list():
    tower = TOWER | {"air_to_water": None, "air_flow": ["1000 cfm", "5000 cfm", "7000 cfm"]}
    result = desorb.run(line(tower, limits={"TTHM": "25 ug/L"}))
    assert result["units"]["unit"]["air_flow_m3_per_s"] == pytest.approx(5000 * 0.3048**3 / 60)


def test_elevation_sets_the_air_pressure():
    assert desorb.run(line(feed={"elevation": "5000 ft"}))["units"]["feed"]["pressure_Pa"] == pytest.approx(
        84_307, rel=1e-4
    )
    assert "not both" in refusal(desorb.run, line(feed={"elevation": "5000 ft", "pressure": "1 atm"}))


@pytest.mark.parametrize(
    ("given", "shell"),
    [({"height": "10 m"}, 12), ({"height": "0.5 m"}, 2), ({"shell_to_packing": 1.1}, 5.5), ({"end_space": "3 m"}, 8)],
)
def test_a_pump_lifts_the_water_to_the_top_of_the_shell(given, shell):
    (pump,) = (row for row in desorb.run(line(TOWER | given))["equipment"] if row["kind"] == "pump")
    assert pump["size"]["head_m"] == pytest.approx(shell, abs=0.01)


def test_a_duty_beyond_the_largest_fan_is_listed_as_several():
    result = desorb.run("ammonia_countercurrent")
    (fans,) = (row for row in result["equipment"] if row["kind"] == "fan")
    assert fans["size"]["air_flow_m3_per_s"] <= 1e5 * curves.CFM
    assert fans["count"] * fans["size"]["air_flow_m3_per_s"] == pytest.approx(
        result["units"]["tower"]["air_flow_m3_per_s"]
    )
