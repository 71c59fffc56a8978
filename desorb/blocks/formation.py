"""What the units in which THMs form share: the split among the four, and the range of EPA's equations."""

from collections.abc import Iterator, Mapping

from desorb.blocks.context import Context
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import outside
from desorb.core.algebra import Value, smooth_max
from desorb.core.errors import CaseError
from desorb.core.fields import Named, Number
from desorb.core.results.run import Stream
from desorb.properties import formation
from desorb.properties.compounds import HAA5, THMS, TTHM
from desorb.properties.fluids import FREEZING

SPECIATION = Named(
    doc="Mass fractions of the four THMs in their total.", each=Number(doc="", least=0, most=1, required=True), by="THM"
)


def thm_shares(written: dict[str, float], context: Context) -> dict[str, float]:
    """A `speciation` setting, checked, with a share for each THM."""
    shares = context.species.named(written, "speciation")
    for name in shares.keys() - set(THMS):
        raise CaseError(f"{name} is no THM. Use {', '.join(THMS)}.", ("speciation",))
    total = sum(shares.values())
    if abs(total - 1) > 0.011:
        raise CaseError(f"the fractions add up to {total:.4g}. Make them add up to 1.", ("speciation",))
    return {name: shares.get(name, 0.0) / total for name in THMS}


HOUR = 3600.0
ALL_CHLOROFORM = "with no bromide or speciation, all that forms counts as chloroform, the easiest THM to strip."
_TRACE = 1e-12  # mg/L; keeps powers and logarithms defined when a reactant runs out


def wtp_conditions(water: StreamState, reactants: Mapping[str, Value], time: Value, uv254: Value) -> dict[str, Value]:
    """The water in the units of the formation models. `reactants` are TOC, chlorine and bromide in ug/L."""
    return {name: smooth_max(each / 1000, 0, _TRACE) for name, each in reactants.items()} | {
        "degC": water.temperature - FREEZING,
        "pH": water.ph,
        "hours": time / HOUR,
        "uv254": uv254,
    }


def outside_wtp(inlet: Stream, water: str, chlorine: float, contact_time: float) -> Iterator[str]:
    solutes = inlet["solutes_ug_per_L"]
    seen = {
        "TOC": (solutes["TOC"] / 1000, "mg/L"),
        "chlorine": (chlorine / 1000, "mg/L"),
        "bromide": (solutes.get("bromide", 0) / 1000, "mg/L"),
        "degC": (inlet["temperature_K"] - FREEZING, "degC"),
        "pH": (inlet["pH"], ""),
        "hours": (contact_time / HOUR, "h"),
    }
    for name, limits in formation.WTP_RANGES[water].items():
        label = {"degC": "temperature", "hours": "contact time"}.get(name, name)
        yield from outside(label, seen[name][0], *limits, seen[name][1], "EPA's WTP equations")


def without_earlier_acids(inlet: Stream, prior_contact_time: float | None) -> Iterator[str]:
    """A caveat, if water that was chlorinated before is given no HAA5."""
    solutes = inlet["solutes_ug_per_L"]
    if HAA5 in solutes and solutes[HAA5] == 0 and (prior_contact_time or solutes[TTHM] > 0):
        yield "counts no HAA5 in the chlorinated water that enters it"
