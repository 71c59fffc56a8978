"""Prices that a case can replace, and money of different years."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from desorb.core.algebra import Value
from desorb.core.fields import Field, Number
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
    doc: str
    source: str = ASSUMED
    year: int = PRICE_YEAR


_PER_AREA = "Per m3 in place, at 125 m2/m3 and in proportion to area."
_CATCOST = "CatCost, as given in WaterTAP"
PRICES = {
    "site": Price(None, "A lump sum for the rest of the plant, in place of the curve that follows the flow."),
    "electricity": Price(0.10, "Per kWh."),
    "fuel": Price(0.04, "Per kWh of heat."),
    "carbon": Price(4.58, "Per kg of activated carbon.", "EPA's WBS model, as given in WaterTAP", 2020),
    "lime": Price(0.25, "Per kg of Ca(OH)2."),
    "carbon_dioxide": Price(0.25, "Per kg."),
    "sulfuric_acid": Price(0.15, "Per kg of H2SO4.", _CATCOST),
    "hydrochloric_acid": Price(0.43, "Per kg of HCl.", _CATCOST),
    "caustic": Price(1.02, "Per kg of NaOH.", _CATCOST),
    "chlorine": Price(1.5, "Per kg as Cl2."),
    "plastic_packing": Price(896, _PER_AREA, "Seider et al. 2016: the mean of four sizes of Pall ring", 2013),
    "ceramic_packing": Price(2000, _PER_AREA, "Towler & Sinnott 2013; the area is assumed", 2010),
    "metal_packing": Price(8000, _PER_AREA, "Towler & Sinnott 2013; the area is assumed", 2010),
    "tank": Price(None, "A tank of 1000 m3, built; others by the 0.7 power of volume."),
    "baffle": Price(30_000, "One wall between stages in a tank of 1000 m3, built; others by the 2/3 power."),
    "diffusers": Price(25_000, "Per m3/s of air, with their pipes."),
    "drive": Price(250, "The variable-speed drive of a basin's blower, per kW."),
    "surface_aerator": Price(None, "One of 10 kW; others by the 0.7 power."),
    "nozzles": Price(200_000, "Per m3/s sprayed, with their pipes."),
    "fan": Price(None, "A tank's or an ammonia tower's fan of 1 m3/s; others by the 0.8 power."),
    "vapour_carbon": Price(25_000, "Filled vessels for 1 m3/s of air; others by the 0.7 power."),
    "oxidiser": Price(110_000, "One for 1 m3/s of air; others by the 0.6 power."),
    "tray_stripper": Price(12_000, "One with 1 m2 of trays and sump together; others by the 0.75 power."),
    "gas_feeder": Price(60_000, "Tank, vaporiser and injector for 100 kg of CO2 a day; others by the 0.6 power."),
    "contactor": Price(None, "Vessels for 20 m3 of carbon; others by the 0.8 power."),
}
PRICE_FIELDS: dict[str, Field] = {
    name: Number(doc=price.doc, least=None if "packing" in name else 0) for name, price in PRICES.items()
}


def packing_price(prices: Mapping[str, Value], packing: Packing) -> Value:
    """Per m3, in place."""
    if packing.price is not None:
        return packing.price
    return prices[f"{packing.material}_packing"] * packing.specific_area / REFERENCE_AREA
