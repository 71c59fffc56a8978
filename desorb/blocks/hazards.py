"""Off-gas that could explode or kill, as it leaves the water and before any treatment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value
from desorb.core.numerals import significant
from desorb.properties.compounds import H2S
from desorb.properties.fluids import GAS_CONSTANT

METHANE = "methane"


@dataclass(frozen=True)
class Hazard:
    molar_mass: float  # kg/mol
    most: float  # the share by volume
    meaning: str


# From the NIOSH Pocket Guide, and NFPA 69 for the quarter.
HAZARDS = {
    METHANE: Hazard(0.016042, 0.0125, "over a quarter of the 5% at which it explodes"),
    H2S: Hazard(0.034081, 1e-4, "over the 0.01% that is at once a danger to life"),
}


def share_of_air(name: str, load: Value, air_flow: Value, water: StreamState) -> Value:
    """By volume, of `load` kg/s in `air_flow` m3/s."""
    return load / HAZARDS[name].molar_mass * GAS_CONSTANT * water.temperature / (air_flow * water.pressure)


def exceeded(shares: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    """Each gas that is over its level, with the warning."""
    for name, share in shares.items():
        if share > 1.001 * HAZARDS[name].most:
            level = f"up to {significant(100 * share, 2)}% of {name} by volume"
            yield name, f"the off-gas holds {level}, {HAZARDS[name].meaning}. Use more air."
