"""One known data set, written in many layouts."""

import csv
import random
from datetime import date
from statistics import fmean

import pytest

import desorb

DAYS = [date(2024, 2, 6), date(2024, 5, 7), date(2024, 8, 6), date(2024, 11, 5)]
TOTALS = {"North": [70, 95, 120, 85], "South": [30, 40, 50, 36]}
SHARES = (0.6, 0.25, 0.1, 0.05)
NAMES = [
    ("Chloroform", "Bromodichloromethane", "Dibromochloromethane", "Bromoform"),
    ("CHLOROFORM (THM)", "DICHLOROBROMOMETHANE", "CHLORODIBROMOMETHANE", "TRIBROMOMETHANE"),
    ("Cloroformo", "Bromodiclorometano", "Dibromoclorometano", "Bromoformo"),
    ("Chloroforme", "Dichloromonobromométhane", "Chlorodibromométhane", "Bromoforme"),
    ("Trichlormethan", "Bromdichlormethan", "Dibromchlormethan", "Tribrommethan"),
]
TOTAL_NAMES = ["TTHM", "Total Trihalomethanes", "Trihalometanos totais", "Summe Trihalogenmethane"]
HEADERS = [
    ("Site", "Sample Date", "Analyte", "Result", "Units"),
    ("SAMPLE_POINT", "COLLECTION_DATE", "PARAMETER", "VALUE", "UOM"),
    ("Punto de muestreo", "Fecha", "Parámetro", "Resultado", "Unidad"),
    ("Messstelle", "Datum", "Parameter", "Messwert", "Einheit"),
]
UNITS = {"ug/L": 1, "µg/l": 1, "UG/L": 1, "ppb": 1, "NG/ML": 1, "mg/L": 1e3, "MG/L": 1e3, "UG/ML": 1e3}


def samples_of(chance, is_odd):
    """Site, day, total and the cells of further columns. An odd layout hides what its extra rows are."""
    kind = chance.choice(["Art", "Cat.", "X1", "Remarks"] if is_odd else ["Sample Type", "QC Type", "Tipo"])
    blank = chance.choice(["ZZ", "K2", "FB", "lab water"] if is_odd else ["Field Blank", "TRIP BLANK", "FB", "Blanco"])
    has_blanks, ordinary = chance.random() < 0.6, chance.choice(["Routine", ""])
    for site, totals in TOTALS.items():
        for day, total in zip(DAYS, totals, strict=True):
            for level, label in [(total, ordinary), *([(0, blank)] if has_blanks else [])]:
                others = {kind: label, "Lab": chance.choice("AB"), "Sample ID": f"S{chance.randrange(10**6)}"}
                yield site, day, level, others | {"Analysis Date": "2024-12-01", "pH": f"{chance.uniform(7, 8):.2f}"}


def write(path, seed, is_odd):
    chance = random.Random(seed)
    site, day, analyte, result, unit_header = chance.choice(HEADERS)
    site = chance.choice(["Stelle X", "Where", "Ref", "Col7"]) if is_odd and chance.random() < 0.6 else site
    unit, delimiter, is_wide = chance.choice(list(UNITS)), chance.choice(",;\t|"), chance.random() < 0.4
    pattern = chance.choice(["%Y-%m-%d", "%d-%b-%Y", "%B %d, %Y", *(["%d/%m/%Y", "%m/%d/%y"] if is_odd else [])])
    parts = dict(zip(chance.choice(NAMES), SHARES, strict=True)) if seed % 2 else {chance.choice(TOTAL_NAMES): 1}
    stated, rows = "ug/L" if is_odd and chance.random() < 0.2 else unit, []
    for name, when, total, others in samples_of(chance, is_odd):
        cells = {each: f"{total * share / UNITS[unit]:.6f}" if total else "ND" for each, share in parts.items()}
        cells = {each: cell.replace(".", ",") if delimiter == ";" else cell for each, cell in cells.items()}
        start = {site: name, day: when.strftime(pattern), **others}
        if is_wide:
            rows.append(start | {f"{each} ({stated})": cell for each, cell in cells.items()})
        else:
            cells["Nitrate"] = "2"
            rows += [start | {analyte: each, result: cell, unit_header: stated} for each, cell in cells.items()]
    headers = chance.sample(list(rows[0]), len(rows[0]))
    with path.open("w", encoding=chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), newline="") as file:
        file.write(chance.choice(["", "Quarterly report\n\n"]))
        writer = csv.DictWriter(file, headers, delimiter=delimiter)
        writer.writeheader()
        writer.writerows(chance.sample(rows, len(rows)))
    return len(rows)


@pytest.mark.slow
def test_ordinary_layouts_give_the_same_figures_and_no_doubts(tmp_path):
    for seed in range(200):
        count = write(tmp_path / "lab.csv", seed, is_odd=False)
        result = desorb.samples(tmp_path / "lab.csv")
        found = {name: (site["judged_on"], site["complies"]) for name, site in result["sites"].items()}
        assert found == {name: (pytest.approx(fmean(each)), name == "South") for name, each in TOTALS.items()}, seed
        assert result["rows"]["used"] + sum(result["rows"]["set_aside"].values()) == count, seed


@pytest.mark.slow
def test_no_layout_of_a_failing_site_passes(tmp_path):
    for seed in range(400):
        write(tmp_path / "lab.csv", seed, is_odd=True)
        result = desorb.samples(tmp_path / "lab.csv")
        assert not result.limits_met and not result["sites"].get("North", {}).get("complies"), seed
        assert result["sites"], seed
