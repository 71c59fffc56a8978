"""A storage tank through the day, in Pyomo.DAE: the shortest side-stream tower that keeps it under a limit."""

import math

import pyomo.environ as pyo
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.network import Arc

import desorb.optimization  # noqa: F401  (registers "desorb.ipopt")
from desorb.flowsheet import initialize
from desorb.units import Feed, PackedColumn

VOLUME = 2000  # m3, well mixed
SIDE_STREAM = 180  # m3/h
ENTERING = 90  # ug/L of chloroform
LIMIT = 40  # ug/L


def demand(hour):
    """m3/h through the tank, which peaks at noon."""
    return 100 - 60 * math.cos(2 * math.pi * hour / 24)


def build(steps=4):
    model = pyo.ConcreteModel()
    model.hour = ContinuousSet(bounds=(0, 24))
    model.level = pyo.Var(model.hour, bounds=(0, LIMIT), initialize=LIMIT)
    model.rate = DerivativeVar(model.level)
    model.height = pyo.Var(initialize=3)
    pyo.TransformationFactory("dae.collocation").apply_to(model, nfe=steps, ncp=3)

    # The water passes a tower in seconds, so each instant has a steady one.
    model.at = pyo.Block(list(model.hour))
    for hour, block in model.at.items():
        block.draw = Feed(flow=f"{SIDE_STREAM} m3/h", solutes={"chloroform": LIMIT})
        block.tower = PackedColumn(["chloroform"], packing="Tri-Packs 2 in", columns=1, diameter=1.5, air_to_water=25)
        block.pipe = Arc(source=block.draw.outlet, destination=block.tower.inlet)
        block.draw.solutes_chloroform.unfix()
        block.drawn = pyo.Constraint(expr=block.draw.solutes_chloroform == model.level[hour])
        block.same_height = pyo.Constraint(expr=block.tower.height == model.height)

        returned = block.tower.outlet.conc_mass_comp["chloroform"]
        gained = demand(hour) * (ENTERING - model.level[hour]) + SIDE_STREAM * (returned - model.level[hour])
        if hour > 0:  # collocation has no derivative at the start
            block.balance = pyo.Constraint(expr=model.rate[hour] == gained / VOLUME)

    model.daily_cycle = pyo.Constraint(expr=model.level[0] == model.level[24])
    model.objective = pyo.Objective(expr=model.height)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    initialize(model)
    return model


def solve(model):
    pyo.assert_optimal_termination(pyo.SolverFactory("desorb.ipopt").solve(model))


if __name__ == "__main__":
    tank = build()
    solve(tank)
    print(f"{tank.height.value:.2f} m of packing")
    for time in tank.hour:
        print(f"{time:4.1f} h  {tank.level[time].value:.1f} ug/L")
