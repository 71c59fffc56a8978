"""One network over one span of days. Its hydraulics are solved once, and no run of transport is made twice."""

import hashlib
import threading
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from desorb.networks.engine import Engine
from desorb.networks.inp import InpFile
from desorb.networks.jobs import HOUR, Flows, Levels, SolveFlows, Transport

_KEPT_NETWORKS = 6
_KEPT_RUNS = 300
_local = threading.local()  # an engine has one working folder, so threads cannot share it


def _key(job: Transport) -> Hashable:
    spared = None
    if job.spared is not None:
        spared = hashlib.sha256(job.spared.tobytes()).digest()
    return repr(replace(job, spared=None, reactions=None)), spared, job.reactions


class Simulation:
    def __init__(self, file: InpFile, days: int) -> None:
        self.file = file
        self.days = days
        self.engine = Engine(file)
        actions = tuple(line.words[2] for line in file.sections["CONTROLS"])
        flows: Flows = self.engine.run("Solving the hydraulics", [SolveFlows(days, actions)])[0]
        self.flows = flows
        self.ids = [file.in_own_words(each) for each in flows.ids]
        self.places = {name: node for node, name in enumerate(self.ids)}
        self.tanks = {self.ids[tank.node]: tank for tank in flows.tanks}
        is_junction = np.arange(len(flows.ids)) < flows.junctions
        noise = np.where(is_junction, 0, 1e-6 * flows.supply.sum())  # an idle reservoir's flow is not quite zero
        self.supply_nodes: list[int] = np.flatnonzero(flows.supply > noise).tolist() or flows.reservoirs
        self._runs: dict[Hashable, Levels] = {}

    def step_within(self, longest: float) -> int:
        """The longest quality step that the hydraulics allow and that ends on every hour."""
        return next(step for step in range(min(round(longest), self.flows.step), 0, -1) if HOUR % step == 0)

    def levels(self, task: str, jobs: Sequence[Transport]) -> list[Levels]:
        keys = list(map(_key, jobs))
        new = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self._runs}
        self._runs |= zip(new, self.engine.run(task, list(new.values())), strict=True)
        for key in keys:
            self._runs[key] = self._runs.pop(key)  # now the latest used
        found = [self._runs[key] for key in keys]
        for key in list(self._runs)[:-_KEPT_RUNS]:
            del self._runs[key]
        return found


def simulation(file: InpFile, days: int) -> Simulation:
    kept: dict[Hashable, Simulation] = _local.__dict__.setdefault("kept", {})
    key = file.digest, days
    if key in kept:
        kept[key] = kept.pop(key)  # now the latest used
    else:
        kept[key] = Simulation(file, days)
    if len(kept) > _KEPT_NETWORKS:
        del kept[next(iter(kept))]
    return kept[key]
