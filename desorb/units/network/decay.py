"""Chlorine's kinetics in a network: the case's rates, or else the file's, or else the default."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from desorb.core.fields import Settings
from desorb.networks.jobs import DAY, Booster, Reactions
from desorb.networks.simulation import Simulation
from desorb.units.network.settings import FIELDS

Origin = Literal["case", "file", "default", "samples"]
_CHLORINE = re.compile(
    r"(?i)ch?lor(?!id|of|it|at)|klor|хлор|hocl|nh2cl|(?<![a-z])(f|t|free|total)?cl2?(?![a-z-])|resid"
)
_UNNAMED = re.compile(r"(?i)NONE|CHEM|AGE|TRACE")
_CONCENTRATION = 0  # the engine's code for that kind of source
_UNIT = re.compile(r"(?i)[muµμ]g|pp[mb]")
_MICROGRAMS = re.compile(r"(?i)[uµμ]g|ppb")


def _adds(source: Booster, found: Simulation) -> bool:
    """At a junction, a plain concentration is that of its inflow."""
    return not (source.kind == _CONCENTRATION and source.node < found.flows.junctions)


@dataclass(frozen=True)
class FileQuality:
    """What the file's own water quality is of."""

    substance: str
    reactions: Reactions
    boosters: tuple[Booster, ...]  # its [SOURCES], but for those where water enters, which the feeds replace

    @classmethod
    def of(cls, found: Simulation) -> "FileQuality":
        words = list(map(found.file.in_own_words, found.file.option("QUAL")))
        if words[1:] and words[0].upper().startswith("CHEM") and not _UNIT.match(words[1]):
            del words[0]  # the manual's form: CHEMICAL, the name, the unit
        substance, unit, *_ = (*words, "", "")
        reactions = found.flows.reactions
        if _MICROGRAMS.match(unit):
            reactions = replace(reactions, unit=1.0)
        inlets = {*found.supply_nodes, *found.flows.reservoirs}
        boosters = tuple(each for each in reactions.boosters if each.node not in inlets and _adds(each, found))
        return cls(substance or "NONE", reactions, boosters)

    @property
    def _rates(self) -> tuple[float, ...]:
        return *self.reactions.bulk, *self.reactions.wall, *self.reactions.tank

    @property
    def has_rates(self) -> bool:
        return any(self._rates)

    @property
    def is_unnamed(self) -> bool:
        """A model keeps its rates while it is run for age or a trace."""
        return bool(_UNNAMED.match(self.substance))

    @property
    def is_chlorine(self) -> bool:
        if max(self._rates, default=0) > 0:  # it grows
            return False
        if self.is_unnamed:
            return self.has_rates
        return bool(_CHLORINE.search(self.substance))


@dataclass(frozen=True)
class Decay:
    reactions: Reactions
    bulk_from: Origin
    wall_from: Origin

    def with_bulk(self, rate: float, origin: Origin) -> "Decay":
        """In 1/s, for all pipes and tanks."""
        uniform = Reactions.uniform(-DAY * rate, len(self.reactions.bulk), len(self.reactions.tank))
        first_order = replace(self.reactions, bulk_order=1.0, tank_order=1.0, limit=0.0)
        return replace(self, reactions=replace(first_order, bulk=uniform.bulk, tank=uniform.tank), bulk_from=origin)

    def with_wall(self, rate: float, origin: Origin) -> "Decay":
        """In m/s, for all pipes."""
        wall = (-DAY * rate,) * len(self.reactions.wall)
        return replace(self, reactions=replace(self.reactions, wall=wall, wall_order=1.0), wall_from=origin)

    @property
    def is_proportional(self) -> bool:
        """Whether twice the chlorine at the sources gives twice as much at every node."""
        return self.reactions.is_first_order and not self.reactions.boosters

    @property
    def is_changed(self) -> bool:
        """Whether the network does anything to the chlorine."""
        reactions = self.reactions
        return any((*reactions.bulk, *reactions.wall, *reactions.tank, *reactions.boosters))

    @property
    def slowest(self) -> float:
        """1/s: the least rate at which any standing water is sure to lose its chlorine."""
        if not self.reactions.is_first_order:
            return 0.0
        return -max((*self.reactions.bulk, *self.reactions.tank), default=0.0) / DAY

    def mean_rates(self, volumes: np.ndarray) -> tuple[float | None, float | None]:
        """In the water and at the wall, in SI, by the pipes' volume. None for one that is not first order."""

        def mean(rates: tuple[float, ...], order: float) -> float | None:
            if not any(rates):
                return 0.0
            return -float(np.average(rates, weights=volumes)) / DAY if order == 1 else None

        reactions = self.reactions
        return mean(reactions.bulk, reactions.bulk_order), mean(reactions.wall, reactions.wall_order)


def chosen(found: Simulation, settings: Settings) -> Decay:
    quality = FileQuality.of(found)
    boosters = quality.boosters if quality.is_chlorine else ()
    decay = Decay(replace(quality.reactions, boosters=boosters), "file", "file")
    if not (quality.is_chlorine and quality.has_rates):
        decay = decay.with_bulk(settings["chlorine_decay"], "default").with_wall(0.0, "default")
    if not FIELDS["chlorine_decay"].was_left_out(settings["chlorine_decay"]):
        decay = decay.with_bulk(settings["chlorine_decay"], "case")
    if settings["wall_decay"] is not None:
        decay = decay.with_wall(settings["wall_decay"], "case")
    return decay
