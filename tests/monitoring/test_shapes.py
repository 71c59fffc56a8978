"""One data set in the shapes that consultants and operators keep. Each gives the clean table's figures."""

import csv
import random
import zipfile
from datetime import date
from statistics import fmean

import openpyxl
import pytest

import desorb

DAYS = [date(2025, 2, 18), date(2025, 5, 20), date(2025, 8, 19), date(2025, 11, 18)]
ANALYTES = {"TTHM": ("Total Trihalomethanes", "", 80), "trichloroethylene": ("Trichloroethene", "79-01-6", 5)}
NAMES = [name for name, _, _ in ANALYTES.values()]
SITES = ("Oak St", "MW-2", "Tank 3")


def wells_across(level):
    rows = [[day, name, "ug/L", *(level[site, day, name] for site in SITES)] for name in NAMES for day in DAYS]
    return {"Data": [["Date", "Analyte", "Units", *SITES], *rows]}


def wells_across_with_a_sheet_for_each_analyte(level):
    def sheet(name):
        rows = [[day, *(level[site, day, name] for site in SITES), 999] for day in DAYS]
        return [[f"{name} (µg/L)"], ["Date", *SITES, "Maximum"], *rows, ["Average", 999, 999, 999]]

    return {name: sheet(name) for name in NAMES}


def dates_across(level):
    rows = [[site, name, "ug/L", *(level[site, day, name] for day in DAYS), 999] for site in SITES for name in NAMES]
    return {"Data": [["Site", "Parameter", "Units", *DAYS, "LRAA"], *rows]}


def quarters_across_with_the_site_written_once(level):
    rows = [
        [site if name == NAMES[0] else "", name, *(level[site, day, name] for day in DAYS)]
        for site in SITES
        for name in NAMES
    ]
    return {"Data": [["All results in ppb"], ["Site", "Analyte", *(f"Q{n} 2025" for n in (1, 2, 3, 4))], *rows]}


def samples_across_with_qualifiers(level):
    samples = [(site, day) for site in SITES for day in DAYS]

    def across(cells):
        return [cell for each in cells for cell in (each, "")]

    return {
        "Table 1": [
            ["", "", "Location", *across(site for site, _ in samples)],
            ["", "", "Lab ID", *across(f"L{at}-01" for at in range(len(samples)))],
            ["", "", "Sample Date", *across(day for _, day in samples)],
            ["Analyte", "MCL", "Units", *["Result", "Q"] * len(samples)],
            ["Volatile organics"],
            ["Acetone", "", "ug/L", *[10, "U"] * len(samples)],
            *(
                [name, limit, "ug/L", *across(level[*each, name] for each in samples)]
                for name, _, limit in ANALYTES.values()
            ),
        ]
    }


def sites_over_analytes(level):
    rows = [[day, *(level[site, day, name] for site in SITES for name in NAMES)] for day in DAYS]
    top = ["", *(cell for site in SITES for cell in (site, ""))]
    return {"Data": [top, ["Date", *[f"{name} (ug/L)" for name in NAMES] * 3], *rows]}


def analytes_over_sites(level):
    rows = [[day, *(level[site, day, name] for name in NAMES for site in SITES)] for day in DAYS]
    return {
        "Data": [["Date", *(cell for name in NAMES for cell in (f"{name} (ug/L)", "", ""))], ["", *SITES * 2], *rows]
    }


def analytes_over_dates(level):
    rows = [[site, *(level[site, day, name] for name in NAMES for day in DAYS)] for site in SITES]
    top = ["Site", *(cell for name in NAMES for cell in (f"{name} (ug/L)", "", "", ""))]
    return {"Data": [top, ["", *DAYS * 2], *rows]}


def analytes_over_result_and_flag(level):
    rows = [
        [site, day, *(cell for name in NAMES for cell in (level[site, day, name], "J"))]
        for site in SITES
        for day in DAYS
    ]
    top = ["Site", "Date", *(cell for name in NAMES for cell in (f"{name} (ug/L)", ""))]
    return {"Data": [top, ["", "", *["Result", "Flag"] * 2], *rows]}


def wide(level, site):
    return [[day, *(level[site, day, name] for name in NAMES)] for day in DAYS]


WIDE_HEADER = ["Date", *(f"{name} (ug/L)" for name in NAMES)]


def a_block_for_each_site(level):
    return {"Data": [row for site in SITES for row in ([f"Site: {site}"], WIDE_HEADER, *wide(level, site), [])]}


def a_title_for_each_site(level):
    return {"Data": [row for site in SITES for row in ([site], WIDE_HEADER, *wide(level, site), ["Average", 999, 999])]}


def a_heading_in_the_column_of_sites(level):
    rows = [
        row for site in SITES for row in ([site], *(["", *each] for each in wide(level, site)), ["", "LRAA", 999, 9])
    ]
    return {"Data": [["Site", *WIDE_HEADER], *rows]}


def a_sheet_for_each_site(level):
    return {"Notes": [["Prepared for the board"]], **{site: [WIDE_HEADER, *wide(level, site)] for site in SITES}}


def rows_under_the_header(level):
    about = [
        ["CAS No.", "", *(cas for _, cas, _ in ANALYTES.values())],
        ["EPA MCL", "", 80, 5],
        ["Units", "", "ppb", "ppb"],
    ]
    return {"Data": [["Site", "Date", *NAMES], *about, *([site, *row] for site in SITES for row in wide(level, site))]}


def equis(level):
    header = "#sys_sample_code sys_loc_code sample_date sample_type_code cas_rn chemical_name result_value result_unit"
    rows = [[*header.split(), "result_type_code", "reportable_result", "detect_flag"]]
    for (site, day, name), value in level.items():
        for kind, is_reportable, result in (("N", "Yes", value), ("N", "No", 0.1), ("MS", "Yes", 999)):
            rows.append(
                [f"{site}_{day:%Y%m%d}{kind}", site, day, kind, "", name, result, "ug/l", "TRG", is_reportable, "Y"]
            )
    return {"EDD": rows}


def esdat(level):
    codes = {each: f"EM25-{at}" for at, each in enumerate(dict.fromkeys(key[:2] for key in level))}
    samples = [[code, f"{day:%d %b %Y} 09:30 AM", site, "Water", "Normal"] for (site, day), code in codes.items()]
    results = [[codes[site, day], "", name, "", value, "µg/L", "REG", 1] for (site, day, name), value in level.items()]
    return {
        "Chemistry": [
            ["SampleCode", "ChemCode", "OriginalChemName", "Prefix", "Result", "Result_Unit", "Result_Type", "EQL"],
            *results,
        ],
        "Sample": [["SampleCode", "Sampled_Date_Time", "Field_ID", "Matrix_Type", "Sample_Type"], *samples],
    }


def a_second_block_of_wells(level):
    def block(sites):
        rows = [[day, name, "ug/L", *(level[site, day, name] for site in sites)] for name in NAMES for day in DAYS]
        return [["Date", "Analyte", "Units", *sites], *rows, []]

    return {"Data": block(SITES[:2]) + block(SITES[2:])}


def _with_dates_across(level, days):
    rows = [[site, name, "ug/L", *(level[site, day, name] for day in days)] for site in SITES for name in NAMES]
    return [["Site", "Analyte", "Units", *days], *rows]


def a_second_block_of_dates(level):
    return {"Data": _with_dates_across(level, DAYS[:2]) + _with_dates_across(level, DAYS[2:])}


def a_block_for_each_analyte(level):
    def block(name):
        return [
            [f"{name} (ug/L)"],
            ["Site", *DAYS],
            *([site, *(level[site, day, name] for day in DAYS)] for site in SITES),
        ]

    return {"Data": [row for name in NAMES for row in block(name)]}


def blocks_with_their_columns_in_another_order(level):
    def block(site, names):
        rows = [[day, *(level[site, day, name] for name in names)] for day in DAYS]
        return [[site], ["Date", *(f"{name} (ug/L)" for name in names)], *rows]

    return {"Data": block(SITES[0], NAMES) + block(SITES[1], NAMES) + block(SITES[2], NAMES[::-1])}


def sheets_of_different_shapes(level):
    rows = [[site, day, *(level[site, day, name] for name in NAMES)] for site in SITES for day in DAYS[:2]]
    wide = [["Location", "Sampled", *(f"{name} (ug/L)" for name in NAMES)], *rows]
    return {"Sheet1": wide, "Sheet2": _with_dates_across(level, DAYS[2:])}


def sheets_with_different_units(level):
    def sheet(site, unit, factor):
        rows = [[day, *(round(level[site, day, name] * factor, 6) for name in NAMES)] for day in DAYS]
        return [[f"Results in {unit}"], ["Date", *NAMES], *rows]

    return {site: sheet(site, "mg/L", 1e-3) if site == "MW-2" else sheet(site, "ug/L", 1) for site in SITES}


def headings_under_dates_across(level):
    def block(site):
        return [[site], *([name, "ug/L", *(f"{level[site, day, name]:E}" for day in DAYS)] for name in NAMES)]

    return {"Data": [["Parameter", "", *DAYS], *(row for site in SITES for row in block(site))]}


def samples_across_under_the_name_of_a_method(level):
    samples = [(site, day) for site in SITES for day in DAYS]
    header = [["Sample ID", "", *(site for site, _ in samples)], ["Date Sampled", "", *(day for _, day in samples)]]
    rows = [[name, "ug/L", *(level[*each, name] for each in samples)] for name in NAMES]
    return {"Data": [*header, ["Analyte", "Units"], ["VOCs by EPA 524.2"], *rows]}


SHAPES = [
    wells_across, wells_across_with_a_sheet_for_each_analyte, dates_across, quarters_across_with_the_site_written_once,
    samples_across_with_qualifiers, sites_over_analytes, analytes_over_sites, analytes_over_dates,
    analytes_over_result_and_flag, a_block_for_each_site, a_title_for_each_site, a_heading_in_the_column_of_sites,
    a_sheet_for_each_site, rows_under_the_header, equis, esdat, a_second_block_of_wells, a_second_block_of_dates,
    a_block_for_each_analyte, blocks_with_their_columns_in_another_order, sheets_of_different_shapes,
    sheets_with_different_units, headings_under_dates_across, samples_across_under_the_name_of_a_method,
]  # fmt: skip


def levels(seed):
    chance = random.Random(seed)
    keys = ((site, day, name, limit) for site in SITES for day in DAYS for name, _, limit in ANALYTES.values())
    return {(site, day, name): round(chance.uniform(0.4, 1.6) * limit, 1) for site, day, name, limit in keys}


def as_workbook(sheets, folder):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(folder / "lab.xlsx")
    return folder / "lab.xlsx"


def as_text_files(sheets, folder):
    for name, rows in sheets.items():
        with (folder / f"Job.{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder / f"Job.{next(iter(sheets))}.csv"


def check(path, level):
    sites = desorb.samples(path)["sites"]
    assert sites.keys() == set(SITES)
    for site in SITES:
        for analyte, (name, _, limit) in ANALYTES.items():
            mean = fmean(level[site, day, name] for day in DAYS)
            result = sites[site]["analytes"][analyte]
            assert result["judged_on"] == pytest.approx(mean)
            assert result["complies"] is (mean < 80.5 if analyte == "TTHM" else mean <= limit)


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_clean_tables_figures(shape, tmp_path):
    for seed in range(3):
        level = levels(seed)
        sheets = shape(level)
        check(as_workbook(sheets, tmp_path), level)
        if len(sheets) == 1 or shape is esdat:
            check(as_text_files(sheets, tmp_path), level)


def test_strict_open_xml_reads_as_the_usual_kind(tmp_path):
    level = levels(0)
    usual = zipfile.ZipFile(as_workbook(wells_across(level), tmp_path))
    with zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as strict:
        for name in usual.namelist():
            part = usual.read(name)
            for old in (b"spreadsheetml/2006/main", b"officeDocument/2006/relationships"):
                new = b"http://purl.oclc.org/ooxml/" + old.replace(b"2006/", b"")
                part = part.replace(b"http://schemas.openxmlformats.org/" + old, new)
            strict.writestr(name, part)
    check(tmp_path / "strict.xlsx", level)


@pytest.mark.parametrize("site", ["Maximum Residence Time", "Max Res Time", "Average Residence Time", "Highest Tank"])
@pytest.mark.parametrize("sites_across", [True, False])
def test_a_site_may_be_named_like_a_statistic(site, sites_across, tmp_path):
    rows = [["Site", *DAYS], ["Oak St", 50, 50, 50, 50], [site, 95, 95, 95, 95], ["Annual average", 72, 72, 72, 72]]
    if sites_across:
        rows = [["Date", *(row[0] for row in rows[1:])], *list(zip(*rows, strict=True))[1:]]
    sites = desorb.samples(as_text_files({"Data": [["TTHM (ug/L)"], *rows]}, tmp_path))["sites"]
    assert {name: each["verdict"] for name, each in sites.items()} == {"Oak St": "complies", site: "over"}


def test_a_name_centred_over_its_columns_is_refused(tmp_path):
    rows = [
        ["Well", "", "", "MW-1", "", "", "MW-2"],
        ["Analyte", "Units", *DAYS[:3], *DAYS[:3]],
        ["Trichloroethene", "ug/L", 1, 1, 1, 12, 3, 3],
    ]
    with pytest.raises(desorb.CaseError) as refusal:
        desorb.samples(as_text_files({"Data": rows}, tmp_path))
    assert refusal.value.line == 1


def test_a_mistyped_date_across_the_top_casts_doubt(tmp_path):
    rows = [["Site", "Analyte", "Unit", *DAYS[:3], "11/18//2025"], ["Oak St", "TTHM", "ug/L", 70, 70, 70, 150]]
    assert desorb.samples(as_text_files({"Data": rows}, tmp_path))["sites"]["Oak St"]["verdict"] == "cannot be judged"
