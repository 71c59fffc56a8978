"""Sentences from quantities. The conversions are by hand."""

import json

import numpy as np
import pytest

import desorb
from desorb.core.batching import BatchValue
from desorb.core.measures import Measures
from desorb.diagnostics.code import PHRASES, Code, Phrase, quantity
from desorb.diagnostics.wording import Wording
from desorb.report.compose import compose
from tests.helpers import TOWER, line
from validation.codes import every_code

SI, US = Wording(Measures("SI")), Wording(Measures("US"))
VALUE = Phrase("test_value", "{value}")
RANGE = Phrase("test_range", "{low:bare} to {high}[ in {place}]")


@pytest.mark.parametrize(
    ("value", "plain", "si", "us"),
    [
        (quantity(0.01, "m3/s", "flow"), "36 m3/h", "36 m³/h", "159 gpm"),
        (quantity(2.0, "m3/s", "air_flow"), "7,200 m3/h", "7,200 m³/h", "4,240 cfm"),
        (quantity(746_000.0, "W", "power"), "746 kW", "746 kW", "1,000 hp"),
        (quantity(12_000.0, "Pa", "fan_pressure"), "12,000 Pa", "12,000 Pa", "48.2 in H₂O"),
        (quantity(43.0, "kg/m2/s", "liquid loading"), "43 kg/m2/s", "43 kg/m²/s", "63.4 gpm/ft²"),
        (quantity(1.7, "kg/m2/s", "gas loading"), "1.7 kg/m2/s", "1.7 kg/m²/s", "1,250 lb/h/ft²"),
        (quantity(271.15, "K"), "-2 degC", "-2 °C", "28.4 °F"),
        (quantity(0.0011, "m", "droplet_diameter"), "1,100 um", "1,100 µm", "1,100 µm"),
        (quantity(3.0, "furlong"), "3 furlong", "3 furlong", "3 furlong"),
    ],
)
def test_a_quantity_is_converted_by_its_dimension(value, plain, si, us):
    assert [each.phrase(VALUE(value=value)) for each in (Wording(), SI, US)] == [plain, si, us]


def test_a_users_name_is_never_taken_for_a_quantity_or_a_field():
    name = "Envipac 80 mm {low} [3 m]"
    assert US.phrase(RANGE(low_m=0.3048, high_m=3.048, place=name)) == f"1 to 10 ft in {name}"


def test_words_in_brackets_go_with_their_quantity():
    assert SI.phrase(RANGE(low_m=1.0, high_m=2.0, place=None)) == "1 to 2 m"


def test_a_remedy_is_rounded_away_so_that_it_works_in_any_units():
    works = Phrase("test_works", "{works:away}")
    assert US.phrase(works(works_m=10.1, value_m=2.0)) == "33.2 ft"  # 33.14
    assert US.phrase(works(works_m=10.11, value_m=20.0)) == "33.1 ft"  # 33.17


def test_a_batch_gets_the_sentence_of_each_row():
    tall = Code("test_tall", "warning", "it is {height} high.")
    heights = [1.0, 2.5, 1234.0]
    together = SI.sentences(tall(unit="tower", height_m=BatchValue(np.array(heights))))
    assert together == [f"tower: it is {height} m high." for height in ("1", "2.5", "1,230")]
    del PHRASES["test_tall"]


def test_a_code_cannot_be_declared_twice_with_other_words():
    with pytest.raises(ValueError, match="is taken"):
        Code("limit_missed", "note", "All is well.")


def test_a_saved_finding_of_an_unknown_plug_in_keeps_its_sentence_and_its_weight(tmp_path):
    record = desorb.run(line(TOWER, limits={"TTHM": "80 ug/L"})).to_dict()
    finding = {"code": "from_elsewhere", "severity": "caveat", "unit": "unit", "period": None, "quantities": {}}
    record["diagnostics"].append(finding | {"message": "unit: it leaks."})
    (tmp_path / "saved.json").write_text(json.dumps(record))
    saved = desorb.Result.load(tmp_path / "saved.json")
    assert saved.verdict == "doubtful" and "but unit: it leaks." in repr(saved)


@pytest.mark.parametrize(
    "raw",
    [
        line(TOWER, limits={"TTHM": "80 ug/L"}),
        line(TOWER | {"diameter": "0.6 m"}, limits="US"),
        line(TOWER | {"height": {"max": "1 m"}}, limits={"TTHM": "1 ug/L"}, cost={"model": "six_tenths"}),
        line(TOWER | {"height": {"max": "1 m"}}, limits={"TTHM": "1 ug/L", "TCE": "5 ug/L"}, minimize="energy"),
    ],
)
def test_no_verdict_depends_on_the_wording(raw, monkeypatch):
    def answer():
        result = desorb.run(raw)
        document = compose(result._record, "SI")
        opening = document.paragraphs[0].partition(";")[0].partition(".")[0]
        return result.verdict, result.limits_met, result.regulation_met, document.good, opening

    before = answer()
    for code in every_code().values():
        monkeypatch.setattr(code, "text", "Something.")
    assert answer() == before
