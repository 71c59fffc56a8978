"""Whole-plant capital: the fit of site work to EPA's plants, and the error on plants left out of that fit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import least_squares

from desorb.assessment.confidence import CAPITAL_RANGE
from desorb.core.numerals import significant
from desorb.pricing import curves
from desorb.pricing.prices import cost_index
from validation.rows import one_unit

# Total capital in USD of 2017 by m3/h: runs of EPA's WBS models, as tabulated in WaterTAP3.
FLOWS = (116.7, 339.4, 1161.6, 3566.8, 11840.8)
TOWERS = {
    0.90: (493_715, None, 1_169_927, 2_354_531, 6_482_713),
    0.99: (557_463, None, 2_463_150, 6_383_816, 19_885_308),
}
BUBBLES = (364_044, 926_136, 2_212_069, 6_175_781, 18_664_205)
VESSELS = {30: (None, None, 6_105_126, 16_768_025, 52_443_790), 60: (None, None, 11_629_713, 32_496_486, 103_378_106)}
GRAVITY_BEDS = {
    30: (None, None, 5_918_537, 15_032_624, 42_312_981),
    60: (None, None, 10_425_867, 27_934_574, 79_719_722),
}
# The Henry constant is from Sander's compilation; the diffusivities are assumed.
RADON = {"henry": 3.82, "liquid_diffusivity": "1.2e-9 m2/s", "gas_diffusivity": "1.2e-5 m2/s"}
TOWER = {
    "type": "packed_column",
    "packing": "Tri-Packs 2 in",
    "air_to_water": 25,
    "liquid_loading": {"max": "30 gpm/ft2"},
}
AIM = (-0.3, 0.5)

HEAD = """
## Capital of whole plants

Equipment is priced from published curves, with nothing fitted. Site work, USD {dollars:,.0f} of 2017 at 1,000 m³/h
and going with the flow to the power {power:.2f}, is fitted to the first {fitted} plants below by least squares on
logarithms. The error shown for each of those is from a fit to the others. The rest were in no fit.

EPA's designs are not known, so they are assumed: towers of 2 in Tri-Packs at 30 gpm/ft² and an air-to-water
ratio of 25; basins of six stages, 2 m deep, with that ratio and 10 minutes of contact; and carbon in pressure
vessels. The tower of 2.16 MGD takes the same design. Delray Beach's air, packing and flow of 6 MGD, and all of
Anaverde's design, are assumed too. The years of Rockaway's price and of the 2.16 MGD tower's are recalled.

| Plant | m³/h | Year | Source's USD | desorb's USD | Error |
| --- | ---: | ---: | ---: | ---: | ---: |
"""
FOOT = """
{inside} of these {count} errors lie within the aim of −30% to +50%. EPA's towers for 99% of radon cost up to three
times those for 90%, which a taller tower does not explain, so no model of this kind can follow both. The built
prices are old, and their scope is unclear; Anaverde's is a vendor's ceiling, so it stands against equipment
and installation alone, and no whole retrofit was checked. No price of a plant under 117 m³/h
was found. Prices at Tacoma and Carmichaels are left out, since their flows are not stated.

The true cost is {low:g} to {high:g} times desorb's over all these plants, and that is the range every result shows.
"""


@dataclass(frozen=True)
class Plant:
    name: str
    flow: float  # m3/h
    published: float
    equipment: float  # desorb's installed price
    has_site: bool
    year: int

    def capital(self, fit: tuple[float, float]) -> float:
        site = curves.site(self.flow / 3600, fit) * cost_index()[self.year] / cost_index()[2017]
        return self.equipment + site * self.has_site


def _plant(
    name: str,
    flow: float,
    published: float,
    unit: dict,
    left: float | None = None,
    solute: str = "TCE",
    year: int = 2017,
) -> Plant:
    """`left` is the share of the solute that the unit is designed to leave."""
    feed = {"flow": f"{flow} m3/h", "solutes": {solute: "100 ug/L"}}
    limits = {solute: f"{100 * left} ug/L"} if left else None
    cost = one_unit(feed, unit, limits, compounds={"radon": RADON}, cost={"year": year})["cost"]
    if "site work" not in cost["capital_items"]:  # a vendor's price
        return Plant(
            name, flow, published, cost["estimate"]["equipment"] + cost["estimate"]["installation"], False, year
        )
    return Plant(name, flow, published, cost["capital"] - cost["capital_items"]["site work"], True, year)


def _priced(prices: tuple) -> list[tuple[float, float]]:
    return [(flow, price) for flow, price in zip(FLOWS, prices, strict=True) if price]


def _carbon(kind: str, prices: dict) -> Iterator[Plant]:
    bed = {"type": "carbon_bed", "removal": 0.9, "isotherms": {"TCE": {"k": 28, "exponent": 0.62, "basis": "mg"}}}
    for minutes, row in prices.items():
        for flow, price in _priced(row):
            yield _plant(f"EPA carbon, {kind}, {minutes} min", flow, price, bed | {"contact_time": f"{minutes} min"})


@cache
def fitted_plants() -> tuple[Plant, ...]:
    towers = [
        _plant(f"EPA tower, {removal:.0%} of radon", flow, price, TOWER, 1 - removal, "radon")
        for removal, row in TOWERS.items()
        for flow, price in _priced(row)
    ]
    basin = {"type": "diffused_basin", "stages": 6, "depth": "2 m", "air_to_water": 25}
    basins = [
        _plant("EPA bubbles", flow, price, basin | {"volume": f"{flow / 6} m3"}) for flow, price in _priced(BUBBLES)
    ]
    return (*towers, *basins, *_carbon("pressure vessels", VESSELS))


@cache
def other_plants() -> tuple[Plant, ...]:
    column = {"type": "packed_column", "packing": "Tellerette 3 in"}
    rockaway = column | {"columns": 1, "diameter": "9 ft", "height": "25.8 ft", "air_to_water": 200}
    delray = column | {"columns": 3, "standby": 1, "diameter": "10 ft", "height": "43 ft", "air_to_water": 50}
    spray = {"type": "spray_tank", "mode": "recirculating", "nozzle_height": "2 m", "ventilation": {"max": 300}}
    return (
        *_carbon("gravity beds", GRAVITY_BEDS),
        _plant("Rockaway, tower (Huang & Shang; FRTR profile 233)", 318, 375_000, rockaway, year=1982),
        _plant("Tower of 2.16 MGD (Huang & Shang)", 340.7, 200_000, TOWER, 10 / 225, year=1984),
        _plant("Delray Beach, four towers (Sun Sentinel 1988)", 946, 1_500_000, delray, year=1988),
        _plant("Anaverde, spray in a tank (Medora 2015)", 157.7, 100_000, spray, 28 / 138, "chloroform", 2015),
    )


def fit(plants: Sequence[Plant]) -> tuple[float, float]:
    def errors(guess: np.ndarray) -> list[float]:
        return [math.log(plant.capital((1e6 * float(guess[0]), float(guess[1]))) / plant.published) for plant in plants]

    millions, power = least_squares(errors, (1.0, 0.6), bounds=(0, 10)).x
    return 1e6 * float(millions), float(power)


def left_out() -> list[tuple[Plant, float]]:
    """Each plant with desorb's capital from a fit that did not see it."""
    plants = fitted_plants()
    fitted = [(plant, plant.capital(fit([other for other in plants if other is not plant]))) for plant in plants]
    return fitted + [(plant, plant.capital(curves.SITE_FIT)) for plant in other_plants()]


def section() -> str:
    rows = [(plant, capital, capital / plant.published - 1) for plant, capital in left_out()]
    lines = [
        f"| {plant.name} | {plant.flow:,.0f} | {plant.year} | {plant.published:,} "
        f"| {significant(capital)} | {error:+.0%} |\n"
        for plant, capital, error in rows
    ]
    (dollars, power), (low, high) = curves.SITE_FIT, CAPITAL_RANGE["equipment"]
    inside = sum(AIM[0] <= error <= AIM[1] for _, _, error in rows)
    head = HEAD.format(dollars=dollars, power=power, fitted=len(fitted_plants()))
    return head + "".join(lines) + FOOT.format(inside=inside, count=len(rows), low=low, high=high)
