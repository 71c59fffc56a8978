"""Scenarios that run together give what each gives alone."""

import copy
import json
import math
import random
from unittest.mock import Mock

import pandas as pd
import pytest

import desorb
from benchmarks.random_cases import random_case
from desorb.cases.loading import load
from desorb.core.fields import Number
from desorb.core.results.rows import Rows
from desorb.diagnostics.grouping import subject_of
from desorb.studies import chunks, codes, rows, running, workers
from desorb.studies.answer import built
from desorb.units import Unit, register
from tests import helpers
from tests.helpers import TOWER, line


def compared(case, columns, monkeypatch):
    """Checks each row against its own run, and gives the rows and the share of them that ran in batches."""
    keys = [case.target(path).keys for path in columns]
    listed = [list(zip(keys, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    # Off, since it would hide a wrong batch by running its rows alone.
    monkeypatch.setattr(chunks, "_ends_with", lambda batch, row: True)
    batches = chunks.run_chunk(case, listed)
    together = Rows(batches)
    assert not any(codes.BATCH_RAISED.among(batch.diagnostics) for batch in batches)
    found = copy.deepcopy(together)
    for place, (row, changes) in enumerate(zip(found, listed, strict=True)):
        single = rows.single_row(case, changes, place)
        alone = single.same
        assert list(map(subject_of, together[place].diagnostics)) == list(map(subject_of, single.diagnostics))
        assert list(row) == list(alone)
        # From Python 3.12 on, `sum` adds floats with a correction that a batch does not get.
        for key in (key for key in row if row[key] != alone[key]):
            assert isinstance(row[key], float) and math.isclose(row[key], alone[key], rel_tol=1e-13, abs_tol=1e-15), key
        assert list(map(type, row.values())) == list(map(type, alone.values()))
    return found, sum(len(batch.places) for batch in batches if batch.varying) / len(listed)


def spread(dice, low, high, unit, count=32):
    return [f"{dice.uniform(low, high)!r} {unit}".strip() for _ in range(count)]


@pytest.mark.parametrize("seed", range(8))
def test_every_unit_type_rates_alike_in_a_batch(seed, monkeypatch):
    raw, dice = random_case(seed, rating=True), random.Random(seed)
    flow, solute = float(raw["units"]["feed"]["flow"].split()[0]), next(iter(raw["units"]["feed"]["solutes"]))
    level = float(raw["units"]["feed"]["solutes"][solute].split()[0])
    columns = {
        "feed.flow": spread(dice, 0.9 * flow * 3600, 1.1 * flow * 3600, "m3/h"),
        "feed.temperature": spread(dice, 16, 24, "degC"),
        f"feed.solutes.{solute}": spread(dice, level / 2, level, "ug/L"),
        "cost.prices.electricity": spread(dice, 0.05, 0.3, ""),
    }
    assert compared(load(raw), columns, monkeypatch)[1] > 0.5


def test_designs_with_their_counts_limits_and_failures_are_each_rows_own(monkeypatch):
    dice, tower = random.Random(2), {"type": "packed_column", "packing": TOWER["packing"], "air_to_water": 30}
    columns = {
        "feed.flow": spread(dice, 0.05, 0.4, "m3/s"),
        "tap.limits.TTHM": spread(dice, 20, 30, "ug/L", 31) + ["1e-6 ug/L"],
    }
    found, share = compared(load(line(tower, limits={"TTHM": "20 ug/L"})), columns, monkeypatch)
    assert share > 0.2 and len({row.get("units.unit.columns") for row in found}) > 2
    assert [row["status"] for row in found][-2:] == ["optimal", "infeasible"]


def test_misses_floods_warnings_and_bad_rows_are_each_rows_own(monkeypatch):
    dice = random.Random(1)
    columns = {
        "feed.flow": spread(dice, -0.03, 0.3, "m3/s", 238) + ["0.1 m3/s"] * 2,
        "feed.temperature": spread(dice, 10, 45, "degC", 238) + ["warm", "70 degF"],
        "unit.height": [f"{height} m" for height in (2, 3, 4, 5.5) * 60],
    }
    found, share = compared(load(line(limits={"TTHM": "20 ug/L"})), columns, monkeypatch)
    for code in ("limit_missed", "column_floods", "bad_input", "out_of_range"):
        assert any(code in row["codes"] for row in found), code
    assert share > 0.5 and any(row["limits_met"] for row in found)


def test_a_design_held_through_seasons_rates_alike(monkeypatch):
    seasons = {"periods": {"cold": {"feed.temperature": "6 degC"}, "warm": {"feed.solutes.bromoform": "38 ug/L"}}}
    tower = {"type": "packed_column", "packing": TOWER["packing"]}
    case, dice = built(load(line(tower, limits={"TTHM": "25 ug/L"}, seasons=seasons)))[0], random.Random(2)
    columns = {"feed.solutes.bromoform": spread(dice, 0.1, 60, "ug/L"), "unit.kla_factor": spread(dice, 0.7, 0.8, "")}
    found, share = compared(case, columns, monkeypatch)
    assert share > 0.5 and {row["seasons.governing"] for row in found} == {"cold", "warm"}


def test_a_unit_that_treats_a_batch_differently_is_run_alone(registry):
    @register
    class Picky(Unit):
        kind, fields = "picky", {"size": Number(doc="", default=1)}

        def build(self):
            self.discharge(self.receive())

        def review(self, report):
            if isinstance(report["size"], float):
                yield "it has a size."

    table = desorb.study(line({"type": "picky"}), {"unit.size": range(1, 100)}, workers=1)
    assert table["codes"].str.contains("plugin_warning").all()


def test_an_error_on_the_way_to_the_slow_path_is_reported(registry, tmp_path):
    @register
    class Brittle(Unit):
        kind, fields = "brittle", {"size": Number(doc="", default=1)}

        def build(self):
            self.discharge(self.receive())

        def describe(self, report, details):
            report["is_whole"] = report["size"].is_integer()  # a batch has no such method

    out = tmp_path / "out.json"
    table = desorb.study(line({"type": "brittle"}), {"unit.size": range(1, 100)}, workers=1, out=out)
    assert table["units.unit.is_whole"].all()
    assert helpers.found(desorb.Result.load(out), "batch_raised", error="AttributeError")


def test_a_stopped_study_of_batches_goes_on_and_saves_the_same(tmp_path, monkeypatch):
    scenarios, out = pd.DataFrame({"feed.flow [L/s]": [40 + step / 4 for step in range(200)]}), tmp_path / "out.json"
    whole, ran, sound = desorb.study(line(), scenarios, workers=1), [], chunks.run_chunk
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(desorb.Result, "save", Mock(side_effect=KeyboardInterrupt))
        desorb.study(line(), scenarios[:150], workers=1, out=out)
    for module in (running, workers):
        monkeypatch.setattr(module, "run_chunk", lambda case, chunk: ran.extend(chunk) or sound(case, chunk))
    pd.testing.assert_frame_equal(desorb.study(line(), scenarios, workers=1, out=out), whole, check_exact=True)
    assert len(ran) == 50
    pd.testing.assert_frame_equal(pd.DataFrame(json.loads(out.read_text())["rows"])[whole.columns], whole)
