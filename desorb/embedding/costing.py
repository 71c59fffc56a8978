"""A unit's capital, electricity and supplies in the costing of IDAES and WaterTAP."""

from typing import Any

import pyomo.environ as pyo
from idaes.core.util.scaling import set_scaling_factor
from pint import DimensionalityError
from pyomo.core.base.block import BlockData
from pyomo.core.base.units_container import UnitsError

from desorb.assessment.cost import Cost
from desorb.blocks.starting import start
from desorb.core.algebra import Value, magnitude
from desorb.core.errors import CaseError

_TYPICAL = {"capital_cost": 1e6, "fixed_operating_cost": 1e4}  # for scaling


def cost_desorb_unit(block: BlockData, **settings: Any) -> None:
    """`settings` are the keys of a case's `cost`. The host's interest, upkeep, labour and electricity apply."""
    package = block.costing_package
    cost = Cost({"unit": block.unit_model.unit}, **settings)
    block.desorb = cost
    start(cost)
    money = package.base_currency
    period = package.base_period
    running = cost.outputs["operating_items"]
    supplies = sum(running[name] for name in block.unit_model.unit.consumption)
    _define(block, "capital_cost", cost.capital * _rate(cost.currency, money), money)
    if block.unit_model.unit.consumption:
        per_period = supplies * _rate(cost.currency / pyo.units.year, money / period)
        _define(block, "fixed_operating_cost", per_period, money / period)
    if hasattr(package, "add_cost_factor"):
        package.add_cost_factor(block, None)  # desorb's prices are installed already
    block.electricity = pyo.Expression(expr=magnitude(cost.power) * pyo.units.kW)
    if block.unit_model.unit.power:
        package.cost_flow(block.electricity, "electricity")


def _rate(ours: Value, theirs: Value) -> float:
    try:
        return pyo.units.convert_value(1.0, ours, theirs)
    except (UnitsError, DimensionalityError):
        raise CaseError(f"the host cannot convert {ours} to {theirs}. Leave out `currency` and `year`.") from None


def _define(block: BlockData, name: str, amount: Value, unit: Value) -> None:
    var = pyo.Var(initialize=pyo.value(amount), bounds=(0, None), units=unit)
    block.add_component(name, var)
    block.add_component(f"{name}_constraint", pyo.Constraint(expr=var == amount * unit))
    for component in (var, block.component(f"{name}_constraint")):
        set_scaling_factor(component, 1 / _TYPICAL[name])
