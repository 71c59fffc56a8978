"""The course of the pH through an aerator, and what it does to the gases whose stripping depends on it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from desorb.blocks.buffering import Acidity, held_constants
from desorb.blocks.equations import EquationBlock
from desorb.blocks.streams import IONISING_MASSES, StreamState
from desorb.core.algebra import Value, exp, magnitude
from desorb.properties import carbonate
from desorb.properties.carbonate import Constants, Totals
from desorb.properties.compounds import AMMONIA, CO2, H2S, Compound
from desorb.properties.contactors import countercurrent

Transfer = Callable[[str, Value], Value]  # from a solute and its Henry constant over the total in the water
_SECTIONS = 8
# A batch is followed in steps that grow, since its pH moves fastest at first.
BATCH_STEPS = tuple((2 * step + 1) / _SECTIONS**2 for step in range(_SECTIONS))
_MILLIMOLE = 1000 * carbonate.DIOXIDE  # ug/L of CO2


@dataclass(frozen=True)
class PhProfile:
    remaining: dict[str, Value]  # of sulfide and ammonia
    dioxide_lost: Value = None  # ug/L, if it is not stripped as an inert gas
    ph_by_step: Sequence[Value] = ()
    transfer_units: Mapping[str, Value] = field(default_factory=dict)  # of all the sections of a column


def neutral_share(name: str, constants: Constants, hydrogen: Value) -> Value:
    return constants.free_sulfide(hydrogen) if name == H2S else constants.free_ammonia(hydrogen)


class Contact:
    """Buffered water on its way through one unit. `floor` is the ug/L of CO2 in equilibrium with the air."""

    def __init__(
        self, block: EquationBlock, water: StreamState, compounds: Mapping[str, Compound], floor: Value
    ) -> None:
        self._block = block
        self._water = water
        self._floor = floor
        self._units: dict[str, Value] = {}
        self._constants = held_constants(block, "entering", water)
        self._inlet = water.totals
        self._calcium = block.let("entering_calcium", self._constants.free_calcium(water.hydrogen, self._inlet))
        self._gases = [name for name in IONISING_MASSES if name in compounds]
        neutral = {name: compounds[name].neutral_henry(water.temperature) for name in (*self._gases, CO2)}
        self._neutral = block.let_each_positive("neutral_henry", neutral, (1e-15, 1e6))

    def _henry(self, name: str, hydrogen: Value) -> Value:
        return self._neutral[name] * neutral_share(name, self._constants, hydrogen)

    def _balance_charge(self, acidity: Acidity, carbon: Value, left: Mapping[str, Value]) -> None:
        inlet = self._inlet
        ammonia = inlet.ammonia * left.get(AMMONIA, 1)
        alkalinity = inlet.alkalinity - inlet.ammonia + ammonia
        totals = Totals(alkalinity, carbon, 0.0, inlet.sulfide * left.get(H2S, 1), ammonia, inlet.chlorine)
        acidity.balance_charge(self._constants, totals, self._calcium, self._water.hydrogen)

    def countercurrent(self, air_to_water: Value, transfer_units: Transfer) -> PhProfile:
        """In sections, each at the pH of its middle. Bicarbonate is too slow to give up CO2 on the way."""
        block = self._block
        acidities = [Acidity(block, f"section_{number}") for number in range(_SECTIONS)]  # from the top
        passed = {name: self._passed(name, acidities, air_to_water, transfer_units) for name in self._gases}
        factor = self._neutral[CO2] * air_to_water
        units = block.let("dioxide_units", transfer_units(CO2, self._neutral[CO2]))
        excess = (self._water.solutes[CO2] - self._floor) / _MILLIMOLE
        left: dict[str, Value] = dict.fromkeys(self._gases, 1.0)
        for number, acidity in enumerate(acidities):
            below = 1 - (number + 0.5) / _SECTIONS
            dioxide_left = (countercurrent(factor, units) + 1e-15) / (countercurrent(factor, units * below) + 1e-15)
            middle = {name: left[name] * magnitude(passed[name][number]) ** 0.5 for name in left}
            self._balance_charge(acidity, self._inlet.carbon - excess * (1 - dioxide_left), middle)
            left = {name: left[name] * passed[name][number] for name in left}
        return PhProfile(left, None, [acidity.ph for acidity in acidities], self._units)

    def _passed(
        self, name: str, acidities: Sequence[Acidity], air_to_water: Value, transfer_units: Transfer
    ) -> list[Value]:
        """The share of a gas that each section passes on, worked out upward from the clean air at the bottom."""
        shares: list[Value] = []
        reaching_bottom: Value = 1.0
        for number in reversed(range(_SECTIONS)):
            label = f"{name}_{number}"
            henry = self._henry(name, acidities[number].hydrogen)
            factor = self._block.let_positive(f"factor_{label}", henry * air_to_water, (1e-20, 1e12))
            units = self._block.let_positive(f"units_{label}", transfer_units(name, henry) / _SECTIONS, (1e-25, 1e12))
            self._units[name] = self._units.get(name, 0) + units
            clean = self._block.let(f"in_clean_air_{label}", countercurrent(factor, units))
            share = clean / magnitude(1 - (1 - reaching_bottom) * (1 - clean) / factor)
            shares.insert(0, self._block.let_positive(f"passed_{label}", share, (1e-35, 10.0)))
            reaching_bottom = reaching_bottom * shares[0]
        return shares

    def mixed(self, clearance: Transfer, steps: Sequence[Value], is_batch: bool = False) -> PhProfile:
        """At equilibrium throughout. Each step has its share of the clearance, as a mixed stage or a span of time."""
        block = self._block
        carbon = self._inlet.carbon
        before = self._water.hydrogen
        dioxide_clearance = block.let("dioxide_clearance", clearance(CO2, self._neutral[CO2]))
        floor = self._floor / _MILLIMOLE
        left: dict[str, Value] = dict.fromkeys(self._gases, 1.0)
        ph_by_step = []
        for number, step in enumerate(steps):
            acidity = Acidity(block, f"step_{number}")
            ph_by_step.append(acidity.ph)
            during = magnitude(before * acidity.hydrogen) ** 0.5 if is_batch else acidity.hydrogen
            for name in left:
                cleared = step * clearance(name, self._henry(name, during))
                passed = exp(-cleared) if is_batch else 1 / (1 + cleared)
                left[name] = self._held(f"left_{name}_{number}", left[name] * passed)
            swept = step * dioxide_clearance
            if is_batch:
                swept = self._as_one_stage(swept, carbon, during)
            free = self._constants.shares(acidity.hydrogen, self._calcium)[0]
            carbon = self._held(f"carbon_{number}", (carbon + swept * floor) / (1 + swept * free))
            self._balance_charge(acidity, carbon, left)
            before = acidity.hydrogen
        return PhProfile(left, (self._inlet.carbon - carbon) * _MILLIMOLE, ph_by_step)

    def _held(self, name: str, amount: Value) -> Value:
        return self._block.let_positive(name, amount, (1e-35, 1e9))

    def _as_one_stage(self, clearance: Value, carbon: Value, hydrogen: Value) -> Value:
        """The clearance with which a mixed stage does what a batch does with this one: c (e^x - 1) / x, as a series.

        Here x is the clearance times the free CO2 that goes with each unit of carbon at a constant alkalinity.
        """
        free, once, twice = self._constants.shares(hydrogen, self._calcium)
        charge = once + 2 * twice
        spread = free * once + 4 * free * twice + once * twice  # the variance of the charge
        of_water = (self._constants.water / hydrogen + self._constants.acid(hydrogen)) / carbon
        decay = clearance * free * (1 + charge**2 / magnitude(spread + of_water))
        return clearance * (1 + decay / 2 + decay**2 / 6)
