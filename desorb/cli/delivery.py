"""What comes before and after a job: checking its options, showing its progress, and giving its result."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from desorb.core.files import check_output
from desorb.core.progress import listening

if TYPE_CHECKING:
    from desorb.cases.case import LoadedCase
    from desorb.report.result import Result


def prepare(out: Path | None, units: str, *inputs: Path | None) -> None:
    """Refuse bad options before any solving."""
    from desorb.core.fields import read_at
    from desorb.core.measures import SYSTEM
    from desorb.report.result import ENDINGS

    read_at("--units", SYSTEM, units)
    if out:
        check_output(out, [Path(each) for each in inputs if each], ENDINGS)


def load_case(case: str, out: Path | None, units: str, *tables: Path | None, **overrides: str | None) -> "LoadedCase":
    from desorb.cases.loading import load

    loaded = load(case, **overrides)
    prepare(out, units, *loaded.inputs, *tables)
    return loaded


def deliver(result: "Result", as_json: bool, out: Path | None, units: str) -> None:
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
    has_answer = result.status in ("solved", "optimal")
    raise typer.Exit(0 if has_answer else 1)


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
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
def status_line() -> Iterator[None]:
    """One line on the terminal, which goes when the work is done."""
    shown = ""

    def show(text: str) -> None:
        nonlocal shown
        if sys.stderr.isatty() and text != shown:
            print(f"\r{text:{len(shown)}}\r", end="", file=sys.stderr, flush=True)
            shown = text

    def show_progress(task: str, done: float, total: float) -> None:
        if total:
            show(f"{task}: {done / total:.0%}")
        else:
            show(task)

    try:
        with listening(show_progress):
            yield
    finally:
        show("")
