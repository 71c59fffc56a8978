"""The job of judging samples. It stands apart from the others because it needs no Pyomo."""

import os
from pathlib import Path

from desorb.core.fields import Word, read_at
from desorb.monitoring.compliance import assess
from desorb.monitoring.non_detects import NON_DETECTS
from desorb.properties.regulations import REGULATIONS
from desorb.report.result import Result
from desorb.tables.options import TableOptions


def samples(
    table: str | os.PathLike[str],
    *,
    regulation: str = "US",
    non_detects: str = "zero",
    partial: bool = False,
    **table_options: object,
) -> Result:
    """Judge each site of a laboratory table against a regulation.

    Args:
        table: The file.
        regulation: Its name, as `desorb list regulations` gives it.
        non_detects: What a non-detect counts as.
        partial: A sample that lacks some THMs or acids still counts.
        table_options: How to read a file, such as `sheet` and `decimal`.
    """
    regulation = read_at("regulation", Word(doc="", words=tuple(REGULATIONS), default="US"), regulation)
    non_detects = read_at("non_detects", Word(doc="", words=NON_DETECTS, default="zero"), non_detects)
    return Result(
        assess(Path(table), TableOptions.read(table_options), regulation, non_detects, partial), (Path(table),)
    )
