"""Every table here is made up, in the shape of a real export."""

import datetime
import json

import openpyxl
import pytest

import desorb
from tests.helpers import caveats, command, found, line, refusal

HEADER = ["Site", "Date", "Chloroform (µg/L)", "BDCM (µg/L)", "DBCM (µg/L)", "Bromoform (µg/L)"]
ROWS = [
    ["Peña", "2023-11-14", 500, 1, 1, "ND"],
    ["Peña", "2024-02-15", 40.5, 10, 5, "<2"],
    ["Peña", "2024-05-07", 60, 12, 4, "<2"],
    ["Peña", "2024-06-18", 80, 14, 6, "<2"],
    ["Peña", "2024-08-20", 100, 20, 6, 2],
    ["Peña", "2024-11-05", 50, 10, 4, 0.9],
]
LRAA, OEL = (55.5 + 88 + 128 + 64) / 4, (88 + 128 + 2 * 64) / 4


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def dated(pattern):
    return text(
        [HEADER, *([site, datetime.date.fromisoformat(day).strftime(pattern), *rest] for site, day, *rest in ROWS)],
        "\t",
    )


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "lab.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


CLEAN = text([HEADER, *ROWS])
NAMES = ["CHLOROFORM", "Dichlorobromomethane", "CHLORODIBROMOMETHANE", "75-25-2"]
LONG = text(
    [["Location", "Sample date", "Analyte", "Result", "Qualifier", "Units"]]
    + [
        [site, day, name, str(value).replace("<", "").replace("ND", ""), "U" if isinstance(value, str) else "", "ppb"]
        for site, day, *values in ROWS
        for name, value in zip(NAMES, values, strict=True)
    ]
    + [["Peña", "2024-11-05", "DIBROMOMETHANE", 99, "", "ppb"]]
)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        LONG,
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n\r\n"),
        text([HEADER, *ROWS], ";").replace(".", ","),
        f"Quarterly report, 2024\n,,,\n{CLEAN}\n* ND = not detected\nAverage,,138,11,4,1\n",
        text([[name.split(" (")[0].upper() for name in HEADER], ["", "", *["ug/L"] * 4], *ROWS]),
        *map(dated, ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%dT09:30:00")),
    ],
)
def test_every_spelling_gives_the_same_averages(saved, content):
    site = desorb.samples(saved(content))["sites"]["Peña"]
    assert (site["lraa_ug_per_L"], site["oel_ug_per_L"]) == pytest.approx((LRAA, OEL))
    assert (site["complies"], site["removal_needed"]) == (False, pytest.approx(1 - 80 / LRAA))


def test_workbooks(tmp_path):
    rows = [HEADER, *([site, datetime.datetime.fromisoformat(day), *rest] for site, day, *rest in ROWS)]
    path = workbook(tmp_path / "lab.xlsx", about=[["Read me"]], data=rows)
    assert json.loads(command("samples", path, "--json").stdout)["sites"]["Peña"]["lraa_ug_per_L"] == pytest.approx(
        LRAA
    )
    assert "Sheets not read: VOC" in repr(desorb.samples(workbook(path, a=rows, VOC=[["Benzene", 9]])))
    assert found(desorb.samples(workbook(path, a=rows, b=rows[:2])), "sheets_joined", sheets=["a", "b"])
    assert desorb.samples(path, sheet="b")["sites"]["Peña"]["oel_ug_per_L"] is None
    uncalculated = desorb.samples(workbook(path, a=[HEADER, ["A", "2024-01-20", "=1+1", 1, 1, 1]]))
    assert uncalculated.limits_met is None and found(uncalculated, "row_unreadable", line=2)
    path.write_bytes(path.read_bytes()[:500])
    assert "no readable workbook" in refusal(desorb.samples, path)


def test_non_detect_rules_and_regulations(saved):
    path = saved(text([HEADER, *ROWS[1:]]))
    for rule, extra in (("half", 1 + 1 + 0.9), ("limit", 2 + 2 + 0.9)):
        assert desorb.samples(path, non_detects=rule)["sites"]["Peña"]["lraa_ug_per_L"] == pytest.approx(
            LRAA + extra / 4
        )
    assert desorb.samples(path, regulation="Canada").limits_met
    assert desorb.samples(path, regulation="EU")["sites"]["Peña"]["removal_needed"] == pytest.approx(1 - 100 / 128)
    assert desorb.samples(path, regulation="WHO")["sites"]["Peña"]["judged_on"] == pytest.approx(
        100 / 300 + 20 / 60 + 0.08
    )
    assert "no detection limit" in refusal(desorb.samples, saved(CLEAN), non_detects="half")


def test_totals_without_species_missing_quarters_and_us_rounding(saved):
    result = desorb.samples(saved("site,date,TTHM [mg/L]\nA,2022-01-20,0.5\nA,2024-01-20,0.0708\nA,2024-10-20,0.09\n"))
    site = result["sites"]["A"]
    assert (site["lraa_ug_per_L"], site["oel_ug_per_L"], site["complies"]) == (pytest.approx(80.4), None, True)
    assert found(result, "quarters_missing", covered=2)


def test_a_coarse_detection_limit_is_warned_of(saved):
    assert found(desorb.samples(saved("date,TTHM [mg/L]\n2024-01-20,<0.1\n")), "coarse_non_detect", limit=100)


def test_a_sample_that_lacks_species_is_not_passed_off_as_a_total(saved):
    path = saved("site,date,chloroform [ug/L]\nA,2024-01-20,70\n")
    result = desorb.samples(path)
    assert (result["sites"]["A"]["lraa_ug_per_L"], result.limits_met) == (None, None) and found(
        result, "partial_samples_left_out"
    )
    assert desorb.samples(path, partial=True)["sites"]["A"]["lraa_ug_per_L"] == 70


@pytest.mark.parametrize(
    ("content", "words", "option", "mean"),
    [
        ("date,TTHM\n2024-01-20,10\n", "--unit", {"unit": "ppb"}, 10),
        ("date;TTHM [ug/L]\n2024-01-20;1,234\n", "--decimal", {"decimal": "comma"}, 1.234),
        ("2024-01-20,10\n", "--columns", {"columns": "1=date, 2=TTHM [ug/L]"}, 10),
        ("month,TTHM [ug/L]\nJan,10\n", "--year", {"year": 2024}, 10),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(saved, content, words, option, mean):
    assert words in refusal(desorb.samples, saved(content))
    assert desorb.samples(saved(content), **option)["sites"]["all"]["lraa_ug_per_L"] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("cell", "words"),
    [("-4", "negative"), ("high", "no result"), ("4,5", "more cells"), ('"4\n1,2\n3,4\n', "quotation")],
)
def test_bad_cells_name_their_line(saved, cell, words):
    message = refusal(desorb.samples, saved(f"date,TTHM [ug/L]\n2024-01-20,1\n2024-04-20,{cell}\n"))
    assert "line 3" in message and words in message


def test_a_state_portal_export_with_no_units_and_many_systems(saved):
    path = saved(
        "ChemicalName,CollectedDate,LocationName,PWSName,RaworFinished,Result\n"
        "TOTAL TRIHALOMETHANES,2017-05-09T00:00:00,SCHOOL,NORTH,F,15.50000000\n"
        "TOTAL TRIHALOMETHANES,2017-05-09T00:00:00,SCHOOL,SOUTH,F,90.00000000\n"
        "TOTAL TRIHALOMETHANES,2017-05-09T00:00:00,SCHOOL,SOUTH,R,0.00000000\n"
        '"1,2,4-TRIMETHYLBENZENE",2017-07-17T00:00:00,WELL,NORTH,F,0.00000000\n'
    )
    assert "--unit" in refusal(desorb.samples, path)
    assert {name: site["lraa_ug_per_L"] for name, site in desorb.samples(path, unit="ug/L")["sites"].items()} == {
        "NORTH: SCHOOL": 15.5,
        "SOUTH: SCHOOL": 90,
    }


def test_a_portal_export_with_its_units_under_another_header(saved):
    rows = "".join(
        f"{value},{name},2020-05-04T00:00:00,{value},TANK,UG/L,0.50000000\n"
        for name, value in zip(NAMES, (12, 3, "ND", "ND"), strict=True)
    )
    path = saved(
        "ResultWithUnit,ChemicalName,CollectedDate,Result,LocationName,LowerDetectLimit,DetectionLimit\n" + rows
    )
    assert desorb.samples(path, non_detects="half")["sites"]["TANK"]["lraa_ug_per_L"] == 15.5


def test_a_report_converted_from_pdf_with_its_headers_lost(saved):
    path = saved(
        "ANNUAL REPORT,,,,\n,,Trihalomethanes (THMs),,\n,E,,,\n,T,L,,\nEPA MCL*,,,,5\nUnits,°F,ppb,ppb,ppb\n"
        ",North Plant,,,\nJan,45,---,10,ND\nApr,60,4.3,30,ND\n,South Plant,,,\nJan,50,1,9,ND\n"
        "*MCL = a limit,,ND = Not Detected,,\n,,,Page 3 of 7,\n"
    )
    assert "--columns" in refusal(desorb.samples, path)
    sites = desorb.samples(path, columns="1=date,4=TTHM", year=2019)["sites"]
    assert {name: site["lraa_ug_per_L"] for name, site in sites.items()} == {"North Plant": 20, "South Plant": 9}


def test_a_brazilian_surveillance_workbook(tmp_path):
    name = "Trihalometanos Total - VMP: 0,1 mg/L"
    rows = [
        ["Data De Registro", "Data Da Coleta", "Ponto De Monitoramento", "Parâmetro", "Ld", "Lq", "Resultado"],
        ["2015/06/08 00:00:00.000", "18/03/2014", "SAÍDA", name, "0,001", "0,004", "MENOR_LQ"],
        ["2015/06/08 00:00:00.000", "05/06/2014", "SAÍDA", name, None, None, "0,032"],
    ]
    assert (
        desorb.samples(workbook(tmp_path / "a.xlsx", a=rows), non_detects="limit")["sites"]["SAÍDA"]["lraa_ug_per_L"]
        == 18
    )


def test_a_feed_takes_its_water_from_a_table(saved):
    def feed(**samples):
        raw = line(feed={"solutes": None, "samples": {"file": str(saved(CLEAN)), **samples}})
        return desorb.run(raw)["units"]["feed"]["outlet"]["solutes_ug_per_L"]

    assert feed()["chloroform"] == pytest.approx((40.5 + 70 + 100 + 50) / 4)
    assert (feed(statistic="max")["TTHM"], feed(statistic="latest", site="PEÑA")["TTHM"]) == pytest.approx((128, 64.9))
    assert "Did you mean 'Peña'" in refusal(feed, site="Pena")


def test_a_feed_from_totals_takes_a_speciation_or_assumes_one(saved):
    feed = {"solutes": None, "samples": str(saved("date,TTHM [ug/L]\n2024-01-20,90\n"))}
    assert "speciation_assumed" in caveats(desorb.run(line(feed=feed)))
    result = desorb.run(line(feed=feed | {"speciation": {"chloroform": 0.8, "BDCM": 0.2}}))
    assert result["units"]["feed"]["outlet"]["solutes_ug_per_L"]["chloroform"] == pytest.approx(72)


def test_the_opening_names_only_a_few_of_the_sheets_that_were_not_read(tmp_path):
    others = {name: [["Benzene", 9]] for name in "bcdefg"}
    result = desorb.samples(workbook(tmp_path / "lab.xlsx", a=[HEADER, *ROWS], **others))
    assert "Sheets not read: b, c, d, e and 2 more." in repr(result)
