"""WaterTAP-REFLO's stripper, for `benchmarks.peer`. It runs in the peer's own environment and needs no desorb.

It sizes and costs one column. Then, for each count on its input, it solves again for so many flows, and prints the
seconds that one of them took.
"""

import sys
import time

import idaes
import pyomo.environ as pyo
import watertap_solvers
from idaes.core import FlowsheetBlock, UnitModelCostingBlock
from idaes.core.util import scaling
from watertap_contrib.reflo.costing import TreatmentCosting
from watertap_contrib.reflo.property_models import AirWaterEq
from watertap_contrib.reflo.unit_models.air_stripping_0D import AirStripping0D

WATER, AIR = 999.1, 1.225  # kg/m3 at 15 degC
CHLOROFORM = {
    "mw_data": 0.11938,
    "henry_constant_data": 0.15,
    "standard_enthalpy_change_data": 34e3,
    "temperature_boiling_data": 334.3,
    "molar_volume_data": 8.45e-5,
    "critical_molar_volume_data": 2.39e-4,
}
DESIGN = {
    "packing_diam_nominal": 0.0508,
    "packing_factor": 16,
    "packing_surf_tension": 0.033,
    "packing_surface_area_total": 157.5,
    "pressure_drop_gradient": 100,
    "surf_tension_water": 0.0735,
}


def feed(plant: pyo.Block, flow: float) -> None:
    """100 ug/L of chloroform, and 40 volumes of moist air."""
    streams = plant.column.control_volume.properties_in[0].flow_mass_phase_comp
    air = 40 * flow * AIR
    for phase, rates in (("Liq", {"H2O": WATER, "CHCl3": 1e-4}), ("Vap", {"Air": 0.99, "H2O": 0.01, "CHCl3": 0})):
        for name, rate in rates.items():
            streams[phase, name].fix(rate * (flow if phase == "Liq" else air))


def column() -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    plant = model.plant = FlowsheetBlock(dynamic=False)
    plant.water = AirWaterEq(
        volatile_solute_list=["CHCl3"],
        density_data={"Liq": WATER, "Vap": AIR},
        dynamic_viscosity_data={"Liq": 1.138e-3, "Vap": 1.79e-5},
        **{key: {"CHCl3": value} for key, value in CHLOROFORM.items()},
    )
    plant.column = AirStripping0D(property_package=plant.water, target="CHCl3")
    entering, leaving = plant.column.control_volume.properties_in[0], plant.column.control_volume.properties_out[0]
    feed(plant, 0.1)
    entering.temperature.fix(288.15)
    entering.pressure.fix(101_325)
    for name, value in DESIGN.items():
        getattr(plant.column, name).fix(value)
    plant.column.target_reduction_frac["CHCl3"] = 0.9

    for *index, size in (("Liq", "H2O", 100), ("Liq", "CHCl3", 1e-5), ("Vap", "Air", 5), ("Vap", "CHCl3", 1)):
        plant.water.set_default_scaling("flow_mass_phase_comp", 1 / size, index=tuple(index))
    scaling.set_scaling_factor(leaving.flow_mass_phase_comp["Vap", "CHCl3"], 1e6)
    scaling.calculate_scaling_factors(model)
    plant.column.initialize()

    prices = plant.prices = TreatmentCosting()
    prices.electricity_cost.fix(0.1)
    plant.column.costing = UnitModelCostingBlock(flowsheet_costing_block=prices)
    prices.cost_process()
    prices.add_LCOW(leaving.flow_vol_phase["Liq"])
    prices.initialize()
    return model


def main() -> None:
    idaes.cfg.default_solver = watertap_solvers._default_solver = "ipopt"
    model, solver = column(), watertap_solvers.get_solver()
    pyo.assert_optimal_termination(solver.solve(model))
    for count in map(int, sys.stdin):
        began = time.perf_counter()
        for step in range(count):
            feed(model.plant, 0.09 + 0.02 * step / count)
            pyo.assert_optimal_termination(solver.solve(model))
        print("seconds", (time.perf_counter() - began) / count, flush=True)


if __name__ == "__main__":
    main()
