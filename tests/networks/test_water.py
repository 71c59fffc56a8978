"""The water in a network, against closed forms and EPANET-MSX."""

import numpy as np
import pytest

import desorb
from desorb.networks.engine import Engine
from desorb.properties.formation import wtp_formed
from tests.helpers import found, refusal
from tests.networks.drawn import FORMATION, ONE_TANK, net3, thms, town

# By EPANET-MSX: tanks 1, 2 and 3, nodes 131 and 243, and the mean by demand.
NET3 = {
    0: (91.14, 105.93, 101.50, 89.70, 92.59, 43.21),
    0.5: (33.29, 22.45, 22.75, 52.79, 87.29, 37.88),
    10: (2.51, 1.38, 1.44, 42.63, 85.65, 36.16),
}


@pytest.fixture(scope="module")
def one_tank(tmp_path_factory):
    path = tmp_path_factory.mktemp("network") / "one.inp"
    path.write_text(ONE_TANK)
    return path


@pytest.mark.slow
def test_net3_agrees_with_msx():
    for rate, expected in NET3.items():
        result = desorb.run(net3(other_tanks={"stripping_rate": f"{rate} 1/d"}))
        mean = result["units"]["town"]["outlet"]["solutes_ug_per_L"]["TTHM"]
        computed = *thms(result, "tanks").values(), thms(result)["131"], thms(result)["243"], mean
        assert computed == pytest.approx(expected, abs=0.5) and found(result, "controls_repeated")


def test_one_tank_follows_its_closed_form_for_thms_age_and_chlorine(one_tank):
    feed = {"flow": "10 L/s", "solutes": {"chloroform": "30 ug/L", "TCE": "8 ug/L", "chlorine": "2 mg/L"}}
    raw = town(one_tank, feed, tanks={"T": {"stripping_rate": "1.5 1/d"}}, chlorine_decay="0.25 1/d")
    result = desorb.run(raw | {"population": 1000})
    tap = result["units"]["town"]["nodes"]["Tap"]
    expected = {"chloroform": (30 + 90 / 2) / 4, "trichloroethylene": 8 / 4, "chlorine": 2000 / 1.5}
    assert {name: tap["solutes_ug_per_L"][name] for name in expected} == pytest.approx(expected, rel=3e-3)
    assert tap["age_h"] == pytest.approx(48, rel=3e-3) and tap["untreated_ug_per_L"]["TTHM"] == pytest.approx(
        75, rel=3e-3
    )
    assert result["risk"]["after"] == pytest.approx(result["risk"]["before"] / 4, rel=3e-3)


def test_an_aerator_strips_its_tank_as_it_would_alone(one_tank):
    basin = {"type": "diffused_basin", "air_flow": "0.2 m3/s"}
    raw = town(one_tank, {"flow": "10 L/s"}, tanks={"T": basin}, top={"compounds": {"chloroform": {"henry": 0.1}}})
    units = desorb.run(raw)["units"]
    tank, level = units["town"]["tanks"]["T"], 75 / (1 + 0.1 * 0.2 / 0.01)
    assert tank["solutes_ug_per_L"]["TTHM"] == pytest.approx(level, rel=3e-3) and tank["built"]
    assert (tank["volume_m3"], tank["depth_m"]) == pytest.approx((1728, 4.32), rel=1e-4)
    emitted = units[tank["aerator"]]["off_gas"]["emission_kg_per_s"]["chloroform"]
    assert emitted == pytest.approx(1e-6 * 0.01 * (75 - level), rel=5e-3)


def test_sources_add_up_by_their_shares(tmp_path):
    (tmp_path / "two.inp").write_text(
        ONE_TANK.replace("Well 0 -10", "Well 0 -7.5\nSpring 0 -2.5").replace(
            "In Well", "Up Spring T 1 200 120\nIn Well"
        )
    )
    raw = town(
        tmp_path / "two.inp",
        tanks={"T": {"stripping_rate": "0.5 1/d"}},
        **{"from": {"Well": "works", "Spring": "other"}},
    )
    raw["units"]["other"] = {"type": "feed", "flow": "2.5 L/s", "solutes": {"bromoform": "40 ug/L"}}
    tap = desorb.run(raw)["units"]["town"]["nodes"]["Tap"]["solutes_ug_per_L"]
    assert (tap["chloroform"], tap["bromoform"]) == pytest.approx(((22.5 + 45) / 2, 10 / 2), rel=3e-3)
    raw["units"]["town"]["from"] = {"Well": "works", "Sprung": "other"}
    assert "Did you mean 'Spring'" in refusal(desorb.run, raw)


@pytest.mark.slow
def test_kinetics_are_fitted_to_samples_typed_or_from_a_laboratory(tmp_path):
    known = {"131": NET3[0][3], "1": NET3[0][0], "2": NET3[0][1], "243": NET3[0][4], "River": 30}
    rows = "".join(f"{site},2025-06-01,TTHM,{level},ug/L\n" for site, level in (known | {"Kitchen": 3}).items())
    (tmp_path / "lab.csv").write_text(f"site,date,analyte,result,unit\n{rows}")
    for samples in ({node: f"{level} ug/L" for node, level in known.items()}, str(tmp_path / "lab.csv")):
        result = desorb.run(net3(formation={"samples": samples}))
        computed = result["units"]["town"]["formation"]
        assert (computed["potential_ug_per_L"], 86_400 * computed["rate_per_s"]) == pytest.approx((90, 0.5), rel=0.02)
    assert found(result, "sites_are_no_nodes", sites="Kitchen")


@pytest.mark.parametrize("age", [0, 2, 24])
def test_epas_equations_give_the_potential_and_the_rate(one_tank, age):
    feed = {"flow": "10 L/s", "solutes": {"TOC": "3 mg/L", "chlorine": "3 mg/L", "bromide": "50 ug/L"}}
    raw = town(one_tank, feed, formation={"model": "epa_wtp", "prior_contact_time": f"{age} h"})
    tap = desorb.run(raw)["units"]["town"]["nodes"]["Tap"]["solutes_ug_per_L"]
    hours, water = np.arange(0.25, 480, 0.5), {"TOC": 3, "chlorine": 3, "bromide": 0.05, "degC": 20, "pH": 7.5}
    for name in ("TTHM", "HAA5"):
        formed = [
            wtp_formed(name, "raw", water | {"hours": age + each}) - wtp_formed(name, "raw", water | {"hours": age})
            for each in hours
        ]
        assert tap[name] == pytest.approx(np.average(formed, weights=np.exp(-hours / 48)), rel=0.03)


def test_a_dose_straight_into_the_mains_forms_thms_from_the_first_minute(one_tank):
    feed = {"flow": "10 L/s", "solutes": {"TOC": "3 mg/L", "bromide": "50 ug/L"}}
    raw = town(one_tank, feed, formation=None)
    source = raw["units"]["town"]["from"]
    raw["units"]["dose"] = {"type": "dose", "from": source, "chemical": "chlorine", "dose": "3 mg/L"}
    raw["units"]["town"]["from"] = "dose"
    tap = desorb.run(raw)["units"]["town"]["nodes"]["Tap"]["solutes_ug_per_L"]
    hours, water = np.arange(0.25, 480, 0.5), {"TOC": 3, "chlorine": 3, "bromide": 0.05, "degC": 20, "pH": 7.5}
    for name in ("TTHM", "HAA5"):
        formed = [wtp_formed(name, "raw", water | {"hours": each}) for each in hours]
        assert tap[name] == pytest.approx(np.average(formed, weights=np.exp(-hours / 48)), rel=0.03)


def test_a_network_takes_its_formation_from_the_plants_water(one_tank):
    feed = {"flow": "10 L/s", "solutes": {"TOC": "3 mg/L", "bromide": "50 ug/L"}}

    def at_the_tap(ammonia, formation=None):
        raw = town(one_tank, feed, formation=formation)
        source = raw["units"]["town"]["from"]
        raw["units"]["dose"] = {"type": "dose", "from": source, "chemical": "chlorine", "dose": "3 mg/L"}
        raw["units"]["well"] = {"type": "storage_tank", "from": "dose", "volume": "144 m3"}
        raw["units"]["ammonia"] = {"type": "dose", "from": "well", "chemical": "ammonia", "dose": ammonia}
        raw["units"]["town"]["from"] = "ammonia"
        units = desorb.run(raw)["units"]
        return units["town"]["nodes"]["Tap"]["solutes_ug_per_L"]["TTHM"] - units["well"]["TTHM_formed_ug_per_L"]

    told = at_the_tap(0, {"model": "epa_wtp", "prior_contact_time": "4 h", "first_dose": "3 mg/L"})
    assert told > 30
    assert (at_the_tap(0), at_the_tap("1 mg/L")) == pytest.approx((told, 0.2 * told), rel=1e-4)


def test_samples_behind_a_plant_that_forms_thms_need_what_entered(one_tank):
    feed = {"flow": "10 L/s", "solutes": {"TOC": "3 mg/L", "bromide": "50 ug/L"}}
    formation = {"samples": {"Tap": "80 ug/L"}, "rate": "0.5 1/d"}
    raw = town(one_tank, feed, formation=formation, limits={"chlorine": {"min": "0.1 mg/L"}})
    source = raw["units"]["town"]["from"]
    raw["units"]["dose"] = {"type": "dose", "from": source, "chemical": "chlorine", "dose": "3 mg/L"}
    raw["units"]["well"] = {"type": "storage_tank", "from": "dose", "volume": "144 m3"}
    raw["units"]["town"]["from"] = "well"
    with pytest.raises(desorb.CaseError, match="at_source"):
        desorb.run(raw)
    entering = 0.04121 * 3**1.098 * 3**0.152 * 50**0.068 * 20**0.609 * 7.5**1.601 * 4**0.263
    raw["units"]["town"]["formation"] = formation | {"at_source": f"{entering} ug/L"}
    result = desorb.run(raw)
    assert result["units"]["town"]["nodes"]["Tap"]["solutes_ug_per_L"]["TTHM"] == pytest.approx(80, rel=1e-3)
    assert found(result, "bulk_rate_assumed", severity="caveat")


def test_scenarios_and_seasons_reuse_the_engines_runs(one_tank, monkeypatch):
    raw = town(one_tank, {"flow": "10 L/s"}, tanks={"T": {"stripping_rate": "0.5 1/d"}}, limits={"TTHM": "30 ug/L"})
    desorb.run(raw)
    run, jobs = Engine.run, []
    monkeypatch.setattr(Engine, "run", lambda self, task, new: jobs.extend(new) or run(self, task, new))
    rows = {"town.tanks.T.stripping_rate [1/d]": [0.5, 1, 2], "town.formation.potential [ug/L]": [90, 60, 30]}
    table = desorb.study(raw, rows, workers=1)
    assert list(table["units.town.nodes.Tap.solutes_ug_per_L.TTHM"]) == pytest.approx([37.5, 20, 9], rel=5e-3)
    assert list(table["limits_met"]) == [False, True, True] and not jobs
    periods = {"cold": {"days": 3, "town.formation.potential": "30 ug/L"}, "warm": {"days": 1}}
    seasons = desorb.run(raw | {"seasons": {"periods": periods, "basis": "running_annual_average"}})
    assert seasons["limits"][0]["value"] == pytest.approx((3 * 22.5 + 37.5) / 4, rel=5e-3) and len(jobs) == 1


def test_a_network_with_no_formation_does_not_pass_outright(one_tank):
    result = desorb.run(town(one_tank, {"flow": "10 L/s"}, formation=None, limits="US"))
    assert "counts no THMs that form in it" in repr(result)
    assert "`potential` and `rate`" in refusal(desorb.run, town(one_tank, formation=FORMATION | {"rate": None}))


def test_water_that_passes_through_a_tank_counts_as_its_flow(one_tank):
    result = desorb.run(town(one_tank, {"flow": "10 L/s"}, tanks={"T": {"type": "diffused_basin", "air_to_water": 7}}))
    tank = result["units"]["town"]["tanks"]["T"]
    assert (tank["inflow_m3_per_s"], tank["air_flow_m3_per_s"]) == pytest.approx((0.01, 0.07), rel=1e-4)
    assert not found(result, "stale_tanks")


def test_a_fixed_rate_spares_what_hardly_strips(one_tank):
    solutes = {"1,4-dioxane": "10 ug/L", "ammonia": "1 mg/L", "chloroform": "30 ug/L"}
    result = desorb.run(
        town(one_tank, {"flow": "10 L/s", "solutes": solutes}, tanks={"T": {"stripping_rate": "1 1/d"}})
    )
    tap = result["units"]["town"]["highest_ug_per_L"]
    assert (tap["1,4-dioxane"], tap["ammonia"]) == pytest.approx((10, 1000)) and found(result, "fixed_rate_not_applied")


def test_a_short_run_and_a_fit_below_a_failing_sample_do_not_pass_outright(one_tank):
    assert "too few days" in repr(desorb.run(town(one_tank, {"flow": "10 L/s"}, days=7, limits="US")))
    formation = {"samples": {"T": "60 ug/L", "Tap": "95 ug/L"}, "rate": "0.5 1/d"}
    result = desorb.run(town(one_tank, {"flow": "10 L/s"}, formation=formation, limits="US"))
    assert "may miss the limit at Tap, going by its sample" in repr(result)
