import json
import os
import signal
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest

import desorb
from desorb.optimization import compiled, program
from desorb.studies import rows
from tests.helpers import TOWER, command, line, refusal, tap

FREE = line({"type": "packed_column", "packing": "Tri-Packs 2 in"}, limits={"TTHM": "20 ug/L"})
OUTLET = "units.tap.outlet.solutes_ug_per_L.TTHM"


def sweep(count):
    return pd.DataFrame(
        {
            "feed.flow [L/s]": [20 + 60 * step / count for step in range(count)],
            "feed.temperature [degC]": [2 + step % 30 for step in range(count)],
        }
    )


def test_each_row_equals_its_own_run_and_a_bad_row_costs_only_itself(tmp_path):
    path = tmp_path / "scenarios.csv"
    path.write_text(
        "Winter check\n\nscenario;feed.solutes.CHCl3 [ppb];unit.height\n;;ft\n"
        "low;10,5;10\nbad;-1;10\nworse;much;10\nbase;;\nhigh;200;6 m\n"
    )
    table = desorb.study(line(), path)
    assert list(table["status"]) == ["solved", "failed", "failed", "solved", "solved"]
    assert "negative" in table["message"][1] and "much" in table["message"][2] and "Left blank" in table["warnings"][3]
    for row, level, height in ((0, 10.5, 3.048), (3, 60, 5), (4, 200, 6)):
        alone = desorb.run(
            line(
                TOWER | {"height": f"{height} m"},
                feed={"solutes": {"chloroform": f"{level} ug/L", "bromoform": "20 ug/L"}},
            )
        )
        assert (table[OUTLET][row], table["cost.capital"][row]) == pytest.approx(
            (tap(alone)["TTHM"], alone["cost"]["capital"])
        )


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("feed.flwo [L/s]", "Did you mean 'flow'"),
        ("fed.flow [L/s]", "Did you mean 'feed'"),
        ("feed.flow [m]", "no unit of flow"),
        ("feed.flow", "states no unit"),
        ("flow", "no setting path"),
        ("feed.solutes.cloroform [ppb]", "chloroform"),
    ],
)
def test_a_bad_header_stops_the_study(column, words):
    assert words in refusal(desorb.study, line(), {column: [1], "population": [5]})


@pytest.mark.slow
def test_answers_do_not_depend_on_order_workers_or_what_was_compiled():
    scenarios = sweep(24).assign(**{"tap.limits.TTHM [ug/L]": [20, 5, 1e-12] * 8})
    whole = desorb.study(FREE, scenarios, workers=1)
    assert set(whole["status"]) == {"optimal", "infeasible"}
    compiled.forget()
    backwards = desorb.study(FREE, scenarios[::-1], workers=2)[::-1].reset_index(drop=True)
    pd.testing.assert_frame_equal(whole, backwards[whole.columns], check_exact=True)


def test_the_model_is_compiled_once(monkeypatch):
    compiled.forget()
    made = []
    monkeypatch.setattr(
        compiled, "NonlinearProgram", lambda *arguments: made.append(1) or program.NonlinearProgram(*arguments)
    )
    assert (len(desorb.study(line(), sweep(30), workers=1)), len(made)) == (30, 1)


def test_a_grid_is_reoptimised_or_rated():
    case = FREE | {
        "study": {
            "grid": {"feed.temperature": {"from": "5 degC", "to": "35 degC", "points": 3}, "population": [1000, 2000]}
        }
    }
    designed, rated = desorb.study(case), desorb.study(case, rate=True)
    assert list(designed["feed.temperature [degC]"]) == [5, 5, 20, 20, 35, 35]
    assert designed["limits_met"].all() and designed["cost.capital"][::2].is_monotonic_decreasing
    assert (
        list(rated["limits_met"]) == [False, False, True, True, True, True]
        and rated["units.unit.height_m"].nunique() == 1
    )


@pytest.mark.slow
def test_a_killed_study_resumes_and_equals_one_run_whole(tmp_path):
    case, table, out, whole = (tmp_path / name for name in ("case.yaml", "rows.csv", "out.csv", "whole.csv"))
    case.write_text(json.dumps(FREE))
    sweep(300).to_csv(table, index=False)
    kept = tmp_path / "out.csv.partial"
    with subprocess.Popen(
        [sys.executable, "-m", "desorb", "study", case, "--scenarios", table, "--out", out, "--workers", "2"]
    ) as running:
        while running.poll() is None and (not kept.exists() or kept.read_text().count("\n") < 10):
            time.sleep(0.01)
        running.kill()
    assert not out.exists()
    # A marked row shows that finished rows are taken from the file; the cut line is the one under way.
    kept.write_text(kept.read_text().replace('"message": ""', '"message": "kept"', 1) + '\n["abc", {"sta')
    assert command("study", case, "--scenarios", table, "--out", out).exit_code == 0
    desorb.study(case, table, out=whole, workers=1)
    assert out.read_text().count(",kept,") == 1 and out.read_text().replace(",kept,", ",,") == whole.read_text()
    assert not kept.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGINT to send")
def test_ctrl_c_stops_a_study_even_inside_ipopt(tmp_path):
    case, kept = tmp_path / "case.yaml", tmp_path / "out.csv.partial"
    grid = {"feed.temperature": {"from": "5 degC", "to": "30 degC", "points": 500}}
    case.write_text(json.dumps(line({"type": "packed_column"}, limits={"TTHM": "9 ug/L"}, study={"grid": grid})))
    arguments = [sys.executable, "-m", "desorb", "study", case, "--out", tmp_path / "out.csv", "--workers", "1"]
    # A test run in the background inherits an ignored SIGINT, and so would its child.
    with subprocess.Popen(arguments, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as running:
        while running.poll() is None and not kept.exists():
            time.sleep(0.05)
        running.send_signal(signal.SIGINT)
    assert running.returncode != 0 and '"failed"' not in kept.read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="the patch reaches workers only by fork")
def test_a_row_that_kills_its_worker_costs_only_itself(monkeypatch):
    sound = rows.single_row
    monkeypatch.setattr(
        rows,
        "single_row",
        lambda case, changes, place: os._exit(1) if changes[0][1].startswith("50.0") else sound(case, changes, place),
    )
    table = desorb.study(FREE, sweep(40), workers=2)
    assert list(table.index[table["status"] != "optimal"]) == [20] and "worker_died" in table["codes"][20]


@pytest.mark.slow
def test_a_loopback_cluster_survives_losing_a_worker(tmp_path):
    import distributed

    scenarios, kept = sweep(200), tmp_path / "out.csv.partial"
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        victim, killed_at = next(iter(client.run(os.getpid).values())), []

        def kill_midway():
            deadline = time.monotonic() + 120
            while time.monotonic() < deadline and (not kept.exists() or kept.read_text().count("\n") < 10):
                time.sleep(0.01)
            killed_at.append(kept.read_text().count("\n"))
            os.kill(victim, signal.SIGKILL)

        killer = threading.Thread(target=kill_midway)
        killer.start()
        remote = desorb.study(FREE, scenarios, scheduler=cluster.scheduler_address, out=tmp_path / "out.csv")
        killer.join()
    assert killed_at[0] < 200
    pd.testing.assert_frame_equal(remote, desorb.study(FREE, scenarios, workers=1), check_exact=True)
