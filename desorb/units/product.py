"""Water leaving the flowsheet, and the limits it must meet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import ClassVar

from desorb.blocks.bounds import Bounds, Limits, index_name
from desorb.blocks.context import Context, Report
from desorb.blocks.equations import Limit
from desorb.blocks.levels import check_radon
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError
from desorb.core.fields import Flag, Number, Settings, Word
from desorb.properties import regulations
from desorb.properties.compounds import RADON
from desorb.properties.stream_properties import STREAM_PROPERTIES

_DRINKABLE = (6.5, 9.5)  # pH, from the indicator values of EU Directive 2020/2184


@register
class Product(Unit):
    """Water leaving the plant."""

    kind = "product"
    role = "delivery"
    summary = ""
    first_asked: ClassVar[tuple[str, ...]] = ("limits", "regulation", "safety_margin")
    fields = {
        "limits": Limits(
            doc="Limits by number; `TTHM` is the sum of the four THMs. `pH` and `calcite_saturation_index` take plain "
            "numbers, and no safety margin.",
            each=Bounds(doc="", required=True),
        ),
        "regulation": Word(doc="Limits by name; `limits: US` means the same.", words=tuple(regulations.REGULATIONS)),
        "safety_margin": Number(
            doc="Share taken off every upper limit to give the target. The law is judged without it.",
            least=0,
            most=0.99,
            default=0,
        ),
        "flow": Bounds(
            doc="The least flow that it needs. Left out: the search may send it any share of the water, or none.",
            dimension=dim.FLOW,
            alone="min",
        ),
        "drunk": Flag(doc="False for water that reaches no one, and so carries no risk.", default=True),
    }
    reroute = {"limits": (lambda raw: isinstance(raw, str) and not raw.strip()[:1].isdigit(), "regulation")}

    @classmethod
    def outlet_names(cls, settings: Settings) -> tuple[str, ...]:
        return ()

    @classmethod
    def carries(cls, settings: Settings) -> Iterable[str]:
        return [name for name in settings["limits"] if name in STREAM_PROPERTIES]

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        indices = {name: ends for name, ends in settings["limits"].items() if index_name(name)}
        for name in indices:
            if not {"alkalinity", *(["calcium"] if name != "pH" else [])} <= set(context.species.minerals):
                needed = "`alkalinity`" if name == "pH" else "`alkalinity` and `calcium`"
                raise CaseError(
                    f"cannot be judged without the water's chemistry. Give every feed its {needed}.", ("limits", name)
                )
        on_properties = {name: ends for name, ends in settings["limits"].items() if name in STREAM_PROPERTIES}
        on_solutes = {name: ends for name, ends in settings["limits"].items() if name not in indices | on_properties}
        limits = context.species.named(on_solutes, "limits", total=True)
        for end in limits.get(RADON, {}).values():
            check_radon(end, context.species.compounds, "limits")
        ceilings = [regulations.on_solute(name, ends["max"]) for name, ends in limits.items() if ends["max"]]
        law = regulations.REGULATIONS[settings["regulation"]].rules if settings["regulation"] else ()
        law = tuple(rule for rule in law if rule.covers(context.species.names))
        ceilings += [replace(rule, name=f"{rule.name} ({settings['regulation']})") for rule in law]
        floors = [regulations.on_solute(name, ends["min"]) for name, ends in limits.items() if ends["min"]]
        return settings | {
            "limits": limits,
            "indices": indices,
            "property_limits": on_properties,
            "law": law,
            "ceilings": tuple(ceilings),
            "floors": tuple(floors),
        }

    def build(self) -> None:
        water = self.receive()
        self.outputs["outlet"] = water.outputs()
        for rules, is_max in ((self.symbols["ceilings"], True), (self.symbols["floors"], False)):
            for rule in rules:
                bound = rule.bound * (1 - self.symbols["safety_margin"]) if is_max else rule.bound
                self.require(Limit(rule.name, rule.measure(water.solutes), bound, is_max, "quality", rule.unit))
        self.require_indices(water)
        self.require_properties(water)
        for end, bound in (self.symbols["flow"] or {}).items():
            if bound is not None:
                self.require(Limit("flow", water.flow, bound, end == "max", "given", dim.FLOW.unit))

    def require_indices(self, water: StreamState) -> None:
        for name, ends in self.symbols["indices"].items():
            actual, label = (water.ph, name) if name == "pH" else (water.saturation_index, name.replace("_", " "))
            for end in (end for end, bound in ends.items() if bound is not None):
                self.require(Limit(label, actual, ends[end], end == "max", "quality", is_index=True))

    def require_properties(self, water: StreamState) -> None:
        for name, ends in self.symbols["property_limits"].items():
            actual = water.properties[name]
            unit = STREAM_PROPERTIES[name].dimension.unit
            if ends["max"] is not None:
                target = ends["max"] * (1 - self.symbols["safety_margin"])
                self.require(Limit(name, actual, target, True, "quality", unit))
            if ends["min"] is not None:
                self.require(Limit(name, actual, ends["min"], False, "quality", unit))

    def describe(self, report: Report, details: bool) -> None:
        if self.settings["indices"]:
            report["index_limits"] = {name: dict(ends) for name, ends in self.settings["indices"].items()}

    def caveats(self, report: Report) -> Iterator[str]:
        if self.settings["drunk"] and report["outlet"]["flow_m3_per_s"] <= 0:
            yield "gets no water"
        is_unjudged = self.settings["drunk"] and self.minerals and "pH" not in self.settings["indices"]
        if is_unjudged and not _DRINKABLE[0] <= report["outlet"]["pH"] <= _DRINKABLE[1]:
            yield "has a pH outside {:g} to {:g}, and no limit on it".format(*_DRINKABLE)

    def review(self, report: Report) -> Iterator[str]:
        if self.settings["drunk"] and report["inlet"]["flow_m3_per_s"] <= 0 and not self.settings["flow"]:
            yield "no water reaches it. If it needs some, give its `flow`."
        yield from self.uncovered()

    def uncovered(self) -> Iterator[str]:
        for rule in self.settings["ceilings"]:
            if not rule.covers(self.solutes):
                yield f"{rule.name} has a limit, but no feed gives its concentration, so it counts as zero."
        if self.settings["regulation"] and not self.settings["law"]:
            yield f"the {self.settings['regulation']} limits cover none of the solutes in this water."

    def extra_assumptions(self, report: Report) -> Iterator[tuple[str, str, str]]:
        if self.settings["law"]:
            yield (
                "regulation",
                report["regulation"],
                "; ".join(dict.fromkeys(rule.source for rule in self.settings["law"])),
            )
