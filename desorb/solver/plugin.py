"""`SolverFactory("desorb.ipopt")`: the bundled Ipopt for any smooth Pyomo model."""

import time
from collections.abc import Iterable, Mapping
from typing import Any

import casadi as ca
import pyomo.core as pyo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.common.config import ConfigDict
from pyomo.core.base.block import BlockData
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.kernel.block import IBlock
from pyomo.opt import Solution, SolutionStatus, SolverFactory, SolverResults, SolverStatus, TerminationCondition

from desorb.solver import hosts
from desorb.solver.contrib import NAME, WRAPPED_NAME, casadi_version
from desorb.solver.nlp import INFEASIBLE
from desorb.solver.options import declared_config, log, parsed
from desorb.solver.outcome import Outcome
from desorb.solver.verdict import NOT_MET

_STOPS = {
    INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    NOT_MET: (SolverStatus.warning, TerminationCondition.infeasible),
    "Diverging_Iterates": (SolverStatus.warning, TerminationCondition.unbounded),
    "Maximum_Iterations_Exceeded": (SolverStatus.warning, TerminationCondition.maxIterations),
    "Maximum_CpuTime_Exceeded": (SolverStatus.warning, TerminationCondition.maxTimeLimit),
    "Maximum_WallTime_Exceeded": (SolverStatus.warning, TerminationCondition.maxTimeLimit),
    "User_Requested_Stop": (SolverStatus.aborted, TerminationCondition.userInterrupt),
}
_KEYS = {"dual": "Dual", "rc": "Rc", "ipopt_zL_out": "ipopt_zL_out", "ipopt_zU_out": "ipopt_zU_out"}  # by suffix


def _solution(outcome: Outcome) -> tuple[pyo.SymbolMap, Solution]:
    """The answer as Pyomo loads one."""
    names = pyo.SymbolMap()
    solution = Solution()
    solution.status = SolutionStatus.optimal if outcome.answer.converged else SolutionStatus.other
    solution._cuid = False  # the keys below are symbols of `names`
    by_key = {"Value": outcome.values()}
    for suffix, multipliers in outcome.suffixes().items():
        by_key[_KEYS[suffix]] = multipliers
    entries = ComponentMap()
    for key, numbers in by_key.items():
        for component, number in numbers.items():
            entries.setdefault(component, {})[key] = number
    for index, (component, entry) in enumerate(entries.items()):
        symbol = f"s{index}"
        names.addSymbol(component, symbol)
        if "Value" in entry:
            solution.variable[symbol] = entry
        else:
            solution.constraint[symbol] = entry
    return names, solution


def _results(outcome: Outcome) -> SolverResults:
    results = SolverResults()
    answer = outcome.answer
    solver = results.solver
    if answer.converged:
        solver.status = SolverStatus.ok
        solver.termination_condition = TerminationCondition.optimal
    elif answer.status in _STOPS:
        solver.status, solver.termination_condition = _STOPS[answer.status]
    else:
        solver.status = SolverStatus.error
        solver.termination_condition = TerminationCondition.internalSolverError
    solver.name = NAME
    solver.message = outcome.message
    solver.iterations = answer.iterations
    results.problem.number_of_variables = len(outcome.variables)
    results.problem.number_of_constraints = int(outcome.program.live.sum())
    results.problem.sense = pyo.maximize if outcome.problem.sign < 0 else pyo.minimize
    if solver.status != SolverStatus.error:
        results._smap, solution = _solution(outcome)
        if isinstance(outcome.problem.model, IBlock):
            solution.symbol_map = results._smap
            solution.default_variable_value = None
        results.solution.insert(solution)
    return results


def _load(model: BlockData, results: SolverResults) -> None:
    if isinstance(model, IBlock):
        model.load_solution(results.solution(0))
    else:
        if not hasattr(model, "solutions"):  # a plain Block
            model.solutions = ModelSolutions(model)
        model.solutions.load_from(results)
    results.solution.clear()


def _configure(config: ConfigDict, settings: Mapping[str, Any]) -> list[str]:
    """Set the keys of `config` and of its writer, keeping the others. Returns the names that are neither."""
    unknown = []
    for name, value in settings.items():
        if name in ("writer_config", "solver_options"):
            for key, each in (value or {}).items():
                config[name][key] = each
        elif name in config:
            config[name] = value
        elif name in config.writer_config:
            config.writer_config[name] = value
        elif not (name == "solver_io" and value in (None, "nl")):
            unknown.append(name)
    return unknown


@SolverFactory.register(NAME, doc="The Ipopt that ships inside CasADi")
class BundledIpopt:
    """Follows Pyomo's `ipopt` interface, and has the `config` of `ipopt_v2`.

    Args:
        options: Ipopt's.
        ignored: Other keywords set `config`; one that it does not have is ignored with a warning.
    """

    name = NAME

    def __init__(self, options: Mapping[str, object] | None = None, **ignored: object) -> None:
        self.options = Bunch()
        self.config = declared_config()
        self.set_options(options or {})
        self.config.raise_exception_on_nonoptimal_result = False
        self.config.writer_config.linear_presolve = False
        self.config.writer_config.scale_model = None  # left to `nlp_scaling_method`
        for name in _configure(self.config, ignored):
            log.warning(f"{NAME} has no setting '{name}', and ignores it.")
        self.config.value()  # Pyomo cannot pickle a setting that has never been read

    def __enter__(self) -> "BundledIpopt":
        return self

    def __exit__(self, *exception: object) -> None:
        return None

    def available(self, exception_flag: bool = True) -> bool:
        return bool(ca.has_nlpsol("ipopt"))

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        """As for Pyomo's `ipopt`: there is no `warmstart` keyword, and multipliers come in through suffixes."""
        return False

    def version(self) -> tuple[int, ...]:
        """CasADi's, which does not tell Ipopt's."""
        return casadi_version()

    def set_options(self, options: str | Mapping[str, object]) -> None:
        """From a mapping, or from text such as `"tol=1e-6 max_iter=50"`."""
        if isinstance(options, str):
            options = parsed(options)
        for name, value in options.items():
            if value is not None:
                self.options[name] = value

    def solve(
        self,
        model: BlockData,
        tee: bool = False,
        options: Mapping[str, object] | None = None,
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | None = None,
        options_string: str = "",
        suffixes: Iterable[str] = (),
        keepfiles: bool = False,
        symbolic_solver_labels: bool = False,
        report_timing: bool = False,
        **settings: Any,
    ) -> SolverResults:
        """`settings` are keys of `config` or its `writer_config`, for this solve. Messages always use full names."""
        began = time.perf_counter()
        config = self.config(preserve_implicit=True)
        if tee:
            settings["tee"] = tee
        if timelimit:
            settings["time_limit"] = timelimit
        if unknown := _configure(config, settings):
            raise TypeError(f"{NAME} has no setting '{unknown[0]}'")
        if keepfiles:
            log.warning(f"{NAME} writes no files, so keepfiles has no effect.")
        for name in set(suffixes or ()) - {*_KEYS, ".*"}:
            log.warning(f"{NAME} does not fill the suffix '{name}'.")
        given: dict[str, object] = {}
        if logfile:
            given = {"output_file": str(logfile), "file_print_level": 5}
        for layer in (
            config.solver_options,
            self.options,
            settings.get("solver_options"),
            parsed(options_string),
            options,
        ):
            given |= dict((layer or {}).items())
        outcome = Outcome(model, config, given)
        if config.raise_exception_on_nonoptimal_result and not outcome.answer.converged:
            raise RuntimeError(f"{NAME} found no optimum: {outcome.message}")
        results = _results(outcome)
        if load_solutions and config.load_solutions and len(results.solution):
            _load(model, results)
        results.solver.time = time.perf_counter() - began
        if report_timing:
            print(outcome.timer)
        return results


def use_bundled_solver() -> None:
    """Make `desorb.ipopt` the solver of IDAES and WaterTAP, and `ipopt` too where there is no such executable."""
    hosts.make_default(NAME, WRAPPED_NAME)
