"""Chlorine in a network, against closed forms."""

import math

import pytest

import desorb
from tests.helpers import caveats, found, refusal
from tests.networks.drawn import ONE_TANK, drawn, model, with_lines

# Two mains in a row, each of which holds 1 L/s for a day.
MAINS = """[JUNCTIONS]
Mid 0 0
End 0 1
[RESERVOIRS]
R 60
[PIPES]
a R Mid 11000.8 100 120
b Mid End 11000.8 100 120
[OPTIONS]
Units LPS
Quality Chlorine mg/L
"""
LEAST = {"chlorine": {"min": "0.2 mg/L"}}


@pytest.fixture
def rated(tmp_path):
    def run(lines, text=MAINS, entering="2 mg/L", **settings):
        feed = {"flow": "1 L/s", "solutes": {"chlorine": entering}}
        return desorb.run(drawn(tmp_path, with_lines(text, lines), feed, **{"formation": None, "days": 14, **settings}))

    return run


def chlorine(result, node="End"):
    return result["units"]["town"]["nodes"][node]["solutes_ug_per_L"]["chlorine"] / 1000


def at_the_wall(rate):
    """1/d, from m/d, with the transfer to the wall of Rossman, Clark & Grayman 1994."""
    viscosity, diffusivity = 1.022e-6, 1.208e-9
    reynolds = 4e-3 / (math.pi * 0.1 * viscosity)
    transfer = 86_400 * 0.0149 * reynolds**0.88 * (viscosity / diffusivity) ** (1 / 3) * diffusivity / 0.1
    return 4 / 0.1 * rate * transfer / (rate + transfer)


@pytest.mark.parametrize(
    ("lines", "settings", "expected"),
    [
        ("", {}, 2 * math.exp(-2 * 0.83)),
        ("Global Bulk -0.2\nBulk b -0.6", {}, 2 * math.exp(-0.8)),
        ("Global Bulk -0.2\nBulk b -0.6", {"chlorine_decay": "0.83 1/d"}, 2 * math.exp(-2 * 0.83)),
        ("Global Bulk -0.2\nWall a -0.02", {}, 2 * math.exp(-0.4 - at_the_wall(0.02))),
        ("Global Bulk -0.2\nWall a -0.5", {"wall_decay": "0.01 m/d"}, 2 * math.exp(-0.4 - 2 * at_the_wall(0.01))),
        ("Order Bulk 2\nGlobal Bulk -0.5", {}, 2 / (1 + 0.5 * 2 * 2)),
        ("Global Bulk -0.5\nLimiting Potential 1", {}, 1 + math.exp(-1)),
        ("Order Wall 0\nGlobal Wall -10", {}, 2 - 2 * 10 * 40 / 1000),
        ("Global Bulk -1\n[SOURCES]\nMid SETPOINT 1.5", {}, 1.5 / math.e),
        ("Global Bulk -1\n[SOURCES]\nMid FLOWPACED 1 P\n[PATTERNS]\nP 0 1", {}, (2 / math.e + 0.5) / math.e),
        ("Global Bulk -1\n[SOURCES]\nMid MASS 60\nR CONCEN 9", {}, (2 / math.e + 1) / math.e),
    ],
)
def test_the_files_kinetics_and_boosters_hold_unless_the_case_gives_its_own(rated, lines, settings, expected):
    assert chlorine(rated(f"[REACTIONS]\n{lines}", **settings)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("quality", ["Chlorine ug/L", "Chemical Chlorine ug/L", "Chemical ug/L"])
@pytest.mark.slow
def test_rates_that_are_not_first_order_are_in_the_files_unit(rated, quality):
    result = rated(f"Quality {quality}\n[REACTIONS]\nOrder Bulk 2\nGlobal Bulk -0.0005")
    assert chlorine(result) == pytest.approx(2 / 3, rel=0.01)


@pytest.mark.slow
def test_a_tank_has_its_own_rate(rated):
    result = rated("[REACTIONS]\nGlobal Bulk -3\nTank T -0.25", ONE_TANK, days=28)
    assert chlorine(result, "Tap") == pytest.approx(2 / 1.5, rel=0.01)


def test_the_files_wall_decay_fails_a_minimum(rated):
    result = rated("", model("wall_ignored"), "1.5 mg/L", limits=LEAST)
    assert chlorine(result) == pytest.approx(0.01, abs=0.005) and result.verdict == "misses"
    assert found(result, "chlorine_runs_out", nodes=["End"])


def test_chlorine_that_runs_out_raises_a_doubt_with_no_minimum(rated):
    assert "chlorine_runs_out" in caveats(rated("", chlorine_decay="2 1/d", limits={"chlorine": "4 mg/L"}))


@pytest.mark.slow
def test_a_pass_that_a_usual_wall_would_undo_is_doubtful_until_the_wall_is_known(rated):
    assert "no_wall_decay" in caveats(rated("", limits=LEAST))
    assert "no_wall_decay" not in caveats(rated("", limits=LEAST, wall_decay="0 m/d"))
    assert "no_wall_decay" not in caveats(rated("", MAINS.replace("11000.8", "100"), limits=LEAST))


@pytest.mark.slow
def test_another_substances_rates_and_sources_are_not_chlorines(rated):
    result = rated("Quality Fluoride\n[REACTIONS]\nGlobal Bulk -0.01\n[SOURCES]\nMid SETPOINT 4")
    assert chlorine(result) == pytest.approx(2 * math.exp(-2 * 0.83), rel=0.01)
    assert found(result, "rates_of_another_substance") and found(result, "sources_ignored", nodes=["Mid"])


@pytest.mark.slow
def test_a_rate_for_one_pipe_alone_raises_a_doubt(rated):
    assert "chlorine_never_decays" in caveats(rated("[REACTIONS]\nBulk a -1", limits=LEAST, wall_decay="0 m/d"))


@pytest.mark.slow
def test_a_study_follows_chlorine_that_is_not_proportional_to_its_dose(tmp_path):
    text = with_lines(MAINS, "[REACTIONS]\nOrder Bulk 2\nGlobal Bulk -0.5\n[SOURCES]\nMid SETPOINT 0.3")
    raw = drawn(tmp_path, text, {"flow": "1 L/s", "solutes": {"chlorine": "1 mg/L"}}, formation=None, days=14)
    rows = desorb.study(raw, {"works.solutes.chlorine [mg/L]": [0.1, 1, 4]}, workers=1)
    expected = [300 / 1.15, 500, 800]
    assert list(rows["units.town.nodes.End.solutes_ug_per_L.chlorine"]) == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
def test_the_wall_rate_is_fitted_to_samples_typed_or_from_a_laboratory(rated, tmp_path):
    left = math.exp(-0.2 - at_the_wall(0.015))
    levels = {"R": 1.5, "Mid": 1.5 * left, "End": 1.5 * left**2}
    rows = "".join(f"{site},2025-06-01,Free chlorine,{level:.4f},mg/L\n" for site, level in levels.items())
    (tmp_path / "lab.csv").write_text(f"site,date,analyte,result,unit\n{rows}")
    for samples in ({node: f"{level:.4f} mg/L" for node, level in levels.items()}, str(tmp_path / "lab.csv")):
        result = rated("[REACTIONS]\nGlobal Bulk -0.2", chlorine_samples=samples)
        assert 86_400 * result["units"]["town"]["wall_decay_m_per_s"] == pytest.approx(0.015, rel=0.02)
        assert chlorine(result) == pytest.approx(2 * left**2, rel=0.01) and "Chlorine samples" in result.to_html()
    assert "needs two nodes" in refusal(rated, "", chlorine_samples={"End": "1 mg/L"})


@pytest.mark.slow
def test_a_sample_under_the_minimum_that_the_model_passes_raises_a_doubt(rated):
    rates = {"chlorine_decay": "0.2 1/d", "wall_decay": "0 m/d"}
    result = rated("", chlorine_samples={"End": "0.1 mg/L"}, limits=LEAST, **rates)
    assert result.limits_met and "chlorine_sample_under" in caveats(result)


@pytest.mark.slow
def test_fitted_kinetics_hold_when_a_scenario_changes_the_feed(tmp_path):
    feed = {"flow": "1 L/s", "solutes": {"chlorine": "2 mg/L", "chloroform": "30 ug/L"}}
    formation = {"samples": {"End": "50 ug/L"}, "rate": "0.5 1/d"}
    settings = {"formation": formation, "chlorine_decay": "0.2 1/d", "chlorine_samples": {"End": "0.5 mg/L"}}
    changes = {"works.solutes.chlorine [mg/L]": [1, 4], "works.solutes.chloroform [ug/L]": [10, 45]}
    rows = desorb.study(drawn(tmp_path, MAINS, feed, days=14, **settings), changes, workers=1)
    assert list(rows["units.town.nodes.End.solutes_ug_per_L.chlorine"]) == pytest.approx([250, 1000], rel=0.01)
    assert list(rows["units.town.nodes.End.solutes_ug_per_L.TTHM"]) == pytest.approx([30, 65], rel=0.01)
