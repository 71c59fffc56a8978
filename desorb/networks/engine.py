"""The engine as the rest of desorb calls it: a private copy of one file, and jobs run on it in other processes."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any

from desorb.core import progress
from desorb.core.errors import CaseError
from desorb.core.processes import cores, environment_for_child
from desorb.networks.inp import InpFile
from desorb.networks.jobs import INP, TICKS, EngineError, SolveFlows, Transport
from desorb.networks.private_copy import PrivateCopy

_MOST_WORKERS = 8


def require_engine() -> None:
    if not find_spec("epanet_plus"):
        raise CaseError('a network needs the EPANET engine. In desorb\'s folder, run: pip install ".[network]"')


class Engine:
    def __init__(self, file: InpFile) -> None:
        require_engine()
        self.file = file
        self.runs = 0
        self._folder = Path(tempfile.mkdtemp(prefix="desorb-"))
        # Unlike `atexit`, this also runs in a study's worker, and only in the process that made the folder.
        Finalize(self, shutil.rmtree, (self._folder, True), exitpriority=0)
        self._copy = PrivateCopy(file)
        (self._folder / INP).write_text(self._copy.text(), encoding="ascii")

    def _work(self, task: str, names: list[str], days: int) -> str:
        """Wait for the workers, and give whatever they said."""
        # a forked copy shares the folder
        ticks = self._folder / f"{TICKS}{os.getpid()}"
        log = Path(f"{names[0]}.log")
        ticks.write_bytes(b"")
        command = [sys.executable, "-m", "desorb.networks.worker", *names]
        environment = environment_for_child()
        with ExitStack() as stack:
            said = stack.enter_context(log.open("wb"))
            workers = []
            for _ in range(min(len(names), cores(), _MOST_WORKERS)):
                worker = subprocess.Popen(command, cwd=self._folder, env=environment, stdout=said, stderr=said)
                workers.append(stack.enter_context(worker))
                stack.callback(worker.kill)
            for worker in workers:
                while worker.returncode is None:
                    progress.tell(task, min(ticks.stat().st_size, days), days)
                    with suppress(subprocess.TimeoutExpired):
                        worker.wait(0.1)
        return log.read_text(errors="replace").strip()

    def run(self, task: str, jobs: Sequence[SolveFlows | Transport]) -> list[Any]:
        if not jobs:
            return []
        with tempfile.TemporaryDirectory(dir=self._folder) as folder:
            names = [str(Path(folder, str(number))) for number in range(len(jobs))]
            for name, job in zip(names, jobs, strict=True):
                Path(name).write_bytes(pickle.dumps(job))
            said = self._work(task, names, sum(job.days for job in jobs))
            done = [Path(f"{name}.done") for name in names]
            answers = [pickle.loads(each.read_bytes()) for each in done if each.exists()]
        if errors := [each for each in answers if isinstance(each, EngineError)]:
            raise self._copy.error_from(errors[0].report, errors[0].message)
        if len(answers) < len(jobs):
            cause = said.splitlines()[-1] if said else "it crashed"
            problem = f"the EPANET engine stopped ({cause}). Check that EPANET runs this file, and that `owa-epanet` "
            raise CaseError(f"{problem}is not installed beside desorb.", file=self.file.name)
        self.runs += len(jobs)
        return answers
