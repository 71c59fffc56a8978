"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


CaseName = Annotated[str, typer.Argument(metavar="CASE", help="A case file, or an example's name.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Out = Annotated[Path | None, option("Write .html, .xlsx, .csv or .json.", "FILE")]
Units = Annotated[str, option("Units of the summary and the report: SI (default) or US.", "SYSTEM")]
Solver = Annotated[str | None, option("bundled, cyipopt or idaes.", "ROUTE")]
Workers = Annotated[int | None, option("Processes to use; every core by default.", "N")]
Scheduler = Annotated[str | None, option("Run on this Dask scheduler.", "ADDRESS")]
Sheet = Annotated[str | None, option("The workbook's sheet.", "NAME")]
Encoding = Annotated[str | None, option("The table's encoding.", "NAME")]
Decimal = Annotated[str | None, option("point or comma; settles 1,234.", "MARK")]
Columns = Annotated[str | None, option("Name columns, like '1=date,22=chloroform'.", "NAMES")]
