import codecs
import json
import random

import jsonschema
import pytest

import desorb
from desorb.cases import yaml_file
from desorb.cases.loading import examples, load
from desorb.cases.schema import json_schema
from tests.helpers import ROOT, command, line, process, refusal, tap

CASE = """format: 1
title: Despí
population: 20000
units:
  plant:
    type: feed
    flow: 80 L/s
    temperature: 20 °C
    solutes:
      chloroform: 60 µg/L
      bromoform: 20 ppb
  towers:
    type: packed_column
    from: plant
    packing: Tri-Packs 2 in
    columns: 1
    air_to_water: 30
    diameter: 2 m
    height: 5 m
  tap:
    type: product
    from: towers
    limits: {TTHM: 21.7 ug/L}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "case.yaml"


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + CASE.encode(),
        CASE.encode("utf-16"),
        CASE.encode("utf-16-be"),
        CASE.encode("cp1252"),
        CASE.replace("\n", "\r\n").encode(),
        CASE.replace("  ", "\u00a0 ").encode(),
        CASE.replace("chloroform", "67-66-3").replace("type: feed", "Type: FEED").encode(),
        f"---\n{CASE}...\n".encode(),
    ],
)
def test_files_as_people_save_them_read_like_clean_ones(path, content):
    path.write_bytes(content)
    result = desorb.run(path)
    assert (result["title"], tap(result)) == ("Despí", pytest.approx(tap(desorb.run(line()))))


@pytest.mark.parametrize(
    ("old", "new", "number", "words"),
    [
        ("air_to_water", "air_to_watr", 17, "Did you mean 'air_to_water'"),
        ("chloroform", "cloroform", 10, "Did you mean 'chloroform'"),
        ("packed_column", "packed_colum", 13, "Did you mean 'packed_column'"),
        ("Tri-Packs 2 in", "Tri-Pak 2 in", 15, "Did you mean 'Tri-Packs 2 in'"),
        ("80 L/s", "80 m", 7, "no unit of flow"),
        ("80 L/s", "80", 7, "needs a unit"),
        ("20 ppb", "-20 ppb", 11, "negative"),
        ("5 m", ".nan", 19, "finite"),
        ("air_to_water: 30", "air_to_water: .inf", 17, "finite"),
        ("air_to_water: 30", "air_to_water: {min: 50, max: 5}", 17, "Swap"),
        ("columns: 1", "columns: 1.5", 16, "whole number"),
        ("20 °C", "20 K", 8, "at least 0 degC"),
        (
            "    height: 5 m\n",
            "    height: 5 m\n    height: 6 m\n",
            20,
            "duplicate key 'height'; it first stands on line 19",
        ),
        ("bromoform", "CHCl3", 11, "twice"),
        ("bromoform", "TTHM", 11, "beside single THMs"),
        ("from: towers", "from: tower", 22, "Did you mean 'towers'"),
        ("    height: 5 m\n", "    height: 5 m\n    pressure_gradient: 50 Pa/m\n", 20, "too many settings are fixed"),
        ("format: 1", "format: 2\nnovelty: 1", 1, "Upgrade"),
        ("population", "populaton", 3, "Did you mean 'population'"),
        ("population: 20000", "minimize: capital_per_life_saved", 3, "population"),
        ("    flow", "\tflow", 7, "tabs"),
        ("Despí", "!!python/object/apply:os.getcwd []", 2, "tag"),
    ],
)
def test_mistakes_name_the_file_the_line_and_the_fix(path, old, new, number, words):
    path.write_text(CASE.replace(old, new), encoding="utf-8")
    for job in (desorb.run, desorb.check):
        message = refusal(job, path)
        assert message.startswith(f"{path}, line {number}") and words in message


def test_size_depth_and_aliases_are_limited(path):
    bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
        f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
    )
    for text, words in (
        (bomb, "aliases"),
        ("a: " + "[" * 5000, "nested"),
        ("#" * 300_000, "256 KiB"),
        ("a: &a [*a]", "no anchor"),
        ("", "empty"),
    ):
        path.write_text(text)
        assert words in refusal(desorb.run, path)
    circular = {}
    circular["units"] = circular
    assert "nested" in refusal(desorb.run, circular)


def test_anchors_and_merges_are_read():
    assert yaml_file.parse("a: &x {b: 1, c: 010}\nd: {<<: *x, b: no}")[0]["d"] == {"b": "no", "c": "010"}


def test_an_unknown_code_page_is_not_guessed(path):
    path.write_bytes(CASE.replace("Despí", "Москва").encode("cp1251"))
    assert "line 2" in refusal(desorb.run, path)


def places(node, keys=()):
    for key, item in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield (*keys, key)
        yield from places(item, (*keys, key))


@pytest.mark.parametrize("name", examples())
def test_a_damaged_example_is_checked_or_refused_but_never_crashes(name):
    case, dice = load(name), random.Random(name)
    junk = [
        None,
        "",
        "x",
        -1,
        0,
        1e300,
        "1e-300 m",
        True,
        [],
        {},
        [[]],
        {"min": None},
        {"a": {"b": 1}},
        ["a", 2],
        "0 K",
        "nothing",
    ]
    every, refused = list(places(case.raw)), 0
    for _ in range(25):
        try:
            assert desorb.check(case.changed([(dice.choice(every), dice.choice(junk))]).raw).status == "solved"
        except desorb.CaseError:
            refused += 1
    assert refused > 10


def test_the_json_schema_takes_every_example_and_refuses_a_misspelling():
    validator = jsonschema.Draft202012Validator(json_schema())
    validator.check_schema(validator.schema)
    for name in examples():
        validator.validate(load(name).raw)
    assert not validator.is_valid(line({"type": "packed_column", "hieght": "5 m"}))
    assert json.loads(command("schema").stdout) == validator.schema


@pytest.mark.slow
def test_exit_statuses_and_no_traceback(path):
    for text, status in (
        (CASE, 0),
        (CASE.replace("height: 5 m", "height: {max: 1 m}"), 1),
        (CASE.replace("flow", "flwo"), 2),
    ):
        path.write_text(text, encoding="utf-8")
        done = process("run", path, "--json")
        assert done.returncode == status and "Traceback" not in done.stderr
        assert json.loads(done.stdout) == desorb.run(path).to_dict() if status < 2 else "line 7" in done.stderr


def test_the_summary_gives_the_whole_design():
    text = command("run", "barcelona").stdout
    for words in (
        "packing",
        "columns",
        "air-to-water",
        "diameter",
        "height",
        "bromoform",
        "capital per life saved",
        "cancer risk",
        "upper-bound",
    ):
        assert words in text


def test_new_check_and_list(path):
    assert command("new", path, "--example", "san_diego").exit_code == 0
    assert "# " in path.read_text(encoding="utf-8")
    assert "exists already" in str(command("new", path).exception)
    states = {
        each["setting"]: each["state"] for each in json.loads(command("check", path, "--json").stdout)["settings"]
    }
    assert (states["height"], states["pressure_gradient"]) == ("free", "derived")
    assert {each["state"] for each in desorb.check(line())["settings"]} == {"fixed", "derived"}
    assert all(words in command("list").stdout for words in ("barcelona", "bromoform", "Envipac"))
    assert "Did you mean 'barcelona'" in refusal(desorb.run, "barcelonna")


def test_files_of_format_1_still_open():
    """tests/data/format_1 is frozen: a later release must read it unchanged."""
    saved = desorb.Result.load(ROOT / "tests/data/format_1/result.json")
    assert "Despí" in saved.to_html()
    fresh = desorb.run(ROOT / "tests/data/format_1/case.yaml")
    assert saved["units"]["towers"].keys() <= fresh["units"]["towers"].keys()
    assert saved.to_dict().keys() <= fresh.to_dict().keys()
