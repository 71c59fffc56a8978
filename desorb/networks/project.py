"""The engine's toolkit, opened on the copy of the network in the working folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import epanet
from epanet_plus import EpanetConstants as EN

from desorb.networks.jobs import DAY, INP, TICKS, EngineError

_PARENT = os.getppid()
_FIRST_ERROR = 100  # lower codes are warnings


class Project:
    """`project("getcount", code)` calls the toolkit's function of that name."""

    def __init__(self) -> None:
        self.handle = epanet.EN_createproject()[1]
        self.warning = 0
        self._days_told = 0

    def __call__(self, function: str, *arguments: object) -> Any:
        self.warning, *values = getattr(epanet, f"EN_{function}")(self.handle, *arguments)
        if self.warning >= _FIRST_ERROR:
            raise EngineError(epanet.EN_geterror(self.warning)[1])
        if len(values) == 1:
            return values[0]
        return values

    def nodes_of_type(self, kind: int) -> list[int]:
        return [node for node in range(self("getcount", EN.EN_NODECOUNT)) if self("getnodetype", node + 1) == kind]

    def tick(self, time: int) -> None:
        """A byte for each simulated day, which is how the parent follows the work."""
        if time // DAY > self._days_told:
            if os.getppid() != _PARENT:
                sys.exit(1)
            with open(f"{TICKS}{_PARENT}", "ab") as ticks:
                ticks.write(b"." * (time // DAY - self._days_told))
            self._days_told = time // DAY


@contextmanager
def opened() -> Iterator[Project]:
    project = Project()
    report = Path(f"{os.getpid()}.rpt")
    try:
        try:
            project("open", INP, str(report), "")
            yield project
        finally:
            epanet.EN_close(project.handle)
    except EngineError as error:
        reported = ""
        if report.exists():
            reported = report.read_text("ascii", "replace")
        raise EngineError(error.args[0], reported) from None
