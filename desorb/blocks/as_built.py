"""Settings that hold a unit as it was built, whatever the flow."""

from collections.abc import Sequence
from dataclasses import dataclass

from desorb.core.dimensions import Dimension
from desorb.core.results.run import UnitKeys


@dataclass(frozen=True)
class AsBuiltSetting:
    """`old` goes with the water flow. `new`, set to `value`, holds the same equipment at any flow."""

    old: str
    new: str
    value: str


def to_rate_as_built(swaps: Sequence[AsBuiltSetting]) -> str:
    new, old = (" and ".join(dict.fromkeys(f"`{getattr(swap, end)}`" for swap in swaps)) for end in ("new", "old"))
    return f"To rate it as built, give {new} in place of {old}."


def largest(periods: Sequence[UnitKeys], key: str, dimension: Dimension) -> str:
    """The most that a result reaches in any period, as a case file would hold it."""
    return f"{max(period[key + dimension.suffix] for period in periods)!r} {dimension.unit}"
