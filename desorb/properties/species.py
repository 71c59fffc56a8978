"""The solutes that a flowsheet carries, with a case's changes to their properties."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

from desorb.core import dimensions as dim
from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.fields import Field, Group, Named, Number, Schema, Settings
from desorb.core.quantities import conversion, number_and_unit
from desorb.core.trees import Written
from desorb.properties import diffusion
from desorb.properties.chemistry import henry_scaling
from desorb.properties.compounds import (
    ACIDS,
    AMMONIA,
    CHLORAMINE,
    CHLORINE,
    CO2,
    HAA5,
    NON_VOLATILE,
    THMS,
    TTHM,
    Compound,
    catalogue,
    gases,
)
from desorb.properties.fluids import ATMOSPHERE, GAS_CONSTANT, WATER_MOLAR_MASS, water_density
from desorb.properties.names import known_name, solute_name
from desorb.properties.stream_properties import STREAM_PROPERTIES

_Entry = TypeVar("_Entry")
_VOLATILITY = dim.Dimension("Henry constant", "Pa m3/mol", "3.67e-3 atm m3/mol")
_SOLUBILITY = dim.Dimension("Henry constant", "mol/m3/Pa", "2.5e-3 mol/m3/Pa")
TYPICAL_HENRY_SLOPE = 4500.0  # K; chloroform's, assumed for a new compound that gives none


@dataclass(frozen=True, kw_only=True)
class HenryConstant(Field):
    """A Henry constant in any of its usual forms."""

    def read(self, raw: object, plain_is_si: bool = False) -> tuple[float, str]:
        value, unit = number_and_unit(raw, "0.15")
        if not 1e-15 < value < 1e15:
            raise CaseError(f"must be above zero and finite, not {quoted(raw)}. Write it like 0.15.")
        if not unit:
            return value, ""
        for dimension in (_VOLATILITY, _SOLUBILITY, dim.PRESSURE):
            try:
                return value * conversion(unit, dimension)[0], dimension.unit
            except CaseError:
                continue
        raise CaseError(
            f"{quoted(unit)} is no unit of a Henry constant. Write a plain gas-over-liquid ratio, "
            "or use atm m3/mol, mol/m3/Pa or atm."
        )

    def schema(self) -> Schema:
        return {"type": ["number", "string"]}

    def form(self) -> str:
        return "plain number, or atm m3/mol, mol/m3/Pa, atm"


def gas_over_liquid(value: float, unit: str, temperature: float) -> float:
    """A Henry constant read by `HenryConstant`, as a ratio of concentrations."""
    if not unit:
        return value
    molar_volume = WATER_MOLAR_MASS / water_density(temperature)
    volatility = {_VOLATILITY.unit: value, _SOLUBILITY.unit: 1 / value, dim.PRESSURE.unit: value * molar_volume}
    return volatility[unit] / (GAS_CONSTANT * temperature)


COMPOUND = Group(
    doc="Changes to one compound.",
    fields={
        "henry": HenryConstant(doc="Henry constant; a plain number is gas over liquid concentration."),
        "henry_factor": Number(doc="Multiplies the Henry constant.", default=1, least=1e-6, most=1e6),
        "henry_slope": Number(
            doc=f"van 't Hoff slope in K. A new compound without one takes {TYPICAL_HENRY_SLOPE:g}, an assumption.",
            least=0,
            most=3e4,
        ),
        "liquid_diffusivity": Number(doc="Diffusivity in water.", dimension=dim.DIFFUSIVITY, most=1e-7),
        "gas_diffusivity": Number(doc="Diffusivity in air.", dimension=dim.DIFFUSIVITY, least=1e-7, most=1e-3),
        "temperature": Number(
            doc="Where these three values hold. Left out: the feed's temperature.",
            dimension=dim.TEMPERATURE,
            least=273.15,
            most=373.15,
        ),
        "molar_mass": Number(doc="Molar mass.", dimension=dim.MOLAR_MASS),
        "in_air": Number(doc="Its share of the air that is blown in, by volume. CO2 has 0.042 %.", least=0, most=1),
        "skin_permeability": Number(doc="Skin permeability, like 0.0089 cm/h.", dimension=dim.SPEED, least=0),
        "oral_slope": Number(doc="Cancer slope factor per mg/kg/day, by mouth and skin.", least=0),
        "inhalation_slope": Number(doc="Cancer slope factor per mg/kg/day, inhaled.", least=0),
    },
)
COMPOUNDS = Named(doc="Overrides compounds of the catalogue, or adds new ones.", each=COMPOUND, by="compound")

# Canosa & Marti 2018, Table 2: skin permeability in cm/h, then oral and inhaled slope factors.
_PRINTED_TOXICITY = {
    "chloroform": (8.9e-3, 3.1e-2, 8.05e-2),
    "bromodichloromethane": (5.8e-3, 6.2e-2, 1.29e-1),
    "dibromochloromethane": (3.9e-3, 8.4e-2, 8.4e-2),
    "bromoform": (2.6e-3, 7.9e-2, 3.85e-2),
}
_CORRECTED_TOXICITY = _PRINTED_TOXICITY | {"bromoform": (2.6e-3, 7.9e-3, 3.85e-3)}
TOXICITY = {"corrected": _CORRECTED_TOXICITY, "canosa_marti": _PRINTED_TOXICITY, "epa_rsl": {}}


@dataclass(frozen=True)
class Species:
    """The solutes on every port, and the properties of those that are volatile. Make one with `Species.of`.

    Args:
        names: The solutes, as the catalogue names them.
        compounds: The volatile ones, by name.
        temperature: Of the feed; pilot runs that state none are read at it.
        minerals: What else the ports carry, if the water's alkalinity is known.
        properties: The stream properties that they carry.
    """

    names: tuple[str, ...]
    compounds: dict[str, Compound]
    temperature: float = 293.15
    minerals: tuple[str, ...] = ()
    properties: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        solutes: Iterable[str],
        compounds: Written | None = None,
        temperature: float = 293.15,
        *,
        alkalinity: bool = False,
        calcium: bool = False,
        properties: Iterable[str] = (),
    ) -> "Species":
        """Species by name.

        Args:
            solutes: Their names.
            compounds: Changes and new compounds, written as in a case file.
            temperature: In K, at which those hold.
            alkalinity: Whether the ports carry the carbonate system.
            calcium: Whether they also carry what calcite needs.
            properties: Stream properties, such as `uv254`.
        """
        changes = by_name(COMPOUNDS.read(compounds or {}, plain_is_si=True))
        names = [solute_name(name, changes) for name in solutes]
        carried = tuple(properties)
        if unknown := [name for name in carried if name not in STREAM_PROPERTIES]:
            raise CaseError(f"unknown stream property {quoted(unknown[0])}. {suggest(unknown[0], STREAM_PROPERTIES)}")
        species = gather(names, changes, [(temperature, ATMOSPHERE)], minerals=minerals_for(alkalinity, calcium))
        return replace(species, properties=carried)

    @property
    def is_changed(self) -> bool:
        """Whether any compound is not as the catalogue has it."""
        return self.compounds != gather(self.names, {}, [(self.temperature, ATMOSPHERE)]).compounds

    def named(self, entries: Mapping[str, _Entry], *place: str | int, total: bool = False) -> dict[str, _Entry]:
        """Entries keyed by solute, under the catalogue's names."""
        return renamed(entries, self.names, *place, total=total)


def minerals_for(has_alkalinity: bool, has_calcium: bool) -> tuple[str, ...]:
    if not has_alkalinity:
        return ()
    carbonate_system = ("alkalinity", "carbon", "ionic_strength")
    if has_calcium:
        return (*carbonate_system, "calcium")
    return carbonate_system


def renamed(entries: Mapping[str, _Entry], added: Iterable[str], *place: str | int, total: bool) -> dict[str, _Entry]:
    found: dict[str, _Entry] = {}
    for written, entry in entries.items():
        try:
            name = solute_name(written, added)
        except CaseError as error:
            raise error.under(*place) from None
        if name in found:
            raise CaseError(f"{name} is given twice, under two names. Remove one.", (*place, written))
        if name == TTHM and not total:
            raise CaseError(f"a total will not do here. Give each of {', '.join(THMS)}.", (*place, written))
        found[name] = entry
    return found


def _missing_from(change: Settings) -> list[str]:
    """Of what a new compound needs."""
    return [key for key in ("henry", "liquid_diffusivity", "gas_diffusivity") if change[key] is None]


def by_name(changes: Mapping[str, Settings]) -> dict[str, Settings]:
    """A case's `compounds` under the catalogue's names; other names are new compounds."""
    own = [name for name, change in changes.items() if not known_name(name) or not _missing_from(change)]
    named = renamed(changes, own, "compounds", total=False)
    for (name, change), written in zip(named.items(), changes, strict=True):
        if name in NON_VOLATILE and name not in (
            HAA5,
            *ACIDS,
            CHLORAMINE,
        ):  # cases defined those before they were known
            raise CaseError(f"{name} is not volatile, so it has no properties to set.", ("compounds", written))
        missing = _missing_from(change)
        if missing and not known_name(name):
            try:
                solute_name(name)
            except CaseError as error:
                problem = error.problem.replace("Add a new one under `compounds`", "A new one needs")
                raise CaseError(f"{problem[:-1]} {', '.join(missing)}.", ("compounds", written)) from None
    return named


def _changed(compound: Compound, change: Settings, feeds: list[tuple[float, float]]) -> Compound:
    feed_temperature, pressure = feeds[0]
    temperature = change["temperature"] or feed_temperature
    at_temperature = any(change[key] for key in ("henry", "liquid_diffusivity", "gas_diffusivity"))
    if at_temperature and not change["temperature"] and any(abs(t - temperature) > 0.01 for t, _ in feeds):
        problem = "the feeds differ in temperature. Add `temperature` to say where these values hold."
        raise CaseError(problem, ("compounds", compound.name))
    plain = ("henry_slope", "molar_mass", "in_air", "skin_permeability", "oral_slope", "inhalation_slope")
    new = {key: change[key] for key in plain if change[key] is not None}
    if change["in_air"] and not (change["molar_mass"] or compound.molar_mass):
        raise CaseError("a share of the air needs a molar mass. Add `molar_mass`.", ("compounds", compound.name))
    henry = compound.henry_25c
    if change["henry"]:
        slope = new.get("henry_slope", compound.henry_slope)
        value, unit = change["henry"]
        henry = gas_over_liquid(value, unit, temperature) / henry_scaling(slope, temperature)
        new["source"] = "Henry: the case"
    if change["liquid_diffusivity"]:
        new["liquid_diffusivity_25c"] = change["liquid_diffusivity"] / diffusion.liquid_scaling(temperature)
    if change["gas_diffusivity"]:
        new["gas_diffusivity_25c"] = change["gas_diffusivity"] / diffusion.gas_scaling(temperature, pressure)
    return replace(compound, henry_25c=henry * change["henry_factor"], **new)


@lru_cache(maxsize=256)
def with_toxicity(compound: Compound, toxicity: str) -> Compound:
    """A THM with the slope factors and skin permeability of one source; other compounds unchanged."""
    if compound.name not in THMS:
        return compound
    listed = catalogue()[compound.name]
    screening = (listed.skin_permeability * 360_000, listed.oral_slope, listed.inhalation_slope)
    skin, oral, inhaled = TOXICITY[toxicity].get(compound.name, screening)
    return replace(compound, skin_permeability=skin / 360_000, oral_slope=oral, inhalation_slope=inhaled)


def gather(
    names: Iterable[str],
    changes: Mapping[str, Settings],
    feeds: list[tuple[float, float]],
    toxicity: str = "corrected",
    minerals: tuple[str, ...] = (),
) -> Species:
    """Species from checked names and changes. `feeds` holds each feed's temperature and pressure."""
    solutes: list[str] = []
    for name in names:
        if name == TTHM:
            solutes.extend(THMS)
        else:
            solutes.append(name)
    if CHLORAMINE in solutes or {CHLORINE, AMMONIA} <= set(solutes):
        solutes += [CHLORINE, CHLORAMINE, AMMONIA]  # each turns into the others
    if minerals:
        solutes.append(CO2)
    names = tuple(dict.fromkeys(solutes))
    compounds = {}
    for name in names:
        if name in NON_VOLATILE and not (name == CHLORAMINE and name in changes):
            continue
        compound = catalogue().get(name) or gases().get(name) or Compound(name, None, TYPICAL_HENRY_SLOPE, None, None)
        compound = with_toxicity(compound, toxicity)
        if name in changes:
            compound = _changed(compound, changes[name], feeds)
        compounds[name] = compound
    return Species(names, compounds, feeds[0][0], minerals)
