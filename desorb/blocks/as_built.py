"""Settings that hold a unit as it was built, whatever the flow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from desorb.core.dimensions import Dimension
from desorb.core.results.run import UnitKeys

TO_RATE_AS_BUILT = "To rate it as built, give {new} in place of {old}."


@dataclass(frozen=True)
class AsBuiltSetting:
    """`old` goes with the water flow. `new`, set to `value`, holds the same equipment at any flow."""

    old: str
    new: str
    value: str


def renamed_settings(swaps: Sequence[AsBuiltSetting]) -> dict[str, Any]:
    """The quantities of `TO_RATE_AS_BUILT`."""
    new = dict.fromkeys(f"`{swap.new}`" for swap in swaps)
    old = dict.fromkeys(f"`{swap.old}`" for swap in swaps)
    return {"new": " and ".join(new), "old": " and ".join(old)}


def largest(periods: Sequence[UnitKeys], key: str, dimension: Dimension) -> str:
    """The most that a result reaches in any period, as a case file would hold it."""
    return f"{max(period[key + dimension.suffix] for period in periods)!r} {dimension.unit}"
