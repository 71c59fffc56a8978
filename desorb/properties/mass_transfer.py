"""Mass transfer in random packings. Loadings are in kg/m2/s, and each model gives KLa in 1/s."""

from collections.abc import Callable
from dataclasses import dataclass

from desorb.core.algebra import Value, exp, magnitude
from desorb.core.dimensions import FOOT
from desorb.properties.fluids import GRAVITY, Fluid
from desorb.properties.packings import Packing


@dataclass(frozen=True)
class Bed:
    """A packing with water and air flowing through it."""

    packing: Packing
    water: Fluid
    air: Fluid
    liquid_loading: Value
    gas_loading: Value


@dataclass(frozen=True)
class Solute:
    """A compound at the conditions in the bed."""

    henry: Value
    liquid_diffusivity: Value
    gas_diffusivity: Value


def schmidt(fluid: Fluid, diffusivity: Value) -> Value:
    return fluid.viscosity / (fluid.density * diffusivity)


def two_films(liquid_film: Value, gas_film: Value, henry: Value) -> Value:
    """The overall liquid-side coefficient of two films in series (Lewis & Whitman 1924)."""
    return liquid_film * henry * gas_film / magnitude(liquid_film + henry * gas_film)


def onda_wetted_area(bed: Bed) -> Value:
    """Wetted area in m2/m3 (Onda et al. 1968)."""
    area = bed.packing.specific_area
    water = bed.water
    loading = bed.liquid_loading
    reynolds = loading / (area * water.viscosity)
    froude = area * (loading / water.density) ** 2 / GRAVITY
    weber = loading**2 / (water.density * area * water.surface_tension)
    wetting = (bed.packing.critical_tension / water.surface_tension) ** 0.75
    return area * (1 - exp(-1.45 * wetting * reynolds**0.1 * froude**-0.05 * weber**0.2))


def onda(bed: Bed, solute: Solute, area: Value) -> Value:
    """Onda et al. 1968, with the gas film on the gas Reynolds number."""
    packing = bed.packing
    water = bed.water
    air = bed.air
    shape = packing.specific_area * packing.size
    liquid_film = (
        0.0051
        * (bed.liquid_loading / (area * water.viscosity)) ** (2 / 3)
        * schmidt(water, solute.liquid_diffusivity) ** -0.5
        * shape**0.4
        * (water.viscosity * GRAVITY / water.density) ** (1 / 3)
    )
    reynolds = bed.gas_loading / (packing.specific_area * air.viscosity)
    sherwood = packing.onda_gas * reynolds**0.7 * schmidt(air, solute.gas_diffusivity) ** (1 / 3) / shape**2
    gas_film = sherwood * packing.specific_area * solute.gas_diffusivity
    return area * two_films(liquid_film, gas_film, solute.henry)


def sherwood_holloway(bed: Bed, solute: Solute, area: Value) -> Value:
    """Sherwood & Holloway 1940: the liquid film alone, with alpha in feet."""
    per_foot = FOOT * bed.liquid_loading / bed.water.viscosity
    diffusivity = solute.liquid_diffusivity
    group = per_foot ** (1 - bed.packing.sherwood_n) * schmidt(bed.water, diffusivity) ** 0.5
    return bed.packing.sherwood_alpha / FOOT**2 * diffusivity * group


def shulman(bed: Bed, solute: Solute, area: Value) -> Value:
    """The films of Shulman et al. 1955. His areas are charts for five packings, so Onda's stands in."""
    sphere = bed.packing.sphere_diameter
    water = bed.water
    air = bed.air
    liquid = 25.1 * (sphere * bed.liquid_loading / water.viscosity) ** 0.45
    liquid = liquid * schmidt(water, solute.liquid_diffusivity) ** 0.5 * solute.liquid_diffusivity / sphere
    gas = 1.195 * (1 - bed.packing.void_fraction) ** 0.36 * (sphere * bed.gas_loading / air.viscosity) ** 0.64
    gas = gas * schmidt(air, solute.gas_diffusivity) ** (1 / 3) * solute.gas_diffusivity / sphere
    return area * two_films(liquid, gas, solute.henry)


def _channel(packing: Packing) -> Value:
    return 4 * packing.void_fraction / packing.specific_area


def billet_area(bed: Bed) -> Value:
    """Interfacial area in m2/m3 below the loading point (Billet & Schultes 1999)."""
    water = bed.water
    channel = _channel(bed.packing)
    area = bed.packing.specific_area
    speed = bed.liquid_loading / water.density
    reynolds = bed.liquid_loading * channel / water.viscosity
    weber = speed**2 * water.density * channel / water.surface_tension
    froude = speed**2 / (GRAVITY * channel)
    return 1.5 * (area / channel) ** 0.5 * reynolds**-0.2 * weber**0.75 * froude**-0.45


def billet_schultes(bed: Bed, solute: Solute, area: Value) -> Value:
    """Billet & Schultes 1999, below the loading point."""
    packing = bed.packing
    water = bed.water
    air = bed.air
    channel = _channel(packing)
    speed = bed.liquid_loading / water.density
    holdup = (12 * water.viscosity * speed * packing.specific_area**2 / (GRAVITY * water.density)) ** (1 / 3)
    liquid = (
        packing.billet_liquid * 12 ** (1 / 6) * (speed * solute.liquid_diffusivity / magnitude(holdup * channel)) ** 0.5
    )
    # The square and fourth root keep the gas space real where a solver strays far past flooding.
    gas_space_root = ((packing.void_fraction - holdup) ** 2 + 1e-6) ** 0.25
    gas = (
        packing.billet_gas
        / gas_space_root
        * (packing.specific_area / channel) ** 0.5
        * solute.gas_diffusivity
        * (bed.gas_loading / (packing.specific_area * air.viscosity)) ** 0.75
        * schmidt(air, solute.gas_diffusivity) ** (1 / 3)
    )
    return area * two_films(liquid, gas, solute.henry)


@dataclass(frozen=True)
class Model:
    title: str
    area: Callable[[Bed], Value]
    kla: Callable[[Bed, Solute, Value], Value]
    needs: tuple[str, ...]  # constants that not every packing has
    liquid_range: tuple[float, float]
    gas_range: tuple[float, float]


# Onda's ranges are from Huang & Shang. The others are the authors' test loadings, as recalled and not checked.
MODELS = {
    "onda": Model("Onda", onda_wetted_area, onda, (), (0.8, 43), (0.014, 1.7)),
    "sherwood_holloway": Model(
        "Sherwood-Holloway",
        onda_wetted_area,
        sherwood_holloway,
        ("sherwood_alpha", "sherwood_n"),
        (0.3, 43),
        (0.04, 1.8),
    ),
    "shulman": Model(
        "Shulman", onda_wetted_area, shulman, ("void_fraction", "sphere_diameter"), (0.68, 6.1), (0.13, 1.4)
    ),
    "billet_schultes": Model(
        "Billet-Schultes",
        billet_area,
        billet_schultes,
        ("void_fraction", "billet_liquid", "billet_gas"),
        (0.07, 33),
        (0.003, 3.0),
    ),
}
ONDA_LARGEST_PACKING = 0.0508
