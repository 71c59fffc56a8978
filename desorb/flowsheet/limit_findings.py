"""Limits as findings: those that are missed, those that bind, and the solutes that have none."""

from collections.abc import Iterable, Iterator

from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import LawRow, LimitRow
from desorb.diagnostics.code import Code, quantity
from desorb.properties.compounds import ACIDS, HAA5, NON_VOLATILE

LIMIT = "{unit}: {name} {sense:bound} {limit:4}[ at node {node}][ in {period}]"
LIMIT_MISSED = Code("limit_missed", "miss", LIMIT + " is missed, at {value:apart}.")
LIMIT_BINDS = Code("limit_binds", "note", LIMIT + ".", keys=("binding",))
LAW_BREACHED = Code(
    "law_breached", "miss", "{unit}: {name} is {value:apart}, over the {regulation} limit of {limit:4}.", keys=()
)
DOES_NOT_STRIP = Code(
    "does_not_strip", "note", "Aeration cannot solve this: {solute} does not strip.", keys=("message",)
)
ACIDS_DO_NOT_STRIP = Code(
    "acids_do_not_strip",
    "note",
    "Aeration cannot solve this: {solute} does not strip. Remove organic carbon first, or use less chlorine or less "
    "time.",
    keys=("message",),
)
SOLUTES_UNJUDGED = Code(
    "solutes_unjudged",
    "caveat",
    "No limit covers {solutes:or}, so the verdict leaves out some of what the water holds. Give each a limit.",
    clause="no limit covers {solutes:or}",
    keys=(),
)


def limit_label(row: LimitRow) -> str:
    """Its name, which says so if the law's figure was lowered by a safety margin."""
    if not row.get("regulation") or not row.get("safety_margin"):
        return row["name"]
    label = f"{row['on']} ({row['regulation']} limit less your margin)"
    return f"{label}, annual average" if row.get("is_annual_average") else label


def about_limit(code: Code, row: LimitRow) -> Diagnostic:
    key = row["name"].replace(" ", "_")
    return code(
        unit=row["unit"],
        period=row["period"],
        name=limit_label(row),
        on=row.get("on"),
        sense=row["sense"],
        limit=quantity(row["limit"], row["measure"], key),
        value=quantity(row["value"], row["measure"], key),
        node=row.get("node"),
    )


def missed_targets(limits: Iterable[LimitRow]) -> list[LimitRow]:
    """Of the user's own limits. One from engineering or a model's range only steers the search."""
    return [row for row in limits if not row["met"] and row["kind"] in ("quality", "given")]


def is_not_volatile(row: LimitRow) -> bool:
    return row["sense"] == "max" and row.get("on") in NON_VOLATILE


def beyond_aeration(missed: Iterable[LimitRow]) -> Iterator[Diagnostic]:
    for name in dict.fromkeys(row["on"] for row in missed if is_not_volatile(row)):
        yield ACIDS_DO_NOT_STRIP(solute=name) if name in (HAA5, *ACIDS) else DOES_NOT_STRIP(solute=name)


def breaches(law: Iterable[LawRow]) -> Iterator[Diagnostic]:
    for row in law:
        if not row["met"]:
            yield LAW_BREACHED(
                unit=row["unit"],
                name=row["name"],
                regulation=row["regulation"],
                value=quantity(row["value"], row["measure"]),
                limit=quantity(row["limit"], row["measure"]),
            )
