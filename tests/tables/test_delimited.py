import csv
import gc
import io
import itertools

import pytest

from desorb import CaseError
from desorb.tables import cells
from desorb.tables.delimited import split_text
from desorb.tables.grids import readings
from desorb.tables.options import TableOptions
from tests.helpers import refusal

HEADER = ["site", "date", "TTHM (ug/L)", "comment"]
ROWS = [["A", f"2024-{month:02}-01", str(level), "tap"] for month, level in ((2, 70), (5, 71), (8, 160), (11, 72))]


def written(rows, delimiter=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return stream.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "cell",
    [
        "cloudy, warm\nresampled, ok\nsigned",
        "cloudy\nresampled, 2 days later\n\nsigned, 2024-03-19",
        'one, two, three, four\nfive, six, seven, eight\n6" main',
        "12 Hill Road,\nLeeds,\nLS1 4AB",
        "note\n",
        "1,1,1-trichloroethane",
    ],
)
def test_valid_quoted_cells_are_read_in_any_column(cell, delimiter):
    for column, count in itertools.product(range(4), (1, 4)):
        rows = [list(row) for row in (HEADER, *ROWS[:count])]
        rows[1][column] = cell
        grid = split_text(written(rows, delimiter), delimiter)
        assert [row for _, row in grid] == [[" ".join(text.split()) for text in row] for row in rows]
        assert grid[-1][0] == (2 if count == 1 else 5 + cell.count("\n"))


def test_headers_on_two_lines_and_ragged_rows_with_commas():
    rows = [["Site\nname", "Date\nsampled", "Analyte", "Result\n(ug/L)", "Flag", "Note"]]
    rows += [["A", "2024-01-01", "1,1,1-TCA", "1,200,000"], ["Smith, J", "2024-01-01", "1,2-DCE", "1,5", "J"]]
    rows += [["A", "2024-01-01", "TCE", "2", "", "x"]] * 3 + [["Notes: a, b, c, d, e, 5\nand so on"]]
    assert [len(row) for _, row in split_text(written(rows), ",")] == list(map(len, rows))


@pytest.mark.parametrize("delimiter", [",", "\t", ", "])
@pytest.mark.parametrize("header", [HEADER, [*HEADER, "extra", "more"]], ids=["even", "ragged"])
def test_no_two_stray_marks_cost_a_row(delimiter, header):
    strays = ['"', '"{}', '{}"', '6" {}']
    places = list(itertools.product(range(len(ROWS)), range(4)))
    for (one, other), marks in itertools.product(itertools.combinations(places, 2), itertools.product(strays, strays)):
        if one[0] == other[0] and marks != ('"', '"'):
            continue  # marks round words on one line are what quoting is
        rows = [list(row) for row in ROWS]
        for (row, column), mark in zip((one, other), marks, strict=True):
            rows[row][column] = mark.format(rows[row][column])
        text = "".join(delimiter.join(row) + "\n" for row in (header, *rows))
        try:
            grid = split_text(text, delimiter[0])
        except CaseError as error:
            assert error.line in (one[0] + 2, other[0] + 2), text
        else:
            read = [[cell.strip('"') for cell in row if cell.strip('"')] for _, row in grid[1:]]
            assert read == [[cell.strip('"') for cell in row if cell != '"'] for row in rows], text


def test_ditto_marks_name_their_lines():
    text = (
        'site,date,TTHM,comment\nA,2024-02-01,70,hydrant\nA,2024-05-01,70,"\nA,2024-08-01,160,"\nA,2024-11-01,70,tap\n'
    )
    message = refusal(split_text, text, ",")
    assert message.startswith("line 3") and "line 4" in message and "ditto" in message


@pytest.mark.parametrize("row", ['"A,2024-05-01,70,6"', 'A,"2024-05-01,70,6"'])
def test_a_mark_that_pairs_with_an_inch_mark_on_its_line(row):
    assert refusal(split_text, f"{written([HEADER, *ROWS])}{row}\n", ",").startswith("line 6")


def test_a_mark_left_open_in_the_last_cell_loses_nothing():
    assert split_text('a,b,c\n1,2,"tap\n\n', ",")[-1] == (2, ["1", "2", "tap"])


def test_a_stray_mark_does_not_hide_the_header_from_the_search():
    text = '"Report\n' + written([HEADER, *ROWS])
    assert split_text(text, ",", whole=False)[1] == (2, HEADER)
    assert refusal(split_text, text, ",").startswith("line 1")


def test_cells_are_cleaned_and_share_their_strings():
    first, second = (row for _, row in split_text('Hill  Road ,="007",Pen\u0303a\u200b,,\n\n' * 2, ","))
    assert first == ["Hill Road", "007", "Peña"] and first[0] is second[0] and gc.isenabled()


def test_size_limits(monkeypatch):
    assert "1000 columns" in refusal(split_text, "1," * 1001, ",")
    assert "over the limit" in refusal(split_text, "\n" * 1_000_002, ",")
    monkeypatch.setattr(cells, "MOST_ROWS", 3)
    assert len(split_text("1\n" * 3, ",")) == 3 and refusal(split_text, "1\n" * 4, ",").startswith("line 4")


def test_a_web_page_with_a_workbooks_name(tmp_path):
    (tmp_path / "lab.xls").write_text("<html><table><tr><td>date</td></tr></table></html>")
    assert "web page" in refusal(readings, tmp_path / "lab.xls", TableOptions())
