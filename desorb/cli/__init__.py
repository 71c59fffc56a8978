"""The command line. Each command imports what it needs, so that --help is quick."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from desorb.cli import jobs, tools
from desorb.core.errors import CaseError
from desorb.core.version import __version__

app = typer.Typer(
    help="Design and optimise the stripping of trihalomethanes and other volatiles from water.\n\n"
    "Exit status: 0 for an answer, 1 for infeasible or failed, 2 for bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(jobs.run, jobs.check, jobs.study, jobs.uncertainty, jobs.tradeoff, jobs.fit, jobs.samples, jobs.report),
    *(tools.new, tools.list_, tools.schema, tools.serve, tools.doctor),
):
    app.command(command.__name__.rstrip("_"))(command)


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
        message = "".join(letter if letter.isprintable() else " " for letter in str(error))
        print("Error:", message, file=sys.stderr)
        sys.exit(2)
