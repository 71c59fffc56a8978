"""A stream dividing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypedDict

from desorb.blocks.context import AddedSettings, Context, Report
from desorb.blocks.effects import Effects, Modelled
from desorb.blocks.equations import Limit
from desorb.blocks.registry import register
from desorb.blocks.restrictions import Restriction
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Named, Settings
from desorb.core.results.run import UnitKeys

LEAST_OPEN = 1e-3  # the smallest fraction of an open branch that holds equipment
FRACTION = Design(doc="", least=0, most=1, limits=(0.0, 1.0))


class SplitterSettings(TypedDict):
    """Beside a `fraction_NAME` for each other outlet."""

    rest: str  # the outlet that takes what the others leave


@register
class Splitter(Unit):
    """Divides a stream; a later unit names its outlet as `from: split.bypass`."""

    kind = "splitter"
    governing_equations = ("flow of each outlet = its fraction x inlet flow;  the fractions add up to 1",)
    role = "pipework"
    divides_flow = True
    summary = ""
    resolved = AddedSettings[SplitterSettings]()
    first_settings = {"outlets": {"main": None, "side": None}}
    fields = {
        "outlets": Named(
            doc="Fraction of the flow to each outlet; an empty one is free.", each=FRACTION, by="outlet", required=True
        )
    }

    @classmethod
    def outlet_names(cls, settings: Settings) -> tuple[str, ...]:
        return tuple(settings["outlets"])

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        outlets: dict[str, Freedom] = settings["outlets"]
        if len(outlets) < 2:
            raise CaseError("a splitter needs at least two outlets. Add one.", ("outlets",))
        least, most = (sum(ends) for ends in zip(*(each.reach for each in outlets.values()), strict=True))
        if least > 1 + 1e-9 or most < 1 - 1e-9:
            total = f"at least {least:.6g}" if least > 1 else f"at most {most:.6g}"
            problem = f"the fractions cannot sum to 1: they add up to {total}. Change one, or leave one empty."
            raise CaseError(problem, ("outlets",))
        if least > 1 - 1e-9 or most < 1 + 1e-9:
            outlets = {name: Freedom(fixed=each.reach[least <= 1 - 1e-9]) for name, each in outlets.items()}
        open_names = [name for name, each in outlets.items() if each.is_open]
        if not open_names and any(each.options for each in outlets.values()):
            raise CaseError("with a list of fractions, one outlet must be empty to take the rest.", ("outlets",))
        # The rest goes to an outlet with no minimum, if there is one, so that minimums stay plain bounds.
        rest = max(reversed(open_names), key=lambda name: not outlets[name].low, default=list(outlets)[-1])
        fractions = {f"fraction_{name}": each for name, each in outlets.items() if name != rest}
        for name in set(open_names) - {rest}:
            low, high = outlets[name].reach
            others_at_most = most - high
            others_at_least = least - low
            narrowed = replace(outlets[name], low=max(low, 1 - others_at_most), high=min(high, 1 - others_at_least))
            fractions[f"fraction_{name}"] = narrowed
        return {"outlets": outlets, **SplitterSettings(rest=rest), **fractions}

    @classmethod
    def restrictions(cls, settings: Settings) -> Iterator[Restriction]:
        wider = dict.fromkeys(settings["outlets"], Freedom(low=LEAST_OPEN, high=FRACTION.most))
        yield Restriction("outlets", "restricts the fractions", wider, lambda result: result["fractions"])

    def build(self) -> None:
        water = self.receive()
        rest = self.resolved["rest"]
        chosen = {name: self.design(f"fraction_{name}", FRACTION) for name in self.settings["outlets"] if name != rest}
        taken = sum(chosen.values())
        fractions = {name: chosen.get(name, 1 - taken) for name in self.settings["outlets"]}
        self._keep_rest_in_range(taken, [f"fraction_{name}" for name in chosen])
        for name, fraction in fractions.items():
            self.discharge(replace(water, flow=water.flow * fraction), name)

        self.outputs["fractions"] = fractions
        for name in chosen:
            self.start_at(f"fraction_{name}", 1 / len(fractions))

    def _keep_rest_in_range(self, taken: Value, settings: list[str]) -> None:
        rest = self.resolved["rest"]
        allowed = self.symbols["outlets"][rest]
        behind = self.variables_behind(*settings)
        # Beside a single free fraction, that fraction's bounds already keep the rest in range.
        if allowed.is_open and (self.choices or sum(self.settings[name].is_open for name in settings) > 1):
            # Shifted by one, so that the limits stay ratios of positive numbers at a fraction of zero.
            self.require(Limit(f"least fraction to {rest}", 1 + taken, 2 - allowed.low, True, "internal"), behind)
            self.require(Limit(f"greatest fraction to {rest}", 1 + taken, 2 - allowed.high, False, "internal"), behind)

    def chosen(self, decision: str, report: UnitKeys) -> tuple[str, Any]:
        return "outlets", dict(report["fractions"])

    def describe(self, report: Report, details: bool) -> None:
        for name in self.settings["outlets"]:
            report.pop(f"fraction_{name}", None)
            report["fractions"][name] = min(max(report["fractions"][name], 0.0), 1.0)  # rounding in the rest

    def effects(self, report: Report) -> Effects:
        return dict.fromkeys(self.water_properties, Modelled())
