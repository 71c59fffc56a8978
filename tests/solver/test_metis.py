import re

import pyomo.environ as pyo
import pytest

import desorb.optimization  # noqa: F401

AMF, METIS = 2, 5  # MUMPS's numbers for its orderings


def orderings(capfd, **options):
    """Left to itself, MUMPS turns to METIS from 10,000 rows."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(6000), initialize=1)
    model.chain = pyo.Constraint(range(5999), rule=lambda m, i: m.x[i + 1] + m.x[i] == 1)
    model.objective = pyo.Objective(expr=model.x[0] ** 2)
    solver = pyo.SolverFactory("desorb.ipopt")
    pyo.assert_optimal_termination(solver.solve(model, tee=True, options={"mumps_print_level": 2, **options}))
    return set(map(int, re.findall(r"Ordering option effectively used\s*=\s*(\d)", capfd.readouterr().out)))


@pytest.mark.slow
def test_mumps_calls_metis_only_when_asked(capfd):
    assert orderings(capfd) == {AMF}
    assert orderings(capfd, mumps_pivot_order=METIS) == {METIS}
