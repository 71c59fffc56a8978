"""Lifetime cancer risk from drinking, skin contact and breathing in the shower (Canosa & Marti 2018)."""

from collections.abc import Iterable, Mapping, Sequence

from pyomo.network import Port

from desorb.blocks.equations import EquationBlock
from desorb.blocks.streams import StreamState, water_on
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.fields import Group, Number, Settings, Word
from desorb.properties.compounds import UNIT_RISK_TO_SLOPE, Compound
from desorb.properties.species import TOXICITY, Species, with_toxicity

CAVEAT = "Lives saved are lifetime cancer cases avoided, from upper-bound slope factors."
_PAPER = "Canosa & Martí 2018, Table 1"
_DAY = 86400

RISK = Group(
    doc="Who is exposed, and how.",
    fields={
        "toxicity": Word(
            doc="For THMs: the paper's table with bromoform corrected, as printed, or EPA's screening levels.",
            words=tuple(TOXICITY),
            default="corrected",
            source="Canosa & Martí 2018, Table 2; bromoform from EPA IRIS",
        ),
        "exposure_frequency": Number(doc="Days of exposure a year.", least=0, most=366, default=365, source=_PAPER),
        "exposure_duration": Number(doc="Years of exposure.", least=0, most=150, default=29, source=_PAPER),
        "averaging_time": Number(doc="Years of life.", most=150, default=70, source=_PAPER),
        "body_weight": Number(doc="The weight of one person.", dimension=dim.MASS, default="60.55 kg", source=_PAPER),
        "water_intake": Number(
            doc="Water that one person drinks.", dimension=dim.FLOW, least=0, default="2 L/d", source=_PAPER
        ),
        "skin_area": Number(
            doc="The area of the whole body's skin.", dimension=dim.AREA, least=0, default="1.72 m2", source=_PAPER
        ),
        "skin_wetted": Number(
            doc="The share of the skin that a shower wets.", least=0, most=1, default=0.8, source=_PAPER
        ),
        "shower_time": Number(
            doc="Time in the shower each day.", dimension=dim.TIME, least=0, most=_DAY, default="0.315 h", source=_PAPER
        ),
        "breathing_rate": Number(
            doc="Air breathed in the shower.", dimension=dim.FLOW, least=0, default="0.75 m3/h", source=_PAPER
        ),
        "lung_absorption": Number(
            doc="The share of inhaled solute that the lungs take up.", least=0, most=1, default=0.5, source=_PAPER
        ),
        "volatilisation": Number(
            doc="Litres of water whose solute is in a m3 of shower air.",
            least=0,
            default=18,
            source="Canosa & Martí 2018",
        ),
    },
)


def _lifetime_share(exposure: Settings) -> Value:
    return exposure["exposure_frequency"] / 365 * exposure["exposure_duration"] / exposure["averaging_time"]


def unit_risks(compound: Compound, exposure: Settings) -> dict[str, Value]:
    """Lifetime risk per ug/L, by pathway (their Eqs. 10 and 11)."""
    dose = _lifetime_share(exposure) / exposure["body_weight"]  # mg/kg/day for each m3 a day at 1 ug/L
    wet_skin = exposure["skin_area"] * exposure["skin_wetted"]
    breathed = exposure["breathing_rate"] * exposure["shower_time"] * exposure["lung_absorption"]
    return {
        "ingestion": dose * exposure["water_intake"] * _DAY * compound.oral_slope,
        "skin": dose * compound.skin_permeability * exposure["shower_time"] * wet_skin * compound.oral_slope,
        "inhalation": dose * breathed * exposure["volatilisation"] / 1000 * compound.inhalation_slope,
    }


def _mean(waters: Sequence[StreamState], name: str) -> Value:
    """People are taken to be shared among the products as the water is."""
    if len(waters) == 1:
        return waters[0].solutes[name]
    return sum(water.flow * water.solutes[name] for water in waters) / (sum(water.flow for water in waters) + 1e-18)


class Risk(EquationBlock):
    """Gives the expressions `before`, `after` and `lives_saved`.

    Args:
        species: The solutes' names, or a `Species`.
        before: The ports that people would drink from without treatment.
        after: Those that they drink from with it.
        given: Checked settings, which a flowsheet passes in place of `settings`.
        population: The people served.
        is_named: For a flowsheet: whether the numbers in `given` become variables, as those in `settings` do.
        settings: The keys of a case's `risk`.
    """

    totals = {"before": 1e-4, "after": 1e-4, "lives_saved": 1.0}

    def __init__(
        self,
        species: Species | Iterable[str],
        before: Sequence[Port],
        after: Sequence[Port],
        given: Settings | None = None,
        /,
        population: float = 1.0,
        is_named: bool = False,
        **settings: object,
    ) -> None:
        is_named = is_named or given is None
        if given is None:
            exposure = RISK.read(settings, plain_is_si=True)
            if not isinstance(species, Species):
                species = Species.of(species)
            compounds = species.compounds
            if "toxicity" in settings:
                compounds = {name: with_toxicity(each, exposure["toxicity"]) for name, each in compounds.items()}
            given = exposure | {"compounds": compounds, "population": float(population)}
        super().__init__(given, is_named)
        per_concentration = {name: unit_risks(each, self.symbols) for name, each in self.symbols["compounds"].items()}
        for moment, ports in (("before", before), ("after", after)):
            waters = [water_on(port) for port in ports]
            parts = {
                name: {pathway: risk * _mean(waters, name) for pathway, risk in risks.items()}
                for name, risks in per_concentration.items()
            }
            self.outputs[moment] = self.let(moment, sum(sum(each.values()) for each in parts.values()))
            self.outputs[f"{moment}_by_solute"] = parts
        people = 1 if given["population"] is None else self.symbols["population"]
        self.let("lives_saved", (self.before - self.after) * people)
        self.name_numbers()


def neighbour_risk(yearly_means: Mapping[str, float], settings: Settings) -> float:
    """The lifetime risk of breathing these ug/m3 day and night, for as many years as a drinker is exposed."""
    per_level = {name: each.inhalation_slope / UNIT_RISK_TO_SLOPE for name, each in settings["compounds"].items()}
    return _lifetime_share(settings) * sum(risk * yearly_means.get(name, 0) for name, risk in per_level.items())
