"""What a solved plant buys, and what it costs over the whole year."""

from collections.abc import Iterator, Mapping, Sequence

from desorb.assessment.confidence import CAPITAL_RANGE
from desorb.assessment.cost import Cost
from desorb.assessment.estimate import ALLOWANCES, SITE_WORK, empty_estimate
from desorb.assessment.six_tenths import six_tenths_estimate
from desorb.blocks.adjustable import TOLERANCE
from desorb.core import trees
from desorb.core.batching import elementwise, greatest, is_close
from desorb.core.dimensions import unit_suffix
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import CostEstimate, CostResult, EquipmentRow, UnitKeys
from desorb.core.trees import Tree
from desorb.pricing.equipment import KINDS, SIZE_UNITS, installation_factor, installed_price
from desorb.pricing.machines import as_machines

_NO_RATE = 1e-13  # kg/s
_DUST = 1e-4  # of the currency


def _without_dust(amounts: Mapping[str, float]) -> dict[str, float]:
    """A dose that rests on today's leaves a rounding error, which may be negative."""
    return {
        name: elementwise(lambda amount: 0.0 if abs(amount) < _DUST else amount, each) for name, each in amounts.items()
    }


def _keyed(sizes: Mapping[str, float]) -> dict[str, float]:
    return {key + unit_suffix(SIZE_UNITS.get(key, "")): size for key, size in sizes.items()}


class Purchases:
    """`periods` holds the outputs of `cost` in each period, as numbers. Each item is bought for its hardest."""

    def __init__(self, cost: Cost, periods: Sequence[Tree]) -> None:
        self._cost = cost
        self._settings = cost.settings
        self._periods = periods
        self._sizes = {name: self._hardest(name)["sizes"][name] for name in cost.items}
        self._installed = {name: max(each["installed"][name] for each in periods) for name in cost.installed}
        self._stocked = cost.stocked
        self._installed |= {name: self._price_from_stock(name) for name in self._stocked}
        self._installed = _without_dust(self._installed)
        self._capital_items = cost.scope.with_allowances(self._installed, self._settings["estimate"])

    def _hardest(self, name: str) -> Tree:
        """The period in which an item is dearest, and of those the largest."""
        return max(self._periods, key=lambda each: (each["installed"].get(name, 0), *each["sizes"][name].values()))

    def _duty(self, name: str) -> dict[str, float]:
        """The largest of each size that any period asks for, unless the item is held as built."""
        keys = (key for key in self._sizes[name] if key != "count")
        largest = {key: max(each["sizes"][name][key] for each in self._periods) for key in keys}
        return largest | self._held(name)

    def _held(self, name: str) -> dict[str, float]:
        return self._settings.get("held_sizes", {}).get(name, {})

    def _price_from_stock(self, name: str) -> float:
        kind = self._cost.items[name].kind
        machines, sizes = as_machines(kind, self._duty(name), self._settings)
        return self._sizes[name]["count"] * machines * installed_price(kind, sizes, self._settings)

    def _estimate(self) -> CostEstimate:
        if self._settings["model"] == "six_tenths":
            return six_tenths_estimate(sum(self._installed.values(), 0.0))
        direct = empty_estimate()
        for name, price in self._installed.items():
            kind = self._cost.items[name].kind
            purchased = price / greatest([installation_factor(kind, self._settings), 1.0])
            direct[KINDS[kind].line] += purchased
            direct["installation"] += price - purchased
        return self._cost.scope.divided(direct, self._installed, self._settings["estimate"])

    def cost(self, shares: Sequence[float]) -> CostResult:
        """`shares` are those of the year."""
        settings = self._settings
        running = _without_dust(trees.mean(shares, [each["operating_items"] for each in self._periods]))
        capital = sum(self._capital_items.values(), 0.0)
        operating = sum(running.values())
        ends = [capital * ratio for ratio in CAPITAL_RANGE[settings["model"]]]
        return {
            "model": settings["model"],
            "currency": settings["currency"],
            "year": settings["year"],
            "capital": capital,
            "annual": settings["yearly_share"] * capital + operating,
            "operating": operating,
            "capital_range": ends,
            "annual_range": [settings["yearly_share"] * end + operating for end in ends],
            "capital_items": self._capital_items,
            "operating_items": running,
            "has_nameplate_motors": "motors" in settings["stock"],
            "estimate": self._estimate(),
        }

    def diagnostics(self, units: Mapping[str, UnitKeys]) -> Iterator[Diagnostic]:
        return self._cost.diagnostics(units, {"installed": self._installed, "sizes": self._sizes})

    def _row(self, name: str) -> EquipmentRow:
        item = self._cost.items[name]
        priced = self._sizes[name] | self._held(name)
        count = priced.pop("count")
        if is_close(round(count), count, TOLERANCE):
            count = round(count)
        duty = self._duty(name)
        if name in self._stocked:
            priced = duty
        machines = 1
        sizes = duty
        if not item.existing:
            machines, sizes = as_machines(item.kind, duty, self._settings)
        row: EquipmentRow = {
            "item": name,
            "unit": None if name == SITE_WORK else name.rpartition(": ")[0],
            "kind": item.kind,
            "count": machines * count,
            "size": _keyed(sizes),
            "existing": item.existing,
            "capital": 0.0 if item.existing else self._capital_items.get(name),
        }
        if sizes != priced:
            row["priced_for"] = _keyed(priced)
        return row

    def _allowances(self, unit: str) -> EquipmentRow:
        name = f"{unit}: {ALLOWANCES}"
        return {
            "item": name,
            "unit": unit,
            "kind": ALLOWANCES,
            "count": 1,
            "size": {},
            "existing": False,
            "capital": self._capital_items[name],
        }

    def _is_needed(self, name: str) -> bool:
        sizes = self._sizes[name]
        return sizes["count"] > TOLERANCE and sizes.get("mass_rate", 1) > _NO_RATE

    def equipment(self) -> list[EquipmentRow]:
        rows = [self._row(name) for name in self._sizes if self._is_needed(name)]
        listed = {row["unit"] for row in rows}
        return rows + [self._allowances(unit) for unit in self._cost.scope.retrofits if unit in listed]
