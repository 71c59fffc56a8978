"""Water whose alkalinity is known: its pH follows from what it holds."""

from dataclasses import fields, replace

from desorb.blocks.equations import EquationBlock
from desorb.blocks.streams import ALKALINE_MASSES, StreamState
from desorb.core.algebra import Value, log
from desorb.properties import carbonate
from desorb.properties.carbonate import Constants, Totals
from desorb.properties.compounds import CO2, H2S

_NEUTRAL = 1e-7


class Acidity:
    """The pH at one place in a unit. Equations may use it before `balance_charge` says what it follows from."""

    def __init__(self, block: EquationBlock, name: str) -> None:
        self._block = block
        self._var = block.positive(f"{name}_hydrogen")  # the activity of H+ over that at pH 7
        self.hydrogen = _NEUTRAL * self._var
        self.ph = 7 - log(self._var) / carbonate.LN10

    def balance_charge(self, constants: Constants, totals: Totals, free_calcium: Value, start: Value) -> None:
        self._block.solve_for(self._var, constants.imbalance(self.hydrogen, totals, free_calcium), start / _NEUTRAL)


def held_constants(block: EquationBlock, name: str, water: StreamState) -> Constants:
    """The water's constants as variables, so that each equation that uses them stays short."""
    listed = {each.name: getattr(water.constants, each.name) for each in fields(Constants)}
    return Constants(**block.let_each_positive(f"{name}_constants", listed, (1e-18, 1e6)))


def with_minerals_of(inlet: StreamState, water: StreamState) -> StreamState:
    """CO2 that has left or come takes its carbon with it, and NH3 or chlorine its alkalinity."""
    minerals = inlet.minerals | water.minerals
    alkaline = [(solute, "alkalinity", mass) for solute, mass in ALKALINE_MASSES.items()]
    for solute, mineral, mass in ((CO2, "carbon", carbonate.DIOXIDE), *alkaline):
        if water.solutes.get(solute) is not inlet.solutes.get(solute):
            minerals[mineral] = minerals[mineral] + (water.solutes[solute] - inlet.solutes[solute]) / (1000 * mass)
    return replace(water, minerals=minerals)


def is_undisturbed(inlet: StreamState, water: StreamState) -> bool:
    def deciding(each: StreamState) -> tuple[Value, ...]:
        return each.temperature, each.solutes.get(H2S), *each.minerals.values()

    return all(before is after for before, after in zip(deciding(inlet), deciding(water), strict=True))


def at_equilibrium(block: EquationBlock, water: StreamState, acidity: Acidity) -> StreamState:
    """With the pH and the free CO2 that its totals give."""
    minerals = block.let_each("leaving_minerals", water.minerals)
    constants = held_constants(block, "leaving", water)
    totals = replace(water, minerals=minerals).totals
    calcium = block.let("free_calcium", constants.free_calcium(acidity.hydrogen, totals))
    acidity.balance_charge(constants, totals, calcium, constants.rough_hydrogen(totals))
    dioxide = 1000 * carbonate.DIOXIDE * totals.carbon * constants.shares(acidity.hydrogen, calcium)[0]
    return replace(water, ph=acidity.ph, solutes=water.solutes | {CO2: dioxide}, minerals=minerals)
