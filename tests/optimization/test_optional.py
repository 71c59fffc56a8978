"""Units that the search may leave out, branches of pipe that it may close, and flows that products need."""

import itertools

import pytest

import desorb
from benchmarks.optional import series, wells
from desorb.optimization.subsets import Subsets
from tests.helpers import TOWER, case_file, found, line, refusal, tap


def cheapest_by_listing(raw):
    """Every subset as a case of its own, with `nothing` in the place of each unit that is left out."""
    names, costs = [name for name, unit in raw["units"].items() if unit.get("optional")], {}
    for left_out in (each for size in range(len(names) + 1) for each in itertools.combinations(names, size)):
        units = {
            name: {"type": "nothing", "from": unit["from"]} if name in left_out else unit | {"optional": False}
            for name, unit in raw["units"].items()
            if name in names
        }
        result = desorb.run(raw | {"units": raw["units"] | units})
        if result.limits_met:
            costs[left_out] = result["cost"]["annual"]
    return min(costs.items(), key=lambda pair: pair[1])


@pytest.mark.parametrize("raw", [series(2, 1), wells(4, 2, "diffused_basin")])
@pytest.mark.slow
def test_the_set_that_is_built_is_the_cheapest_of_every_subset(raw):
    result, (left_out, cost) = desorb.run(raw), cheapest_by_listing(raw)
    assert result["cost"]["annual"] == pytest.approx(cost, rel=1e-4) and len(result["left_out"]) == len(left_out) > 0
    for name in result["left_out"]:
        unit = result["units"][name]
        assert unit["built"] is False and unit["inlet"] == unit["outlet"]
    assert "Leave out" in repr(result)


def test_of_thirty_equal_basins_the_fewest_that_meet_the_limit_are_built():
    # Each batch leaves exp(-0.1 * 5), and 60 / 10 needs 3.6 of them.
    basin = {"type": "diffused_basin", "mode": "batch", "air_to_water": 5, "depth": "2 m", "volume": "50 m3"}
    steps = [basin | {"stages": 1, "optional": True}] * 30
    feed, henry = {"solutes": {"chloroform": "60 ug/L"}}, {"chloroform": {"henry": 0.1}}
    assert len(desorb.run(line(*steps, feed=feed, limits={"TTHM": "10 ug/L"}, compounds=henry))["left_out"]) == 26


def test_thms_still_form_in_an_existing_tank_whose_aerator_is_left_out():
    raw, name = case_file("formation_in_tank"), "tank"
    raw["units"][name] |= {"optional": True, "formation": {"prior_contact_time": "4 h"}}
    raw["units"]["tap"] |= {"limits": {"TTHM": "500 ug/L"}}
    result = desorb.run(raw, minimize="capital")
    assert result["left_out"] == [name] and result["cost"]["capital"] == 0
    assert result["units"][name]["outlet"]["solutes_ug_per_L"]["TTHM"] > 95 + 10
    rated = desorb.study(raw | {"minimize": "capital"}, {"population": [5]}, rate=True, workers=1)
    assert rated["units.tap.outlet.solutes_ug_per_L.TTHM"][0] == pytest.approx(tap(result)["TTHM"])


def test_a_rating_holds_what_was_left_out():
    raw = line(TOWER | {"optional": True}, TOWER | {"height": "6 m", "optional": True}, limits={"TTHM": "30 ug/L"})
    rated = desorb.study(raw, {"feed.solutes.chloroform [ug/L]": [60, 6000]}, rate=True, workers=1)
    assert list(rated["limits_met"]) == [True, False] and rated["cost.capital"].nunique() == 1
    assert "left out" in refusal(desorb.study, raw, {"unit2.height [m]": [3]}, rate=True)


def test_with_no_set_that_meets_the_limit_the_case_is_infeasible():
    result = desorb.run(line(*[TOWER | {"height": "0.5 m", "optional": True}] * 4, limits={"TTHM": "0.1 ug/L"}))
    assert result.status == "infeasible" and [row["on"] for row in result["diagnosis"]["missed"]] == ["TTHM"]


def test_a_branch_of_pipe_closes_and_the_verdict_says_who_gets_no_water():
    result = desorb.run(case_file("closed_pipe"))
    assert result.status == "optimal" and result["units"]["split"]["fractions"] == {"treat": 1, "direct": 0}
    assert "'south' gets no water" in repr(result) and found(result, "no_water", unit="south")


def test_a_product_gets_the_flow_that_it_needs_or_there_is_no_design():
    assert desorb.run(case_file("closed_pipe", south={"flow": "300 m3/h"})).status == "infeasible"
    needs = {"north": {"flow": "500 m3/h"}, "south": {"flow": "300 m3/h", "regulation": None}}
    result = desorb.run(case_file("closed_pipe", **needs))
    assert result.limits_met and result["units"]["split"]["fractions"]["treat"] == pytest.approx(5 / 8, rel=1e-5)
    short = line()
    short["units"]["tap"]["flow"] = "1 m3/s"
    assert found(desorb.run(short), "limit_missed", name="flow", sense="min", limit=1)


def test_the_only_product_with_limits_is_not_cut_off_to_spare_them():
    raw = line({"type": "packed_column", "packing": TOWER["packing"]}, limits={"TTHM": "10 ug/L"})
    raw["units"]["split"] = {"type": "splitter", "from": "unit", "outlets": {"use": None, "spill": None}}
    raw["units"]["tap"]["from"] = "split.use"
    raw["units"]["drain"] = {"type": "product", "from": "split.spill", "drunk": False}
    assert tap(desorb.run(raw))["TTHM"] <= 10.0001
    raw["units"]["split"]["from"], raw["units"]["unit"]["from"], raw["units"]["tap"]["from"] = (
        "feed",
        "split.use",
        "unit",
    )
    assert "'tap' gets only" in repr(desorb.run(raw))


def test_a_solve_that_fails_does_not_rule_a_unit_out(monkeypatch):
    raw = series(2, 1)
    cost = desorb.run(raw)["cost"]["annual"]
    solve = Subsets._solve
    monkeypatch.setattr(Subsets, "_solve", lambda self, held, near: solve(self, held, near) if near is None else None)
    assert desorb.run(raw)["cost"]["annual"] == pytest.approx(cost, rel=1e-3)
