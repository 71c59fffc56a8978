"""The mixed-flow reactor from start-up, as a Pyomo.DAE model."""

import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from desorb.blocks.context import Report
from desorb.blocks.formation import HOUR
from desorb.core.algebra import Value
from desorb.core.results.run import UnitKeys
from desorb.properties.compounds import TTHM
from desorb.properties.formation import mixed_flow_terms

RESIDENCE_TIMES = 3.0  # followed for this long, by when it has all but reached its steady state
_STATES = ("TOC", "halogen", TTHM)


def _conditions(report: UnitKeys) -> tuple[dict[str, float], dict[str, float], float]:
    solutes = report["inlet"]["solutes_ug_per_L"]
    halogen = solutes.get("chlorine", 0) + solutes.get("bromide", 0) + (report["chlorine_dose_ug_per_L"] or 0)
    inlet = {"TOC": solutes["TOC"] / 1000, "halogen": halogen / 1000, TTHM: solutes[TTHM] / 1000}
    constants = {name: report[name] for name in ("rate_constant", "toc_order", "halogen_order", "thm_yield")}
    constants |= {name: report[f"{name}_per_s"] * HOUR for name in ("halogen_loss", "settling")}
    return inlet, constants, report["residence_time_s"] / HOUR


def build(report: UnitKeys) -> BlockData:
    """A solved reactor's start-up from its feed's composition, with time in residence times."""
    from pyomo.dae import ContinuousSet, DerivativeVar
    from pyomo.dae.plugins.colloc import Collocation_Discretization_Transformation

    inlet, constants, hours = _conditions(report)
    # The steps shrink toward the start, where fast losses act.
    early = [0.25 * 0.7**power for power in range(1, 21)]
    model = pyo.ConcreteModel()
    model.time = ContinuousSet(initialize=sorted(early + [step / 10 for step in range(int(10 * RESIDENCE_TIMES) + 1)]))
    # Reactants are logarithms of their share of the feed's, which keeps them positive.
    model.state = pyo.Var(_STATES, model.time, initialize=0.0)
    model.change = DerivativeVar(model.state, wrt=model.time)

    @model.Expression(_STATES, model.time)
    def level(model: BlockData, name: str, time: float) -> Value:
        return inlet[name] + model.state[name, time] if name == TTHM else inlet[name] * pyo.exp(model.state[name, time])

    @model.Constraint(_STATES, model.time)
    def balance(model: BlockData, name: str, time: float) -> Value:
        levels = {each: model.level[each, time] for each in _STATES}
        net = hours * sum(mixed_flow_terms(levels, inlet, constants, hours)[name].values())
        return model.change[name, time] == (net if name == TTHM else net / levels[name])

    Collocation_Discretization_Transformation().apply_to(model, nfe=len(model.time) - 1, ncp=3)
    for name in _STATES:
        model.state[name, 0].fix(0.0)
    return model


def read(model: BlockData, report: UnitKeys) -> Report:
    """The solved course, its budget of sources and sinks, and the paper's reading at one residence time."""
    inlet, constants, hours = _conditions(report)
    times = list(model.time.get_finite_elements())
    states = [{name: pyo.value(model.level[name, time]) for name in _STATES} for time in times]
    budgets = [mixed_flow_terms(state, inlet, constants, hours) for state in states]
    return {
        "time_h": [time * hours for time in times],
        "level_ug_per_L": {name: [1000 * state[name] for state in states] for name in _STATES},
        "budget_ug_per_L_per_h": {
            name: {term: [1000 * budget[name][term] for budget in budgets] for term in budgets[0][name]}
            for name in _STATES
        },
        "at_residence_time_ug_per_L": {name: 1000 * level for name, level in states[times.index(1.0)].items()},
    }
