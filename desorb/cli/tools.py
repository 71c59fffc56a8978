"""The commands that give no result."""

import json
from pathlib import Path
from typing import Annotated

import typer

from desorb.cli.options import option
from desorb.core.errors import CaseError, suggest
from desorb.core.files import check_output, replacing


def new(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="Where to write it; by default it is printed.")
    ] = None,
    example: Annotated[str | None, option("The example to start from; barcelona by default.", "NAME")] = None,
    out: Annotated[Path | None, option("The same as FILE.", "FILE")] = None,
) -> None:
    """Write a commented starter case."""
    from desorb.cases.loading import EXAMPLES, examples

    if file in examples() and not example:
        example = file
        file = None
    is_starter = not example
    example = example or "barcelona"
    target = out
    if target is None and file:
        target = Path(file)
    if example not in examples():
        raise CaseError(f"there is no example '{example}'. {suggest(example, examples())}")
    text = examples()[example]
    if is_starter:
        text = text.replace("sizes: exact", "sizes: metric")
    if target is None:
        print(text, end="")
        return
    check_output(target, ())
    if target.exists():
        raise CaseError("exists already. Choose another name, or remove it first.", file=str(target))
    network = EXAMPLES / f"{example}.inp"
    copy = target.with_name(f"{example}.inp")
    if network.exists() and copy.exists() and copy.read_bytes() != network.read_bytes():
        raise CaseError("exists already, and is not the example's. Choose another folder.", file=str(copy))
    if network.exists():
        with replacing(copy) as scratch:
            scratch.write_bytes(network.read_bytes())
    with replacing(target) as scratch:
        scratch.write_text(text, encoding="utf-8")
    print(f"Wrote {target}. Edit it, then: desorb run {target}")


def list_(
    what: Annotated[
        str | None, typer.Argument(help="examples, compounds, packings, units or regulations; all by default.")
    ] = None,
) -> None:
    """Show the examples and the catalogues."""
    from desorb.core.fields import Word
    from desorb.report import terminal
    from desorb.report.catalogues import CATALOGUES

    names = list(CATALOGUES)
    if what:
        names = [Word(doc="", words=tuple(CATALOGUES)).read(what)]
    for name in names:
        terminal.print_table(CATALOGUES[name](), terminal.console())


def schema(
    results: Annotated[bool, typer.Option("--results", help="Print the JSON Schema of results instead.")] = False,
) -> None:
    """Print the JSON Schema of case files, for editors."""
    from desorb.cases.schema import json_schema
    from desorb.core.results.schema import result_schema

    chosen = result_schema() if results else json_schema()
    print(json.dumps(chosen, indent=1))


def serve(
    port: Annotated[int | None, option("By default 8765, or any that is free.", "N")] = None,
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


def doctor() -> None:
    """List the routes to Ipopt, and solve a small problem on each."""
    from desorb.optimization.doctor import examine
    from desorb.solver.installed import ROUTES

    states = {route: examine(route) for route in ROUTES}
    for route, (state, detail) in states.items():
        print(f"{route:8} {state:8} {detail}")
    raise typer.Exit(int(any(state == "broken" for state, _ in states.values())))
