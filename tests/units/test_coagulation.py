import ast
import random
from itertools import pairwise

import pytest

import desorb
import desorb.units
from desorb.units.coagulation import edwards, stage_1
from tests.helpers import ROOT, caveats, found, line, refusal, tap

RIVER = {"pH": 7.8, "alkalinity": "80 mg/L", "tds": "200 mg/L", "uv254": 0.15}
RIVER["solutes"] = {"TOC": "5 mg/L", "bromide": "60 ug/L"}
CONTACT = (
    {"type": "dose", "chemical": "hypochlorite", "dose": "5 mg/L"},
    {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "24 h"},
)
YEAR = 0.08 * 3600 * 8760 / 1000  # kg for each mg/L


def alum(dose, **more):
    return {"type": "coagulation", "dose": None if dose is None else f"{dose} mg/L", **more}


def settled(unit, **feed):
    return desorb.run(line(unit, feed=RIVER | feed))["units"]["unit"]


@pytest.mark.parametrize(
    ("coefficients", "metal", "doc", "uv254", "millimoles", "ph", "expected"),
    [
        ("by_metal", "aluminium", 3.5, 0.1, 30 / 297.185, 7, 2.8038),
        ("general", "aluminium", 5, 0.18, 50 / 297.185, 6.3, 2.7415),
        ("by_metal", "iron", 3.5, 0.1, 50 / 162.2, 7, 2.22),
        ("general", "aluminium", 4, 0.12, 80 / 297.185, 6, 1.9283),
    ],
)
def test_edwards_against_tidywater_and_epas_code(coefficients, metal, doc, uv254, millimoles, ph, expected):
    assert edwards.SETS[coefficients][metal].remaining(doc, uv254, millimoles, ph) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("uv254", "dose", "ph", "expected"), [(0.18, 50, 6.3, 0.091014), (0.12, 80, 6, 0.050832)])
def test_absorbance_against_epas_code(uv254, dose, ph, expected):
    assert edwards.uv_by_epa(uv254, dose / 297.185, ph) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("coagulant", "dose", "ph", "alkalinity"),
    [
        ("alum", 30, 6.9, 64.746),
        ("alum", 80, 6.3, 39.557),
        ("ferric_chloride", 30, 6.58, 52.457),
        ("ferric_sulfate", 30, 6.87, 63.766),
    ],
)
def test_ph_and_alkalinity_against_tidywater(coagulant, dose, ph, alkalinity):
    outlet = settled(alum(dose, coagulant=coagulant))["outlet"]
    assert outlet["pH"] == pytest.approx(ph, abs=0.03)
    assert outlet["alkalinity_ug_per_L"] == pytest.approx(1000 * alkalinity, rel=0.01)


def test_acid_beside_alum_against_tidywater():
    result = desorb.run(line({"type": "dose", "chemical": "acid", "dose": "15 mg/L"}, alum(30), feed=RIVER))
    assert result["units"]["unit2"]["outlet"]["pH"] == pytest.approx(6.52, abs=0.03)


def test_the_unit_keeps_to_the_isotherm_at_its_own_ph():
    outlet = settled(alum(50))["outlet"]
    ph = outlet["pH"]
    toc = outlet["solutes_ug_per_L"]["TOC"] / 1000
    free = toc - 5 * (0.54 - 0.054 * 3)
    capacity = 383 * ph - 98.6 * ph**2 + 6.42 * ph**3
    assert (5 - toc) / (50 / 297.185) == pytest.approx(capacity * 0.145 * free / (1 + 0.145 * free), rel=1e-4)
    assert outlet["properties"]["uv254_per_cm"] == pytest.approx(0.15 * (toc / 5) ** 1.78)


@pytest.mark.parametrize("seed", range(5))
def test_more_metal_never_leaves_more_carbon_and_a_higher_ph_never_less(seed):
    dice = random.Random(seed)
    doc = dice.uniform(1.5, 20)
    uv254 = doc * dice.uniform(0.01, 0.06)
    for isotherm in (each for by_metal in edwards.SETS.values() for each in by_metal.values()):
        by_dose = [isotherm.remaining(doc, uv254, step / 10, 6.5) for step in range(16)]
        by_ph = [isotherm.remaining(doc, uv254, 0.2, step / 4) for step in range(8, 48)]
        assert by_dose[0] == pytest.approx(doc) and by_dose == sorted(by_dose, reverse=True)
        assert all(later >= earlier - 1e-9 for earlier, later in pairwise(by_ph))


def test_a_trace_of_alum_does_not_buy_the_law_for_coagulated_water():
    without, trace = (tap(desorb.run(line(*steps, *CONTACT, feed=RIVER)))["TTHM"] for steps in ((), (alum(0.01),)))
    assert trace == pytest.approx(without, rel=1e-3)


def test_a_plant_that_coagulates_today_has_that_law_at_any_dose_and_in_every_alternative():
    today = alum(30, current_dose="30 mg/L")
    assert desorb.run(line(today, *CONTACT, feed=RIVER))["units"]["unit3"]["water"] == "coagulated"
    choice = {"type": "choice", "alternatives": {"more": today | {"dose": None}, "none": "nothing"}}
    assert "'none' differ" in refusal(desorb.run, line(choice, *CONTACT, feed=RIVER))
    choice["alternatives"]["none"] = today | {"coagulant": "ferric_chloride"}
    assert "'none' differ" in refusal(desorb.run, line(choice, *CONTACT, feed=RIVER))
    assert "stays" in refusal(desorb.run, line(today | {"optional": True}, feed=RIVER))


def test_water_that_can_pass_round_the_coagulation_keeps_the_raw_law():
    split = {"type": "splitter", "outlets": {"treat": 1, "round": 0}}
    raw = line(split, alum(30, current_dose="30 mg/L"), {"type": "mixer"}, *CONTACT, feed=RIVER)
    raw["units"]["unit2"]["from"] = "unit.treat"
    raw["units"]["unit3"]["from"] = ["unit2", "unit.round"]
    result = desorb.run(raw)
    assert result["units"]["unit5"]["water"] == "raw" and result.verdict != "meets"
    assert found(result, "raw_law_behind_coagulation", unit="unit5", severity="caveat")
    for law in ("raw", "coagulated"):
        raw["units"]["unit5"] = raw["units"]["unit5"] | {"water": law}
        assert not found(desorb.run(raw), "raw_law_behind_coagulation")


@pytest.mark.parametrize("is_dosed_on_the_branch", [False, True])
def test_a_free_bypass_chooses_the_chlorine_only_if_it_passes_the_dose(is_dosed_on_the_branch):
    split = {"type": "splitter", "outlets": {"treat": {"min": 0.5}, "round": None}}
    on_branch, after = (CONTACT[0], alum(30)) if is_dosed_on_the_branch else (alum(30), CONTACT[0])
    raw = line(split, on_branch, {"type": "mixer"}, after, CONTACT[1], feed=RIVER)
    raw["units"]["unit2"]["from"] = "unit.treat"
    raw["units"]["unit3"]["from"] = ["unit2", "unit.round"]
    assert bool(found(desorb.run(raw), "disinfection_not_limited")) == is_dosed_on_the_branch


def test_an_own_rate_straight_behind_the_dose_earns_no_pass_on_the_residual():
    own = CONTACT[1] | {"halogen_loss": "0.5 1/d", "residence_time": "1 h"}
    for train, is_doubted in (((own, CONTACT[1]), True), ((CONTACT[1], own), False)):
        raw = line(CONTACT[0], *train, feed=RIVER)
        raw["units"]["tap"]["limits"] = {"chlorine": {"min": "0.01 mg/L"}}
        assert bool(found(desorb.run(raw), "first_demand_not_taken", severity="caveat")) == is_doubted


def test_stages_read_higher_than_tanks_in_series_and_say_so():
    basin = {"type": "diffused_basin", "existing": True, "depth": "4 m", "stages": 1}
    staged = desorb.run(line(CONTACT[0], basin | {"volume": "800 m3", "air_to_water": 20, "stages": 2}, feed=RIVER))
    half = basin | {"volume": "400 m3", "air_to_water": 10}
    series = desorb.run(line(CONTACT[0], half, half, feed=RIVER))
    assert tap(staged)["TTHM"] > tap(series)["TTHM"]
    assert found(staged, "formation_spread_over_stages") and not found(series, "formation_spread_over_stages")


def test_only_the_dose_beyond_todays_is_charged_and_saves_lives():
    prices = {"cost": {"prices": {"alum": 0.5, "sludge": 0}}}
    same, more = (
        desorb.run(line(alum(dose, current_dose="30 mg/L"), *CONTACT, feed=RIVER, **prices)) for dose in (30, 50)
    )
    assert more["cost"]["operating_items"]["alum"] == pytest.approx(0.5 * 20 * YEAR)
    assert (
        same["cost"]["operating_items"]["alum"] == same["cost"]["capital_items"]["unit: feed and sludge handling"] == 0
    )
    assert same["risk"]["lives_saved"] == 0
    assert more["risk"]["before"] == pytest.approx(same["risk"]["after"]) and more["risk"]["lives_saved"] > 0


def test_a_new_plant_buys_its_basins_and_all_its_sludge():
    new, existing = (desorb.run(line(alum(40, existing=stands), feed=RIVER)) for stands in (False, True))
    assert existing["cost"]["capital"] == 0 < new["cost"]["capital_items"]["unit: basins"]
    sludge = 0.44 * 40 + 5 - tap(new)["TOC"] / 1000
    assert new["cost"]["operating_items"]["sludge"] == pytest.approx(0.3 * sludge * YEAR)


def test_the_search_finds_the_least_dose_and_stays_where_alum_works():
    result = desorb.run(line(alum(None), feed=RIVER, limits={"TOC": "3.3 mg/L"}, minimize="annual_cost"))
    assert tap(result)["TOC"] == pytest.approx(3300)
    soft = RIVER | {"alkalinity": "15 mg/L"}
    assert desorb.run(line(alum(None), feed=soft, limits={"TOC": "2.2 mg/L"})).status == "infeasible"


@pytest.mark.parametrize(
    ("toc", "alkalinity", "share"), [(3, 50, 0.35), (3, 61, 0.25), (4, 121, 0.15), (6, 120, 0.35), (8.1, 200, 0.3)]
)
def test_the_table_of_stage_1(toc, alkalinity, share):
    assert stage_1.required_removal(toc, alkalinity) == share


def test_too_little_removal_puts_a_pass_under_us_law_in_doubt():
    def run(dose, limits, **feed):
        return desorb.run(line(alum(dose), feed=RIVER | feed, limits=limits))

    assert found(run(15, "US"), "stage_1_missed", severity="caveat", required=0.35, most_TOC=3250)
    assert "% %" not in " ".join(run(15, "US").warnings)
    assert "stage_1_missed" not in caveats(run(15, "EU")) | caveats(run(70, "US")) | caveats(run(15, "US", uv254=0.09))


def test_it_says_what_it_lacks():
    assert "`alkalinity`" in refusal(desorb.run, line(alum(30), feed=RIVER | {"alkalinity": None}))
    assert "`uv254`" in refusal(desorb.run, line(alum(30), feed=RIVER | {"uv254": None}))
    assert "no TOC" in refusal(desorb.run, line(alum(30), feed=RIVER | {"solutes": {}}))
    early = desorb.run(line(CONTACT[0], alum(30), CONTACT[1], feed=RIVER, limits={"TTHM": "1 mg/L"}))
    assert "chlorine_in_the_basins" in caveats(early)


def test_it_imports_only_what_a_plug_in_may():
    public = {"desorb.units", "desorb.units.coagulation", "desorb.core"}
    public |= {f"desorb.core.{name}" for name in ("algebra", "design", "errors", "fields")}
    for path in (ROOT / "desorb/units/coagulation").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("desorb"):
                assert node.module in public, path
                if node.module == "desorb.units":
                    assert {each.name for each in node.names} <= set(desorb.units.__all__), path


def test_a_dose_that_stays_at_todays_costs_nothing_and_buys_nothing():
    result = desorb.run(line(alum(None, current_dose="45 mg/L"), feed=RIVER, limits={"TOC": "4 mg/L"}))
    assert (result["cost"]["capital"], result["cost"]["annual"], result["equipment"]) == (0, 0, [])
