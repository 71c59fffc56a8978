"""Which tanks to aerate."""

import json
from itertools import combinations

import jsonschema
import pytest

import desorb
from benchmarks.network import library
from desorb.cases.loading import load
from desorb.cases.schema import json_schema
from desorb.core.results.schema import result_schema
from tests.helpers import command, found, refusal
from tests.networks.drawn import FORMATION, SPRAY, TOWN, by_msx, thms, town

TOWER = {"type": "packed_column", "packing": "Tri-Packs 2 in", "columns": 1}
TANKS = ("Tower", "Hill", "East")


@pytest.mark.slow
def test_the_final_design_agrees_with_msx_and_meets_its_limit_there(tmp_path):
    result = desorb.run(town(plant=TOWER | {"height": {"max": "2 m"}}, other_tanks=SPRAY, limits={"TTHM": "42 ug/L"}))
    network = result["units"]["town"]
    rates = {
        name: 86_400 * tank["stripping_rate_per_s"]["chloroform"]
        for name, tank in network["tanks"].items()
        if tank["built"]
    }
    entering = network["inlet"]["solutes_ug_per_L"]["chloroform"]
    theirs = by_msx(tmp_path, TOWN.read_text(), network["days"], entering, rates, network["judged"])
    assert rates and entering < 25 and result.limits_met and network["is_checked"]
    assert {node: thms(result)[node] for node in theirs} == pytest.approx(theirs, abs=1)
    assert 41 < network["highest_ug_per_L"]["TTHM"] <= 42 * (1 + 1e-6)


@pytest.mark.slow
def test_the_tanks_chosen_are_the_cheapest_of_every_subset():
    limits, costs = {"TTHM": "55 ug/L"}, {}
    for built in (each for count in range(1, 4) for each in combinations(TANKS, count)):
        result = desorb.run(town(tanks={name: {"type": "spray_tank"} for name in built}, limits=limits))
        costs[built] = result["cost"]["capital"] if result.limits_met else float("inf")
    chosen = desorb.run(town(plant=TOWER | {"optional": True}, other_tanks=SPRAY, limits=limits))
    built = tuple(name for name, tank in chosen["units"]["town"]["tanks"].items() if tank["built"])
    assert built == min(costs, key=costs.get) and "plant" in chosen["left_out"]
    assert chosen["cost"]["capital"] == pytest.approx(costs[built], rel=2e-3)


@pytest.mark.slow
def test_a_tank_takes_the_cheapest_of_its_alternatives_and_only_one():
    kinds = {"spray": {"type": "spray_tank"}, "air": {"type": "diffused_basin"}, "paddle": {"type": "surface_aerator"}}
    asked = {"nodes": ["Heights", "Hamlet"], "limits": {"TTHM": "55 ug/L"}}
    alone = {name: desorb.run(town(tanks=dict.fromkeys(TANKS[1:], each), **asked)) for name, each in kinds.items()}
    result = desorb.run(town(tanks=dict.fromkeys(TANKS[1:], {"type": "choice", "alternatives": kinds}), **asked))
    assert result.limits_met and len(result["left_out"]) == 4
    assert result["cost"]["capital"] <= 1.002 * min(
        each["cost"]["capital"] for each in alone.values() if each.limits_met
    )


@pytest.mark.slow
def test_nodes_beyond_reach_are_named_and_the_rest_is_designed():
    result = desorb.run(town(tanks={"Hill": SPRAY}, limits={"TTHM": "52 ug/L"}, regulation="US"))
    network, untreated = result["units"]["town"], thms(desorb.run(town()))
    beyond = {each["node"]: each for each in network["beyond_reach"]}
    assert result.status == "optimal" and not result.limits_met and network["tanks"]["Hill"]["built"]
    assert beyond.keys() == {node for node in network["judged"] if thms(result)[node] > 52.0001} >= {"Hamlet"}
    assert beyond["Hamlet"]["best"] == pytest.approx(untreated["Hamlet"], abs=0.3) and beyond["Hamlet"]["age_h"] > 24
    assert found(result, "node_beyond_reach", unit="town", node="Hamlet") and "Hamlet" in repr(result)


@pytest.mark.slow
def test_a_node_beyond_reach_of_the_target_is_still_held_to_the_law():
    asked = {"tanks": {"Hill": SPRAY}, "regulation": "US", "formation": FORMATION | {"potential": "130 ug/L"}}
    asked["nodes"] = ["Heights", "Orchard", "Lane"]
    lawful, cautious = (desorb.run(town(safety_margin=margin, **asked)) for margin in (0, 0.9))
    assert cautious["units"]["town"]["within_reach"] == 0 and cautious.regulation_met and not cautious.limits_met
    assert cautious["cost"]["capital"] == pytest.approx(lawful["cost"]["capital"], rel=0.01) and lawful["equipment"]


@pytest.mark.slow
def test_each_point_of_the_reach_curve_costs_what_its_own_design_does():
    raw = town(plant=TOWER, limits={"TTHM": "42 ug/L"})
    result = desorb.run(raw)
    first, *others = result["units"]["town"]["reach_curve"]
    assert first["capital"] == result["cost"]["capital"] and others and "more or fewer nodes" in result.to_html()
    for point in others:
        raw["units"]["town"]["except_nodes"] = point["missed_at"]
        assert point["nodes_met"] < first["nodes_met"] and point["capital"] < first["capital"]
        assert desorb.run(raw)["cost"]["capital"] == pytest.approx(point["capital"], rel=0.02)


@pytest.mark.slow
def test_a_design_is_held_in_a_study_and_under_uncertainty():
    choice = {"type": "choice", "optional": True, "alternatives": {"spray": {"type": "spray_tank"}}}
    raw = town(tanks={"Hill": choice, "Tower": SPRAY}, nodes="Heights", limits={"TTHM": "60 ug/L"})
    table = desorb.study(raw, {"town.formation.potential [ug/L]": [70, 110]}, rate=True, workers=1)
    assert list(table["limits_met"]) == [True, False] and table["cost.capital"].nunique() == 1
    assert (
        0.2 < desorb.uncertainty(raw | {"uncertainty": {"samples": 20}}, workers=1)["probability_of_compliance"] < 0.8
    )


@pytest.mark.slow
def test_the_example_is_reported_without_its_file(tmp_path):
    assert command("new", tmp_path / "case.yaml", "--example", "town").exit_code == 0
    result = desorb.run(tmp_path / "case.yaml")
    result.save(tmp_path / "saved.json")
    (tmp_path / "town.inp").unlink()
    for name in ("report.html", "report.xlsx"):
        desorb.Result.load(tmp_path / "saved.json").save(tmp_path / name, "US")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(
        words in page for words in ("TTHM before treatment", "over the legal limit", "aerated tank", "Tanks of town")
    )
    assert result.regulation_met and found(result, "kinetics_untested")
    jsonschema.validate(json.loads((tmp_path / "saved.json").read_text()), result_schema())
    jsonschema.validate(load("town").raw, json_schema())


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tanks": {"Hil": SPRAY}}, "Did you mean 'Hill'"),
        ({"tanks": {"Hill": {"type": "packed_column"}}}, "spray_tank"),
        ({"tanks": {"Hill": SPRAY | {"volume": "5 m3"}}}, "tanks.Hill.volume: follows from the network"),
        ({"tanks": {"Hill": SPRAY | {"mode": "inlet"}}}, "tanks.Hill.mode"),
        ({"nodes": ["Hamlt"]}, "Did you mean 'Hamlet'"),
    ],
)
def test_settings_that_do_not_fit_the_network_are_refused(settings, words):
    assert words in refusal(desorb.run, town(**settings))


@pytest.mark.parametrize("limit", [39, 41])
@pytest.mark.slow
def test_a_design_lands_on_its_limit_where_the_linear_model_runs_high(limit):
    formation, spray = FORMATION | {"potential": "100 ug/L"}, {"type": "spray_tank"}
    raw = town(
        library("Net1"), {"flow": "120 L/s"}, formation=formation, tanks={"2": spray}, limits={"TTHM": f"{limit} ug/L"}
    )
    result = desorb.run(raw)
    assert result.limits_met and result["units"]["town"]["highest_ug_per_L"]["TTHM"] == pytest.approx(limit, rel=5e-3)
