"""Off-gas that could explode or kill, as it leaves the water and before any treatment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code
from desorb.properties.compounds import H2S
from desorb.properties.fluids import GAS_CONSTANT

METHANE = "methane"


_DANGEROUS = "gives off a dangerous level of {gas}"
EXPLOSIVE_OFF_GAS = Code(
    "explosive_off_gas",
    "caveat",
    "the off-gas holds up to {share:%} of {gas} by volume, over a quarter of the 5% at which it explodes. Use more "
    "air.",
    clause=_DANGEROUS,
)
TOXIC_OFF_GAS = Code(
    "toxic_off_gas",
    "caveat",
    "the off-gas holds up to {share:%} of {gas} by volume, over the 0.01% that is at once a danger to life. Use more "
    "air.",
    clause=_DANGEROUS,
)


@dataclass(frozen=True)
class Hazard:
    molar_mass: float  # kg/mol
    most: float  # the share by volume
    code: Code


# From the NIOSH Pocket Guide, and NFPA 69 for the quarter.
HAZARDS = {METHANE: Hazard(0.016042, 0.0125, EXPLOSIVE_OFF_GAS), H2S: Hazard(0.034081, 1e-4, TOXIC_OFF_GAS)}


def share_of_air(name: str, load: Value, air_flow: Value, water: StreamState) -> Value:
    """By volume, of `load` kg/s in `air_flow` m3/s."""
    return load / HAZARDS[name].molar_mass * GAS_CONSTANT * water.temperature / (air_flow * water.pressure)


def diagnose(shares: Mapping[str, float]) -> Iterator[Diagnostic]:
    for name, share in shares.items():
        if share > 1.001 * HAZARDS[name].most:
            yield HAZARDS[name].code(gas=name, share=share)
