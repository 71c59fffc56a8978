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


def test_the_well_whose_printed_tower_missed():
    free = dict.fromkeys(("columns", "diameter", "height", "air_flow"))
    assert desorb.run(case_file("rate_as_printed")).verdict == "misses"
    check_tower(case_file("rate_as_printed", tower=free) | {"minimize": "annual_cost"}, "tower", "US")


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 40))])
def test_a_printed_tower_passes_whatever_binds(seed):
    dice = random.Random(seed)
    tower = TOWER | {"practice": dice.choice([None, "us"])}
    feed = {"flow": f"{10 ** dice.uniform(1.3, 3.3)} L/s"}
    top = {"sizes": dice.choice(["exact", "us", "metric"]), "minimize": dice.choice(["capital", "annual_cost"])}
    raw = line(tower, feed=feed, limits={"TTHM": f"{dice.uniform(8, 40)} ug/L"}, **top)
    check_tower(raw, "unit", dice.choice(["SI", "US"]))


@pytest.mark.parametrize("units", ["SI", "US"])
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
