"""Designs that comply a stated share of the time."""

import math
import random
from statistics import NormalDist

import pytest

import desorb
from desorb.optimization.odds import TRANSFER_SCATTER
from tests.helpers import TOWER, caveats, found, line, refusal

COLUMN = {"type": "packed_column", "packing": ["Tri-Packs 2 in", "Nor-Pac 2 in"]}
LIMITS, NORMAL = {"TTHM": "10 ug/L"}, NormalDist()


def asking(*steps, reliability="95 %", inputs=None, limits=LIMITS):
    return line(*steps, limits=limits, uncertainty={"reliability": reliability, "inputs": inputs})


def test_the_default_scatter_gives_the_published_figures():
    # Lenzo et al. 1990: Onda is too high in 75% of the measurements, and there by 37% on average.
    spread = math.log(TRANSFER_SCATTER)
    score = NORMAL.inv_cdf(0.75)
    excess = math.exp(score * spread + spread**2 / 2) * NORMAL.cdf(score + spread) / 0.75 - 1
    assert excess == pytest.approx(0.37, abs=0.015)
    # Djebbar & Narbaitz 1995: a factor of 0.68 covers 68% of the data.
    assert NORMAL.cdf(math.log(0.75 / 0.68) / spread) == pytest.approx(0.68, abs=0.04)


def test_with_one_input_the_design_is_that_for_its_percentile():
    result = desorb.run(asking(COLUMN))
    computed = result["reliability"]
    exact, safer = (
        desorb.run(line(COLUMN | {"kla_factor": 0.75 * 1.3 ** NORMAL.inv_cdf(1 - share)}, limits=LIMITS))
        for share in (0.95, 0.96)
    )
    assert exact["cost"]["capital"] <= result["cost"]["capital"] <= safer["cost"]["capital"]
    assert result.status == "optimal" and result["units"]["unit"]["kla_factor"] == 0.75 and result["limit_ratio"] < 0.8
    assert computed["interval"][0] < 0.955 and 0.95 <= computed["share"] < 0.96
    costs = [point["capital"] for point in computed["curve"]]
    assert costs == sorted(costs) and len(costs) == 5 and computed["curve"][0]["share"] == pytest.approx(0.5, abs=0.01)
    assert (
        found(result, "only_transfer_varied")
        and "fresh draws" in repr(result)
        and "Cost against reliability" in result.tables()
    )


@pytest.mark.slow
def test_the_printed_design_complies_that_often_on_draws_made_elsewhere():
    inputs = {
        "feed.flow": {"distribution": "uniform", "min": "60 L/s", "max": "100 L/s"},
        "feed.temperature": {"distribution": "normal", "mean": "18 degC", "sd": "3 degC"},
        "feed.solutes.bromoform": {"distribution": "lognormal", "median": "20 ug/L", "gsd": 1.4},
    }
    result, dice = desorb.run(asking(COLUMN, reliability=0.9, inputs=inputs)), random.Random(5)
    draws = [(dice.uniform(60, 100), dice.gauss(18, 3), 20 * 1.4 ** dice.gauss(0, 1)) for _ in range(3000)]
    headers = "feed.flow [L/s]", "feed.temperature [degC]", "feed.solutes.bromoform [ug/L]"
    plant = line({"type": "packed_column", **result["design"]["unit"]}, limits=LIMITS)
    rated = desorb.study(plant, [dict(zip(headers, draw, strict=True)) for draw in draws], workers=1)
    assert "air_flow" in result["design"]["unit"] and 0.885 < rated["limits_met"].mean() < 0.93
    assert "of draws the flow is over what a pump" in repr(result)
    assert all("air_to_water" not in point["design"]["unit"] for point in result["reliability"]["curve"][1:])


def test_a_plant_with_nothing_free_misses_a_reliability_that_it_lacks():
    outlet = desorb.run(line())["units"]["tap"]["outlet"]["solutes_ug_per_L"]["TTHM"]
    result = desorb.run(asking(TOWER, limits={"TTHM": f"{outlet * 1.001} ug/L"}))
    assert result.status == "solved" and not result.limits_met and found(result, "reliability_missed", asked=95)
    assert result["reliability"]["share"] == pytest.approx(0.5, abs=0.02)


@pytest.mark.slow
def test_a_reliability_out_of_reach_is_infeasible():
    height = desorb.run(line(TOWER | {"height": None}, limits={"TTHM": "15 ug/L"}))["units"]["unit"]["height_m"]
    result = desorb.run(asking(TOWER | {"height": {"max": f"{1.2 * height} m"}}, limits={"TTHM": "15 ug/L"}))
    assert result.status == "infeasible" and found(result, "no_reliable_design", asked=95)
    assert found(result, "remedy", setting="height")


@pytest.mark.slow
def test_each_alternative_is_made_reliable_and_later_jobs_hold_that_design():
    choice = {"type": "choice", "alternatives": {"tower": TOWER | {"height": None}, "none": "nothing"}}
    raw = asking(choice, reliability="80 %", limits={"TTHM": "20 ug/L"})
    result = desorb.run(raw)
    assert [each["status"] for each in result["alternatives"]] == ["optimal", "infeasible"]
    assert result["chosen"] == {"unit": "tower"} and result["case"] == raw
    assert desorb.uncertainty(raw, workers=1)["probability_of_compliance"] == pytest.approx(0.81, abs=0.015)


def test_what_cannot_be_drawn_is_refused():
    height = {"unit.height": {"distribution": "uniform", "min": "4 m", "max": "5 m"}}
    assert "left to the search" in refusal(desorb.run, asking(COLUMN, inputs=height))
    assert "names nothing uncertain" in refusal(desorb.run, asking({"type": "storage_tank", "volume": "9 m3"}))
    assert "at most 0.999" in refusal(desorb.run, asking(COLUMN, reliability=95))


@pytest.mark.slow
def test_a_unit_that_no_input_moves_ranks_after_and_claims_no_share():
    choice = {"type": "choice", "alternatives": {"basin": {"type": "diffused_basin", "stages": 1}, "tower": COLUMN}}
    easy = {"TTHM": "70 ug/L"}
    only_the_tower = {"unit.alternatives.tower.kla_factor": {"distribution": "lognormal", "median": 0.75, "gsd": 1.3}}
    result = desorb.run(asking(choice, reliability=0.8, limits=easy, inputs=only_the_tower))
    tower, basin = result["alternatives"]
    assert result["chosen"] == {"unit": "tower"} and "reliability_unknown" in caveats(basin)
    price = {"cost.prices.electricity": {"distribution": "uniform", "min": 0.1, "max": 0.2}}
    words = repr(desorb.run(asking(COLUMN, reliability=0.8, inputs=price)))
    assert "not tested" in words and "fresh draws" not in words
    assert "no limit to comply with" in refusal(desorb.run, asking(TOWER, limits=None))


def test_the_design_also_serves_a_written_water_that_is_worse_than_the_draws():
    inputs = {"feed.solutes.bromoform": {"distribution": "uniform", "min": "2 ug/L", "max": "5 ug/L"}}
    result = desorb.run(asking(COLUMN, reliability=0.8, inputs=inputs))
    assert result.limits_met and found(result, "written_governs") and result["reliability"]["share"] == 1


@pytest.mark.slow
def test_misses_with_opposite_causes_get_a_design_point_each():
    raw = asking(
        {"type": "splitter", "outlets": {"on": None, "off": None}},
        TOWER | {"height": None},
        reliability=0.9,
        inputs={"feed.flow": {"distribution": "normal", "mean": "80 L/s", "sd": "8 L/s"}},
    )
    raw["units"]["unit2"]["from"], raw["units"]["tap"]["flow"] = "unit.on", "40 L/s"
    raw["units"]["drain"] = {"type": "product", "from": "unit.off", "drunk": False}
    result = desorb.run(raw)
    low, high = sorted(point["feed.flow [L/s]"] for point in result["reliability"]["design_points"])
    assert result.limits_met and NormalDist(80, 8).cdf(high) - NormalDist(80, 8).cdf(low) == pytest.approx(
        0.9, abs=0.015
    )
    assert result["design"]["unit"]["outlets"]["on"] == pytest.approx(40 / low, rel=1e-4)
    assert "Design point 2" in repr(result) + result.to_html()


@pytest.mark.slow
def test_a_free_split_cannot_dodge_the_design_point():
    tank = {"type": "surface_aerator", "existing": True, "volume": "400 m3", "stages": 1}
    inputs = {
        f"{name}.kla_factor": {"distribution": "lognormal", "median": 1, "gsd": gsd}
        for name, gsd in (("a", 1.6), ("b", 1.3))
    }

    def design(fraction):
        raw = asking(
            {"type": "splitter", "outlets": {"a": fraction, "b": None}}, inputs=inputs, limits={"TTHM": "40 ug/L"}
        )
        raw["units"] |= {name: tank | {"from": f"unit.{name}"} for name in "ab"} | {
            "mix": {"type": "mixer", "from": ["a", "b"]}
        }
        raw["units"]["tap"]["from"] = "mix"
        return desorb.run(raw | {"minimize": "annual_cost"})

    free, *fixed = map(design, (None, 0, 0.5, 1))
    assert free.limits_met and free["cost"]["annual"] <= 1.005 * min(each["cost"]["annual"] for each in fixed)
    costs = [point["annual"] for point in free["reliability"]["curve"]]
    assert costs == sorted(costs)


@pytest.mark.slow
def test_an_optional_unit_that_no_input_moves_is_no_way_round_the_reliability():
    basin = {"type": "diffused_basin", "stages": 1, "optional": True}
    result = desorb.run(asking(basin, COLUMN | {"optional": True}, reliability=0.8, limits={"TTHM": "70 ug/L"}))
    assert result["reliability"]["is_tested"] and "unit2" not in result["left_out"]
    untested = desorb.run(
        asking(basin, reliability=0.8, inputs={"population": {"distribution": "uniform", "min": 1, "max": 9}})
    )
    assert untested["reliability"]["share"] is None and untested["left_out"] == []


def test_an_input_that_moves_a_solute_which_does_not_govern_counts_as_tested():
    inputs = {"feed.solutes.chloroform": {"distribution": "uniform", "min": "50 ug/L", "max": "70 ug/L"}}
    found = desorb.run(
        asking(TOWER, reliability=0.8, inputs=inputs, limits={"chloroform": "60 ug/L", "bromoform": "15 ug/L"})
    )
    assert found["reliability"]["is_tested"] and found["reliability"]["share"] == 1
