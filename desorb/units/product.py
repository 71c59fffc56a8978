"""Water leaving the flowsheet, and the limits it must meet."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from desorb.blocks.part import Limit
from desorb.blocks.registry import register
from desorb.blocks.unit import Context, Report, Unit
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Flag, Group, Named, Number, Schema, Settings, Word
from desorb.core.trees import Tree
from desorb.properties import regulations

BOUND = Number(doc="", dimension=dim.CONCENTRATION)


@dataclass(frozen=True, kw_only=True)
class Bounds(Field):
    """`{min, max}`, or one value, which stands for the end named in `alone`."""

    dimension: dim.Dimension = dim.CONCENTRATION
    alone: str = "max"

    @cached_property
    def number(self) -> Number:
        return Number(doc="", dimension=self.dimension)

    @cached_property
    def _ends(self) -> Group:
        return Group(doc="", fields={"min": replace(self.number, least=0), "max": self.number})

    def read(self, raw: object, plain_is_si: bool = False) -> dict[str, float | None]:
        if not isinstance(raw, Mapping):
            return {"min": None, "max": None, self.alone: self.number.read(raw, plain_is_si)}
        ends = self._ends.read(raw, plain_is_si)
        if not ends["min"] and not ends["max"]:
            raise CaseError("sets no limit. Give min, max or both.")
        if ends["max"] and (ends["min"] or 0) > ends["max"]:
            raise CaseError("min is above max. Swap them.")
        return {"min": ends["min"] or None, "max": ends["max"]}

    @property
    def suffix(self) -> str:
        return self.dimension.suffix

    def report(self, value: Settings) -> Tree:
        return dict(value)

    def schema(self) -> Schema:
        return {"anyOf": [self.number.schema(), self._ends.schema()]}

    def form(self) -> str:
        return f"{self.dimension.name} or `{{min, max}}`"


@register
class Product(Unit):
    """Water leaving the plant."""

    kind = "product"
    fields = {
        "limits": Named(
            doc="Limits by number; `TTHM` is the sum of the four THMs.", each=Bounds(doc="", required=True), by="solute"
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
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        limits = context.species.named(settings["limits"], "limits", total=True)
        ceilings = [regulations.on_solute(name, ends["max"]) for name, ends in limits.items() if ends["max"]]
        law = regulations.REGULATIONS[settings["regulation"]].rules if settings["regulation"] else ()
        law = tuple(rule for rule in law if rule.covers(context.species.names))
        ceilings += [replace(rule, name=f"{rule.name} ({settings['regulation']})") for rule in law]
        floors = [regulations.on_solute(name, ends["min"]) for name, ends in limits.items() if ends["min"]]
        return settings | {"limits": limits, "law": law, "ceilings": tuple(ceilings), "floors": tuple(floors)}

    def build(self) -> None:
        water = self.receive()
        self.outputs["outlet"] = water.outputs()
        for rules, is_max in ((self.setting["ceilings"], True), (self.setting["floors"], False)):
            for rule in rules:
                bound = rule.bound * (1 - self.setting["safety_margin"]) if is_max else rule.bound
                self.require(Limit(rule.name, rule.measure(water.solutes), bound, is_max, "quality", rule.unit))
        for end, bound in (self.setting["flow"] or {}).items():
            if bound is not None:
                self.require(Limit("flow", water.flow, bound, end == "max", "given", dim.FLOW.unit))

    def caveats(self, report: Report) -> Iterator[str]:
        if self.given["drunk"] and report["inlet"]["flow_m3_per_s"] <= 0:
            yield "gets no water"

    def review(self, report: Report) -> Iterator[str]:
        if self.given["drunk"] and report["inlet"]["flow_m3_per_s"] <= 0 and not self.given["flow"]:
            yield "no water reaches it. If it needs some, give its `flow`."
        for rule in self.given["ceilings"]:
            if not rule.covers(self.solutes):
                yield f"{rule.name} has a limit, but no feed gives its concentration, so it counts as zero."
        if self.given["regulation"] and not self.given["law"]:
            yield f"the {self.given['regulation']} limits cover none of the solutes in this water."

    def extra_assumptions(self, report: Report) -> Iterator[tuple[str, str, str]]:
        if self.given["law"]:
            yield (
                "regulation",
                report["regulation"],
                "; ".join(dict.fromkeys(rule.source for rule in self.given["law"])),
            )
