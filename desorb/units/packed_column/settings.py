"""The settings of a packed column, and the checks that span several of them."""

from collections.abc import Mapping

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.air_levels import AirLevel
from desorb.blocks.context import Context, Report
from desorb.blocks.emitting import EmittingSettings
from desorb.blocks.machines import AIR_FLOW, BLOWER_EFFICIENCY, PUMP_EFFICIENCY, SMALLEST_FAN
from desorb.blocks.off_gas import OFF_GAS
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, magnitude, smooth_max
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Flag, Named, Number, Settings, Several, Word
from desorb.properties import packings
from desorb.properties.mass_transfer import MODELS, ONDA_LARGEST_PACKING
from desorb.units.packed_column.pilot import PILOT_REACH, PILOT_RUN

HYDRAULIC = ("liquid_loading", "flooding", "pressure_gradient")
MEASURED = ("htu", "kla", "pilot")
SHELL_TO_PACKING = 1.2
END_SPACE = 1.5

FIELDS: Mapping[str, Field] = {
    "packing": Several(doc="Left out: the whole catalogue is searched.", each=packings.PackingEntry(doc="")),
    "columns": Design(doc="Equal columns in parallel.", whole=True, least=1, most=1e5, limits=(1.0, 500.0)),
    "air_to_water": Design(doc="Air over water, by volume.", least=0.01, most=1e5, limits=(1.0, 500.0), operating=True),
    "air_flow": AIR_FLOW,
    "diameter": Design(
        doc="Inside diameter of one column.",
        dimension=dim.LENGTH,
        least=0.01,
        most=100,
        limits=(0.15, 3.0),
        stock="diameters",
    ),
    "height": Design(
        doc="Height of the packing.",
        dimension=dim.LENGTH,
        least=0.01,
        most=1e5,
        limits=(0.5, 15.0),
        stock="height_step",
    ),
    "pressure_gradient": Design(
        doc="Pressure that the air loses per height of packing. It follows from the size and the air.",
        dimension=dim.GRADIENT,
        limits=(None, 1200.0),
    ),
    "flooding": Design(
        doc="Air velocity over that at flooding. It follows from the size and the air.", most=1, limits=(None, 0.7)
    ),
    "liquid_loading": Design(doc="Water per cross-section. It follows from the size.", dimension=dim.LIQUID_LOADING),
    "existing": Flag(doc="The columns and all that serves them stand already, and cost no capital.", default=False),
    "standby": Number(
        doc="Idle spare columns, each priced with its fan and pump.", whole=True, least=0, most=500, default=0
    ),
    "least_diameter_ratio": Number(doc="Diameter over packing size.", default=12, source="Huang & Shang"),
    "least_size_if_fouling": Number(
        doc="Where a feed holds iron, manganese or hardness, the search picks no smaller packing.",
        dimension=dim.LENGTH,
        default="50 mm",
        source="assumption",
    ),
    "mass_transfer": Word(
        doc="Left out: `measured` if `htu`, `kla` or `pilot` is given, else `onda`.", words=(*MODELS, "measured")
    ),
    "extrapolate": Flag(
        doc="True lets the search leave the range of the mass-transfer correlation. Left out: only if it must."
    ),
    "practice": Word(doc="Makes the design rules of US states limits.", words=("us",)),
    "kla_factor": Number(
        doc="Multiplies KLa. Left out: 0.75 for Onda (Lenzo et al. 1990), else 1.",
        least=1e-3,
        most=100,
        sizes_equipment=False,
    ),
    "htu": Number(doc="A measured liquid-side HTU, used for every solute.", dimension=dim.LENGTH),
    "kla": Number(doc="A measured liquid-side KLa, used for every solute.", dimension=dim.RATE),
    "pilot": Several(doc="Pilot runs that give the HTU.", each=PILOT_RUN),
    "height_safety_factor": Number(
        doc="Height over the height counted on; Huang & Shang advise 1.5 with unproven data.",
        least=1,
        default=1,
        sizes_equipment=False,
    ),
    "inlet_air": Named(doc="Solute in the air supplied.", each=AirLevel(doc="", least=0, required=True), by="solute"),
    "blower_efficiency": BLOWER_EFFICIENCY,
    "smallest_fan": SMALLEST_FAN,
    "pump_efficiency": PUMP_EFFICIENCY,
    "fittings_loss": Number(
        doc="Pa lost outside the packing per (m/s)^2 of air.", least=0, default=275, source="EPA ASAP"
    ),
    "extra_head": Number(
        doc="Pump head beyond the packed height. Left out: to the top of the shell.", dimension=dim.LENGTH, least=0
    ),
    "shell_to_packing": Number(doc="Shell height over packed height. Left out: 1.2, an assumption.", least=1),
    "end_space": Number(
        doc="Least shell beyond the packing. Left out: 1.5 m, an assumption, or none with your `shell_to_packing`.",
        dimension=dim.LENGTH,
        least=0,
    ),
    "bed_height": Number(
        doc="Most packing between distributors; also at most 10 diameters.",
        dimension=dim.LENGTH,
        least=0.1,
        default="6 m",
        source="assumption",
    ),
    "wall_stress": Number(
        doc="Stress allowed in the shell.",
        dimension=dim.PRESSURE,
        default="40 MPa",
        source="assumption: welded aluminium",
    ),
    "off_gas": OFF_GAS,
}


class ColumnSettings(EmittingSettings):
    packings: tuple[packings.Packing, ...]  # that the search may pick
    is_fouling: bool
    lacking: tuple[str, ...]  # packings without the constants of the mass-transfer model
    loading_ranges: dict[str, tuple[float | None, float | None]]  # by phase
    hydraulic_specs: dict[str, str]  # each fixed hydraulic quantity, with the setting that it decides
    pilot_runs: tuple[Report, ...]
    pilot_htu: dict[str, float]  # by solute


def hydraulic_specs(settings: Settings) -> dict[str, str]:
    """For each hydraulic quantity that the case fixes, the setting that it decides."""
    spare = [name for name in ("diameter", "air_to_water") if settings[name].is_open]
    if settings["air_flow"]:
        spare = [name for name in spare if name != "air_to_water"]
    settled = {}
    for name in HYDRAULIC:
        if not settings[name].is_open:
            if not spare or (name == "liquid_loading" and spare[0] != "diameter"):
                fixed = [key for key in ("air_to_water", "diameter", *HYDRAULIC) if not settings[key].is_open]
                if settings["air_flow"]:
                    fixed += ["air_flow"]
                problem = f"too many settings are fixed: {', '.join(fixed)} depend on each other."
                raise CaseError(f"{problem} Leave one out, or give it a range.", (name,))
            settled[name] = spare.pop(0)
    return settled


def shell_room(settings: Settings) -> Settings:
    """Even a short bed needs a distributor and a demister above it, and an air inlet below."""
    ratio = settings["shell_to_packing"]
    space = settings["end_space"]
    if space is None:
        space = 0.0 if ratio else END_SPACE
    return {"shell_to_packing": ratio or SHELL_TO_PACKING, "end_space": space}


def shell_height(packed: Value, settings: Settings) -> Value:
    space = settings["end_space"]
    # Optima often lie near the corner, and Ipopt stalls on a sharp one.
    return magnitude(smooth_max(packed * settings["shell_to_packing"], packed + space, space / 15 + 1e-6))


def transfer_model(settings: Settings) -> str:
    measured = [key for key in MEASURED if settings[key] is not None]
    model = settings["mass_transfer"] or ("measured" if measured else "onda")
    if len(measured) > 1 or (measured and model != "measured"):
        both = " and ".join(measured if len(measured) > 1 else [*measured, "mass_transfer"])
        raise CaseError(f"too many settings are fixed: {both} each give the mass transfer. Keep one.", (measured[-1],))
    if model == "measured" and not measured:
        raise CaseError("needs a measurement. Add `htu`, `kla` or `pilot`.", ("mass_transfer",))
    return model


def kla_factor(settings: Settings) -> float:
    return settings["kla_factor"] or (0.75 if transfer_model(settings) == "onda" else 1.0)


def usable_packings(
    settings: Settings, model: str, context: Context
) -> tuple[tuple[packings.Packing, ...], tuple[str, ...]]:
    """The allowed packings that have the model's constants, and the names of those that lack them."""
    try:
        allowed = packings.select(settings["packing"], context.packings)
    except CaseError as error:
        raise error.under("packing") from None
    needs = MODELS[model].needs if model in MODELS else ()

    def has_constants(packing: packings.Packing) -> bool:
        return all(getattr(packing, constant) is not None for constant in needs)

    usable = tuple(filter(has_constants, allowed))
    lacking = tuple(packing.name for packing in allowed if not has_constants(packing))
    if not usable:
        able = next(packing.name for packing in packings.catalogue().values() if has_constants(packing))
        raise CaseError(
            f"{', '.join(lacking)}: {model} needs the constants {', '.join(needs)}, which are missing. "
            f"Add them, use another model, or take a packing that has them, such as {able}.",
            ("packing",),
        )
    return usable, lacking


def check_existing(settings: Settings, usable: tuple[packings.Packing, ...]) -> None:
    unknown = [key for key in ("columns", "diameter", "height") if settings[key].fixed is None]
    if len(usable) > 1:
        unknown += ["packing"]
    if settings["existing"] and unknown:
        problem = f"an existing column has one size and packing. Give one value for {', '.join(unknown)}."
        raise CaseError(problem, ("existing",))


def within_range(settings: Settings, model: str, usable: tuple[packings.Packing, ...]) -> tuple[packings.Packing, ...]:
    """The packings that the correlation covers, if the search is held to its range and there are any."""
    if settings["extrapolate"] is not False or model != "onda":
        return usable
    return tuple(each for each in usable if each.size <= ONDA_LARGEST_PACKING * (1 + TOLERANCE)) or usable


def not_clogging(settings: Settings, allowed: tuple[packings.Packing, ...]) -> tuple[packings.Packing, ...]:
    """Those that are large enough for fouling water, if there are any."""
    return (
        tuple(each for each in allowed if each.size >= settings["least_size_if_fouling"] * (1 - TOLERANCE)) or allowed
    )


def loading_ranges(
    settings: Settings, model: str, runs: tuple[Report, ...]
) -> dict[str, tuple[float | None, float | None]]:
    """The loadings in kg/m2/s that the search is held to. An end that the case gives takes the place of the model's."""
    if settings["extrapolate"] in (None, True):
        return {}
    tested = [run["liquid_loading_kg_per_m2_per_s"] for run in runs]
    ranges: dict[str, tuple[float | None, float | None]] = {}
    if model in MODELS:
        ranges = {"liquid": MODELS[model].liquid_range, "gas": MODELS[model].gas_range}
    elif tested and None not in tested:
        ranges = {"liquid": (None, PILOT_REACH * max(tested))}
    own = settings["liquid_loading"]
    low, high = ranges.pop("liquid", (None, None))
    if own.is_open:
        low = None if own.low_given or (low and own.high and own.high <= low) else low
        high = None if own.high_given or (high and own.low and own.low >= high) else high
        ranges["liquid"] = low, high
    return ranges
