"""The chemicals that move the pH, and what each does to the water."""

from dataclasses import dataclass, replace

from desorb.blocks.ports import Ported
from desorb.blocks.streams import MINERAL_KEYS, StreamState
from desorb.core.algebra import Value
from desorb.properties import carbonate
from desorb.properties.compounds import CO2


@dataclass(frozen=True)
class Chemical:
    """What a mole adds. The ionic strength counts the bicarbonate that the chemical makes or spends."""

    molar_mass: float
    feeder: str  # its kind of equipment
    alkalinity: float = 0.0
    calcium: float = 0.0
    ionic_strength: float = 0.0


CHEMICALS = {
    "carbon_dioxide": Chemical(carbonate.DIOXIDE, "gas_feeder"),
    "sulfuric_acid": Chemical(98.079, "acid_feeder", alkalinity=-2, ionic_strength=1),
    "hydrochloric_acid": Chemical(36.461, "acid_feeder", alkalinity=-1),
    "caustic": Chemical(39.997, "caustic_feeder", alkalinity=1, ionic_strength=1),
    "lime": Chemical(74.093, "lime_feeder", alkalinity=2, calcium=1, ionic_strength=3),
}


def dosed(unit: Ported, water: StreamState, name: str, dose: Value) -> StreamState:
    """The water with ug/L of a chemical in it, before its pH is settled. The unit's balance is told of it."""
    if name == "carbon_dioxide":
        unit.formed[CO2] = water.flow * dose
        return water.with_added({CO2: dose})
    moles = dose / (1000 * CHEMICALS[name].molar_mass)
    chemical = vars(CHEMICALS[name])
    added = {mineral: chemical[mineral] * moles for mineral in water.minerals if chemical.get(mineral)}
    unit.added = {each: water.flow * MINERAL_KEYS[each][1] * added[each] for each in added if each != "ionic_strength"}
    return replace(water, minerals=water.minerals | {each: water.minerals[each] + added[each] for each in added})
