"""A case that came from a browser. It can read only the files that were uploaded with it, and run no other program."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from desorb.cases.case import LoadedCase
from desorb.cases.loading import load_text
from desorb.cases.written import key_in
from desorb.core.errors import CaseError
from desorb.core.files import confined_to
from desorb.core.trees import Tree
from desorb.flowsheet import graph
from desorb.optimization.solve import check_objective


@contextmanager
def inside(folder: Path) -> Iterator[None]:
    """Messages name the uploaded files as the user knows them."""
    try:
        with confined_to(folder):
            yield
    except CaseError as error:
        prefix = f"{folder}{os.sep}"
        problem = error.problem.replace(prefix, "")
        file = error.file.replace(prefix, "")
        raise CaseError(problem, error.path, file, error.line) from None


def opened(text: str, name: str, folder: Path) -> LoadedCase:
    case = load_text(text, name, folder)
    if case.settings["solver"] != "bundled":
        with case.located():
            raise CaseError("the page runs only the bundled Ipopt. Remove this.", (key_in(case.raw, "solver"),))
    return case


def check(text: str, name: str, folder: Path) -> None:
    """What can be told at once. A network's own checks need the engine, and wait for the run."""
    case = opened(text, name, folder)
    flowsheet = case.flowsheet()
    with case.located():
        check_objective(flowsheet, case.settings["minimize"])
        for variant in flowsheet.variants():
            whole = flowsheet.as_variant(variant)
            graph.link(whole.nodes)
            if not whole.networks:
                whole.specs()


def described(error: CaseError, name: str) -> Tree:
    """Its place counts only if it lies in the case itself."""
    path = list(error.path) if error.file in ("", name) else []
    return {"text": str(error), "path": path, "line": error.line}
