"""Where a network's water comes from, and whether its plant can give it."""

import pytest

import desorb
from tests.helpers import TOWER, caveats, found, line, refusal
from tests.networks.drawn import HALF_DAYS, drawn, model, thms, with_lines

LOOSE = {"limits": {"TTHM": "200 ug/L"}, "days": 28}
BOOSTED = """[JUNCTIONS]
Suction 0 2
Top 0 2
{junction}
[RESERVOIRS]
R 60
{reservoir}
[PIPES]
a R Suction 5000 300 120
b Discharge Top 10 100 120
c Top Tank 10 100 120
[TANKS]
Tank 50 5 0 10 1
[OPTIONS]
Units LPS
"""


@pytest.mark.slow
def test_a_booster_drawn_as_a_demand_and_a_source_raises_a_doubt(tmp_path):
    inflow = BOOSTED.format(junction="Discharge 0 -2", reservoir="")
    assert "inflow_taken_as_fresh" in caveats(desorb.run(drawn(tmp_path, inflow, **LOOSE)))
    named = drawn(tmp_path, inflow, **LOOSE, **{"from": {"R": "works", "Discharge": "works"}})
    assert not found(desorb.run(named), "inflow_taken_as_fresh")
    head = BOOSTED.format(junction="", reservoir="Discharge 55")
    assert "sources_share_a_plant" in caveats(desorb.run(drawn(tmp_path, head, **LOOSE)))


def test_a_feed_with_no_flow_takes_that_of_the_busiest_hour(tmp_path):
    for text, expected in ((HALF_DAYS, 0.02), (model("year_pattern"), 0.003)):
        result = desorb.run(drawn(tmp_path, text, {"flow": None}, **LOOSE))
        assert result["units"]["works"]["flow_m3_per_s"] == pytest.approx(expected, rel=1e-3)
        assert not found(result, "flow_differs_from_model")
        assert "works.flow" in [each["setting"] for each in result["assumptions"]]
    assert "units.feed: 'flow' is missing" in refusal(desorb.run, line(feed={"flow": None}))


@pytest.mark.parametrize(("flow", "verdict"), [("2 L/s", "misses"), ("9 L/s", "doubtful"), ("20 L/s", "meets")])
@pytest.mark.slow
def test_a_plant_that_cannot_supply_its_network_is_no_pass(tmp_path, flow, verdict):
    tower = {"type": "packed_column", "packing": TOWER["packing"]}
    result = desorb.run(drawn(tmp_path, HALF_DAYS, {"flow": flow}, plant=tower, limits={"TTHM": "65 ug/L"}))
    assert result.verdict == verdict and result.limits_met == (verdict != "misses")


def test_with_no_plant_to_size_the_feeds_flow_decides_nothing(tmp_path):
    result = desorb.run(drawn(tmp_path, HALF_DAYS, {"flow": "1 L/s"}, **LOOSE))
    assert result.verdict == "meets" and found(result, "flow_differs_from_model", severity="warning")


def test_a_plant_that_is_too_small_does_not_meet_the_law_either(tmp_path):
    result = desorb.run(drawn(tmp_path, HALF_DAYS, {"flow": "2 L/s"}, plant=TOWER, regulation="US"))
    assert result.regulation_met is False and found(result, "plant_too_small", sent=0.002, mean=0.01)
    assert "cannot supply its network" in repr(result)


@pytest.mark.slow
def test_a_well_that_is_idle_in_the_last_week_gave_the_plants_water_before(tmp_path):
    text = with_lines(
        model("two_compartment_balanced").replace("W 0 -5 D", "W 0 -5 D\nOld 0 -5 Once").replace("T 2COMP 0.2", ""),
        "[PIPES]\nP4 Old T 1 100 120\n[PATTERNS]\nOnce" + " 0" * 150 + " 1" * 10 + " 0" * 176,
    )
    faint = {"T": {"stripping_rate": "1e-5 1/d"}}
    result = desorb.run(drawn(tmp_path, text, formation=None, days=14, tanks=faint))
    assert thms(result)["End"] == pytest.approx(30, abs=0.01)


@pytest.mark.slow
def test_a_free_splitter_gives_each_source_what_it_draws(tmp_path):
    text = "[JUNCTIONS]\nA 0 30\nB 0 10\n[RESERVOIRS]\nR 50\nS 50\n"
    text += "[PIPES]\np R A 9 300 120\nq S B 9 300 120\n[OPTIONS]\nUnits LPS"
    raw = drawn(tmp_path, text, {"flow": None}, **LOOSE, **{"from": {"R": "tower", "S": "split.raw"}})
    raw["units"]["split"] = {"type": "splitter", "from": "works", "outlets": {"stripped": None, "raw": None}}
    raw["units"]["tower"] = {"type": "packed_column", "from": "split.stripped", "packing": TOWER["packing"]}
    result = desorb.run(raw)
    assert result["units"]["tower"]["inlet"]["flow_m3_per_s"] == pytest.approx(0.03, rel=1e-3) and result.limits_met
