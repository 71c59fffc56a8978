"""The measurements here are synthetic: closed forms or SciPy's root finder, with seeded noise."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import desorb
from tests.helpers import TOWER, found, line, refusal

BATCH = {"type": "diffused_basin", "mode": "batch", "air_to_water": 20, "volume": "100 m3", "depth": "2 m", "stages": 1}
CHLOROFORM = {"solutes": {"chloroform": "60 ug/L"}}


def doubtful(seed=3, **inputs):
    inputs = inputs or {
        "compounds.chloroform.henry": {"distribution": "lognormal", "median": 0.1, "gsd": 1.3},
        "cost.prices.electricity": {"distribution": "uniform", "min": 0.05, "max": 0.3},
        "compounds.chloroform.inhalation_slope": {"distribution": "triangular", "min": 0.01, "mode": 0.08, "max": 0.4},
    }
    return line(
        BATCH, feed=CHLOROFORM, limits={"TTHM": "10 ug/L"}, uncertainty={"samples": 400, "seed": seed, "inputs": inputs}
    )


def test_probability_of_compliance_against_its_closed_form():
    result = desorb.uncertainty(doubtful(), workers=1)
    exact = stats.norm.sf(math.log(math.log(6) / 20 / 0.1) / math.log(1.3))
    assert result["probability_of_compliance"] == pytest.approx(exact, abs=0.005)
    ranking = {each["setting"].split(".")[-1]: each for each in result["ranking"]}
    assert ranking["henry"]["on_limit_ratio"] == pytest.approx(-1)
    assert ranking["inhalation_slope"]["on_cost"] < -0.9 and result["ranking"][-1]["setting"].endswith("electricity")
    interval = result["intervals"]["capital_per_life_saved"]
    assert interval["p5"] < interval["p50"] < interval["p95"]
    assert desorb.uncertainty(doubtful(), workers=2).to_dict() == result.to_dict()
    assert desorb.uncertainty(doubtful(seed=4))["draws"] != result["draws"]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"distribution": "normal", "mean": "20 degC"}, "takes mean, sd"),
        ({"distribution": "normal", "mean": "20 degC", "sd": "3 degF"}, "differ in unit"),
        ({"distribution": "normal", "mean": "3 degC", "sd": "9 degC"}, "narrow it"),
        ({"distribution": "uniform", "min": "9 degC", "max": "3 degC"}, "min must be below max"),
    ],
)
def test_bad_distributions(spec, words):
    assert words in refusal(desorb.uncertainty, doubtful(**{"feed.temperature": spec}))


@pytest.mark.slow
def test_the_front_and_its_marginal_cost_against_a_closed_form():
    cost = {"installation_factor": 1, "factors": {"drive": 0, "blower": 0}, "prices": {"diffusers": 36_000}}
    case = line(BATCH | {"air_to_water": None}, feed=CHLOROFORM, compounds={"chloroform": {"henry": 0.1}}, cost=cost)
    points = desorb.tradeoff(case | {"tradeoff": {"values": ["5 ug/L", "30 ug/L", "1e-14 ug/L"]}})["points"]
    assert [point["status"] for point in points] == ["optimal", "optimal", "infeasible"]
    for point in points[:2]:
        limit = point["limit_ug_per_L"]
        # The air is 288 ln(60 / limit) / 0.1 m3/h, at 10 each.
        assert point["marginal_cost_per_ug_per_L"] == pytest.approx(10 * 2880 / limit, rel=2e-3)
    front = desorb.tradeoff("cordoba")["points"]
    assert all(np.diff([[point["capital"], point["lives_saved"]] for point in front], axis=0).ravel() > 0)


def noisy(values, seed=5, spread=0.02):
    return np.array(values) * np.random.default_rng(seed).lognormal(0, spread, np.shape(values))


def assert_recovers(result, truth):
    for estimate, value in zip(result["parameters"], truth, strict=True):
        assert estimate["identified"] and estimate["value"] == pytest.approx(value, rel=0.12)
        assert estimate["low"] * 0.99 < value < estimate["high"] * 1.01
    assert result["share_within_15_percent"] == 1 and result["ks_p_value"] > 0.05


def test_fit_recovers_a_reactors_constants_and_stoichiometry():
    dice = np.random.default_rng(1)
    toc, chlorine, hours = dice.uniform(0.5, 6, 30), dice.uniform(1, 6, 30), dice.uniform(1, 10, 30)

    def steady(toc, chlorine, hours):
        def state(rate):
            return (toc - 0.7 * rate * hours) / (1 + 0.6 * hours), (chlorine - 0.5 * rate * hours) / (1 + 0.3 * hours)

        most = 0.999999 * min(toc / 0.7, chlorine / 0.5) / hours
        rate = optimize.brentq(lambda rate: 0.15 * state(rate)[0] ** 0.7 * state(rate)[1] ** 0.5 - rate, 0, most)
        return *state(rate), 0.25 * rate * hours

    data = pd.DataFrame(
        noisy(list(map(steady, toc, chlorine, hours))),
        columns=[f"measured.tap.{name} [mg/L]" for name in ("TOC", "halogen", "TTHM")],
    )
    data = data.assign(
        **{"feed.solutes.TOC [mg/L]": toc, "feed.solutes.chlorine [mg/L]": chlorine, "unit.residence_time [h]": hours}
    )
    reactor = {"type": "thm_reactor", "residence_time": "4 h", "kinetics": "galatsi"}
    case = line(reactor, feed={"solutes": {"TOC": "1 mg/L", "chlorine": "3 mg/L"}}, fit={"starts": 3})
    names = ("rate_constant", "halogen_loss", "settling", "toc_order", "thm_yield")
    assert_recovers(
        desorb.fit(case, data, [f"unit.{name}" for name in names]), (0.15, 0.3 / 3600, 0.6 / 3600, 0.7, 0.25)
    )


def column_data(heights):
    units = 0.6 * np.array(heights) / 1.25
    return {
        "unit.height [m]": heights,
        "measured.tap.chloroform [ug/L]": noisy(60 * 2 / (3 * np.exp(units * 2 / 3) - 1)),
    }


COLUMN = line(TOWER | {"htu": "1.25 m"}, feed=CHLOROFORM, compounds={"chloroform": {"henry": 0.1}})


def test_fit_recovers_a_columns_kla_factor():
    assert_recovers(desorb.fit(COLUMN, column_data(np.linspace(1, 10, 12)), "unit.kla_factor"), [0.6])


def test_a_bad_setting_in_the_first_run_is_laid_to_the_table():
    data = column_data([4.0, 8.0]) | {"unit.height [m]": ["n/a", 8]}
    assert refusal(desorb.fit, COLUMN, data, "unit.kla_factor").startswith("the table, line 1, units.unit.height")


def test_two_columns_of_one_measurement_do_not_overwrite_each_other():
    data = column_data([4.0, 8.0]) | {"measured.tap.chloroform [ppb]": [9, 2]}
    assert "earlier column" in refusal(desorb.fit, COLUMN, data, "unit.kla_factor")


def test_fit_recovers_the_spray_constants():
    falls, drops = np.tile([0.8, 2, 4], 4), np.repeat([300, 500, 800, 1100], 3)
    left = noisy(60 * np.exp(-1.2 * (1.5 * falls / (drops * 1e-6) / 9000) ** 0.5))
    spray = {"type": "spray_tank", "spray_angle": 0, "nozzle_height": "2 m", "droplet_diameter": "1 mm"}
    data = {
        "unit.nozzle_height [m]": falls,
        "unit.droplet_diameter [um]": drops,
        "units.tap.outlet.solutes_ug_per_L.TTHM": left,
    }
    case = line(spray, feed=CHLOROFORM | {"temperature": "22 degC"})
    assert_recovers(desorb.fit(case, data, ["unit.transfer_coefficient", "unit.ratio_exponent"]), (1.2, 0.5))
    blind = desorb.fit(case, data, ["unit.transfer_coefficient", "unit.henry_exponent"])  # one THM, at the reference
    assert [each["identified"] for each in blind["parameters"]] == [True, False]


def test_fit_says_when_the_data_cannot_identify_a_parameter():
    result = desorb.fit(COLUMN, column_data(np.linspace(1, 10, 12)), ["unit.kla_factor", "unit.htu"])
    assert [each["low"] for each in result["parameters"]] == [None, None] and found(
        result, "not_identified", reason="the data cannot tell it from unit.htu"
    )
    assert found(desorb.fit(COLUMN, column_data([4.0]), "unit.kla_factor"), "not_identified")
    assert "Fix unit.diameter" in refusal(
        desorb.fit, line(TOWER | {"diameter": None}), column_data([4.0]), "unit.kla_factor"
    )
