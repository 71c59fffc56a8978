"""What the units in which THMs form share: the split among the four, and the range of EPA's equations."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from desorb.blocks.context import Context
from desorb.blocks.effects import MINERALS, PH, TEMPERATURE, Effects, Modelled, Unchanged
from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value, smooth_max
from desorb.core.errors import CaseError
from desorb.core.fields import Named, Number
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Stream
from desorb.diagnostics.code import Code, Omission
from desorb.diagnostics.ranges import out_of_range
from desorb.properties import formation
from desorb.properties.compounds import HAA5, THMS, TTHM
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
ALL_CHLOROFORM = Omission(
    "all_chloroform",
    "warning",
    "with no bromide or speciation, all that forms counts as chloroform, the easiest THM to strip. Give one of them.",
    clause="counts all the THMs that form as chloroform",
)
NO_EARLIER_ACIDS = Code(
    "no_earlier_acids",
    "caveat",
    "the water that enters is given no HAA5, though it is chlorinated. Add it to the feed's `solutes`.",
    clause="counts no HAA5 in the chlorinated water that enters it",
)
ACIDS_NOT_FORMED = Omission(
    "acids_not_formed",
    "note",
    "haloacetic acids form beside THMs, but only `epa_wtp` counts them.",
    clause="forms no HAA5, as only `epa_wtp` does",
)
CHLORINE_DOES_NOT_DECAY = Omission(
    "chlorine_does_not_decay",
    "warning",
    "chlorine is carried through with no decay. Give {settings:or} before relying on it.",
    clause="carries chlorine through with no decay",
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


def outside_wtp(inlet: Stream, water: str, chlorine: float, contact_time: float) -> Iterator[Diagnostic]:
    ranges = formation.WTP_RANGES[water]
    outside = partial(out_of_range, model="EPA's WTP equations", properties=(*THMS, HAA5))
    levels = inlet["solutes_ug_per_L"] | {"chlorine": chlorine}
    for name, (low, high) in ranges.items():
        if name == "degC":
            yield from outside("temperature", inlet["temperature_K"], (FREEZING + low, FREEZING + high), unit="K")
        elif name == "hours":
            yield from outside("contact time", contact_time, (HOUR * low, HOUR * high), unit="s")
        elif name == "pH":
            yield from outside(name, inlet["pH"], (low, high))
        else:
            ends = 1000 * low, 1000 * high
            yield from outside(name, levels.get(name, 0), ends, unit="ug/L", dimension="bulk concentration")


def formed_by_wtp(has_first_dose: bool) -> Modelled:
    """What the THMs and HAA5 that form rest on."""
    reactants = ("TOC", "bromide") if has_first_dose else ("TOC", "bromide", "chlorine")
    return Modelled(from_inlet=(*reactants, TEMPERATURE), at_outlet=(PH,))


def without_earlier_acids(inlet: Stream, prior_contact_time: float | None) -> Iterator[Diagnostic]:
    """A caveat, if water that was chlorinated before is given no HAA5."""
    solutes = inlet["solutes_ug_per_L"]
    if HAA5 in solutes and solutes[HAA5] == 0 and (prior_contact_time or solutes[TTHM] > 0):
        yield NO_EARLIER_ACIDS()


def held_under_cover(solutes: Iterable[str]) -> Effects:
    """For a vessel with no aerator, before what reacts in it is declared."""
    effects: Effects = dict.fromkeys(solutes, Unchanged("little leaves still water, and to count none is cautious"))
    effects[TEMPERATURE] = Unchanged("it is taken to hold throughout the plant")
    return effects | dict.fromkeys((PH, *MINERALS), Unchanged("no gas leaves and no chemical is added"))
