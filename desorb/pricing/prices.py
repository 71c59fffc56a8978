"""Prices that a case can replace, and money of different years."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from desorb.core.algebra import Value
from desorb.core.fields import Field, Number
from desorb.core.results.diagnostic import Quantity
from desorb.diagnostics.code import quantity
from desorb.properties.data_files import table
from desorb.properties.packings import Packing

PRICE_YEAR = 2023
REFERENCE_AREA = 125.0  # m2/m3 of the packing that a material's price stands for
ASSUMED = "assumption"


@cache
def cost_index() -> dict[int, float]:
    return {int(row["year"]): float(row["index"]) for row in table("cost_index")}


@dataclass(frozen=True)
class Price:
    dollars: float | None  # None where a sourced curve serves unless the case gives a price
    words: str  # with `{}` for each of `bases`
    source: str = ASSUMED
    year: int = PRICE_YEAR
    bases: tuple[Quantity, ...] = ()  # the sizes that it is the price of

    @property
    def parts(self) -> list[str | Quantity]:
        """Its words, with the sizes in their places."""
        first, *rest = self.words.split("{}", len(self.bases))
        parts: list[str | Quantity] = [first]
        for basis, words in zip(self.bases, rest, strict=True):
            parts += [basis, words]
        return parts

    @property
    def doc(self) -> str:
        return "".join(part if isinstance(part, str) else f"{part['value']:g} {part['unit']}" for part in self.parts)


_PER_AREA = "For {} in place, at {} and in proportion to area."
_PACKED = quantity(1.0, "m3", "bed volume"), quantity(REFERENCE_AREA, "m2/m3")
KILOGRAM = (quantity(1.0, "kg"),)
_AIR = (quantity(1.0, "m3/s", "air flow"),)
_TANK = (quantity(1000.0, "m3"),)
_CATCOST = "CatCost, as given in WaterTAP"
PRICES = {
    "site": Price(None, "A lump sum for the rest of the plant, in place of the curve that follows the flow."),
    "controls": Price(25_000, "The panel, power feed and telemetry of a powered unit that has no site work."),
    "labour": Price(45, "Per hour of an operator's time."),
    "electricity": Price(0.10, "Per kWh."),
    "fuel": Price(0.04, "Per kWh of heat."),
    "carbon": Price(4.58, "For {} of activated carbon.", "EPA's WBS model, as given in WaterTAP", 2020, bases=KILOGRAM),
    "lime": Price(0.25, "For {} of Ca(OH)2.", bases=KILOGRAM),
    "carbon_dioxide": Price(0.25, "For {}.", bases=KILOGRAM),
    "sulfuric_acid": Price(0.15, "For {} of H2SO4.", _CATCOST, bases=KILOGRAM),
    "hydrochloric_acid": Price(0.43, "For {} of HCl.", _CATCOST, bases=KILOGRAM),
    "caustic": Price(1.02, "For {} of NaOH.", _CATCOST, bases=KILOGRAM),
    "chlorine": Price(1.5, "For {} as Cl2.", bases=KILOGRAM),
    "hypochlorite": Price(
        3.31, "For {} as Cl2.", "USD 1.5 a pound in Raseman's copy of EPA's WTP model", bases=KILOGRAM
    ),
    "ammonia": Price(0.96, "For {} as N.", "WaterTAP's 0.79 for NH3", 2020, bases=KILOGRAM),
    "plastic_packing": Price(
        896, _PER_AREA, "Seider et al. 2016: the mean of four sizes of Pall ring", 2013, bases=_PACKED
    ),
    "ceramic_packing": Price(2000, _PER_AREA, "Towler & Sinnott 2013; the area is assumed", 2010, bases=_PACKED),
    "metal_packing": Price(8000, _PER_AREA, "Towler & Sinnott 2013; the area is assumed", 2010, bases=_PACKED),
    "tank": Price(None, "A tank of {}, built; others by the 0.7 power of volume.", bases=_TANK),
    "baffle": Price(30_000, "One wall between stages in a tank of {}, built; others by the 2/3 power.", bases=_TANK),
    "diffusers": Price(25_000, "For {} of air, with their pipes.", bases=_AIR),
    "drive": Price(250, "The variable-speed drive of a basin's blower, for {}.", bases=(quantity(1.0, "kW"),)),
    "surface_aerator": Price(None, "One of {}; others by the 0.7 power.", bases=(quantity(10.0, "kW"),)),
    "nozzles": Price(200_000, "For {} sprayed, with their pipes.", bases=(quantity(1.0, "m3/s"),)),
    "fan": Price(None, "A tank's or an ammonia tower's fan of {}; others by the 0.8 power.", bases=_AIR),
    "vapour_carbon": Price(25_000, "Filled vessels for {} of air; others by the 0.7 power.", bases=_AIR),
    "oxidiser": Price(110_000, "One for {} of air; others by the 0.6 power.", bases=_AIR),
    "tray_stripper": Price(
        12_000, "One with {} of trays and sump together; others by the 0.75 power.", bases=(quantity(1.0, "m2"),)
    ),
    "gas_feeder": Price(
        60_000,
        "Tank, vaporiser and injector for {} of CO2 a day; others by the 0.6 power.",
        bases=(quantity(100.0, "kg"),),
    ),
    "disinfectant_feeder": Price(
        40_000,
        "Storage and feeders for {} of chlorine or ammonia a day; others by the 0.6 power.",
        bases=(quantity(50.0, "kg"),),
    ),
    "contactor": Price(
        None, "Vessels for {} of carbon; others by the 0.8 power.", bases=(quantity(20.0, "m3", "bed volume"),)
    ),
}


def _price_field(name: str, price: Price) -> Number:
    if "packing" in name:
        return Number(doc=price.doc)  # above zero
    return Number(doc=price.doc, least=0)


PRICE_FIELDS: dict[str, Field] = {name: _price_field(name, price) for name, price in PRICES.items()}


def packing_price(prices: Mapping[str, Value], packing: Packing) -> Value:
    """Per m3, in place."""
    if packing.price is not None:
        return packing.price
    return prices[f"{packing.material}_packing"] * packing.specific_area / REFERENCE_AREA
