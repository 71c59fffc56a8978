"""Scaling factors for a unit inside IDAES, and for the trace solutes on its ports and arcs.

A few ug/L is near 1e-8 kg/s, which is Ipopt's tolerance. Unscaled, an arc could lose a solute and pass for solved.
"""

from collections.abc import Sequence

import pyomo.core as pyo
from idaes.core.util.scaling import (
    get_constraint_transform_applied_scaling_factor,
    get_scaling_factor,
    set_scaling_factor,
)
from pyomo.core.base.component import ComponentData
from pyomo.core.expr import identify_variables
from pyomo.network import Port

from desorb.blocks.equations import EquationBlock
from desorb.blocks.streams import StreamPort
from desorb.blocks.unit import Unit
from desorb.core.dimensions import BECQUEREL
from desorb.embedding.host_water import HostWater
from desorb.properties.compounds import RADON

_LEAST_LEVEL = 0.1  # ug/L; an absent solute is scaled as if it were this


def _at_least(component: ComponentData, factor: float) -> None:
    """A larger factor that the user has set stays. The hosts' defaults are far too small for a trace."""
    set_scaling_factor(component, max(get_scaling_factor(component) or 0, factor))


def _scale_arcs(port: Port, factors: dict[int, float]) -> None:
    for arc in port.arcs():
        if arc.expanded_block is None:
            continue
        for equation in arc.expanded_block.component_data_objects(pyo.Constraint):
            ends = list(identify_variables(equation.body))
            if factor := max(factors.get(id(var), 0) for var in ends):
                applied = get_constraint_transform_applied_scaling_factor(equation) or 1
                set_scaling_factor(equation, factor / applied)
                for var in ends:
                    _at_least(var, factor)


def _scale_port(host: HostWater, port: Port, end: StreamPort, flow: float) -> None:
    set_scaling_factor(end.variables.flow, 1 / flow)
    flows = host.flows(port)
    factors = {}
    for component, name in host.names.items():
        level = max(end.variables.solutes[name].value, _LEAST_LEVEL)
        set_scaling_factor(end.variables.solutes[name], 1 / level)
        by_mass = level * BECQUEREL if name == RADON else level
        factors[id(flows[component])] = host.per_flow[component] / (1e-6 * by_mass * flow)
        _at_least(flows[component], factors[id(flows[component])])
    _scale_arcs(port, factors)


def scale(host: HostWater, ports: Sequence[tuple[Port, StreamPort]], unit: Unit, *links: EquationBlock) -> None:
    """From the present values. `ports` pairs each of the host's ports with the unit's own, an inlet first."""
    for var in unit.component_data_objects(pyo.Var):
        is_positive = var.lb is not None and var.lb > 0
        least_size = 1e-3 if is_positive else 1
        set_scaling_factor(var, 1 / max(abs(var.value or 0), least_size), overwrite=False)
    _, inlet = ports[0]
    flow = max(inlet.variables.flow.value, 1e-7)
    for port, end in ports:
        _scale_port(host, port, end, flow)
    for part in (unit, *links):
        for each in part.defined:
            set_scaling_factor(each.equation, (get_scaling_factor(each.var) or each.scale) / each.scale)
        for constraint in part.component_data_objects(pyo.Constraint):  # the rest are ratios and logarithms
            set_scaling_factor(constraint, 1, overwrite=False)
