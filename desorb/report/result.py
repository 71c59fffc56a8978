"""The answer to any job."""

import copy
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

from desorb.core.errors import CaseError, quoted, suggest
from desorb.core.files import check_output, decode, read_bytes, replacing
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.schema import Record
from desorb.core.version import FORMAT
from desorb.diagnostics.verdict import verdict_of
from desorb.diagnostics.worded import worded
from desorb.report import charts, page, spreadsheets
from desorb.report.compose import compose
from desorb.report.document import Chart, Table
from desorb.report.frames import frames
from desorb.report.released import with_diagnostics
from desorb.report.vocabulary import load_codes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ENDINGS = (".html", ".htm", ".xlsx", ".csv", ".json")
MOST_BYTES = 1024 * 2**20
_Titled = TypeVar("_Titled", Table, Chart)


def _plain(rows: Iterable[object]) -> object:
    """A study's rows, or one of them, as JSON takes it."""
    return dict(rows) if isinstance(rows, Mapping) else list(rows)


_JSON = json.JSONEncoder(indent=1, allow_nan=False, default=_plain)


def _uniquely_named(blocks: Iterable[_Titled]) -> dict[str, _Titled]:
    named: dict[str, _Titled] = {}
    for block in blocks:
        title = block.title
        if title in named:
            title += f" ({len(named)})"
        named[title] = block
    return named


class Result(Mapping[str, Any]):
    """The answer to a job, as a mapping that cannot be changed: `result["cost"]["capital"]`.

    Args:
        record: What a job gives. Use a job or `Result.load` to get a result.
        inputs: The files that it was made from, which `save` will not overwrite.
    """

    def __init__(self, record: Record, inputs: tuple[Path, ...] = ()) -> None:
        if "message" in record:  # it was saved, or comes from another process
            load_codes(record["kind"])
            self._record = record.copy()
        else:
            self._record = worded(record)
        self._inputs = tuple(path.absolute() for path in inputs)

    @property
    def status(self) -> str:
        """`solved` (nothing was free), `optimal`, `infeasible` or `failed`."""
        return self._record["status"]

    @property
    def message(self) -> str:
        """Why a limit is missed or there is no answer; often empty."""
        return self._record["message"]

    @property
    def warnings(self) -> list[str]:
        """What to read before relying on the answer."""
        return list(self._record["warnings"])

    @property
    def verdict(self) -> str | None:
        """Of a run: `meets`, `doubtful`, `misses` or `unjudged`."""
        record = with_diagnostics(self._record)
        if record["kind"] == "run":
            return verdict_of(record["diagnostics"])
        return None

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """Every finding, with its `code`, `severity`, `unit`, `period`, `message` and `quantities`."""
        return copy.deepcopy(with_diagnostics(self._record)["diagnostics"])

    @property
    def limits_met(self) -> bool | None:
        """Whether the numbers are within every limit. For a pass, ask `verdict`."""
        record = self._record
        if record["kind"] == "run" or record["kind"] == "samples":
            return record["limits_met"]
        return None

    @property
    def regulation_met(self) -> bool | None:
        """Whether the law is met, without any safety margin. None if no regulation applies."""
        record = self._record
        if record["kind"] == "run" or record["kind"] == "samples":
            return record.get("regulation_met")
        return None

    def __getitem__(self, key: str) -> Any:
        return copy.deepcopy(dict(self._record)[key])

    def __contains__(self, key: object) -> bool:
        return key in self._record

    def __iter__(self) -> Iterator[str]:
        return iter(self._record)

    def __len__(self) -> int:
        return len(self._record)

    def __hash__(self) -> int:
        return hash((self._record["kind"], self._record["status"]))

    def to_dict(self) -> dict[str, Any]:
        """A copy as plain data."""
        return copy.deepcopy(dict(self._record))

    def to_json(self) -> str:
        """The same as JSON text."""
        return _JSON.encode(self._record)

    def _write_json(self, stream: TextIO) -> None:
        """Piece by piece, since a large study would not fit in memory as one text."""
        stream.writelines(_JSON.iterencode(self._record))
        stream.write("\n")

    def to_html(self, units: str = "SI") -> str:
        """The report, as one page.

        Args:
            units: `SI` or `US`.
        """
        return page.render(compose(self._record, units), self._record)

    def frames(self) -> "dict[str, pd.DataFrame]":
        """Its data as tables whose names and columns are result keys, so they stay the same in later releases.

        A run has `streams`, `units`, `limits`, `equipment`, `estimate` and more; `samples` has `sites`.
        """
        return frames(self._record)

    def tables(self, units: str = "SI") -> "dict[str, pd.DataFrame]":
        """The report's tables, unrounded. Their titles and headers may be reworded; programs should use `frames`.

        Args:
            units: `SI` or `US`.
        """
        import pandas as pd

        tables = _uniquely_named(compose(self._record, units).blocks(Table))
        return {title: pd.DataFrame(list(table.rows), columns=table.headers) for title, table in tables.items()}

    def figures(self, units: str = "SI") -> "dict[str, Figure]":
        """The report's Matplotlib figures, by title.

        Args:
            units: `SI` or `US`.
        """
        return {
            title: charts.figure(chart)
            for title, chart in _uniquely_named(compose(self._record, units).blocks(Chart)).items()
        }

    def plot(self, title: str, ax: "Axes | None" = None, units: str = "SI") -> "Axes":
        """Draw one of the report's figures.

        Args:
            title: One of the keys of `figures()`.
            ax: Your Matplotlib axes. Left out: the current ones of pyplot.
            units: `SI` or `US`.
        """
        drawable = _uniquely_named(compose(self._record, units).blocks(Chart))
        if title not in drawable:
            raise CaseError(f"this result has no figure {quoted(title)}. {suggest(title, drawable)}")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.gca()
        drawable[title].draw(ax)
        return ax

    def save(self, path: str | os.PathLike[str], units: str = "SI") -> None:
        """Write .html, .xlsx, .csv or .json. An earlier file stays whole unless the new one is complete.

        Args:
            path: The file, whose ending gives the format.
            units: `SI` or `US`.
        """
        path = Path(path)
        check_output(path, self._inputs, ENDINGS)
        ending = path.suffix.lower()
        with replacing(path) as scratch:
            if ending == ".csv":
                spreadsheets.write_csv(compose(self._record, units), self._record, scratch)
            elif ending == ".xlsx":
                spreadsheets.write_xlsx(compose(self._record, units), self._record, scratch)
            elif ending == ".json":
                with scratch.open("w", encoding="utf-8") as stream:
                    self._write_json(stream)
            else:
                scratch.write_text(self.to_html(units), encoding="utf-8", errors="replace")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """A result saved as JSON.

        Args:
            path: The file.
        """
        path = Path(path)
        fix = "Give a file written by --json or --out FILE.json."
        try:
            record = json.loads(decode(read_bytes(path, MOST_BYTES), str(path)))
            if record["format"] > FORMAT:
                raise CaseError(
                    f"has result format {record['format']}; this desorb reads {FORMAT}. Upgrade desorb.", file=str(path)
                )
            json.dumps([record["version"], record["message"], record["warnings"], record], allow_nan=False)
            loaded = cls(record, (path,))
            compose(record, "SI")
        except CaseError:
            raise
        except json.JSONDecodeError as error:
            raise CaseError(f"is not valid JSON ({error.msg}). {fix}", file=str(path), line=error.lineno) from None
        except (
            LookupError,
            TypeError,
            ValueError,
            AttributeError,
            ArithmeticError,
            RecursionError,
            StopIteration,
        ) as error:
            what = f"it lacks {error}" if isinstance(error, KeyError) else "its content has the wrong form"
            raise CaseError(f"is no whole result of desorb: {what}. {fix}", file=str(path)) from None
        return loaded

    def __repr__(self) -> str:
        return f"<desorb.Result, {self.status}: {' '.join(compose(self._record, 'SI').paragraphs)}>"

    def _repr_html_(self) -> str:
        return page.render(compose(self._record, "SI"), self._record, whole_page=False)
