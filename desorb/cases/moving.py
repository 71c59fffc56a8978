"""The changes that keep a case's files within reach when it is saved in another folder."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from desorb.cases.editing import Change
from desorb.core.errors import KeyPath, spelling

_NAMING_A_FILE = ("file", "samples", "chlorinesamples")


def _from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return str(file.resolve())


def moved(raw: object, old: Path, new: Path, place: KeyPath = ()) -> Iterator[Change]:
    entries = dict(enumerate(raw)) if isinstance(raw, list) else raw
    if old.resolve() == new.resolve() or not isinstance(entries, Mapping):
        return
    for key, item in entries.items():
        if isinstance(item, str) and spelling(key) in _NAMING_A_FILE and not os.path.isabs(item):
            yield (*place, key), _from(new, old / item)
        else:
            yield from moved(item, old, new, (*place, key))
