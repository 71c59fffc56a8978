"""YAML read into plain data, with the line of every key and hard limits on size."""

import re
from collections.abc import Iterator

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from desorb.core.errors import CaseError, KeyPath, quoted
from desorb.core.trees import Tree

MOST_BYTES = 256 * 1024
MOST_VALUES = 50_000
DEEPEST = 20
_NULLS = ("", "~", "null", "Null", "NULL")
_CURLY = {"“": "”", "‘": "’", "„": "“"}


def _scalar(event: events.ScalarEvent) -> str | float | None:
    return event.value if event.style else plain(event.value)


def plain(text: str) -> str | float | None:
    """Text stays text unless it is a number or truth value that would be written back the same way."""
    if text in _NULLS:
        return None
    if text in ("true", "false"):
        return text == "true"
    if len(text) > 1 and _CURLY.get(text[0]) == text[-1]:
        return text[1:-1]
    if re.fullmatch(r"-?\d{1,15}(\.\d{1,17})?", text, re.ASCII):
        number = float(text) if "." in text else int(text)
        return number if repr(number) == text else text
    return text


class _Builder:
    def __init__(self, stream: Iterator[events.Event]) -> None:
        self.stream = stream
        self.lines = dict[KeyPath, int]()
        self.values = 0
        self.anchors: dict[str, tuple[object, int, int]] = {}  # value, how many values it holds, how deep
        self.deepest = 0

    def node(self, event: events.NodeEvent, path: KeyPath) -> object:
        line = event.start_mark.line + 1
        self.lines.setdefault(path, line)
        before = self.values
        outer = self.deepest
        self.deepest = len(path)
        self.values += 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise CaseError(f"the alias *{event.anchor} has no anchor before it. Define it first.", line=line)
            value, size, depth = self.anchors[event.anchor]
            self.values = self.values + size
            self.deepest = len(path) + depth
        if self.values > MOST_VALUES:
            raise CaseError(f"holds over {MOST_VALUES:,} values, aliases counted in full. Shorten it.", line=line)
        if self.deepest > DEEPEST:
            raise CaseError(f"is nested over {DEEPEST} deep. Flatten it.", line=line)
        if not isinstance(event, events.AliasEvent):
            if event.tag and not re.search(r"(!!|:)(str|int|float|bool|map|seq|null)$", str(event.tag)):
                raise CaseError(f"the tag {quoted(event.tag)} has no meaning here. Remove it.", path, line=line)
            if isinstance(event, events.ScalarEvent):
                value = _scalar(event)
            else:
                value = self._collection(event, path)
            if event.anchor:
                self.anchors[event.anchor] = value, self.values - before, self.deepest - len(path)
        self.deepest = max(outer, self.deepest)
        return value

    def _collection(self, opening: events.NodeEvent, path: KeyPath) -> list[object] | Tree:
        items: list[object] = []
        entries: Tree = {}
        merged: Tree = {}
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            line = event.start_mark.line + 1
            if isinstance(opening, events.SequenceStartEvent):
                items.append(self.node(event, (*path, len(items))))
                continue
            if not isinstance(event, events.ScalarEvent):
                raise CaseError("a key must be plain text. Check the brackets.", path, line=line)
            key = event.value.strip()
            if key in entries:
                problem = f"duplicate key {quoted(key)}; it first stands on line {self.lines[*path, key]}. Remove one."
                raise CaseError(problem, path, line=line)
            self.lines[*path, key] = line
            value = self.node(next(self.stream), (*path, key))
            if key != "<<":
                entries[key] = value
                continue
            bases = value if isinstance(value, list) else [value]
            for base in bases:
                if not isinstance(base, dict):
                    raise CaseError("`<<` merges mappings only. Give it an alias of one.", path, line=line)
                merged = base | merged
        if isinstance(opening, events.SequenceStartEvent):
            return items
        return merged | entries


def _syntax_error(error: YAMLError, text: str) -> CaseError:
    mark = getattr(error, "problem_mark", None)
    if mark:
        line = mark.line + 1
    else:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
    opened = getattr(error, "context_mark", None)
    since = ""
    if opened and opened.line + 1 != line:
        since = f", in what starts on line {opened.line + 1}"
    fix = "Check the indentation and the brackets, and put text with ':' in quotes."
    if "\t" in "".join(text.split("\n")[line - 1 : line]):
        fix = "Indent with spaces, not tabs."
    reason = getattr(error, "problem", None) or getattr(error, "reason", "bad syntax")
    return CaseError(f"is not valid YAML ({reason}{since}). {fix}", line=line)


def tidied(text: str) -> str:
    """Editors and web pages leave no-break spaces, and tabs after a colon or at the end of a line."""
    return "\n".join(line.rstrip(" \t") for line in text.replace("\xa0", " ").replace(":\t", ": ").split("\n"))


def parse(text: str) -> tuple[object, dict[KeyPath, int]]:
    text = tidied(text)
    try:
        stream = iter(YAML(typ="safe", pure=True).parse(text))
        builder = _Builder(stream)
        documents = []
        for event in stream:
            if isinstance(event, events.NodeEvent) and (document := builder.node(event, ())) is not None:
                documents.append(document)
                if len(documents) > 1:
                    raise CaseError("holds a second document. Keep one case a file.", line=event.start_mark.line + 1)
    except YAMLError as error:
        raise _syntax_error(error, text) from None
    except AssertionError:
        raise CaseError("names a version of YAML other than 1.1 or 1.2. Remove its %YAML line.") from None
    if not documents:
        return None, builder.lines
    return documents[0], builder.lines
