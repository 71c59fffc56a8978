"""What the reports of many scenarios share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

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


def data_frame(record: StudyResult) -> "pd.DataFrame":
    """The whole table of a study. It takes the numbers out of the record, so that they are held only once."""
    import pandas as pd

    rows = Rows.of(record["rows"])
    columns = {}
    constants = dict[object, pd.Series]()
    is_large = len(rows) > _LARGE
    may_share = is_large and int(pd.__version__.partition(".")[0]) >= 3  # which copies a column before it changes one
    for key in dict.fromkeys([*record["inputs"], "status", "message", *rows.headers()]):
        cells = rows.array(key)
        values = cells if cells.dtype == float else cells.tolist()
        column = pd.Series(values, copy=False)
        if may_share and (cells == cells[0]).all():
            column = constants.setdefault((column.dtype, repr(cells[0])), column)
        columns[key] = column
        if is_large:
            for batch in rows.batches:
                batch.varying.pop(key, None)
    return pd.DataFrame(columns, copy=not is_large)
