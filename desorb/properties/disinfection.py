"""Inactivation of Giardia by the CT method. Residuals are in mg/L, times in minutes and temperatures in degC."""

from itertools import pairwise

from desorb.core.algebra import Value, exp, ramp, rounded_max

PH_RANGE = (6.0, 9.0)  # of EPA's tables
MIXED_TANK = 0.1  # the baffle factor of an unbaffled, mixed tank (EPA 2020)
_TABLED_RESIDUALS = (0.4, 3.0)
_WARMEST = 25.0
_COLD_BELOW = 12.5
_CORNER = 0.1  # each is rounded on the side of less credit
_STEP = 1e-3  # degC
# CT for three logs by chloramine, by temperature (40 CFR 141.74, Table 3.1).
_BY_CHLORAMINE = ((1.0, 3800.0), (5.0, 2200.0), (10.0, 1850.0), (15.0, 1500.0), (20.0, 1100.0), (25.0, 750.0))


def ct_for_one_log(residual: Value, ph: Value, celsius: Value) -> Value:
    """Of free chlorine, by the fit of Smith et al. 1995 to EPA's tables.

    >>> round(ct_for_one_log(1.0, 7.0, 5.0) / 2, 2)
    26.86
    """
    cold = 0.353 * (12.006 + exp(2.46 - 0.073 * celsius + 0.125 * residual + 0.389 * ph))
    warm = 0.361 * (-2.261 + exp(2.69 - 0.065 * celsius + 0.111 * residual + 0.361 * ph))
    over = celsius - _COLD_BELOW
    warmth = (1 + over / (over**2 + _STEP**2) ** 0.5) / 2  # 0 or 1, but for a smooth step
    return cold + warmth * (warm - cold)


def logs_by_chlorine(residual: Value, minutes: Value, ph: Value, celsius: Value) -> Value:
    """Nothing is gained past the ends of the tables: from over 3 mg/L, over 25 degC or a pH under 6."""
    least, most = _TABLED_RESIDUALS
    counted = -rounded_max(-residual, -most, _CORNER)
    coolest = -rounded_max(-celsius, -_WARMEST, _CORNER)
    needed = ct_for_one_log(rounded_max(counted, least, _CORNER), rounded_max(ph, PH_RANGE[0], _CORNER), coolest)
    return counted * minutes / needed


def logs_by_chloramine(residual: Value, minutes: Value, celsius: Value) -> Value:
    """With straight lines between the temperatures of the table.

    >>> round(logs_by_chloramine(2.0, 925.0, 10.0), 4)
    3.0
    """
    needed: Value = _BY_CHLORAMINE[0][1]
    for (colder, more), (warmer, less) in pairwise(_BY_CHLORAMINE):
        passed = ramp(celsius - colder, _STEP) - ramp(celsius - warmer, _STEP)
        needed = needed + (less - more) * passed / (warmer - colder)
    return 3 * residual * minutes / needed
