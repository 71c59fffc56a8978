"""Ipopt in this process: the copy inside CasADi, or the system's through cyipopt."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass

import casadi as ca
import numpy as np

from desorb.core.trees import Tree

Vector = np.ndarray
QUIET = {"print_level": 0, "sb": "yes"}
NO_OPTIONS_FILE = {"option_file_name": ""}  # or Ipopt obeys any ipopt.opt in the working folder
# Left to itself, MUMPS orders a large matrix with METIS, which is not free for commercial use. This is its own AMF.
NO_METIS = {"mumps_pivot_order": 2}
_DERIVATIVES = {"grad_f": "nlp_grad_f", "jac_g": "nlp_jac_g", "hess_lag": "nlp_hess_l"}


@dataclass(frozen=True)
class Answer:
    x: Vector
    status: str  # Ipopt's own name for it
    row_multipliers: Vector
    bound_multipliers: Vector
    iterations: int = 0

    @property
    def converged(self) -> bool:
        return self.status in ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found")


class Bundled:
    """Solves min f(x, p) with bounds on x and on g(x, p). With `warn`, each NaN is reported on stderr."""

    def __init__(self, problem: Mapping[str, ca.SX], options: Mapping[str, object], warn: bool = False) -> None:
        plugin = {"print_time": False, "show_eval_warnings": warn, "calc_lam_p": False, "inputs_check": False}
        self._options: Tree = {**plugin, "no_nlp_grad": True, "ipopt": {**NO_METIS, **options}}
        self._solver = ca.nlpsol("desorb", "ipopt", dict(problem), self._options)

    def with_options(self, more: Mapping[str, object]) -> "Bundled":
        """The same problem under further options, without working out its derivatives again."""
        other = copy(self)
        derivatives = {key: self._solver.get_function(name) for key, name in _DERIVATIVES.items()}
        options = self._options | derivatives | {"ipopt": self._options["ipopt"] | dict(more)}
        other._solver = ca.nlpsol("desorb", "ipopt", self._solver.oracle(), options)
        return other

    def __call__(
        self, x: Vector, p: Vector, bounds: tuple[Vector, Vector], rows: tuple[Vector, Vector], **multipliers: Vector
    ) -> Answer:
        """`lam_g0` and `lam_x0` are the multipliers of a warm start."""
        found = self._solver(x0=x, p=p, lbx=bounds[0], ubx=bounds[1], lbg=rows[0], ubg=rows[1], **multipliers)
        stats = self._solver.stats()
        if stats["return_status"] == "NonIpopt_Exception_Thrown":
            raise KeyboardInterrupt  # CasADi catches Ctrl-C during a solve, and reports it only as this status
        return Answer(
            x=found["x"].full().ravel(),
            status=stats["return_status"],
            row_multipliers=found["lam_g"].full().ravel(),
            bound_multipliers=found["lam_x"].full().ravel(),
            iterations=stats.get("iter_count", 0),
        )


class _Callbacks:
    """CasADi's exact derivatives, in the form cyipopt asks for."""

    def __init__(self, problem: Mapping[str, ca.SX]) -> None:
        x = problem["x"]
        p = problem["p"]
        f = problem["f"]
        g = problem["g"]
        on_cost = ca.SX.sym("on_cost")
        on_rows = ca.SX.sym("on_rows", g.numel())
        jacobian = ca.jacobian(g, x)
        hessian = ca.tril(ca.hessian(on_cost * f + ca.dot(on_rows, g), x)[0])
        self._patterns = [tuple(map(np.array, each.sparsity().get_triplet())) for each in (jacobian, hessian)]
        self._first = [ca.Function("first", [x, p], [each]) for each in (f, ca.densify(ca.gradient(f, x)), g, jacobian)]
        self._second = ca.Function("second", [x, p, on_rows, on_cost], [hessian])
        self.p = np.zeros(0)

    def _at(self, which: int, x: Vector) -> Vector:
        return np.array(self._first[which](x, self.p).nonzeros())

    def objective(self, x: Vector) -> float:
        return float(self._at(0, x)[0])

    def gradient(self, x: Vector) -> Vector:
        return self._at(1, x)

    def constraints(self, x: Vector) -> Vector:
        return self._at(2, x)

    def jacobian(self, x: Vector) -> Vector:
        return self._at(3, x)

    def jacobianstructure(self) -> tuple[Vector, ...]:
        return self._patterns[0]

    def hessian(self, x: Vector, on_rows: Vector, on_cost: float) -> Vector:
        return np.array(self._second(x, self.p, on_rows, on_cost).nonzeros())

    def hessianstructure(self) -> tuple[Vector, ...]:
        return self._patterns[1]


class Cyipopt:
    """As `Bundled`, with the Ipopt library that cyipopt was built against."""

    _STATUS = {0: "Solve_Succeeded", 1: "Solved_To_Acceptable_Level", 6: "Feasible_Point_Found"}

    def __init__(self, problem: Mapping[str, ca.SX], options: Mapping[str, object]) -> None:
        self._callbacks = _Callbacks(problem)
        self._options = {**NO_METIS, **options}

    def with_options(self, more: Mapping[str, object]) -> "Cyipopt":
        other = copy(self)
        other._options = {**self._options, **more}
        return other

    def __call__(self, x: Vector, p: Vector, bounds: tuple[Vector, Vector], rows: tuple[Vector, Vector]) -> Answer:
        import cyipopt

        self._callbacks.p = p
        problem = cyipopt.Problem(len(x), len(rows[0]), self._callbacks, *bounds, *rows)
        for name, value in self._options.items():
            problem.add_option(name, value)
        x, info = problem.solve(x)
        status = self._STATUS.get(info["status"]) or info["status_msg"].decode()
        return Answer(x, status, info["mult_g"], info["mult_x_U"] - info["mult_x_L"])
