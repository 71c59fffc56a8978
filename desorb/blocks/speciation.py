"""A feed's total THMs, divided among the four."""

from collections.abc import Mapping

from desorb.blocks.context import Context
from desorb.blocks.formation import thm_shares
from desorb.core.errors import CaseError
from desorb.core.fields import Settings, Word
from desorb.diagnostics.code import Code
from desorb.properties import formation
from desorb.properties.compounds import THMS, TTHM
from desorb.properties.names import known_name

ASSUMED_SPECIATION = Word(
    doc="For a `TTHM` whose parts were not measured; `speciation: typical` means the same. Both words take the split "
    "that EPA's WTP model forms in a day at pH 7.5 and 20 degC, from 3 mg/L each of TOC and chlorine. `typical` has "
    "50 ug/L of bromide. `bromide` has the feed's own, and its TOC if it gives that.",
    words=("typical", "bromide"),
)
SPECIATION_ASSUMED = Code(
    "speciation_assumed",
    "caveat",
    "its TTHM is divided as for {basis}, with {share:%} of chloroform. Brominated THMs strip more slowly, so have the "
    "four measured, or give `speciation`.",
    clause="has its THMs divided by assumption",
)
# Assumed; a case overrides the outcome with `speciation`. In mg/L, as the model takes them.
_TYPICAL_WATER = {"TOC": 3.0, "chlorine": 3.0, "bromide": 0.05, "degC": 20.0, "pH": 7.5, "hours": 24.0}


def _assumed_shares(how: str, solutes: Mapping[str, float]) -> dict[str, float]:
    water = dict(_TYPICAL_WATER)
    if how == "bromide":
        if not solutes.get("bromide"):
            raise CaseError("needs `bromide` among the solutes. Add it, or use `typical`.", ("speciation",))
        water |= {name: solutes[name] / 1000 for name in ("bromide", "TOC") if solutes.get(name)}
    return formation.wtp_shares("raw", water)


def with_single_thms(solutes: dict[str, float], settings: Settings, context: Context) -> dict[str, float]:
    given = settings["speciation"]
    assumed = settings["assumed_speciation"]
    if given and assumed:
        raise CaseError("stands beside `speciation`. Keep one.", ("assumed_speciation",))
    if TTHM not in solutes:
        if given or assumed:
            raise CaseError("has no total to divide. Add TTHM to `solutes`, or remove it.", ("speciation",))
        return solutes
    place = ("solutes", next(name for name in settings["solutes"] if known_name(name) == TTHM))
    if solutes.keys() & set(THMS):
        raise CaseError("the total stands beside single THMs. Give one or the other.", place)
    if not given and not assumed:
        advice = "Give each one, or add `speciation`: their fractions, `bromide` or `typical`."
        raise CaseError(f"THMs strip differently. {advice}", place)
    shares = thm_shares(given, context) if given else _assumed_shares(assumed, solutes)
    others = {name: level for name, level in solutes.items() if name != TTHM}
    return others | {name: solutes[TTHM] * share for name, share in shares.items()}
