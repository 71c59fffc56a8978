"""A report finds a limit by what it is on, however it is worded."""

import desorb
from tests.report.reading import ran, released


def water_tables(result):
    return {title: table.to_csv() for title, table in result.tables().items() if title.startswith("Water at")}


def test_the_targets_do_not_depend_on_the_names_of_the_limits():
    result = ran("barcelona")
    record = result.to_dict()
    for row in record["limits"]:
        row["name"] = "reworded"
    assert water_tables(desorb.Result(record)) == water_tables(result) != {}


def test_a_result_of_an_earlier_release_keeps_its_targets():
    (table,) = water_tables(released("optimum")).values()
    assert "target [" in table or ",limit [" in table
