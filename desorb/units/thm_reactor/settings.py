"""The settings of a THM reactor, and the checks that span several of them."""

from collections.abc import Mapping
from dataclasses import replace

from desorb.blocks.contact_tank import BAFFLE_FACTOR
from desorb.blocks.formation import CHLORAMINE_SHARE, LAW, SPECIATION
from desorb.blocks.machines import EXISTING
from desorb.core import dimensions as dim
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Flag, Number, Settings, Word
from desorb.properties.formation import PLANTS

_PAPER = "Golfinopoulos & Arhonditsis 2002"
FIELDS: Mapping[str, Field] = {
    "model": Word(doc="The formation model.", words=("mixed_flow", "epa_wtp"), default="mixed_flow"),
    "residence_time": Design(
        doc="Give this or `volume`.", dimension=dim.TIME, most=1e8, limits=(60.0, 1.2e6), optional=True
    ),
    "volume": Design(doc="Give this or `residence_time`.", dimension=dim.VOLUME, limits=(0.1, 1e7), optional=True),
    "chlorine_dose": Design(
        doc="Chlorine gas added at the inlet. For hypochlorite, or a dose by season, put a `dose` unit first.",
        dimension=dim.CONCENTRATION,
        least=0,
        most=1e6,
        limits=(0.0, 1e4),
        optional=True,
    ),
    "speciation": replace(SPECIATION, doc="Mass fractions of the THMs formed. Left out: from bromide."),
    "existing": replace(EXISTING, doc="False prices a new tank of this volume.", default=True),
    "kinetics": Word(doc="mixed_flow: takes the three constants from temperature.", words=PLANTS),
    "rate_constant": Number(doc="mixed_flow: k, in (mg/L)^-0.1 per hour.", least=0, most=1e3),
    "halogen_loss": Number(
        doc="First-order loss of chlorine; mixed_flow also loses bromide. Left out, epa_wtp takes EPA's equation if "
        "`uv254` is known, and else 0.83 1/d.",
        dimension=dim.HOURLY_RATE,
        least=0,
        most=1,
    ),
    "settling": Number(doc="mixed_flow: first-order loss of TOC.", dimension=dim.HOURLY_RATE, least=0, most=1),
    "toc_order": Number(doc="mixed_flow: TOC's order and coefficient.", least=0.05, most=3, default=0.6, source=_PAPER),
    "halogen_order": Number(
        doc="mixed_flow: halogen's order and coefficient.", least=0.05, most=3, default=0.5, source=_PAPER
    ),
    "thm_yield": Number(doc="mixed_flow: the coefficient of THMs.", least=0, most=10, default=0.2, source=_PAPER),
    "time_course": Flag(doc="mixed_flow: also follow the reactor from start-up.", default=False),
    "water": LAW,
    "uv254": Number(doc="epa_wtp: left out, the water's own.", dimension=dim.PER_CENTIMETRE, least=1e-3, most=5),
    "prior_contact_time": Number(
        doc="epa_wtp: time since chlorination at the inlet. Left out: the water's own.", dimension=dim.TIME
    ),
    "first_dose": Number(
        doc="epa_wtp: the dose at that chlorination. Left out: the water's own.", dimension=dim.CONCENTRATION
    ),
    "divisor": Number(doc="epa_wtp: divides the THMs that form; EPA's plant model has 0.77.", default=1),
    "haa_divisor": Number(doc="epa_wtp: divides the HAA5 that forms; EPA's plant model has 1.1.", default=1),
    "chloramine_share": CHLORAMINE_SHARE,
    "baffle_factor": BAFFLE_FACTOR,
}
_ONLY = {
    "mixed_flow": ("kinetics", "rate_constant", "settling", "toc_order", "halogen_order", "thm_yield", "time_course"),
    "epa_wtp": ("uv254", "prior_contact_time", "first_dose", "divisor", "haa_divisor", "chloramine_share"),
}


def check(settings: Settings) -> None:
    if settings["residence_time"] and settings["volume"]:
        raise CaseError("too many settings are fixed. Give `residence_time` or `volume`, not both.", ("volume",))
    if not settings["residence_time"] and not settings["volume"]:
        raise CaseError("the reactor has no size. Add `residence_time` or `volume`.")
    for model, keys in _ONLY.items():
        if model != settings["model"]:
            for key in keys:
                if settings[key] != FIELDS[key].absent:
                    raise CaseError(f"belongs to `model: {model}`. Use that model, or remove the key.", (key,))
    if settings["model"] == "mixed_flow" and not settings["kinetics"] and settings["rate_constant"] is None:
        raise CaseError(
            "the rate is unknown. Add `rate_constant`, `kinetics: galatsi` or `menidi`, or `model: epa_wtp`."
        )
    if settings["model"] == "mixed_flow" and settings["water"] == "coagulated":
        raise CaseError("belongs to `model: epa_wtp`. Use that model, or remove the key.", ("water",))
