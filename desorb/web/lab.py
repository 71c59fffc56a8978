"""How a laboratory's file was read, for the user to see and to correct."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import desorb
from desorb.cases import linking
from desorb.cases.editing import REMOVED, Change
from desorb.cases.written import entry, key_in, regulations_in
from desorb.core.errors import CaseError, KeyPath, spelling
from desorb.core.trees import Tree, Written
from desorb.monitoring.feed import feed_water
from desorb.monitoring.lab_table import lab_table
from desorb.properties.compounds import HAA5, THMS, TTHM
from desorb.properties.data_files import table
from desorb.properties.names import known_name
from desorb.properties.regulations import REGULATIONS
from desorb.report.compose import compose
from desorb.tables.options import TABLE_FIELDS, TableOptions
from desorb.web import cases, starts

_CELLS_SHOWN = 3


def options_in(asked: Written) -> Tree:
    """As `desorb samples` and a feed's `samples` take them."""
    options = {key: asked["options"][key] for key in TABLE_FIELDS if asked["options"].get(key)}
    renames = "; ".join(f"{number}={role}" for number, role in asked["roles"].items() if role)
    if renames:
        options["columns"] = renames
    return options


def _columns(path: Path, options: Tree) -> list[Tree]:
    """Even of a table whose header is not recognised, since those are the ones to correct."""
    for tried in (options, options | {"columns": "1=ignore"}):
        with suppress(CaseError):
            found = lab_table(path, TableOptions.read(tried))
            rows = [cells for _, cells in found.rows[:_CELLS_SHOWN]]
            return [
                {"number": str(each.index + 1), "header": each.header, "cells": [row[each.index] for row in rows]}
                for each in found.columns
            ]
    return []


def reading(folder: Path, asked: Written, system: str) -> Tree:
    path = folder / asked["file"]
    options = options_in(asked)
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
            result = desorb.samples(
                path,
                regulation=asked["options"].get("regulation") or "US",
                partial=bool(asked["options"].get("partial")),
                **options,
            )
    except CaseError as error:
        return shown | {"error": str(error)}
    for column, read in zip(shown["columns"], result["columns"], strict=False):
        column["role"] = read["role"]
    return shown | {"result": result.to_dict(), "document": compose(result._record, system)}


def regulation_of(raw: Written) -> str:
    return next(iter(regulations_in(linking.units_of(raw))), "")


def _tested_for(path: Path, options: Tree, site: str) -> set[str] | None:
    """The solutes that a site's samples give; None if they cannot be read as they stand."""
    with suppress(CaseError):
        water = set(feed_water(path, TableOptions.read(options), site, "mean", "zero")[0])
        if TTHM in water:
            water.update(THMS)
        return water
    return None


def _without_replaced(place: KeyPath, feed: Written, tested: set[str] | None, first: Written) -> Iterator[Change]:
    """What the user typed stays, unless the samples give it. What the starting case had is no one's water."""
    key = key_in(feed, "solutes")
    own = entry(feed, "solutes")
    if tested is None or not isinstance(own, Mapping):
        own = {}
    sampled = tested or set()
    replaced = set(sampled)
    if sampled.intersection(THMS):
        replaced.add(TTHM)
    gone = [name for name, level in own.items() if known_name(name) in replaced or first.get(name) == level]
    if len(gone) == len(own):
        yield (*place, key), REMOVED
    else:
        for name in gone:
            yield (*place, key, name), REMOVED
    kept = {known_name(name) for name in own if name not in gone}
    if TTHM not in sampled and TTHM not in kept:
        yield (*place, key_in(feed, "speciation")), REMOVED


def as_feed(folder: Path, raw: Written, case_name: str, asked: Written, site: str) -> tuple[str, list[Change]]:
    """The first feed takes a site's solutes, and the case takes the regulation by which the site was judged."""
    place, feed = next(linking.units_where(raw, lambda each: each.role == "source"), (None, {}))
    if place is None:
        raise CaseError("The case has no feed to take these samples. Add one first.")
    regulation = asked["options"].get("regulation") or "US"
    options = options_in(asked)
    chosen = {key: each for key in ("statistic", "non_detects") if (each := entry(entry(feed, "samples"), key))}
    if not all(REGULATIONS[name].thm_rule.averaged for name in regulations_in(linking.units_of(raw))):
        chosen.pop("statistic", None)  # that law chose it, and not the user
    samples = {"file": asked["file"], "site": site, **options, **chosen}
    if not REGULATIONS[regulation].thm_rule.averaged:
        samples["statistic"] = "max"
    tested = _tested_for(folder / asked["file"], options, site)
    changes = list(_without_replaced(place, feed, tested, starts.placeholders(case_name, place[1])))
    for at, unit in linking.units_where(raw, lambda each: each.role == "delivery"):
        if entry(unit, "regulation"):
            changes.append(((*at, key_in(unit, "regulation")), regulation))
    return place[1], [*changes, ((*place, key_in(feed, "samples")), samples)]


def as_corrected(raw: Written, asked: Written) -> list[Change]:
    """Every feed that reads this file reads it as the user now says."""
    changes: list[Change] = []
    for place, feed in linking.units_where(raw, lambda each: each.role == "source"):
        samples = entry(feed, "samples")
        if entry(samples, "file") == asked["file"]:
            kept = {key: item for key, item in samples.items() if spelling(key) not in TABLE_FIELDS}
            changes.append(((*place, key_in(feed, "samples")), kept | options_in(asked)))
    return changes
