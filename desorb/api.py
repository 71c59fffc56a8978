"""The jobs, as Python calls them. Bad input raises CaseError; an infeasible case is a Result."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from desorb.case import Case, Source
from desorb.case import loaded as load
from desorb.cases.case import LoadedCase
from desorb.cases.check import check as check_case
from desorb.core.files import check_output
from desorb.core.results.jobs import StudyResult
from desorb.flowsheet import Flowsheet
from desorb.laboratory import samples
from desorb.report.result import ENDINGS, Result
from desorb.report.scenarios import data_frame
from desorb.studies import journal
from desorb.studies import study as scenario_studies
from desorb.studies.answer import answer
from desorb.studies.running import Execution
from desorb.studies.tradeoff import tradeoff as trace_front
from desorb.tables.options import TableOptions

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Case", "Flowsheet", "Result", "check", "fit", "run", "samples", "study", "tradeoff", "uncertainty"]
FileName = str | os.PathLike[str]


def files_among(*sources: object) -> tuple[Path, ...]:
    return tuple(Path(source) for source in sources if isinstance(source, str | os.PathLike))


def run(case: Source, *, minimize: str | None = None, solver: str | None = None) -> Result:
    """Design or rate a plant. Bad input raises `CaseError`; a case with no design is a result.

    Args:
        case: A `Case`, a file, an example's name, a mapping or a `Flowsheet`.
        minimize: The objective, in place of the case's.
        solver: The route to Ipopt, in place of the case's.
    """
    loaded = load(case, solver=solver, minimize=minimize)
    return Result(answer(loaded), loaded.inputs)


def check(case: Source) -> Result:
    """Validate a case without solving it, and list what is fixed and what is free.

    Args:
        case: A `Case`, a file, an example's name, a mapping or a `Flowsheet`.
    """
    loaded = load(case)
    return Result(check_case(loaded), loaded.inputs)


def run_study(
    case: LoadedCase,
    scenarios: object,
    rate: bool,
    out: FileName | None,
    how: Execution,
    options: TableOptions,
    units: str = "SI",
) -> StudyResult:
    """With `out`, the study is saved there, and its rows are kept beside it until then."""
    if out is None:
        return scenario_studies.study(case, scenarios, rate, options, how)
    inputs = (*case.inputs, *files_among(scenarios))
    kept = journal.beside(Path(out))
    check_output(Path(out), inputs, ENDINGS)
    check_output(kept, inputs)
    record = scenario_studies.study(case, scenarios, rate, options, replace(how, journal=kept))
    Result(record, inputs).save(out, units)
    kept.unlink(missing_ok=True)
    return record


def study(
    case: Source,
    scenarios: object = None,
    *,
    rate: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    out: FileName | None = None,
    solver: str | None = None,
    **table_options: object,
) -> "pd.DataFrame":
    """A row for each scenario, with a column for each key of its result.

    Args:
        case: A `Case`, a file, an example's name, a mapping or a `Flowsheet`.
        scenarios: A file, a DataFrame or a mapping, with setting paths as headers. Left out: the case's own grid.
        rate: Design the case once, and rate that design in every scenario.
        workers: The number of processes. Left out, desorb chooses.
        scheduler: The address of a Dask cluster to use in their place.
        out: A file to save the answer in. A study that was killed then goes on where it stopped.
        solver: The route to Ipopt, in place of the case's.
        table_options: How to read a file, such as `sheet` and `decimal`.
    """
    record = run_study(
        load(case, solver=solver), scenarios, rate, out, Execution(workers, scheduler), TableOptions.read(table_options)
    )
    return data_frame(record)


def uncertainty(
    case: Source, *, workers: int | None = None, scheduler: str | None = None, solver: str | None = None
) -> Result:
    """The chance that the case's design complies under its `uncertainty`, and what matters most.

    Args:
        case: A `Case`, a file, an example's name, a mapping or a `Flowsheet`.
        workers: The number of processes. Left out, desorb chooses.
        scheduler: The address of a Dask cluster to use in their place.
        solver: The route to Ipopt, in place of the case's.
    """
    from desorb.studies.uncertainty import uncertainty as propagate

    loaded = load(case, solver=solver)
    return Result(propagate(loaded, Execution(workers, scheduler)), loaded.inputs)


def tradeoff(case: Source, *, solver: str | None = None) -> Result:
    """The front of cost against outlet concentration and lives saved.

    Args:
        case: A `Case`, a file, an example's name, a mapping or a `Flowsheet`.
        solver: The route to Ipopt, in place of the case's.
    """
    loaded = load(case, solver=solver)
    return Result(trace_front(loaded, Execution()), loaded.inputs)


def fit(case: Source, data: object = None, parameters: Sequence[str] | str = (), **table_options: object) -> Result:
    """Fit settings to measurements.

    Args:
        case: A `Case`, a file, an example's name, a mapping or a `Flowsheet`. It must fix the whole plant.
        data: A file, a DataFrame or a mapping. Left out: the file that the case's `fit` names.
        parameters: The paths of the settings. Left out: those of the case's `fit`.
        table_options: How to read a file, such as `sheet` and `decimal`.
    """
    from desorb.studies.fit import fit as calibrate

    loaded = load(case)
    named = [parameters] if isinstance(parameters, str) else parameters
    options = TableOptions.read(table_options) if any(table_options.values()) else None
    return Result(calibrate(loaded, data, named, options), (*loaded.inputs, *files_among(data)))
