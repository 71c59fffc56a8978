"""The decay of chlorine and of chloramine during one stay in a vessel."""

from dataclasses import dataclass

from desorb.blocks.equations import EquationBlock
from desorb.core.algebra import Value, exp, log, magnitude, ramp, saturation
from desorb.properties.chlorine import DecayLaw

RUNS_OUT_AT = 100.0  # ug/L, where EPA's WTP model stops the clock for THMs
FIRST_DEMAND = 60.0  # s; younger water has yet to meet it
_ONSET = 0.02  # h; assumed. The demand that EPA's equation takes as instant is met in about this long
_TRACE = 1e-9  # ug/L


@dataclass(frozen=True)
class Decay:
    left: Value  # the share of the residual that reaches the outlet
    lasting: Value  # the share of the stay before it runs out


def _room(residual: Value) -> Value:
    """The decay that would leave too little to count."""
    return ramp(log((magnitude(residual) + _TRACE) / RUNS_OUT_AT), 0.2)


def _share_met(supply: Value, demand: Value) -> Value:
    """min(supply / demand, 1), with its corner rounded on the side of more THMs."""
    return 1 - ramp(1 - supply / (demand + _TRACE), 0.2)


def first_order(residual: Value, decay: Value) -> Decay:
    """`decay` is the rate times the time."""
    return Decay(exp(-decay), _share_met(_room(residual), decay))


def _decay_at(block: EquationBlock, name: str, law: DecayLaw, demand: Value) -> Value:
    """Two of Newton's steps reach eight digits. As an unknown of the program, it would let Ipopt stray to the fold."""
    guess = block.let_step(f"{name}_guess", law.rough_decay(demand))
    nearer = block.let_step(f"{name}_nearer", law.nearer(guess, demand))
    return block.let(name, law.nearer(nearer, demand))


def _by_law(law: DecayLaw, residual: Value, entering: Value, leaving: Value, hours: Value) -> Decay:
    supply = ramp(law.demand(entering + _room(residual)) - law.demand(entering), 0.02)
    return Decay(exp(entering - leaving), _share_met(supply, law.rate * hours))


def by_contact_time(block: EquationBlock, law: DecayLaw, residual: Value, age: Value, hours: Value) -> Decay:
    """The residual falls by the share that the law gives between the ages at the inlet and at the outlet."""
    ends = {}
    for end, time in (("inlet", age), ("outlet", age + hours)):
        decay = _decay_at(block, f"decay_to_{end}", law, law.rate * time)
        ends[end] = saturation(magnitude(time) / _ONSET) * decay
    ends = block.let_steps("decay_since_dose", ends)
    return _by_law(law, residual, ends["inlet"], ends["outlet"], hours)


def by_residual(block: EquationBlock, law: DecayLaw, residual: Value, dose: Value, hours: Value) -> Decay:
    """The law goes on from where the residual stands. This is for chloramine, which is younger than the chlorine."""
    entering = block.let("chloramine_decay_to_inlet", log(dose / (magnitude(residual) + _TRACE)))
    leaving = _decay_at(block, "chloramine_decay_to_outlet", law, law.demand(entering) + law.rate * hours)
    return _by_law(law, residual, entering, leaving, hours)
