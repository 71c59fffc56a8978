"""Settings, other than numbers with a range, that may be why a case has no design."""

from collections.abc import Callable
from dataclasses import dataclass

from desorb.core.results.run import UnitKeys


@dataclass(frozen=True)
class Restriction:
    setting: str
    held: str  # how it is held now, in words that follow its path
    wider: object  # the setting to try in its place
    value_in: Callable[[UnitKeys], str | dict[str, float]]  # what then works, from the unit's result
    words: str = ""  # for that, if not the value itself
