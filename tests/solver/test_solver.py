import random
import shutil
import sys
from pathlib import Path

import casadi as ca
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.calculus.derivatives import differentiate

import desorb
from desorb.cases.loading import examples
from desorb.core.trees import dotted
from desorb.optimization import Untranslatable
from desorb.solver.translation import Translator, column
from tests.helpers import command, example, line, refusal

POUNCE = shutil.which("pounce", path=Path(sys.executable).parent)
SOLVER = pyo.SolverFactory("desorb.ipopt")


def random_expression(dice, leaves, depth):
    if not depth:
        return dice.choice(leaves)
    a, b = (random_expression(dice, leaves, depth - 1) for _ in range(2))
    forms = (
        lambda: a + b, lambda: 2.5 * a - b, lambda: a * b, lambda: a / (1 + b**2), lambda: (1 + a**2) ** pyo.sin(b),
        lambda: pyo.exp(pyo.cos(a)), lambda: pyo.log(2 + pyo.sin(a)), lambda: pyo.sqrt(1 + b**2), lambda: -pyo.atan(a),
        lambda: pyo.log10(1 + a**2), lambda: abs(a), lambda: (2 + a**2) ** 0.5,
    )  # fmt: skip
    return dice.choice(forms)()


@pytest.mark.parametrize("seed", range(60))
def test_translated_values_and_derivatives_are_pyomos(seed):
    dice, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(4), initialize=lambda *_: dice.uniform(0.2, 2))
    model.x[3].fix()
    model.p = pyo.Param(mutable=True, initialize=dice.uniform(0.2, 2))
    model.named = pyo.Expression(expr=model.x[0] * model.p + 1)
    expression = model.x[1] + random_expression(dice, [*model.x.values(), model.p, model.named], 4)
    translate = Translator()
    symbolic = translate(expression)
    x, p = column(translate.variable_symbols), column(translate.parameter_symbols)
    numbers = ([each.value for each in group] for group in (translate.variables, translate.parameters))
    value, slopes = ca.Function("f", [x, p], [symbolic, ca.gradient(symbolic, x)])(*numbers)
    assert float(value) == pytest.approx(pyo.value(expression), rel=1e-12)
    assert slopes.full().ravel() == pytest.approx(
        differentiate(expression, wrt_list=translate.variables), rel=1e-9, abs=1e-12
    )


def hock_schittkowski_71(sense=pyo.minimize):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate((1, 5, 5, 1))))
    model.f = pyo.Expression(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    model.objective = pyo.Objective(expr=model.f if sense == pyo.minimize else -model.f, sense=sense)
    model.product = pyo.Constraint(expr=(25, x[0] * x[1] * x[2] * x[3], 1000))
    model.sphere = pyo.Constraint(expr=sum(each**2 for each in x.values()) == 40)
    model.dual, model.ipopt_zL_out = (pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


@pytest.mark.parametrize(("sense", "sign"), [(pyo.minimize, 1), (pyo.maximize, -1)])
@pytest.mark.parametrize("scaled", [False, True])
def test_solution_and_duals_of_a_published_problem(sense, sign, scaled):
    model = hock_schittkowski_71(sense)
    if scaled:
        model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        model.scaling_factor.update([(model.x[0], 10), (model.sphere, 0.1), (model.objective, 3)])
    pyo.assert_optimal_termination(SOLVER.solve(model))
    assert [each.value for each in model.x.values()] == pytest.approx([1, 4.74299963, 3.82114998, 1.37940829])
    duals = [model.dual[model.product], model.dual[model.sphere], model.ipopt_zL_out[model.x[0]]]
    assert duals == pytest.approx([sign * 0.55229366, sign * -0.16146856, sign * 1.08787123], rel=1e-5)


def test_options_tee_and_deferred_loading(capfd):
    model = hock_schittkowski_71()
    stopped = SOLVER.solve(model, options={"max_iter": 1}, load_solutions=False)
    assert stopped.solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert model.x[1].value == 5 and capfd.readouterr().out == ""
    results = SOLVER.solve(model, tee=True, load_solutions=False)
    assert "Optimal Solution Found" in capfd.readouterr().out
    model.solutions.load_from(results)
    assert pyo.value(model.objective) == pytest.approx(17.0140173)
    with pytest.raises(ValueError, match="max_itr"):
        SOLVER.solve(model, options={"max_itr": 5})


def test_infeasible_unbounded_and_constant_models():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=1), pyo.Var(initialize=2)
    model.objective = pyo.Objective(expr=-(model.x**2))
    assert SOLVER.solve(model, load_solutions=False).solver.termination_condition == "unbounded"
    model.never = pyo.Constraint(expr=model.x**2 + model.y**2 <= -1)
    assert SOLVER.solve(model, load_solutions=False).solver.termination_condition == "infeasible"
    model.x.fix(), model.y.fix()
    assert "never cannot hold" in SOLVER.solve(model, load_solutions=False).solver.message
    model.never.deactivate()
    assert pyo.check_optimal_termination(SOLVER.solve(model))


def test_refuses_by_name_what_it_cannot_translate():
    model = hock_schittkowski_71()
    model.count = pyo.Var(within=pyo.Integers, initialize=1)
    model.some = pyo.Constraint(expr=model.count * model.x[0] >= 1)
    with pytest.raises(Untranslatable, match="integer variable 'count'"):
        SOLVER.solve(model)
    model.count.fix()
    model.black_box = pyo.ExternalFunction(lambda x: x)
    model.opaque = pyo.Constraint(expr=model.black_box(model.x[0]) >= 1)
    with pytest.raises(Untranslatable, match="'opaque'.*external function 'black_box'"):
        SOLVER.solve(model)


def assert_route_agrees(case, route):
    bundled, other = (dotted(desorb.run(case, solver=name).to_dict()) for name in ("bundled", route))
    kept = [key for key in bundled if key.startswith(("status", "units.", "cost.", "risk."))]
    for key in kept:
        assert other[key] == (pytest.approx(bundled[key], rel=1e-6) if type(bundled[key]) is float else bundled[key]), (
            key
        )


@pytest.mark.slow
def test_the_executable_route_agrees(monkeypatch):
    monkeypatch.setenv("DESORB_IPOPT", POUNCE)
    assert_route_agrees(example("barcelona", packing=["Nor-Pac 2 in", "Tri-Packs 2 in"]), "idaes")
    assert "idaes    ok" in command("doctor").stdout


@pytest.mark.system
@pytest.mark.parametrize("route", ["cyipopt", "idaes"])
@pytest.mark.parametrize("name", examples())
def test_every_route_agrees_on_every_example(name, route, monkeypatch):
    monkeypatch.setenv("DESORB_IPOPT", POUNCE)
    case = name
    if (name, route) == ("dalecarlia", "idaes"):  # each solve writes twelve months, and stock sizes take many solves
        case = example(name) | {"sizes": "exact"}
    if (name, route) == ("doubt", "idaes"):  # each draw starts a process
        case = example(name)
        case["uncertainty"]["samples"] = 20
    if (name, route) == ("strip_or_prevent", "idaes"):  # its alternatives in every season take hundreds of solves
        steps = (
            {"type": "coagulation", "current_dose": "20 mg/L"},
            {"type": "dose", "chemical": "hypochlorite", "dose": "4 mg/L"},
            {"type": "thm_reactor", "model": "epa_wtp", "residence_time": "24 h"},
        )
        river = {"alkalinity": "80 mg/L", "uv254": 0.12, "solutes": {"TOC": "4 mg/L", "bromide": "60 ug/L"}}
        case = line(*steps, feed=river, limits={"TTHM": "55 ug/L"}, minimize="annual_cost")
    assert_route_agrees(case, route)


def test_a_missing_route_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("DESORB_IPOPT", "no-such-solver")
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    assert "idaes get-extensions" in refusal(desorb.run, "cordoba", solver="idaes")
    assert "coinor-libipopt-dev" in refusal(desorb.run, example("cordoba") | {"solver": "cyipopt"})
    report = command("doctor")
    assert report.exit_code == 0 and "bundled  ok" in report.stdout and "cyipopt  missing" in report.stdout
