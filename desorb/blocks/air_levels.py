"""Concentrations in air, which may be written by mass or by volume."""

from collections.abc import Mapping
from dataclasses import dataclass

from desorb.blocks.context import Context
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError, quoted
from desorb.core.fields import Number
from desorb.core.quantities import number_and_unit, share_of_air
from desorb.properties.compounds import THMS, TTHM
from desorb.properties.fluids import ATMOSPHERE, GAS_CONSTANT

_NITROGEN = 14.007  # g/mol; ammonia is counted as N, in the air as in the water


@dataclass(frozen=True)
class ByVolume:
    """A share of the air's volume. It has a mass only once the solute and the air are known."""

    share: float


@dataclass(frozen=True, kw_only=True)
class AirLevel(Number):
    dimension: dim.Dimension = dim.AIR_CONCENTRATION

    def read(self, raw: object, plain_is_si: bool = False) -> float | ByVolume:
        number, unit = number_and_unit(raw, self.dimension.example)
        scale = share_of_air(unit)
        if scale is None or number <= 0:  # zero and below mean the same in any unit
            return super().read(raw if scale is None else f"{number:g} {self.dimension.unit}", plain_is_si)
        if number * scale > 1:
            raise CaseError(f"{quoted(raw)} is more than all of the air. Check the number and its unit.")
        return ByVolume(number * scale)

    def form(self) -> str:
        return f"{self.dimension.name}, by mass or in ppmv"


def _molar_mass(name: str, context: Context) -> float:
    if name == TTHM:
        raise CaseError(
            "the THMs differ in molar mass, so a total by volume is no one mass. "
            f"Give it in ug/m3, or give each of {', '.join(THMS)} by volume."
        )
    molar_mass = _NITROGEN if name == "ammonia" else context.species.compounds[name].molar_mass
    if not molar_mass:
        raise CaseError("a level by volume needs a molar mass. Add `molar_mass` under `compounds`, or give ug/m3.")
    return molar_mass


def _moles_of_air(context: Context) -> float:
    """In a cubic metre of ideal gas, at the feeds' temperature and pressure."""
    feeds = context.feeds or ((context.species.temperature, ATMOSPHERE),)
    moles = [pressure / (GAS_CONSTANT * temperature) for temperature, pressure in feeds]
    if max(moles) > 1.0001 * min(moles):
        raise CaseError("the feeds differ in temperature or pressure, so a volume is no one mass. Give it in ug/m3.")
    return moles[0]


def by_mass(levels: Mapping[str, float | ByVolume], context: Context, *place: str) -> dict[str, float]:
    """Levels by solute, with those written by volume turned into ug/m3."""
    found = {}
    for name, level in levels.items():
        try:
            if isinstance(level, ByVolume):
                level = 1e6 * level.share * _moles_of_air(context) * _molar_mass(name, context)
        except CaseError as error:
            raise error.under(*place, name) from None
        found[name] = level
    return found
