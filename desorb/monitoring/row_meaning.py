"""What a row's other cells say of its result: that it is no sample of the water, or only a bound."""

import re
from collections.abc import Sequence

from desorb.core.words import words
from desorb.monitoring.cells import ABOVE, BELOW
from desorb.monitoring.columns import KIND_ROLES, SITE_ROLES, TableLayout
from desorb.monitoring.site_names import text_of
from desorb.monitoring.vocabulary import RAW, REJECTED, SET_ASIDE, meaning
from desorb.tables.cells import Cell
from desorb.tables.table import Column, Table


def _may_set_aside(table: Table, column: Column) -> bool:
    """Whether any cell of a column is a whole phrase such as "Field Blank"."""
    texts = {cell.rstrip("0123456789") for cell in table.distinct(column) if isinstance(cell, str)}
    return any(meaning(text) in SET_ASIDE for text in texts if len(text) < 60)


def telling_columns(table: Table, layout: TableLayout) -> list[tuple[Column, str]]:
    """The columns that can say such a thing, each with its role."""
    known = [
        (column, role)
        for role in (*KIND_ROLES, "less-than flag", "detect flag", "reportable flag")
        for column in layout.roles[role]
    ]
    # A column such as "Source type" says where a system draws its water, not where the sample was taken.
    others = [
        column
        for column in (*layout.of(*SITE_ROLES, "sample", "ignore"), *layout.ignored)
        if not {"source", "type"} <= set(words(column.name))
    ]
    return known + [(column, "any") for column in others if _may_set_aside(table, column)]


def said_by(cells: Sequence[Cell], roles: Sequence[str]) -> tuple[str | None, str | None]:
    """Why a row is set aside, if it is, and whether its result is `below` or `above` its number."""
    said: set[str | None] = set()
    for cell, role in zip(cells, roles, strict=True):
        text = text_of(cell)
        if role == "less-than flag":
            if meaning(text) == "yes" or meaning(text, "qualifier") == BELOW:
                said.add(BELOW)
        elif role == "detect flag":
            if meaning(text) == "no" or meaning(text, "qualifier") == BELOW:
                said.add(BELOW)
        elif role == "reportable flag":
            if meaning(text) == "no":
                said.add(REJECTED)
        elif role == "qualifier" and meaning(text, role) is None:
            said.update(meaning(code, role) for code in re.split(r"[;,/ ]+", text) if len(code) <= 2)  # as in "J, U"
        else:
            said.add(meaning(text, role))
    if "finished" in said:
        said.discard(RAW)
    aside = next((why for why in SET_ASIDE if why in said), None)
    if ABOVE in said:
        return aside, ABOVE
    if BELOW in said:
        return aside, BELOW
    return aside, None
