"""The findings of the jobs that run a case many times."""

from desorb.blocks.as_built import TO_RATE_AS_BUILT
from desorb.diagnostics.code import Code, Key, Phrase, Scope
from desorb.flowsheet.limit_findings import LIMIT

_MESSAGE: tuple[Key, ...] = ("message",)

# A row.

BAD_INPUT = Code("bad_input", "warning", "Bad input: {problem}", keys=_MESSAGE)
ROW_RAISED = Code("row_raised", "warning", "{error}: {problem}", keys=_MESSAGE)
WORKER_DIED = Code("worker_died", "warning", "The process that ran this scenario died.", keys=_MESSAGE)
NO_DESIGN_TO_RATE = Code("no_design_to_rate", "note", "No design to rate.", keys=_MESSAGE)
CELLS_BLANK = Code("cells_blank", "warning", "Left blank, so as in the case: {headers}.")
BATCH_RAISED = Code(
    "batch_raised",
    "warning",
    "The rows could not be run together ({error}: {problem}), so each was run alone. That is slower, and as exact.",
)
BATCH_DIFFERS = Code(
    "batch_differs",
    "warning",
    "Run together, the rows differed from a single run, so each was run alone. That is slower, and as exact.",
)

# A study or a trade-off.

STUDY_DONE = Code("study_done", "note", "{rows} scenario{rows:s}: {statuses}.", keys=_MESSAGE)
IN_ROWS = Scope("in_rows", "in {count} rows, as in the first of them: ", is_aside=True)
IN_ROW = Scope("in_row", "row {row}: ", is_aside=True)
AT_LIMIT = Scope("at_limit", "at {limit:4}: ", is_aside=True)
RELIABILITY_NOT_APPLIED = Code(
    "reliability_not_applied",
    "warning",
    "`uncertainty.reliability` is not applied here: each design only just meets its limits. `desorb run` and "
    "`desorb study --rate` apply it.",
)

# Random draws.

NO_DESIGN_TO_TEST = Code("no_design_to_test", "note", "There is no design to test.", keys=_MESSAGE)
NO_DRAW_RATED = Code("no_draw_rated", "note", "No draw could be rated.", keys=_MESSAGE)
DRAWS_FAILED = Code(
    "draws_failed", "warning", "{count} draws could not be rated, and count as misses. The first: {why}."
)
MISSED_IN_DRAWS = Code("missed_in_draws", "warning", LIMIT + " is missed in {count} draws.")
IN_DRAWS = Scope("in_draws", "In {share:%} of draws: ", clause="in {share:%} of draws ", is_aside=True)
OVERLOADED_IN_DRAWS = Code(
    "overloaded_in_draws",
    "caveat",
    "In {share:%} of draws the flow is over what a pump or fan is sized for.",
    clause="in {share:%} of draws the flow is over what a pump or fan is sized for",
    keys=(),
)
ONLY_TRANSFER_VARIED = Code(
    "only_transfer_varied",
    "warning",
    "No uncertain inputs were given, so only mass transfer is varied, by the published scatter of Onda's model: "
    "lognormal about the case's value, with a geometric standard deviation of {scatter} (Lenzo et al. 1990). The "
    "water, the flow and the Henry constants are taken as certain.",
)

ONLY_MODELS_VARIED = Code(
    "only_models_varied",
    "warning",
    "No uncertain inputs were given, so only the models' usual scatter is varied: lognormal, with a geometric standard "
    "deviation of {scatter} for formation and {transfer} for any mass transfer. The water, the flow, coagulation and "
    "the decay of chlorine are taken as certain.",
)
SCATTER_BORROWED = Code(
    "scatter_borrowed",
    "warning",
    "That scatter is only assumed to hold for {units}. Give your own under `uncertainty.inputs`.",
)
REMOVAL_TAKEN_AS_CERTAIN = Code(
    "removal_taken_as_certain",
    "caveat",
    "its removal is taken as certain. Give a distribution under `uncertainty.inputs`.",
    clause="the removal in '{unit}' is taken as certain",
)

# A design for a reliability.

AT_DESIGN_POINT = Scope("at_design_point", "At the design point: ", clause="at the design point ")
SIZED_FOR_DESIGN_POINT = Code(
    "sized_for_design_point",
    "warning",
    "it is sized and priced for the design point's flow, where any fixed ratio holds. " + TO_RATE_AS_BUILT,
)
WRITTEN_GOVERNS = Code(
    "written_governs",
    "warning",
    "The inputs as written are harder than the draws, so they decide the design. Check each against its distribution.",
)
RELIABILITY_UNKNOWN = Code(
    "reliability_unknown",
    "caveat",
    "Nothing that was varied moves the outlet, so the reliability is not known.",
    clause="its reliability is not known",
    keys=(),
)
RELIABILITY_MISSED = Code("reliability_missed", "miss", "It complies in {percent:g}% of draws, short of {asked:g}%.")
NO_RELIABLE_DESIGN = Code(
    "no_reliable_design",
    "miss",
    "No design was found that complies in {asked:g}% of draws.[ The most reliable one found complies in {percent:g}%.]",
)
NO_DESIGN_AT_POINT = Code("no_design_at_point", "note", "It was sought with {inputs}.", keys=_MESSAGE)
INPUT_AT = Phrase("input_at", "{setting} {value}")
FIX_THE_STRUCTURE = Code(
    "fix_the_structure",
    "note",
    "Fix a splitter's fractions or which units are built, and try again, or check the inputs' spread.",
    keys=_MESSAGE,
)
NO_DESIGN_FOR_BOTH = Code(
    "no_design_for_both",
    "miss",
    "No design was found that complies both as written and in {asked:g}% of draws. Check that each value in the case "
    "lies within its distribution.",
)

# A fit.

FIT_UNSOLVED = Code("fit_unsolved", "warning", "The model did not converge on every row at any start.", keys=_MESSAGE)
FIT_STOPPED = Code("fit_stopped", "warning", "The search stopped before it converged.")
NOT_IDENTIFIED = Code("not_identified", "warning", "{setting} is not identified: {reason}. Do not rely on its value.")


UNCERTAINTY_NOT_USED = Code(
    "uncertainty_not_used", "warning", "The chance is by the default scatter, and not by your inputs: {problem}"
)


TRANSFER_NOT_VARIED = Code(
    "transfer_not_varied",
    "warning",
    "Your uncertain inputs leave out the mass transfer, and the models' usual scatter alone gives a chance of "
    "{chance:.0%}. Add "
    "it to them, as `kla_factor` for a tower.",
)

FORMATION_NOT_VARIED = Code(
    "formation_not_varied",
    "warning",
    "Your uncertain inputs leave out the scatter of EPA's equations for THMs. Add the feed's `thm_factor` to them, or "
    "fit it to your samples.",
)
