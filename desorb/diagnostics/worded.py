"""The edge of a job: a result gets its verdict and its sentences here, and nowhere else."""

from collections.abc import Iterable
from typing import Any, TypeVar, cast

from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Tree
from desorb.diagnostics.code import without_scope
from desorb.diagnostics.grouping import in_message, listed_under, with_severity
from desorb.diagnostics.verdict import verdict_of
from desorb.diagnostics.wording import Wording

_Record = TypeVar("_Record")
_WORDING = Wording()
_FIRST = ("format", "version", "kind", "status", "verdict", "message", "warnings")


def caveat_clauses(diagnostics: Iterable[Diagnostic], wording: Wording = _WORDING) -> list[str]:
    return list(dict.fromkeys(map(wording.clause, with_severity(diagnostics, "caveat"))))


def message_of(diagnostics: Iterable[Diagnostic], wording: Wording = _WORDING) -> str:
    return wording.paragraph(in_message(diagnostics))


def warnings_of(diagnostics: Iterable[Diagnostic], wording: Wording = _WORDING) -> list[str]:
    return [wording.sentence(each) for each in listed_under(diagnostics, "warnings")]


def with_messages(diagnostics: list[Diagnostic]) -> list[Tree]:
    keys = ("code", "severity", "unit", "period")
    listed = cast(list[Tree], diagnostics)
    return [
        {key: each[key] for key in keys} | {"message": _WORDING.sentence(diagnostic)} | each
        for diagnostic, each in zip(diagnostics, listed, strict=True)
    ]


def _with_values(rows: Iterable[Tree]) -> list[Tree]:
    return [row if "value" in row else row | {"value": _WORDING.phrase(row["statement"])} for row in rows]


def _texts(found: list[Diagnostic]) -> Tree:
    return {"message": message_of(found), "warnings": warnings_of(found), "diagnostics": with_messages(found)}


def _design(design: Tree) -> Tree:
    """A run, or its summary among others."""
    found = design["diagnostics"]
    texts = _texts(found) | {"verdict": verdict_of(found), "caveats": caveat_clauses(found)}
    if "design" in design:  # a rating has neither
        texts["binding"] = [_WORDING.item(each) for each in listed_under(found, "binding")]
    return design | texts


def _diagnosis(diagnosis: Tree, found: list[Diagnostic]) -> Tree:
    remedies = [_WORDING.item(without_scope(each)) for each in listed_under(found, "causes")]
    causes = [cause | {"text": text} for cause, text in zip(diagnosis["causes"], remedies, strict=True)]
    return diagnosis | {"causes": causes, "held_by": [_WORDING.item(each) for each in listed_under(found, "held_by")]}


def _site(site: Tree) -> Tree:
    found = site["diagnostics"]
    return site | {"doubts": list(map(_WORDING.sentence, found)), "diagnostics": with_messages(found)}


def worded(record: _Record) -> _Record:
    """A job's result with the keys that follow from its diagnostics."""
    result: dict[str, Any] = dict(cast(Tree, record))
    found = result["diagnostics"]
    if result["kind"] == "run":
        result = _design(result)
    else:
        result |= _texts(found)
    if result["kind"] == "uncertainty":
        result["caveats"] = caveat_clauses(found)
    if "diagnosis" in result:
        result["diagnosis"] = _diagnosis(result["diagnosis"], found)
    if result["kind"] in ("run", "tradeoff"):
        for key in result.keys() & {"alternatives", "runners_up", "other_optima", "points"}:
            result[key] = list(map(_design, result[key]))
    if result["kind"] == "samples":
        result["sites"] = {name: _site(site) for name, site in result["sites"].items()}
    for key in result.keys() & {"assumptions", "settings"}:
        result[key] = _with_values(result[key])
    return cast(_Record, {key: result[key] for key in _FIRST if key in result} | result)
