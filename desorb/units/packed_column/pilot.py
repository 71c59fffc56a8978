"""Heights of a transfer unit from pilot runs (Huang & Shang, Example 1)."""

import math
from collections.abc import Iterator
from statistics import fmean

from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Report
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError
from desorb.core.fields import Group, Named, Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Omission
from desorb.properties.compounds import IONISING
from desorb.properties.contactors import transfer_units_needed
from desorb.properties.fluids import FREEZING, water_density
from desorb.properties.species import Species

PILOT_REACH = 1.2  # times the pilot's highest loading, to which its HTU is assumed to hold
_MEASURED = Number(doc="", dimension=dim.CONCENTRATION, required=True)
PILOT_RUN = Group(
    doc="One run with clean air.",
    fields={
        "height": Number(doc="Height of the packing.", dimension=dim.LENGTH, required=True),
        "air_to_water": Number(doc="Air over water, by volume; or give both flows."),
        "flow": Number(doc="Water flow.", dimension=dim.FLOW),
        "air_flow": Number(doc="Air flow.", dimension=dim.FLOW),
        "diameter": Number(doc="With `flow`, gives the run's loading and KLa.", dimension=dim.LENGTH),
        "temperature": Number(
            doc="Left out: the feed's.", dimension=dim.TEMPERATURE, least=FREEZING, most=FREEZING + 70
        ),
        "inlet": Named(doc="Concentrations in the water entering.", each=_MEASURED, by="solute", required=True),
        "outlet": Named(doc="Concentrations in the water leaving.", each=_MEASURED, by="solute", required=True),
    },
)

PILOT_SCATTERS = Omission(
    "pilot_scatters",
    "warning",
    "the pilot's HTUs for {solute} run from {low:bare} to {high}; the mean is used.",
    clause="rests on a pilot whose runs disagree",
)
PILOT_LOADING_UNKNOWN = Omission(
    "pilot_loading_unknown",
    "warning",
    "a pilot run gives no flow and diameter, so its loading cannot be compared with the tower's.",
    clause="may run at a higher loading than its pilot",
)
ABOVE_PILOT_LOADING = Omission(
    "above_pilot_loading",
    "warning",
    "the tower runs at {liquid_loading}, the pilot at up to {tested_liquid_loading:bare}; HTU rises with loading.",
    clause="runs at a higher loading than its pilot",
)
COLDER_THAN_PILOT = Omission(
    "colder_than_pilot",
    "warning",
    "the water is colder than in the pilot, and HTU rises in the cold.",
    clause="has colder water than its pilot",
)
PILOT_PINCHED = Omission(
    "pilot_pinched",
    "warning",
    "pilot run {run} has a stripping factor under 1.5, so its HTU leans on the Henry constant.",
    clause="rests on a pilot with too little air",
)


def _analyse(run: Settings, species: Species) -> Iterator[Report]:
    from_flows = run["air_flow"] and run["flow"] and run["air_flow"] / run["flow"]
    ratio = run["air_to_water"] or from_flows
    if not ratio:
        raise CaseError("the air is unknown. Give `air_to_water`, or `air_flow` and `flow`.")
    if run["air_to_water"] and run["air_flow"]:
        raise CaseError("too many settings are fixed. Give `air_to_water` or `air_flow`, not both.", ("air_flow",))
    inlet = species.named(run["inlet"], "inlet")
    outlet = species.named(run["outlet"], "outlet")
    if inlet.keys() != outlet.keys() or not inlet:
        raise CaseError("inlet and outlet must name the same solutes. Add the missing ones.", ("outlet",))
    temperature = run["temperature"] or species.temperature
    speed = run["flow"] and run["diameter"] and run["flow"] / (math.pi / 4 * run["diameter"] ** 2)
    for name, entering in inlet.items():
        if name not in species.compounds or name in IONISING:
            raise CaseError(f"{name} is no volatile organic of this case. Add it to a feed, or remove it.", ("inlet",))
        if outlet[name] >= entering:
            raise CaseError(f"the run removed no {name}. Check that inlet and outlet are not swapped.", ("outlet",))
        factor = species.compounds[name].henry(temperature) * ratio
        units = transfer_units_needed(factor, outlet[name] / entering)
        if math.isinf(units):
            raise CaseError(
                f"the run beats equilibrium: at a stripping factor of {factor:.3g}, even an endless column leaves "
                f"{entering * (1 - factor):.3g} ug/L of {name}, not {outlet[name]:.3g}. "
                "Check the air flow, the samples and the Henry constant.",
                ("outlet",),
            )
        yield {
            "solute": name,
            "temperature_K": temperature,
            "stripping_factor": factor,
            "ntu": units,
            "htu_m": run["height"] / units,
            "liquid_loading_kg_per_m2_per_s": speed and speed * water_density(temperature),
            "kla_per_s": speed and speed * units / run["height"],
        }


def analyse(runs: tuple[Settings, ...], species: Species) -> tuple[tuple[Report, ...], dict[str, float]]:
    """Each run's results for each solute, and each solute's mean HTU."""
    results: list[Report] = []
    for index, run in enumerate(runs):
        try:
            results += [{"run": index + 1, **result} for result in _analyse(run, species)]
        except CaseError as error:
            raise error.under("pilot", index) from None
    names = dict.fromkeys(result["solute"] for result in results)
    return tuple(results), {name: fmean(r["htu_m"] for r in results if r["solute"] == name) for name in names}


def diagnose(results: tuple[Report, ...], report: Report) -> Iterator[Diagnostic]:
    """Where the full tower leaves the ground that the pilot covered."""
    for name in dict.fromkeys(result["solute"] for result in results):
        heights = [result["htu_m"] for result in results if result["solute"] == name]
        if max(heights) > 1.25 * min(heights):
            yield PILOT_SCATTERS(solute=name, low_m=min(heights), high_m=max(heights))
    loading = report["liquid_loading_kg_per_m2_per_s"]
    tested = [result["liquid_loading_kg_per_m2_per_s"] for result in results]
    if None in tested:
        yield PILOT_LOADING_UNKNOWN()
    elif loading > PILOT_REACH * max(tested) * (1 + TOLERANCE):
        yield ABOVE_PILOT_LOADING(
            liquid_loading_kg_per_m2_per_s=loading, tested_liquid_loading_kg_per_m2_per_s=max(tested)
        )
    if report["inlet"]["temperature_K"] < min(result["temperature_K"] for result in results) - 3:
        yield COLDER_THAN_PILOT()
    if pinched := [result for result in results if result["stripping_factor"] < 1.5]:
        yield PILOT_PINCHED(run=pinched[0]["run"])
