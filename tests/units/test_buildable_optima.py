"""Optima that an engineer could sign."""

import pytest

import desorb
from tests.helpers import TOWER, case_file, found, line, tap

FOOT = 0.3048
CFM = FOOT**3 / 60
GPM = 3.785411784e-3 / 60


def test_diffusers_lie_on_the_floor_of_an_existing_tank():
    result = desorb.run(case_file("diffuser_depth"))
    assert result["units"]["tank"]["depth_m"] == 5 and found(result, "depth_assumed")
    given = desorb.run(case_file("diffuser_depth", tank={"depth": "12 ft"}))
    assert given["units"]["tank"]["depth_m"] == pytest.approx(12 * FOOT) and not found(given, "depth_assumed")


def test_a_spray_and_its_fan_are_no_smaller_than_those_that_are_sold():
    spray = {"type": "spray_tank", "mode": "recirculating"}
    tank = desorb.run(line(spray, feed={"flow": "30 gpm"}, limits={"TTHM": "78 ug/L"}, minimize="annual_cost"))[
        "units"
    ]["unit"]
    assert tank["recirculation_flow_m3_per_s"] == pytest.approx(20 * GPM, rel=1e-4)
    assert tank["ventilation_flow_m3_per_s"] >= 100 * CFM * (1 - 1e-6)


def test_a_small_tower_gets_a_fan_that_is_sold_unless_its_air_is_capped():
    def air(**settings):
        tower = {"type": "packed_column", "packing": "Tri-Packs 1 in", **settings}
        raw = line(tower, feed={"flow": "20 gpm"}, limits={"TTHM": "70 ug/L"}, minimize="annual_cost")
        return desorb.run(raw)["units"]["unit"]["air_flow_m3_per_s"] / CFM

    assert air() == pytest.approx(100, rel=1e-4)
    assert air(air_to_water={"max": 10}) < 30


def test_small_packing_is_not_picked_for_water_that_fouls():
    def designed(feed, packing=("Nor-Pac 1 in", "Pall ring 50 mm metal")):
        return desorb.run(
            line({"type": "packed_column", "packing": list(packing)}, feed=feed, limits={"TTHM": "20 ug/L"})
        )

    iron = {"iron": "1.2 mg/L"}
    assert designed({})["units"]["unit"]["packing"] == "Nor-Pac 1 in"
    assert designed(iron)["units"]["unit"]["packing"] == "Pall ring 50 mm metal"
    assert found(designed(iron, ["Nor-Pac 1 in"]), "packing_may_clog") and not found(designed(iron), "packing_may_clog")


def test_a_broken_state_rule_is_a_warning_that_practice_mends():
    tower = TOWER | {"diameter": None, "air_to_water": None, "height": None}
    raw = line(tower, feed={"solutes": {"TCE": "85 ug/L"}}, limits={"TCE": "20 ug/L"}, minimize="annual_cost")
    assert {each["quantities"]["name"] for each in found(desorb.run(raw), "state_rule_broken")} == {
        "liquid loading",
        "air-to-water ratio",
    }
    raw["units"]["unit"]["practice"] = "us"
    held = desorb.run(raw)
    assert held["units"]["unit"]["us_practice"]["met"] and not found(held, "state_rule_broken")


def test_an_ammonia_tower_is_no_taller_than_those_built_and_names_what_is_not_priced():
    result = desorb.run(case_file("ammonia"))
    tower = result["units"]["tower"]
    assert result.limits_met and tower["height_m"] <= 25 * FOOT and tower["stages"] > 1
    assert result["cost"]["capital_items"]["tower: lime feeder"] > 0 and found(result, "clarifier_not_priced")
    assert found(result, "price_doubted", item="tower: lime feeder")


def test_ammonia_towers_in_series_do_what_so_many_units_do():
    tower = {
        "type": "ammonia_tower",
        "htu": "3 m",
        "height": "7 m",
        "gas_to_liquid": 3,
        "liquid_loading": "0.7 kg/m2/s",
    }
    feed = {"pH": 11, "solutes": {"ammonia": "25 mg/L"}}
    together = desorb.run(line(tower | {"stages": 2}, feed=feed))
    apart = desorb.run(line(tower, tower, feed=feed))
    assert tap(together) == pytest.approx(tap(apart))
    assert together["cost"]["annual"] == pytest.approx(apart["cost"]["annual"], rel=1e-5)


def carbon_used(result):
    return result["cost"]["operating_items"]["carbon"]


def test_carbon_is_not_changed_for_a_solute_under_its_limit():
    raw = case_file("carbon_extra_solute")
    result = desorb.run(raw)
    del raw["units"]["gac"]["isotherms"]["cis-1,2-DCE"]
    assert carbon_used(result) == pytest.approx(carbon_used(desorb.run(raw)), rel=1e-4)
    assert result["cost"]["annual"] == pytest.approx(205_000, rel=0.03)
    assert tap(result)["cis-1,2-dichloroethylene"] == pytest.approx(20, rel=1e-4)


@pytest.mark.parametrize("minimize", ["capital", "annual_cost"])
def test_a_weak_solute_gets_only_the_removal_that_it_needs(minimize):
    raw = case_file("carbon_extra_solute", tap={"limits": {"cis-1,2-DCE": "30 ug/L"}}) | {"minimize": minimize}
    result = desorb.run(raw)
    removals = result["units"]["gac"]["removal_by_solute"]
    assert removals["cis-1,2-dichloroethylene"] == pytest.approx(1 - 15 / 20, abs=1e-3)
    assert removals["tetrachloroethylene"] == pytest.approx(1 - 2.5 / 85, abs=1e-3)  # it is held better than TCE
    raw["units"]["gac"] |= result["design"]["gac"]
    rated = desorb.run(raw)
    assert rated.status == "solved" and carbon_used(rated) == pytest.approx(carbon_used(result))


def test_removal_and_before_have_one_basis_in_every_table():
    raw = case_file("clearwell_3mgd")
    alternatives = raw["units"]["treat"]["alternatives"]

    def with_only(name):
        return desorb.run(raw | {"units": raw["units"] | {"treat": alternatives[name] | {"from": "plant"}}})

    aerated = with_only("surface")
    unaerated = tap(with_only("none"))
    tables = aerated.tables()
    at_tap = tables["Water at tap"].set_index("solute")
    in_tank = tables["treat: by solute"].set_index("solute")
    for name in ("TTHM", "dibromochloromethane"):
        assert at_tap["removal [%]"][name] == pytest.approx(in_tank["removal [%]"][name])
    for name in ("TTHM", "HAA5"):
        assert at_tap["without removal [µg/L]"][name] == pytest.approx(unaerated[name])


def test_walls_in_an_existing_tank_are_warned_of():
    basin = {"type": "diffused_basin", "existing": True, "volume": "300 m3", "depth": "4 m"}
    assert found(desorb.run(line(basin, limits={"TTHM": "12 ug/L"})), "baffles_in_existing_tank")
    assert not found(desorb.run(line(basin | {"stages": 3}, limits={"TTHM": "12 ug/L"})), "baffles_in_existing_tank")


def test_an_ammonia_tower_far_from_the_ratios_of_its_htu_is_in_doubt():
    tower = {"type": "ammonia_tower", "htu": "3 m", "htu_at": 2, "height": "7 m", "liquid_loading": "0.7 kg/m2/s"}
    feed = {"pH": 11, "solutes": {"ammonia": "25 mg/L"}}
    results = (
        desorb.run(line(tower | {"gas_to_liquid": each}, feed=feed, limits={"ammonia": "24 mg/L"})) for each in (3, 20)
    )
    assert [bool(found(each, "out_of_range", severity="caveat")) for each in results] == [False, True]


def test_a_weak_solutes_own_removal_holds_for_the_stronger_ones_too():
    result = desorb.run(case_file("carbon_extra_solute", gac={"removal_by_solute": {"cis-1,2-DCE": 0.99}}))
    assert min(result["units"]["gac"]["removal_by_solute"].values()) == pytest.approx(0.99)
