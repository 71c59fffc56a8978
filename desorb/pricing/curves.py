"""Published price curves, in US dollars of each one's own year. Sizes are SI.

A curve also takes the sizes that only describe its item, such as a fan's power.
Below its range a curve keeps the price of the smallest item. Above it, the price is that of several of the largest.
"""

import math
from collections.abc import Callable

from desorb.core.algebra import Value, exp, log, magnitude, polynomial, smooth_clip, smooth_max, smooth_min
from desorb.core.dimensions import FOOT, INCH, POUND
from desorb.pricing.prices import cost_index

CFM = FOOT**3 / 60
GPM = 3.785411784e-3 / 60
HORSEPOWER = 745.7
INCH_OF_WATER = 249.089
FAN_FLOWS = (1e3 * CFM, 1e5 * CFM)
FAN_PRESSURES = (0.0, 40 * INCH_OF_WATER)
BLOWER_POWERS = (5 * HORSEPOWER, 1000 * HORSEPOWER)
AGITATOR_POWERS = (2 * HORSEPOWER, 60 * HORSEPOWER)
PUMP_DUTIES = (400.0, 1e5)  # gpm times the root of the head in ft
WIDEST_SHELL = 130 * INCH  # the source gives no range, and its fit turns down past 5.8 m
LARGEST_VESSEL = 40.0  # m3 of carbon; assumed, as the largest that goes by road
SITE_FLOWS = (116.7 / 3600, 11_841 / 3600)  # of EPA's plants
# USD of 2017 at 1000 m3/h, and the power of the flow. validation/plant_costs.py fits both.
SITE_FIT = (1_458_000.0, 0.665)
_GALLON_A_DAY = GPM / 1440
# USD of 2007, the power of the size, the kg/s of pure chemical in one unit of size, and the range of sizes. The size is
# gallons a day of 93% acid or 50% caustic, or pounds a day of lime (McGivney & Kawamura 2008).
FEEDERS = {
    "acid_feeder": (900.97, 0.6179, 0.93 * 1781 * _GALLON_A_DAY, (11.0, 5300.0)),
    "caustic_feeder": (2262.8, 0.6195, 0.5 * 1540 * _GALLON_A_DAY, (9.0, 10_000.0)),
    "lime_feeder": (12_985.0, 0.5901, POUND / 86_400, (10.0, 10_000.0)),
}


def _within(curve: Callable[[Value], Value], size: Value, ends: tuple[float, float]) -> Value:
    low, high = map(math.log, ends)
    size = magnitude(size)
    size_in_range = magnitude(exp(smooth_clip(log(size), low, high, 0.02)))
    item_count = exp(smooth_max(log(size) - high, 0, 0.02))
    return curve(size_in_range) * item_count


def shell(diameter: Value, height: Value) -> Value:
    """An aluminium shell, 1991 (Dzombak et al. 1993). Past the widest, the price goes with the wall's area."""
    inches = diameter / INCH
    fitted = smooth_min(inches, WIDEST_SHELL / INCH, 1.0)
    return height / FOOT * polynomial(fitted, (45.2, 3.5, -0.0077)) * inches / magnitude(fitted)


def internals(diameter: Value) -> Value:
    """Distributor, support, demister, pipe stubs and access port, 1991 (Dzombak et al. 1993)."""
    rings = (70.4, 4.45, 0.0173)
    tray = (658.1, -6.5, 0.22)
    support = (20.6, 1.1, 0.097)
    demister = (46.4, 9.3, 0.14)
    across = sum(polynomial(diameter / INCH, curve) for curve in (rings, tray, support, demister))
    water_pipes = 2 * polynomial(6, (133.8, 42.0, 4.8))
    return across + (1 + 1.05) * water_pipes + polynomial(6, (-31.6, 72.8, -2.8, 0.11))


def fan(air_flow: Value, pressure: Value = 250.0, power: Value = None) -> Value:
    """A backward-curved fibreglass fan with its motor, at a cost index of 500 (Seider et al. 2009).

    The source's factor for pressure rises in steps: 1 to 4 in of water, then 1.15, 1.3, 1.45 and 1.55 up to
    8, 15, 30 and 40 in. This logarithm passes within 0.01 of each step's middle.
    """
    steel = _within(lambda flow: exp(polynomial(log(flow / CFM), (11.0757, -1.12906, 0.0886))), air_flow, FAN_FLOWS)
    knee = 3.3 * INCH_OF_WATER
    fibreglass = 1.8
    pressure_factor = _within(lambda rise: 1 + 0.23 * log(rise / knee), pressure, (knee, FAN_PRESSURES[1]))
    return fibreglass * steel * pressure_factor


def blower(air_flow: Value, power: Value = None, pressure: Value = None) -> Value:
    """A centrifugal blower with its motor, 2013 (Seider et al. 2016). Without `power`, it draws 50 kJ/m3."""
    if power is None:
        power = 5e4 * air_flow
    return _within(lambda watts: exp(7.0187) * (watts / HORSEPOWER) ** 0.79, power, BLOWER_POWERS)


def pump_duty(power: Value, flow: Value = None, head: Value = 10.0) -> Value:
    """The size that a pump is priced by. Without `flow`, it is what `power` lifts at 80%."""
    if flow is None:
        flow = 0.8 * power / (9800 * head)
    return flow / GPM * (head / FOOT) ** 0.5


def pump(power: Value, flow: Value = None, head: Value = 10.0) -> Value:
    """A split-case pump, 2013 (Seider et al. 2016), with an enclosed motor (Ulrich & Vasudevan 2004)."""
    cheapest = 765.0  # the fit rises again below this duty
    bare = _within(
        lambda duty: exp(polynomial(log(duty), (12.8587, -1.1448, 0.0862))),
        pump_duty(power, flow, head),
        (cheapest, PUMP_DUTIES[1]),
    )
    motor = 6.567 + 116.02 * (power / 1000) ** 0.921
    return bare + motor * cost_index()[2013] / cost_index()[2003]


def surface_aerator(power: Value) -> Value:
    """A turbine agitator with motor and gears, 2013 (Seider et al. 2016); no price of an aerator was found."""
    return _within(lambda watts: 3730 * (watts / HORSEPOWER) ** 0.54, power, AGITATOR_POWERS)


def tank(volume: Value) -> Value:
    """A treated-water tank, built, 2002 (as given in WaterTAP, with no range)."""
    return 3440 * volume**0.72093


def contactor(volume: Value) -> Value:
    """Pressure vessels for carbon, 2020 (EPA's WBS model, as given in WaterTAP)."""
    return _within(lambda bed: polynomial(bed, (10010.9, 2204.95, -15.9378, 0.110592)), volume, (1e-3, LARGEST_VESSEL))


def feeder(mass_rate: Value, dollars: float, power: float, ends: tuple[float, float]) -> Value:
    """Storage and pumps for a chemical; `FEEDERS` has the constants."""
    return _within(lambda rate: dollars * rate**power, mass_rate, ends)


def ammonia_tower(volume: Value) -> Value:
    """South Tahoe's tower of 900 ft2 by 24 ft, built, 1969 (Huang & Shang), by the six-tenths rule."""
    return 310_000 * (volume / (900 * 24 * FOOT**3)) ** 0.6


def site(flow: Value, fit: tuple[float, float] = SITE_FIT) -> Value:
    """Clearwell, pipes, building, wiring and indirect costs, 2017. It keeps falling below the smallest plant."""
    dollars, power = fit
    return _within(lambda each: dollars * (3.6 * each) ** power, flow, (1e-12, SITE_FLOWS[1]))
