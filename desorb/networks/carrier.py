"""The network and the flows through which the engine carries a substance, written so that its quirks never show.

- It holds no water in a pipe with a check valve. Here the flows are already known, so every pipe is plain.
- It takes a flow under 0.005 gpm to run as the pipe was drawn. Here every length is ten times as long and time is
  as it was, so that such a flow is a thousand times as large.
- It turns a pipe's contents round only if the flow changes sign in one step, and takes an idle pipe to face forward.
  Here a pipe flows forward for a second on its way from backward to idle, or from idle to backward.
- It does not mix a last-in-first-out or two-compartment tank whose inflow equals its outflow. Here none does.
"""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from epanet_plus import EpanetConstants as EN

from desorb.networks.jobs import FOOT, HOUR
from desorb.networks.project import Project

SCALE = 10  # of every length
_TO_FEET = SCALE / FOOT
_IDLE = 3e-9  # m3/s, or a cup a day; a smaller flow is the solver's noise
_OFF_BALANCE = 1 + 1e-6  # of a tank's outflow
_HEADROOM = 1.001  # the engine takes a tank that starts full to stay so
_MIXING = ("MIXED", "2COMP", "FIFO", "LIFO")
# in the engine's file of hydraulics
_SIGNATURE = (516_114_521, 201)
_OPEN = 3


def _nodes(project: Project) -> Iterator[str]:
    """Named by number. A tank keeps its volumes, in a cylinder one foot across."""
    yield "[JUNCTIONS]"
    yield from (f"{node} 0" for node in range(project.junctions))
    yield "[TANKS]"
    feet_per_unit = (_TO_FEET * project.length_unit) ** 3 / (np.pi / 4)
    mixing = []
    for node in range(project.junctions, project("getcount", EN.EN_NODECOUNT)):
        if node not in project.tanks:
            yield f"{node} 0"
            continue
        initial = feet_per_unit * project("getnodevalue", node + 1, EN.EN_INITVOLUME)
        full = feet_per_unit * project("getnodevalue", node + 1, EN.EN_MAXVOLUME)
        yield f"{node} 0 {initial} 0 {max(full, _HEADROOM * initial)} 1"
        model = _MIXING[round(project("getnodevalue", node + 1, EN.EN_MIXMODEL))]
        mixing.append(f"{node} {model} {project('getnodevalue', node + 1, EN.EN_MIXFRACTION)}")
    yield from ("[MIXING]", *mixing)


def _links(project: Project) -> Iterator[str]:
    """Pumps and valves hold no water, and are all alike."""
    feet = _TO_FEET * project.length_unit * project.at_pipes(EN.EN_LENGTH)
    inches = 12 * _TO_FEET * project.diameter_unit * project.at_pipes(EN.EN_DIAMETER)
    yield "[PIPES]"
    for link, (start, end) in enumerate(project.links[: project.pipes]):
        yield f"{link} {start} {end} {feet[link]} {inches[link]} 100"
    yield "[VALVES]"
    for link, (start, end) in enumerate(project.links[project.pipes :], project.pipes):
        yield f"{link} {start} {end} 12 TCV 0"


def _options(project: Project) -> Iterator[str]:
    """Viscosity and diffusivity grow with area, so that transfer to the wall is as it was."""
    yield from ("[OPTIONS]", "UNITS CFS")
    yield f"VISCOSITY {SCALE**2 * project('getoption', EN.EN_SP_VISCOS)}"
    yield f"DIFFUSIVITY {SCALE**2 * project('getoption', EN.EN_SP_DIFFUS)}"
    yield "[TIMES]"
    yield f"DURATION {project('gettimeparam', EN.EN_DURATION) / HOUR}"
    yield f"PATTERN TIMESTEP {project('gettimeparam', EN.EN_PATTERNSTEP) / HOUR}"
    yield f"PATTERN START {project('gettimeparam', EN.EN_PATTERNSTART) / HOUR}"


def network_text(project: Project) -> str:
    return "\n".join([*_options(project), *_nodes(project), *_links(project), "[END]\n"])


class HydraulicsFile:
    """The engine's binary record of each step's demands and flows."""

    def __init__(self, project: Project, file: BinaryIO) -> None:
        self._file = file
        self._pipes = project.pipes
        self._starts_at_tank, self._ends_at_tank = np.isin(project.links, project.tanks).T
        self._before = np.full(self._pipes, -1.0)  # so each pipe flows at once; until one does, no node is visited
        nodes = project("getcount", EN.EN_NODECOUNT)
        links = len(project.links)
        self._heads = np.zeros(nodes)
        self._statuses_and_settings = np.repeat([_OPEN, 0], links)
        counts = (nodes, links, nodes - project.junctions, 0, links - project.pipes)
        self._write_integers(*_SIGNATURE, *counts, project("gettimeparam", EN.EN_DURATION))

    def _write_integers(self, *numbers: int) -> None:
        self._file.write(np.array(numbers, np.int32).tobytes())

    def _write_step(self, time: int, length: int, demands: np.ndarray, flows: np.ndarray) -> None:
        to_cfs = _TO_FEET**3
        values = np.concatenate([to_cfs * demands, self._heads, to_cfs * flows, self._statuses_and_settings])
        self._write_integers(time)
        self._file.write(values.astype(np.float32).tobytes())
        self._write_integers(length)
        self._before = np.sign(flows[: self._pipes])

    def add(self, time: int, length: int, demands: np.ndarray, flows: np.ndarray) -> None:
        """In m3/s. The last step has no length."""
        flows = np.where(np.abs(flows) < _IDLE, 0, flows)
        leaves_tank = np.where(flows > 0, self._starts_at_tank, self._ends_at_tank)
        flows[leaves_tank] *= _OFF_BALANCE
        turning = np.flatnonzero(self._before + np.sign(flows[: self._pipes]) == -1)  # one idle, the other backward
        if len(turning) and length:
            forward = flows.copy()
            forward[turning] = _IDLE
            self._write_step(time, 1, demands, forward)
            if length == 1:
                return
            time += 1
            length -= 1
        self._write_step(time, length, demands, flows)
