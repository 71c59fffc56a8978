import math
import re

import pytest
from rich.console import Console

import desorb
from desorb.report import terminal
from desorb.report.document import Table
from tests.helpers import ROOT, TOWER, case_file, command, found, line
from tests.report.reading import headline, ran, released, workbook

TCE = {"solutes": {"TCE": "40 ug/L", "PCE": "12 ug/L"}}


def untreated(solutes, top=None, **tap):
    feed = {"type": "feed", "flow": "500 gpm", "solutes": {name: f"{level} ug/L" for name, level in solutes.items()}}
    return desorb.run({"units": {"feed": feed, "tap": {"type": "product", "from": "feed", **tap}}, **(top or {})})


def test_the_first_table_and_sentences_say_what_to_buy(tmp_path):
    result = desorb.run(case_file("small_well", tower={"packing": "Tri-Packs 2 in", "standby": 1}))
    (title, table), tower = next(iter(result.tables("US").items())), result["units"]["tower"]
    items, height = table.set_index("item"), f"{tower['overall_height_m'] / 0.3048:.3g} ft overall height"
    assert title == "What to buy" == list(workbook(result, tmp_path))[1]
    assert height in items.loc["tower: vessels", "size of each"]
    assert list(items.loc["tower: fans", ["count", "of which spare"]]) == [2, 1]
    cfm, inches = (
        10 * math.ceil(result["as_printed"]["US"]["periods"][0]["tower"]["air_flow_m3_per_s"]["value"] * 211.888),
        tower["pressure_drop_Pa"] / 249.09,
    )
    duty = f"{cfm:,.0f} cfm of air at {inches:.3g} in H₂O"
    assert duty in items.loc["tower: fans", "size of each"]
    assert items.loc["tower: pumps", "motor power of each [hp]"] == pytest.approx(tower["pump_power_kW"] / 0.7457)
    assert items["all, installed [USD]"].sum() == pytest.approx(result["cost"]["capital"])
    lead = headline(result, "US")[0]
    assert all(words in lead for words in ("(and 1 spare)", height, f"2 fans (each {duty}", "500 gpm of water at"))


def test_under_seasons_the_fan_is_the_largest():
    result = desorb.run(
        line(seasons={"periods": {"low": {"days": 300}, "high": {"days": 65, "feed.flow": "0.1 m3/s"}}})
    )
    assert "1 fan (10,800 m³/h of air" in headline(result)[0]


def test_an_existing_plant_needs_no_capital():
    for tower, verb in ((TOWER, "The plant has"), (TOWER | {"air_to_water": None}, "Use")):
        result = desorb.run(line(tower | {"existing": True}, limits={"TTHM": "30 ug/L"}, minimize="annual_cost"))
        lead = headline(result)[0]
        assert lead.startswith(f"{verb} 1 existing packed column") and "It needs no capital, and costs USD " in lead
        assert next(iter(result.tables())) == "What the plant has"


def test_costs_come_with_their_range_and_main_items():
    result = ran("small_well")
    assert re.search(r"costs USD [\d,]+ \(range [\d,]+ to .*mainly site work \(\d+%\)", headline(result)[0])
    totals = result.tables()["Cost and risk"].set_index("quantity")
    assert list(totals.loc["capital (2023)", ["low", "high"]]) == result["cost"]["capital_range"]
    assert list(totals.loc["annual cost", ["low", "high"]]) == result["cost"]["annual_range"]


@pytest.mark.parametrize(
    ("solutes", "tap", "words", "tone"),
    [
        ({"TCE": 2}, {"regulation": "US", "safety_margin": 0.5}, "meets every limit, both the US regulation", True),
        ({"TCE": 4}, {"regulation": "US", "safety_margin": 0.5}, "meets the US regulation but misses your", "caution"),
        ({"TCE": 6}, {"regulation": "US", "safety_margin": 0.5}, "does NOT comply with the US regulation", False),
        ({"TCE": 4}, {"limits": {"TCE": "5 ug/L"}, "safety_margin": 0.5}, "was not judged against the law", False),
        ({"TCE": 4}, {"limits": {"TCE": "5 ug/L"}}, "meets every limit that you set (no regulation", True),
        ({"TCE": 4, "MTBE": 900}, {"regulation": "US"}, "your target, but no limit covers MTBE.", "caution"),
        ({"TCE": 6, "MTBE": 900}, {"regulation": "US"}, "limit of 5 µg/L; also, no limit covers MTBE.", False),
        ({"MTBE": 900}, {"regulation": "US"}, "covers none of its solutes; also, no limit covers MTBE.", "caution"),
    ],
)
def test_the_headline_keeps_the_law_apart_from_the_target(solutes, tap, words, tone):
    lead, shown_tone = headline(untreated(solutes, **tap))
    assert words in lead and shown_tone == tone
    assert ("meets every limit" in lead, "NOT comply" in lead) == (tone is True, solutes.get("TCE") == 6)


def test_a_limit_less_its_margin_is_not_shown_as_the_law():
    result = untreated({"TCE": 4}, regulation="US", safety_margin=0.5)
    assert "(US limit less your margin) at most 2.5 µg/L" in headline(result)[0]
    assert "less your margin" in result.tables()["Limits"]["limit on"][0]
    assert "margin" not in untreated({"TCE": 4}, regulation="US").tables()["Limits"]["limit on"][0]
    assert list(result.tables()["Water at tap"].iloc[0][["target [µg/L]", "legal limit [µg/L]"]]) == [2.5, 5]


def test_a_breach_in_one_season_is_red_though_the_average_meets_the_target():
    periods = {"wet": {"days": 300}, "dry": {"days": 65, "feed.solutes.chloroform": "150 ug/L"}}
    seasons = {"periods": periods, "basis": "running_annual_average"}
    result = untreated({"chloroform": 50}, {"seasons": seasons}, regulation="EU")
    lead, tone = headline(result)
    assert "meets your target but does NOT comply with the EU regulation" in lead and tone is False
    drawn = [each.get_ydata()[0] for each in result.figures()["TTHM by period"].axes[0].lines]
    assert pytest.approx((300 * 50 + 65 * 150) / 365) in drawn


def test_a_flooded_column_never_meets_the_law():
    case = line(TOWER | {"diameter": "0.8 m"})
    case["units"]["tap"]["regulation"] = "US"
    result = desorb.run(case)
    assert "NOT comply with the US regulation: a column floods" in headline(result)[0]
    assert list(result.tables()["The law"]["state"]) == ["column floods"]


@pytest.mark.parametrize(("air", "words"), [(2, "nearest does NOT comply with"), (10, "though the nearest meets")])
def test_with_no_design_the_law_is_still_kept_apart(air, words):
    case = line(TOWER | {"air_to_water": air, "height": None}, feed={"solutes": {"chloroform": "150 ug/L"}})
    case["units"]["tap"] |= {"regulation": "US", "limits": {"TTHM": "0.01 ug/L"}}
    assert words in headline(desorb.run(case))[0]


def test_uncounted_formation_and_extrapolation_are_named_in_the_verdict():
    assert "THMs that form in 'tank' were not counted" in headline(ran("unequal_ranking"))[0]
    one_column = TOWER | {"diameter": None, "height": None, "air_to_water": None}
    narrow = desorb.run(line(one_column, feed={"flow": "0.32 m3/s"}, limits={"TTHM": "40 ug/L"}))
    lead, tone = headline(narrow)
    assert ", but the design had to leave the range of its mass-transfer correlation." in lead and tone == "caution"


def test_water_that_needs_no_treatment_does_not_meet_every_limit_if_a_solute_has_none():
    result = desorb.run(line(TOWER | {"height": None}, feed=TCE, limits={"TCE": "50 ug/L"}))
    assert found(result, "no_treatment_needed") and "meets every limit" not in result.to_html()


def test_the_terminal_shows_the_law_the_state_rules_and_the_neighbour():
    text = command("run", ROOT / "tests/data/cases/margin_shown_as_law.yaml", "--units", "US").stdout
    assert re.search(r"trichloroethylene \(US\) +2\.5 +5 +µg/L +met", text)
    assert re.search(r"liquid loading \(max\) +39\.8 +30 +gpm/ft² +not met", text)
    assert "neighbour's cancer risk" in text and text.index("What to buy") < text.index("Water at tap")


def test_an_outfall_has_no_drinking_risk():
    quantities = list(ran("outfall_only").tables()["Cost and risk"]["quantity"])
    assert quantities == ["capital (2023)", "annual cost", "energy", "neighbour's cancer risk from the off-gas"]


@pytest.mark.parametrize(
    ("solutes", "regulation", "name", "value", "limit"),
    [
        ({"TCE": 6, "PCE": 7}, "EU", "trichloroethylene plus tetrachloroethylene", 13, 10),
        ({"o-xylene": 60, "p-xylene": 40}, "Canada", "xylenes (total)", 100, 90),
        ({"o-xylene": 60, "xylenes (total)": 40}, "Canada", "xylenes (total), all added up", 100, 90),
        ({"chloroform": 150, "BDCM": 45}, "WHO", "sum of THM ratios, no unit", 1.25, 1),
    ],
)
def test_the_water_table_shows_limits_on_sums(solutes, regulation, name, value, limit):
    table = untreated(solutes, regulation=regulation).tables()["Water at tap"].set_index("solute")
    assert list(table.loc[name, ["outlet [µg/L]", "legal limit [µg/L]"]]) == pytest.approx([value, limit])
    assert table["legal limit [µg/L]"].count() == 1


def test_diagrams_and_streams_show_the_solute_that_governs_and_no_empty_tthm():
    eu = ran("solvents_under_eu")
    assert any("benzene 20 µg/L" in text.get_text() for text in eu.figures()["Flowsheet"].axes[0].texts)
    assert list(eu.tables()["Streams"].columns[-2:]) == ["benzene [µg/L]", "TTHM [µg/L]"]
    assert "TTHM" not in ran("small_well").to_html() + ran("outfall_only").to_html()


def test_a_ranking_shows_outlets_bounds_and_close_calls():
    result = ran("comparison")
    table = result.tables()["Alternatives, best first"].set_index("name")
    assert list(table["TTHM outlet [µg/L]"]) == pytest.approx([48, 48, 48, 95], rel=1e-5)
    assert list(table.loc["tower", ["low", "high"]]) == result["alternatives"][1]["objective_range"]
    assert "diameter at most 3.048 m" in table.loc["tower", "held by"]
    assert "THMs that form in 'treatment'" in table.loc["bubbles", "take care"]
    assert table.loc["nothing", "target"] == "no design" and "BREACHED" not in list(table["law"])
    assert "'spray' leads 'tower' and 'bubbles' by less than the range" in headline(result)[0]
    assert "less than the range" not in headline(ran("unequal_ranking"))[0]


@pytest.mark.parametrize("name", ["optimum", "rating", "choice_and_seasons", "study", "tradeoff", "uncertainty"])
def test_a_result_of_the_first_release_claims_nothing_that_it_does_not_hold(name):
    result = released(name)
    lead, tone = headline(result)
    assert "does not say whether every solute has a limit" in lead and tone is not True
    assert not re.search("meets every limit|regulation|range|overall|of outlet", lead)
    assert not {"What to buy", "The law"} & result.tables().keys()


def test_a_narrow_terminal_never_cuts_a_number_in_two(capsys):
    wide = Table("Costs", [f"cost {n}" for n in range(9)], [[1_230_000.0] * 9])
    terminal.print_table(wide, Console(width=60))
    assert capsys.readouterr().out.count("1,230,000") >= 9


def test_a_rating_that_passes_gives_its_outlet():
    raw = line({"type": "nothing"}, limits={"TTHM": "90 ug/L"})
    assert "The water at 'tap' has 80 µg/L of TTHM." in repr(desorb.run(raw))
