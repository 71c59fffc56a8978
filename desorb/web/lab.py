"""How a laboratory's file was read, for the user to see and to correct."""

from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path

import desorb
from desorb.cases.written import entry, key_in, regulations_in
from desorb.core.errors import CaseError, spelling
from desorb.core.results.run import ENDS
from desorb.core.trees import Tree, Written
from desorb.monitoring.columns import header_score
from desorb.properties.compounds import HAA5, THMS, TTHM
from desorb.properties.data_files import table
from desorb.properties.regulations import REGULATIONS
from desorb.report.compose import compose
from desorb.tables.options import TABLE_FIELDS, TableOptions
from desorb.tables.table import read_table
from desorb.web import cases, linking
from desorb.web.editing import REMOVED, Change

_CELLS_SHOWN = 3


def options_in(asked: Written) -> Tree:
    """As `desorb samples` and a feed's `samples` take them."""
    options = {key: asked["options"][key] for key in TABLE_FIELDS if asked["options"].get(key)}
    renames = "; ".join(f"{number}={role}" for number, role in asked["roles"].items() if role)
    return options | ({"columns": renames} if renames else {})


def _columns(path: Path, options: Tree) -> list[Tree]:
    """Even of a table whose header is not recognised, since those are the ones to correct."""
    for tried in (options, options | {"columns": "1=ignore"}):
        with suppress(CaseError):
            found = read_table(path, TableOptions.read(tried), header_score, "")
            rows = [cells for _, cells in found.rows[:_CELLS_SHOWN]]
            return [
                {"number": str(each.index + 1), "header": each.header, "cells": [row[each.index] for row in rows]}
                for each in found.columns
            ]
    return []


def reading(folder: Path, asked: Written, system: str) -> Tree:
    path, options = folder / asked["file"], options_in(asked)
    roles = dict.fromkeys(row["role"] for row in table("headers", "desorb.monitoring"))
    shown: Tree = {
        "asked": asked,
        "roles": [*roles, TTHM, *THMS, HAA5],
        "regulations": list(REGULATIONS),
        "columns": [],
    }
    shown["fields"] = {key: each for key, each in TABLE_FIELDS.items() if key != "columns"}
    try:
        with cases.inside(folder):
            shown["columns"] = _columns(path, options)
            result = desorb.samples(path, regulation=asked["options"].get("regulation") or "US", **options)
    except CaseError as error:
        return shown | {"error": str(error)}
    for column, read in zip(shown["columns"], result["columns"], strict=False):
        column["role"] = read["role"]
    return shown | {"result": result.to_dict(), "document": compose(result._record, system)}


def _with(raw: Written, kinds: Container[str]) -> Iterator[tuple[tuple[str, str], Written]]:
    for name, unit in linking.units_of(raw).items():
        if linking.kind_of(unit) in kinds:
            yield (key_in(raw, "units"), name), unit


def regulation_of(raw: Written) -> str:
    return next(iter(regulations_in(linking.units_of(raw))), "")


def as_feed(raw: Written, asked: Written, site: str) -> tuple[str, list[Change]]:
    """The first feed takes a site's solutes, and the case takes the regulation by which the site was judged."""
    place, feed = next(_with(raw, ["feed"]), (None, {}))
    if place is None:
        raise CaseError("The case has no feed to take these samples. Add one first.")
    regulation = asked["options"].get("regulation") or "US"
    samples = {"file": asked["file"], "site": site, **options_in(asked)}
    samples |= {} if REGULATIONS[regulation].thm_rule.averaged else {"statistic": "max"}
    changes: list[Change] = [((*place, key_in(feed, key)), REMOVED) for key in ("solutes", "speciation")]
    regulated = ((at, unit) for at, unit in _with(raw, ENDS) if entry(unit, "regulation"))
    changes += [((*at, key_in(unit, "regulation")), regulation) for at, unit in regulated]
    return place[1], [*changes, ((*place, key_in(feed, "samples")), samples)]


def as_corrected(raw: Written, asked: Written) -> list[Change]:
    """Every feed that reads this file reads it as the user now says."""
    changes: list[Change] = []
    for place, feed in _with(raw, ["feed"]):
        if entry(samples := entry(feed, "samples"), "file") == asked["file"]:
            kept = {key: item for key, item in samples.items() if spelling(key) not in TABLE_FIELDS}
            changes.append(((*place, key_in(feed, "samples")), kept | options_in(asked)))
    return changes
