"""Levels by solute, as a feed or a limit gives them. Only radon's may be an activity, and it must be one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from desorb.core.dimensions import BECQUEREL, LEVEL
from desorb.core.errors import CaseError
from desorb.core.fields import Named, Settings
from desorb.core.quantities import number_and_unit
from desorb.properties.compounds import CO2, RADON, Compound, gases
from desorb.properties.names import known_name

_MOST_RADON = 1e7 * BECQUEREL  # far above any well, and far below any level that is written by mass


def _units(raw: object) -> Iterator[str]:
    for each in raw.values() if isinstance(raw, Mapping) else [raw]:
        if each is not None:
            yield number_and_unit(each, LEVEL.example)[1].lower()


@dataclass(frozen=True, kw_only=True)
class Levels(Named):
    by: str = "solute"

    def read(self, raw: object, plain_is_si: bool = False) -> Settings:
        levels = super().read(raw, plain_is_si)
        if isinstance(raw, Mapping):
            for written, item in raw.items():
                if known_name(str(written)) != RADON and not dict(LEVEL.named).keys().isdisjoint(_units(item)):
                    raise CaseError(
                        f"only radon is measured as an activity. Write it like {LEVEL.example}.", (written,)
                    )
                if known_name(str(written)) == CO2 and any("caco3" in unit for unit in _units(item)):
                    raise CaseError("CO2 as CaCO3 has two conventions. Give it in mg/L of CO2.", (written,))
        return levels


def check_radon(level: float | None, compounds: Mapping[str, Compound], *place: str) -> None:
    """A case that defines radon for itself may count it in ug/L."""
    is_own = RADON in compounds and compounds[RADON].source != gases()[RADON].source
    if level and level > _MOST_RADON and not is_own:
        raise CaseError("radon is measured as an activity. Write it like 4000 pCi/L or 150 Bq/L.", (*place, RADON))
