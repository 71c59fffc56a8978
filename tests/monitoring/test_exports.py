"""Files in the layouts of agencies and laboratories. Their sites and values are made up."""

import subprocess
import sys

import pytest

import desorb
from tests.helpers import ROOT, found, line, refusal

LAB, AGENCIES = ROOT / "tests/data/lab", ROOT / "tests/data/agencies"
HIGH, LOW = (70 + 95 + 120 + 85) / 4, (30 + 40 + 50 + 36) / 4


@pytest.mark.parametrize("path", sorted(AGENCIES.iterdir()), ids=lambda path: path.stem)
def test_an_agency_export_reads_with_no_options(path):
    result = desorb.samples(path)
    name, rows = "HAA5" if "ucmr" in path.name else "TTHM", result["rows"]
    high, low, *_ = (site["analytes"][name] for site in result["sites"].values())
    assert (high["judged_on"], low["judged_on"]) == pytest.approx((HIGH, LOW))
    assert (high["complies"], low["complies"], result.limits_met) == (False, True, False)
    assert rows["used"] + sum(rows["set_aside"].values()) == rows["read"] == len(path.read_bytes().splitlines()) - 1


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("field_blanks.csv", {}, [(92.5, False)]),
        ("two_points_one_name.tsv", {}, [(92.5, False), (39, True)]),
        ("two_systems.csv", {"regulation": "Canada"}, [(112.5, False), (39, True)]),
        ("tce_over_limit.csv", {}, [(39, False)]),
        ("ug_per_ml.csv", {}, [(150, False)]),
        ("mg_per_l_unstated.csv", {"unit": "mg/L"}, [(277.5, False)]),
        ("mg_per_l_unstated.csv", {"unit": "ug/L"}, [(0.2775, None)]),
        ("unit_in_cell_format.xlsx", {}, [(120, None)]),
        ("three_line_comment.csv", {}, [(50, True)]),
        ("month_and_year.csv", {}, [(110, False)]),
        ("repeats_in_a_quarter.csv", {}, [(85, False)]),
        ("two_on_one_day.csv", {"regulation": "EU"}, [(130, False)]),
        ("partial_sample_over.csv", {"regulation": "EU"}, [(370, False)]),
        ("earlier_violation.csv", {}, [(62.5, True)]),
        ("high_detection_limit.csv", {}, [(0, None)]),
        ("flagged_non_detect.tsv", {}, [(75, True)]),
        ("detection_limit_in_other_unit.csv", {"non_detects": "half"}, [(75.0625, True)]),
        ("thm_suffix.csv", {}, [(92.5, False)]),
        ("french_export.csv", {"regulation": "EU"}, [(120, False), (50, True)]),
        ("six_year_review.tsv", {}, [(92.5, False), (39, True)]),
    ],
)
def test_each_site_gets_its_figure_and_verdict(name, options, expected):
    sites = desorb.samples(LAB / name, **options)["sites"].values()
    assert [(site["judged_on"], site["complies"]) for site in sites] == [
        (pytest.approx(figure), verdict) for figure, verdict in expected
    ]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("mg_per_l_unstated.csv", ("looks like mg/L", "--unit mg/L", "--unit ug/L")),
        ("uncalculated_formulas.xlsx", ("line 2", "never calculated")),
        ("ditto_marks.csv", ("line 3", "quotation mark")),
    ],
)
def test_a_refusal_names_its_cause(name, words):
    message = refusal(desorb.samples, LAB / name)
    assert all(each in message for each in words)


def test_a_solvent_over_its_limit_is_the_headline():
    assert "trichloroethylene at 18 against 5" in repr(desorb.samples(LAB / "tce_over_limit.csv"))


def test_earlier_violations_are_named():
    result = desorb.samples(LAB / "earlier_violation.csv")
    broken = {each["quarter"]: each["value"] for each in result["sites"]["A"]["earlier_violations"]}
    assert (broken["2023-Q4"], broken["2024-Q1"]) == (115, 95) and "broken earlier" in repr(result)


def test_an_intake_is_set_aside_and_named():
    result = desorb.samples(LAB / "high_detection_limit.csv")
    assert result["rows"]["set_aside"] == {"raw water": 4} and found(result, "raw_water_not_judged")


@pytest.mark.parametrize(
    ("name", "given", "solute", "level"),
    [("field_blanks.csv", {"speciation": {"chloroform": 1}}, "TTHM", 92.5), ("thm_suffix.csv", {}, "chloroform", 55.5)],
)
def test_a_feed_reads_the_table_as_the_verdict_does(name, given, solute, level):
    result = desorb.run(line(feed={"solutes": None, "samples": str(LAB / name), **given}))
    assert result["units"]["feed"]["outlet"]["solutes_ug_per_L"][solute] == pytest.approx(level)


def test_judging_samples_loads_no_pyomo(tmp_path):
    script = "import sys, desorb; desorb.samples(sys.argv[1]).save(sys.argv[2]); sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, LAB / "thm_suffix.csv", tmp_path / "a.html"]).returncode == 0
