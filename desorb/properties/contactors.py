"""The share of a solute left in the water after each kind of contact with clean air."""

import math

from desorb.core.algebra import Value, cos, exp, log, magnitude, saturation
from desorb.properties.diffusion import oxygen_diffusivity
from desorb.properties.mass_transfer import two_films

CROSSFLOW_TERMS = 60
CROSSFLOW_WIDEST = 25.0  # transfer units across a section, to which the series is exact to 1e-9


def countercurrent(stripping_factor: Value, transfer_units: Value) -> Value:
    """(S - 1) / (S exp(N (S - 1) / S) - 1), with N on the liquid side (Colburn 1939).

    It is rewritten around |x| = sqrt(x^2 + 1e-8), where x is the exponent, so that it neither divides
    by zero at S = 1 nor overflows in a tall column. The relative error stays under 1e-9.

    >>> round(countercurrent(1.0, 3.0), 8), countercurrent(5.0, 1e4)
    (0.25, 0.0)
    """
    exponent = transfer_units * (1 - 1 / stripping_factor)
    size = (abs(exponent) ** 2 + 1e-8) ** 0.5  # abs spares bounds tightening a power of a negative number
    decay = exp(-exponent / 2 - size / 2)
    return decay / (decay + transfer_units * saturation(size) / size + 1e-30)


def transfer_units_needed(stripping_factor: float, remaining: float) -> float:
    """The inverse of `countercurrent`; infinite where equilibrium forbids that removal."""
    excess = (1 - 1 / stripping_factor) * (1 / remaining - 1)
    if excess <= -1:
        return math.inf
    if not excess:
        return 1 / remaining - 1
    return (1 / remaining - 1) * (math.log1p(excess) / excess)


def _poisson_tails(mean: Value) -> list[Value]:
    """The regularised incomplete gamma function P(k, mean) for k = 1, 2, ..."""
    log_mean = log(mean)
    tails = [1 - exp(-mean)]
    for k in range(1, CROSSFLOW_TERMS):
        tails.append(tails[-1] - exp(k * log_mean - mean - math.lgamma(k + 1)))
    return tails


def crosscurrent(gas_units: Value, liquid_units: Value) -> Value:
    """Cross flow with both streams unmixed (Mason 1955). Cutting the series short understates removal."""
    pairs = zip(_poisson_tails(gas_units), _poisson_tails(liquid_units), strict=True)
    return 1 - sum(across * down for across, down in pairs) / gas_units


def mixed_stages(clearance: Value, stages: Value) -> Value:
    """Equal mixed tanks in series; `clearance` is the water stripped clean per water passed, in all."""
    return magnitude(1 + clearance / stages) ** -stages


def bubble_kla(oxygen_kla: Value, diffusivity: Value, henry: Value, temperature: Value) -> Value:
    """A solute's KLa from oxygen's, for bubbles (EPA's ASAP: gas film 100 times the liquid film)."""
    return oxygen_kla * (diffusivity / oxygen_diffusivity(temperature)) ** 0.6 * two_films(1, 100, henry)


def surface_oxygen_kla(power_density: Value) -> Value:
    """1/s from W/m3 (Roberts & Dandliker 1983, as used in EPA's ASAP)."""
    return 2.9e-5 * power_density**0.95


def surface_kla(oxygen_kla: Value, diffusivity: Value, henry: Value, temperature: Value) -> Value:
    """A solute's KLa from oxygen's, for surface aerators (EPA's ASAP: gas film 40 times the liquid film)."""
    return oxygen_kla * (diffusivity / oxygen_diffusivity(temperature)) ** 0.5 * two_films(1, 40, henry)


def droplet_air_ratio(fall: Value, cone_degrees: Value, droplet: Value) -> Value:
    """Air swept per droplet volume (Brooke & Collins 2011), on a path halfway from axis to edge.

    >>> round(droplet_air_ratio(4.14, 0.0, 690e-6))
    9000
    """
    return 1.5 * fall / (cos(cone_degrees * math.pi / 720) * droplet)


def spray_pass(air_ratio: Value, relative_henry: Value, constants: tuple[Value, Value, Value]) -> Value:
    """One fall through clean air: a calibration to statements of Brooke & Collins 2011, not a theory."""
    coefficient, ratio_exponent, henry_exponent = constants
    return exp(-coefficient * (air_ratio / 9000) ** ratio_exponent * relative_henry**henry_exponent)


def sprayed_tank(one_fall: Value, henry: Value, recirculation: Value, ventilation: Value) -> Value:
    """A spray at a tank's inlet, or with `recirculation` on a mixed tank. No `ventilation` means clean air."""
    cleared = 1 - one_fall
    if recirculation is not None:
        cleared = cleared * recirculation
    crowding = 0
    if ventilation is not None:  # the headspace builds up until the vent carries off what the spray gives off
        crowding = cleared / (henry * ventilation)
    if recirculation is None:
        return (one_fall + crowding) / (1 + crowding)
    return 1 / (1 + cleared / (1 + crowding))


def under_a_roof(clearance: Value, henry: Value, ventilation: Value) -> Value:
    """The water stripped clean per water passed, once a mixed headspace has built up to what its vent carries off."""
    if ventilation is None:
        return clearance
    return clearance * henry * ventilation / magnitude(henry * ventilation + clearance)


def formed_and_kept(remaining: Value, clearance: Value) -> Value:
    """The share left of a solute that forms at an even rate in mixed stages or in a batch."""
    return (1 - remaining) / magnitude(clearance)
