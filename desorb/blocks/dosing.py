"""What units that dose a chemical share: a dose for each season, of which a plant may give some already."""

from collections.abc import Iterable, Iterator, Sequence

from desorb.blocks.context import Context, Report
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, ramp
from desorb.core.batching import greatest
from desorb.core.errors import CaseError
from desorb.core.fields import Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code

LEAST_DOSE = 10.0  # ug/L
CURRENT_DOSE = Number(
    doc="What the plant doses today. Only the dose beyond it is charged, and lives saved are counted from it.",
    dimension=dim.DOSE,
    least=0,
    most=1e7,
    sizes_equipment=False,
)
DOSE_DIFFERS_BY_PERIOD = Code(
    "dose_differs_by_period",
    "warning",
    "the dose differs by period, and the design names the largest. Each period's is under Seasons.",
)
DOSE_NOT_NEEDED = Code("dose_not_needed", "warning", "the water needs no dose. Remove the unit, or make it `optional`.")
ALKALINITY_USED_UP = Code(
    "alkalinity_used_up",
    "warning",
    "the dose uses up all the alkalinity, so the water is corrosive and its pH unstable.",
)


class Dosing(Unit):
    """It doses a chemical. Its `fields` include a design setting `dose`, and `"current_dose": CURRENT_DOSE`.

    Args:
        species: The solutes' names, or a `Species`.
        settings: The keys that its `fields` declare.
    """

    adjusts_ph = True

    @classmethod
    def prevents(cls, settings: Settings) -> bool:
        return bool(settings["current_dose"])

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if settings["current_dose"] and settings.get("optional"):
            raise CaseError("a dose that is given today stays. Remove this, or `current_dose`.", ("optional",))
        dose = settings["dose"]
        stays_above = bool(settings["current_dose"] and dose.is_open and dose.low >= settings["current_dose"])
        return settings | {"current_dose": settings["current_dose"] or None, "stays_above_current": stays_above}

    def _can_change(self, setting: str) -> bool:
        sets_a_bound = setting == "current_dose" and self.settings["stays_above_current"]
        return super()._can_change(setting) and not sets_a_bound

    @property
    def applied_dose(self) -> Value:
        """ug/L. Before treatment, it is today's."""
        if not self.is_before_treatment:
            return self.symbols["dose"]
        return self.symbols["current_dose"] if self.settings["current_dose"] else 0.0

    @property
    def charged_dose(self) -> Value:
        """ug/L. A dose under today's earns nothing back."""
        if not self.settings["current_dose"]:
            return self.symbols["dose"]
        beyond = self.symbols["dose"] - self.symbols["current_dose"]
        if self.settings["stays_above_current"]:
            return beyond
        return ramp(beyond, 0.005 * self.symbols["current_dose"])

    def tie_breakers(self) -> Iterable[Value]:
        return [self.symbols["dose"]]  # capital and energy cannot tell one small dose from another

    def through_the_year(self, reports: Sequence[Report], shares: Sequence[float]) -> None:
        super().through_the_year(reports, shares)
        for report in reports:
            report["largest_dose_ug_per_L"] = greatest(each["dose_ug_per_L"] for each in reports)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        most = report.get("largest_dose_ug_per_L") or report["dose_ug_per_L"]
        if report["dose_ug_per_L"] < 0.99 * most:
            yield DOSE_DIFFERS_BY_PERIOD()
        if most < 1.01 * LEAST_DOSE and self.settings["dose"].fixed is None:
            yield DOSE_NOT_NEEDED()
        if report["outlet"].get("alkalinity_ug_per_L", 0) < 0:
            yield ALKALINITY_USED_UP()
