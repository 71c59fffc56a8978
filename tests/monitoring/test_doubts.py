"""Where a table allows another reading that changes the verdict, the site does not pass."""

import pytest

import desorb
from tests.helpers import found, line, refusal

DAYS = ("2024-02-14", "2024-05-15", "2024-08-14", "2024-11-13")


def quarterly(*rows):
    """Each row once a quarter."""
    return "".join(f"{day},{row}\n" for day in DAYS for row in rows)


@pytest.mark.parametrize(
    ("text", "hint", "option", "settled"),
    [
        ("date,Ref,TTHM [ug/L]\n" + quarterly("a,100", "b,20"), "Ref=site", {"columns": "Ref=site"}, False),
        ("date,site,X,TTHM [ug/L]\n" + quarterly("A,a,100", "A,b,20"), "X=site", {"columns": "X=site"}, False),
        (
            "date,TTHM [ug/L]\n01/02/2024,10\n01/03/2024,10\n02/02/2024,10\n10/01/2024,200\n",
            "--dates",
            {"dates": "mdy"},
            False,
        ),
        (
            "date,analyte,result,unit\n" + quarterly("THM all four,100,ug/L", "TCE,1,ug/L"),
            "--analytes",
            {"analytes": "THM all four=TTHM"},
            False,
        ),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(judged, text, hint, option, settled):
    result = judged(text)
    (site,) = result["sites"].values()
    assert (result.limits_met, site["verdict"]) == (None, "cannot be judged") and hint in " ".join(site["doubts"])
    assert judged(text, **option).limits_met is settled


@pytest.mark.parametrize(
    ("rows", "met"),
    [((">50",), None), ((">200",), False), (("<100",), None), (("<2",), True), (("80.4",), True), (("80.5",), False)],
)
def test_a_bound_decides_only_what_it_can(judged, rows, met):
    assert judged("date,TTHM [ug/L]\n" + quarterly(*rows)).limits_met is met


def test_a_reading_that_changes_no_verdict_raises_no_doubt(judged):
    assert judged("date,Ref,TTHM [ug/L]\n01/02/2024,a,10\n01/05/2024,b,30\n02/05/2024,a,50\n").limits_met


def test_each_analyte_is_judged_on_its_own_basis(judged):
    text = "date,benzene [ug/L],HAA5 [ug/L],lead [ug/L]\n" + "".join(
        f"{day},{benzene},{acids},3\n"
        for day, benzene, acids in zip(DAYS, (0.6, 0.6, 2, 0.6), (50, 70, 90, 50), strict=True)
    )
    us, eu = (judged(text, regulation=name)["sites"]["all"]["analytes"] for name in ("US", "EU"))
    assert (us["benzene"]["judged_on"], us["HAA5"]["judged_on"]) == pytest.approx((0.95, 65))
    assert (eu["benzene"]["judged_on"], us["benzene"]["complies"], eu["benzene"]["complies"]) == (2, True, False)
    assert judged(text)["unjudged"] == ["lead"]


def test_a_neighbouring_column_of_non_detects_is_no_flag(judged):
    result = judged("date,TTHM [ug/L],Aldrin,,HAA5 [ug/L]\n" + quarterly("90,ND,<,2"))
    assert {name: each["judged_on"] for name, each in result["sites"]["all"]["analytes"].items()} == {
        "TTHM": 90,
        "HAA5": 0,
    }


def test_a_duplicate_or_special_sample_cannot_dilute_or_hide_a_breach(judged):
    header = "date,sample type,TTHM [ug/L]\n"
    assert judged(header + quarterly("RT,90", "SP,10")).limits_met is False
    assert judged(header + quarterly("RT,75", "Field duplicate,95")).limits_met is None


def test_a_level_that_suits_another_unit_is_warned_of(judged):
    assert found(judged("date,TTHM [mg/L]\n" + quarterly("45")), "implausibly_high")


def test_a_feed_is_refused_where_another_reading_gives_other_water(tmp_path):
    (tmp_path / "lab.csv").write_text("date,Ref,TCE [ug/L]\n" + quarterly("a,100", "b,20"))
    assert "Ref=site" in refusal(desorb.run, line(feed={"solutes": None, "samples": str(tmp_path / "lab.csv")}))


@pytest.mark.parametrize(
    "name",
    [
        "Summe Tri- und Tetrachlorethen",
        "Suma de Tricloroeteno y Tetracloroeteno",
        "Somme tri et tétrachloroéthylène",
        "Tri+Tetracloroeteno",
        "Summe TRI + PER",
        "Total PCE & TCE",
        "Trialometani totali",
        "Tetracloroetilene",
        "Tetrachlooretheen",
        "Cloruro di vinile",
        "Ethane, 1,2-dichloro-",
        "1,2-Dichloroethane (SIM)",
    ],
)
def test_no_spelling_of_a_regulated_analyte_passes(judged, name):
    text = "date,analyte,result,unit\n" + quarterly(f'"{name}",150,ug/L', "benzene,0.1,ug/L")
    assert not judged(text, regulation="EU").limits_met
    assert judged(text, regulation="EU", analytes=f"{name}=ignore,x=1,2-dichloroethane").limits_met


@pytest.mark.parametrize(
    "name", ["1,1-Dichloroethane", "1,1,2,2-Tetrachloroethane", "Bromochloromethane", "1,2,3-Trichlorobenzene"]
)
def test_another_chemical_raises_no_doubt(judged, name):
    assert judged("date,analyte,result,unit\n" + quarterly(f'"{name}",150,ug/L', "benzene,0.1,ug/L")).limits_met


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Status", "Final", "Superseded"),
        ("Status", "Final", "Old"),
        ("Use", "Routine", "Trial"),
        ("Notes", "", "not sampled"),
    ],
)
def test_a_row_of_another_kind_dilutes_nothing(judged, header, first, second):
    assert not judged(
        f"site,date,{header},TTHM [ug/L]\nA,2024-02-14,{first},120\nA,2024-02-14,{second},12\n"
    ).limits_met


def test_a_mistyped_year_does_not_clear_the_record(judged):
    result = judged("date,TTHM [ug/L]\n" + quarterly("120") + "2142-11-14,40\n")
    assert result.limits_met is None and found(result, "date_in_future")


def test_a_site_with_nothing_to_judge_is_named(judged):
    result = judged("date,site,analyte,result,unit\n" + quarterly("A,TTHM,45 (J),ug/L", "B,Lead,9,ug/L"))
    assert result["unjudged_sites"] == ["B"] and "Every site meets" not in repr(result)


def test_the_table_of_sites_shows_the_analyte_that_is_over(judged):
    row = (
        judged("date,TTHM [ug/L],HAA5 [ug/L]\n" + quarterly("45,75")).tables()["Sites, at their latest quarter"].iloc[0]
    )
    assert (row["analyte"], row["removal needed [%]"]) == ("HAA5", pytest.approx(20))


def test_haloacetic_acids_pass_from_samples_into_the_design(tmp_path):
    (tmp_path / "lab.csv").write_text("date,analyte,result [ug/L]\n" + quarterly("HAA5,90", "benzene,0.5"))
    result = desorb.run(line(feed={"solutes": None, "samples": str(tmp_path / "lab.csv")}, limits="US"))
    assert result.regulation_met is False and "HAA5 at tap is 90 µg/L" in repr(result)


@pytest.mark.parametrize("row", ["TCE+PCE,25", "vinyl chloride,<10"])
def test_a_design_does_not_meet_every_limit_if_its_feed_leaves_one_out(tmp_path, row):
    (tmp_path / "lab.csv").write_text("date,analyte,result [ug/L]\n" + quarterly(row, "benzene,0.5"))
    case = line(feed={"solutes": None, "samples": str(tmp_path / "lab.csv")})
    case["units"]["tap"]["regulation"] = "EU"
    result = desorb.run(case)
    assert result.verdict == "doubtful" and "lab.csv" in repr(result) and "meets every limit" not in repr(result)


def test_a_feed_is_refused_where_an_unknown_name_may_be_a_solute(tmp_path):
    (tmp_path / "lab.csv").write_text("date,analyte,result [ug/L]\n" + quarterly("Vinyl Chloride (SIM),30", "TCE,1"))
    assert "--analytes" in refusal(desorb.run, line(feed={"solutes": None, "samples": str(tmp_path / "lab.csv")}))
