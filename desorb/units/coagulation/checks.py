"""What a reader must know of a coagulation: the range of Edwards's model, and the rule on TOC."""

from collections.abc import Iterator
from functools import partial

from desorb.units import Code, Diagnostic, Omission, Report, out_of_range
from desorb.units.coagulation import edwards, stage_1

REACTING = (
    "chlorine", "chloramine", "chloroform", "bromodichloromethane", "dibromochloromethane", "bromoform", "HAA5",
)  # fmt: skip
_SHORT = (
    "it removes {removed:.0%} of the TOC, where the US Stage 1 rule asks for {required:.0%}. A limit of {most_TOC:4} "
    "on TOC would hold the search to that."
)
STAGE_1_MISSED = Code("stage_1_missed", "caveat", _SHORT, clause="removes less TOC than the Stage 1 rule asks")
STAGE_1_WOULD_BE_MISSED = Code("stage_1_would_be_missed", "note", _SHORT)
CURRENT_DOSE_UNKNOWN = Code(
    "current_dose_unknown",
    "warning",
    "with no `current_dose`, all its chemical is charged and none of its equipment. THMs then follow EPA's equations "
    "for raw water, which differ by up to a third, unless a unit says `water: coagulated`.",
)
CHLORINE_IN_THE_BASINS = Omission(
    "chlorine_in_the_basins",
    "warning",
    "its water is chlorinated, and the hours in its basins are not modelled. Dose the chlorine after it.",
    clause="holds chlorinated water for a time that is not modelled",
)


def _carbon_and_absorbance(stream: Report) -> tuple[float, float]:
    return stream["solutes_ug_per_L"]["TOC"] / 1000, stream["properties"]["uv254_per_cm"]


def add_stage_1(report: Report) -> None:
    raw = _carbon_and_absorbance(report["inlet"])
    required = stage_1.required_removal(raw[0], report["inlet"]["alkalinity_ug_per_L"] / 1000)
    is_exempt = stage_1.is_exempt(*raw) or stage_1.is_exempt(*_carbon_and_absorbance(report["outlet"]))
    report["removal_for_stage_1"] = required
    report["exempt_from_stage_1"] = is_exempt
    report["meets_stage_1"] = is_exempt or bool(report["removal_of_TOC"] >= required - 1e-6)


def of_stage_1(report: Report, applies: bool) -> Iterator[Diagnostic]:
    if report["meets_stage_1"]:
        return
    code = STAGE_1_MISSED if applies else STAGE_1_WOULD_BE_MISSED
    required = report["removal_for_stage_1"]
    most = (1 - required) * report["inlet"]["solutes_ug_per_L"]["TOC"]
    yield code(removed=report["removal_of_TOC"], required=required, most_TOC_ug_per_L=most)


def outside_the_model(report: Report, isotherm: edwards.Edwards) -> Iterator[Diagnostic]:
    if not report["dose_ug_per_L"]:
        return
    outside = partial(out_of_range, model="Edwards's model", properties=("TOC", "uv254"))
    low, high = edwards.TOC_RANGE
    toc = report["inlet"]["solutes_ug_per_L"]["TOC"]
    yield from outside("TOC", toc, (1000 * low, 1000 * high), unit="ug/L", dimension="bulk concentration")
    yield from outside("the pH after dosing", report["outlet"]["pH"], (isotherm.lowest_ph, edwards.HIGHEST_PH))
    yield from outside("the dose of metal", report["metal_mol_per_L"], (0, edwards.MOST_METAL / 1000), unit="mol/L")
    carbon, uv254 = _carbon_and_absorbance(report["inlet"])
    if carbon > 0:
        yield from outside("SUVA in L/mg/m", 100 * uv254 / carbon, edwards.SUVA_RANGE)
