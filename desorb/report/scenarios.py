"""What the reports of many scenarios share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from desorb.core.results.jobs import ReadRow, StudyResult
from desorb.core.results.rows import Cells, Rows
from desorb.report.document import Table

if TYPE_CHECKING:
    import pandas as pd

_LARGE = 20_000  # rows
OUTCOMES = {
    "limit_ratio": "outlet over limit",
    "cost.capital": "capital",
    "cost.annual": "annual cost",
    "risk.lives_saved": "lives saved",
    "capital_per_life_saved": "capital per life saved",
    "annual_cost_per_life_saved": "annual cost per life saved",
}


def whole_table(title: str, listed: Sequence[ReadRow], first: list[str]) -> Table:
    """Every key of every row, as it is."""
    rows = Rows.of(listed)
    keys = list(dict.fromkeys([*first, *rows.headers()]))
    return Table(title, keys, Cells(rows, keys))


def _values(cells: np.ndarray) -> np.ndarray | list[object]:
    """From a list, pandas infers a column's type."""
    return cells if cells.dtype == float else cells.tolist()


def data_frame(record: StudyResult) -> "pd.DataFrame":
    """The whole table of a study. A large one takes the numbers out of the record, so that they are held once."""
    import pandas as pd

    rows = Rows.of(record["rows"])
    keys = dict.fromkeys([*record["inputs"], "status", "message", *rows.headers()])
    if len(rows) <= _LARGE:
        return pd.DataFrame({key: _values(rows.array(key)) for key in keys})
    columns = {}
    constants = dict[object, pd.Series]()
    may_share = int(pd.__version__.partition(".")[0]) >= 3  # which copies a column before it changes one
    for key in keys:
        cells = rows.array(key)
        column = pd.Series(_values(cells), copy=False)
        if may_share and (cells == cells[0]).all():
            column = constants.setdefault((column.dtype, repr(cells[0])), column)
        columns[key] = column
        for batch in rows.batches:
            batch.varying.pop(key, None)
    return pd.DataFrame(columns, copy=False)
