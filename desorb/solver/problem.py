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


def _refuse_foreign(model: BlockData) -> None:
    if isinstance(model, IBlock):
        found = [("SOS constraint", each) for each in model.component_data_objects(pyo.SOSConstraint, active=True)]
    elif not model.is_constructed():
        raise Untranslatable(f"desorb.ipopt cannot solve the abstract model '{model.name}'; call create_instance()")
    else:
        kinds = ((each.ctype.__name__, each) for each in model.component_objects(active=True))
        found = [
            (kind, each)
            for kind, each in kinds
            if (kind == "DerivativeVar" and not each.is_fully_discretized())
            or (kind in _FOREIGN and any(data.active for data in each.values()))
        ]
    for kind, each in found:
        raise Untranslatable(f"desorb.ipopt cannot solve with the {kind} '{each.name}'; transform it first")


def _ends(components: Sequence[ComponentData]) -> tuple[Vector, Vector]:
    pairs = [(each.lb, each.ub) for each in components]
    lower = [-np.inf if low is None else low for low, _ in pairs]
    return np.array(lower, dtype=float), np.array([np.inf if high is None else high for _, high in pairs], dtype=float)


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
        self.objective = objectives[0] if objectives else None
        self.sign = -1.0 if objectives and objectives[0].sense == pyo.maximize else 1.0
        cost = ca.SX(self.sign * self._expression(self.objective, "expr") if objectives else 0)
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        bodies = column(self._expression(each, "body") for each in self.constraints)
        extra = {id(var): var for each in exported for var in (each.values() if each.is_indexed() else [each])}
        for var in extra.values():
            self._translate(var)
        self.variables = self._translate.variables
        pulls = self._suffix("ipopt_zL_in", self.variables, 0) + self._suffix("ipopt_zU_in", self.variables, 0)
        x_scale, row_scale, cost_scale = (
            self._scales(group) if scaled else np.ones(len(group))
            for group in (self.variables, self.constraints, objectives)
        )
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
        if isinstance(self.model, IBlock):
            found = map(getattr(self.model, name).get, components) if hasattr(self.model, name) else None
        else:
            found = map(SuffixFinder(name, None, self.model).find, components)
        return np.array([default if each is None else each for each in found or [None] * len(components)], dtype=float)

    def _scales(self, components: Sequence[ComponentData]) -> Vector:
        scales = np.abs(self._suffix("scaling_factor", components, 1))
        for index in np.flatnonzero(~(np.isfinite(scales) & (scales > 0))).tolist():
            raise Untranslatable(f"'{components[index].name}' has the scaling factor {scales[index]:g}")
        return scales
