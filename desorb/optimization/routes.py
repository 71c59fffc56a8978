"""The three ways to reach Ipopt with a compiled plant."""

import logging
from functools import cached_property

import casadi as ca
import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from desorb.optimization.lifting import Lifted
from desorb.optimization.program import NonlinearProgram, Route
from desorb.solver.installed import executable
from desorb.solver.ipopt import NO_METIS, NO_OPTIONS_FILE, QUIET, Bundled, Cyipopt, Vector
from desorb.solver.translation import column

_OPTIONS = {"tol": 1e-10, "constr_viol_tol": 1e-9, "acceptable_tol": 1e-7, "bound_relax_factor": 0.0, "max_iter": 300}
# The programs are small and well scaled, so these spare Ipopt work and let its barrier fall faster.
_BRISK: dict[str, object] = {"min_refinement_steps": 0, "mumps_pivot_order": 0, "mumps_mem_percent": 50}
_BRISK |= {"mu_superlinear_decrease_power": 1.8, "mu_linear_decrease_factor": 0.1, "barrier_tol_factor": 50.0}
_BRISK |= {"mumps_permuting_scaling": 0, "fast_step_computation": "yes", "constr_mult_init_max": 0.0}
# A weak barrier keeps Ipopt in the valley that it starts in, and takes fewer steps from a good start.
_NEARBY = {"mu_init": 1e-3, "bound_push": 1e-3, "bound_frac": 1e-3, "slack_bound_push": 1e-3}


class InProcess:
    """The compiled functions, handed to Ipopt's library."""

    def __init__(self, program: NonlinearProgram, library: type[Bundled | Cyipopt]) -> None:
        self._program = program
        lifted = Lifted(program)
        self._lifted = lifted
        # A tear's equation is relative to its starting value, which comes in as one more parameter.
        scales = ca.SX.sym("scale", len(program.implicit))
        sums = column(ca.sum1(program.x[indices.tolist()]) - 1 for indices in program.weights)
        rows = ca.vertcat(lifted.residuals / scales, lifted.links, sums, lifted.rows)
        upper = np.zeros(rows.numel())
        upper[rows.numel() - lifted.rows.numel() :] = np.inf
        self._rows = np.zeros(rows.numel()), upper
        x = ca.vertcat(program.x, lifted.z)
        p = ca.vertcat(program.p, scales)
        options = _OPTIONS | _BRISK | QUIET | NO_OPTIONS_FILE
        self._solve = library({"x": x, "p": p, "f": lifted.objective, "g": rows}, options)

    @cached_property
    def _solve_nearby(self) -> Bundled | Cyipopt:
        return self._solve.with_options(_NEARBY)

    def __call__(self, x: Vector, lower: Vector, upper: Vector, nearby: bool) -> Vector | None:
        program = self._program
        solve = self._solve_nearby if nearby else self._solve
        scales = np.where(program.logarithmic, 1, np.abs(x) + 1e-6)[program.implicit]
        z = self._lifted.start(x, program.parameters)
        bounds = np.append(lower, z - np.inf), np.append(upper, z + np.inf)
        answer = solve(np.append(x, z), np.concatenate([program.parameters, scales]), bounds, self._rows)
        return answer.x[: len(x)] if answer.converged else None


class Executable:
    """The whole Pyomo model, with no variable eliminated, written as an NL file."""

    def __init__(self, program: NonlinearProgram) -> None:
        import pyomo.environ  # loads the NL writer and the solvers

        self._program = program
        self._solver = pyomo.environ.SolverFactory("ipopt", executable=executable())
        program.plant.expand_arcs()
        # Their equations keep these in range. A dry branch or an absent solute would sit on the bound, and stall Ipopt.
        for var, _ in program.plant.definitions():
            if var.lb == 0:
                var.bounds = (None, None)
        self._fixable = [*program.decided, *(index for each in program.weights for index in each), *program.violations]

    def __call__(self, x: Vector, lower: Vector, upper: Vector, nearby: bool) -> Vector | None:
        program = self._program
        program.load(x)
        low = program.natural(lower)
        high = program.natural(upper)
        before = [(program.variables[index], program.variables[index].bounds) for index in self._fixable]
        for index in self._fixable:
            var = program.variables[index]
            ceiling = None if np.isinf(high[index]) else float(high[index])
            var.bounds = float(low[index]), ceiling
            var.fixed = bool(lower[index] == upper[index])
        options = _NEARBY if nearby else {}
        try:
            converged = self._solve(program.plant.model, options)
        finally:
            for var, bounds in before:
                var.bounds = bounds
                var.fixed = False
        found = np.array([var.value for var in program.variables], dtype=float)
        found[program.logarithmic] = np.log(np.maximum(found[program.logarithmic], 1e-300))
        if not converged:
            return None
        return np.clip(found, lower, upper)

    def _solve(self, model: BlockData, more: dict[str, float]) -> bool:
        from pyomo.common.errors import ApplicationError
        from pyomo.common.log import LoggingIntercept
        from pyomo.opt import check_optimal_termination

        # The solver sees each variable over its present size, as the compiled routes see logarithms.
        model.del_component("scaling_factor")
        model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        for index in np.flatnonzero(self._program.logarithmic):
            model.scaling_factor[self._program.variables[index]] = 1 / self._program.variables[index].value
        # An OF_ option makes Pyomo name an options file of its own, in place of any ipopt.opt in the working folder.
        options = _OPTIONS | NO_METIS | more | {"nlp_scaling_method": "user-scaling", "OF_sb": "yes"}
        with LoggingIntercept(module="pyomo", level=logging.WARNING):
            try:
                results = self._solver.solve(model, options=options, load_solutions=False)
            except (ApplicationError, OSError, ValueError):
                return False
            if check_optimal_termination(results):
                model.solutions.load_from(results)
        return check_optimal_termination(results)


def route(program: NonlinearProgram, name: str) -> Route:
    key = f"{name} {executable()}" if name == "idaes" else name
    if key not in program.routes:
        libraries: dict[str, type[Bundled | Cyipopt]] = {"bundled": Bundled, "cyipopt": Cyipopt}
        if name in libraries:
            program.routes[key] = InProcess(program, libraries[name])
        else:
            program.routes[key] = Executable(program)
    return program.routes[key]
