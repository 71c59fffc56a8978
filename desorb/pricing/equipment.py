"""The kinds of equipment that a unit can install: how each is priced, and where its price holds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from desorb.core.algebra import Value
from desorb.core.fields import Field, Number, Settings
from desorb.core.results.run import EstimateLine
from desorb.pricing import curves
from desorb.pricing.prices import ASSUMED, PRICE_YEAR

# Installed over purchased cost, for direct costs only (Silla 2003, Table 2.8).
_FAN = 1.4
_PUMP = 2.8
_ALLOY_COLUMN = 2.1
_STEEL_VESSEL = 3.0
_AGITATOR = 1.3
OTHER_INSTALLATION = 2.0
_STRUCTURES: EstimateLine = "structures_and_site"
_DZOMBAK = "Dzombak et al. 1993"
_SEIDER = "Seider et al. 2016"
# The unit that a result gives each size in.
SIZE_UNITS = {
    "air_flow": "m3/s", "flow": "m3/s", "pressure": "Pa", "head": "m", "power": "W",
    "diameter": "m", "height": "m", "volume": "m3", "mass": "kg", "area": "m2", "mass_rate": "kg/s",
}  # fmt: skip


@dataclass(frozen=True)
class Covered:
    """The range of one size that a curve was made for."""

    what: str
    ends: tuple[float, float]
    unit: str
    size: Callable[[Mapping[str, float]], float | None]


@dataclass(frozen=True)
class Scaled:
    """A price from `cost.prices`, which goes with a power of one size."""

    size: str
    reference: float
    exponent: float


@dataclass(frozen=True)
class Kind:
    """A price that the case gives, or that is assumed, is `scaled`; otherwise the `curve` serves."""

    installation: float | None  # None for what is priced as built
    curve: Callable[..., Value] | None = None
    year: int = PRICE_YEAR
    source: str = ASSUMED
    covers: tuple[Covered, ...] = ()
    scaled: Scaled | None = None
    largest: tuple[str, float] | None = None  # over this size, it is bought as several
    factor: str = ""  # its key in `cost.factors`, if not its own name
    line: EstimateLine = "equipment"
    is_doubted: bool = False  # its curve is far from those of like equipment
    stocked: str = ""  # the size that its price follows in steps, where a case has stock sizes
    is_attended: bool = False  # each one takes an operator's time


def covered_size(size: str, ends: tuple[float, float]) -> Covered:
    return Covered(size.replace("_", " "), ends, SIZE_UNITS.get(size, ""), lambda sizes: sizes.get(size))


_FAN_RANGE = (covered_size("air_flow", curves.FAN_FLOWS), covered_size("pressure", curves.FAN_PRESSURES))
_PUMP_RANGE = Covered(
    "duty (gpm times the root of ft)", curves.PUMP_DUTIES, "", lambda sizes: curves.pump_duty(**sizes)
)
_SHELL_RANGE = covered_size("diameter", (0.0, curves.WIDEST_SHELL))
_LARGEST_FAN = ("air_flow", curves.FAN_FLOWS[1])
_FIBREGLASS = "Seider et al. 2009, for fibreglass"


def _feeder(name: str, dollars: float, power: float, per_size: float, ends: tuple[float, float]) -> Kind:
    rates = (ends[0] * per_size, ends[1] * per_size)
    curve = partial(curves.feeder, dollars=dollars / per_size**power, power=power, ends=rates)
    return Kind(
        OTHER_INSTALLATION,
        curve,
        2007,
        "McGivney & Kawamura 2008, as given in WaterTAP",
        (covered_size("mass_rate", rates),),
        is_doubted=name == "lime_feeder",
        is_attended=True,
    )


KINDS = {
    "shell": Kind(_ALLOY_COLUMN, curves.shell, 1991, _DZOMBAK, (_SHELL_RANGE,)),
    "internals": Kind(_ALLOY_COLUMN, curves.internals, 1991, _DZOMBAK),
    "packing": Kind(None),
    "blower": Kind(
        _FAN,
        curves.blower,
        2013,
        _SEIDER,
        (covered_size("power", curves.BLOWER_POWERS),),
        largest=("power", curves.BLOWER_POWERS[1]),
        stocked="power",
        is_attended=True,
    ),
    "column_fan": Kind(
        _FAN, curves.fan, 2006, _FIBREGLASS, _FAN_RANGE, largest=_LARGEST_FAN, factor="blower", is_attended=True
    ),
    "pump": Kind(
        _PUMP,
        curves.pump,
        2013,
        f"{_SEIDER}; its motor from Ulrich & Vasudevan 2004",
        (_PUMP_RANGE,),
        stocked="power",
        is_attended=True,
    ),
    "ammonia_tower": Kind(
        None, curves.ammonia_tower, 1969, "one tower at South Tahoe (Huang & Shang)", line=_STRUCTURES
    ),
    "purchase": Kind(OTHER_INSTALLATION, lambda dollars: dollars, source="the unit's own price", is_attended=True),
    "tank": Kind(
        None, curves.tank, 2002, "WaterTAP's treated-water tank", scaled=Scaled("volume", 1000, 0.7), line=_STRUCTURES
    ),
    "baffle": Kind(None, scaled=Scaled("volume", 1000, 2 / 3), line=_STRUCTURES),
    "diffusers": Kind(OTHER_INSTALLATION, scaled=Scaled("air_flow", 1, 1)),
    "drive": Kind(OTHER_INSTALLATION, scaled=Scaled("power", 1000, 1), stocked="power"),
    "surface_aerator": Kind(
        _AGITATOR,
        curves.surface_aerator,
        2013,
        f"{_SEIDER}, for an agitator",
        (covered_size("power", curves.AGITATOR_POWERS),),
        Scaled("power", 10_000, 0.7),
        ("power", curves.AGITATOR_POWERS[1]),
        stocked="power",
        is_attended=True,
    ),
    "nozzles": Kind(OTHER_INSTALLATION, scaled=Scaled("flow", 1, 1)),
    "fan": Kind(
        _FAN, curves.fan, 2006, _FIBREGLASS, _FAN_RANGE, Scaled("air_flow", 1, 0.8), _LARGEST_FAN, is_attended=True
    ),
    "vapour_carbon": Kind(OTHER_INSTALLATION, scaled=Scaled("air_flow", 1, 0.7), is_attended=True),
    "oxidiser": Kind(OTHER_INSTALLATION, scaled=Scaled("air_flow", 1, 0.6), is_attended=True),
    "contactor": Kind(
        _STEEL_VESSEL,
        curves.contactor,
        2020,
        "EPA's WBS model",
        scaled=Scaled("volume", 20, 0.8),
        largest=("volume", curves.LARGEST_VESSEL),
        stocked="volume",
        is_attended=True,
    ),
    "tray_stripper": Kind(OTHER_INSTALLATION, scaled=Scaled("area", 1, 0.75)),
    "gas_feeder": Kind(OTHER_INSTALLATION, scaled=Scaled("mass_rate", 100 / 86_400, 0.6), is_attended=True),
    "disinfectant_feeder": Kind(OTHER_INSTALLATION, scaled=Scaled("mass_rate", 50 / 86_400, 0.6), is_attended=True),
    **{name: _feeder(name, *fit) for name, fit in curves.FEEDERS.items()},
    "carbon": Kind(None, scaled=Scaled("mass", 1, 1)),
    "site": Kind(
        None,
        curves.site,
        2017,
        "fitted to EPA's WBS plants; a plant larger than those is priced as several",
        (covered_size("flow", (curves.SITE_FLOWS[0], math.inf)),),
        Scaled("flow", 1, 0),
        line=_STRUCTURES,
    ),
    "controls": Kind(None, line="electrical_and_controls"),
}
CURVE_YEARS = sorted({kind.year for kind in KINDS.values()})


def factor_field(kind: str) -> Number:
    return Number(doc=f"Multiplies the price of equipment of the kind `{kind}`.", least=0, default=1)


FACTOR_FIELDS: dict[str, Field] = {kind: factor_field(kind) for kind in KINDS if not KINDS[kind].factor}


def is_by_curve(name: str, prices: Mapping[str, Value]) -> bool:
    return KINDS[name].curve is not None and prices.get(name) is None


def purchase_price(name: str, size: Mapping[str, Value], settings: Settings) -> Value:
    """One item in the case's money, before installation."""
    kind = KINDS[name]
    if kind.curve and is_by_curve(name, settings["prices"]):
        return settings["dollar"][kind.year] * kind.curve(**size)
    if kind.scaled:
        return settings["prices"][name] * (size[kind.scaled.size] / kind.scaled.reference) ** kind.scaled.exponent
    if name == "packing":
        return size["volume"] * size["price"]
    return settings["prices"][name]


def installation_factor(name: str, settings: Settings) -> Value:
    """Installed over purchased cost."""
    usual = KINDS[name].installation
    if usual is None:
        return 1
    if settings["installation_factor"] is None:
        return usual
    return settings["installation_factor"]


def installed_price(name: str, size: Mapping[str, Value], settings: Settings) -> Value:
    factor = settings["factors"][KINDS[name].factor or name]
    return installation_factor(name, settings) * factor * purchase_price(name, size, settings)
