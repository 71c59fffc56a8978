"""A network passes only on what was judged."""

import numpy as np
import pytest

import desorb
from tests.networks.drawn import HALF_DAYS, by_msx, town


def drawn(folder, text, feed=None, **settings):
    (folder / "own.inp").write_text(text)
    return town(folder / "own.inp", {"flow": "15 L/s", **(feed or {})}, **settings)


def test_a_law_on_each_sample_is_judged_on_the_worst_hour(tmp_path):
    feed = {"solutes": {"chloroform": "50 ug/L"}}
    result = desorb.run(drawn(tmp_path, HALF_DAYS, feed, regulation="EU", limits={"TTHM": "100 ug/L"}))
    theirs = by_msx(tmp_path, HALF_DAYS, 28, 50, {}, ["C", "E"], np.max)
    (law,) = result["law"]
    assert law["value"] == pytest.approx(max(theirs.values()), abs=1) and result.regulation_met is False
    assert {row["name"]: row["met"] for row in result["limits"]} == {"TTHM": True, "TTHM (EU)": False}
    assert result["units"]["town"]["missed_at"] == ["C", "E"] and "worst hour" in result.to_html()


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
