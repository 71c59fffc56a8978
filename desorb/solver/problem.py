"""A Pyomo model's active objective and constraints, read into a nonlinear program."""

from collections.abc import Iterable, Sequence

import casadi as ca
import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.suffix import SuffixFinder
from pyomo.core.kernel.block import IBlock

from desorb.solver.ipopt import Vector
from desorb.solver.nlp import Nlp
from desorb.solver.translation import FoldingTranslator, Untranslatable, column

_FOREIGN = ("SOSConstraint", "LogicalConstraint", "Disjunct", "Disjunction", "Complementarity", "Arc")


def _needs_transforming(component: pyo.Component) -> bool:
    kind = component.ctype.__name__
    if kind == "DerivativeVar":
        return not component.is_fully_discretized()
    return kind in _FOREIGN and any(data.active for data in component.values())


def _refuse_foreign(model: BlockData) -> None:
    if isinstance(model, IBlock):
        found = [("SOS constraint", each) for each in model.component_data_objects(pyo.SOSConstraint, active=True)]
    elif not model.is_constructed():
        raise Untranslatable(f"desorb.ipopt cannot solve the abstract model '{model.name}'; call create_instance()")
    else:
        components = model.component_objects(active=True)
        found = [(each.ctype.__name__, each) for each in components if _needs_transforming(each)]
    if found:
        kind, component = found[0]
        raise Untranslatable(f"desorb.ipopt cannot solve with the {kind} '{component.name}'; transform it first")


def _vector(values: Iterable[float | None], default: float) -> Vector:
    return np.array([default if each is None else each for each in values], dtype=float)


def _ends(components: Sequence[ComponentData]) -> tuple[Vector, Vector]:
    lower = _vector((each.lb for each in components), -np.inf)
    upper = _vector((each.ub for each in components), np.inf)
    return lower, upper


def _by_id(variables: Iterable[pyo.Var]) -> dict[int, pyo.Var]:
    """Each member of an indexed variable counts as one."""
    found = {}
    for var in variables:
        if var.is_indexed():
            found.update({id(member): member for member in var.values()})
        else:
            found[id(var)] = var
    return found


class Problem:
    """`nlp` has a row for each of `constraints` and an unknown for each of `variables`."""

    def __init__(self, model: BlockData, scaled: bool, exported: Iterable[pyo.Var] = ()) -> None:
        _refuse_foreign(model)
        self.model = model
        self._translate = FoldingTranslator()
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            names = ", ".join(each.name for each in objectives)
            raise Untranslatable(f"desorb.ipopt needs one active objective, not {names}")
        self.objective = None
        self.sign = 1.0
        cost = ca.SX(0)
        if objectives:
            self.objective = objectives[0]
            if self.objective.sense == pyo.maximize:
                self.sign = -1.0
            cost = ca.SX(self.sign * self._expression(self.objective, "expr"))
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        bodies = column(self._expression(each, "body") for each in self.constraints)
        extra = _by_id(exported)
        for var in extra.values():
            self._translate(var)
        self.variables = self._translate.variables
        pulls = self._suffix("ipopt_zL_in", self.variables, 0) + self._suffix("ipopt_zU_in", self.variables, 0)
        x_scale = self._scales(self.variables, scaled)
        row_scale = self._scales(self.constraints, scaled)
        cost_scale = self._scales(objectives, scaled)
        self.nlp = Nlp(
            x=column(self._translate.variable_symbols),
            cost=cost,
            bodies=bodies,
            bounds=_ends(self.variables),
            limits=_ends(self.constraints),
            start=np.array([var.value or 0.0 for var in self.variables], dtype=float),
            row_multipliers=-self.sign * self._suffix("dual", self.constraints, 0),
            bound_multipliers=-self.sign * pulls,
            x_scale=x_scale,
            row_scale=row_scale,
            cost_scale=float(cost_scale.prod()),
            exported=np.array([id(var) in extra for var in self.variables], dtype=bool),
            stepwise=self._translate.stepwise,
        )

    def _expression(self, owner: ComponentData, attribute: str) -> ca.SX:
        try:
            return self._translate(getattr(owner, attribute))
        except Untranslatable as error:
            raise Untranslatable(f"desorb.ipopt cannot solve with '{owner.name}': {error}") from None

    def _suffix(self, name: str, components: Sequence[ComponentData], default: float) -> Vector:
        if not isinstance(self.model, IBlock):
            return _vector(map(SuffixFinder(name, None, self.model).find, components), default)
        if hasattr(self.model, name):
            return _vector(map(getattr(self.model, name).get, components), default)
        return np.full(len(components), default, dtype=float)

    def _scales(self, components: Sequence[ComponentData], scaled: bool) -> Vector:
        if not scaled:
            return np.ones(len(components))
        scales = np.abs(self._suffix("scaling_factor", components, 1))
        is_usable = np.isfinite(scales) & (scales > 0)
        if not is_usable.all():
            index = np.flatnonzero(~is_usable)[0]
            raise Untranslatable(f"'{components[index].name}' has the scaling factor {scales[index]:g}")
        return scales
