"""Finished rows, kept on disk as they come, so that a killed study can go on."""

import base64
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from desorb.cases.case import Changes, LoadedCase
from desorb.core.batching import BatchValue
from desorb.core.errors import CaseError
from desorb.core.results.rows import Batch
from desorb.core.trees import Tree
from desorb.core.version import __version__


def beside(out: Path) -> Path:
    return out.with_name(f"{out.name}.partial")


def _packed(values: np.ndarray) -> object:
    if values.dtype == float:
        return base64.b64encode(values.astype("<f8").tobytes()).decode()
    return values.tolist()


def _unpacked(packed: str | list[object]) -> np.ndarray:
    if isinstance(packed, str):
        return np.frombuffer(base64.b64decode(packed), "<f8")
    return np.array(packed, dtype=object)


def _by_row(value: BatchValue) -> Tree:
    return {"by_row": value.values.tolist()}


def _from_rows(entry: Tree) -> object:
    if entry.keys() == {"by_row"}:
        return BatchValue(np.array(entry["by_row"]))
    return entry


class Journal:
    """A row is filed under a digest of all that decides it, so a changed case or row is never mistaken for it."""

    def __init__(self, path: Path, case: LoadedCase, listed: Iterable[Changes]) -> None:
        self._path = path
        self._keys = []
        of_case = hashlib.sha256(
            json.dumps([__version__, case.raw, *case.digests], sort_keys=True, default=str).encode()
        )
        for changes in listed:
            digest = of_case.copy()
            digest.update(json.dumps(changes, default=str).encode())
            self._keys.append(digest.hexdigest()[:32])

    def _entries(self) -> Iterator[tuple[list[str], Batch]]:
        with self._path.open("rb") as stream:
            for line in stream:
                try:
                    keys, same, varying, diagnostics = json.loads(line, object_hook=_from_rows)
                    same = {sys.intern(name): value for name, value in same.items()}
                    batch = Batch([], same, {name: _unpacked(each) for name, each in varying.items()}, diagnostics)
                except (ValueError, TypeError, AttributeError):
                    continue  # the line that was being written at the kill
                if all(len(values) == len(keys) for values in batch.varying.values()):
                    yield keys, batch

    def finished(self, wanted: Iterable[int]) -> Iterator[Batch]:
        places: dict[str, list[int]] = {}
        for place in wanted:
            places.setdefault(self._keys[place], []).append(place)
        if self._path.is_file():
            for keys, batch in self._entries():
                if found := [(index, place) for index, key in enumerate(keys) for place in places.pop(key, ())]:
                    yield batch.taken([index for index, _ in found], [place for _, place in found])

    def add(self, batches: Iterable[Batch]) -> None:
        try:
            with self._path.open("a", encoding="utf-8") as stream:
                for batch in batches:
                    varying = {name: _packed(values) for name, values in batch.varying.items()}
                    keys = [self._keys[place] for place in batch.places]
                    stream.write("\n" + json.dumps([keys, batch.same, varying, batch.diagnostics], default=_by_row))
        except OSError as error:
            raise CaseError(f"cannot be written ({error.strerror}). Check for space.", file=str(self._path)) from None
