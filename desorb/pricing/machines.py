"""A duty as a whole number of equal machines that can be bought."""

import math
from collections.abc import Mapping

from desorb.core.batching import elementwise, greatest
from desorb.core.fields import Settings
from desorb.core.stock import Banks, Listed, Steps
from desorb.pricing.equipment import KINDS, purchase_price

_DIVIDED = ("air_flow", "flow", "power", "volume")
_WITH_A_MOTOR = ("pump", "fan", "column_fan", "blower", "drive", "surface_aerator")


def _sold_by(kind: str) -> tuple[str, str] | None:
    """The size that comes from stock, and the name of its list."""
    if kind in _WITH_A_MOTOR:
        return "power", "motors"
    if kind == "contactor":
        return "volume", "carbon_vessels"
    return None


def banks_of(kind: str, settings: Settings) -> Banks | None:
    """The totals in which a kind is sold; None if its sizes are exact."""
    key, name = _sold_by(kind) or ("", "")
    listed = settings.get("stock", {}).get(name)
    if listed is None:
        return None
    limited, most = KINDS[kind].largest or ("", math.inf)
    if limited == key:
        listed = Listed(tuple(size for size in listed.sizes if size <= 1.001 * most) or listed.sizes)
    return Banks(listed)


def _cheapest_count(volume: float, fewest: int, vessels: Listed, settings: Settings) -> int:
    """Of carbon vessels, up to twice the fewest. More of a smaller size may leave less unfilled."""
    counts = [elementwise(Steps(size).at_least, volume) / size for size in vessels.sizes]
    prices = {
        round(count): count * purchase_price("contactor", {"volume": size}, settings)
        for count, size in zip(reversed(counts), reversed(vessels.sizes), strict=True)
        if count < 2 * fewest + 0.5
    }
    return min(prices, key=prices.__getitem__)


def as_machines(kind: str, duty: Mapping[str, float], settings: Settings) -> tuple[int, dict[str, float]]:
    """How many, and the sizes of one. A motor's nameplate is no less than the power that it draws."""
    limited, most = KINDS[kind].largest or ("", math.inf)
    count = max(math.ceil(duty.get(limited, 0) / most - 1e-6), 1)
    key, _ = _sold_by(kind) or ("", "")
    banks = banks_of(kind, settings) if key in duty else None
    if banks:
        count = max(count, elementwise(banks.count, duty[key]))
        if kind == "contactor":
            count = _cheapest_count(duty[key], count, banks.one, settings)
    of_one = dict(duty) | {name: duty[name] / count for name in _DIVIDED if name in duty}
    if banks:
        of_one[key] = elementwise(banks.one.at_least, of_one[key])
    elif key == "power" and key in duty:
        of_one[key] = greatest([of_one[key], settings.get("smallest_motor", 0.0)])
    return count, of_one
