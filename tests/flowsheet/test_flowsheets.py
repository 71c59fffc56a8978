import math

import pyomo.environ as pyo
import pytest

import desorb
import desorb.optimization
from benchmarks.random_cases import random_case
from tests.helpers import FEED, TOWER, found, line, refusal, tap

BATCH = {"type": "diffused_basin", "mode": "batch", "air_to_water": 10, "volume": "900 m3", "depth": "2 m", "stages": 1}


def loop(back, unit=BATCH):
    units = {
        "feed": FEED,
        "mix": {"type": "mixer", "from": ["feed", "split.back"]},
        "unit": unit | {"from": "mix"},
        "split": {"type": "splitter", "from": "unit", "outlets": {"back": back, "on": None}},
        "tap": {"type": "product", "from": "split.on"},
    }
    return {"units": units, "compounds": {"chloroform": {"henry": 0.1}}}


def bypass(limit, treat=None, unit=None):
    units = {
        "feed": FEED,
        "split": {"type": "splitter", "from": "feed", "outlets": {"treat": treat, "bypass": None}},
        "unit": (unit or {"type": "packed_column", "packing": "Tri-Packs 2 in"}) | {"from": "split.treat"},
        "blend": {"type": "mixer", "from": ["unit", "split.bypass"]},
        "tap": {"type": "product", "from": "blend", "limits": {"TTHM": limit}},
    }
    return {"population": 1000, "units": units}


@pytest.mark.parametrize("back", [0, 0.3, 0.9, 0.999])
def test_a_recycle_loop_against_its_closed_form(back):
    result, kept = desorb.run(loop(back)), math.exp(-1)
    assert tap(result)["chloroform"] == pytest.approx(60 * kept * (1 - back) / (1 - kept * back))
    assert result["units"]["unit"]["outlet"]["flow_m3_per_s"] == pytest.approx(0.08 / (1 - back))


@pytest.mark.parametrize("seed", range(40))
def test_mass_closes_on_random_flowsheets(seed):
    units = desorb.run(random_case(seed, rating=True))["units"]
    feeds = [unit["outlet"] for unit in units.values() if unit["type"] == "feed"]
    for solute in feeds[0]["solutes_ug_per_L"].keys() - {"TTHM", "carbon dioxide"}:  # CO2 trades with bicarbonate
        entering = sum(feed["flow_m3_per_s"] * feed["solutes_ug_per_L"][solute] for feed in feeds)
        formed = sum(unit.get("formed_mg_per_s", {}).get(solute, 0) for unit in units.values())
        removed = sum(unit.get("removed_mg_per_s", {}).get(solute, 0) for unit in units.values())
        leaving = units["tap"]["outlet"]["flow_m3_per_s"] * units["tap"]["outlet"]["solutes_ug_per_L"][solute]
        assert abs(entering + formed - removed - leaving) <= 1e-8 * (entering + abs(formed))


def test_feeds_at_different_temperatures_blend():
    cold = {"type": "feed", "flow": "0.24 m3/s", "temperature": "4 degC", "solutes": {"TCE": "8 ug/L"}}
    units = {
        "a": FEED,
        "b": cold,
        "mix": {"type": "mixer", "from": ["a", "B"]},
        "tap": {"type": "product", "from": "mix"},
    }
    result = desorb.run({"units": units})
    assert result["units"]["tap"]["outlet"]["temperature_K"] == pytest.approx(281.15)
    assert (tap(result)["chloroform"], tap(result)["trichloroethylene"]) == pytest.approx((15, 6))
    assert "differ in temperature" in refusal(desorb.run, {"units": units, "compounds": {"TCE": {"henry": 0.3}}})


def test_the_optimiser_closes_a_branch_that_is_not_needed():
    result = desorb.run(bypass("90 ug/L"))
    assert (result.status, result["cost"]["capital"], tap(result)["TTHM"]) == ("optimal", 0, pytest.approx(80))
    assert result["units"]["unit"]["outlet"]["flow_m3_per_s"] == 0 and found(result, "branch_closed")
    assert desorb.run(bypass("90 ug/L", treat=0, unit=TOWER)).status == "solved"


def test_the_treated_fraction_is_a_decision():
    result = desorb.run(bypass("60 ug/L", unit=BATCH | {"air_to_water": 300}))
    removal = result["units"]["unit"]["removal"]["TTHM"]
    assert result["units"]["split"]["fractions"]["treat"] == pytest.approx(0.25 / removal)


def test_a_free_fraction_may_not_flood_a_fixed_tower():
    result = desorb.run(bypass("79 ug/L", unit=TOWER | {"diameter": "0.8 m"}) | {"minimize": "capital_per_life_saved"})
    assert result["units"]["unit"]["flooding"] == pytest.approx(0.7)


def test_three_ways_share_the_flow_within_their_ranges():
    raw = bypass("45 ug/L", treat={"max": 0.3}, unit=BATCH | {"air_to_water": 300})
    raw["units"]["split"]["outlets"]["other"] = {"min": 0.05}
    raw["units"] |= {"second": BATCH | {"air_to_water": 300, "depth": "5 m", "from": "split.other"}}
    raw["units"]["blend"]["from"].append("second")
    fractions = desorb.run(raw | {"minimize": "energy"})["units"]["split"]["fractions"]
    assert (fractions["treat"], sum(fractions.values())) == pytest.approx((0.3, 1), rel=1e-4)


def changed(raw, **units):
    return raw | {"units": {name: unit for name, unit in (raw["units"] | units).items() if unit}}


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (
            changed(
                bypass("1 ug/L"),
                split={"type": "splitter", "from": "feed", "outlets": {"treat": 0.7, "bypass": {"min": 0.5}}},
            ),
            "cannot sum to 1",
        ),
        (
            changed(
                bypass("1 ug/L"), split={"type": "splitter", "from": "feed", "outlets": {"treat": 0.2, "bypass": 0.3}}
            ),
            "cannot sum to 1",
        ),
        (changed(line(), more={"type": "product", "from": "unit"}), "used twice"),
        (changed(line(), spare=FEED), "'spare' is never used"),
        (changed(line(), a=TOWER | {"from": "b"}, b=TOWER | {"from": "a"}), "no feed reaches the loop of a, b"),
        (loop(1), "cannot leave the loop"),
        (changed(line(), tap={"type": "product", "from": "unti"}), "Did you mean 'unit'"),
        (changed(loop(0.5), tap={"type": "product", "from": "split"}), "split.back or split.on"),
        (changed(line(), tap=None), "never used"),
    ],
)
def test_broken_flowsheets_name_the_cause(raw, words):
    assert words in refusal(desorb.run, raw)


def test_a_flowsheet_from_python_runs_and_builds_a_model_that_any_solver_can_take():
    plant = desorb.Flowsheet(population=1e4)
    plant.add("well", "feed", flow=0.08, solutes={"chloroform": 60})
    plant.add("tower", "packed_column", "well", packing="Tri-Packs 2 in", columns=1, extrapolate=False)
    plant.add("tap", "product", "tower", limits={"TTHM": 10})
    model = plant.build()
    model.objective = pyo.Objective(expr=model.cost.capital)
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))
    assert pyo.value(model.cost.capital) == pytest.approx(desorb.run(plant)["cost"]["capital"], rel=1e-6)


def test_units_may_take_names_that_pyomo_reserves():
    raw = {"units": {"name": FEED, "cost": TOWER | {"from": "name"}, "component": {"type": "product", "from": "cost"}}}
    assert desorb.run(raw)["units"]["component"]["outlet"]["solutes_ug_per_L"] == tap(desorb.run(line()))
