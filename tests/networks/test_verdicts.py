"""A network passes only on what was judged."""

import numpy as np
import pytest

import desorb
from tests.helpers import caveats, found, refusal
from tests.networks.drawn import FORMATION, HALF_DAYS, ONE_TANK, by_msx, drawn, model, thms


def test_a_law_on_each_sample_is_judged_on_the_worst_hour(tmp_path):
    feed = {"solutes": {"chloroform": "50 ug/L"}}
    result = desorb.run(drawn(tmp_path, HALF_DAYS, feed, regulation="EU", limits={"TTHM": "100 ug/L"}))
    theirs = by_msx(tmp_path, HALF_DAYS, 28, 50, {}, ["C", "E"], np.max)
    (law,) = result["law"]
    assert law["value"] == pytest.approx(max(theirs.values()), abs=1) and result.regulation_met is False
    assert {row["name"]: row["met"] for row in result["limits"]} == {"TTHM": True, "TTHM (EU)": False}
    assert result["units"]["town"]["missed_at"] == ["C", "E"] and "worst hour" in result.to_html()
    assert {name: result["units"]["town"]["nodes"][name]["peak_ug_per_L"]["TTHM"] for name in "CE"} == pytest.approx(
        theirs, abs=1
    )


@pytest.mark.slow
def test_a_design_meets_such_a_law_at_every_hour_and_no_more(tmp_path):
    settings = {"regulation": "EU", "safety_margin": 0.3, "tanks": {"T": {"type": "spray_tank"}}}
    result = desorb.run(drawn(tmp_path, HALF_DAYS, **settings))
    rate = 86_400 * result["units"]["town"]["tanks"]["T"]["stripping_rate_per_s"]["chloroform"]
    theirs = by_msx(tmp_path, HALF_DAYS, 28, 30, {"T": rate}, ["C", "E"], np.max)
    assert result.limits_met and max(theirs.values()) == pytest.approx(70, abs=1)


def test_a_least_residual_holds_at_every_hour(tmp_path):
    feed = {"solutes": {"chloroform": "30 ug/L", "chlorine": "1 mg/L"}}
    result = desorb.run(drawn(tmp_path, HALF_DAYS, feed, limits={"chlorine": {"min": "0.45 mg/L"}}))
    nodes = result["units"]["town"]["nodes"]
    assert not result.limits_met and min(nodes[name]["solutes_ug_per_L"]["chlorine"] for name in "CE") > 450


TWO_ZONES = """[JUNCTIONS]
A 0 10
B 0 1
[RESERVOIRS]
R 50
S 50
[PIPES]
p R A 100 300 120
q S B 2000 300 120
[OPTIONS]
Units LPS
"""


def test_each_source_forms_thms_like_its_own(tmp_path):
    raw = drawn(
        tmp_path, TWO_ZONES, formation=FORMATION | {"speciation": None}, **{"from": {"R": "works", "S": "well"}}
    )
    raw["units"]["well"] = {"type": "feed", "flow": "1 L/s", "solutes": {"BDCM": "30 ug/L"}}
    water = desorb.run(raw)["units"]["town"]["nodes"]["B"]["solutes_ug_per_L"]
    days = 2000 * np.pi * 0.15**2 / 86.4
    assert water["bromodichloromethane"] == pytest.approx(30 - 90 * np.expm1(-0.5 * days), abs=0.1)
    assert water["chloroform"] == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_a_slow_dead_end_is_followed_until_it_settles(tmp_path):
    text, slow = TWO_ZONES.replace("B 0 1", "B 0 0.005"), FORMATION | {"potential": "53 ug/L", "rate": "0.05 1/d"}
    settled, short = (
        desorb.run(drawn(tmp_path, text, formation=slow, regulation="US", days=days)) for days in (None, 28)
    )
    assert thms(settled)["B"] == pytest.approx(30 + 53, abs=0.3) and settled.regulation_met is False
    assert found(settled, "age_capped", nodes="B") and "old_water_unsettled" in caveats(short)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"T 40 5 0 10 15 0": "T 40 5 0 10 0 0"}, "storage_taken_as_fresh"),
        ({"[TANKS]\nT 40 5 0 10 15 0": "T 45"}, "storage_taken_as_fresh"),
        ({"E 0 5": "E 80 5", "Units LPS": "Units LPS\nDemand Model PDA\nRequired Pressure 20"}, "demand_unserved"),
    ],
)
def test_hydraulics_that_flatter_the_water_are_named_in_the_verdict(tmp_path, changes, code):
    text = HALF_DAYS
    assert desorb.run(drawn(tmp_path, text, limits={"TTHM": "200 ug/L"})).verdict == "meets"
    for old, new in changes.items():
        text = text.replace(old, new)
    result = desorb.run(drawn(tmp_path, text, limits={"TTHM": "200 ug/L"}))
    assert code in caveats(result) and result["units"]["town"]["judged"] == ["C", "E"]


def test_a_tap_that_is_not_listed_and_misses_is_named(tmp_path):
    result = desorb.run(drawn(tmp_path, TWO_ZONES, nodes="A", limits={"TTHM": "50 ug/L"}))
    assert result.limits_met and result.verdict == "doubtful" and found(result, "unlisted_taps_miss", nodes=["B"])


def test_a_tank_is_no_source(tmp_path):
    text = ONE_TANK.replace("Well 0 -10", "Well 0 0")
    assert "draw a clearwell as a reservoir" in refusal(desorb.run, drawn(tmp_path, text))


@pytest.mark.slow
def test_a_study_gives_the_worst_hour_that_the_engine_does(tmp_path):
    raw = drawn(tmp_path, HALF_DAYS, regulation="EU", tanks={"T": {"stripping_rate": "7 1/d"}})
    (row,) = desorb.study(raw, {"town.formation.potential [ug/L]": [90]}, workers=1).to_dict("records")
    theirs = by_msx(tmp_path, HALF_DAYS, 28, 30, {"T": 7}, ["C", "E"], np.max)
    assert row["units.town.highest_hourly_ug_per_L.TTHM"] == pytest.approx(max(theirs.values()), abs=0.7)


def test_a_tank_that_overflows_is_named(tmp_path):
    text = ONE_TANK.replace("Tap 0 10", "Tap 0 4").replace("22.56758 0", "22.56758 0 * YES")
    assert "loses or gains water in a tank" in repr(desorb.run(drawn(tmp_path, text)))


@pytest.mark.slow
def test_a_faint_aerator_leaves_a_tap_with_no_pressure_as_it_was(tmp_path):
    text = HALF_DAYS.replace("E 0 5", "E 180 5").replace(
        "Units LPS", "Units LPS\nDemand Model PDA\nRequired Pressure 20"
    )
    plain, aerated = (
        desorb.run(drawn(tmp_path, text, tanks=each)) for each in (None, {"T": {"stripping_rate": "1e-4 1/d"}})
    )
    assert thms(aerated)["E"] == pytest.approx(thms(plain)["E"], abs=0.5) and thms(plain)["E"] > thms(plain)["C"]


@pytest.mark.parametrize(
    ("potential", "breached", "missed", "words"),
    [
        (20, [], 0, "already meets the US regulation and your target"),
        (80, [], 1, "at its 2 taps, subject to the doubts below, but misses your target at 1"),
        (120, ["B"], 1, "does NOT comply with the US regulation at 1 of its 2 taps"),
    ],
)
@pytest.mark.slow
def test_the_answer_leads_with_the_untreated_network(tmp_path, potential, breached, missed, words):
    """The far tap forms 56% of the potential."""
    formation = FORMATION | {"potential": f"{potential} ug/L"}
    result = desorb.run(drawn(tmp_path, TWO_ZONES, formation=formation, regulation="US", safety_margin=0.2))
    unit = result["units"]["town"]
    assert (unit["untreated_breached_at"], len(unit["untreated_off_target_at"])) == (breached, missed)
    assert words in repr(result)


@pytest.mark.slow
def test_a_source_that_runs_between_the_hourly_readings_raises_a_doubt(tmp_path):
    text = (
        "[JUNCTIONS]\nC 0 5\nW 0 -4.9 Brief\n[RESERVOIRS]\nR 50\n[PIPES]\np R C 1 200 120\nq W C 1 100 120\n"
        "[PATTERNS]\nBrief 0 1 0 0\n[TIMES]\nPattern Timestep 0:15\n[OPTIONS]\nUnits LPS"
    )
    for solute, limit in (("chloroform", "TTHM"), ("TCE", "TCE")):
        raw = drawn(tmp_path, text, {"solutes": {solute: "30 ug/L"}}, formation=None, limits={limit: "80 ug/L"})
        raw["units"]["town"]["from"] = {"R": "works", "W": "well"}
        raw["units"]["well"] = {"type": "feed", "solutes": {solute: "250 ug/L"}}
        assert "differs_between_readings" in caveats(desorb.run(raw))  # the true mean is 83.9


@pytest.mark.slow
def test_a_tank_that_takes_weeks_to_cycle_is_run_for_several_cycles(tmp_path):
    text = model("false_refill").replace("T 40 4 0 10 15", "T 40 4 0 10 60")
    assert "tanks_cycle_slowly" in caveats(desorb.run(drawn(tmp_path, text, days=28)))
    assert desorb.run(drawn(tmp_path, text, quality_step="30 min"))["units"]["town"]["days"] == 112


@pytest.mark.slow
def test_a_tap_is_not_passed_on_the_hours_in_which_it_is_shut(tmp_path):
    """Its main holds a day's draw, so what it gives is a day old, while the water that stands at it is younger."""
    text = "[JUNCTIONS]\nJ 0 10 Brief\n[RESERVOIRS]\nR 50\n[PIPES]\np R J 1000 300 120\n[OPTIONS]\nUnits LPS\n"
    result = desorb.run(drawn(tmp_path, f"{text}[PATTERNS]\nBrief 1 1{' 0' * 22}", limits={"TTHM": "60 ug/L"}))
    assert result.limits_met and "differs_between_readings" in caveats(result)  # it gives 30 + 90 (1 - e^-0.5) = 65


@pytest.mark.slow
def test_a_slug_with_no_chlorine_between_the_readings_raises_a_doubt(tmp_path):
    text = (
        "[JUNCTIONS]\nC 0 5 Even\nW 0 -4.9 Brief\n[RESERVOIRS]\nR 50\n[PIPES]\np R C 1 200 120\nq W C 1000 300 120\n"
        f"[PATTERNS]\nEven 1\nBrief 0 1{' 0' * 94}\n[TIMES]\nPattern Timestep 0:15\n[OPTIONS]\nUnits LPS"
    )
    settings = {"formation": None, "wall_decay": "0 m/d", "limits": {"chlorine": {"min": "0.2 mg/L"}}}
    result = desorb.run(drawn(tmp_path, text, {"solutes": {"chlorine": "1.5 mg/L"}}, **settings))
    assert result.limits_met and "extreme_between_readings" in caveats(result)


@pytest.mark.slow
def test_a_pattern_of_five_days_is_run_until_every_kind_of_week_is_seen(tmp_path):
    text = model("year_pattern").replace("M 3 3 2 1 1 0.5 0.5 0.5 1 1 2 3", "M 4 4 4 0.5 0.5").replace("730", "24")
    assert "pattern_out_of_step" in caveats(desorb.run(drawn(tmp_path, text, days=28)))
    assert desorb.run(drawn(tmp_path, text, quality_step="30 min"))["units"]["town"]["days"] == 112
