"""What a unit is built of, and what it draws and uses up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pyomo.core.base.units_container import units as pyomo_units

from desorb.blocks.context import Resolved
from desorb.blocks.ports import Ported
from desorb.core.algebra import Value
from desorb.properties import hydraulics


@dataclass(frozen=True)
class Equipment:
    """Something to buy: `count` items of a `kind` in `desorb.pricing.equipment`, each of this size."""

    kind: str
    size: dict[str, Value]
    count: Value = 1
    existing: bool = False  # it stands already, and costs nothing


class Equipped(Ported):
    def __init__(self, resolved: Resolved) -> None:
        super().__init__(resolved)
        self.equipment: dict[str, Equipment] = {}
        self.power: dict[str, Value] = {}  # W
        self.consumption: dict[str, Value] = {}  # kg/s of carbon or a chemical, W of fuel
        self.needs_site = False
        self.stands_already = False  # what it installs is listed, but not priced

    def install(self, label: str, kind: str, count: Value = 1, **size: Value) -> None:
        self.equipment[label] = Equipment(kind, size, count, self.stands_already)

    def install_pump(
        self, label: str, flow: Value, head: Value, density: Value, count: Value = 1, spares: Value = 0
    ) -> None:
        """`count` equal pumps that together raise `flow` by `head`. The unit needs a `pump_efficiency`."""
        rise = hydraulics.static_pressure(head, density)
        self.power["pump"] = hydraulics.pump_power(flow, rise, self.symbols["pump_efficiency"])
        self.install(label, "pump", count + spares, power=self.power["pump"] / count, flow=flow / count, head=head)

    @property
    def electric_power(self) -> Value:
        """All that the unit draws, with Pyomo's units."""
        return sum(self.power.values()) / 1000 * pyomo_units.kW

    def _priced_amounts(self) -> Iterator[Value]:
        yield from self.consumption.values()
        for item in self.equipment.values():
            yield item.count
            yield from (size for key, size in item.size.items() if key not in ("options", "choice"))

    def _scale_by_presence(self) -> None:
        share = self.share_built
        self.equipment = {label: replace(item, count=share * item.count) for label, item in self.equipment.items()}
        self.power = {name: share * watts for name, watts in self.power.items()}
        self.consumption = {name: share * rate for name, rate in self.consumption.items()}
        for limit in self.limits:
            limit.presence = share

    def _add_power_outputs(self) -> None:
        self.outputs |= {f"{name}_power_kW": watts / 1000 for name, watts in self.power.items()}
        self.outputs["power_kW"] = sum(self.power.values()) / 1000
