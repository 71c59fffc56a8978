"""Pumps that give water its pressure back."""

from desorb.blocks.context import Report
from desorb.blocks.effects import Effects, Unchanged
from desorb.blocks.machines import PUMP_EFFICIENCY
from desorb.blocks.registry import register
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.fields import Flag, Number
from desorb.properties.fluids import water_density


@register
class Pump(Unit):
    """Pumps that return water to the system's pressure after an aerator."""

    kind = "pump"
    summary = ""
    restores_pressure = True
    first_asked = ("head", "existing")
    first_settings = {"head": "45 m"}
    fields = {
        "head": Number(
            doc="Height of water that they add; 1 psi is 2.31 ft, and 1 bar 10.2 m.",
            dimension=dim.LENGTH,
            most=1000,
            required=True,
        ),
        "count": Number(doc="Equal duty pumps in parallel.", whole=True, least=1, most=500, default=1),
        "standby": Number(doc="Idle spares.", whole=True, least=0, most=500, default=0),
        "existing": Flag(doc="They stand already, and cost no capital.", default=False),
        "pump_efficiency": PUMP_EFFICIENCY,
    }

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        self.discharge(water)
        self.stands_already = self.settings["existing"]
        density = water_density(water.temperature)
        self.install_pump(
            "pumps", self.throughput(water), symbols["head"], density, symbols["count"], symbols["standby"]
        )

    def effects(self, report: Report) -> Effects:
        return dict.fromkeys(self.water_properties, Unchanged("a pump only moves the water"))
