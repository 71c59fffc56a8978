"""Changes to a case's text that keep its comments, its order and everything that they do not name."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.util import load_yaml_guess_indent

from desorb.cases import paths, yaml_file
from desorb.cases.written import written_at
from desorb.core.errors import CaseError, KeyPath
from desorb.core.trees import Tree


@dataclass(frozen=True)
class Renamed:
    """As the value of a change: the key takes this name, and keeps its place and its comments."""

    name: str


class _Edit(Enum):
    REMOVED = "removed"  # an enum, so that a copy of it is itself


REMOVED = _Edit.REMOVED
Change = tuple[KeyPath, object]
_COMMENT = re.compile(r"(?m)(?:^|(?<=\s))#.*")
_BY_HAND = "This part of the file cannot be changed safely with its comments kept. Change it in the YAML."


def with_change(raw: Any, path: KeyPath, value: object) -> Any:
    """A copy of plain data with one change."""
    if isinstance(value, Renamed):
        renamed = {}
        for key, item in written_at(raw, path[:-1]).items():
            if key == path[-1]:
                renamed[value.name] = item
            else:
                renamed[key] = item
        return paths.changed(raw, path[:-1], renamed)
    if value is not REMOVED:
        return paths.changed(raw, path, value)
    holder = written_at(raw, path[:-1])
    if not isinstance(holder, Mapping):
        return raw
    return paths.changed(raw, path[:-1], {key: item for key, item in holder.items() if key != path[-1]})


def _styled(value: object, depth: int) -> object:
    """Units stand on lines of their own, and what is inside their settings goes in brackets."""
    styled: Any
    if isinstance(value, dict):
        styled = CommentedMap({key: _styled(item, depth + 1) for key, item in value.items()})
    elif isinstance(value, list):
        styled = CommentedSeq(_styled(item, depth + 1) for item in value)
    else:
        return value
    if depth > 2 or not value:
        styled.fa.set_flow_style()
    return styled


def _homes(document: Any, path: KeyPath, found: dict[int, KeyPath], with_anchors: bool) -> dict[int, KeyPath]:
    """Where each mapping and list that may be changed in place is first written, by its id."""
    is_changeable = isinstance(document, CommentedMap | CommentedSeq) and (with_anchors or not document.anchor.value)
    if is_changeable and found.setdefault(id(document), path) == path:
        if isinstance(document, CommentedMap):
            entries = document.non_merged_items()
        else:
            entries = enumerate(document)
        for key, item in entries:
            _homes(item, (*path, str(key)), found, with_anchors)
    return found


def _rename(document: CommentedMap, old: object, new: str) -> None:
    comments = document.ca.items.pop(old, None)
    document.insert(list(document).index(old), new, document[old])
    del document[old]
    if comments:
        document.ca.items[new] = comments


def _update(document: Any, old: Any, new: Any, path: KeyPath, homes: Mapping[int, KeyPath]) -> Any:
    """The document, which reads as `old`, made to read as `new`. What an alias shares is copied, not changed."""
    if old == new and type(old) is type(new):
        return document
    is_own = homes.get(id(document)) == path
    if is_own and isinstance(document, CommentedSeq) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            document[index] = _update(document[index], *pair, (*path, str(index)), homes)
        return document
    if not is_own or not isinstance(document, CommentedMap) or not isinstance(new, dict):
        return _styled(new, len(path))
    if document.merge:
        keys = {str(key): key for key in document}
    else:
        keys = dict(zip(old, document, strict=False))
    inherited = {key for key in old if keys[key] not in dict(document.non_merged_items())}
    if inherited - new.keys():
        return _styled(new, len(path))
    gone = [key for key in old if key not in new]
    for before, after in zip(old, new, strict=False):
        if before in gone and after not in old and len(old) == len(new):
            _rename(document, keys[before], after)
            document[after] = _update(document[after], old[before], new[after], (*path, str(keys[before])), homes)
            gone.remove(before)
    for key in gone:
        del document[keys[key]]
    for key, item in new.items():
        if key not in old and key not in document:
            document[key] = _styled(item, len(path) + 1)
        elif key in old and (item != old[key] or type(item) is not type(old[key])):
            own = None if key in inherited else document[keys[key]]
            document[keys[key]] = _update(own, old[key], item, (*path, str(keys[key])), homes)
    return document


def _rewritten(text: str, old: object, new: object, with_anchors: bool) -> str:
    writer = YAML()
    stream = io.StringIO()
    writer.preserve_quotes = True
    writer.width = 4096
    with suppress(YAMLError, ValueError, IndexError):
        _, indent, offset = load_yaml_guess_indent(text)
        if indent and offset is not None:
            writer.indent(sequence=indent, offset=offset)
    document = writer.load(text)
    writer.dump(_update(document, old, new, (), _homes(document, (), {}, with_anchors)), stream)
    return stream.getvalue()


def _with_aliases_set_back(text: str, old: object, new: object) -> str:
    """An anchor is changed in place, which keeps its comments, unless that takes a key from under a merge."""
    with suppress(KeyError):
        text = _rewritten(text, old, new, with_anchors=True)
        old = yaml_file.parse(text)[0]
    if old == new:
        return text
    return _rewritten(text, old, new, with_anchors=False)


def edited(text: str, changes: Sequence[Change]) -> str:
    old = yaml_file.parse(text)[0]
    new = old
    for path, value in changes:
        new = with_change(new, path, value)
    if new == old:
        return text
    try:
        written = _with_aliases_set_back(yaml_file.tidied(text), old, new)
    except (YAMLError, ValueError, KeyError):
        raise CaseError(_BY_HAND) from None
    # A comment outlives the key that it stood by.
    comments = dict.fromkeys(each.strip() for each in _COMMENT.findall(text))
    lost = [each for each in comments if each not in written]
    written += "".join(f"{each}\n" for each in lost)
    if yaml_file.parse(written)[0] != new:
        raise CaseError(_BY_HAND)
    return written


def as_text(raw: Tree) -> str:
    """A case that never had a file, in the style of the examples."""
    writer = YAML()
    writer.width = 4096
    stream = io.StringIO()
    writer.dump(_styled(raw, 0), stream)
    return stream.getvalue()
