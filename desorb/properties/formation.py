"""THM formation. Concentrations are in mg/L and times in hours, as in both sources."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from desorb.core.algebra import Value, exp, magnitude, polynomial, power_from_zero, smooth_clip, smooth_max
from desorb.properties.compounds import HAA5, THMS, TTHM
from desorb.properties.data_files import table
from desorb.properties.fluids import FREEZING

PLANTS = ("galatsi", "menidi")


@cache
def athens_fit(plant: str) -> tuple[tuple[float, float], dict[str, tuple[float, ...]]]:
    """The plant's range in degC, and polynomials in degC for the logarithm of each constant.

    They are least-squares fits to Tables 1 and 2 of Golfinopoulos & Arhonditsis 2002.
    """
    rows = [row for row in table("athens_kinetics") if row["plant"] == plant]
    celsius = [float(row["temperature_degC"]) for row in rows]
    fits = {
        name: tuple(np.polyfit(celsius, np.log([float(row[name]) for row in rows]), degree)[::-1].tolist())
        for name, degree in (("rate_constant", 2), ("halogen_loss", 2), ("settling", 0))
    }
    return (min(celsius), max(celsius)), fits


def athens_constant(plant: str, name: str, temperature: Value) -> Value:
    """A constant per hour. Outside the plant's temperatures it keeps its value at the nearer end."""
    (coldest, warmest), fits = athens_fit(plant)
    return exp(polynomial(smooth_clip(temperature - FREEZING, coldest, warmest, 0.2), fits[name]))


def mixed_flow_terms(
    state: Mapping[str, Value], inlet: Mapping[str, Value], constants: Mapping[str, Value], hours: Value
) -> dict[str, dict[str, Value]]:
    """Sources (+) and sinks (-) in mg/L/h in a mixed reactor (Golfinopoulos & Arhonditsis 2002)."""
    toc_order = constants["toc_order"]
    halogen_order = constants["halogen_order"]
    rate = constants["rate_constant"] * state["TOC"] ** toc_order * state["halogen"] ** halogen_order
    flows = {name: {"inflow": inlet[name] / hours, "outflow": -state[name] / hours} for name in state}
    flows["TOC"] |= {"reaction": -toc_order * rate, "settling": -constants["settling"] * state["TOC"]}
    flows["halogen"] |= {"reaction": -halogen_order * rate, "loss": -constants["halogen_loss"] * state["halogen"]}
    if TTHM in flows:
        flows[TTHM]["reaction"] = constants["thm_yield"] * rate
    return flows


# EPA's Water Treatment Plant model 2.2: a factor, then the terms in organic matter, chlorine,
# bromide, temperature, pH and time.
_WTP = {
    "raw": {
        TTHM: (0.04121, 1.098, 0.152, 0.068, 0.609, 1.601, 0.263),
        "chloroform": (0.062373, 1.617, -0.094, -0.175, 0.607, 1.403, 0.306),
        "bromodichloromethane": (0.0013366, 0.901, 0.017, 0.733, 0.498, 1.511, 0.199),
        "dibromochloromethane": (2.2439e-6, -0.226, 0.108, 1.81, 0.512, 2.212, 0.146),
        "bromoform": (1.4791e-8, -0.983, 0.804, 1.765, 0.754, 2.139, 0.566),
        HAA5: (30.0, 0.997, 0.278, -0.138, 0.341, -0.799, 0.169),
    },
    "coagulated": {
        TTHM: (23.9, 0.403, 0.225, 0.141, 1.026, 1.156, 0.264),
        "chloroform": (266.0, 0.483, 0.424, -0.679, 1.018, 1.132, 0.333),
        "bromodichloromethane": (1.68, 0.260, 0.114, 0.462, 1.026, 1.098, 0.196),
        "dibromochloromethane": (0.008, -0.056, -0.157, 1.425, 1.021, 1.127, 0.148),
        "bromoform": (4.4e-5, -0.300, -0.221, 2.134, 1.037, 1.391, 0.143),
        HAA5: (30.7, 0.302, 0.541, -0.012, 1.021, 0.932, 0.161),
    },
}
WTP_RANGES = {
    "raw": {"TOC": (1.2, 10.6), "chlorine": (1.51, 33.55), "bromide": (0.007, 0.6), "degC": (15, 25),
            "pH": (6.5, 8.5), "hours": (2, 168)},
    "coagulated": {"TOC": (1.0, 7.77), "chlorine": (1.11, 24.75), "bromide": (0.023, 0.308), "degC": (15, 25),
                   "pH": (6.5, 8.5), "hours": (2, 168), "uv254": (0.016, 0.215)},
}  # fmt: skip
_AT_ONCE = 1e-4  # h


def wtp_formed(name: str, water: str, conditions: Mapping[str, Value]) -> Value:
    """ug/L formed since chlorination. `conditions` has the keys of `WTP_RANGES`, and `uv254` if coagulated.

    >>> sample = {"TOC": 3.5, "chlorine": 3, "bromide": 0.05, "degC": 20, "pH": 7.5, "hours": 8}
    >>> round(wtp_formed("TTHM", "raw", sample), 1), round(wtp_formed("HAA5", "raw", sample), 1)
    (67.8, 65.3)
    >>> round(wtp_formed("HAA5", "coagulated", sample | {"TOC": 3.325, "uv254": 0.1}), 1)
    53.2
    """
    factor, organic, chlorine, bromide, warmth, acidity, time = _WTP[water][name]
    least_bromide = 1e-6
    if name in (TTHM, HAA5):
        # With no bromide TTHM would be zero and HAA5 endless, so each keeps its value at the bottom of the range.
        least_bromide = 1e3 * WTP_RANGES[water]["bromide"][0]
    micrograms = smooth_max(1e3 * conditions["bromide"], least_bromide, 1e-2 * least_bromide)
    progress = power_from_zero(conditions["hours"], time, _AT_ONCE)
    common = factor * conditions["chlorine"] ** chlorine * micrograms**bromide * progress
    if water == "raw":
        celsius = magnitude(smooth_max(conditions["degC"], 0.5, 0.05))
        return common * conditions["TOC"] ** organic * celsius**warmth * conditions["pH"] ** acidity
    matter = (conditions["TOC"] * conditions["uv254"]) ** organic
    return common * matter * warmth ** (conditions["degC"] - 20) * acidity ** (conditions["pH"] - 7.5)


def wtp_formed_between(name: str, water: str, conditions: Mapping[str, Value], start: Value, end: Value) -> Value:
    """ug/L formed from one time since chlorination to a later one."""
    exponent = _WTP[water][name][-1]
    progress = power_from_zero(end, exponent, _AT_ONCE) - power_from_zero(start, exponent, _AT_ONCE)
    return wtp_formed(name, water, {**conditions, "hours": 1.0}) * progress


def wtp_shares(water: str, conditions: Mapping[str, Value]) -> dict[str, Value]:
    """Each THM's share of the mass formed."""
    formed = {name: wtp_formed(name, water, conditions) for name in THMS}
    total = magnitude(sum(formed.values()))
    return {name: amount / total for name, amount in formed.items()}
