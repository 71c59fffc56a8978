"""The bundled Ipopt in `pyomo.contrib.solver`, Pyomo's newer solver interface."""

import re
import time
from collections.abc import Sequence
from datetime import UTC, datetime

import casadi as ca
import pyomo.core as pyo
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common import solution_loader, util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.staleflag import StaleFlagManager

from desorb.solver.nlp import INFEASIBLE
from desorb.solver.options import declared_config
from desorb.solver.outcome import Outcome
from desorb.solver.verdict import NOT_MET

# the second is this interface inside the older factory
NAME = "desorb.ipopt"
WRAPPED_NAME = "desorb.ipopt_v2"
_STOPS = {
    INFEASIBLE: TerminationCondition.locallyInfeasible,
    NOT_MET: TerminationCondition.locallyInfeasible,
    "Diverging_Iterates": TerminationCondition.unbounded,
    "Maximum_Iterations_Exceeded": TerminationCondition.iterationLimit,
    "Maximum_CpuTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Maximum_WallTime_Exceeded": TerminationCondition.maxTimeLimit,
    "User_Requested_Stop": TerminationCondition.interrupted,
}
Chosen = Sequence[ComponentData] | None
# Pyomo has given this class two names.
_Loader: type = getattr(solution_loader, "SolutionLoader", None) or solution_loader.SolutionLoaderBase


def casadi_version() -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d+", ca.__version__)[:3])


def _only(found: ComponentMap, chosen: Chosen) -> ComponentMap:
    if chosen is None:
        return found
    return ComponentMap((each, found[each]) for each in chosen if each in found)


class Loader(_Loader):
    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    def get_number_of_solutions(self) -> int:
        return int(self._outcome.answer.converged or self._outcome.answer.status in _STOPS)

    def _solved(self) -> Outcome:
        if not self.get_number_of_solutions():
            raise util.NoSolutionError()
        return self._outcome

    def _multipliers(self, name: str) -> ComponentMap:
        if not self._solved().has_multipliers:
            raise RuntimeError("only the presolved model could be solved, so there are no multipliers")
        return self._outcome.suffixes()[name]

    def get_vars(self, vars_to_load: Chosen = None) -> ComponentMap:
        return _only(self._solved().values(), vars_to_load)

    get_primals = get_vars

    def get_duals(self, cons_to_load: Chosen = None) -> ComponentMap:
        return _only(self._multipliers("dual"), cons_to_load)

    def get_reduced_costs(self, vars_to_load: Chosen = None) -> ComponentMap:
        return _only(self._multipliers("rc"), vars_to_load)

    def load_vars(self, vars_to_load: Chosen = None) -> None:
        for var, value in self.get_vars(vars_to_load).items():
            var.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)

    def load_import_suffixes(self) -> None:
        found = self._solved().suffixes()
        for suffix in self._outcome.problem.model.component_objects(pyo.Suffix, active=True, descend_into=False):
            if suffix.import_enabled():
                suffix.clear()
                suffix.update(found.get(suffix.local_name, {}))


@SolverFactory.register(NAME, legacy_name=WRAPPED_NAME, doc="The Ipopt that ships inside CasADi")
class Ipopt(SolverBase):
    CONFIG = declared_config()

    def available(self) -> Availability:
        if ca.has_nlpsol("ipopt"):
            return Availability.FullLicense
        return Availability.NotFound

    def version(self) -> tuple[int, ...]:
        """CasADi's, which does not tell Ipopt's."""
        return casadi_version()

    def solve(self, model: BlockData, **settings: object) -> Results:
        results = Results()
        began = time.perf_counter()
        results.timing_info.start_timestamp = datetime.now(UTC)
        config = self.config(value=settings, preserve_implicit=True)
        options = self.config.solver_options.value() | config.solver_options.value()
        outcome = Outcome(model, config, options, keep_log=True)
        answer = outcome.answer
        loader = Loader(outcome)
        results.solution_loader = loader
        results.solver_config = config
        results.solver_log = outcome.log
        results.solver_name = self.name
        results.solver_version = self.version()
        results.extra_info.iteration_count = answer.iterations
        results.extra_info.message = outcome.message
        if answer.converged:
            results.termination_condition = TerminationCondition.convergenceCriteriaSatisfied
            results.solution_status = SolutionStatus.optimal
            results.incumbent_objective = outcome.objective
        else:
            results.termination_condition = _STOPS.get(answer.status, TerminationCondition.error)
            if loader.get_number_of_solutions():
                results.solution_status = SolutionStatus.infeasible  # where Ipopt stopped; not known to be feasible
            if config.raise_exception_on_nonoptimal_result:
                raise util.NoOptimalSolutionError()
        if config.load_solutions:
            loader.load_vars()
            loader.load_import_suffixes()
        results.timing_info.timer = outcome.timer
        results.timing_info.wall_time = time.perf_counter() - began
        return results
