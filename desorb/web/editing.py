"""Changes to a case's text that keep its comments, its order and everything that they do not name."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.util import load_yaml_guess_indent

from desorb.cases import paths, yaml_file
from desorb.cases.written import written_at
from desorb.core.errors import CaseError, Path

REMOVED = object()
Change = tuple[Path, object]
_COMMENT = re.compile(r"(?m)(?:^|(?<=\s))#.*")
_BY_HAND = "This part of the file cannot be changed safely from a form. Change it in the YAML."


def _with(raw: Any, path: Path, value: object) -> Any:
    """A copy of plain data with one change."""
    if value is not REMOVED:
        return paths.changed(raw, path, value)
    holder = written_at(raw, path[:-1])
    if not isinstance(holder, Mapping):
        return raw
    return paths.changed(raw, path[:-1], {key: item for key, item in holder.items() if key != path[-1]})


def _styled(value: object, depth: int) -> object:
    """Units stand on lines of their own, and what is inside their settings goes in brackets."""
    if not isinstance(value, dict | list):
        return value
    styled: Any = (
        CommentedMap({key: _styled(item, depth + 1) for key, item in value.items()})
        if isinstance(value, dict)
        else CommentedSeq(_styled(item, depth + 1) for item in value)
    )
    if depth > 2 or not value:
        styled.fa.set_flow_style()
    return styled


def _update(document: Any, old: Any, new: Any, depth: int) -> Any:
    """The document, which reads as `old`, made to read as `new`. What an anchor shares is copied, not changed."""
    if old == new and type(old) is type(new):
        return document
    if (
        isinstance(document, CommentedSeq)
        and isinstance(new, list)
        and len(old) == len(new)
        and not document.anchor.value
    ):
        for index, pair in enumerate(zip(old, new, strict=True)):
            document[index] = _update(document[index], *pair, depth + 1)
        return document
    if not isinstance(document, CommentedMap) or not isinstance(new, dict) or document.anchor.value:
        return _styled(new, depth)
    keys = dict(zip(old, document, strict=False)) if not document.merge else {str(key): key for key in document}
    if document.merge and old.keys() - new.keys():
        return _styled(new, depth)
    for key in old.keys() - new.keys():
        del document[keys[key]]
    for key, item in new.items():
        if key not in old:
            document[key] = _styled(item, depth + 1)
        elif item != old[key] or type(item) is not type(old[key]):
            is_shared = document.merge and keys[key] not in dict(document.non_merged_items())
            document[keys[key]] = _update(None if is_shared else document[keys[key]], old[key], item, depth + 1)
    return document


def _rewritten(text: str, old: object, new: object) -> str:
    writer, stream = YAML(), io.StringIO()
    writer.preserve_quotes, writer.width = True, 4096
    with suppress(YAMLError, ValueError, IndexError):
        _, indent, offset = load_yaml_guess_indent(text)
        if indent and offset is not None:
            writer.indent(sequence=indent, offset=offset)
    writer.dump(_update(writer.load(text), old, new, 0), stream)
    return stream.getvalue()


def edited(text: str, changes: Sequence[Change]) -> str:
    old = new = yaml_file.parse(text)[0]
    for path, value in changes:
        new = _with(new, path, value)
    if new == old:
        return text
    try:
        written = _rewritten(yaml_file.tidied(text), old, new)
    except (YAMLError, ValueError, KeyError):
        raise CaseError(_BY_HAND) from None
    # A comment outlives the key that it stood by.
    lost = [each for each in dict.fromkeys(map(str.strip, _COMMENT.findall(text))) if each not in written]
    written += "".join(f"{each}\n" for each in lost)
    if yaml_file.parse(written)[0] != new:
        raise CaseError(_BY_HAND)
    return written
