"""Small files that once got a wrong verdict or none. The figures are worked out by hand."""

import csv
import re
import shlex

import pytest

import desorb
from tests.helpers import ROOT, caveats, command, found, line, refusal, tap

LAB = ROOT / "tests/data/lab"
DAYS = ("2025-02-14", "2025-05-15", "2025-08-14", "2025-11-13")
TCE = "trichloroethylene"


def quarterly(*rows):
    return "".join(f"{day},{row}\n" for day in DAYS for row in rows)


@pytest.mark.parametrize(
    ("file", "site", "analyte", "figure", "verdict"),
    [
        ("formula_headers.csv", "Oak St", "TTHM", 87, "over"),
        ("formula_no_total.csv", "Oak St", "TTHM", 92.25, "over"),
        ("site_in_sample_name.csv", "Elm", "TTHM", 97.5, "over"),
        ("site_in_sample_name.csv", "Pine", "TTHM", 35, "complies"),
        ("wells_across.csv", "Well 2", TCE, 24.5, "over"),
        ("edb_two_methods.csv", "A", "EDB", 0.08, "over"),
        ("total_haas.csv", "Oak St", "HAA5", 82, "over"),
        ("site_named_maximum.csv", "Maximum", "TTHM", 97, "over"),
        ("blank_field.csv", "Hall tap", "TTHM", 97.5, "over"),
        ("zero_placeholder.csv", "A", "TTHM", 75, "cannot be judged"),
        ("trace_thm.csv", "Well 2", "TTHM", 0, "complies"),
        ("voc_scan_chloroform_only.csv", "EP101", "benzene", 0, "complies"),
        ("equis_location.csv", "MW-1", TCE, 8, "over"),
        ("site_written_once.csv", "Far End", "TTHM", 97.5, "over"),
        ("cas_row.csv", "W-1", "benzene", 40, "over"),
        ("mcl_row.csv", "Oak St", "TTHM", 61.5, "complies"),
        ("one_bad_unit.csv", "Oak St", "TTHM", 40, "complies"),
        ("crlf_analyte.xlsx", "A", "benzene", 18, "over"),
        ("formatted_last_row.xlsx", "A", "TTHM", 40, "complies"),
        ("formatted_last_column.xlsx", "A", "TTHM", 40, "complies"),
    ],
)
def test_the_right_verdict_with_no_option(file, site, analyte, figure, verdict):
    result = desorb.samples(LAB / file)["sites"][site]
    assert (result["analytes"][analyte]["judged_on"], result["verdict"]) == (pytest.approx(figure), verdict)


def test_formulas_feed_a_design():
    assert tap(desorb.run(LAB / "formula_feed.yaml"))["TTHM"] == pytest.approx(92.25)


def test_a_scan_is_judged_on_what_it_tested_unless_its_chloroform_is_high(judged):
    scan = (LAB / "voc_scan_chloroform_only.csv").read_text()
    assert found(judged(scan), "not_tested", name="TTHM") and "TTHM" not in judged(scan)["sites"]["EP101"]["analytes"]
    assert judged(scan.replace("Chloroform,1.2", "Chloroform,55")).limits_met is None


def test_a_refusal_names_the_column_at_fault():
    assert "line 3, column 'Date'" in refusal(desorb.samples, LAB / "blank_date.csv")


@pytest.mark.parametrize("row", ["2025-12-01,A,HAA5,3O,ug/L", "2025-12-01,A,HAA5,30,%XYZ", "soon,A,HAA5,30,ug/L"])
def test_a_bad_row_is_named_and_doubts_only_its_own_analyte_and_site(judged, row):
    good = quarterly("A,TTHM,40,ug/L", "A,HAA5,30,ug/L", "B,HAA5,30,ug/L")
    result = judged(f"date,site,analyte,result,unit\n{good}{row}\n")
    verdicts = {
        (site, name): each["complies"] for site in "AB" for name, each in result["sites"][site]["analytes"].items()
    }
    assert verdicts == {("A", "TTHM"): True, ("A", "HAA5"): None, ("B", "HAA5"): True}
    assert found(result, "row_unreadable", line=14) and found(
        desorb.samples(LAB / "one_bad_unit.csv"), "row_unreadable"
    )


def test_a_stray_blank_site_is_not_taken_for_the_one_above(judged):
    result = judged("date,site,TTHM [ug/L]\n" + quarterly("A,40") + "2025-11-14,,60\n")
    assert {name: site["complies"] for name, site in result["sites"].items()} == {"A": True, "no site": None}


@pytest.mark.parametrize("first", ["A,2025-01-14,7.9 (8.3)", "A,soon,9", "A,soon,high"])
def test_a_bad_first_row_is_no_part_of_the_header(judged, first):
    result = judged(f"Site,Date,TCE (ug/L)\n{first}\n" + "".join(f"A,{day},4\n" for day in DAYS))
    assert result.limits_met is None and result["rows"]["read"] == 5 and found(result, "row_unreadable", line=2)


@pytest.mark.parametrize("flag", ["Q", "Flags", "Lab Qualifier"])
def test_each_of_several_qualifiers_is_that_of_the_analyte_before_it(judged, flag):
    header = "".join(f",{name} (ug/L),{flag}" for name in ("Chloroform", "BDCM", "DBCM", "Bromoform"))
    assert judged(f"Date{header}\n" + quarterly("70,,20 J+,,6,J,0.5,U"))["sites"]["all"]["judged_on"] == 96


def test_one_site_spelt_in_several_ways_is_one_site(judged):
    rows = zip(DAYS, ("Elm St", "Elm St.", "ELM STREET", "Elm St"), (60, 70, 140, 65), strict=True)
    result = judged("date,site,TTHM [ug/L]\n" + "".join(f"{day},{site},{level}\n" for day, site, level in rows))
    assert {name: site["judged_on"] for name, site in result["sites"].items()} == {"Elm St": 83.75}


def test_haa5_has_its_evaluation_level():
    result = desorb.samples(LAB / "oel_haa5.csv")
    assert result["sites"]["A"]["analytes"]["HAA5"]["oel_ug_per_L"] == (50 + 60 + 2 * 90) / 4
    assert found(result, "evaluation_level_over", name="HAA5") and not found(
        result, "evaluation_level_over", name="TTHM"
    )


@pytest.mark.parametrize("file", ["first_quarter.csv", "annual_voc.csv"])
def test_one_quarter_that_is_over_is_not_yet_a_violation(file):
    (site,) = desorb.samples(LAB / file)["sites"].values()
    assert (site["verdict"], site["is_violation"]) == ("over", False)


@pytest.mark.parametrize(
    ("levels", "regulation", "is_violation"),
    [
        ((330,), "US", True),
        ((310,), "US", False),
        ((90, 90, 90), "US", False),
        ((90,) * 4, "US", True),
        ((101,), "EU", True),
    ],
)
def test_a_violation_needs_four_quarters_unless_nothing_could_mend_it(judged, levels, regulation, is_violation):
    rows = "".join(f"{day},{level}\n" for day, level in zip(DAYS, levels, strict=False))
    assert judged("date,TTHM [ug/L]\n" + rows, regulation=regulation)["sites"]["all"]["is_violation"] is is_violation


def test_where_rounding_would_pass_a_solvent_it_says_so(judged):
    near, far = (judged("date,TCE [ug/L]\n" + quarterly(level)) for level in ("5.4", "5.6"))
    assert near.limits_met is False and found(near, "rounding_would_pass") and not found(far, "rounding_would_pass")


@pytest.mark.parametrize(
    ("file", "regulation"), [("acids.csv", "Australia"), ("acids.csv", "WHO"), ("edb_eu.csv", "EU")]
)
def test_single_acids_and_pesticides_are_limited_in_samples_and_in_designs(file, regulation):
    assert desorb.samples(LAB / file, regulation=regulation).limits_met is False
    raw = line({"type": "nothing"}, feed={"solutes": None, "samples": str(LAB / file)}, limits=regulation)
    breached = {row["name"] for row in desorb.run(raw)["law"] if not row["met"]}
    assert breached & {"dichloroacetic acid", "EDB"}


def test_haa5_that_is_not_split_passes_single_limits_only_if_it_is_under_them_all():
    def verdict(level):
        return desorb.run(line(feed={"solutes": {"chloroform": "60 ug/L", "HAA5": level}}, limits="Australia")).verdict

    assert (verdict("90 ug/L"), verdict("110 ug/L")) == ("meets", "doubtful")


def test_chlorine_is_limited_and_takes_no_safety_margin(judged):
    assert desorb.run(ROOT / "tests/data/cases/chlorine_over_its_limit.yaml").regulation_met is False
    raw = line(feed={"solutes": {"chloroform": "60 ug/L", "chlorine": "3 mg/L"}}, limits="US")
    raw["units"]["tap"]["safety_margin"] = 0.5
    result = desorb.run(raw)
    assert result.verdict == "meets" and result["governing"]["solute"] == "TTHM"
    assert [judged("date,Free chlorine\n" + quarterly(level)).limits_met for level in ("3.9", "4.2")] == [True, False]


def test_a_total_is_divided_by_its_bromide_with_a_caveat():
    def run(speciation, **more):
        return desorb.run(line(feed={"solutes": {"TTHM": "100 ug/L", **more}, "speciation": speciation}, limits="US"))

    results = run("typical"), run("bromide", bromide="50 ug/L"), run("bromide", bromide="400 ug/L")
    typical, same, salty = (each["units"]["feed"]["outlet"]["solutes_ug_per_L"] for each in results)
    assert typical["chloroform"] == pytest.approx(same["chloroform"]) and salty["bromoform"] > 5 * same["bromoform"]
    assert salty["TTHM"] == pytest.approx(100) and caveats(results[0]) == {"speciation_assumed"}


CODED = "".join(f"{day},Town,Elm-{at}0,100\n{day},Town,Pine-{at}1,20\n" for at, day in enumerate(DAYS))
# In each of these, the samples of one site are truly over.
HIDDEN = {
    "an unknown column of sites": "date,Ref,TTHM [ug/L]\n" + quarterly("a,100", "b,20"),
    "sites in a code": "date,site,Ref,TTHM [ug/L]\n" + CODED,
    "blanks under an unknown header": "date,site,Art,TTHM [ug/L]\n" + quarterly("A,Regular,100", "A,Blank-Trip,<1"),
    "blanks with no mark": "date,site,TTHM [ug/L]\n" + quarterly("A,100", "A,<1"),
    "a part with an unknown name": "date,chloroform [ug/L],BDCM [ug/L],DBCM [ug/L],THM-4th [ug/L]\n"
    + quarterly("30,20,20,30"),
    "a part under another's name": "date,CHCl3 [ug/L],BDCM [ug/L],DBCM [ug/L],CDBM [ug/L],CHBr3 [ug/L]\n"
    + quarterly("30,0,25,25,5"),
    "an unknown name for a sum": "date,analyte,result,unit\n" + quarterly("THM all four,100,ug/L", "TCE,1,ug/L"),
    "a wider sum": "date,analyte,result,unit\n" + quarterly("HAA9,150,ug/L", "TCE,1,ug/L"),
    "an isomer with no locants": "date,analyte,result,unit\n" + quarterly("Dichloroethane,9,ug/L", "TCE,1,ug/L"),
    "a short name": "date,analyte,result,unit\n" + quarterly('"c-1,2-DCE",90,ug/L', '"1,2-DCE",90,ug/L', "TCE,1,ug/L"),
    "no unit": "date,TTHM\n" + quarterly("0.12"),
    "an impossible unit": "date,TTHM [ug/L]\n" + quarterly("0.12"),
    "no analyte": "date,Well 1,Well 2\n" + quarterly("1,20"),
}


def advice_in(text):
    for option, value in re.findall(r"`--(\w+)(?: ([^`]+))?`", text):
        if "HEADER" not in value and "NAME" not in value:
            yield [f"--{option}", *shlex.split(value)]


@pytest.mark.parametrize("name", HIDDEN)
def test_no_option_that_a_message_suggests_leads_to_a_pass(tmp_path, name):
    path = tmp_path / "lab.csv"
    path.write_text(HIDDEN[name])
    waiting = [[]]
    while waiting:
        options = waiting.pop()
        done = command("samples", path, "--json", *options)
        said = str(done.exception) if isinstance(done.exception, desorb.CaseError) else done.stdout.replace('\\"', '"')
        assert '"limits_met": true' not in said and said, options
        waiting += [options + each for each in advice_in(said) if each[0] not in options]


def test_naming_one_well_as_the_result_does_not_hide_the_others():
    assert desorb.samples(LAB / "wells_across.csv", columns="Well 1=result").limits_met is None


def test_ignoring_a_column_does_not_let_its_blanks_count(judged):
    assert judged(HIDDEN["blanks under an unknown header"], columns="Art=ignore").limits_met is False


def test_a_measurement_is_never_offered_as_a_site(judged):
    rows = "".join(
        f"{day},A,{400 + 10 * (at % 2)},{level}\n"
        for at, (day, level) in enumerate(zip(DAYS, (60, 95, 50, 90), strict=True))
    )
    for header in ("Conductivity", "SC (uS/cm)"):
        assert judged(f"date,site,{header},TTHM [ug/L]\n{rows}").limits_met


def test_text_stays_text_where_a_spreadsheet_splits_on_semicolons(tmp_path):
    desorb.samples(LAB / "semicolon.csv").save(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as saved:
        cells = [cell for row in csv.reader(saved, delimiter=";") for cell in row]
    assert "'=3+3" in cells and not any(cell.startswith("=") for cell in cells)


@pytest.mark.parametrize(("header", "first", "second"), [("Qualifier", "E", "D"), ("Comments", "after flushing", "")])
def test_a_rerun_or_a_check_does_not_dilute_a_result(judged, header, first, second):
    rows = [f"{day},TCE,2,ug/L," for day in DAYS[:3]] + [
        f"{DAYS[3]},TCE,10,ug/L,{first}",
        f"{DAYS[3]},TCE,16,ug/L,{second}",
    ]
    result = judged("\n".join([f"Date,Analyte,Result,Units,{header}", *rows]))
    assert result["limits_met"] is None  # (2 + 2 + 2 + 16) / 4 is over 5, and with 13 for 16 it is not


def test_a_mistyped_year_does_not_hide_a_quarter(judged):
    rows = "Date,TTHM (ug/L)\n" + "".join(f"{day},60\n" for day in DAYS[:3]) + "2015-11-13,150\n"
    assert judged(rows)["limits_met"] is None
    assert judged(rows + f"{DAYS[3]},60\n")["limits_met"] is True


def test_only_the_stated_unit_confirms_an_impossible_level(judged):
    table = "Date,TTHM (ug/L)\n" + quarterly("0.1") + "Note: all results in mg/L\n"
    assert judged(table, unit="mg/L")["limits_met"] is None
    assert judged(table, unit="ppb")["limits_met"] is True


def test_a_numbered_column_does_not_put_a_second_table_under_the_first_header(judged):
    first = f"Site,Date,TTHM (ug/L),HAA5 (ug/L)\nOak,{DAYS[0]},50,30\n"
    second = f"Site,Date,HAA5 (ug/L),TTHM (ug/L)\nElm,{DAYS[0]},70,40\n"
    assert judged(first + second)["sites"]["Elm"]["verdict"] == "over"
    with pytest.raises(desorb.CaseError) as refused:
        judged(first + second, columns="1=site")
    assert refused.value.line == 3
