"""Acid-base equilibria in dilute water: ammonia and free chlorine."""

from desorb.core.algebra import Value, exp
from desorb.properties.fluids import GAS_CONSTANT, ROOM

# pKa at 25 degC and enthalpy in J/mol, as in the tidywater package; water's are from Stumm & Morgan 1996.
_ACIDS = {
    "ammonium": (9.244, 52210),
    "hypochlorous": (7.53, 13800),
    "carbonic": (6.35, 7700),
    "bicarbonate": (10.33, 14900),
    "water": (14.0, 55810),
}
# g/mol
_CHLORINE = 70.906
_CHLORIDE = 35.453


def _warming(enthalpy: float, temperature: Value) -> Value:
    """An equilibrium constant over its value at 25 degC (van 't Hoff)."""
    return exp(-enthalpy / GAS_CONSTANT * (1 / temperature - 1 / ROOM))


def acid_constant(acid: str, temperature: Value) -> Value:
    pka, enthalpy = _ACIDS[acid]
    return 10**-pka * _warming(enthalpy, temperature)


def henry_scaling(slope: Value, temperature: Value) -> Value:
    """A gas-over-liquid Henry constant over its value at 25 degC (van 't Hoff; slope in K)."""
    return ROOM / temperature * exp(-slope * (1 / temperature - 1 / ROOM))


def free_ammonia(ph: Value, temperature: Value) -> Value:
    """The share of total ammonia that is NH3.

    >>> round(free_ammonia(9.244, 298.15), 3)
    0.5
    """
    pka, enthalpy = _ACIDS["ammonium"]
    return 1 / (1 + 10 ** (pka - ph) / _warming(enthalpy, temperature))


def chlorine_gas_pressure(chlorine: float, chloride: float, ph: float) -> float:
    """Atmospheres of Cl2 over water, from ug/L (Brooke & Collins 2011, Eq. 6), with all chlorine as HOCl."""
    return 1096 * (1e-6 * chlorine / _CHLORINE) * (1e-6 * chloride / _CHLORIDE) * 10**-ph


def chlorine_henry(ph: float, temperature: float) -> float:
    """Gas-over-liquid constant of free chlorine, which leaves as HOCl (Sander et al. 2011)."""
    undissociated = 1 / (1 + acid_constant("hypochlorous", temperature) * 10**ph)
    return undissociated * 6.21e-5 * henry_scaling(5900, temperature)


def chloramine_henry(temperature: float) -> float:
    """Gas-over-liquid constant of monochloramine (Holzwarth et al. 1984, as recalled from Sander's compilation)."""
    return 4.6e-4 * henry_scaling(6000, temperature)
