"""A chemical added to move the pH."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from desorb.blocks import scale
from desorb.blocks.chemicals import CHEMICALS, dosed
from desorb.blocks.context import Context, Report
from desorb.blocks.effects import TEMPERATURE, Effects, Unchanged
from desorb.blocks.registry import register
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, smooth_max
from desorb.core.batching import greatest
from desorb.core.design import Design
from desorb.core.errors import CaseError, spelling
from desorb.core.fields import Schema, Settings, Word
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code

_LEAST = 10.0  # ug/L
_OTHER_NAMES = {
    "carbon_dioxide": ("CO2",),
    "sulfuric_acid": ("acid", "H2SO4", "sulphuric_acid"),
    "hydrochloric_acid": ("HCl",),
    "caustic": ("NaOH", "caustic_soda", "sodium_hydroxide"),
    "lime": ("Ca(OH)2", "hydrated_lime"),
}

DOSE_DIFFERS_BY_PERIOD = Code(
    "dose_differs_by_period",
    "warning",
    "the dose differs by period, and the design names the largest. Each period's is under Seasons.",
)
DOSE_NOT_NEEDED = Code("dose_not_needed", "warning", "the water needs no dose. Remove the unit, or make it `optional`.")
ALKALINITY_USED_UP = Code(
    "alkalinity_used_up",
    "warning",
    "the acid uses up all the alkalinity, so the water is corrosive and its pH unstable.",
)


@dataclass(frozen=True, kw_only=True)
class ChemicalName(Word):
    def read(self, raw: object, plain_is_si: bool = False) -> str:
        meant = (name for name, others in _OTHER_NAMES.items() if spelling(raw) in map(spelling, others))
        return super().read(next(meant, raw))

    def schema(self) -> Schema:
        return {"enum": [*self.words, *(other for others in _OTHER_NAMES.values() for other in others)]}


@register
class Dose(Unit):
    """Adds CO2, acid, caustic or lime. The feed must give its `alkalinity`."""

    kind = "dose"
    adjusts_ph = True
    summary = "a feeder for {dose_ug_per_L} of {chemical}"
    treats = True
    fields = {
        "chemical": ChemicalName(
            doc="A formula will do, and `acid` means sulfuric acid.", words=tuple(CHEMICALS), required=True
        ),
        "dose": Design(
            doc="Of the pure chemical; lime is Ca(OH)2.",
            dimension=dim.DOSE,
            least=0,
            most=1e7,
            limits=(_LEAST, 5e5),
            operating=True,
        ),
    }

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if not context.species.minerals:
            raise CaseError("what a dose does depends on the water's buffer. Give every feed its `alkalinity`.")
        return settings

    def build(self) -> None:
        water = self.receive()
        name = self.settings["chemical"]
        dose = self.symbols["dose"]
        self.discharge(dosed(self, water, name, dose))

        rate = self.consumption[name] = self.outputs["chemical_kg_per_s"] = 1e-6 * dose * water.flow
        self.install("feeder", CHEMICALS[name].feeder, mass_rate=smooth_max(rate, 0, 1e-12))
        self.start_at("dose", 1e4)

    def tie_breakers(self) -> Iterable[Value]:
        return [self.symbols["dose"]]  # capital and energy cannot tell one small dose from another

    def through_the_year(self, reports: Sequence[Report], shares: Sequence[float]) -> None:
        super().through_the_year(reports, shares)
        for report in reports:
            report["largest_dose_ug_per_L"] = greatest(each["dose_ug_per_L"] for each in reports)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from scale.diagnose(report)
        most = report.get("largest_dose_ug_per_L") or report["dose_ug_per_L"]
        if report["dose_ug_per_L"] < 0.99 * most:
            yield DOSE_DIFFERS_BY_PERIOD()
        if most < 1.01 * _LEAST and self.settings["dose"].fixed is None:
            yield DOSE_NOT_NEEDED()
        if report["outlet"]["alkalinity_ug_per_L"] < 0:
            yield ALKALINITY_USED_UP()

    def effects(self, report: Report) -> Effects:
        effects: Effects = dict.fromkeys((*self.solutes, TEMPERATURE), Unchanged("the chemical only moves the pH"))
        return effects | self.carbonate_effects()
