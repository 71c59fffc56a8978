"""A two-stage stochastic design: the tower is built once, and its air is set when the water is known."""

import pyomo.environ as pyo
from pyomo.network import Arc

import desorb.optimization  # noqa: F401  (registers "desorb.ipopt")
from desorb.assessment import Cost
from desorb.flowsheet import initialize
from desorb.units import Feed, PackedColumn, Product

SOLUTES = ["chloroform"]
# Each with its probability, its chloroform in ug/L and its temperature.
SCENARIOS = {"usual": (0.6, 60, "15 degC"), "cold": (0.3, 50, "5 degC"), "spike": (0.1, 140, "20 degC")}


def build(scenarios=SCENARIOS):
    model = pyo.ConcreteModel()
    model.height = pyo.Var(bounds=(0.5, 15), initialize=4)
    model.diameter = pyo.Var(bounds=(0.3, 3), initialize=1.5)
    model.capital = pyo.Var(initialize=1)  # USD millions

    model.scenario = pyo.Block(list(scenarios))
    for name, (_, level, temperature) in scenarios.items():
        block = model.scenario[name]
        block.feed = Feed(flow="50 L/s", temperature=temperature, solutes={"chloroform": level})
        block.tower = PackedColumn(SOLUTES, packing="Tri-Packs 2 in", columns=1, extrapolate=False)
        block.tap = Product(SOLUTES, limits={"TTHM": 10})
        block.raw = Arc(source=block.feed.outlet, destination=block.tower.inlet)
        block.treated = Arc(source=block.tower.outlet, destination=block.tap.inlet)
        block.cost = Cost([block.tower])
        block.same_height = pyo.Constraint(expr=block.tower.height == model.height)
        block.same_diameter = pyo.Constraint(expr=block.tower.diameter == model.diameter)
        block.largest_fan = pyo.Constraint(expr=model.capital >= block.cost.capital / 1e6)

    operating = sum(scenarios[name][0] * block.cost.operating for name, block in model.scenario.items())
    yearly_share = pyo.value(block.cost.yearly_share)
    model.annual = pyo.Expression(expr=yearly_share * 1e6 * model.capital + operating)
    model.objective = pyo.Objective(expr=model.annual / 1e5)

    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    initialize(model)
    return model


def solve(model):
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))


if __name__ == "__main__":
    plant = build()
    solve(plant)
    print(f"{plant.diameter.value:.2f} m by {plant.height.value:.2f} m, USD {pyo.value(plant.annual):,.0f} a year")
    for name, each in plant.scenario.items():
        print(f"{name}: air to water {each.tower.air_to_water.value:.1f}")
