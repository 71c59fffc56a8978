"""Chlorine in two real networks against its samples: `python -m validation.chlorine FOLDER`.

The data state no licence, so you bring your own copy. For each system, the folder holds NAME.inp, and
NAME_chlorine.csv with the columns node, hour, chlorine_mg_per_L and role, which is `source` or `site`.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import desorb

SYSTEMS = ("oberlin", "fairfield")
LOW = 0.2  # mg/L

SECTION = """
## Chlorine in networks

Two systems were sampled for a day or more in 1993. Their models and samples are in the KIOS Centre's
EPANET-Benchmarks. desorb runs each file unchanged, with its own bulk rate, until it has settled, and with the mean of
the source's samples as the feed.

The error is the mean absolute difference between a site's measured and modelled mean. A fitted wall rate is scored
on sites that it did not see: each is left out in turn, and the rate is fitted to the rest with `chlorine_samples`.

| System | Sites | Mean, mg/L | Error, no wall | Error, fitted wall | Wall rate, m/d | Sites under 0.2 mg/L found so |
| --- | ---: | ---: | ---: | ---: | ---: | ---: |
| Oberlin | 29 | 0.36 | 0.439 | 0.085 | 0.28 | 8 of 11 |
| Fairfield | 15 | 1.03 | 0.160 | 0.071 | 0.07 | none measured |

Without the wall, desorb is far too hopeful at Oberlin, and with it still a little hopeful where least is left.
Fairfield was sampled as its chlorine was first turned up, and its model fills its tank within days. Its fitted rate
therefore stands in part for that start, which a settled run does not have.

**THM kinetics still have no field check.** No samples of THMs with a model of their network were found.

The data state no licence, so this table is not rebuilt with the page. `python -m validation.chlorine FOLDER` gives it
from your own copy.
"""


def network(file: Path, entering: float, **settings: Any) -> dict[str, Any]:
    feed = {"type": "feed", "solutes": {"chlorine": f"{entering} mg/L"}}
    units = {"works": feed, "town": {"type": "network", "from": "works", "file": str(file), **settings}}
    return desorb.run({"units": units})["units"]["town"]


def chlorine_at(unit: dict[str, Any], node: str) -> float:
    return (unit["nodes"] | unit["tanks"])[node]["solutes_ug_per_L"]["chlorine"] / 1000


def row(folder: Path, name: str) -> str:
    samples = pd.read_csv(folder / f"{name}_chlorine.csv", dtype={"node": str})
    entering = samples[samples.role == "source"].chlorine_mg_per_L.mean()
    measured = samples[samples.role == "site"].groupby("node").chlorine_mg_per_L.mean()
    file = folder / f"{name}.inp"

    def fitted_to(sites: pd.Series) -> dict[str, Any]:
        return network(file, entering, chlorine_samples={node: f"{level} mg/L" for node, level in sites.items()})

    as_drawn = network(file, entering)
    unfitted = pd.Series({node: chlorine_at(as_drawn, node) for node in measured.index})
    unseen = pd.Series({node: chlorine_at(fitted_to(measured.drop(node)), node) for node in measured.index})
    low = measured < LOW
    cells = [
        name.capitalize(),
        len(measured),
        f"{measured.mean():.2f}",
        f"{(unfitted - measured).abs().mean():.3f}",
        f"{(unseen - measured).abs().mean():.3f}",
        f"{86_400 * fitted_to(measured)['wall_decay_m_per_s']:.2f}",
        f"{(unseen[low] < LOW).sum()} of {low.sum()}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    for system in SYSTEMS:
        print(row(Path(sys.argv[1]), system), flush=True)
