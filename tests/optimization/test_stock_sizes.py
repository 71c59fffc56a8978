"""Designs that can be bought."""

import math

import pytest

import desorb
from benchmarks import stock
from desorb.pricing import curves
from desorb.units import PackedColumn, register
from tests.assessment.test_estimate import CARBON
from tests.helpers import TOWER, case_file, command, found, line, refusal

FOOT = 0.3048
HORSEPOWER = 745.7
NAMEPLATES = [0.5, 0.75, 1, 1.5, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 100]
FREE = {"type": "packed_column", "packing": "Tri-Packs 2 in"}


def design(unit=FREE, **top):
    return desorb.run(line(unit, limits={"TTHM": "20 ug/L"}, **top))


def item(result, label):
    return next(row for row in result["equipment"] if row["item"] == f"unit: {label}")


@pytest.mark.parametrize(("sizes", "across", "up"), [("us", FOOT / 2, FOOT), ("metric", 0.1, 0.25)])
def test_a_tower_has_a_stock_diameter_and_a_height_in_steps(sizes, across, up):
    result = design(sizes=sizes)
    tower = result["units"]["unit"]
    for size, step in ((tower["diameter_m"], across), (tower["height_m"], up)):
        assert size / step == pytest.approx(round(size / step), abs=1e-9)
    assert result.verdict == "meets" and result["search"]["complete"]
    assert design()["cost"]["capital"] * 0.995 < result["cost"]["capital"] < design()["cost"]["capital"] * 1.02


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_trying_every_stock_size_finds(seed):
    assert stock.excess_over_listing(stock.case(seed)) == pytest.approx(0, abs=1e-4)


def test_a_rated_pump_is_priced_with_the_next_nameplate():
    exact = item(desorb.run(line()), "pumps")
    bought = item(desorb.run(line(sizes="us")), "pumps")
    drawn = exact["size"]["power_W"]
    nameplate = HORSEPOWER * next(each for each in NAMEPLATES if each * HORSEPOWER >= drawn)
    assert bought["size"]["power_W"] == pytest.approx(nameplate, rel=1e-5)
    head = exact["size"]["head_m"]
    dearer = curves.pump(nameplate, 0.08, head) / curves.pump(drawn, 0.08, head)
    assert bought["capital"] == pytest.approx(exact["capital"] * dearer, rel=1e-5)


def test_a_large_duty_is_bought_as_equal_stock_machines():
    aerator = {"type": "surface_aerator", "existing": True, "volume": "9000 m3", "stages": 1, "shaft_power": "104 hp"}
    aerators = item(desorb.run(line(aerator, sizes="us")), "aerators")  # 130 hp are drawn, and the largest has 60
    assert (aerators["count"], aerators["size"]["power_W"]) == (3, pytest.approx(50 * HORSEPOWER, rel=1e-5))


def test_carbon_comes_in_standard_vessels():
    vessels = item(desorb.run(line(CARBON, feed={"flow": "0.05 m3/s"}, sizes="metric")), "contactors")  # 45 m3
    assert (vessels["count"], vessels["size"]["volume_m3"]) == (2, 25)


def test_trays_have_a_standard_area_and_about_their_rated_air():
    trays = desorb.run(
        case_file("well_700gpm", treat={"alternatives": {"a": {"type": "tray_stripper"}}}) | {"sizes": "us"}
    )
    unit = trays["units"]["treat"]
    assert unit["tray_area_m2"] / FOOT**2 == pytest.approx(round(unit["tray_area_m2"] / FOOT**2))
    speed = unit["air_flow_m3_per_s"] / unit["count"] / unit["tray_area_m2"]
    assert 0.8 - 1e-6 <= speed / (13.5 / 60) <= 1 + 1e-6


def test_a_cases_own_lists_replace_the_usual_ones():
    own = {"diameters": ["1.9 m", "2.3 m"], "height_step": "2 m", "motors": ["40 kW"]}
    result = design(stock=own)
    tower = result["units"]["unit"]
    assert tower["diameter_m"] in (1.9, 2.3) and math.remainder(tower["height_m"], 2) == 0
    assert item(result, "blowers")["size"]["power_W"] == 40_000


def test_a_size_that_the_case_fixes_is_kept():
    result = design(FREE | {"diameter": "2.13 m"}, sizes="us")
    assert result["units"]["unit"]["diameter_m"] == 2.13 and not found(result, "not_a_stock_size")


def test_a_diameter_that_follows_from_a_fixed_loading_is_warned_of():
    assert found(design(FREE | {"liquid_loading": "17 kg/m2/s"}, sizes="us"), "not_a_stock_size", setting="diameter")


def test_a_range_with_no_stock_size_is_refused():
    narrow = FREE | {"diameter": {"min": "6.2 ft", "max": "6.8 ft"}}
    assert "no stock size lies in its range" in refusal(design, narrow, sizes="us")


def test_no_motor_is_smaller_than_the_smallest_that_is_sold():
    small = line(TOWER | {"diameter": "0.7 m", "height": "1 m"}, feed={"flow": "1 L/s"})
    assert item(desorb.run(small), "blowers")["size"]["power_W"] == pytest.approx(HORSEPOWER / 2, rel=1e-5)


def test_a_rated_design_keeps_its_stock_price_at_any_flow():
    raw = line(FREE, limits={"TTHM": "20 ug/L"}, sizes="us")
    rows = desorb.study(raw, {"feed.flow [L/s]": list(range(40, 90, 5))}, rate=True, workers=1)
    assert list(rows["cost.capital"]) == pytest.approx([desorb.run(raw)["cost"]["capital"]] * 10)


def test_a_new_case_starts_with_stock_sizes():
    assert "\nsizes: metric" in command("new").stdout


def test_the_cheapest_set_of_carbon_vessels_is_bought():
    def vessels(**stock):
        return item(desorb.run(line(CARBON, feed={"flow": "720 gpm"}, sizes="us", stock=stock)), "contactors")

    each_size_alone = [vessels(carbon_vessels=f"{size} ft3")["capital"] for size in (360, 540, 720, 1080, 1400)]
    assert vessels()["capital"] == pytest.approx(min(each_size_alone))


def test_spares_of_a_divided_duty_are_counted():
    pumps = {"type": "pump", "head": "400 ft", "count": 2, "standby": 1}
    table = desorb.run(line(pumps, feed={"flow": "40 MGD"}, sizes="us")).tables()["What the plant has"]
    assert list(table.loc[0, ["count", "of which spare"]]) == [6, 2]


def test_a_plug_ins_blower_with_no_power_keeps_its_price(registry):
    @register
    class Sparged(PackedColumn):
        kind = "sparged"

        def build(self):
            super().build()
            self.install("sparger", "blower", air_flow=1.0)

    prices = [item(design(FREE | {"type": "sparged"}, sizes=sizes), "sparger")["capital"] for sizes in ("exact", "us")]
    assert prices[0] == pytest.approx(prices[1])
