"""Models on which the engine, left to itself, is wrong or stops. Each is held to a closed form or to its equivalent."""

import math

import pytest

import desorb
from tests.helpers import found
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


def test_a_pattern_on_one_line_is_read_whole(rated):
    result = rated(model("pattern_one_line"))
    mean_flow = 1.3 * (24 * 0.2 + 16 * 3 + 56 * 0.05) / 96
    assert result["units"]["town"]["nodes"]["End"]["demand_m3_per_s"] == pytest.approx(mean_flow / 1000, rel=1e-4)
    assert thms(result)["End"] == pytest.approx(86.1, abs=0.2) and found(result, "long_lines_read")


def test_a_pump_of_epanet_1_is_that_of_its_curve(rated):
    text = model("false_refill")
    old = text.replace("U1 R A HEAD H", "U1 R A 60 44 15 20 25 25")
    assert thms(rated(old)) == pytest.approx(thms(rated(text.replace("H 15 44", "H 0 60\nH 15 44\nH 25 20"))))


def test_sections_may_stand_in_any_order(rated):
    text = model("valve_timed").replace("[END]", "")
    backwards = "".join(f"[{section}" for section in reversed(text.split("[")[1:]))
    assert thms(rated(backwards)) == thms(rated(text))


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
def test_a_line_that_is_not_used_raises_a_doubt(rated, lines):
    text = with_lines(model("old_pump"), lines)
    result = rated(text)
    assert result.verdict == "doubtful" and found(result, "lines_not_read", lines=str(text.count("\n")))
