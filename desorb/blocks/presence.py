"""A unit that is only partly there: the relaxation by which the search picks among many optional units."""

from dataclasses import replace
from typing import Literal

from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value, exp, log, smooth_max
from desorb.core.fields import Flag
from desorb.properties.compounds import CO2, RADON

OPTIONAL = Flag(doc="The search may leave this unit out.", default=False, sizes_equipment=False)
PRESENCE = "presence"  # the name of the decision, from 0 to 1
# Where outlets blend, a share of the water is treated. In a single train, a share of the logarithm of the removal
# is. Each is the tightest bound on what some mix of building and not building can do.
Relaxation = Literal["blended", "in line"]
_TRACE = 1e-9  # ug/L


def partly_treated(untouched: StreamState, treated: StreamState, presence: Value, how: Relaxation) -> StreamState:
    def blended(before: Value, after: Value) -> Value:
        return after if after is before else before + presence * (after - before)

    def in_line(before: Value, after: Value) -> Value:
        if after is before:
            return after
        return exp(blended(log(smooth_max(before, 0, _TRACE) + _TRACE), log(smooth_max(after, 0, _TRACE) + _TRACE)))

    mixed = blended if how == "blended" else in_line
    return replace(
        treated,
        temperature=blended(untouched.temperature, treated.temperature),
        ph=blended(untouched.ph, treated.ph),
        solutes={
            name: (blended if name in (CO2, RADON) else mixed)(untouched.solutes[name], level)
            for name, level in treated.solutes.items()
        },
        minerals={name: blended(untouched.minerals[name], amount) for name, amount in treated.minerals.items()},
        properties={name: blended(before, treated.properties[name]) for name, before in untouched.properties.items()},
    )
