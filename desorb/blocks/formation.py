"""What the units in which THMs form share: their settings, their effects and the split among the four."""

from collections.abc import Iterable, Mapping

from desorb.blocks.context import Context
from desorb.blocks.effects import MINERALS, PH, TEMPERATURE, Effects, Modelled, Unchanged
from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value, smooth_max
from desorb.core.errors import CaseError
from desorb.core.fields import Named, Number, Settings, Word
from desorb.diagnostics.code import Omission
from desorb.properties.chlorination import CONTACT_TIME, FIRST_DOSE, UV254
from desorb.properties.compounds import THMS
from desorb.properties.fluids import FREEZING

SPECIATION = Named(
    doc="Mass fractions of the four THMs in their total.", each=Number(doc="", least=0, most=1, required=True), by="THM"
)


def thm_shares(written: dict[str, float], context: Context) -> dict[str, float]:
    """A `speciation` setting, checked, with a share for each THM."""
    shares = context.species.named(written, "speciation")
    if others := sorted(shares.keys() - set(THMS)):
        raise CaseError(f"{others[0]} is no THM. Use {', '.join(THMS)}.", ("speciation",))
    total = sum(shares.values())
    if abs(total - 1) > 0.011:
        raise CaseError(f"the fractions add up to {total:.4g}. Make them add up to 1.", ("speciation",))
    return {name: shares.get(name, 0.0) / total for name in THMS}


HOUR = 3600.0
BRIEF_STAY = HOUR  # in less, old water forms too few THMs and loses too little chlorine to warn of
LAW = Word(
    doc="Which of EPA's equations to use. Left out: `coagulated` if all its water is coagulated today, and else `raw`.",
    words=("raw", "coagulated"),
)
CHLORAMINE_SHARE = Number(
    doc="What forms under chloramine, over what would under free chlorine; EPA's later code has 0.3. Left out: 0.2.",
    least=0,
    most=1,
)
_UNDER_CHLORAMINE = 0.2  # the manual of EPA's WTP model, 2001
FIRST_DOSE_ASSUMED = Omission(
    "first_dose_assumed",
    "warning",
    "the dose is taken to be the chlorine that is left of it, which understates THMs and HAA5. Give `first_dose`.",
    clause="takes the residual for the dose of chlorine",
)
FORMED_BY_WTP = Modelled(from_inlet=("TOC", "bromide", UV254, CONTACT_TIME, FIRST_DOSE, TEMPERATURE), at_outlet=(PH,))
ALL_CHLOROFORM = Omission(
    "all_chloroform",
    "warning",
    "with no bromide or speciation, all that forms counts as chloroform, the easiest THM to strip. Give one of them.",
    clause="counts all the THMs that form as chloroform",
)
ACIDS_NOT_FORMED = Omission(
    "acids_not_formed",
    "note",
    "haloacetic acids form beside THMs, but only `epa_wtp` counts them.",
    clause="forms no HAA5, as only `epa_wtp` does",
)
SMALL_SHARE_REACTS = Unchanged("only a small share of it reacts, as EPA's WTP model assumes")
_TRACE = 1e-12  # mg/L; keeps powers and logarithms defined when a reactant runs out


def wtp_conditions(water: StreamState, reactants: Mapping[str, Value], time: Value, uv254: Value) -> dict[str, Value]:
    """The water in the units of the formation models. `reactants` are TOC, chlorine and bromide in ug/L."""
    return {name: smooth_max(each / 1000, 0, _TRACE) for name, each in reactants.items()} | {
        "degC": water.temperature - FREEZING,
        "pH": water.ph,
        "hours": time / HOUR,
        "uv254": uv254,
    }


def held_under_cover(solutes: Iterable[str]) -> Effects:
    """For a vessel with no aerator, before what reacts in it is declared."""
    effects: Effects = dict.fromkeys(solutes, Unchanged("little leaves still water, and to count none is cautious"))
    effects[TEMPERATURE] = Unchanged("it is taken to hold throughout the plant")
    effects[UV254] = SMALL_SHARE_REACTS
    return effects | dict.fromkeys((PH, *MINERALS), Unchanged("no gas leaves and no chemical is added"))


def law_of(asked: Settings) -> str:
    return asked["water"] or "raw"


def with_defaults(asked: Settings, context: Context) -> Settings:
    """The settings of EPA's equations, checked, with what was left out filled in."""
    if asked["water"] == "coagulated" and not asked["uv254"] and UV254 not in context.species.properties:
        raise CaseError("the equations for coagulated water need `uv254`. Give it on the feed.", ("water",))
    share = _UNDER_CHLORAMINE if asked["chloramine_share"] is None else asked["chloramine_share"]
    return asked | {"water": law_of(asked), "chloramine_share": share}
