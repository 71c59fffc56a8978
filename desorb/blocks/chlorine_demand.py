"""Chlorine meeting sulfide and ammonia, which is over in minutes."""

from collections.abc import Container, Iterator

from desorb.blocks.effects import Effects, Modelled
from desorb.blocks.ports import Ported
from desorb.blocks.streams import StreamState
from desorb.core.algebra import ramp
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code
from desorb.properties import carbonate
from desorb.properties.chlorination import CHLORAMINE_DOSE
from desorb.properties.chlorine import PER_AMMONIA, Reactants, after_demand
from desorb.properties.compounds import AMMONIA, CHLORAMINE, CHLORINE, H2S

_SOLUTES = {CHLORINE: "chlorine", CHLORAMINE: "chloramine", AMMONIA: "ammonia", H2S: "sulfide"}
_SOME = 20.0  # ug/L; assumed
PAST_THE_PEAK = Code(
    "past_the_peak",
    "warning",
    "there is over {most:.2f} mg of chlorine for each mg of ammonia's nitrogen, but too little for the breakpoint. "
    "That destroys residual, and makes dichloramine, which smells. Change either dose.",
)


def _reacting(solutes: Container[str]) -> list[str]:
    if CHLORINE not in solutes or not (AMMONIA in solutes or H2S in solutes):
        return []
    return [name for name in _SOLUTES if name in solutes]


def meet_demand(unit: Ported, water: StreamState) -> StreamState:
    """The water once its chlorine has reacted with any sulfide and ammonia. Call it once in a unit."""
    names = _reacting(water.solutes)
    if not names:
        return water
    before = unit.let_steps("before_demand", {_SOLUTES[name]: water.solutes[name] for name in names})
    after = vars(after_demand(Reactants(**before)))
    levels = unit.let_steps("after_demand", {name: after[_SOLUTES[name]] for name in names})
    reacted = unit.react(water, levels)
    if H2S in names:
        oxidised = (water.solutes[H2S] - levels[H2S]) / (1000 * carbonate.SULFIDE)
        reacted = unit.add_minerals(reacted, alkalinity=-2 * oxidised)  # as sulfuric acid
    if CHLORAMINE in names and CHLORAMINE_DOSE in water.properties:
        made = ramp(levels[CHLORAMINE] - water.solutes[CHLORAMINE], 1.0)
        reacted = reacted.with_properties({CHLORAMINE_DOSE: water.properties[CHLORAMINE_DOSE] + made})
    return reacted


def effects(solutes: Container[str]) -> Effects:
    names = tuple(_reacting(solutes))
    return dict.fromkeys(names, Modelled(from_inlet=names))


def past_the_peak(report: UnitKeys, added_ammonia: float) -> Iterator[Diagnostic]:
    """For a dose. Nitrogen that leaves as neither ammonia nor chloramine has been lost as gas."""
    before = report["inlet"]["solutes_ug_per_L"]
    after = report["outlet"]["solutes_ug_per_L"]
    if after.get(CHLORAMINE, 0) < _SOME:
        return
    freed = before[AMMONIA] + added_ammonia - after[AMMONIA]
    if PER_AMMONIA * freed - (after[CHLORAMINE] - before[CHLORAMINE]) > _SOME:
        yield PAST_THE_PEAK(most=PER_AMMONIA)
