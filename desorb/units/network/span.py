"""How many days a network must run before the water that it started with no longer counts."""

import math

import numpy as np

from desorb.core.fields import Settings
from desorb.networks.inp import InpFile
from desorb.networks.jobs import DAY, WEEK, Transport
from desorb.networks.simulation import Simulation, simulation
from desorb.units.network import decay

_SPANS = (28, 56, 112, 224)  # days
SLOW_CYCLES = 112  # days; assumed to hold several of any tank's or pattern's cycles
_FORGOTTEN = 0.005  # of the water with which the tanks started
_HARDLY = 1e-12  # 1/s; a rate at which only turnover counts
_STEP = 1800  # s


def settling_time(file: InpFile, rate: float, settings: Settings) -> float:
    """Long enough for every tank to forget its start. Turnover, formation and stripping all wear that away."""
    tanks = first_run(file, settings).tanks
    turnover = {name: tank.inflow / max(tank.volume, 0.1) for name, tank in tanks.items()}
    rates = [rate + each for each in turnover.values() if rate]
    rates += [plan.rate + turnover[name] for name, plan in settings["tanks"].items() if plan and plan.rate]
    return WEEK - math.log(_FORGOTTEN) / min(rates, default=math.inf)


def unsettled(found: Simulation, rate: float) -> np.ndarray:
    """What is left, at each node, of the precursor with which the network started. A slow dead end holds it long."""
    if not rate or rate * (found.days * DAY - WEEK) > -math.log(_FORGOTTEN):
        return np.zeros(len(found.ids))
    job = Transport(found.days, found.step_within(_STEP), dict.fromkeys(found.supply_nodes, 0.0), 1.0, rate)
    return found.levels("Following the water", [job])[0].mean


def first_run(file: InpFile, settings: Settings) -> Simulation:
    return simulation(file, round(settings["days"] or _SPANS[0]))


def days_to_run(file: InpFile, rate: float, settings: Settings) -> int:
    if settings["days"]:
        return round(settings["days"])
    needed = settling_time(file, rate, settings)
    for days in _SPANS[:-1]:
        if days * DAY < needed:
            continue
        found = simulation(file, days)
        tanks = found.flows.tanks
        is_slow = found.flows.schedule.is_out_of_step or any(tank.cycles_slowly for tank in tanks)
        if any(tank.drift for tank in tanks) or (is_slow and days < SLOW_CYCLES):
            continue
        if unsettled(found, rate)[found.flows.taps].max(initial=0) <= _FORGOTTEN:
            return found.days
    return _SPANS[-1]


def wearing_off(chlorine: decay.Decay | None) -> float:
    """1/s at which the chlorine of the first day is sure to go; zero if it would stay in a real network too."""
    if not chlorine or not chlorine.is_changed:
        return 0.0
    return max(chlorine.slowest, _HARDLY)
