"""The findings of many rows, each subject once."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

from desorb.core.batching import for_rows
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.rows import Rows
from desorb.diagnostics.code import Code, keys_for
from desorb.diagnostics.grouping import by_subject, listed_under
from desorb.flowsheet.limit_findings import LIMIT_MISSED, SOLUTES_UNJUDGED
from desorb.studies import codes


@dataclass
class Tally:
    first: Diagnostic  # with the numbers of the first row that has it
    places: list[int]


def tallied(rows: Rows, is_wanted: Callable[[Diagnostic], bool]) -> list[Tally]:
    """A row counts once, though it may have a subject in several periods."""
    found: dict[Hashable, Tally] = {}
    for batch in rows.batches:
        for subject, alike in by_subject(filter(is_wanted, batch.diagnostics)).items():
            if subject not in found:
                earliest = batch.places.index(min(batch.places))
                found[subject] = Tally(for_rows(alike[0], earliest), [])
            found[subject].places += batch.places
    return list(found.values())


def with_code(rows: Rows, *wanted: Code) -> list[Tally]:
    names = {code.name for code in wanted}
    return tallied(rows, lambda each: each["code"] in names)


def is_a_doubt(finding: Diagnostic) -> bool:
    return finding["severity"] == "caveat"


def is_worth_telling(finding: Diagnostic) -> bool:
    return is_a_doubt(finding) or "warnings" in keys_for(finding)


def unjudged_in(rows: Rows) -> list[str]:
    found = with_code(rows, SOLUTES_UNJUDGED)
    return list(dict.fromkeys(name for each in found for name in each.first["quantities"]["solutes"]))


def draws_missing(rows: Rows) -> dict[tuple[str, str, str], list[int]]:
    """By unit, name and sense: the places of the rows that miss that limit, at whichever node."""
    places: dict[tuple[str, str, str], list[int]] = {}
    for each in with_code(rows, LIMIT_MISSED):
        quantities = each.first["quantities"]
        places.setdefault((each.first["unit"] or "", quantities["name"], quantities["sense"]), []).extend(each.places)
    return {limit: sorted(set(missing)) for limit, missing in places.items()}


def of_the_running(rows: Rows) -> Iterator[Diagnostic]:
    """For a job that reports no single draw."""
    if failures := [row for row in rows if row["status"] == "failed"]:
        why = listed_under(failures[0].diagnostics, "message")
        yield codes.DRAWS_FAILED(count=len(failures), why=why)
    yield from (each.first for each in with_code(rows, codes.BATCH_RAISED, codes.BATCH_DIFFERS))
