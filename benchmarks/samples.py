"""Judging a large laboratory table, against pandas: `python -m benchmarks.samples`."""

import json
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.speed import COMMAND, DESORB, medians, megabytes, process

ROWS = 200_000
THMS = ("Chloroform", "Bromodichloromethane", "Dibromochloromethane", "Bromoform")
PANDAS = """import json, sys, pandas as pd
rows = pd.read_csv(sys.argv[1], parse_dates=["Sample Date"], dtype={"Result": str})
rows["level"] = pd.to_numeric(rows["Result"], errors="coerce").fillna(0)
rows["quarter"] = rows["Sample Date"].dt.to_period("Q")
totals = rows.groupby(["Site", "quarter", "Sample Date"])["level"].sum()
quarters = totals.groupby(["Site", "quarter"]).mean()
print(json.dumps(quarters.groupby("Site").tail(4).groupby("Site").mean().to_dict()))"""


def write_table(path: Path) -> None:
    """500 sites, sampled for four THMs on 100 days in ten years. A fifth of the sites are near the limit or over."""
    chance = random.Random(1)
    lines = ["Site,Sample ID,Sample Date,Analyte,Result,Units,Method"]
    for sample in range(ROWS // len(THMS)):
        visit, site = divmod(sample, 500)
        day = f"{2015 + visit // 10}-{1 + visit % 10 * 12 // 10:02}-{1 + site % 28:02}"
        for name in THMS:
            level = "<0.5" if chance.random() < 0.1 else f"{chance.uniform(1, 18 if site % 5 else 42):.1f}"
            lines.append(f"Tap {site},S{sample},{day},{name},{level},ug/L,524.2")
    path.write_text("\n".join(lines))


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lab.csv"
        write_table(path)
        ours, theirs = process(*DESORB, "samples", path, "--json"), process(sys.executable, "-c", PANDAS, path)
        sites, expected = json.loads(ours().stdout)["sites"], json.loads(theirs().stdout)
        gap = max(abs(sites[name]["lraa_ug_per_L"] - level) for name, level in expected.items())
        as_json, as_summary, baseline = medians(ours, process(*DESORB, "samples", path), theirs)
        ratio, memory = max(as_json, as_summary) / baseline, megabytes(COMMAND, "samples", path, "--json")
    print(f"desorb over pandas: {ratio:.3g} (target <= 5)\nMB: {memory:.0f} (target <= 400)")
    print(f"largest difference in a site's average: {gap:.1g} ug/L")
    return int(ratio > 5 or memory > 400 or gap > 1e-9)


if __name__ == "__main__":
    sys.exit(main())
