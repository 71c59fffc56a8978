"""One tab's worker, as the server sees it. It stays alive between runs, so that compiled models are reused."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from desorb.core.processes import environment_for_child
from desorb.core.trees import Tree

_LOST = "The run stopped without an answer. The terminal in which `desorb serve` runs may say why."


class Runner:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._lock = threading.Lock()
        self._process: subprocess.Popen[str] | None = None
        self.progress: list[object] | None = None
        self._turn = threading.Lock()  # held for the length of a run

    @property
    def is_busy(self) -> bool:
        return self._turn.locked()

    def start(self) -> "subprocess.Popen[str]":
        with self._lock:
            if self._process is None:
                self._scratch.mkdir(exist_ok=True)
                environment = environment_for_child() | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._scratch))
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "desorb.web.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    env=environment,
                    start_new_session=True,
                )
            return self._process

    def stop(self) -> None:
        """With any process that it started, and its scratch files."""
        with self._lock:
            process = self._process
            self._process = None
            if process:
                with suppress(ProcessLookupError):
                    if hasattr(os, "killpg"):
                        os.killpg(process.pid, signal.SIGKILL)
                    else:
                        process.kill()
                process.wait()
                shutil.rmtree(self._scratch, ignore_errors=True)

    def run(self, job: Tree) -> Tree:
        """A `result`, an `error`, or `cancelled`. A new run takes the place of one that is still going."""
        if self.is_busy:
            self.stop()
        with self._turn, suppress(OSError, ValueError):
            process = self.start()
            self.progress = None
            assert process.stdin and process.stdout
            print(json.dumps(job), file=process.stdin, flush=True)
            for message in map(json.loads, process.stdout):
                if "progress" not in message:
                    return dict(message)
                self.progress = message["progress"]
        if self._process is not process:
            return {"cancelled": True}
        self.stop()
        return {"error": {"text": _LOST, "path": []}}
