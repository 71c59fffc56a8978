"""The command line. Each command imports what it needs, so that --help is quick."""

import atexit
import gc
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from desorb.core.errors import CaseError, suggest
from desorb.core.files import check_output, replacing
from desorb.core.progress import listening
from desorb.core.version import __version__

if TYPE_CHECKING:
    from desorb.cases.case import Case
    from desorb.report.result import Result

app = typer.Typer(
    help="Design and optimise the stripping of trihalomethanes and other volatiles from water.\n\n"
    "Exit status: 0 for an answer, 1 for infeasible or failed, 2 for bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _option(text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


CaseName = Annotated[str, typer.Argument(metavar="CASE", help="A case file, or an example's name.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Out = Annotated[Path | None, _option("Write .html, .xlsx, .csv or .json.", "FILE")]
Units = Annotated[str, _option("Units of the summary and the report: SI (default) or US.", "SYSTEM")]
Solver = Annotated[str | None, _option("bundled, cyipopt or idaes.", "ROUTE")]
Workers = Annotated[int | None, _option("Processes to use; every core by default.", "N")]
Scheduler = Annotated[str | None, _option("Run on this Dask scheduler.", "ADDRESS")]
Sheet = Annotated[str | None, _option("The workbook's sheet.", "NAME")]
Encoding = Annotated[str | None, _option("The table's encoding.", "NAME")]
Decimal = Annotated[str | None, _option("point or comma; settles 1,234.", "MARK")]
Columns = Annotated[str | None, _option("Name columns, like '1=date,22=chloroform'.", "NAMES")]


def _prepare(out: Path | None, units: str, *inputs: Path | None) -> None:
    """Refuse bad options before any solving."""
    from desorb.core.fields import read_at
    from desorb.report.display import SYSTEM
    from desorb.report.result import ENDINGS

    read_at("--units", SYSTEM, units)
    if out:
        check_output(out, [Path(each) for each in inputs if each], ENDINGS)


def _load(case: str, out: Path | None, units: str, *tables: Path | None, **overrides: str | None) -> "Case":
    from desorb.cases.loading import load

    loaded = load(case, **overrides)
    _prepare(out, units, *loaded.inputs, *tables)
    return loaded


def _deliver(result: "Result", as_json: bool, out: Path | None, units: str) -> None:
    from desorb.report import terminal
    from desorb.report.compose import compose

    try:
        if out:
            result.save(out, units)
    finally:  # an answer that cannot be saved is still shown
        if as_json:
            result._write_json(sys.stdout)
        else:
            terminal.show(compose(result._record, units))
    raise typer.Exit(0 if result.status in ("solved", "optimal") else 1)


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    from rich import progress

    from desorb.report.terminal import console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    errors = console(stderr=True)
    # No refreshing thread, since workers are forked while the bar is up.
    with progress.Progress(
        *columns, console=errors, auto_refresh=False, transient=True, disable=not errors.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


@contextmanager
def _status_line() -> Iterator[None]:
    """One line on the terminal, which goes when the work is done."""
    shown = [""]

    def show(text: str) -> None:
        if sys.stderr.isatty() and text != shown[0]:
            print(f"\r{text:{len(shown[0])}}\r", end="", file=sys.stderr, flush=True)
            shown[0] = text

    try:
        with listening(lambda task, done, total: show(f"{task}: {done / total:.0%}" if total else task)):
            yield
    finally:
        show("")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"desorb {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Options that stand before any command."""


@app.command()
def run(
    case: CaseName,
    as_json: AsJson = False,
    out: Out = None,
    units: Units = "SI",
    solver: Solver = None,
    minimize: Annotated[str | None, _option("Override the case's objective.", "OBJECTIVE")] = None,
) -> None:
    """Design or rate a plant."""
    from desorb.report.result import Result
    from desorb.studies.answer import answer

    loaded = _load(case, out, units, solver=solver, minimize=minimize)
    with _status_line():
        result = Result(answer(loaded), loaded.inputs)
    _deliver(result, as_json, out, units)


@app.command()
def check(case: CaseName, as_json: AsJson = False, units: Units = "SI") -> None:
    """Validate a case without solving it, and say what is fixed and what is free."""
    from desorb import api

    with _status_line():
        result = api.check(_load(case, None, units))
    _deliver(result, as_json, None, units)


@app.command()
def study(
    case: CaseName,
    scenarios: Annotated[Path | None, _option("One scenario a row; by default the case's grid.", "TABLE")] = None,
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

    loaded = _load(case, out, units, scenarios, solver=solver)
    options = api.TableOptions.read({"sheet": sheet, "encoding": encoding, "decimal": decimal, "columns": columns})
    with _progress() as advance:
        record = api.run_study(
            loaded, scenarios, rate, out, api.Execution(workers, scheduler, None, advance), options, units
        )
    _deliver(api.Result(record), as_json, None, units)


@app.command()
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

    loaded = _load(case, out, units, solver=solver)
    with _progress() as advance:
        result = api.Result(propagate(loaded, api.Execution(workers, scheduler, None, advance)))
    _deliver(result, as_json, out, units)


@app.command()
def tradeoff(
    case: CaseName, as_json: AsJson = False, out: Out = None, units: Units = "SI", solver: Solver = None
) -> None:
    """Trace cost against outlet concentration and lives saved."""
    from desorb import api

    loaded = _load(case, out, units, solver=solver)
    with _progress() as advance:
        result = api.Result(api.trace_front(loaded, api.Execution(progress=advance)))
    _deliver(result, as_json, out, units)


@app.command()
def fit(
    case: CaseName,
    data: Annotated[Path | None, _option("The measurements; by default the case's.", "TABLE")] = None,
    parameter: Annotated[list[str] | None, _option("A setting to fit; repeat for more.", "PATH")] = None,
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
        _load(case, out, units, data),
        data,
        parameter or (),
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        columns=columns,
    )
    _deliver(result, as_json, out, units)


@app.command()
def samples(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A laboratory's CSV, TSV, XLSX, XLS or ODS file.")],
    regulation: Annotated[str, _option("US (default), EU, Canada, Australia or WHO.", "NAME")] = "US",
    non_detects: Annotated[str, _option("They count as zero (default), half or limit.", "RULE")] = "zero",
    partial: Annotated[bool, typer.Option("--partial", help="Add up samples that lack some THMs or acids.")] = False,
    as_json: AsJson = False,
    out: Out = None,
    unit: Annotated[str | None, _option("Of results that state none or two, like ug/L.", "UNIT", "--unit")] = None,
    dates: Annotated[str | None, _option("dmy, mdy or ymd; settles 01/02/2024.", "ORDER")] = None,
    year: Annotated[int | None, _option("Of dates that give only a month.", "YYYY")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    columns: Columns = None,
    analytes: Annotated[str | None, _option("Name analytes, like 'THM sum=TTHM'.", "NAMES")] = None,
) -> None:
    """Judge laboratory samples against a regulation."""
    from desorb import laboratory

    _prepare(out, "SI", table)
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
    _deliver(
        laboratory.samples(table, regulation=regulation, non_detects=non_detects, partial=partial, **options),
        as_json,
        out,
        "SI",
    )


@app.command()
def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result saved as JSON.")],
    as_json: AsJson = False,
    out: Out = None,
    units: Units = "SI",
) -> None:
    """Report a saved result again, without solving."""
    from desorb.report.result import Result

    _prepare(out, units, result)
    _deliver(Result.load(result), as_json, out, units)


@app.command()
def new(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="Where to write it; by default it is printed.")
    ] = None,
    example: Annotated[str | None, _option("The example to start from; barcelona by default.", "NAME")] = None,
    out: Annotated[Path | None, _option("The same as FILE.", "FILE")] = None,
) -> None:
    """Write a commented starter case."""
    from desorb.cases.loading import EXAMPLES, examples

    if file in examples() and not example:
        file, example = None, file
    example, target = example or "barcelona", out or (Path(file) if file else None)
    if example not in examples():
        raise CaseError(f"there is no example '{example}'. {suggest(example, examples())}")
    text = examples()[example]
    if target is None:
        print(text, end="")
        return
    check_output(target, ())
    if target.exists():
        raise CaseError("exists already. Choose another name, or remove it first.", file=str(target))
    network, copy = EXAMPLES / f"{example}.inp", target.with_name(f"{example}.inp")
    if network.exists() and copy.exists() and copy.read_bytes() != network.read_bytes():
        raise CaseError("exists already, and is not the example's. Choose another folder.", file=str(copy))
    if network.exists():
        with replacing(copy) as scratch:
            scratch.write_bytes(network.read_bytes())
    with replacing(target) as scratch:
        scratch.write_text(text, encoding="utf-8")
    print(f"Wrote {target}. Edit it, then: desorb run {target}")


@app.command("list")
def list_(
    what: Annotated[
        str | None, typer.Argument(help="examples, compounds, packings, units or regulations; all by default.")
    ] = None,
) -> None:
    """Show the examples and the catalogues."""
    from desorb.core.fields import Word
    from desorb.report import terminal
    from desorb.report.catalogues import CATALOGUES

    for name in [Word(doc="", words=tuple(CATALOGUES)).read(what)] if what else CATALOGUES:
        terminal.print_table(CATALOGUES[name](), terminal.console())


@app.command()
def schema(
    results: Annotated[bool, typer.Option("--results", help="Print the JSON Schema of results instead.")] = False,
) -> None:
    """Print the JSON Schema of case files, for editors."""
    from desorb.cases.schema import json_schema
    from desorb.core.results.schema import result_schema

    print(json.dumps(result_schema() if results else json_schema(), indent=1))


@app.command()
def serve(
    port: Annotated[int | None, _option("By default 8765, or any that is free.", "N")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
) -> None:
    """Open a page on this machine for building and running cases."""
    from importlib.util import find_spec

    if not all(map(find_spec, ("flask", "waitress"))):
        raise CaseError('the page needs the extra `web`. In desorb\'s folder, run: pip install ".[web]"')
    if port is not None and not 0 <= port < 2**16:
        raise CaseError("must be from 0 to 65535. Choose another, or leave it out.", ("--port",))
    from desorb.web.server import serve as listen

    listen(port, not no_browser)


@app.command()
def doctor() -> None:
    """List the routes to Ipopt, and solve a small problem on each."""
    from desorb.optimization.doctor import examine
    from desorb.solver.installed import ROUTES

    states = {route: examine(route) for route in ROUTES}
    for route, (state, detail) in states.items():
        print(f"{route:8} {state:8} {detail}")
    raise typer.Exit(int(any(state == "broken" for state, _ in states.values())))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # an old console cannot show every character
    # A command is short, and makes little garbage beside what it imports. Looking for it takes a tenth of a run.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and starting threads takes longer
    try:
        app(prog_name="desorb")
    except CaseError as error:
        print("Error:", "".join(letter if letter.isprintable() else " " for letter in str(error)), file=sys.stderr)
        sys.exit(2)
