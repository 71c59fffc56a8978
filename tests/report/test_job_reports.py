import csv
import re

import pytest

import desorb
from desorb.report import page
from tests.helpers import TOWER, case_file, line
from tests.report.reading import headline, studied, workbook

DOUBT = {"samples": 20, "inputs": {"feed.temperature": {"distribution": "uniform", "min": "10 degC", "max": "20 degC"}}}


@pytest.fixture(scope="module")
def rated():
    case = case_file("rated_at_higher_flow", tap={"safety_margin": 0.5})
    case["study"] = {"grid": {"well.flow": ["60 m3/h", "100 m3/h", "227 m3/h"], "well.temperature": ["10 degC"]}}
    return studied(case, rate=True)


def test_a_studys_workbook_opens_on_a_short_sheet_in_us_units(rated, tmp_path):
    sheets = workbook(rated, tmp_path, "US")
    headers, *rows = next(iter(sheets.values()))
    assert headers[:5] == (
        "well.flow [gpm]",
        "well.temperature [°F]",
        "law",
        "target",
        "trichloroethylene at tap [µg/L]",
    )
    assert len(headers) < 16 and rows[1][:2] == pytest.approx((440.2868, 50))
    assert [row[2:4] for row in rows] == [("met", "met"), ("met", "MISSED"), ("BREACHED", "MISSED")]
    assert rows[0][headers.index("low")] == pytest.approx(rated["rows"][0]["cost.capital_low"])
    assert sheets["Scenarios"][0][0] == "well.flow [m3/h]" and len(sheets["Scenarios"][0]) > 100
    assert rated.figures("US")["capital [USD] by scenario"].axes[0].get_xlabel() == "well.flow [gpm]"


def test_a_studys_annual_range_is_that_of_a_run():
    row = studied(line(study={"grid": {"unit.columns": [1]}})).tables()["Scenarios in brief"].iloc[0]
    assert [row["annual, low"], row["annual, high"]] == pytest.approx(desorb.run(line())["cost"]["annual_range"])


@pytest.mark.slow
def test_the_short_sheet_holds_the_rows_that_a_page_leaves_out(rated, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_ON_A_PAGE", 2)
    assert "The first 2 rows are shown" in rated.to_html()
    many = desorb.Result(rated.to_dict() | {"rows": rated["rows"] * 200})
    assert len(next(iter(workbook(many, tmp_path).values()))) == 601


def test_a_studys_headline_counts_the_law_and_the_target_apart(rated):
    lead, tone = headline(rated)
    assert "regulation is met in 2 of them and BREACHED in 1, and your target is met in 1." in lead and tone is False
    assert "mainly site work" in lead and "Its range is 0.42 to 2.1 times" in lead
    assert headline(desorb.Result(rated.to_dict() | {"rows": rated["rows"][:2]}))[1] == "caution"
    lead, tone = headline(desorb.Result(rated.to_dict() | {"rows": rated["rows"][:1]}))
    assert "meets every limit" in lead and tone is True


def test_on_a_phone_the_answers_come_first(rated):
    headers = re.findall(r'<th class="(\w*)[^"]*">(.*?)</th>', rated.to_html().partition("</thead>")[0])
    on_phone, on_desk = ([text for screen, text in headers if screen != hidden] for hidden in ("desk", "phone"))
    assert on_phone[:4] == ["law", "target", "trichloroethylene at tap [µg/L]", "capital [USD]"]
    assert on_desk[0] == "well.flow [m3/h]" and sorted(on_desk) == sorted(on_phone)


def test_a_row_with_no_design_is_no_breach_and_a_bad_row_is_shown():
    case = line(TOWER | {"height": None}, limits={"TTHM": "20 ug/L"}, study={"grid": {"unit.air_to_water": [2, -1]}})
    case["units"]["tap"]["regulation"] = "US"
    result = studied(case)
    assert list(result.tables()["Scenarios in brief"]["target"]) == ["no design", "failed"]
    assert "BREACHED" not in result.to_html() and headline(result)[1] is False


@pytest.mark.parametrize(
    "job",
    [
        lambda case: studied(case | {"study": {"grid": {"feed.temperature": ["20 degC"]}}}),
        lambda case: desorb.uncertainty(case | {"uncertainty": DOUBT}, workers=1),
        lambda case: desorb.tradeoff(case | {"tradeoff": {"values": ["40 ug/L"]}}),
    ],
    ids=["study", "uncertainty", "tradeoff"],
)
def test_every_job_names_what_it_did_not_judge(job):
    tower = TOWER | {"diameter": None, "height": None, "air_to_water": None}
    tank = {"type": "surface_aerator", "volume": "2000 m3", "stages": 1, "power_density": "1 W/m3", "closed": False}
    feed = {"flow": "0.32 m3/s", "solutes": {"chloroform": "400 ug/L", "MTBE": "50 ug/L"}}
    lead, tone = headline(job(line(tower, tank, feed=feed, limits={"TTHM": "40 ug/L"})))
    for clause in ("no limit covers MTBE", "THMs that form in 'unit2' were not counted", "the design had to leave"):
        assert clause in lead
    assert "meets every limit" not in lead and tone is not True


def test_uncertainty_gives_both_probabilities_and_the_range_of_the_cost(tmp_path):
    case = case_file("margin_shown_as_law")
    case["uncertainty"]["samples"] = 40
    result = desorb.uncertainty(case, workers=1)
    lead = headline(result)[0]
    assert f"meets the US regulation in {result['probability_of_regulation_met']:.1%} of 40 draws" in lead
    assert f"meets your target in {result['probability_of_compliance']:.1%}" in lead
    assert "(range " in lead and "mainly site work" in lead and next(iter(workbook(result, tmp_path))) == "Summary"
    nearly = {"probability_of_compliance": 0.9999, "probability_of_regulation_met": 0.9999}
    lead, tone = headline(desorb.Result(result.to_dict() | nearly))
    assert "regulation in 99.9% of" in lead and tone == "caution"


def test_a_tradeoff_shows_outlets_and_keeps_its_csv_columns(tmp_path):
    case = case_file("tradeoff_with_margin")
    case["tradeoff"]["values"] = ["5 ug/L", "1 ug/L"]
    result = desorb.tradeoff(case)
    table, lead = result.tables()["The front"], headline(result)[0]
    assert list(table["outlet [µg/L]"]) == pytest.approx([2.5, 0.5]) and list(table["law"]) == ["met", "met"]
    assert table["next µg/L of outlet [USD]"][1] == result["points"][1]["marginal_cost_per_ug_per_L"]
    assert lead.count("(range ") == 2 and "meets its target and the regulation." in lead
    result.save(tmp_path / "front.csv")
    with (tmp_path / "front.csv").open(encoding="utf-8-sig") as stream:
        headers = next(csv.reader(stream))
    assert headers == ["limit [µg/L]", "annual cost [USD]", "lives saved", "next µg/L [USD]", "design, or why not"]
