"""Forms change what they name in a case's text, and nothing else."""

import random
import re

import pytest

from desorb.cases import linking, paths, yaml_file
from desorb.cases.editing import REMOVED, edited
from desorb.cases.loading import examples, load
from desorb.cases.written import written_at
from desorb.core import dimensions as dim
from desorb.report.display import Display
from desorb.web.amounts import amount

SHARED = """# two wells
units:
  a: &well {type: feed, flow: 5 L/s}  # the old one
  b: *well
  c:
    <<: *well
    pH: 7.10   # as measured
  1: {type: product, from: a}
"""


def places(raw, path=()):
    for key, item in raw.items():
        yield (*path, key)
        yield from places(item, (*path, key)) if isinstance(item, dict) else ()


@pytest.mark.parametrize("name", [*examples(), "shared"])
def test_any_change_keeps_every_comment_and_every_other_value(name):
    text, dice = examples().get(name, SHARED), random.Random(name)
    raw = yaml_file.parse(text)[0]
    assert edited(text, []) == text
    for path in dice.sample(list(places(raw)), 6):
        value = dice.choice(["a: #b", 2.5, {"min": "1 m"}, None, "007", REMOVED])
        changed = edited(text, [(path, value)])
        assert all(comment in changed for comment in re.findall(r"# .*", text))
        found = yaml_file.parse(changed)[0]
        if value is REMOVED:
            assert path[-1] not in written_at(found, path[:-1])
        else:
            assert written_at(found, path) == value
        assert paths.changed(found, path, written_at(raw, path)) == raw


def test_one_change_is_one_changed_line():
    text = examples()["comparison"]
    assert edited(text, [(("units", "plant", "flow"), "4 MGD")]).replace("bypass: }", "bypass: null}") == text.replace(
        "5 MGD", "4 MGD"
    )


def test_a_unit_goes_into_the_line_and_comes_out_again():
    text = examples()["comparison"]
    raw = yaml_file.parse(text)[0]
    name, changes = linking.added(raw, "tray_stripper", "", "split.bypass")
    longer = edited(text, changes)
    units = yaml_file.parse(longer)[0]["units"]
    assert units[name]["from"] == "split.bypass" and units["blend"]["from"] == ["treatment", name]
    assert yaml_file.parse(edited(longer, linking.removed({"units": units}, name)))[0] == raw


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("splitter", {"outlets": {"main": None, "side": None}}),
        ("choice", {"alternatives": {"tower": {"type": "packed_column"}, "none": "nothing"}}),
        ("mixer", {}),
    ],
)
def test_a_new_unit_starts_with_what_its_type_declares(kind, settings):
    assert linking.added({"units": {}}, kind, "new", "") == ("new", [(("units", "new"), {"type": kind, **settings})])


@pytest.mark.parametrize(
    ("written", "name", "dimension", "system", "shown"),
    [
        ("10 degC", "temperature", dim.TEMPERATURE, "US", "50 °F"),
        ("10 ft", "height", dim.LENGTH, "SI", "3.048 m"),
        ("2 MGD", "flow", dim.FLOW, "US", "2 MGD"),
        ("1 m3/s", "air_flow", dim.FLOW, "US", "2118.9 cfm"),
        ("37 Bq/L", "radon", dim.LEVEL, "US", "1000 pCi/L"),
        ("2 mg/L", "chloroform", dim.LEVEL, "US", "2 mg/L"),
    ],
)
def test_amounts_are_shown_in_the_readers_units(written, name, dimension, system, shown):
    assert str(amount(written, name, dimension, Display(system))) == shown


def test_a_change_to_an_anchor_leaves_its_aliases_and_its_comments_where_they_are():
    text = "units:\n  a: &well\n    flow: 5 L/s  # metered\n    pH: 7\n  b:\n    <<: *well\n    pH: 8\n"
    expected = text.replace("5 L/s", "6 L/s") + "    flow: 5 L/s\n"
    assert edited(text, [(("units", "a", "flow"), "6 L/s")]) == expected


@pytest.mark.parametrize(("example", "unit"), [("doubt", "towers"), ("dalecarlia", "plant"), ("comparison", "split")])
def test_a_unit_is_renamed_in_every_link_and_path_and_back_again(example, unit):
    text = examples()[example]
    raw = yaml_file.parse(text)[0]
    changed = edited(text, linking.renamed(raw, unit, "Ōld works"))
    found = yaml_file.parse(changed)[0]
    assert not re.search(rf"[ '\"]{unit}\.\w|from: {unit}\b", re.sub("#.*", "", changed))
    assert list(found["units"]).index("Ōld works") == list(raw["units"]).index(unit)
    assert changed.count("\n") == edited(text, [(("format",), 2)]).count("\n") and load(found).flowsheet()
    assert yaml_file.parse(edited(changed, linking.renamed(found, "Ōld works", unit)))[0] == raw


def test_a_unit_is_renamed_in_a_period_that_another_merges():
    text = "units: {a: {type: feed}}\nseasons:\n  periods:\n    wet: &w {a.flow: 4 L/s}\n    dry: {<<: *w}\n"
    found = yaml_file.parse(edited(text, linking.renamed(yaml_file.parse(text)[0], "a", "b")))[0]
    assert found["seasons"]["periods"] == {"wet": {"b.flow": "4 L/s"}, "dry": {"b.flow": "4 L/s"}}
