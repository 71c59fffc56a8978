"""The chance of compliance that every run gives."""

import math
from statistics import NormalDist

import pytest

import desorb
from tests.assessment.test_estimate import BASIN, CARBON
from tests.helpers import ROOT, TOWER, case_file, command, found, line

MEASURED = TOWER | {"htu": "2 m"}
CHLOROFORM = {"solutes": {"chloroform": "60 ug/L"}}
HENRY = {"chloroform": {"henry": 0.1}}


def deviations_to(limit):
    """Of the factor on KLa at which `MEASURED` leaves so much: S is 3, and NTU 2.5."""
    needed = 3 / 2 * math.log((60 / limit * 2 + 1) / 3)
    return math.log(needed / 2.5) / math.log(1.3)


def test_a_design_on_its_limit_says_that_it_complies_half_the_time():
    result = desorb.run(case_file("green_half_the_time"))
    assert result.verdict == "meets" and result["chance_of_compliance"] == pytest.approx(0.5, abs=0.005)
    assert "chance of compliance is 50%" in repr(result)


@pytest.mark.parametrize("limit", [3, 6, 8, 12, 20])
def test_a_ratings_chance_follows_the_closed_form(limit):
    result = desorb.run(line(MEASURED, feed=CHLOROFORM, limits={"chloroform": f"{limit} ug/L"}, compounds=HENRY))
    assert result["chance_of_compliance"] == pytest.approx(NormalDist().cdf(-deviations_to(limit)), abs=0.005)


def test_a_limit_from_both_sides_leaves_the_chance_between_them():
    limits = {"chloroform": {"min": "6 ug/L", "max": "12 ug/L"}}
    result = desorb.run(line(MEASURED, feed=CHLOROFORM, limits=limits, compounds=HENRY))
    between = NormalDist().cdf(deviations_to(6)) - NormalDist().cdf(deviations_to(12))
    assert result["chance_of_compliance"] == pytest.approx(between, abs=0.005)


def test_a_safety_margin_raises_the_chance_of_meeting_the_law():
    result = desorb.run(case_file("green_half_the_time", tap={"safety_margin": 0.5}))
    assert result["chance_of_compliance"] == pytest.approx(0.5, abs=0.005) and result["chance_of_regulation_met"] > 0.75


@pytest.mark.parametrize(
    "unit",
    [
        BASIN | {"air_to_water": None},
        BASIN | {"air_to_water": None, "oxygen_kla": "10 1/s"},
        CARBON | {"removal": None},
    ],
)
def test_no_technology_is_taken_as_certain(unit):
    result = desorb.run(line(unit, feed=CHLOROFORM, limits={"TTHM": "20 ug/L"}, minimize="annual_cost"))
    assert result["chance_of_compliance"] == pytest.approx(0.5, abs=0.005)


def test_the_cases_own_uncertainty_takes_the_place_of_the_default():
    level = {"distribution": "uniform", "min": "40 ug/L", "max": "120 ug/L"}
    raw = line(TOWER | {"height": None}, feed=CHLOROFORM, limits={"TTHM": "20 ug/L"})
    result = desorb.run(raw | {"uncertainty": {"inputs": {"feed.solutes.chloroform": level}}})
    assert (result["chance_basis"], result["chance_of_compliance"]) == ("uncertainty", pytest.approx(0.25, abs=0.005))
    assert found(result, "transfer_not_varied", chance=0.5)
    factor = {"unit.kla_factor": {"distribution": "lognormal", "median": 0.75, "gsd": 1.1}}
    assert not found(desorb.run(raw | {"uncertainty": {"inputs": factor}}), "transfer_not_varied")
    mistaken = desorb.run(raw | {"uncertainty": {"inputs": {"feed.flow": level}}})
    assert mistaken["chance_basis"] == "mass_transfer" and found(mistaken, "uncertainty_not_used")


def test_a_column_that_floods_has_no_chance_and_no_limit_has_none_to_give():
    assert desorb.run(line(TOWER | {"diameter": "0.7 m"}, limits={"TTHM": "79 ug/L"}))["chance_of_compliance"] == 0
    assert desorb.run(line())["chance_of_compliance"] is None


def test_with_seasons_the_chance_is_that_of_the_draws():
    seasons = {"basis": "running_annual_average", "periods": {"cold": {"feed.temperature": "4 degC"}, "warm": {}}}
    raw = line(
        TOWER | {"air_to_water": None},
        limits={"TTHM": "25 ug/L"},
        seasons=seasons,
        minimize="annual_cost",
        uncertainty={},
    )
    drawn = desorb.uncertainty(raw, workers=1)["probability_of_compliance"]
    assert desorb.run(raw)["chance_of_compliance"] == pytest.approx(drawn, abs=0.01)


def remedies(result):
    return {
        (each["unit"], each["quantities"]["setting"]): each["quantities"]["works"]
        for each in found(result, "passes_at")
        if "held" not in each["quantities"]
    }


@pytest.mark.parametrize(
    "raw",
    [
        case_file("winter_rating"),
        line(limits={"TTHM": "12 ug/L"}),
        line(TOWER | {"diameter": "1.2 m", "air_to_water": 100}, limits={"TTHM": "70 ug/L"}),  # it floods
    ],
)
def test_a_rating_that_misses_names_the_nearest_air_and_flow_that_pass(raw):
    result = desorb.run(raw)
    assert result.verdict == "misses" and remedies(result) and "It would pass with" in repr(result)
    for (unit, setting), works in remedies(result).items():
        verdicts = set()
        for factor in (0.995, 1, 1.005):
            changed = raw["units"][unit] | {setting: f"{factor * works['value']} {works['unit']}"}
            again = desorb.run(raw | {"units": raw["units"] | {unit: changed}})
            assert factor != 1 or again.verdict != "misses"
            verdicts.add((again.verdict, len(found(again, "beyond_engineering_limit"))))
        assert len(verdicts) > 1


def test_the_remedy_for_a_flooded_column_is_within_its_engineering_limits():
    raw = line(TOWER | {"diameter": "1 m", "air_to_water": None, "air_flow": "1 m3/s"}, limits={"TTHM": "70 ug/L"})
    flow = remedies(desorb.run(raw))["feed", "flow"]
    raw["units"]["feed"]["flow"] = f"{flow['value']} m3/s"
    assert desorb.run(raw)["units"]["unit"]["flooding"] < 0.7 + 1e-6


def test_a_miss_that_no_air_can_mend_says_so():
    acids = {"solutes": {"chloroform": "60 ug/L", "HAA5": "90 ug/L"}}
    assert found(desorb.run(line(feed=acids, limits={"HAA5": "60 ug/L"})), "never_passes")


def test_a_row_that_misses_says_why():
    printed = command("study", ROOT / "tests/data/cases/night_row.yaml", "--units", "US", "--workers", 1).stdout
    assert "row 2: tower: liquid loading (US practice) at least 15" in " ".join(printed.split())


def test_the_flow_that_passes_with_the_same_fan_is_named_though_the_air_is_a_ratio():
    by_flow = desorb.run(line(TOWER | {"air_to_water": None, "air_flow": "2.4 m3/s"}, limits={"TTHM": "12 ug/L"}))
    by_ratio = desorb.run(line(limits={"TTHM": "12 ug/L"}))
    assert found(by_ratio, "passes_at", held="air", works=remedies(by_flow)["feed", "flow"]["value"])


def test_more_air_for_trays_whose_area_it_sets_is_qualified():
    trays = {"type": "tray_stripper", "existing": True, "trays": 4, "count": 2, "air_to_water": 30}
    (remedy,) = found(desorb.run(line(trays, limits={"TTHM": "14 ug/L"})), "passes_at", setting="air_to_water")
    assert remedy["quantities"]["doubt"]["code"] == "past_a_limit"
