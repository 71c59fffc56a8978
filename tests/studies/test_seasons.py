import numpy as np
import pytest

import desorb
from desorb.cases.loading import load
from tests.helpers import TOWER, example, found, line, refusal, tap

OUTLET = "units.tap.outlet.solutes_ug_per_L.TTHM"


def months(raw):
    """The periods as a table of scenarios."""
    periods = raw["seasons"]["periods"].values()
    return [
        {"plant.solutes.TBM": "0 ug/L"} | {key: value for key, value in each.items() if key != "days"}
        for each in periods
    ]


def rated(raw, result, ratios=None):
    rows = (
        months(raw)
        if ratios is None
        else [row | {"towers.air_to_water": ratio} for row, ratio in zip(months(raw), ratios, strict=True)]
    )
    return desorb.study(load(raw).as_built(result["design"], {}).without("seasons").raw, rows, workers=1)


@pytest.mark.slow
def test_the_seasonal_design_complies_every_month_and_the_mean_months_does_not():
    raw = example("dalecarlia")
    result = desorb.run(raw)
    ratios = [period["units"]["towers"]["air_to_water"] for period in result["seasons"]["periods"]]
    assert rated(raw, result, ratios)["limits_met"].all()
    at_full_air = rated(raw, result, [max(ratios)] * 12)[OUTLET]
    assert result["seasons"]["governing"] == list(raw["seasons"]["periods"])[at_full_air.argmax()]
    assert min(ratios) < max(ratios) / 3

    mean = {key: np.mean([float(row[key].split()[0]) for row in months(raw)]) for key in months(raw)[0]}
    average = load(raw).without("seasons").raw
    solutes = {key.split(".")[-1]: f"{value} ug/L" for key, value in mean.items() if "solutes" in key}
    average["units"]["plant"] |= {"temperature": f"{mean['plant.temperature']} degF", "solutes": solutes}
    assert not rated(raw, desorb.run(average))["limits_met"].all()


@pytest.mark.slow
def test_a_running_annual_average_is_cheaper_and_holds_on_average():
    raw = example("dalecarlia", packing="Nor-Pac 2 in")
    strict = desorb.run(raw)
    raw["seasons"]["basis"] = "running_annual_average"
    result = desorb.run(raw)
    periods = result["seasons"]["periods"]
    outlets = rated(raw, result, [period["units"]["towers"]["air_to_water"] for period in periods])[OUTLET]
    assert np.average(outlets, weights=[31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) == pytest.approx(10)
    assert outlets.max() > 10 and result["cost"]["annual"] < strict["cost"]["annual"]


def test_cold_water_governs_when_the_feed_is_the_same_and_sizes_the_blower(tmp_path):
    path = tmp_path / "year.csv"
    path.write_text("period,days,feed.temperature [degC]\nsummer,200,25\nwinter,165,3\n")
    free = {"type": "packed_column", "packing": "Tri-Packs 2 in"}
    result = desorb.run(line(free, limits={"TTHM": "15 ug/L"}, seasons={"file": str(path)}))
    winter = desorb.run(line(free, limits={"TTHM": "15 ug/L"}, feed={"temperature": "3 degC"}))
    assert result["seasons"]["governing"] == "winter"
    assert result["cost"]["capital"] == pytest.approx(winter["cost"]["capital"], rel=1e-4)
    assert result["energy_kWh_per_year"] < winter["energy_kWh_per_year"]
    steady = desorb.run(line(free, limits={"TTHM": "15 ug/L"}, seasons={"file": str(path), "adjust_air": False}))
    assert len({period["units"]["unit"]["air_to_water"] for period in steady["seasons"]["periods"]}) == 1


def test_a_seasonal_rating_and_an_infeasible_year_name_the_period():
    seasons = {"periods": {"warm": {"feed.temperature": "30 degC"}, "cold": {"feed.temperature": "2 degC"}}}
    limit = {"TTHM": f"{tap(desorb.run(line()))['TTHM']} ug/L"}
    rating = desorb.run(line(limits=limit, seasons=seasons))
    assert (rating.status, rating.limits_met) == ("solved", False) and found(rating, "limit_missed", period="cold")
    design = desorb.run(line(TOWER | {"height": {"max": "5 m"}}, limits=limit, seasons=seasons))
    assert design.status == "infeasible" and found(design, "limit_out_of_reach", period="cold")
    assert "same in every period" in refusal(desorb.run, line(seasons={"periods": {"a": {"unit.height": "3 m"}}}))


def test_a_ratio_that_holds_in_one_period_only_says_how_to_rate_the_plant():
    def design(flow):
        seasons = {"periods": {"low": {"feed.flow": "40 L/s"}, "high": {"feed.flow": flow}}}
        return desorb.run(line(TOWER | {"air_to_water": None}, limits={"TTHM": "20 ug/L"}, seasons=seasons))

    assert found(design("80 L/s"), "ratios_of_one_period", new="`air_flow`")
    assert not found(design("40 L/s"), "ratios_of_one_period")


def test_a_basis_that_is_not_the_laws_is_named_where_it_breaks_the_law():
    periods = {"winter": {"feed.solutes.chloroform": "20 ug/L"}, "summer": {"feed.solutes.chloroform": "110 ug/L"}}
    seasons = {"basis": "running_annual_average", "periods": periods}
    result = desorb.run(line({"type": "nothing"}, limits="EU", seasons=seasons))
    assert result.limits_met and result.regulation_met is False and found(result, "not_the_laws_basis")
