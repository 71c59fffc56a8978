"""The commands that give a result."""

from pathlib import Path
from typing import Annotated

import typer

from desorb.cli.delivery import deliver, load_case, prepare, progress_bar, status_line
from desorb.cli.options import (
    AsJson,
    CaseName,
    Columns,
    Decimal,
    Encoding,
    Out,
    Scheduler,
    Sheet,
    Solver,
    Units,
    Workers,
    option,
)


def run(
    case: CaseName,
    as_json: AsJson = False,
    out: Out = None,
    units: Units = "SI",
    solver: Solver = None,
    minimize: Annotated[str | None, option("Override the case's objective.", "OBJECTIVE")] = None,
) -> None:
    """Design or rate a plant."""
    from desorb.report.result import Result
    from desorb.studies.answer import answer

    loaded = load_case(case, out, units, solver=solver, minimize=minimize)
    with status_line():
        result = Result(answer(loaded), loaded.inputs)
    deliver(result, as_json, out, units)


def check(case: CaseName, as_json: AsJson = False, units: Units = "SI") -> None:
    """Validate a case without solving it, and say what is fixed and what is free."""
    from desorb import api

    with status_line():
        result = api.check(load_case(case, None, units))
    deliver(result, as_json, None, units)


def study(
    case: CaseName,
    scenarios: Annotated[Path | None, option("One scenario a row; by default the case's grid.", "TABLE")] = None,
    rate: Annotated[bool, typer.Option("--rate", help="Design once, then rate that design in each scenario.")] = False,
    as_json: AsJson = False,
    out: Out = None,
    units: Units = "SI",
    solver: Solver = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    columns: Columns = None,
) -> None:
    """Run many scenarios. With --out, a killed study goes on where it stopped."""
    from desorb import api

    loaded = load_case(case, out, units, scenarios, solver=solver)
    options = api.TableOptions.read({"sheet": sheet, "encoding": encoding, "decimal": decimal, "columns": columns})
    with progress_bar() as advance:
        record = api.run_study(
            loaded, scenarios, rate, out, api.Execution(workers, scheduler, None, advance), options, units
        )
    deliver(api.Result(record), as_json, None, units)


def uncertainty(
    case: CaseName,
    as_json: AsJson = False,
    out: Out = None,
    units: Units = "SI",
    solver: Solver = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the chance that a design complies, and what matters most."""
    from desorb import api
    from desorb.studies.uncertainty import uncertainty as propagate

    loaded = load_case(case, out, units, solver=solver)
    with progress_bar() as advance:
        result = api.Result(propagate(loaded, api.Execution(workers, scheduler, None, advance)))
    deliver(result, as_json, out, units)


def tradeoff(
    case: CaseName, as_json: AsJson = False, out: Out = None, units: Units = "SI", solver: Solver = None
) -> None:
    """Trace cost against outlet concentration and lives saved."""
    from desorb import api

    loaded = load_case(case, out, units, solver=solver)
    with progress_bar() as advance:
        result = api.Result(api.trace_front(loaded, api.Execution(progress=advance)))
    deliver(result, as_json, out, units)


def fit(
    case: CaseName,
    data: Annotated[Path | None, option("The measurements; by default the case's.", "TABLE")] = None,
    parameter: Annotated[list[str] | None, option("A setting to fit; repeat for more.", "PATH")] = None,
    as_json: AsJson = False,
    out: Out = None,
    units: Units = "SI",
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    columns: Columns = None,
) -> None:
    """Calibrate constants to your measurements."""
    from desorb import api

    result = api.fit(
        load_case(case, out, units, data),
        data,
        parameter or (),
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        columns=columns,
    )
    deliver(result, as_json, out, units)


def samples(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A laboratory's CSV, TSV, XLSX, XLS or ODS file.")],
    regulation: Annotated[str, option("US (default), EU, Canada, Australia or WHO.", "NAME")] = "US",
    non_detects: Annotated[str, option("They count as zero (default), half or limit.", "RULE")] = "zero",
    partial: Annotated[bool, typer.Option("--partial", help="Add up samples that lack some THMs or acids.")] = False,
    as_json: AsJson = False,
    out: Out = None,
    unit: Annotated[str | None, option("Of results that state none or two, like ug/L.", "UNIT", "--unit")] = None,
    dates: Annotated[str | None, option("dmy, mdy or ymd; settles 01/02/2024.", "ORDER")] = None,
    year: Annotated[int | None, option("Of dates that give only a month.", "YYYY")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    columns: Columns = None,
    analytes: Annotated[str | None, option("Name analytes, like 'THM sum=TTHM'.", "NAMES")] = None,
) -> None:
    """Judge laboratory samples against a regulation."""
    from desorb import laboratory

    prepare(out, "SI", table)
    options = {
        "unit": unit,
        "dates": dates,
        "year": year,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "columns": columns,
        "analytes": analytes,
    }
    deliver(
        laboratory.samples(table, regulation=regulation, non_detects=non_detects, partial=partial, **options),
        as_json,
        out,
        "SI",
    )


def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result saved as JSON.")],
    as_json: AsJson = False,
    out: Out = None,
    units: Units = "SI",
) -> None:
    """Report a saved result again, without solving."""
    from desorb.report.result import Result

    prepare(out, units, result)
    deliver(Result.load(result), as_json, out, units)
