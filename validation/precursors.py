"""Coagulation and chlorination against measurements: `python -m validation.precursors FOLDER`.

The data may not be passed on, so you bring your own copy. The folder holds edwards_jar_tests.csv,
harwoods_mill_1996.csv, disoptimizer_chlorination.csv and thm_formation_609.csv.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from desorb.cases.loading import load
from desorb.properties.compounds import THMS
from desorb.properties.formation import WTP_RANGES, wtp_formed
from desorb.units.coagulation import edwards

SECTION = """
## Coagulation and chlorination

Each figure is desorb's value over the measured one. The spread is the geometric standard deviation that the range
implies. Nothing was tuned here. Edwards fitted his model to these jar tests, however, and the exponent for UV254 comes
from them too, so only the other data are a blind test.

| Data | Quantity | Points | Median | 5% to 95% | Spread |
| --- | --- | ---: | ---: | --- | ---: |
| Jar tests, alum | Organic carbon | 905 | 0.98 | 0.74 to 1.45 | 1.23 |
|  | UV254 | 860 | 0.98 | 0.66 to 2.01 | 1.40 |
| Jar tests, ferric | Organic carbon | 406 | 0.99 | 0.81 to 1.28 | 1.15 |
|  | UV254 | 405 | 1.02 | 0.64 to 1.78 | 1.36 |
| Harwood's Mill | Settled TOC | 51 | 0.99 | 0.79 to 1.17 | 1.13 |
|  | UV254 | 51 | 1.08 | 0.75 to 1.45 | 1.22 |
|  | UV254, with `uv_model: epa_wtp` | 51 | 1.48 | 1.07 to 1.97 | 1.21 |
|  | Alkalinity | 51 | 0.84 | 0.46 to 0.99 | 1.26 |
|  | pH | 51 | 0.97 | 0.92 to 1.01 | 1.03 |
|  | Share of the THM potential left | 42 | 1.21 | 0.93 to 1.62 | 1.19 |
| DISoptimizer, with a residual | TTHM, coagulated | 148 | 0.97 | 0.55 to 1.21 | 1.27 |
|  | TTHM, raw | 148 | 1.76 | 0.87 to 3.33 | 1.50 |
|  | Chlorine used | 148 | 0.89 | 0.65 to 1.22 | 1.21 |
| DISoptimizer, run out | TTHM, coagulated | 48 | 1.70 | 1.35 to 2.28 | 1.17 |
|  | The same, if it never stopped | 48 | 1.78 | 1.37 to 2.82 | 1.25 |
| Seven-day tests, all | TTHM, raw | 407 | 0.80 | 0.34 to 9.93 | 2.79 |
| Seven-day tests, in range | TTHM, raw | 210 | 0.76 | 0.37 to 4.43 | 2.12 |

- The jar tests are those of Edwards & Tseng, and Harwood's Mill is a full-scale plant over 51 weeks of 1996. Both come
  with the R package edwards97. At that plant desorb loses too much alkalinity, so its pH is about 0.2 low.
- The tests of the DISoptimizer project state no time or temperature. With 24 hours and 20 °C assumed, they test the
  scatter and not the bias. Their two spreads for TTHM are the [default scatter](studies.md#the-default-scatter).
- **Stopping formation mends little of the error where the chlorine ran out.** EPA's equation for decay leaves a
  residual for most of those waters, or loses it late, when little is still to form. So desorb is too high there.
- The seven-day tests are of raw waters, from JackXinPan's Final-Project, at an assumed 20 °C. Most are rich in
  bromide, and their ammonia is not known. **desorb is a quarter low on them, and errs far more widely than its
  default scatter.** Calibrate before you rely on the equations for raw water.

The same tests give each THM's share of the total, where that is at least 20 µg/L:

| THM | Points | Mean share, measured | desorb | Mean error, points |
| --- | ---: | ---: | ---: | ---: |
| chloroform | 199 | 22% | 44% | 23 |
| bromodichloromethane | 199 | 26% | 26% | 9 |
| dibromochloromethane | 199 | 33% | 25% | 14 |
| bromoform | 199 | 19% | 4% | 15 |

**In such water desorb makes too much chloroform and too little bromoform, which flatters stripping.** Give
`speciation` from your own samples. No measurements of HAA5, chloramine or CT were found to test against.

The data may not be passed on, so these tables are not rebuilt with the page. `python -m validation.precursors FOLDER`
gives them from your own copy.
"""
METALS = {"alum": "aluminium", "ferric": "iron"}
SPECIES_COLUMNS = dict(zip(THMS, ("CHCl3", "CHCl2Br", "CHClBr2", "CHBr3"), strict=True))
RUN_OUT = 0.1  # mg/L


def row(data: str, what: str, predicted: Any, measured: Any) -> str:
    ratios = (np.asarray(predicted) / np.asarray(measured))[np.asarray(measured) > 0]
    low, median, high = np.percentile(ratios, [5, 50, 95])
    spread = (high / low) ** (1 / (2 * 1.645))
    return f"| {data} | {what} | {len(ratios)} | {median:.2f} | {low:.2f} to {high:.2f} | {spread:.2f} |"


def outlet(feed: dict[str, Any], unit: dict[str, Any]) -> dict[str, Any]:
    units = {
        "water": {"type": "feed", "flow": "1 m3/s", **feed},
        "unit": {"from": "water", **unit},
        "tap": {"type": "product", "from": "unit"},
    }
    return load({"units": units}).solve(details=False)["units"]["unit"]["outlet"]


def jar_tests(folder: Path) -> Iterator[str]:
    """At each jar's measured pH. TOC stands in where no DOC was measured."""
    jars = pd.read_csv(folder / "edwards_jar_tests.csv")
    jars["before"] = jars.DOC.fillna(jars.TOC)
    jars["after"] = jars.filtered_TOC.fillna(jars.settled_TOC)
    jars["uv_after"] = jars.filtered_UV254.fillna(jars.settled_UV254)
    for coagulant, metal in METALS.items():
        tests = jars[(jars.coagulant == coagulant) & (jars.dose_mmol_metal_L > 0)]
        isotherm = edwards.SETS["general"][metal]
        left = [isotherm.remaining(*each) for each in tests[["before", "UV254", "dose_mmol_metal_L", "pH"]].to_numpy()]
        uv254 = list(map(edwards.uv_by_power_law, tests.UV254, left / tests.before))
        yield row(f"Jar tests, {coagulant}", "Organic carbon", left, tests.after)
        yield row("", "UV254", uv254, tests.uv_after)


def harwoods_mill(folder: Path) -> Iterator[str]:
    """The whole unit, which works out its own pH."""
    weeks = pd.read_csv(folder / "harwoods_mill_1996.csv")
    weeks = weeks.dropna(subset=["raw_TOC", "raw_UV254", "raw_pH", "raw_alkalinity", "alum_mg_L"])

    def settled(model: str) -> list[dict[str, Any]]:
        found = []
        for week in weeks.itertuples():
            feed = {"pH": week.raw_pH, "alkalinity": f"{week.raw_alkalinity} mg/L", "uv254": week.raw_UV254}
            unit = {"type": "coagulation", "dose": f"{week.alum_mg_L} mg/L", "uv_model": model}
            found.append(outlet(feed | {"solutes": {"TOC": f"{week.raw_TOC} mg/L"}}, unit))
        return found

    waters = settled("power_law")
    carbon = np.array([each["solutes_ug_per_L"]["TOC"] / 1000 for each in waters])
    uv254 = np.array([each["properties"]["uv254_per_cm"] for each in waters])
    by_epa = [each["properties"]["uv254_per_cm"] for each in settled("epa_wtp")]
    yield row("Harwood's Mill", "Settled TOC", carbon, weeks.settled_TOC)
    yield row("", "UV254", uv254, weeks.settled_UV254)
    yield row("", "UV254, with `uv_model: epa_wtp`", by_epa, weeks.settled_UV254)
    yield row("", "Alkalinity", [each["alkalinity_ug_per_L"] / 1000 for each in waters], weeks.settled_alkalinity)
    yield row("", "pH", [each["pH"] for each in waters], weeks.settled_pH)
    potential_left = (carbon * uv254 / (weeks.raw_TOC * weeks.raw_UV254)) ** 0.403
    yield row("", "Share of the THM potential left", potential_left, weeks.settled_THMFP / weeks.raw_THMFP)


def chlorinated(tests: pd.DataFrame, water: str, hours: float) -> pd.DataFrame:
    """ug/L of each solute after a bottle test at 20 degC. `tests` has TOC, bromide, chlorine, pH and uv254."""
    levels = []
    for test in tests.itertuples():
        solutes = {name: f"{getattr(test, name)} mg/L" for name in ("TOC", "bromide", "chlorine")}
        feed = {"pH": test.pH, "uv254": test.uv254, "solutes": solutes}
        unit = {"type": "thm_reactor", "model": "epa_wtp", "water": water, "residence_time": f"{hours} h"}
        levels.append(outlet(feed, unit)["solutes_ug_per_L"])
    return pd.DataFrame(levels, index=tests.index)


def in_range(tests: pd.DataFrame, water: str) -> pd.DataFrame:
    for name, ends in WTP_RANGES[water].items():
        if name in tests:
            tests = tests[tests[name].between(*ends)]
    return tests


def disoptimizer(folder: Path) -> Iterator[str]:
    tests = pd.read_csv(folder / "disoptimizer_chlorination.csv").dropna()
    tests = tests.assign(TOC=tests.DOC, bromide=tests.Br_ug_L / 1000, chlorine=tests.dose, uv254=tests.UV254)
    has_run_out = tests.dose - tests.consumed < RUN_OUT
    lasting = in_range(tests[~has_run_out], "coagulated")
    coagulated = chlorinated(lasting, "coagulated", 24)
    yield row("DISoptimizer, with a residual", "TTHM, coagulated", coagulated.TTHM, lasting.TTHM)
    yield row("", "TTHM, raw", chlorinated(lasting, "raw", 24).TTHM, lasting.TTHM)
    yield row("", "Chlorine used", lasting.dose - coagulated.chlorine / 1000, lasting.consumed)
    spent = tests[has_run_out]
    unstopped = [
        wtp_formed("TTHM", "coagulated", {**each, "degC": 20, "hours": 24}) for each in spent.to_dict("records")
    ]
    yield row("DISoptimizer, run out", "TTHM, coagulated", chlorinated(spent, "coagulated", 24).TTHM, spent.TTHM)
    yield row("", "The same, if it never stopped", unstopped, spent.TTHM)


def seven_days(folder: Path) -> Iterator[str]:
    tests = pd.read_csv(folder / "thm_formation_609.csv").dropna(subset=["pH", "Br", "FOC", "UVA"])
    tests = tests.assign(TOC=tests.FOC, bromide=tests.Br, chlorine=tests["Dose Rate (mg/L)"], uv254=tests.UVA)
    tests = tests[(tests.uv254 > 0) & (tests.TOC > 0)]
    yield row("Seven-day tests, all", "TTHM, raw", chlorinated(tests, "raw", 168).TTHM, tests.TTHM)
    tests = in_range(tests, "raw")
    predicted = chlorinated(tests, "raw", 168)
    yield row("Seven-day tests, in range", "TTHM, raw", predicted.TTHM, tests.TTHM)
    tests = tests[tests.TTHM >= 20]  # below that, whole micrograms blur the shares
    predicted = predicted.loc[tests.index]
    total = tests[list(SPECIES_COLUMNS.values())].sum(axis=1)
    for name, column in SPECIES_COLUMNS.items():
        share = predicted[name] / predicted.TTHM
        measured = tests[column] / total
        error = (share - measured).abs().mean()
        yield f"| {name} | {len(tests)} | {measured.mean():.0%} | {share.mean():.0%} | {100 * error:.0f} |"


if __name__ == "__main__":
    for table in (jar_tests, harwoods_mill, disoptimizer, seven_days):
        print("\n".join(table(Path(sys.argv[1]))), flush=True)
