"""Drinking-water limits by name, from data/regulations.csv.

A row's `members` are the solutes that it adds up, and `name/300` divides one by 300. A blank means the
solute of the row's name. Each regulation's first row is its rule on THMs.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from desorb.core.algebra import Value
from desorb.core.dimensions import BECQUEREL
from desorb.properties.compounds import DISINFECTANTS, RADON, THMS, TTHM
from desorb.properties.data_files import table
from desorb.properties.names import TOTAL_CHLORINE


@dataclass(frozen=True)
class Rule:
    """A weighted sum of concentrations that may not exceed a bound."""

    name: str
    weights: dict[str, Value]
    bound: Value
    unit: str = "ug/L"
    averaged: bool = False  # judged on a year's average at each site, and not on each sample
    source: str = ""
    regulation: str = ""  # named once it stands among a product's own limits

    @property
    def label(self) -> str:
        return f"{self.name} ({self.regulation})" if self.regulation else self.name

    @property
    def is_of_chlorine(self) -> bool:
        return self.name in (*DISINFECTANTS, TOTAL_CHLORINE)

    @property
    def is_on_disinfectant(self) -> bool:
        """The law's ceiling on chlorine. No design aims at it, so it takes no margin and governs only if missed."""
        return bool(self.regulation) and self.is_of_chlorine

    def target(self, safety_margin: Value) -> Value:
        return self.bound if self.is_on_disinfectant else self.bound * (1 - safety_margin)

    def measure(self, solutes: Mapping[str, Value]) -> Value:
        return sum(weight * solutes[name] for name, weight in self.weights.items() if name in solutes)

    def excess(self, values: Value, is_max: bool) -> Value:
        """As a share of the bound; negative where it is met."""
        return (values / self.bound - 1) * (1 if is_max else -1)

    def covers(self, solutes: Iterable[str]) -> bool:
        return not self.weights.keys().isdisjoint(solutes)


def on_solute(name: str, bound: float) -> Rule:
    if name == RADON:
        return Rule(name, {name: 1 / BECQUEREL}, bound / BECQUEREL, "Bq/L")
    return Rule(name, dict.fromkeys(THMS if name == TTHM else (name,), 1), bound)


@dataclass(frozen=True)
class Regulation:
    rules: tuple[Rule, ...]

    @property
    def thm_rule(self) -> Rule:
        return self.rules[0]


def _rule(row: dict[str, str]) -> Rule:
    rule = replace(
        on_solute(row["name"], float(row["limit"])), averaged=row["basis"] == "average", source=row["source"]
    )
    if not row["members"]:
        return rule
    members = [member.partition("/") for member in row["members"].split(";")]
    weights = {name: 1 / float(divisor) if divisor else 1 for name, _, divisor in members}
    return replace(rule, weights=weights, unit="" if "/" in row["members"] else rule.unit)


REGULATIONS = {
    name: Regulation(tuple(_rule(row) for row in table("regulations") if row["regulation"] == name))
    for name in dict.fromkeys(row["regulation"] for row in table("regulations"))
}
