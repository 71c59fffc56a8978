"""The settings of an off-gas, and what it does on the ground."""

from collections.abc import Mapping

from desorb.blocks.air_levels import AirLevel
from desorb.blocks.context import Report
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, exp, log, polynomial, smooth_clip
from desorb.core.batching import elementwise
from desorb.core.fields import Group, Named, Number, Settings, Word
from desorb.properties import dispersion


def _ceilings(doc: str, dimension: dim.Dimension) -> Named:
    level = AirLevel if dimension is dim.AIR_CONCENTRATION else Number
    return Named(doc=doc, each=level(doc="", dimension=dimension, required=True), by="solute")


OFF_GAS = Group(
    doc="Where the stripped solutes go.",
    fields={
        "stack_height": Number(
            doc="Height of the outlet above the ground. On a tower it is at least the height of the tower.",
            dimension=dim.LENGTH,
            least=0,
            most=500,
            default="10 m",
            source="assumption",
        ),
        "wind_speed": Number(
            doc="Wind speed at the top of the stack.",
            dimension=dim.SPEED,
            least=0.5,
            default="1 m/s",
            source="assumption: near calm",
        ),
        "nearest_receptor": Number(
            doc="Distance to the nearest neighbour.",
            dimension=dim.LENGTH,
            least=1,
            most=1e4,
            default="10 m",
            source="assumption",
        ),
        "stability": Word(doc="Pasquill class. Left out: the worst.", words=tuple(dispersion.BRIGGS)),
        "yearly_share": Number(
            doc="A yearly mean over the worst hour.", most=1, default=0.08, source="EPA's screening procedures, 1992"
        ),
        "max_emission": _ceilings("Limit on the emission rate.", dim.MASS_RATE),
        "max_stack_concentration": _ceilings("Limit in the stack.", dim.AIR_CONCENTRATION),
        "max_ground_concentration": _ceilings("Limit at the worst spot on the ground.", dim.AIR_CONCENTRATION),
        "treatment": Word(
            doc="How the off-gas is cleaned.", words=("none", "carbon", "catalytic_oxidation"), default="none"
        ),
        "efficiency": Number(doc="Share that the treatment removes.", most=1, default=0.95, source="assumption"),
        "carbon_loading": Number(doc="kg of solute a kg of carbon holds.", most=1, default=0.01, source="assumption"),
        "net_heating": Number(doc="K that fuel adds to the air after heat recovery.", default=100, source="assumption"),
    },
)


CEILINGS = {
    "max_emission": dim.MASS_RATE,
    "max_stack_concentration": dim.AIR_CONCENTRATION,
    "max_ground_concentration": dim.AIR_CONCENTRATION,
}


def _screen(off_gas: Settings) -> tuple[float, float, str | None]:
    return off_gas["wind_speed"], off_gas["nearest_receptor"], off_gas["stability"]


def dilution_curve(off_gas: Settings, heights: tuple[float, float]) -> Settings:
    """What `dilution_at` needs for a unit whose height lies between these two."""
    low, high = (max(off_gas["stack_height"], height) for height in heights)
    return {"ends": (low, high), "coefficients": dispersion.dilution_envelope(low, high, *_screen(off_gas))}


def dilution_at(height: Value, curve: Settings) -> Value:
    """A smooth stand-in for the worst dilution, never below it, for a limit on the ground."""
    low, high = curve["ends"]
    if len(curve["coefficients"]) == 1:
        return exp(curve["coefficients"][0])
    return exp(polynomial(log((smooth_clip(height, low, high, 1e-3) + 1) / (low + 1)), curve["coefficients"]))


def _worst(height: float, off_gas: Settings) -> tuple[float, float]:
    """The worst dilution, and its distance."""
    screen = (height, *_screen(off_gas))
    dilution = elementwise(lambda *each: dispersion.worst_dilution(*each)[0], *screen)
    return dilution, elementwise(lambda *each: dispersion.worst_dilution(*each)[1], *screen)


def on_the_ground(off_gas: Settings, height: float, emitted: Mapping[str, float]) -> Report:
    """The worst hour and the yearly mean, at the worst spot from the nearest neighbour outward."""
    stack = max(off_gas["stack_height"], height)
    dilution, distance = _worst(stack, off_gas)
    hourly = {name: 1e9 * rate * dilution for name, rate in emitted.items()}
    return {
        "stack_height_m": stack,
        "ground_concentration_ug_per_m3": hourly,
        "yearly_mean_ug_per_m3": {name: off_gas["yearly_share"] * level for name, level in hourly.items()},
        "worst_distance_m": distance,
    }


def rise_at_grade(off_gas: Settings) -> float:
    """How many times worse the ground would be from a vent 1 m up, if the stack's height is only the default."""
    if not OFF_GAS.fields["stack_height"].was_left_out(off_gas["stack_height"]):
        return 1.0
    low, high = (_worst(height, off_gas)[0] for height in (1.0, off_gas["stack_height"]))
    return low / high
