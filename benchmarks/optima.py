"""Try to beat desorb's optima on several units: `python -m benchmarks.optima [works] [COUNT [FIRST_SEED]]`.

The rivals use the same equations. Differential evolution uses neither Ipopt nor branching; the other rival fixes each
setting at each of its bounds in turn, and searches again from a cold start.
"""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.random_cases import KINDS, Dice, Entry, treatment
from benchmarks.random_works import random_works
from desorb.cases.loading import load
from desorb.optimization import ranges, sampling
from desorb.optimization.compiled import program_for
from desorb.optimization.objective import OBJECTIVES
from desorb.optimization.program import FEASIBLE, NonlinearProgram
from desorb.optimization.search import Search, search
from desorb.optimization.selection import selections
from desorb.properties.compounds import THMS

ALLOWED = 1e-3
_NOBODY = "no rival found a design"
_POPULATION, _GENERATIONS = 48, 150


def mixed_case(seed: int) -> Entry:
    """Two to four units with every setting free, in series or with the first two side by side."""
    dice = Dice(seed)
    flow, names = dice.spread(0.005, 2), dice.sample(THMS, dice.randint(1, 4))
    solutes = {name: dice.spread(5, 100) for name in names}
    units: Entry = {
        "feed": {
            "type": "feed",
            "flow": f"{flow} m3/s",
            "temperature": f"{dice.uniform(5, 30)} degC",
            "solutes": {name: f"{level} ug/L" for name, level in solutes.items()},
        }
    }

    def treat(name: str, source: str) -> None:
        kind = dice.choice([*KINDS[:5], "packed_column"])
        given = treatment(dice, kind, flow, names)[0]
        if kind == "packed_column":
            given = {"packing": dice.sample(["Tri-Packs 2 in", "Tri-Packs 1 in", "Nor-Pac 2 in"], dice.randint(1, 2))}
        units[name] = {"type": kind, "from": source, **given}

    left = dice.randint(2, 4)
    if dice.chance(0.35):
        units["split"] = {"type": "splitter", "from": "feed", "outlets": {"one": None, "other": None}}
        treat("one", "split.one")
        treat("other", "split.other")
        units["blend"], left = {"type": "mixer", "from": ["one", "other"]}, left - 2
    for number in range(left):
        treat(f"unit{number}", list(units)[-1])
    limit = sum(solutes.values()) * dice.spread(0.02, 0.7)
    units["tap"] = {"type": "product", "from": list(units)[-1], "limits": {"TTHM": f"{limit} ug/L"}}
    return {"population": round(flow * 3e5), "units": units, "minimize": dice.choice(OBJECTIVES)}


def evolved(program: NonlinearProgram, seed: int) -> float:
    least = math.inf

    def merit(genes: np.ndarray) -> np.ndarray:
        nonlocal least
        measures = sampling.rated(program, sampling.designs(program, genes.T))[1]
        least = min(least, measures[measures[:, 1:].max(axis=1) <= FEASIBLE, 0].min(initial=math.inf))
        return np.minimum(measures @ (1, 10, 10), 1e6)

    sides = len(program.settings) + len(program.weights)
    first = np.random.default_rng(seed).random((_POPULATION, sides))
    options = {"init": first, "maxiter": _GENERATIONS, "tol": 0, "atol": 1e-5, "recombination": 0.9, "seed": seed}
    differential_evolution(merit, [(0, 1)] * sides, vectorized=True, updating="deferred", polish=False, **options)
    return least


def at_bounds(program: NonlinearProgram, ceiling: float) -> Iterator[tuple[str, float]]:
    lower, upper = program.lower.copy(), program.upper.copy()
    for place in program.settings:
        for side, ends in (("least", lower), ("most", upper)):
            program.lower[place] = program.upper[place] = ends[place]
            for point in Search(program, "bundled", gap=1e-4, wide=False).run(ceiling).points:
                yield f"{program.variables[place].name} at its {side}", point.cost
        program.lower[place], program.upper[place] = lower[place], upper[place]


def contest(seed: int, make: Callable[[int], Entry] = mixed_case) -> tuple[str, float]:
    """The rival that does best, and the share by which it beats desorb; negative if it loses."""
    case = load(make(seed))
    flowsheet, own, rivals = case.flowsheet(), math.inf, {_NOBODY: math.inf}
    objective = case.settings["minimize"]
    for variant in (each for whole in flowsheet.variants() for each in selections(flowsheet, whole, objective)):
        program = program_for(ranges.inside(flowsheet.as_variant(variant)), objective)
        if not program.has_freedom:
            continue
        own = min([own, *(point.cost for point in search(program, "bundled").points)])
        for name, cost in [("differential evolution", evolved(program, seed)), *at_bounds(program, own)]:
            rivals[name] = min(cost, rivals.get(name, math.inf))
    best = min(rivals, key=rivals.__getitem__)
    return best, 0.0 if own == rivals[best] else -math.expm1(rivals[best] - own)


def main(make: Callable[[int], Entry], count: int = 500, first: int = 0) -> int:
    seeds, outcomes, worst = range(first, first + count), Counter[str](), -math.inf
    with ProcessPoolExecutor() as pool:
        for seed, (rival, gain) in zip(seeds, pool.map(partial(contest, make=make), seeds), strict=True):
            worst = max(worst, gain)
            outcomes["beaten" if gain > ALLOWED else "no design" if rival == _NOBODY else "not beaten"] += 1
            if gain > ALLOWED:
                print(f"seed {seed}: beaten by {gain:.2%} by {rival}", flush=True)
    print(f"{count} flowsheets: {dict(outcomes)}; the best rival gained {worst:.3%}")
    return int(worst > ALLOWED)


if __name__ == "__main__":
    numbers = [int(each) for each in sys.argv[1:] if each != "works"]
    sys.exit(main(partial(random_works, rating=False) if "works" in sys.argv else mixed_case, *numbers))
