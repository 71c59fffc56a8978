"""Alum or ferric taking organic carbon out of the water."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from desorb.core import dimensions as dim
from desorb.core.algebra import Value, magnitude, smooth_max
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Flag, Number, Settings, Word
from desorb.units import (
    CURRENT_DOSE,
    Context,
    Diagnostic,
    Dosing,
    Effects,
    Limit,
    Modelled,
    NotModelled,
    Report,
    Unchanged,
    register,
    register_consumable,
    register_equipment,
)
from desorb.units.coagulation import checks, edwards


@dataclass(frozen=True)
class Coagulant:
    metal: str
    mass: float  # mg for each mmol of metal
    sludge: float  # dry, for each mg, as in EPA's WTP model
    ionic_strength: float  # for each mmol of metal, as its anion replaces bicarbonate


COAGULANTS = {
    "alum": Coagulant("aluminium", 297.185, 0.44, 1.5),
    "ferric_chloride": Coagulant("iron", 162.2, 1.0, 0.0),
    "ferric_sulfate": Coagulant("iron", 279.205, 0.58, 1.5),
}
_ALKALINITY = 3  # equivalents that a mole of metal takes, to make its hydroxide
_LOWEST_PH = 5.5  # that the search may go to: the lowest target of Step 2 in 40 CFR 141.135
_DAY = 86_400

register_consumable("alum", 0.386, source="USD 0.175 a pound in Raseman's copy of EPA's WTP model")
register_consumable("ferric_chloride", 0.88, source="WaterTAP", year=2020)
register_consumable("ferric_sulfate", 0.5)
register_consumable("sludge", 0.3)
register_equipment("coagulant_capacity", 15_000, size="mass_rate", reference=100 / _DAY, exponent=1, is_attended=False)
register_equipment("clarifier", 1_000_000, size="flow", reference=0.2, exponent=0.7)


@register
class Coagulation(Dosing):
    """Alum or ferric, then settling. The feed must give its `TOC`, `uv254` and `alkalinity`."""

    kind = "coagulation"
    governing_equations = (
        "(sorbable TOC - C) / metal = a(pH) b C / (1 + b C)",
        "TOC = non-sorbable TOC + C;  UV254 falls by (TOC / TOC_in)^uv_exponent",
        "each mole of metal takes three equivalents of alkalinity",
    )
    summary = "coagulation with {dose_ug_per_L} of {coagulant}"
    treats = True
    first_asked = ("coagulant", "dose", "current_dose", "existing")
    fields = {
        "coagulant": Word(
            doc="Alum has 14 waters, ferric chloride none and ferric sulfate 8.8.",
            words=tuple(COAGULANTS),
            default="alum",
        ),
        "dose": Design(
            doc="Of the coagulant, and not of its metal. The search goes no lower than `current_dose`.",
            dimension=dim.DOSE,
            least=0,
            most=1e6,
            limits=(10.0, 1.5e5),
            operating=True,
        ),
        "current_dose": CURRENT_DOSE,
        "existing": Flag(doc="False prices new mixing and settling basins.", default=True),
        "coefficients": Word(
            doc="Edwards's general set, or his set for this metal.",
            words=tuple(edwards.SETS),
            default="general",
            source="Edwards 1997",
        ),
        "sorption_factor": Number(
            doc="Multiplies what the floc holds. Find it with `desorb fit`.", most=100, default=1, sizes_equipment=False
        ),
        "nonsorbable_factor": Number(
            doc="Multiplies the share of TOC that no dose removes.", most=100, default=1, sizes_equipment=False
        ),
        "uv_model": Word(
            doc="UV254 as a power of the share of TOC left, or by EPA's equation.",
            words=("power_law", "epa_wtp"),
            default="power_law",
        ),
        "uv_exponent": Number(
            doc="That power.",
            most=10,
            default=edwards.UV_EXPONENT,
            source="fitted to the jar tests of Edwards & Tseng",
            sizes_equipment=False,
        ),
    }

    @classmethod
    def carries(cls, settings: Settings) -> Iterable[str]:
        return ["uv254"]

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        return [("TOC",)]

    @classmethod
    def coagulates(cls, settings: Settings) -> tuple[str, float] | None:
        return (settings["coagulant"], settings["current_dose"]) if settings["current_dose"] else None

    @classmethod
    def prevents(cls, settings: Settings) -> bool:
        return True

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if not context.species.minerals:
            raise CaseError("what a coagulant does depends on the pH that it leaves. Give every feed its `alkalinity`.")
        if "TOC" not in context.species.names or "uv254" not in context.species.properties:
            raise CaseError("the ports must carry TOC and uv254. Add both to the `Species`.")
        dose = settings["dose"]
        today = settings["current_dose"]
        if today and not settings["existing"]:
            raise CaseError("a plant that doses today stands already. Remove this, or `current_dose`.", ("existing",))
        if today and dose.is_open and not dose.low_given:
            if today >= dose.high:
                raise CaseError("leaves no room above `current_dose`. Raise its `max`, or give one value.", ("dose",))
            dose = replace(dose, low=today, low_given=True)  # a lower one may not clear the water
        return super().resolve(settings | {"dose": dose}, context) | {"is_under_us_law": "US" in context.regulations}

    @property
    def _coagulant(self) -> Coagulant:
        return COAGULANTS[self.settings["coagulant"]]

    @property
    def _isotherm(self) -> edwards.Edwards:
        return edwards.SETS[self.settings["coefficients"]][self._coagulant.metal]

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        ph = self.leaving_ph(water)
        metal = self.outputs["metal_mol_per_L"] = 1e-6 * self.applied_dose / self._coagulant.mass
        millimoles = 1000 * metal

        carbon = smooth_max(water.solutes["TOC"] / 1000, 0, 1e-9)
        uv254 = water.properties["uv254"]
        factors = symbols["sorption_factor"], symbols["nonsorbable_factor"]
        left = self.let("share_left", self._isotherm.remaining(carbon, uv254, millimoles, ph, *factors) / carbon)
        if self.settings["uv_model"] == "epa_wtp":
            uv254 = edwards.uv_by_epa(uv254, millimoles, ph)
        else:
            uv254 = edwards.uv_by_power_law(uv254, left, symbols["uv_exponent"])

        self.removed["TOC"] = water.flow * water.solutes["TOC"] * (1 - left)
        self.outputs["removal_of_TOC"] = 1 - left
        settled = replace(water, solutes=water.solutes | {"TOC": water.solutes["TOC"] * left})
        salts = self._coagulant.ionic_strength * millimoles
        settled = self.add_minerals(settled, alkalinity=-_ALKALINITY * millimoles, ionic_strength=salts)
        self.discharge(settled.with_properties({"uv254": uv254}))

        self._equip(water.flow)
        dose = self.variables_behind("dose")
        self.require(Limit("pH", ph, _LOWEST_PH, False, "engineering", is_index=True), dose)
        self.require(Limit("pH", ph, edwards.HIGHEST_PH, True, "engineering", is_index=True), dose)
        self.start_at("dose", 8 * water.solutes["TOC"])

    def _equip(self, flow: Value) -> None:
        """The sludge of the water's own turbidity is the same at any dose, and is left out."""
        dose = self.symbols["dose"]
        self.outputs["chemical_kg_per_s"] = 1e-6 * dose * flow
        sludge = self.outputs["sludge_kg_per_s"] = 1e-6 * (self._coagulant.sludge * dose * flow + self.removed["TOC"])
        charged = 1e-6 * self.charged_dose * flow
        self.consumption[self.settings["coagulant"]] = charged
        self.consumption["sludge"] = sludge * self.charged_dose / (magnitude(dose) + 1e-9)
        if self.settings["current_dose"] or not self.settings["existing"]:
            self.install("feed and sludge handling", "coagulant_capacity", mass_rate=charged)
        if not self.settings["existing"]:
            self.install("basins", "clarifier", flow=smooth_max(flow, 0, 1e-10))
            self.needs_site = True

    def describe(self, report: Report, details: bool) -> None:
        checks.add_stage_1(report)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        yield from checks.outside_the_model(report, self._isotherm)
        yield from checks.of_stage_1(report, self.settings["is_under_us_law"])
        if self.settings["existing"] and not self.settings["current_dose"]:
            yield checks.CURRENT_DOSE_UNKNOWN()

    def effects(self, report: Report) -> Effects:
        effects: Effects = dict.fromkeys((*self.solutes, "temperature"), Unchanged("floc takes up little of it"))
        effects["TOC"] = Modelled(from_inlet=("uv254",), at_outlet=("pH",))
        effects["uv254"] = Modelled(at_outlet=("TOC",))
        levels = report["inlet"]["solutes_ug_per_L"]
        if levels.get("chlorine") or levels.get("chloramine"):
            effects |= dict.fromkeys(checks.REACTING, NotModelled(checks.CHLORINE_IN_THE_BASINS()))
        return effects | self.carbonate_effects()
