"""Chunks of scenarios spread over local processes or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from desorb.cases.case import Changes, LoadedCase
from desorb.core.errors import CaseError
from desorb.core.results.rows import Batch
from desorb.studies import codes
from desorb.studies.chunks import run_chunk
from desorb.studies.rows import unsolved_rows

if TYPE_CHECKING:
    import distributed

Chunks = Sequence[Sequence[Changes]]
Done = Iterator[tuple[int, list[Batch]]]  # a chunk's place, and its rows
_MOST_ON_WINDOWS = 61  # Python's pool refuses more
_LOOK_SECONDS = 2
_WARNING_SECONDS = 60
_ANSWER_SECONDS = 120


def _possible(workers: int) -> int:
    if multiprocessing.current_process().daemon:  # it may have no children
        return 1
    if sys.platform == "win32":
        return min(workers, _MOST_ON_WINDOWS)
    return workers


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _pool(case: LoadedCase, chunks: Chunks, places: Sequence[int], workers: int) -> Done:
    """Stops early if a worker dies."""
    # Forked workers inherit the compiled model, and need no `if __name__` guard in the user's script.
    start_method = "fork" if sys.platform == "linux" else "spawn"
    context = multiprocessing.get_context(start_method)
    pool = ProcessPoolExecutor(min(workers, len(places)), context, _follow_parent)
    try:
        futures = {pool.submit(run_chunk, case, chunks[place]): place for place in places}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _by_halves(case: LoadedCase, chunk: Sequence[Changes]) -> list[Batch]:
    """The chunk's rows, with any that kills its process found and marked."""
    for _, batches in _pool(case, [chunk], [0], 1):
        return batches
    if len(chunk) == 1:
        return [unsolved_rows([0], [codes.WORKER_DIED()])]
    half = len(chunk) // 2
    later = [replace(each, places=[half + place for place in each.places]) for each in _by_halves(case, chunk[half:])]
    return _by_halves(case, chunk[:half]) + later


def local(case: LoadedCase, chunks: Chunks, workers: int) -> Done:
    waiting = dict.fromkeys(range(len(chunks)))
    workers = _possible(workers)
    while waiting and workers > 1:
        for place, rows in _pool(case, chunks, list(waiting), workers):
            del waiting[place]
            yield place, rows
        for place in list(waiting)[: workers + 1]:  # these were under way at a death
            del waiting[place]
            yield place, _by_halves(case, chunks[place])
    for place in waiting:
        yield place, run_chunk(case, chunks[place])


class _Watch:
    """Looks now and then whether the scheduler still answers, and whether it has any workers."""

    def __init__(self, client: "distributed.Client", address: str) -> None:
        self._client = client
        self._address = address
        self._next_look = 0.0
        self._next_warning = 0.0

    def look(self) -> None:
        if self._client.status != "running":
            raise ConnectionError
        if (now := time.monotonic()) < self._next_look:
            return
        self._next_look = now + _LOOK_SECONDS
        threads = self._client.sync(self._client.nthreads, callback_timeout=_ANSWER_SECONDS)
        # It is no error, since a cluster that grows on demand may wait long in a batch queue.
        if not threads and now >= self._next_warning:
            self._next_warning = now + _WARNING_SECONDS
            logging.getLogger("desorb.studies").warning(
                f"The Dask scheduler at '{self._address}' has no workers, so the study is waiting. "
                f"Start one with `dask worker {self._address}`, or stop with Ctrl-C."
            )


@contextmanager
def _without_reconnection_noise() -> Iterator[None]:
    """Closing a client that is trying to reconnect logs a long traceback, which would bury the error."""
    import asyncio

    def wanted(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    logger = logging.getLogger("distributed.client")
    logger.addFilter(wanted)
    try:
        yield
    finally:
        logger.removeFilter(wanted)


def _on_cluster(client: "distributed.Client", case: LoadedCase, chunks: Chunks, scheduler: str) -> Done:
    import distributed

    watch = _Watch(client, scheduler)
    watch.look()
    futures = {client.submit(run_chunk, case, chunk, pure=False): place for place, chunk in enumerate(chunks)}
    completed = distributed.as_completed(futures, loop=client.loop)
    while futures:
        if not completed.has_ready():
            watch.look()
            time.sleep(0.02)
            continue
        future = next(completed)
        place = futures.pop(future)
        try:
            yield place, future.result()
        except distributed.KilledWorker:
            yield place, [unsolved_rows(list(range(len(chunks[place]))), [codes.WORKER_DIED()])]


def cluster(case: LoadedCase, chunks: Chunks, scheduler: str) -> Done:
    try:
        import distributed
    except ImportError:
        raise CaseError('a scheduler needs Dask. Run pip install ".[cluster]" in a clone of desorb.') from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise CaseError(f"no Dask scheduler answers at '{scheduler}'. Start one, or check the address.") from None
    with _without_reconnection_noise(), client:
        try:
            yield from _on_cluster(client, case, chunks, scheduler)
        except Exception as error:
            # Dask raises many kinds of error once its client is cut off.
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise CaseError(
                f"the Dask scheduler at '{scheduler}' was lost. A study with --out keeps its finished rows: "
                "run the same command again, with or without a scheduler, and it goes on."
            ) from None
