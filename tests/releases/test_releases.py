"""Programs and files written for a release keep working. Never edit tests/data/release_*."""

import json
import math
import runpy
import shlex

import pytest

import desorb
from tests.helpers import ROOT, command, line
from tests.releases import surface

RELEASES = sorted((ROOT / "tests/data").glob("release_*"))


def files(pattern):
    found = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    assert found, pattern
    return pytest.mark.parametrize("path", found, ids=lambda path: str(path.relative_to(ROOT / "tests/data")))


def takes_the_same_calls(old, new):
    """Old parameters keep their name, kind and place, none becomes required, and new ones may be left out."""
    kept = {name.rstrip("="): [name, kind] for name, kind in new}
    added = [(name, kind) for name, kind in new if name.rstrip("=") not in {each.rstrip("=") for each, _ in old}]
    before, after = ([name.rstrip("=") for name, kind in each if kind.startswith("POSITIONAL")] for each in (old, new))
    return (
        all(kept.get(name.rstrip("=")) in ([name, kind], [f"{name}=", kind]) for name, kind in old)
        and all(name.endswith("=") or kind.startswith("VAR") for name, kind in added)
        and after[: len(before)] == before
    )


@pytest.mark.parametrize(
    ("later", "same"),
    [
        (lambda case, units="SI", depth=1, *, quiet=False: 0, True),
        (lambda case=None, units="SI": 0, True),
        (lambda case, units: 0, False),
        (lambda source, units="SI": 0, False),
        (lambda case, depth=1, units="SI": 0, False),
        (lambda case, *, units="SI": 0, False),
        (lambda case, units="SI", *, depth: 0, False),
    ],
)
def test_a_changed_signature_is_noticed(later, same):
    assert takes_the_same_calls(surface.parameters(lambda case, units="SI": 0), surface.parameters(later)) is same


@files("python_names.json")
def test_public_names_take_the_same_calls(path):
    released, now = json.loads(path.read_text()), surface.python_names()
    assert sorted(released.keys() - now.keys()) == []
    assert [name for name, old in released.items() if old and not takes_the_same_calls(old, now[name])] == []


@files("commands.txt")
def test_commands_and_flags_remain(path):
    assert set(path.read_text().splitlines()) <= set(surface.command_words())


@files("case_keys.txt")
def test_case_keys_and_their_words_remain(path):
    assert set(path.read_text().splitlines()) <= set(surface.case_keys())


@files("cases/*.yaml")
def test_case_files_open(path):
    if "type: network" in path.read_text(encoding="utf-8"):
        pytest.importorskip("epanet_plus")
    assert desorb.check(path).status == "solved"


@files("results/*.json")
def test_saved_results_open_whole(path, tmp_path):
    saved = desorb.Result.load(path)
    assert saved.to_dict() == json.loads(path.read_text())
    for ending in ("html", "xlsx", "csv"):
        saved.save(tmp_path / f"again.{ending}", units="US")
    assert saved["title"] in (tmp_path / "again.html").read_text(encoding="utf-8").replace("&#39;", "'")


@pytest.mark.slow
@files("results/*.json")
def test_a_job_still_gives_every_key(path, monkeypatch):
    release, saved = path.parent.parent, json.loads(path.read_text())
    if path.stem == "network":
        pytest.importorskip("epanet_plus")
    monkeypatch.chdir(release / "cases")
    job = json.loads((release / "jobs.json").read_text())[path.stem]
    fresh = json.loads(command(*shlex.split(job), "--json").stdout)
    assert fresh["status"] == saved["status"]
    assert sorted(surface.result_keys(saved) - surface.result_keys(fresh)) == []


@files("programs/embedding.txt")
def test_the_embedding_guides_program_runs(path):
    program = path.read_text(encoding="utf-8").partition("from idaes")[0]  # the rest is a fragment for WaterTAP
    exec(program, names := {})
    tap = names["model"].tap
    assert tap.inlet.conc_mass_comp["chloroform"].value == pytest.approx(10, rel=1e-5)


@files("programs/results.txt")
def test_the_results_guides_program_runs(path):
    assert runpy.run_path(path, {"desorb": desorb})["result"].status == "optimal"


@files("programs/cascade.txt")
def test_a_users_unit_still_works(path, registry):
    runpy.run_path(path)
    case = line({"type": "cascade"}, limits={"chloroform": "12 ug/L"}, compounds={"chloroform": {"henry": 0.1}})
    assert desorb.run(case)["units"]["unit"]["drop_m"] == pytest.approx(math.log(5) / 0.2)


@pytest.mark.system
@files("programs/watertap_column.txt")
def test_the_watertap_program_runs(path, capsys):
    runpy.run_path(path, run_name="__main__")
    assert "TTHM: 25 ug/L" in capsys.readouterr().out


@files("programs/solver.txt")
def test_the_solver_guides_program_runs(path):
    assert runpy.run_path(path)["model"].x.value == pytest.approx(math.sqrt(2))


@files("programs/hooks.txt")
def test_a_users_warnings_and_caveats_still_reach_the_result(path, registry):
    runpy.run_path(path)
    case = line(
        {"type": "weir", "drop": "3 m", "forms_acids": True},
        feed={"pH": 7.5, "alkalinity": "100 mg/L"},
        limits={"TTHM": "50 ug/L", "pH": {"max": 9}},
    )
    case["units"]["tap"]["regulation"] = "US"
    result = desorb.run(case)
    assert "unit: the drop is 3 m, outside the range of the weir's tests (1 to 2 m)." in result.warnings
    assert {"'unit' was never tested", "'unit' loses CO2 that is not counted"} <= set(result["caveats"])
    assert any("HAA5" in text for text in result["caveats"])
    rated = desorb.study(case, {"feed.flow [L/s]": [50, 60]}, rate=True, workers=1)
    assert list(rated["units.tap.outlet.solutes_ug_per_L.TTHM"]) == pytest.approx([40, 40])
