"""Water leaving the flowsheet, and the limits it must meet."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import ClassVar, TypedDict

from desorb.blocks.bounds import Bounds, Limits, index_name
from desorb.blocks.context import AddedSettings, Assumed, Context, Report, Upstream
from desorb.blocks.effects import MINERALS, PH, TEMPERATURE, Effects, Modelled, NotModelled
from desorb.blocks.equations import Limit
from desorb.blocks.levels import check_radon
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.errors import CaseError
from desorb.core.fields import Flag, Number, Settings, Word
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import at_worst
from desorb.diagnostics.code import Code, Omission
from desorb.diagnostics.worded import warnings_of
from desorb.properties import regulations
from desorb.properties.chlorination import CONTACT_TIME, total_chlorine
from desorb.properties.compounds import ACIDS, CHLORAMINE, CO2, DISINFECTANTS, HAA5, IONISING, RADON, THMS
from desorb.properties.names import TOTAL_CHLORINE, is_total_chlorine
from desorb.properties.regulations import Rule
from desorb.properties.stream_properties import STREAM_PROPERTIES

_DRINKABLE = (6.5, 9.5)  # pH, from the indicator values of EU Directive 2020/2184

NO_WATER = Code("no_water", "caveat", "no water reaches it. If it needs some, give its `flow`.", clause="gets no water")
UNDRINKABLE_PH = Code(
    "undrinkable_ph",
    "caveat",
    "the pH is {pH:.2f}, outside {low} to {high}, and has no limit. Add one under `limits`.",
    clause="has a pH outside {low} to {high}, and no limit on it",
)
LIMIT_ON_UNKNOWN_SOLUTE = Code(
    "limit_on_unknown_solute",
    "caveat",
    "{name} has a limit, but no feed gives its concentration, so it counts as zero.",
    clause="has a limit on {name}, which no feed gives",
)
ACIDS_NOT_SPLIT = Code(
    "acids_not_split",
    "caveat",
    "{unassigned} of its HAA5 is not split into single acids, and may put {name} over its limit.",
    clause="has enough HAA5 to put {name} over its limit",
)
REGULATION_COVERS_NOTHING = Code(
    "regulation_covers_nothing", "warning", "the {regulation} limits cover none of the solutes in this water."
)

CHLORAMINE_SIDE_EFFECTS = Code(
    "chloramine_side_effects",
    "caveat",
    "its water holds chloramine. Nitrification, nitrosamines such as NDMA, and the release of lead are not modelled, "
    "and any of them can rule it out. Nor is its weakness against viruses.",
    clause="holds chloramine, whose nitrification, nitrosamines and lead are left out",
)
THMS_YET_TO_FORM = Omission(
    "thms_yet_to_form",
    "warning",
    "its water was chlorinated under two hours before, so most of its THMs and HAA5 have yet to form. Put a "
    "`thm_reactor` or a `network` before it for the time in the mains.",
    clause="is judged before most of its THMs have formed",
)
_YOUNG = 7200.0  # s, where the range of EPA's equations starts
_SOME_CHLORAMINE = 20.0  # ug/L; assumed


class ProductSettings(TypedDict):
    indices: dict[str, Settings]  # the limits on the pH and the saturation index
    property_limits: dict[str, Settings]
    law: tuple[Rule, ...]  # the regulation's rules that cover a solute of this water
    ceilings: tuple[Rule, ...]  # the case's own, and then the law's
    floors: tuple[Rule, ...]


def _own_rule(name: str, bound: float) -> Rule:
    if name == TOTAL_CHLORINE:
        return Rule(name, dict.fromkeys(DISINFECTANTS, 1), bound)
    return regulations.on_solute(name, bound)


def _check_chemistry(indices: Iterable[str], minerals: tuple[str, ...]) -> None:
    for name in indices:
        needed = ("alkalinity",) if name == PH else MINERALS
        if not set(needed) <= set(minerals):
            keys = " and ".join(f"`{each}`" for each in needed)
            raise CaseError(
                f"cannot be judged without the water's chemistry. Give every feed its {keys}.", ("limits", name)
            )


@register
class Product(Unit):
    """Water leaving the plant."""

    kind = "product"
    governing_equations = ("each limited value <= limit (1 - safety_margin), or >= its `min`",)
    role = "delivery"
    summary = ""
    resolved = AddedSettings[ProductSettings]()
    first_asked: ClassVar[tuple[str, ...]] = ("limits", "regulation", "safety_margin")
    fields = {
        "limits": Limits(
            doc="Limits by number; `TTHM` is the sum of the four THMs, and `total chlorine` that of chlorine and "
            "chloramine. `giardia_log_inactivation` takes a `min`. `pH` and `calcite_saturation_index` take plain "
            ""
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
    def downstream_of(cls, settings: Settings, upstream: Upstream) -> Settings:
        return settings | {"is_forming": upstream.forms_thms}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        indices = {name: ends for name, ends in settings["limits"].items() if index_name(name)}
        _check_chemistry(indices, context.species.minerals)
        on_properties = {name: ends for name, ends in settings["limits"].items() if name in STREAM_PROPERTIES}
        on_solutes = {name: ends for name, ends in settings["limits"].items() if name not in indices | on_properties}
        totals = [on_solutes.pop(name) for name in list(on_solutes) if is_total_chlorine(name)]
        if len(totals) > 1:
            raise CaseError(f"{TOTAL_CHLORINE} is given twice, under two names. Remove one.", ("limits",))
        limits = context.species.named(on_solutes, "limits", total=True)
        if totals:
            limits[TOTAL_CHLORINE] = totals[0]
        for end in limits.get(RADON, {}).values():
            check_radon(end, context.species.compounds, "limits")
        ceilings = [_own_rule(name, ends["max"]) for name, ends in limits.items() if ends["max"]]
        law: tuple[Rule, ...] = ()
        if settings["regulation"]:
            rules = regulations.REGULATIONS[settings["regulation"]].rules
            law = tuple(rule for rule in rules if rule.covers(context.species.names))
        ceilings += [replace(rule, regulation=settings["regulation"]) for rule in law]
        floors = [_own_rule(name, ends["min"]) for name, ends in limits.items() if ends["min"]]
        added = ProductSettings(
            indices=indices, property_limits=on_properties, law=law, ceilings=tuple(ceilings), floors=tuple(floors)
        )
        return {**settings, "limits": limits, **added}

    def build(self) -> None:
        water = self.receive()
        self.outputs["outlet"] = water.outputs()
        for rule in self.symbols["ceilings"]:
            self._require_quality(rule.name, rule.measure(water.solutes), "max", rule.bound, rule.unit, rule)
        for rule in self.symbols["floors"]:
            self._require_quality(rule.name, rule.measure(water.solutes), "min", rule.bound, rule.unit, rule)
        self.require_indices(water)
        self.require_properties(water)
        for end, bound in (self.symbols["flow"] or {}).items():
            if bound is not None:
                self.require(Limit("flow", water.flow, bound, end == "max", "given", dim.FLOW.unit))

    def _require_quality(
        self, on: str, actual: Value, end: str, bound: Value, unit: str, rule: Rule | None = None
    ) -> None:
        is_max = end == "max"
        has_margin = is_max and not (rule and rule.is_on_disinfectant)
        if has_margin:
            bound = bound * (1 - self.symbols["safety_margin"])
        limit = Limit(on, actual, bound, is_max, "quality", unit, on=on, has_safety_margin=has_margin)
        if rule:
            limit = replace(limit, name=rule.label, regulation=rule.regulation)
        self.require(limit)

    def require_indices(self, water: StreamState) -> None:
        for name, ends in self.symbols["indices"].items():
            actual = water.ph if name == PH else water.saturation_index
            label = name.replace("_", " ")
            for end, bound in ends.items():
                if bound is not None:
                    self.require(Limit(label, actual, bound, end == "max", "quality", is_index=True, on=label))

    def require_properties(self, water: StreamState) -> None:
        for name, ends in self.symbols["property_limits"].items():
            unit = STREAM_PROPERTIES[name].dimension.unit
            for end in ("max", "min"):
                if ends[end] is not None:
                    self._require_quality(name, water.properties[name], end, ends[end], unit)

    def describe(self, report: Report, details: bool) -> None:
        if self.resolved["indices"]:
            report["index_limits"] = {name: dict(ends) for name, ends in self.resolved["indices"].items()}

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        outlet = report["outlet"]
        if self.settings["drunk"]:
            if outlet["flow_m3_per_s"] <= 0:
                yield NO_WATER()
            low, high = _DRINKABLE
            if self.minerals and PH not in self.resolved["indices"] and not low <= outlet["pH"] <= high:
                yield UNDRINKABLE_PH(pH=outlet["pH"], low=low, high=high)
            if outlet["solutes_ug_per_L"].get(CHLORAMINE, 0) > _SOME_CHLORAMINE:
                yield CHLORAMINE_SIDE_EFFECTS()
        yield from self.coverage_gaps()
        yield from self._acids_not_split(at_worst(report))

    def _whole_law(self) -> tuple[Rule, ...]:
        return regulations.REGULATIONS[self.settings["regulation"]].rules if self.settings["regulation"] else ()

    def _acids_not_split(self, levels: Mapping[str, float]) -> Iterator[Diagnostic]:
        """The model forms HAA5 as a sum, any part of which may be an acid that has its own limit."""
        unassigned = levels.get(HAA5, 0) - sum(levels.get(name, 0) for name in ACIDS)
        for rule in (*self.resolved["ceilings"], *self._whole_law()):
            if rule.name in ACIDS and levels.get(rule.name, 0) <= rule.bound < levels.get(rule.name, 0) + unassigned:
                yield ACIDS_NOT_SPLIT(unassigned_ug_per_L=unassigned, name=rule.name)
                return

    def coverage_gaps(self) -> Iterator[Diagnostic]:
        for rule in self.resolved["ceilings"]:
            if not rule.covers(self.solutes):
                yield LIMIT_ON_UNKNOWN_SOLUTE(name=rule.name)
        if self.settings["regulation"] and not self.resolved["law"]:
            yield REGULATION_COVERS_NOTHING(regulation=self.settings["regulation"])

    def uncovered(self) -> Iterator[str]:
        """The same as sentences, as release 0.1 gave them."""
        return iter(warnings_of(self.coverage_gaps()))

    def effects(self, report: Report) -> Effects:
        effects: Effects = dict.fromkeys(self.water_properties, Modelled())
        if self.settings.get("is_forming") and self.settings["drunk"]:
            water = StreamState.of(report["outlet"])
            if water.properties.get(CONTACT_TIME, 0) < _YOUNG and total_chlorine(water.solutes) > 0:
                effects |= dict.fromkeys((*THMS, HAA5), NotModelled(THMS_YET_TO_FORM()))
        return effects

    def limited_properties(self) -> dict[str, list[str]]:
        """With all of its law, since a unit upstream may form a solute that the model does not carry."""
        # What is not modelled only uses chlorine up, which cannot break a ceiling on it.
        rules = [rule for rule in (*self.resolved["ceilings"], *self._whole_law()) if not rule.is_of_chlorine]
        rules += self.resolved["floors"]
        limited = {rule.name: list(rule.weights) for rule in rules}
        for members in limited.values():
            if members[0] in ACIDS:
                members.append(HAA5)
            if self.minerals and any(name in members and name in self.solutes for name in (CO2, *IONISING)):
                members.append(PH)
        for name in self.resolved["indices"]:
            limited[name.replace("_", " ")] = [PH, TEMPERATURE, *MINERALS]
        return limited | {name: [name] for name in self.resolved["property_limits"]}

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        if self.resolved["law"]:
            yield (
                "regulation",
                report["regulation"],
                "; ".join(dict.fromkeys(rule.source for rule in self.resolved["law"])),
            )
