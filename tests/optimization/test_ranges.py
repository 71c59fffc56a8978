import pytest

import desorb
from tests.helpers import TOWER, case_file, caveats, found, line, tap

FREE = {"type": "packed_column", "packing": "Tri-Packs 2 in"}
GPM_PER_SQUARE_FOOT = 0.6791 * 0.9982  # kg/m2/s at 20 degC
LIQUID, GAS = "liquid_loading_kg_per_m2_per_s", "gas_loading_kg_per_m2_per_s"


def designed(tower, limit="20 ug/L", **feed):
    result = desorb.run(line(tower, feed=feed, limits={"TTHM": limit}))
    return result, result["units"].get("unit")


@pytest.mark.parametrize("name", ["barcelona", "san_diego", "cordoba", "dalecarlia", "doubt"])
@pytest.mark.slow
def test_the_examples_stay_inside_ondas_range(name):
    result = desorb.run(name)
    for period in result["seasons"]["periods"] if "seasons" in result else [result]:
        tower = period["units"]["towers"]
        assert 0.8 <= tower[LIQUID] <= 43 and 0.014 <= tower[GAS] <= 1.7 and tower["packing_size_m"] <= 0.0508
    assert not found(result, "outside_correlation")


def test_barcelona_has_no_range_warning():
    assert not found(desorb.run("barcelona"), "outside_correlation")


def test_a_small_well_gets_a_tower_inside_the_range_and_a_fan_at_a_fans_price():
    result = desorb.run(case_file("small_well"))
    assert result["units"]["tower"][LIQUID] <= 43 and not found(result, "outside_correlation")
    assert 2000 < result["cost"]["capital_items"]["tower: blowers"] < 12_000


def test_extrapolate_lifts_the_range():
    (held, inside), (free, outside) = (designed(FREE | extra, "40 ug/L") for extra in ({}, {"extrapolate": True}))
    assert inside[LIQUID] == pytest.approx(43) and outside[LIQUID] > 50
    assert (
        free["cost"]["capital"] < held["cost"]["capital"]
        and found(free, "outside_correlation")
        and "extrapolated" not in free
    )


@pytest.mark.parametrize(
    ("fixed", "key", "value"),
    [
        ({"columns": 1, "diameter": "1.4 m"}, "diameter_m", 1.4),
        ({"liquid_loading": "55 kg/m2/s"}, LIQUID, 55),
        ({"liquid_loading": {"max": "50 kg/m2/s"}}, LIQUID, 50),
        ({"packing": "Tri-Packs 3.5 in"}, "packing_size_m", 0.0889),
    ],
)
def test_what_the_user_gives_is_honoured(fixed, key, value):
    result, tower = designed(FREE | fixed, "40 ug/L")
    assert tower[key] == pytest.approx(value) and "extrapolated" not in result
    assert caveats(result) & {"outside_correlation", "packing_too_large"}


def test_with_no_design_inside_the_range_the_search_leaves_it_as_little_as_it_can():
    result, tower = designed(FREE | {"columns": 1}, "40 ug/L", flow="0.32 m3/s")
    assert result["extrapolated"] and found(result, "extrapolated", severity="caveat")
    assert tower["diameter_m"] == pytest.approx(3) and tap(result)["TTHM"] <= 40


def test_a_design_inside_the_range_ranks_before_a_cheaper_one_outside():
    towers = {"one": FREE | {"columns": 1}, "four": FREE | {"columns": 4, "diameter": "3 m"}}
    result, _ = designed({"type": "choice", "alternatives": towers}, "40 ug/L", flow="0.32 m3/s")
    first, second = result["alternatives"]
    assert (first["name"], second["extrapolated"]) == ("four", True) and second["capital"] < first["capital"]


def test_a_pilots_loading_holds_the_search():
    run = {"height": "2 m", "air_to_water": 60, "flow": "1 L/s", "diameter": "0.3 m"}
    run |= {"inlet": {"chloroform": "100 ug/L"}, "outlet": {"chloroform": "15 ug/L"}}
    _, tower = designed(FREE | {"pilot": run}, "40 ug/L")
    assert tower[LIQUID] == pytest.approx(1.2 * 0.9982 / (3.14159 / 4 * 0.09), rel=1e-4)


def test_us_practice_is_checked_always_and_imposed_on_request():
    _, plain = designed(FREE, "40 ug/L")
    _, ruled = designed(FREE | {"practice": "US"}, "40 ug/L")
    assert not plain["us_practice"]["met"] and ruled["us_practice"]["met"]
    assert ruled[LIQUID] == pytest.approx(30 * GPM_PER_SQUARE_FOOT, rel=1e-3) and ruled["air_to_water"] >= 25


def test_a_rated_tower_that_breaks_us_practice_misses_its_limits():
    result, _ = designed(TOWER | {"practice": "us"}, "70 ug/L")
    assert not result.limits_met and found(result, "limit_missed", name="liquid loading (US practice)")
    result, _ = designed(TOWER | {"practice": "us", "height": None}, "70 ug/L")
    assert result.status == "infeasible" and found(result, "remedy", setting="practice")
