"""The chemicals that can be dosed, and what each does to the water."""

from dataclasses import dataclass

from desorb.blocks.chlorine_demand import meet_demand
from desorb.blocks.ports import Ported
from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value, exp
from desorb.diagnostics.code import Omission
from desorb.properties import carbonate
from desorb.properties.chlorination import CONTACT_TIME, FIRST_DOSE, total_chlorine
from desorb.properties.compounds import AMMONIA, CHLORINE, CO2

CHLORINE_MOVES_PH = Omission(
    "chlorine_moves_ph",
    "note",
    "it is dosed with no change of pH, though chlorine gas lowers it, and hypochlorite and ammonia raise it. Give the "
    "feed's `alkalinity`.",
    clause="is dosed with no change of pH",
)
_TRIM = 0.1  # of the residual; assumed. A dose well under this leaves the history as it was
_NO_DOSE = 0.5  # ug/L


@dataclass(frozen=True)
class Chemical:
    """What a mole adds, beyond what its `solute` brings. The ionic strength counts the bicarbonate made or spent."""

    molar_mass: float
    feeder: str  # its kind of equipment
    solute: str = ""
    alkalinity: float = 0.0
    calcium: float = 0.0
    ionic_strength: float = 0.0


CHEMICALS = {
    "carbon_dioxide": Chemical(carbonate.DIOXIDE, "gas_feeder", CO2),
    "sulfuric_acid": Chemical(98.079, "acid_feeder", alkalinity=-2, ionic_strength=1),
    "hydrochloric_acid": Chemical(36.461, "acid_feeder", alkalinity=-1),
    "caustic": Chemical(39.997, "caustic_feeder", alkalinity=1, ionic_strength=1),
    "lime": Chemical(74.093, "lime_feeder", alkalinity=2, calcium=1, ionic_strength=3),
    "chlorine": Chemical(carbonate.CHLORINE_GAS, "disinfectant_feeder", CHLORINE, alkalinity=-2),
    "hypochlorite": Chemical(carbonate.CHLORINE_GAS, "disinfectant_feeder", CHLORINE, ionic_strength=2),
    "ammonia": Chemical(carbonate.NITROGEN, "disinfectant_feeder", AMMONIA, ionic_strength=1),
}


def _with_new_history(water: StreamState, residual: Value, dose: Value) -> StreamState:
    """A new dose starts the clock again, as in EPA's model. `residual` is what the water held before it."""
    if CONTACT_TIME not in water.properties:
        return water
    kept = exp(-((dose / (_TRIM * residual + _NO_DOSE)) ** 2))
    first_dose = kept * (water.properties[FIRST_DOSE] + dose) + (1 - kept) * total_chlorine(water.solutes)
    return water.with_properties({CONTACT_TIME: kept * water.properties[CONTACT_TIME], FIRST_DOSE: first_dose})


def dosed(unit: Ported, water: StreamState, name: str, dose: Value) -> StreamState:
    """The water with ug/L of a chemical in it, before its pH is settled. The unit's balance is told of it."""
    chemical = CHEMICALS[name]
    residual = total_chlorine(water.solutes)
    moles = dose / (1000 * chemical.molar_mass)
    minerals = {each: vars(chemical)[each] * moles for each in water.minerals if vars(chemical).get(each)}
    water = unit.add_minerals(water, **minerals)
    if chemical.solute:
        water = unit.react(water, {chemical.solute: water.solutes[chemical.solute] + dose})
    if chemical.solute in (CHLORINE, AMMONIA):
        water = meet_demand(unit, water)
    if chemical.solute == CHLORINE:
        water = _with_new_history(water, residual, dose)
    return water
