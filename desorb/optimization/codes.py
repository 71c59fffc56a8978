"""The findings of the search, and the account of a case that has no design."""

from desorb.diagnostics.code import Code, Key, Phrase, Scope
from desorb.flowsheet.limit_findings import LIMIT

_MESSAGE: tuple[Key, ...] = ("message",)

EQUATIONS_UNSOLVED = Code(
    "equations_unsolved",
    "warning",
    "The flowsheet's equations did not converge. Check for extreme inputs.",
    keys=_MESSAGE,
)
NO_CONVERGENCE = Code(
    "no_convergence",
    "warning",
    "Ipopt did not converge. That does not show that the limits cannot be met.",
    keys=_MESSAGE,
)
EXTRAPOLATED = Code(
    "extrapolated",
    "caveat",
    "No design was found inside the range of the mass-transfer correlation, so the search left it by as little as "
    "it could. Confirm this design with a pilot.",
    clause="the design had to leave the range of its mass-transfer correlation",
)
BRANCHES_FAILED = Code(
    "branches_failed", "warning", "Ipopt failed on {count} branches of the search; a better design may lie there."
)
SEARCH_STOPPED = Code(
    "search_stopped", "warning", "The search stopped at {solves} solves; a better design may exist. Narrow the choices."
)
SELECTION_STOPPED = Code(
    "selection_stopped", "warning", "The search among the optional units ran out of solves; a better set may exist."
)
TIME_COURSE_FAILED = Code("time_course_failed", "warning", "the time course did not converge, and is left out.")
_BOUND = "{unit}: {setting} {sense:bound} {bound:4}."
ACTIVE_BOUND = Code("active_bound", "note", _BOUND, keys=("binding",))

# On the best design.

TRICKLE = Code(
    "trickle",
    "caveat",
    "the search sends it only {share:%} of the water. If it needs more, give its `flow`.",
    clause="gets only {share:%} of the water",
)
ENERGY_IGNORES_COST = Code(
    "energy_ignores_cost",
    "warning",
    "The least energy is bought at any price, and may take many large units to save little. Compare `annual_cost`.",
)
NO_LIVES_SAVED = Code(
    "no_lives_saved", "warning", "No lives are saved, so there is no cost per life saved; cost alone was minimised."
)
NO_TREATMENT_NEEDED = Code(
    "no_treatment_needed",
    "note",
    "The water already meets these limits without treatment, so none of this need be built.",
    keys=_MESSAGE,
)
AIR_MUST_BE_TURNED_DOWN = Code(
    "air_must_be_turned_down",
    "warning",
    "seasons: with its most air or spray in every period, the plant would break a limit or overload a motor. It must "
    "be turned down as the periods show, by a drive or a damper that is not priced.",
)
BRANCH_CLOSED = Code("branch_closed", "warning", "the branch '{outlet}' is closed, and nothing on it is built.")
PROCEDURE_MISSES = Code(
    "procedure_misses",
    "warning",
    "The procedure lumps the THMs and claims {claimed}. Species by species, its column leaves {reached} and misses the "
    "target. Remove `procedure` to meet it.",
)

# On a ranking.

TANK_LEFT_OUT = Code(
    "tank_left_out",
    "caveat",
    "{unit}: the tank of '{other}' stands already and THMs form in it, but '{pick}' is judged without it. If the water "
    "would still pass through it, add a `thm_reactor` for it to '{pick}'.",
    clause="at '{unit}', '{pick}' leaves out the THMs that form in the existing tank of '{other}'",
)
STRUCTURE_FAILED = Code(
    "structure_failed", "warning", "Ipopt failed on another structure of the flowsheet, which may be better."
)
FREE_ALTERNATIVE = Code(
    "free_alternative", "warning", "'{name}' also meets the limits, at no capital, but saves no lives[, and {doubt}]."
)
TOO_CLOSE_TO_CALL = Code(
    "too_close_to_call",
    "warning",
    "'{best}' ranks first, but by less than the range of the costs that differ: {others:or} may be cheaper. Get quotes "
    "before you choose.",
)

RANKING_RESTS_ON_FORMATION = Code(
    "ranking_rests_on_formation",
    "warning",
    "'{best}' ranks first, but within the scatter of EPA's equations {others:or} may do better. Fit the feed's "
    "`thm_factor` and `haa_factor` to your own samples before you choose.",
)
ASSUMES_EXISTING_TANK = Code(
    "assumes_existing_tank",
    "warning",
    "The price of {alternatives:and} assumes a tank that you already own. If you have none, give `existing: false` and "
    "a `volume`.",
)

# With no design.

NO_ALTERNATIVE = Code("no_alternative", "miss", "No alternative meets the limits. Nearest is '{nearest}'.")
LIMIT_OUT_OF_REACH = Code(
    "limit_out_of_reach", "miss", LIMIT + " cannot be met; the best that can be reached is {value:apart}."
)
LIMITS_CONFLICT = Code("limits_conflict", "miss", "These limits cannot be met together.")
LIMIT_IN_CONFLICT = Code("limit_in_conflict", "miss", LIMIT + " (the nearest design gives {value:apart}).")
PROCEDURE_OUT_OF_REACH = Code(
    "procedure_out_of_reach",
    "miss",
    "The procedure's stripping factor removes at most 90%, which leaves {left}. Remove `procedure`, so that more air "
    "can be used.",
)
NEAREST_MEETS_LAW = Code(
    "nearest_meets_law", "note", "The regulation itself is met, without the target.", keys=_MESSAGE
)
HOLDS_NEAREST = Code("holds_nearest", "note", _BOUND, keys=("held_by",))
HELD_BY = Code("held_by", "note", "It is held by {bounds:and}.", keys=_MESSAGE)
WIDEN_TOGETHER = Code(
    "widen_together", "note", "No one change is enough, but widening {settings} together would work.", keys=_MESSAGE
)
CHECK_FLOWS = Code(
    "check_flows",
    "note",
    "Check that the feeds and the splitters' fractions can give every product its `flow`.",
    keys=_MESSAGE,
)
NO_REMEDY = Code(
    "no_remedy",
    "note",
    "No wider setting was found to work. Add or change a treatment step, or ease the limit.",
    keys=_MESSAGE,
)
DOSE_WOULD_HELP = Code("dose_would_help", "note", "A `dose` of CO2, acid or caustic would move the pH.", keys=_MESSAGE)

REMEDY = Code("remedy", "note", "{unit}.{setting} {held}; {works} would work.", keys=("message", "causes"))
FIRST_CAUSE = Scope("first_cause", "Cause: ")
OTHER_CAUSE = Scope("other_cause", "Or: ")
FIXED_AT = Phrase("fixed_at", "is fixed at {value:4}")
LISTED_TO = Phrase("listed_to", "is listed only to {value:4}")
BOUNDED = Phrase("bounded", "may be {sense:bound} {value:4}")
BOUNDED_BY_DEFAULT = Phrase("bounded_by_default", BOUNDED.text + ", an engineering limit that the case can widen")
WORKS_AT = Phrase("works_at", "{works:away}")
FRACTION_TO = Phrase("fraction_to", "{outlet} {share}")
