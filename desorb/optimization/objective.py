"""The objective of a plant, and its limits in the form the optimiser sees."""

from dataclasses import dataclass

import pyomo.core as pyo

from desorb.blocks.context import IF_NEEDED
from desorb.blocks.equations import EquationBlock, Limit, plain
from desorb.core.algebra import Value, log, smooth_max
from desorb.flowsheet.plant import PlantModel

OBJECTIVES = ("capital", "capital_per_life_saved", "annual_cost", "annual_cost_per_life_saved", "energy")
_BACK_OFF = 2e-8  # keeps an optimum on the right side of its limits after rounding
_ROOM_IF_ABSENT = 1e-3
_TIE_BREAK = 1e-4
_EXTRAPOLATION = 10.0  # going 1% past a range, where that is allowed, weighs as 10% on the cost


@dataclass(frozen=True)
class Nearest:
    """An objective: keep one setting as near as can be to a value."""

    unit: str
    setting: str
    value: float


def margin(limit: Limit) -> Value:
    """The logarithm of the room to a limit; negative when it is broken."""
    if limit.is_index:
        ratio = limit.ratio - 1
    else:
        ratio = log(smooth_max(limit.ratio, 0, 1e-6))
    room = -ratio if limit.is_max else ratio
    if limit.presence is None:
        return room
    return limit.presence * room + (1 - limit.presence) * _ROOM_IF_ABSENT


def _logarithm(plant: PlantModel, objective: str | Nearest, on_lives: Value) -> Value:
    """Logarithms put every case on one scale, and make power-law costs nearly linear."""
    totals = plant.model.totals
    capital = log(totals.capital + 1)
    power = log(totals.power + 1e-6)
    if isinstance(objective, Nearest):
        settings = [plain(units[objective.unit].component(objective.setting)) for units in plant.units]
        distances = [log((each + 1e-9) / (objective.value + 1e-9)) ** 2 for each in settings]
        return sum(distances) + _TIE_BREAK * capital
    amounts = [each for units in plant.units for unit in units.values() for each in unit.tie_breakers()]
    frugality = _TIE_BREAK * sum(log(amount + 1) for amount in amounts)
    if objective == "energy":
        return power + _TIE_BREAK * capital + frugality
    if objective.startswith("capital"):
        value = capital
    else:
        value = log(totals.annual + 1)
    if objective.endswith("per_life_saved"):
        share_avoided = (totals.before - totals.after) / (totals.before + 1e-30)
        value = value - on_lives * log(smooth_max(share_avoided, 0, 1e-6))
    # Capital can be blind to a setting: the air of an easy month or of the smallest fan, or all of an existing tower.
    return value + _TIE_BREAK * power + frugality


class ElasticObjective(EquationBlock):
    """Limits may be violated at a price, so the program always has a solution.

    A violation that stays when nothing else has a price shows that the limits cannot be met.
    """

    def __init__(self, plant: PlantModel, objective: str | Nearest) -> None:
        super().__init__({"weights": (1.0, 1.0, 1.0)})
        self.quality_violation = pyo.Var(bounds=(0, None), initialize=0)
        self.design_violation = pyo.Var(bounds=(0, None), initialize=0)
        self.on_lives = pyo.Param(mutable=True, initialize=1.0)  # at zero, a cost per life saved is the cost alone
        limits = [placed.limit for placed in plant.limits]
        is_soft = any(unit.settings.get("extrapolate") == IF_NEEDED for unit in plant.units[0].values())
        soft = [limit for limit in limits if is_soft and limit.kind == "range"]
        hard = [limit for limit in limits if not (is_soft and limit.kind == "range")]
        self.margins = [margin(limit) for limit in hard]
        self.kinds = [limit.kind for limit in hard]
        allowance = {"quality": self.quality_violation - _BACK_OFF, "internal": 0}
        self.rows = [
            each + allowance.get(kind, self.design_violation - _BACK_OFF)
            for each, kind in zip(self.margins, self.kinds, strict=True)
        ]
        on_cost, on_quality, on_design = self.symbols["weights"]
        beyond = sum(smooth_max(-margin(limit), 0, 1e-3) for limit in soft)
        self.let("cost", _logarithm(plant, objective, self.on_lives) + _EXTRAPOLATION * beyond)
        self.objective = pyo.Objective(
            expr=on_cost * self.cost + on_quality * self.quality_violation + on_design * self.design_violation
        )
        self.within_limits = pyo.ConstraintList()
        for row in self.rows:
            self.within_limits.add(row >= 0)
        for limit in limits:
            limit.constraint.deactivate()
