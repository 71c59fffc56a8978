"""The findings on a laboratory's table."""

from desorb.diagnostics.code import Code, Scope

# How it was read.

COLUMN_GUESSED = Code("column_guessed", "warning", "The column '{header}' is read as the {role}.")
SHEETS_JOINED = Code("sheets_joined", "warning", "These sheets are read as one table: {sheets:few}.")
SAMPLES_JOINED = Code("samples_joined", "warning", "The samples' dates and sites are taken from '{source}'.")
CELLS_FILLED_DOWN = Code("cells_filled_down", "warning", "A blank under '{header}' is read as the cell above it.")
SITE_FROM_SAMPLE_NAME = Code(
    "site_from_sample_name", "warning", "The site is read from '{header}', less any date or quarter in it."
)
UNIT_FROM_TITLE = Code(
    "unit_from_title", "warning", "Results that state no unit are read in {name}, as a title or note says."
)
ROW_UNREADABLE = Code("row_unreadable", "warning", "line {line:d}, column '{header}', is set aside: {problem}")
DATE_IN_FUTURE = Code("date_in_future", "warning", "The date {day} lies in the future. Check it.")
DAY_MAY_BE_YEAR = Code(
    "day_may_be_year",
    "warning",
    "The number beside each month is read as its day. If it is the year, write it in full.",
)
RESULTS_UNREADABLE = Code(
    "results_unreadable", "warning", "Some results of {analyte} could not be read, and are left out."
)
DATE_ORDER_UNCERTAIN = Code(
    "date_order_uncertain",
    "warning",
    "The dates may be in the order {orders:or}. The figures take the first; name it with `--dates`.",
)
NO_SITE_COLUMN = Code("no_site_column", "warning", "No column names a site, so all rows are taken as one.")
NOTHING_REGULATED = Code(
    "nothing_regulated", "note", "The table holds no result that the {regulation} regulation limits.", keys=("message",)
)

# Remarks on sites.

AT_SITES = Scope("at_sites", "{sites:few}: ")
QUARTERS_MISSING = Code("quarters_missing", "warning", "the average of {name} covers {covered} of four quarters.")
PARTIAL_SAMPLES_LEFT_OUT = Code(
    "partial_samples_left_out", "warning", "samples that lack a part of {name} are left out of its figure."
)
COARSE_NON_DETECT = Code(
    "coarse_non_detect",
    "warning",
    "a non-detect of {name} has a limit of {limit:g}, too high to show that it is absent.",
)
TOTAL_DISAGREES = Code(
    "total_disagrees",
    "warning",
    "on {day}, {name} is {stated:g} but its parts add up to {added:g}; the larger is used.",
)
IMPLAUSIBLY_LOW = Code(
    "implausibly_low", "warning", "some results of {names} are implausibly low. Check whether they are in mg/L."
)
IMPLAUSIBLY_HIGH = Code(
    "implausibly_high", "warning", "some results of {name} are implausibly high. Check whether they are in ug/L."
)
RAW_WATER_NOT_JUDGED = Code("raw_water_not_judged", "warning", "read as raw water, and not judged.")
EVALUATION_LEVEL_OVER = Code(
    "evaluation_level_over",
    "warning",
    "the operational evaluation level of {name} is {level}, over the limit (40 CFR 141.626).",
)
NOT_TESTED = Code("not_tested", "warning", "{name} was not tested. The scan has only a little {parts:and}.")
ROUNDING_WOULD_PASS = Code(
    "rounding_would_pass",
    "warning",
    "{name} is {figure:4}, which is over {limit} but rounds to it. Ask your regulator whether it rounds.",
)

# Why a site cannot be judged.

SAMPLES_INCOMPLETE = Code(
    "samples_incomplete",
    "caveat",
    "Some samples lack a part of {name} that could put it over. Complete them, or give their totals.",
)
NON_DETECT_MAY_HIDE = Code(
    "non_detect_may_hide",
    "caveat",
    "A non-detect of {name} has a detection limit high enough to hide a breach. Ask for a lower one.",
)
ABOVE_METHOD_RANGE = Code(
    "above_method_range",
    "caveat",
    "A result of {name} is above the method's range, so its level is unknown. Ask for the number.",
)
ONLY_TOTALS = Code("only_totals", "caveat", "The {name} needs each THM, and some samples give only their total.")
TOTALS_HIGHER = Code(
    "totals_higher",
    "caveat",
    "The reported totals of {name} are over the limit, though their parts add up to less. Check both.",
)
RESULT_SET_ASIDE = Code(
    "result_set_aside", "caveat", "A result of {name} on line {line:d} could not be read. Correct it, or remove it."
)
SITE_NOT_NAMED = Code("site_not_named", "caveat", "These results of {name} name no site. Fill it in on every row.")
NO_USABLE_RESULT = Code("no_usable_result", "caveat", "Every result of {name} is rejected or blank.")
OTHER_READING = Code("other_reading", "caveat", "If {premise}, {name} {outcome}[, at {figure}]. {remedy}")

# A feed that is taken from samples.

FEED_IS_RAW_WATER = Code("feed_is_raw_water", "warning", "{site} has only results of raw water, and those are used.")
FEED_HAS_COARSE_NON_DETECT = Code(
    "feed_has_coarse_non_detect",
    "warning",
    "a non-detect has a limit of {least} or more, too high to show that its solute is absent.",
)
ANALYTES_NOT_IN_FEED = Code("analytes_not_in_feed", "warning", "these analytes are not in the feed: {analytes:few}.")
ROWS_SET_ASIDE = Code("rows_set_aside", "warning", "rows set aside: {counts}.")
FEED_HAS_UNREADABLE = Code(
    "feed_has_unreadable",
    "caveat",
    "{file} has results of {solutes} that could not be read, and that the feed leaves out.",
)
REGULATED_NOT_IN_FEED = Code(
    "regulated_not_in_feed",
    "caveat",
    "The feed leaves out the {solutes} found in {file}.",
    clause="the feed leaves out the {solutes} found in {file}",
)
NON_DETECTS_OVER_LIMIT = Code(
    "non_detects_over_limit",
    "caveat",
    "{file} has non-detects of {solutes} too coarse to show that a legal limit is met.",
)
