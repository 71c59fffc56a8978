"""A desorb column ahead of WaterTAP's activated carbon, optimised together for the cost of water.

The column takes out most of the MTBE and the carbon the rest. A taller column costs more to build and to pump
to, and makes the carbon last. The optimum is local, so try other starts.
Needs `pip install watertap`, and no solver download.
"""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock, UnitModelCostingBlock
from idaes.core.util.initialization import propagate_state
from idaes.core.util.scaling import calculate_scaling_factors
from idaes.models.unit_models import Feed, Product
from pyomo.network import Arc
from watertap.core.solvers import get_solver
from watertap.costing import WaterTAPCosting
from watertap.property_models.multicomp_aq_sol_prop_pack import MCASParameterBlock
from watertap.unit_models.gac import GAC

from desorb.embedding import DesorbUnit, use_bundled_solver

MOLAR_MASSES = {"H2O": 0.018, "MTBE": 0.0882}  # kg/mol
FEED = {"H2O": 60.0, "MTBE": 60 * 300e-9}  # kg/s
LIMIT = 5.0  # ug/L
COLUMN = {"packing": "Tri-Packs 2 in", "columns": 1, "diameter": "2.6 m", "height": "6 m", "air_to_water": 80}
# GAC leaves some equations unscaled, among them a life near 1e8 s.
# A small first barrier keeps the search near its start.
OPTIONS = {"nlp_scaling_max_gradient": 100, "tol": 1e-7, "mu_init": 1e-3}
# Made-up values of the usual size. The isotherm is in kg/kg against kg/m3.
CARBON = {
    "freund_k": 0.3, "freund_ninv": 0.48, "particle_dens_app": 722, "particle_dia": 1e-3, "ebct": 900,
    "bed_voidage": 0.45, "bed_length": 2, "conc_ratio_replace": 0.3, "kf": 3e-5, "ds": 2e-13,
    "a0": 3.68421, "a1": 13.1579, "b0": 0.784576, "b1": 0.239663, "b2": 0.484422, "b3": 0.003206, "b4": 0.134987,
}  # fmt: skip


def build() -> pyo.ConcreteModel:
    use_bundled_solver()
    model = pyo.ConcreteModel()
    plant = model.fs = FlowsheetBlock(dynamic=False)
    water = plant.water = MCASParameterBlock(
        solute_list=["MTBE"],
        mw_data=MOLAR_MASSES,
        diffusivity_data={("Liq", "MTBE"): 8e-10},
        ignore_neutral_charge=True,
    )
    plant.feed = Feed(property_package=water)
    plant.tower = DesorbUnit(property_package=water, unit="packed_column", settings=COLUMN | {"extrapolate": False})
    plant.carbon = GAC(property_package=water)
    plant.tap = Product(property_package=water)
    plant.raw = Arc(source=plant.feed.outlet, destination=plant.tower.inlet)
    plant.stripped = Arc(source=plant.tower.outlet, destination=plant.carbon.inlet)
    plant.finished = Arc(source=plant.carbon.outlet, destination=plant.tap.inlet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)

    for name, flow in FEED.items():
        plant.feed.outlet.flow_mol_phase_comp[0, "Liq", name].fix(flow / MOLAR_MASSES[name])
        typical = flow / MOLAR_MASSES[name] / (1 if name == "H2O" else 10)
        water.set_default_scaling("flow_mol_phase_comp", 1 / typical, index=("Liq", name))
    plant.feed.outlet.temperature.fix(288.15)
    plant.feed.outlet.pressure.fix(101325)
    for name, value in CARBON.items():
        plant.carbon.component(name).fix(value)

    plant.costing = WaterTAPCosting()
    for unit in (plant.tower, plant.carbon):
        unit.costing = UnitModelCostingBlock(flowsheet_costing_block=plant.costing)
    plant.costing.cost_process()
    plant.costing.add_LCOW(plant.tap.properties[0].flow_vol_phase["Liq"])
    plant.tap.properties[0].conc_mass_phase_comp  # noqa: B018  (builds it, so that it is scaled)
    calculate_scaling_factors(model)
    return model


def rate(model: pyo.ConcreteModel) -> None:
    plant = model.fs
    plant.feed.initialize()
    for arc in (plant.raw, plant.stripped, plant.finished):
        propagate_state(arc)
        arc.destination.parent_block().initialize()
    plant.costing.initialize()
    pyo.assert_optimal_termination(get_solver().solve(model))


def optimise(model: pyo.ConcreteModel) -> None:
    plant = model.fs
    column = model.fs.tower.unit
    for var in (column.height, column.diameter, column.air_to_water):
        var.unfix()
    at_tap = plant.tap.properties[0].conc_mass_phase_comp["Liq", "MTBE"]
    plant.limit = pyo.Constraint(
        expr=pyo.units.convert(at_tap, pyo.units.ug / pyo.units.L) <= LIMIT * pyo.units.ug / pyo.units.L
    )
    model.objective = pyo.Objective(expr=plant.costing.LCOW)
    pyo.assert_optimal_termination(get_solver(options=OPTIONS).solve(model))


if __name__ == "__main__":
    solved = build()
    rate(solved)
    optimise(solved)
    solved.fs.tower.report()
    print(solved.fs.stream_table())
    print(f"LCOW: {pyo.value(solved.fs.costing.LCOW):.4f} USD/m3")
