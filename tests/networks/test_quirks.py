"""Models on which the engine, left to itself, is wrong or stops. Each is held to a closed form or to its equivalent."""

import math

import pytest

import desorb
from tests.helpers import caveats, found
from tests.networks.drawn import drawn, model, thms, with_lines

FORMATION = {"potential": "60 ug/L", "rate": "0.5 1/d"}
MAIN = 5000 * math.pi * 0.15**2  # m3


def formed(days):
    return 30 - 60 * math.expm1(-0.5 * days)


@pytest.fixture
def rated(tmp_path):
    def run(text, **settings):
        return desorb.run(drawn(tmp_path, text, formation=FORMATION, limits={"TTHM": "80 ug/L"}, **settings))

    return run


@pytest.mark.parametrize(
    ("name", "node", "days"),
    [
        ("check_valve_main", "End", MAIN / 86.4),
        ("emitter_backflow", "End", MAIN / 86.4),
        ("demands_multiply", "End", MAIN / 43.2),
        ("year_pattern", "End", MAIN / 43.2),
        ("old_pump", "End", 100 * math.pi * 0.1**2 / 432),
        ("small_tap_reversed", "House", MAIN / 86.4 + 10 * math.pi * 0.01**2 / 0.02592),
    ],
)
def test_a_main_holds_its_water_for_its_volume_over_its_flow(rated, name, node, days):
    result = rated(model(name))
    assert thms(result)[node] == pytest.approx(formed(days), abs=0.1)
    assert result["units"]["town"]["nodes"][node]["age_h"] == pytest.approx(24 * days, abs=0.3)
    assert caveats(result) <= {"pattern_partly_run"}


def test_a_step_that_does_not_divide_an_hour_is_shortened(rated):
    result = rated(model("odd_quality_step"), quality_step="11 min")
    assert thms(result)["End"] == pytest.approx(formed(MAIN / 86.4), abs=0.1)
    assert result["units"]["town"]["quality_step_s"] == 600


def test_a_pattern_on_one_line_is_read_whole(rated):
    result = rated(model("pattern_one_line"))
    mean_flow = 1.3 * (24 * 0.2 + 16 * 3 + 56 * 0.05) / 96
    assert result["units"]["town"]["nodes"]["End"]["demand_m3_per_s"] == pytest.approx(mean_flow / 1000, rel=1e-4)
    assert thms(result)["End"] == pytest.approx(86.1, abs=0.2) and found(result, "long_lines_read")


@pytest.mark.parametrize(
    ("name", "by_the_clock"),
    [
        ("valve_timed", "LINK V 2 AT CLOCKTIME 12 AM\nLINK V 8 AT CLOCKTIME 12 PM"),
        ("gpv_timed", "LINK V OPEN AT CLOCKTIME 12 AM\nLINK V CLOSED AT CLOCKTIME 12 PM"),
    ],
)
@pytest.mark.slow
def test_timed_controls_on_a_valve_repeat_as_those_by_the_clock_do(rated, name, by_the_clock):
    untimed = "\n".join(line for line in model(name).splitlines() if "AT TIME" not in line)
    expected = rated(with_lines(untimed, f"[CONTROLS]\n{by_the_clock}"))
    assert thms(rated(model(name))) == pytest.approx(thms(expected), abs=0.01)


@pytest.mark.parametrize(("mixing", "days"), [("2COMP 0.2", 0.2 * 10 * math.pi * 7.5**2 / 432), ("LIFO", 0)])
def test_a_tank_whose_inflow_equals_its_outflow_keeps_its_mixing_model(rated, mixing, days):
    result = rated(model("two_compartment_balanced").replace("2COMP 0.2", mixing))
    assert thms(result)["End"] == pytest.approx(90 - 60 / (1 + 0.5 * days), abs=0.3)


@pytest.mark.slow
def test_a_riser_that_idles_gives_back_first_what_it_took_last(rated):
    """It holds 196 m3, takes in 36, idles, and gives back 18. Those are a few hours old."""
    text = (
        "[JUNCTIONS]\nA 0 5 Draw\nIn 0 -10 Fill\nB 0 1.25 Even\n[TANKS]\nT 20 5 0 10 10\n"
        "[PIPES]\np In A 0.01 100 120\nriser {ends} 1000 500 120\nq T B 1 100 120\n"
        "[PATTERNS]\nFill 1 0 0 0\nDraw 0 0 1 0\nEven 1\n[OPTIONS]\nUnits LPS"
    )
    for ends in ("A T", "T A"):
        nodes = rated(text.format(ends=ends), days=14, regulation="EU")["units"]["town"]["nodes"]
        assert formed(2 / 24) < nodes["A"]["peak_ug_per_L"]["TTHM"] < formed(4 / 24)


def test_a_leak_is_no_tap(rated):
    result = rated(model("leak_only_stub"))
    assert result["units"]["town"]["judged"] == ["J1"] and result.verdict == "meets"


@pytest.mark.slow
def test_an_emitter_is_no_tap_but_is_named_if_it_misses(rated):
    text = model("leak_only_stub").replace("[LEAKAGE]\nP2 0.1 0", "[EMITTERS]\nStub 0.001")
    result = rated(text)
    assert result.limits_met and caveats(result) == {"emitters_miss"}
    assert rated(text, except_nodes="Stub").verdict == "meets"
    assert rated(text.replace("J1 0 10", "J1 0 0"))["units"]["town"]["judged"] == ["Stub"]


@pytest.mark.slow
def test_only_a_tank_that_keeps_falling_is_said_to_drain(rated):
    assert rated(model("false_refill")).verdict == "meets"
    starved = model("false_refill").replace("H 15 44", "H 4 44").replace("T 40 4 0 10 15", "T 40 4 0 10 60")
    assert found(rated(starved, days=28), "tanks_drain", tanks=["T"])


@pytest.mark.slow
def test_a_pump_of_epanet_1_is_that_of_its_curve(rated):
    text = model("false_refill")
    old = text.replace("U1 R A HEAD H", "U1 R A 60 44 15 20 25 25")
    assert thms(rated(old)) == pytest.approx(thms(rated(text.replace("H 15 44", "H 0 60\nH 15 44\nH 25 20"))))


@pytest.mark.slow
def test_sections_may_stand_in_any_order(rated):
    text = model("valve_timed").replace("[END]", "")
    backwards = "".join(f"[{section}" for section in reversed(text.split("[")[1:]))
    assert thms(rated(backwards)) == thms(rated(text))


def test_a_long_pattern_is_judged_on_its_week_of_least_demand_and_says_so(rated):
    (finding,) = found(rated(model("year_pattern")), "pattern_partly_run", days=365, severity="caveat")
    assert 5 * 730 / 24 + 20 < finding["quantities"]["first"]["value"] < 8 * 730 / 24 - 6


@pytest.mark.slow
def test_a_link_that_is_set_back_unasked_raises_a_doubt(rated):
    assert found(rated(model("valve_timed")), "links_set_back", links=["V"], severity="caveat")
    assert rated(model("gpv_timed")).verdict == "meets"


@pytest.mark.slow
def test_a_control_at_time_zero_alone_is_an_initial_status(rated):
    text = model("gpv_timed").replace("OPEN AT TIME 0", "CLOSED AT TIME 0")
    text = text.replace("CLOSED AT TIME 12", "OPEN AT CLOCKTIME 10 PM")
    assert thms(rated(with_lines(text, "[CONTROLS]\nLINK P1 OPEN AT TIME 5"))) == pytest.approx(thms(rated(text)))


@pytest.mark.slow
def test_a_tank_that_is_still_filling_is_run_until_it_stops(rated):
    text = model("valve_timed").replace("FCV 2", "FCV 5.2").replace("T 40 4 0", "T 40 2 0")
    text = text.replace("LINK V 8 AT TIME 12", "LINK V 5 IF NODE T ABOVE 9")
    days = 9 * math.pi * 7.5**2 / 432
    assert thms(rated(text))["End"] == pytest.approx(90 - 60 / (1 + 0.5 * days), abs=0.3)
    assert "tanks_fill" in caveats(rated(text, days=28))


def test_storage_drawn_as_a_reservoir_is_named_though_it_never_gives_more_than_it_gets(rated):
    text = model("valve_timed").replace("T 40 4 0 10 15", "T 44").replace("FCV 2", "FCV 6")
    assert found(rated(text), "storage_taken_as_fresh", nodes=["T"])


@pytest.mark.slow
def test_controls_that_outlast_the_week_that_is_judged_raise_a_doubt(rated):
    assert "controls_partly_run" in caveats(rated(model("valve_timed").replace("TIME 12", "TIME 300")))


@pytest.mark.parametrize(
    "lines",
    [
        "[FIRE_FLOWS]\nEnd 20",
        "[OPTIONS]\nSlowdown 3",
        "[OPTIONS]\nHydraulics Use saved.hyd",
        "[REACTIONS]\nWall P9 -1",
        "[DEMANDS]\nR 5",
        "[CURVES]\nC 0 10 5 8 9 2",
        "[END]\n[REACTIONS]\nGlobal Wall -1",
    ],
)
@pytest.mark.slow
def test_a_line_that_is_not_used_raises_a_doubt(rated, lines):
    text = with_lines(model("old_pump"), lines)
    result = rated(text)
    assert result.verdict == "doubtful" and found(result, "lines_not_read", lines=str(text.count("\n")))


def test_a_model_with_no_demand_runs_and_does_not_pass(rated):
    result = rated(model("old_pump").replace("End 0 5", "End 0 0"))
    assert "no_demand" in caveats(result) and thms(result)["End"] == pytest.approx(90, abs=0.1)


def test_an_inflow_that_meets_a_full_tank_is_named(rated):
    text = model("two_compartment_balanced").replace("W 0 -5", "W 0 -8")
    assert caveats(rated(text)) & {"water_unaccounted", "tank_spills"}
