from datetime import date, datetime

import pytest

from desorb.tables.dates import days_that_may_be_years, possible_orders, read_date
from tests.helpers import refusal


@pytest.mark.parametrize(
    "text",
    """14-FEB-24; 14FEB2024; 14FEB2024:09:30:00; 14-FEB-24 09.30.00.000000 AM; Feb 14th, 2024; 2024-Feb-14; 2024. 2. 14.
    14 de febrero de 2024; 14 de fevereiro de 2024; 14 févr. 2024; 14 FEVRIER 2024; 14. Februar 2024; 14/fev/24
    mercredi 14 février 2024 à 9h30; quarta-feira, 14 de fevereiro de 2024; Mittwoch, 14. Februar 2024 um 09:30 Uhr
    2024-02-14T23:30:00-08:00; 2024-02-14T00:30:00.123+01; 20240214T093000Z; 2024-02-14Z; 2024-02-14 9:30 PM EST
    Wed Feb 14 09:30:00 CET 2024; 14/02/2024 9:30 a. m.; 2/14/2024 9 AM; 2024-02-14 09:30 GMT+1; 14.02.2024 09.30.00
    """.strip()
    .replace("\n    ", "; ")
    .split("; "),
)
def test_spellings_of_one_day(text):
    assert read_date(text, None, None) == date(2024, 2, 14)


@pytest.mark.parametrize(
    "names",
    [
        "ene feb mar abr may jun jul ago set oct nov dic",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "JAN FEV MARCO ABR MAI JUN JUL AGO SET OUT NOV DEZ",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "JANVIER FEVRIER MARS AVRIL MAI JUIN JUILLET AOUT SEPTEMBRE OCTOBRE NOVEMBRE DECEMBRE",
        "Jänner Feb Mrz Apr Mai Juni Juli Aug Sep Okt Nov Dez",
        "Januar Februar Maerz April Mai Juni Juli August September Oktober November Dezember",
    ],
)
def test_month_names(names):
    assert [read_date(f"1 {name} 2024", None, None).month for name in names.split()] == list(range(1, 13))


@pytest.mark.parametrize(
    ("text", "year", "expected"),
    [
        ("Nov-23", None, date(2023, 11, 1)),
        ("nov./23", None, date(2023, 11, 1)),
        ("Nov '23", 2019, date(2023, 11, 1)),
        ("Nov 98", None, date(1998, 11, 1)),
        ("Nov 23", 2019, date(2019, 11, 23)),
        ("23-Nov", 2019, date(2019, 11, 23)),
        ("Nov-5", 2019, date(2019, 11, 5)),
        ("Nov", 2019, date(2019, 11, 1)),
    ],
)
def test_a_month_and_one_number(text, year, expected):
    assert read_date(text, None, year) == expected


@pytest.mark.parametrize(
    ("text", "order", "year", "words"),
    [
        ("23-Nov", None, None, "may be the year or the day"),
        ("Nov 23", "dmy", None, "may be the year or the day"),
        ("Nov-23", None, 2024, "Leave out `--year`"),
        ("Nov-5", None, None, "--year"),
        ("01/02/2024", None, None, "--dates mdy"),
        ("24-02-14", None, None, "--dates ymd"),
        ("14/02/2024", "mdy", None, "month first"),
        ("01/02/2024", "ymd", None, "year first"),
        ("30/02/2024", None, None, "is no date"),
        ("1 jui 2024", None, None, "is no date"),
        ("1/2/3", "dmy", None, "is no date"),
        ("", None, None, "is no date"),
    ],
)
def test_what_cannot_be_told_is_refused(text, order, year, words):
    assert words in refusal(read_date, text, order, year)


def test_month_first_and_a_year_make_the_number_a_day():
    assert read_date("Nov-23", "mdy", 2019) == date(2019, 11, 23)


def test_two_digit_years_first():
    assert {read_date(text, "ymd", None) for text in ("24-02-14", "24/2/14 9:30", "24-Feb-14")} == {date(2024, 2, 14)}


@pytest.mark.parametrize(
    ("cells", "orders"),
    [
        (["01/02/2024", "01/05/2024"], ["dmy", "mdy"]),
        (["01/02/2024", "14/05/2024", "", "Average", "31/31/2024"], ["dmy"]),
        (["01/02/03"], ["dmy", "mdy", "ymd"]),
        (["24-02-14", "24-05-07"], ["dmy", "ymd"]),
        (["24-02-14", "99-05-07"], ["ymd"]),
        (["24-02-14", "24-05-7"], ["ymd"]),
        (["14/02/24", "07/05/99"], ["dmy"]),
        (["02/14/24"], ["mdy"]),
        (["01/01/2024", "02/02/2024"], ["dmy"]),
        (["14/02/2024", "02/14/2024"], []),
    ],
)
def test_possible_orders(cells, orders):
    assert possible_orders(cells) == orders


def test_an_order_that_leads_far_into_the_future_is_not_possible(monkeypatch):
    class Today(date):
        @classmethod
        def today(cls):
            return date(2025, 6, 1)

    monkeypatch.setattr("desorb.tables.dates.date", Today)
    assert (possible_orders(["24-02-14", "24-05-30"]), possible_orders(["14-02-24", "30-05-24"])) == (["ymd"], ["dmy"])
    assert "--year" in refusal(read_date, "Nov-30", None, None)


def test_dates_that_need_no_order():
    cells = ["2024-02-14", "14-FEB-24", datetime(2024, 2, 14), 45336.0]
    assert possible_orders(cells) == ["dmy"]


def test_days_that_may_be_years():
    assert days_that_may_be_years(["Nov 23", "24-Feb", ""])
    assert not any(days_that_may_be_years(["Nov 23", other]) for other in ("Feb 5", "Feb", "2024-02-14"))
