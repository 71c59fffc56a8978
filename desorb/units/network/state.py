"""The water at every node, for one solved period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desorb.core.fields import Settings
from desorb.core.results.run import UnitKeys
from desorb.properties.regulations import Rule
from desorb.units.network.analysis import NetworkAnalysis
from desorb.units.network.responses import ByNode, Entering, Rates
from desorb.units.network.working_set import WorkingSet


def entering(sources: UnitKeys) -> list[Entering]:
    return [Entering(each["solutes_ug_per_L"], each["potential_ug_per_L"]) for each in sources.values()]


@dataclass(frozen=True, eq=False)
class State:
    analysis: NetworkAnalysis
    working_set: WorkingSet
    waters: list[Entering]
    rates: Rates
    untreated_waters: list[Entering]
    is_untreated: bool = False  # then its figures are those of `untreated`

    @classmethod
    def of(cls, settings: Settings, values: UnitKeys) -> "State":
        return cls(
            settings["analysis"].value,
            settings["working_set"].value,
            entering(values["sources"]),
            values["stripping_rates_per_s"],
            entering(values["untreated_sources"]),
        )

    @property
    def aerated(self) -> list[str]:
        return [name for name, rates in self.rates.items() if any(rates.values())]

    @cached_property
    def at_points(self) -> ByNode:
        if self.is_untreated:
            return self.untreated
        linear = self.analysis.responses.linear(self.waters, self.rates)
        return {name: np.maximum(each + self.working_set.corrections.get(name, 0), 0) for name, each in linear.items()}

    @cached_property
    def levels(self) -> ByNode:
        """The means."""
        return self.analysis.responses.means(self.at_points)

    @cached_property
    def untreated(self) -> ByNode:
        """At every point, with no stripping at the plant or in any tank."""
        return self.analysis.responses.by_engine(self.untreated_waters, {})

    def measure(self, rule: Rule, is_max: bool = True) -> np.ndarray:
        return self.analysis.at_worst(rule, is_max, self.at_points)[0]

    @cached_property
    def age(self) -> np.ndarray:
        """s. Until the design is checked, every tank that may be aerated counts as mixed."""
        return self.analysis.responses.age(
            self.aerated if self.working_set.is_checked else self.analysis.responses.tanks
        )

    def differences(self) -> ByNode:
        return self.analysis.responses.differences(self.waters, self.rates)

    def rough_differences(self) -> ByNode:
        return self.analysis.responses.rough_differences(self.waters, self.rates)
