"""The rows of a study, held by columns so that what is the same in a batch is held once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, overload

import numpy as np

from desorb.core.batching import for_rows
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Tree


@dataclass
class Batch:
    """Rows with the same keys. `same` holds every key in order, and its value unless it is among those `varying`."""

    places: list[int]
    same: Tree
    varying: dict[str, np.ndarray] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)  # of every row; their numbers may be a `BatchValue`

    def taken(self, indices: list[int], places: list[int]) -> "Batch":
        varying = {key: values[indices] for key, values in self.varying.items()}
        return Batch(places, self.same, varying, for_rows(self.diagnostics, indices))


class Row(Mapping[str, Any]):
    __slots__ = ("_batch", "_index", "_place", "_rows")

    def __init__(self, rows: "Rows", place: int, batch: Batch, index: int) -> None:
        self._rows = rows
        self._place = place
        self._batch = batch
        self._index = index

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return for_rows(self._batch.diagnostics, self._index)

    def get(self, key: str, default: Any = None) -> Any:
        if key in self._rows.whole:
            return self._rows.whole[key][self._place]
        values = self._batch.varying.get(key)
        if values is None:
            return self._batch.same.get(key, default)
        return values.item(self._index)

    def __getitem__(self, key: str) -> Any:
        if key not in self._rows.whole and key not in self._batch.same:
            raise KeyError(key)
        return self.get(key)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._rows.leading, *self._batch.same, *self._rows.whole]))

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _holds_floats(cells: object) -> bool:
    if type(cells) is np.ndarray:
        return cells.dtype == float
    return type(cells) is float


class Rows(Sequence[Mapping[str, Any]]):
    """Columns in `whole` have a cell for every row and overrule the batches. Those `leading` come first."""

    def __init__(self, batches: Iterable[Batch]) -> None:
        self.batches = sorted(batches, key=lambda batch: min(batch.places))
        self.whole: dict[str, list[Any]] = {}
        self.leading: list[str] = []
        self._count = sum(len(batch.places) for batch in self.batches)

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]]) -> "Rows":
        if isinstance(rows, Rows):
            return rows
        return cls(Batch([place], dict(row)) for place, row in enumerate(rows))

    @cached_property
    def _views(self) -> list[Row]:
        views = {
            place: Row(self, place, batch, index) for batch in self.batches for index, place in enumerate(batch.places)
        }
        return [views[place] for place in range(self._count)]

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, place: int) -> Row: ...

    @overload
    def __getitem__(self, place: slice) -> list[Row]: ...

    def __getitem__(self, place: int | slice) -> Row | list[Row]:
        return self._views[place]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._views)

    def __deepcopy__(self, _: object) -> list[Tree]:
        """Callers who ask for a copy of a result get plain data."""
        return [dict(row) for row in self]

    def headers(self) -> list[str]:
        shapes = dict.fromkeys(tuple(batch.same) for batch in self.batches)
        return list(dict.fromkeys([*self.leading, *(key for shape in shapes for key in shape), *self.whole]))

    @cached_property
    def _places(self) -> list[np.ndarray | int]:
        places: list[np.ndarray | int] = []
        for batch in self.batches:
            if len(batch.places) > 1:
                places.append(np.array(batch.places))
            else:
                places.append(batch.places[0])
        return places

    def array(self, key: str) -> np.ndarray:
        """A column: of floats if all its cells are, or else of objects. A missing cell is None."""
        if key in self.whole:
            return np.fromiter(self.whole[key], object, self._count)
        cells = [batch.varying.get(key, batch.same.get(key)) for batch in self.batches]
        dtype = float if all(map(_holds_floats, cells)) else object
        found = np.empty(self._count, dtype)
        for places, each in zip(self._places, cells, strict=True):
            if type(places) is int and type(each) is np.ndarray:
                found[places] = each.item(0)
            else:
                found[places] = each
        return found

    def column(self, key: str) -> list[Any]:
        return self.array(key).tolist()


class Cells(Sequence[Sequence[object]]):
    """Rows as lists under the same headers, made only as they are read."""

    def __init__(self, rows: Rows, headers: Sequence[str]) -> None:
        self._rows = rows
        self._headers = headers
        self._places = {key: place for place, key in enumerate(headers)}
        self._templates: dict[int, tuple[list[object], list[tuple[int, np.ndarray]]]] = {}

    def _cells(self, row: Row) -> list[object]:
        batch = row._batch
        places = self._places
        found = self._templates.get(id(batch))
        if found is None:
            found = (
                list(map(batch.same.get, self._headers)),
                [(places[key], each) for key, each in batch.varying.items()],
            )
            if batch.varying:
                self._templates[id(batch)] = found
        template, varying = found
        cells = template.copy()
        for place, values in varying:
            cells[place] = values.item(row._index)
        for key, whole in self._rows.whole.items():
            cells[places[key]] = whole[row._place]
        return cells

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return list(map(self._cells, self._rows[place]))
        return self._cells(self._rows[place])

    def __iter__(self) -> Iterator[list[object]]:
        return map(self._cells, self._rows._views)
