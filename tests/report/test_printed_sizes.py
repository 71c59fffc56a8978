"""Rating what a report prints passes."""

import random
import re

import pytest

import desorb
from tests.helpers import case_file, line

TOWER = {"type": "packed_column", "packing": "Tri-Packs 2 in"}
NUMBER = r"([\d,.]+)"
AS_TYPED = str.maketrans({"³": "3", "µ": "u", ",": None})


def printed(result, units, pattern):
    text = re.sub("<[^>]+>", "", result.to_html(units))
    return " ".join(re.search(pattern, text).groups()).translate(AS_TYPED)


def rated(raw, name, **sizes):
    return desorb.run(raw | {"units": raw["units"] | {name: raw["units"][name] | sizes}})


def check_tower(raw, name, units):
    result = desorb.run(raw)
    assert result.verdict == "meets"
    columns = result["units"][name]["columns"]
    sizes = {
        "columns": columns,
        "diameter": printed(result, units, rf"of {NUMBER} (\w+) diameter"),
        "height": printed(result, units, rf"with {NUMBER} (\w+) of"),
    }
    ratio = printed(result, units, r"air-to-water ratio of ([\d.]*\d)")
    each, unit = printed(result, units, rf"{NUMBER} (cfm|m³/h) of air").split()
    for air in ({"air_to_water": ratio}, {"air_flow": f"{columns * float(each)} {unit}"}):
        again = rated(raw, name, **sizes, **air)
        assert (again.status, again.verdict) == ("solved", "meets")
        assert again["cost"]["capital"] == pytest.approx(result["cost"]["capital"], rel=0.01)


@pytest.mark.slow
def test_the_well_whose_printed_tower_missed():
    free = dict.fromkeys(("columns", "diameter", "height", "air_flow"))
    assert desorb.run(case_file("rate_as_printed")).verdict == "misses"
    check_tower(case_file("rate_as_printed", tower=free) | {"minimize": "annual_cost"}, "tower", "US")


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 20))])
def test_a_printed_tower_passes_whatever_binds(seed):
    dice = random.Random(seed)
    tower = TOWER | {"practice": dice.choice([None, "us"])}
    feed = {"flow": f"{10 ** dice.uniform(1.3, 3.3)} L/s"}
    top = {"sizes": dice.choice(["exact", "us", "metric"]), "minimize": dice.choice(["capital", "annual_cost"])}
    raw = line(tower, feed=feed, limits={"TTHM": f"{dice.uniform(8, 40)} ug/L"}, **top)
    check_tower(raw, "unit", dice.choice(["SI", "US"]))


@pytest.mark.parametrize("units", ["SI", "US"])
@pytest.mark.slow
def test_a_printed_spray_passes(units):
    spray = {"type": "spray_tank", "mode": "recirculating", "nozzle_height": {"max": "3 m"}}
    raw = line(spray, limits={"TTHM": "23 ug/L"})
    result = desorb.run(raw)
    sizes = {
        "droplet_diameter": printed(result, units, rf"of {NUMBER} (µm) drops"),
        "nozzle_height": printed(result, units, rf"drops from {NUMBER} (\w+)"),
        "recirculation": printed(result, units, rf"{NUMBER} (gpm|m³/h) of water"),
        "ventilation": printed(result, units, rf"{NUMBER} (cfm|m³/h) of air"),
    }
    assert rated(raw, "unit", **sizes).limits_met


def test_tables_keep_the_exact_sizes():
    result = desorb.run(line(TOWER, limits={"TTHM": "23 ug/L"}))
    table = result.tables()["unit: design"].set_index("quantity")
    assert table["value"]["height"] == result["units"]["unit"]["height_m"]


@pytest.mark.parametrize("units", ["SI", "US"])
@pytest.mark.parametrize("unit", [{"type": "tray_stripper"}, {"type": "packed_column", "packing": "Tri-Packs 2 in"}])
@pytest.mark.slow
def test_printed_fractions_add_up_and_keep_to_a_few_figures(unit, units):
    raw = line(unit, feed={"flow": "323 gpm"}, limits={"TTHM": "61 ug/L"}, sizes="us")
    raw["units"] |= {
        "split": {"type": "splitter", "from": "feed", "outlets": {"treat": None, "bypass": None}},
        "mix": {"type": "mixer", "from": ["unit", "split.bypass"]},
    }
    raw["units"]["unit"]["from"] = "split.treat"
    raw["units"]["tap"]["from"] = "mix"
    result = desorb.run(raw)
    shares = printed(result, units, rf"\btreat\s*{NUMBER}\s*bypass\s*{NUMBER}").split()
    assert sum(map(float, shares)) == pytest.approx(100) and all(len(each) <= 5 for each in shares)


@pytest.mark.parametrize("units", ["SI", "US"])
@pytest.mark.parametrize("flow", ["83 gpm", "606 gpm"])
@pytest.mark.slow
def test_a_printed_surface_aerator_passes_with_the_motor_that_was_priced(flow, units):
    raw = line(
        {"type": "surface_aerator"}, feed={"flow": flow}, limits={"TTHM": "50 ug/L"}, sizes="us", minimize="annual_cost"
    )
    result = desorb.run(raw)
    sizes = {
        "volume": printed(result, units, rf"new tank of {NUMBER} (gal|m³)"),
        "stages": result["units"]["unit"]["stages"],
    }
    density = printed(result, units, rf"at {NUMBER} (W/m³|hp/1000 ft³)")
    shaft = printed(result, units, rf"shaft power\s*{NUMBER}\s*(kW|hp)")
    for power in ({"power_density": density}, {"shaft_power": shaft}):
        again = rated(raw, "unit", **sizes, **power)
        assert again.limits_met and again["cost"]["capital"] == pytest.approx(result["cost"]["capital"], rel=2e-3)


def test_a_stock_size_is_printed_in_full():
    result = desorb.run(line(TOWER | {"height": {"min": "12.6 m", "max": "12.9 m"}}, sizes="metric"))
    assert printed(result, "SI", rf"with {NUMBER} (m) of") == "12.75 m"
