"""A tower or trays, as a Pyomo.GDP disjunction. It needs a MILP solver: pip install highspy."""

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction
from pyomo.network import Arc

import desorb.optimization  # noqa: F401  (registers "desorb.ipopt")
from desorb.assessment import Cost
from desorb.flowsheet import initialize
from desorb.units import Feed, PackedColumn, Product, TrayStripper

SOLUTES = ["chloroform"]


def build():
    model = pyo.ConcreteModel()
    model.well = Feed(flow="20 L/s", solutes={"chloroform": 80})
    model.tap = Product(SOLUTES, limits={"TTHM": 10})
    model.capital = pyo.Var(bounds=(0, 100), initialize=1)  # USD millions

    strippers = {
        "tower": PackedColumn(SOLUTES, packing="Tri-Packs 2 in", columns=1, extrapolate=False),
        "trays": TrayStripper(SOLUTES, trays=4, count=1),
    }
    model.option = Disjunct(list(strippers))
    for name, option in model.option.items():
        option.stripper = strippers[name]
        option.raw = Arc(source=model.well.outlet, destination=option.stripper.inlet)
        option.treated = Arc(source=option.stripper.outlet, destination=model.tap.inlet)
        option.cost = Cost([option.stripper])
        option.price = pyo.Constraint(expr=model.capital == option.cost.capital / 1e6)
    model.choice = Disjunction(expr=list(model.option.values()))
    model.objective = pyo.Objective(expr=model.capital)

    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    initialize(model)
    return model


def solve(model):
    """Enumeration solves every alternative. Outer approximation may cut off the best of a non-convex model."""
    # The presolve does not round outward, and can call a feasible unit infeasible.
    options = {"nlp_solver": "desorb.ipopt", "mip_solver": "highs", "subproblem_presolve": False}
    pyo.assert_optimal_termination(pyo.SolverFactory("gdpopt.enumerate").solve(model, **options))
    return next(name for name, option in model.option.items() if option.indicator_var.value)


if __name__ == "__main__":
    plant = build()
    print(f"{solve(plant)}: USD {1e6 * plant.capital.value:,.0f}")
