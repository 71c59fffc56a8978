"""The catalogue of volatile compounds."""

from dataclasses import dataclass
from functools import cache

from desorb.core.algebra import Value
from desorb.properties import carbonate, diffusion
from desorb.properties.chemistry import free_ammonia, henry_scaling
from desorb.properties.data_files import number, table

THMS = ("chloroform", "bromodichloromethane", "dibromochloromethane", "bromoform")
TTHM = "TTHM"
HAA5 = "HAA5"
CO2 = "carbon dioxide"
H2S = "hydrogen sulfide"
RADON = "radon"
AMMONIA = "ammonia"
CHLORINE = "chlorine"  # free, as Cl2
CHLORAMINE = "chloramine"  # as Cl2
DISINFECTANTS = (CHLORINE, CHLORAMINE)
ACIDS = tuple(f"{name}acetic acid" for name in ("monochloro", "dichloro", "trichloro", "monobromo", "dibromo"))
NON_VOLATILE = ("TOC", *DISINFECTANTS, "bromide", HAA5, *ACIDS)
IONISING = (H2S, AMMONIA)  # only their neutral form strips
# EPA turns a unit risk per ug/m3 into a slope factor for a 70 kg adult who breathes 20 m3 a day.
UNIT_RISK_TO_SLOPE = 1000 * 70 / 20


@dataclass(frozen=True)
class Compound:
    """Properties at 25 degC and 1 atm. Slope factors are per mg/kg/day; skin permeability is in m/s."""

    name: str
    henry_25c: Value
    henry_slope: Value
    liquid_diffusivity_25c: Value
    gas_diffusivity_25c: Value
    molar_mass: Value = None
    skin_permeability: Value = 0.0
    oral_slope: Value = 0.0
    inhalation_slope: Value = 0.0
    source: str = "the case"
    in_air: Value = None  # its share of clean air, by volume

    def henry(self, temperature: Value, ph: Value = 7.0) -> Value:
        """Gas over liquid concentration at equilibrium; for ammonia and sulfide, over their total in ideal water.

        >>> round(catalogue()["chloroform"].henry(293.15), 3)
        0.127
        """
        if self.name == H2S:
            return self.neutral_henry(temperature) / (1 + carbonate.constant("sulfide", temperature) * 10**ph)
        volatile_share = 1
        if self.name == AMMONIA:
            volatile_share = free_ammonia(ph, temperature)
        return volatile_share * self.henry_25c * henry_scaling(self.henry_slope, temperature)

    def neutral_henry(self, temperature: Value) -> Value:
        return self.henry_25c * henry_scaling(self.henry_slope, temperature)

    def liquid_diffusivity(self, temperature: Value) -> Value:
        return self.liquid_diffusivity_25c * diffusion.liquid_scaling(temperature)

    def gas_diffusivity(self, temperature: Value, pressure: Value) -> Value:
        return self.gas_diffusivity_25c * diffusion.gas_scaling(temperature, pressure)


def _from_row(row: dict[str, str]) -> Compound:
    mass = float(row["molar_mass"])
    in_water = number(row["liquid_diffusivity"])
    if not in_water:
        in_water = diffusion.hayduk_laudie(float(row["molar_volume"]))
    in_air = number(row["gas_diffusivity"])
    if not in_air:
        in_air = diffusion.wilke_lee(mass, float(row["molar_volume"]), float(row["boiling_point"]))
    return Compound(
        name=row["name"],
        henry_25c=float(row["henry_25C"]),
        henry_slope=float(row["henry_slope"]),
        liquid_diffusivity_25c=in_water,
        gas_diffusivity_25c=in_air,
        molar_mass=mass,
        skin_permeability=number(row["skin_permeability"], 0.01 / 3600) or 0.0,
        oral_slope=number(row["oral_slope"]) or 0.0,
        inhalation_slope=number(row["unit_risk"], UNIT_RISK_TO_SLOPE) or 0.0,
        source=row["source"],
    )


@cache
def catalogue() -> dict[str, Compound]:
    return {row["name"]: _from_row(row) for row in table("compounds")}


def _gas(row: dict[str, str]) -> Compound:
    return Compound(
        name=row["name"],
        henry_25c=float(row["henry_25C"]),
        henry_slope=float(row["henry_slope"]),
        liquid_diffusivity_25c=float(row["liquid_diffusivity"]),
        gas_diffusivity_25c=float(row["gas_diffusivity"]),
        molar_mass=float(row["molar_mass"]),
        source=row["source"],
        in_air=number(row["in_air"]),
    )


@cache
def gases() -> dict[str, Compound]:
    """Dissolved gases, which carry no cancer risk by mass."""
    return {row["name"]: _gas(row) for row in table("gases")}
