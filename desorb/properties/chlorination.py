"""The stream properties by which water carries its own chlorination history."""

from collections.abc import Container, Mapping, Sequence

from desorb.core import dimensions as dim
from desorb.core.algebra import Value, exp, log, magnitude, power_from_zero
from desorb.properties.carbonate import LN10
from desorb.properties.compounds import CHLORAMINE, DISINFECTANTS
from desorb.properties.stream_properties import Mean, StreamProperty, register_property

UV254 = "uv254"
CONTACT_TIME = "prior_contact_time"
FIRST_DOSE = "first_dose"
CHLORAMINE_DOSE = "first_chloramine"
GIARDIA = "giardia_log_inactivation"
THM_FACTOR = "thm_factor"
HAA_FACTOR = "haa_factor"
DECAY_FACTOR = "decay_factor"
# Every port has these where THMs form or chlorine is dosed.
HISTORY = (CONTACT_TIME, FIRST_DOSE, THM_FACTOR, HAA_FACTOR, DECAY_FACTOR)

_TIME_EXPONENT = 0.263  # of THMs in EPA's equations
_NO_SURVIVOR = 1e-30


def total_chlorine(solutes: Mapping[str, Value]) -> Value:
    return sum(solutes[name] for name in DISINFECTANTS if name in solutes)


def _blended_time(times: Sequence[Value], mean: Mean) -> Value:
    """The age at which one water would have formed what these have together."""
    progress = mean([power_from_zero(time, _TIME_EXPONENT, 0.1) for time in times])
    return magnitude(progress) ** (1 / _TIME_EXPONENT)


def _blended_logs(logs: Sequence[Value], mean: Mean) -> Value:
    """It is the surviving cysts that mix, so a small bypass undoes most of the credit."""
    surviving = mean([exp(-LN10 * each) for each in logs])
    return -log(surviving + _NO_SURVIVOR) / LN10


def _calibration(name: str, what: str) -> StreamProperty:
    return StreamProperty(
        name,
        f"Multiplies {what} by EPA's equations in this water. Find it with `desorb fit`. Left out: 1.",
        unchanged_by={object: "it is taken to hold for this water throughout"},
        implied=lambda solutes: 1.0,
        is_shown=False,
    )


_KEPT: dict[type, str] = {object: "only chlorine and the time with it count"}
for _each in (
    StreamProperty(UV254, "Absorbance at 254 nm, for coagulation, chlorine decay and THMs.", dim.PER_CENTIMETRE),
    StreamProperty(
        CONTACT_TIME,
        "Time since this water was chlorinated. Left out: its chlorine has just been added.",
        dim.TIME,
        unchanged_by=_KEPT,
        implied=lambda solutes: 0.0,
        blend=_blended_time,
        is_shown=False,
    ),
    StreamProperty(
        FIRST_DOSE,
        "The dose at that chlorination. Left out: the chlorine that it holds.",
        dim.CONCENTRATION,
        unchanged_by=_KEPT,
        implied=total_chlorine,
        is_shown=False,
    ),
    StreamProperty(
        CHLORAMINE_DOSE,
        "Its chloramine when that was made. Left out: the chloramine that it holds.",
        dim.CONCENTRATION,
        unchanged_by=_KEPT,
        implied=lambda solutes: solutes.get(CHLORAMINE, 0.0),
        is_shown=False,
    ),
    StreamProperty(
        GIARDIA,
        "The disinfection credit that it has earned already. Left out: none.",
        unchanged_by={object: "only a vessel with a `baffle_factor` earns credit"},
        implied=lambda solutes: 0.0,
        blend=_blended_logs,
    ),
    _calibration(THM_FACTOR, "the THMs that form"),
    _calibration(HAA_FACTOR, "the HAA5 that forms"),
    _calibration(DECAY_FACTOR, "the rate at which chlorine decays"),
):
    register_property(_each)


def history_for(solutes: Container[str]) -> tuple[str, ...]:
    """The stream properties that water with these solutes needs where THMs form."""
    if CHLORAMINE in solutes:
        return (*HISTORY, CHLORAMINE_DOSE)
    return tuple(HISTORY)
