"""What a unit is told of its flowsheet, and the checks that several units make on their settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Statement
from desorb.core.trees import Tree
from desorb.pricing.stock_sizes import StockLists
from desorb.properties.packings import Packing, catalogue
from desorb.properties.species import Species

Report = Tree  # a unit's settings and results, under keys that carry their unit


Assumed = tuple[str, str | Statement, str]  # a setting, its value and the source of that

IF_NEEDED = "if needed"  # `extrapolate` once the search has found no design inside the range


@dataclass(frozen=True)
class Context:
    """What a unit may know of its flowsheet when its settings are checked.

    Args:
        species: The solutes on every port.
        packings: The catalogue, with the case's changes.
        feeds: The temperature and pressure of each, in this period.
        stock: The sizes that are sold.
        is_fouling: Whether any feed fouls, in any period.
        regulations: Those that its products name.
    """

    species: Species
    packings: Mapping[str, Packing] = field(default_factory=catalogue)
    feeds: tuple[tuple[float, float], ...] = ()
    stock: StockLists = field(default_factory=dict)
    is_fouling: bool = False
    regulations: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Upstream:
    """What is known of a unit's water before any design. No choice of the search changes it."""

    is_chlorinated: bool = False  # by a unit, or at a time that a feed gives
    has_organic_carbon: bool = False
    is_coagulated: bool = False  # all of it, and already today
    has_formed_thms: bool = False  # in a unit of the plant
    contact_time: float = 0.0  # s since chlorination, roughly

    @property
    def forms_thms(self) -> bool:
        return self.is_chlorinated and self.has_organic_carbon

    def with_law(self, asked: Settings) -> Settings:
        """The settings of EPA's equations, with `water` filled in for coagulated water."""
        if self.is_coagulated and not asked["water"]:
            return asked | {"water": "coagulated"}
        return asked


@dataclass(frozen=True)
class Resolved:
    """Checked settings, which a flowsheet passes in place of a unit's species and keywords."""

    solutes: tuple[str, ...]
    settings: Settings
    with_units: bool = True  # on the variables; they cost the import of Pint
    minerals: tuple[str, ...] = ()
    properties: tuple[str, ...] = ()
    is_named: bool = True  # its numbers are variables with names, which a user can free


def one_of(settings: Settings, ratio: str, amount: str) -> None:
    """Refuse a ratio that is fixed beside the amount that decides it."""
    if settings[amount] and not settings[ratio].is_open:
        raise CaseError(f"too many settings are fixed. Give `{ratio}` or `{amount}`, not both.", (amount,))


_Added = TypeVar("_Added", covariant=True)


class AddedSettings(Generic[_Added]):
    """A unit's view of what its `resolve` added to the settings, with their types. They are in `symbols` too."""

    def __get__(self, unit: Any, owner: type | None = None) -> _Added:
        return self if unit is None else unit.settings  # type: ignore[return-value]
