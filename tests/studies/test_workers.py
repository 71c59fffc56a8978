import itertools
import logging
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pandas as pd
import pytest

import desorb
from desorb.studies import journal, workers
from tests.helpers import line, refusal

FLOWS = pd.DataFrame({"feed.flow [L/s]": range(20, 90)})


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    sizes = []
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("desorb.studies.running.cores", lambda: 128)
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda size, *_: sizes.append(size) or ThreadPoolExecutor(1))
    assert set(desorb.study(line(), FLOWS)["status"]) == {"solved"}
    assert sizes == [61]


@pytest.mark.skipif(sys.platform != "linux", reason="the daemon is forked")
def test_a_study_runs_inside_a_daemon():
    here = desorb.study(line(), FLOWS[:6], workers=1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pd.testing.assert_frame_equal(pool.apply(desorb.study, (line(), FLOWS[:6]), {"workers": 2}), here)


def loopback(count):
    import distributed

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(n_workers=count, threads_per_worker=1, processes=False, **local)


def test_a_scheduler_with_no_workers_is_reported_and_waited_for(monkeypatch):
    said = []
    with loopback(0) as cluster:
        monkeypatch.setattr(
            logging.getLogger("desorb.studies"), "warning", lambda text: (said.append(text), cluster.scale(1))
        )
        table = desorb.study(line(), FLOWS[:5], scheduler=cluster.scheduler_address)
    assert len(said) == 1 and "has no workers" in said[0] and set(table["status"]) == {"solved"}


def test_a_lost_scheduler_is_named_and_finished_rows_are_kept(tmp_path, monkeypatch):
    out, add, kept, calls = tmp_path / "out.csv", journal.Journal.add, [], itertools.count(1)
    with loopback(0) as cluster, monkeypatch.context() as patch:

        def add_then_lose(self, batches):
            add(self, batches)
            kept[:] = (place for batch in self.finished(range(len(FLOWS))) for place in batch.places)
            if next(calls) > 2 and cluster.workers:  # the first two chunks are run here
                cluster.close()

        cluster.scale(1)
        patch.setattr(journal.Journal, "add", add_then_lose)
        message = refusal(desorb.study, line(), FLOWS, scheduler=cluster.scheduler_address, out=out)
    assert "scheduler" in message and "was lost" in message and 2 < len(kept) < len(FLOWS)
    assert journal.beside(out).exists()
    pd.testing.assert_frame_equal(
        desorb.study(line(), FLOWS, out=out, workers=1), desorb.study(line(), FLOWS, workers=1)
    )
