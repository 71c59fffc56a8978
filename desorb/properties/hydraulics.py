"""Flooding and pressure drop in random packings, and the power to move water and air."""

import math

from desorb.core.algebra import Value, exp, log, magnitude, polynomial, smooth_clip, smooth_max, smooth_min
from desorb.properties.fluids import GRAVITY, Fluid

# Cummins & Westrick's (1983) fit to Eckert's chart, as used in EPA's ASAP.
_ECKERT = (
    (-6.6599, 4.3077, -1.3503, 0.15931),
    (3.0945, -4.3512, 1.6240, -0.20855),
    (1.7611, -2.3394, 0.89914, -0.11597),
)
ECKERT_GRADIENTS = (50.0, 1200.0)  # Pa/m
# Of log10 of the flow parameter. Past 1.1 the fit folds back, and one flow would have three gradients.
ECKERT_FLOWS = (-1.5, 0.9)
_LN10 = math.log(10)


def flow_parameter(air_to_water: Value, water: Fluid, air: Fluid) -> Value:
    """The abscissa of Eckert's chart, (L/G) sqrt(gas density / liquid density)."""
    return (water.density / air.density) ** 0.5 / air_to_water


def capacity(gas_loading: Value, packing_factor: Value, water: Fluid, air: Fluid) -> Value:
    """The ordinate of Eckert's chart, with the packing factor in 1/ft."""
    return gas_loading**2 * packing_factor * water.viscosity**0.1 / (air.density * (water.density - air.density))


def _log_flooding_capacity(log_flow: Value) -> Value:
    return -polynomial(log_flow, (3.5021, 1.028, 0.11093))


def flooding_gas_loading(air_to_water: Value, packing_factor: Value, water: Fluid, air: Fluid) -> Value:
    """kg/m2/s of air that floods the bed at this air-to-water ratio (a textbook fit to Eckert's line)."""
    at_flooding = exp(_log_flooding_capacity(log(flow_parameter(air_to_water, water, air))))
    return (at_flooding / capacity(1.0, packing_factor, water, air)) ** 0.5


def eckert_log_capacity(gradient: Value, flow: Value) -> Value:
    """The natural logarithm of the chart's ordinate at a pressure gradient in Pa/m.

    Outside the fit, the gradient goes with the square of the air flow, as in a dry bed, and each
    curve runs parallel to the flooding line.
    """
    level = log(gradient) / _LN10
    abscissa = log(flow) / _LN10
    level_in = smooth_clip(level, math.log10(ECKERT_GRADIENTS[0]), math.log10(ECKERT_GRADIENTS[1]), 0.02)
    abscissa_in = smooth_clip(abscissa, *ECKERT_FLOWS, 0.02)
    fitted = polynomial(abscissa_in, [polynomial(level_in, row) for row in _ECKERT])
    beyond = _log_flooding_capacity(_LN10 * abscissa) - _log_flooding_capacity(_LN10 * abscissa_in)
    return _LN10 * (fitted + level - level_in) + beyond


def blower_power(air_flow: Value, pressure: Value, rise: Value, efficiency: Value) -> Value:
    """W to compress m3/s of air adiabatically from `pressure` by `rise`, both in Pa."""
    exponent = 0.283  # (k - 1) / k of air
    return air_flow * pressure / (exponent * efficiency) * ((1 + rise / pressure) ** exponent - 1)


def static_pressure(depth: Value, density: Value) -> Value:
    return density * GRAVITY * depth


def pump_power(flow: Value, rise: Value, efficiency: Value) -> Value:
    """W to raise m3/s of water by `rise` in Pa."""
    return flow * rise / efficiency


def fan_efficiency(air_power: Value) -> Value:
    """Of fan and motor together, from the W given to the air. It is 35% for the smallest fans.

    This is the least static efficiency that EU Regulation 327/2011 first asked of a backward-curved fan:
    4.56 ln P + 47.5 percent up to a draw P of 10 kW, then 1.1 ln P + 55.4 up to 500 kW.

    >>> round(fan_efficiency(475.0), 3), round(fan_efficiency(1.0), 2)
    (0.475, 0.35)
    """
    efficiency = 0.5
    for _ in range(2):  # the draw depends on the efficiency, but only weakly
        log_kilowatts = smooth_min(log(magnitude(air_power / efficiency) / 1000), math.log(500), 0.05)
        percent = smooth_min(4.56 * log_kilowatts + 47.5, 1.1 * log_kilowatts + 55.4, 0.2)
        efficiency = magnitude(smooth_max(percent, 35, 0.2)) / 100
    return efficiency
