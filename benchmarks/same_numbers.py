"""Whether a change moved a number or eased a verdict: `python -m benchmarks.same_numbers OTHER_CHECKOUT`.

Every example and 200 random cases run here and in the other checkout, through the public functions alone.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).absolute().parent.parent
RANDOM_CASES = 200
_RUN_ALL = """
import json, sys, desorb
cases = json.load(open(sys.argv[1]))
json.dump({name: desorb.run(case).to_dict() for name, case in cases.items()}, open(sys.argv[2], "w"))
"""
_NOT_COMPARED = ("case", "warnings", "caveats", "assumptions")


def cases() -> dict[str, Any]:
    from benchmarks.random_cases import random_case
    from desorb.cases.loading import examples

    named = {name: name for name in examples()}
    return named | {f"seed {seed}": random_case(seed) for seed in range(RANDOM_CASES)}


def results(checkout: Path) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        asked = Path(folder, "cases.json")
        answered = Path(folder, "results.json")
        asked.write_text(json.dumps(cases()))
        environment = os.environ | {"PYTHONPATH": str(checkout.absolute())}
        subprocess.run([sys.executable, "-c", _RUN_ALL, asked, answered], cwd=folder, env=environment, check=True)
        return json.loads(answered.read_text())


def differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """Each number, flag or key of the old result that the new one lacks or changes. Sentences are not compared."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key not in new:
                yield f"{path}/{key} is gone"
            elif key not in _NOT_COMPARED:
                yield from differences(old[key], new[key], f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}/{index}")
    elif isinstance(old, float) and isinstance(new, float | int):
        if not math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12):
            yield f"{path}: {old!r} is now {new!r}"
    elif old != new and not (isinstance(old, str) and (" " in old or not old or path.endswith("version"))):
        yield f"{path}: {old!r} is now {new!r}"


def verdict(result: dict[str, Any]) -> str:
    """For a release that gives none, what its headline's colour meant."""
    if "verdict" in result:
        return result["verdict"]
    if result["status"] == "failed":
        return "unjudged"
    if not result["limits_met"] or result["regulation_met"] is False:
        return "misses"
    if not any(row["kind"] == "quality" for row in result["limits"]):
        return "unjudged"
    has_uncounted_tank = any(unit.get("formation_ignored") for unit in result["units"].values())
    if result["caveats"] or result["unjudged"] or result.get("extrapolated") or has_uncounted_tank:
        return "doubtful"
    return "meets"


def compare(old: dict[str, Any], new: dict[str, Any]) -> int:
    faults = []
    changes: Counter[tuple[str, str]] = Counter()
    for name in old:
        faults += [f"{name}: {each}" for each in differences(old[name], new[name])]
        before = verdict(old[name])
        after = verdict(new[name])
        changes[before, after] += 1
        if before != after and (before, after) != ("meets", "doubtful"):
            faults.append(f"{name}: the verdict went from {before} to {after}")
    for (before, after), count in sorted(changes.items()):
        print(f"{before} -> {after}: {count}")
    print("\n".join(faults[:50]) or f"All {len(old)} cases give the same numbers.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(compare(results(Path(sys.argv[1])), results(ROOT)))
