"""Small cases that many tests start from."""

import copy
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import desorb
from desorb.cases.loading import load
from desorb.cli import app
from validation.codes import every_code

ROOT = Path(__file__).parent.parent
TOWER = {
    "type": "packed_column",
    "packing": "Tri-Packs 2 in",
    "columns": 1,
    "air_to_water": 30,
    "diameter": "2 m",
    "height": "5 m",
}
FEED = {
    "type": "feed",
    "flow": "0.08 m3/s",
    "temperature": "20 degC",
    "solutes": {"chloroform": "60 ug/L", "bromoform": "20 ug/L"},
}


def line(*steps, feed=None, limits=None, **top):
    """feed -> unit -> unit2 ... -> tap"""
    units = {"feed": FEED | (feed or {})}
    for number, step in enumerate(steps or [TOWER], 1):
        units["unit" if number == 1 else f"unit{number}"] = {**step, "from": list(units)[-1]}
    units["tap"] = {"type": "product", "from": list(units)[-1], "limits": limits}
    return copy.deepcopy({"population": 20_000, "units": units, **top})


def example(name, **towers):
    raw = copy.deepcopy(load(name).raw)
    raw["units"].get("towers", {}).update(towers)
    return raw


def tap(result):
    return result["units"]["tap"]["outlet"]["solutes_ug_per_L"]


def refusal(job, *arguments, **options):
    with pytest.raises(desorb.CaseError) as caught:
        job(*arguments, **options)
    return str(caught.value)


def _is_about(finding, key, expected):
    given = finding[key] if key in ("unit", "period", "severity") else finding["quantities"].get(key)
    if isinstance(given, dict):
        return given["value"] == pytest.approx(expected, rel=0.02)
    return given == expected or (isinstance(given, list) and expected in given)


def found(result, code, **about):
    """A result's diagnostics with this code, and with this unit, period, severity or quantities."""
    assert code in every_code(), f"there is no code '{code}'"
    listed = (each for each in result["diagnostics"] if each["code"] == code)
    return [each for each in listed if all(_is_about(each, key, value) for key, value in about.items())]


def caveats(result):
    return {each["code"] for each in result["diagnostics"] if each["severity"] == "caveat"}


def command(*arguments):
    """Run a command in this process. Bad input comes back as `.exception`."""
    return CliRunner().invoke(app, list(map(str, arguments)))


def process(*arguments, **options):
    options.setdefault("env", os.environ | {"PYTHONIOENCODING": "utf-8"})
    return subprocess.run(
        [sys.executable, "-m", "desorb", *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )


def case_file(name, **units):
    """A case from tests/data/cases, with some units' settings replaced."""
    raw = copy.deepcopy(load(ROOT / f"tests/data/cases/{name}.yaml").raw)
    for unit, settings in units.items():
        raw["units"][unit] |= settings
    return raw


def slow_if(is_slow, *values):
    return pytest.param(*values, marks=[pytest.mark.slow] if is_slow else [])
