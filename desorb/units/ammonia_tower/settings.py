"""The settings of an ammonia tower, and the checks that span several of them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from desorb.blocks.machines import AIR_FLOW, FAN_EFFICIENCY, PUMP_EFFICIENCY, TRANSFER_FACTOR
from desorb.blocks.off_gas import OFF_GAS
from desorb.core import dimensions as dim
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Group, Number, Settings, Several, Word

POUNDS_PER_HOUR_AND_SQUARE_FOOT = dim.POUND / 3600 / dim.FOOT**2
HANDBOOK_LOADINGS = (500 * POUNDS_PER_HOUR_AND_SQUARE_FOOT, 1000 * POUNDS_PER_HOUR_AND_SQUARE_FOOT)
_TALLEST = 30.0  # m
_TITRATION_POINT = Group(
    doc="",
    fields={
        "pH": Number(doc="The pH that the dose reached.", most=14, required=True),
        "dose": Number(doc="The dose of Ca(OH)2.", dimension=dim.CONCENTRATION, least=0, required=True),
    },
)
FIELDS: Mapping[str, Field] = {
    "arrangement": Word(
        doc="Whether air rises against the water or crosses it.",
        words=("countercurrent", "crosscurrent"),
        default="countercurrent",
    ),
    "liquid_loading": Design(
        doc="Water per plan area.", dimension=dim.LIQUID_LOADING, most=1e3, limits=HANDBOOK_LOADINGS
    ),
    "gas_to_liquid": Design(
        doc="Gas loading over liquid loading, by mass.", most=1e3, limits=(2.0, 4.0), operating=True
    ),
    "plan_area": Design(doc="In place of `liquid_loading`.", dimension=dim.AREA, limits=(0.01, 1e6), optional=True),
    "air_flow": replace(AIR_FLOW, doc="To all the towers, in place of `gas_to_liquid`.", limits=(1e-3, 1e6)),
    "height": Design(
        doc="Of the packing in one tower. Built towers have about 24 ft (Huang & Shang).",
        dimension=dim.LENGTH,
        least=0.01,
        most=1e3,
        limits=(1.0, 7.6),
        stock="height_step",
    ),
    "stages": Design(
        doc="Equal towers in series, each with fresh air. Left out: one, unless the height and a loading are free.",
        whole=True,
        least=1,
        most=100,
        limits=(1.0, 8.0),
    ),
    "width": Design(
        doc="Width of both sections together. It matters only in a crosscurrent tower.",
        dimension=dim.LENGTH,
        least=0.01,
        most=1e3,
        limits=(2.0, 30.0),
        default="60 ft",
        source="the example of Huang & Shang",
    ),
    "htu": Number(
        doc="Height of a gas-side transfer unit, from the packing's maker.",
        dimension=dim.LENGTH,
        least=0.01,
        required=True,
    ),
    "htu_at": Number(doc="The `gas_to_liquid` at which `htu` holds. Left out: at every ratio."),
    "htu_exponent": Number(
        doc="HTU goes with `gas_to_liquid` to this power, from `htu_at`.",
        least=0,
        most=3,
        default=1.277,
        source="the two points of Huang & Shang, 9.7 ft at 2 and 23.5 ft at 4",
    ),
    "transfer_factor": TRANSFER_FACTOR,
    "henry": Word(doc="Which Henry constant of ammonia to use.", words=("catalogue", "handbook"), default="catalogue"),
    "pH": Number(doc="Lime raises the water to this pH. Left out: the inlet's pH.", most=14),
    "alkalinity": Number(doc="As CaCO3; gives the lime dose if the feed has none.", dimension=dim.CONCENTRATION),
    "titration": Several(doc="Measured points that give the lime dose instead.", each=_TITRATION_POINT),
    "wet_bulb": Number(
        doc="Wet-bulb temperature of the air. Left out: the water does not cool.",
        dimension=dim.TEMPERATURE,
        least=253.15,
        most=323.15,
    ),
    "cooling_htu": Number(
        doc="Height that closes 63% of the gap to `wet_bulb`. Left out: it closes at once, the worst case.",
        dimension=dim.LENGTH,
    ),
    "velocity_heads": Number(doc="Velocity heads lost per metre of the air's path.", default=10, source="assumption"),
    "fan_efficiency": FAN_EFFICIENCY,
    "pump_efficiency": PUMP_EFFICIENCY,
    "off_gas": OFF_GAS,
}


def height_and_stages(settings: Settings) -> Settings:
    """With both loadings fixed, the height of one tower is simply solved for, as the handbook does."""
    height = settings["height"]
    if not FIELDS["stages"].was_left_out(settings["stages"]):
        return {}
    if not height.is_open or height.high_given:
        return {"stages": Freedom(fixed=1.0)}
    loadings = settings["plan_area"] or settings["liquid_loading"], settings["air_flow"] or settings["gas_to_liquid"]
    if any(each.fixed is None for each in loadings):
        return {}
    tallest = height.stock.at_most(_TALLEST) if height.stock else _TALLEST
    return {"stages": Freedom(fixed=1.0), "height": replace(height, high=max(height.high, tallest))}


def titrated_dose(settings: Settings, is_buffered: bool) -> float | None:
    """The lime dose from the titration points, if there are any. Also checks the keys that go with it."""
    for key, needed in (("alkalinity", "pH"), ("titration", "pH"), ("cooling_htu", "wet_bulb")):
        if settings[key] and not settings[needed]:
            raise CaseError(f"has no effect without `{needed}`. Add that, or remove this.", (key,))
    if is_buffered and settings["alkalinity"]:
        raise CaseError("the feed gives the alkalinity already. Remove this.", ("alkalinity",))
    if settings["pH"] and not is_buffered and bool(settings["alkalinity"]) == bool(settings["titration"]):
        raise CaseError("the lime dose needs either `alkalinity` or `titration`. Give one of them.", ("pH",))
    if not settings["titration"]:
        return None
    levels, doses = zip(*sorted((point["pH"], point["dose"]) for point in settings["titration"]), strict=True)
    if list(doses) != sorted(doses):
        raise CaseError("more lime must give a higher pH. Check the points.", ("titration",))
    if not levels[0] <= settings["pH"] <= levels[-1]:
        problem = f"the points cover pH {levels[0]:g} to {levels[-1]:g}, not {settings['pH']:g}. Add one beyond it."
        raise CaseError(problem, ("titration",))
    return float(np.interp(settings["pH"], levels, doses))
