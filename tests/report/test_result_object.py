from collections.abc import Mapping

import pytest
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

import desorb
from tests.helpers import ROOT, TOWER, line, refusal, tap


@pytest.fixture(scope="module")
def result():
    return desorb.run(line(TOWER, limits={"TTHM": "20 ug/L"}))


def test_a_result_is_a_mapping_that_cannot_be_changed(result, tmp_path):
    assert isinstance(result, Mapping) and dict(result) == {**result} == result.to_dict()
    assert len(result) == len(list(result.items())) and result.get("nothing") is None
    result["cost"]["capital"] = 0
    assert result["cost"]["capital"] > 0
    result.save(tmp_path / "saved.json")
    assert desorb.Result.load(tmp_path / "saved.json") in {result}


def test_frames_hold_the_results_numbers_under_its_keys(result):
    frames = result.frames()
    streams = frames["streams"]
    assert all(map(is_numeric_dtype, streams.dtypes))
    assert streams.loc[("feed", "outlet"), "solutes_ug_per_L.chloroform"] == 60
    assert streams.loc[("tap", "outlet"), "solutes_ug_per_L.TTHM"] == tap(result)["TTHM"]
    assert frames["units"].loc["unit", "height_m"] == 5 and is_numeric_dtype(frames["units"]["height_m"])
    assert frames["estimate"]["amount"].sum() == pytest.approx(result["cost"]["capital"])
    assert frames["limits"].query("name == 'TTHM'")["limit"].item() == pytest.approx(20)
    assert is_numeric_dtype(frames["equipment"]["size.diameter_m"])


def test_other_results_have_frames_too():
    assert not desorb.samples(ROOT / "docs/tutorial/lab.csv").frames()["sites"].loc["Hill Road", "complies"]
    impossible = desorb.run(line(TOWER | {"height": {"max": "1 m"}}, limits={"TTHM": "0.1 ug/L"}))
    assert "streams" not in impossible.frames() and len(impossible.frames()["diagnostics"])


def test_each_figure_is_drawn_on_the_users_axes_and_on_no_others(result):
    for title in result.figures():
        figure = Figure()
        other, mine = figure.subplots(1, 2)
        assert result.plot(title, mine, units="US") is mine
        assert mine.has_data() and not other.has_data() and not figure.legends
    assert "Flowsheet" in refusal(result.plot, "Flowshet")
