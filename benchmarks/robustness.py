"""Solve seeded random cases from a cold start: `python -m benchmarks.robustness [works] [COUNT [FIRST_SEED]]`."""

import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.random_cases import Entry, random_case, verdict
from benchmarks.random_works import random_works


def _verdict(make: Callable[[int], Entry], seed: int) -> tuple[str, str]:
    try:
        return verdict(seed, make)
    except Exception as error:
        return "crashed", f"{type(error).__name__}: {error}"


def main(make: Callable[[int], Entry], count: int = 2000, first: int = 0) -> int:
    seeds, statuses, faults = range(first, first + count), Counter[str](), 0
    with ProcessPoolExecutor() as pool:
        for seed, (status, fault) in zip(seeds, pool.map(partial(_verdict, make), seeds, chunksize=5), strict=True):
            statuses[status] += 1
            faults += bool(fault)
            if fault:
                print(f"seed {seed}: {status}: {fault}", flush=True)
    print(f"{count} cases: {dict(statuses)}; {faults} with a fault")
    return int(faults > 0)


if __name__ == "__main__":
    numbers = [int(each) for each in sys.argv[1:] if each != "works"]
    sys.exit(main(random_works if "works" in sys.argv else random_case, *numbers))
