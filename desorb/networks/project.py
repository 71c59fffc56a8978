"""The engine's toolkit, opened on a network in the working folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import epanet
import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks.jobs import DAY, FOOT, TICKS, EngineError

_PARENT = os.getppid()
_FIRST_ERROR = 100  # lower codes are warnings
_GALLON = 3.785411784e-3
# m3/s in each of the engine's flow units. With the first five, lengths are in feet.
_FLOW_UNITS = (
    *(FOOT**3, _GALLON / 60, 1e6 * _GALLON / DAY, 4546.09 / DAY, 43_560 * FOOT**3 / DAY),
    *(1e-3, 1e-3 / 60, 1e3 / DAY, 1 / 3600, 1 / DAY, 1.0),
)


class Project:
    """`project("getcount", code)` calls the toolkit's function of that name."""

    def __init__(self) -> None:
        self.handle = epanet.EN_createproject()[1]
        self.warning = 0
        self._days_told = 0

    def __call__(self, function: str, *arguments: object) -> Any:
        self.warning, *values = getattr(epanet, f"EN_{function}")(self.handle, *arguments)
        if self.warning >= _FIRST_ERROR:
            raise EngineError(epanet.EN_geterror(self.warning)[1], self.warning)
        if len(values) == 1:
            return values[0]
        return values

    @cached_property
    def flow_unit(self) -> float:
        """In m3/s."""
        return _FLOW_UNITS[self("getflowunits")]

    @cached_property
    def length_unit(self) -> float:
        return FOOT if self("getflowunits") <= EN.EN_AFD else 1.0

    @cached_property
    def diameter_unit(self) -> float:
        return FOOT / 12 if self("getflowunits") <= EN.EN_AFD else 1e-3

    @cached_property
    def junctions(self) -> int:
        """Their count. They come first among the nodes."""
        return self("getcount", EN.EN_NODECOUNT) - self("getcount", EN.EN_TANKCOUNT)

    @cached_property
    def tanks(self) -> list[int]:
        others = range(self.junctions, self("getcount", EN.EN_NODECOUNT))
        return [node for node in others if self("getnodetype", node + 1) == EN.EN_TANK]

    @cached_property
    def links(self) -> np.ndarray:
        """The nodes at the ends of each."""
        return np.array([self("getlinknodes", link + 1) for link in range(self("getcount", EN.EN_LINKCOUNT))]) - 1

    @cached_property
    def pipes(self) -> int:
        """Their count. They come first among the links."""
        return sum(self("getlinktype", link + 1) <= EN.EN_PIPE for link in range(len(self.links)))

    def at_nodes(self, code: int) -> np.ndarray:
        return self("getnodevalues_NPY", code)

    def at_pipes(self, code: int) -> np.ndarray:
        return self("getlinkvalues_NPY", code)[: self.pipes]

    def pattern(self, number: int) -> tuple[float, ...]:
        return tuple(self("getpatternvalue", number, step + 1) for step in range(self("getpatternlen", number)))

    def sources(self) -> Iterator[tuple[int, int, float, int]]:
        """The node, kind, strength and pattern of each entry of [SOURCES]."""
        for node in range(self("getcount", EN.EN_NODECOUNT)):
            error, strength = epanet.EN_getnodevalue(self.handle, node + 1, EN.EN_SOURCEQUAL)
            if strength and not error:  # the error says that there is none
                kind = round(self("getnodevalue", node + 1, EN.EN_SOURCETYPE))
                yield node, kind, strength, round(self("getnodevalue", node + 1, EN.EN_SOURCEPAT))

    def tick(self, time: int) -> None:
        """A byte for each simulated day, which is how the parent follows the work."""
        if time // DAY > self._days_told:
            if os.getppid() != _PARENT:
                sys.exit(1)
            with open(f"{TICKS}{_PARENT}", "ab") as ticks:
                ticks.write(b"." * (time // DAY - self._days_told))
            self._days_told = time // DAY


@contextmanager
def opened(file: str) -> Iterator[Project]:
    project = Project()
    report = Path(f"{os.getpid()}.rpt")
    try:
        try:
            project("open", file, str(report), "")
            yield project
        finally:
            epanet.EN_close(project.handle)
    except EngineError as error:
        reported = ""
        if report.exists():
            reported = report.read_text("ascii", "replace")
        raise EngineError(error.message, error.code, reported) from None
