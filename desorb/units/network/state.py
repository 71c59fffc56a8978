"""The water at every node, for one solved period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desorb.core.fields import Settings
from desorb.core.results.run import UnitKeys
from desorb.properties.regulations import Rule
from desorb.units.network.focus import Focus
from desorb.units.network.responses import ByNode, Entering, Rates
from desorb.units.network.survey import Survey


def entering(sources: UnitKeys) -> list[Entering]:
    return [Entering(each["solutes_ug_per_L"], each["potential_ug_per_L"]) for each in sources.values()]


@dataclass(frozen=True, eq=False)
class State:
    survey: Survey
    focus: Focus
    waters: list[Entering]
    rates: Rates

    @classmethod
    def of(cls, settings: Settings, values: UnitKeys) -> "State":
        return cls(
            settings["survey"].value,
            settings["focus"].value,
            entering(values["sources"]),
            values["stripping_rates_per_s"],
        )

    @property
    def aerated(self) -> list[str]:
        return [name for name, rates in self.rates.items() if any(rates.values())]

    @cached_property
    def at_points(self) -> ByNode:
        linear = self.survey.responses.linear(self.waters, self.rates)
        return {name: np.maximum(each + self.focus.corrections.get(name, 0), 0) for name, each in linear.items()}

    @cached_property
    def levels(self) -> ByNode:
        """The means."""
        return self.survey.responses.means(self.at_points)

    def measure(self, rule: Rule, is_max: bool = True) -> np.ndarray:
        return self.survey.at_worst(rule, is_max, self.at_points)[0]

    @cached_property
    def age(self) -> np.ndarray:
        """s. Until the design is checked, every tank that may be aerated counts as mixed."""
        return self.survey.responses.age(self.aerated if self.focus.is_checked else self.survey.responses.tanks)

    def differences(self) -> ByNode:
        return self.survey.responses.differences(self.waters, self.rates)

    def rough_differences(self) -> ByNode:
        return self.survey.responses.rough_differences(self.waters, self.rates)
