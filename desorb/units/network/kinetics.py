"""The potential and the rate of formation: as given, from EPA's equations, or fitted to samples."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from desorb.blocks.context import Context
from desorb.blocks.decay import RUNS_OUT_AT
from desorb.blocks.formation import law_of, thm_shares, with_defaults
from desorb.blocks.history import History
from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value, ramp
from desorb.core.batching import elementwise, greatest
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.networks.jobs import DAY, HOUR, WEEK
from desorb.properties import formation
from desorb.properties.compounds import CHLORAMINE, CHLORINE, HAA5, THMS, TTHM
from desorb.units.network.settings import FORMATION

TRIED_RATES = np.geomspace(0.05, 5, 7) / DAY  # the engine is run at each, and a fit stays between the ends
_LIKELY_RATES = np.geomspace(0.01, 10, 300) / DAY
_HOURS = np.linspace(2, 168, 84)  # the range of EPA's equations
_ANY_WATER = {"TOC": 3.0, "chlorine": 3.0, "bromide": 0.05, "degC": 20.0, "pH": 7.5, "uv254": 0.1}
_TRACE = 1e-9  # ug/L
_YOUNGEST = 1e-9  # h; a fifth of a week's THMs form in the first quarter of an hour
_OF_EPA = ("prior_contact_time", "first_dose", "uv254", "chloramine_share")
NONE: Settings = FORMATION.read({"potential": 0, "rate": 0})


def _proportions(water: Mapping[str, float]) -> dict[str, float]:
    total = sum(water[name] for name in THMS)
    return {name: water[name] / total for name in THMS} if total else {}


def checked(
    asked: Settings,
    context: Context,
    raw_water: Mapping[str, float],
    inlets: Sequence[Mapping[str, float]],
    is_formed_upstream: bool,
) -> Settings:
    """With `speciation` settled, unless the model gives it. Left out, each inlet forms THMs like those of its feeds."""
    if asked["model"]:
        if extra := [key for key in ("potential", "rate", "samples") if asked[key]]:
            raise CaseError("follows from `model`. Remove one of the two.", (extra[0],))
        asked = with_defaults(asked, context)
    else:
        if extra := [key for key in _OF_EPA if asked[key] is not None]:
            raise CaseError("is for EPA's equations. Add `model: epa_wtp`, or remove it.", (extra[0],))
        asked = asked | {"water": law_of(asked)}
        if not asked["samples"] and None in (asked["potential"], asked["rate"]):
            raise CaseError("needs `potential` and `rate`, or `samples` to fit them to, or `model: epa_wtp`.")
    if asked["speciation"] or asked["model"]:
        return asked | {"speciation": asked["speciation"] and thm_shares(asked["speciation"], context)}
    blended = _proportions(raw_water)
    if not blended and is_formed_upstream:
        return asked | {"is_like_the_inlet": True}
    if not blended:
        raise CaseError("the feeds hold no THMs to show which will form. Add `speciation`, like {chloroform: 1}.")
    return asked | {"speciation": blended, "by_inlet": tuple(_proportions(each) or blended for each in inlets)}


def _best_scale(shapes: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row of shapes, the factor that brings it nearest to the values, and the squared error left."""
    scales = np.maximum(shapes @ values / np.maximum((shapes**2).sum(axis=-1), 1e-30), 0)
    return scales, ((scales[..., None] * shapes - values) ** 2).sum(axis=-1)


@lru_cache(maxsize=64)
def like_epa(water: str, age: float) -> Settings:
    """The first-order curve nearest to EPA's over a week. It has a head start, since young water forms THMs fast.

    That and the potential are shares of what EPA's equations form in the week, for TTHM and for HAA5.
    """

    def fitted_at(rate: float, name: str) -> tuple[float, list[float]]:
        terms = np.column_stack([np.ones_like(_HOURS), -np.expm1(-rate * HOUR * _HOURS)])
        shares, error, *_ = np.linalg.lstsq(terms, curves[name], rcond=None)
        return float(error[0]), shares.tolist()

    curves = {}
    for name in (TTHM, HAA5):
        formed = formation.wtp_formed_between(name, water, _ANY_WATER, age / HOUR, age / HOUR + _HOURS)
        curves[name] = formed / formed[-1]
    rate = float(min(_LIKELY_RATES, key=lambda each: fitted_at(each, TTHM)[0]))
    shares = {name: fitted_at(rate, name)[1] for name in curves}
    head_starts = {name: max(each[0], 0.0) for name, each in shares.items()}
    return {"rate": rate, "head_starts": head_starts, "scales": {name: each[1] for name, each in shares.items()}}


def usual_age(seconds: float) -> float:
    """To the nearest half doubling, so that like scenarios share the engine's runs. Only the curve's shape needs it."""
    doublings = elementwise(math.log2, greatest([seconds / HOUR, _YOUNGEST]))
    return HOUR * 2 ** (round(2 * doublings) / 2)


def _is_there(residual: Value) -> Value:
    """1, or 0 for a residual that has run out. It falls to that between the level and half of it."""
    share = 2 * residual / RUNS_OUT_AT - 1
    return 1 - ramp(1 - ramp(share, 0.1), 0.1)


def _in_a_week(symbols: Settings, water: StreamState, scales: Mapping[str, Value]) -> dict[str, Value]:
    """ug/L of each solute, as these shares of what EPA's equations form in a week."""
    history = History.of(water, symbols)
    strengths = {CHLORINE: 1, CHLORAMINE: symbols["chloramine_share"]}
    spans = [
        (WEEK, share * _is_there(water.solutes[name])) for name, share in strengths.items() if name in water.solutes
    ]
    to_form = {name: scale * history.formed(name, water.ph, spans) for name, scale in scales.items()}
    shares = history.shares(water.ph, WEEK, symbols["speciation"])
    return {name: to_form[TTHM] * shares[name] for name in THMS} | {HAA5: to_form[HAA5]}


def with_head_start(settings: Settings, symbols: Settings, water: StreamState) -> StreamState:
    if not settings["model"]:
        return water
    return water.with_added(_in_a_week(symbols, water, symbols["head_starts"]))


def potentials(settings: Settings, symbols: Settings, water: StreamState, inlet: int) -> dict[str, Value]:
    """ug/L of each solute that is still to form in this water. `symbols` holds `settings` as parameters."""
    if settings.get("is_like_the_inlet"):
        levels = {name: water.solutes[name] + _TRACE for name in THMS}
        return {name: symbols["potential"] * level / sum(levels.values()) for name, level in levels.items()}
    if not settings["model"]:
        shares = symbols["by_inlet"][inlet] if "by_inlet" in settings else symbols["speciation"]
        return {name: symbols["potential"] * share for name, share in shares.items()}
    return _in_a_week(symbols, water, symbols["scales"])


def fitted(asked: Settings, rises: np.ndarray, formed_at: Callable[[np.ndarray], np.ndarray]) -> Settings:
    """Least squares. `formed_at` gives, for each rate, the share of the potential that has formed at each sample."""
    unknown = [key for key in ("potential", "rate") if asked[key] is None]
    if len(rises) < len(unknown):
        needed = "two nodes" if unknown[1:] else "a node"
        raise CaseError(f"fitting {' and '.join(unknown)} needs {needed} besides the sources. Add some.", ("samples",))
    if asked["rate"] is None:
        from scipy.interpolate import PchipInterpolator

        rates = np.geomspace(TRIED_RATES[0], TRIED_RATES[-1], 1000)
        decays = -np.log(np.clip(1 - formed_at(TRIED_RATES), 1e-12, 1 - 1e-12))  # nearly a power of the rate
        shapes = -np.expm1(-np.exp(PchipInterpolator(np.log(TRIED_RATES), np.log(decays))(np.log(rates))))
    else:
        rates = np.array([asked["rate"]])
        shapes = formed_at(rates)
    is_given = asked["potential"] is not None
    scales = np.full(len(rates), asked["potential"]) if is_given else _best_scale(shapes, rises)[0]
    misfits = scales[:, None] * shapes - rises
    best = int(np.argmin((misfits**2).sum(axis=1)))
    if unknown and not scales[best]:
        raise CaseError("the samples are no higher than the water that enters. Check `at_source`.", ("samples",))
    return {"potential": float(scales[best]), "rate": float(rates[best]), "misfits": misfits[best].tolist()}
