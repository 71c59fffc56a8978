"""Any result, and its JSON Schema."""

from collections.abc import Iterator, Mapping, Sequence
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    NotRequired,
    Required,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from desorb.core.results.diagnostic import SINCE_0_2, WORDED
from desorb.core.results.jobs import CheckResult, FitResult, StudyResult, TradeoffResult, Unanswered, UncertaintyResult
from desorb.core.results.run import Designed, NoDesign
from desorb.core.results.samples import SamplesResult
from desorb.core.trees import Tree

Record = (
    Designed
    | NoDesign
    | CheckResult
    | StudyResult
    | UncertaintyResult
    | TradeoffResult
    | FitResult
    | Unanswered
    | SamplesResult
)
_PLAIN: dict[object, str] = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}


class Key(NamedTuple):
    name: str
    form: object
    doc: str
    required: bool


def keys_of(declared: object) -> Iterator[Key]:
    """The keys of one of the result's types, with those that it inherits."""
    for name, form in get_type_hints(declared, include_extras=True).items():
        if get_origin(form) in (Required, NotRequired):
            form = get_args(form)[0]
        doc = ""
        marks: list[object] = []
        if get_origin(form) is Annotated:
            form, doc, *marks = get_args(form)
        is_required = name in vars(declared)["__required_keys__"] or WORDED in marks
        yield Key(name, form, doc, is_required and SINCE_0_2 not in marks)


def _schema(form: object, definitions: Tree) -> Tree:
    origin = get_origin(form)
    arguments = get_args(form)
    if origin in (Union, UnionType):
        return {"anyOf": [_schema(each, definitions) for each in arguments]}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (list, Sequence):
        return {"type": "array", "items": _schema(arguments[0], definitions)}
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": _schema(arguments[1], definitions)}
    if isinstance(form, type) and is_typeddict(form):
        keys = list(keys_of(form))
        properties = {}
        for key in keys:
            properties[key.name] = _schema(key.form, definitions)
            if key.doc:
                properties[key.name]["description"] = key.doc
        definitions[form.__name__] = {
            "type": "object",
            "properties": properties,
            "required": [key.name for key in keys if key.required],
        }
        return {"$ref": f"#/$defs/{form.__name__}"}
    if form is Any:
        return {}
    return {"type": _PLAIN[form]}


def result_schema() -> Tree:
    """Other keys are allowed, since a unit has those of its own type and a later release may add more."""
    definitions: Tree = {}
    cases = []
    words = dict[str, list[str]](kind=[], status=[])
    for declared in get_args(Record):
        then = _schema(declared, definitions)
        tags = {tag: definitions[declared.__name__]["properties"][tag] for tag in words}
        cases.append({"if": {"properties": tags}, "then": then})
        for tag, allowed in words.items():
            allowed += [word for word in tags[tag]["enum"] if word not in allowed]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "desorb result",
        "type": "object",
        "required": list(words),
        "properties": {tag: {"enum": allowed} for tag, allowed in words.items()},
        "anyOf": [case["if"] for case in cases],
        "allOf": cases,
        "$defs": definitions,
    }
