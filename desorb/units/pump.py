"""Pumps that give water its pressure back."""

from desorb.blocks.context import Context, Report
from desorb.blocks.effects import Effects, Unchanged
from desorb.blocks.machines import PUMP_EFFICIENCY
from desorb.blocks.registry import register
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.errors import CaseError
from desorb.core.fields import Flag, Number, Settings, has_unit
from desorb.core.quantities import read_quantity
from desorb.properties.fluids import GRAVITY, water_density


def _is_a_pressure(raw: object) -> bool:
    try:
        read_quantity(raw, dim.PRESSURE)
    except CaseError:
        return False
    return has_unit(raw)


@register
class Pump(Unit):
    """Pumps that return water to the system's pressure after an aerator."""

    kind = "pump"
    governing_equations = ("power = density g flow head / pump_efficiency",)
    summary = ""
    restores_pressure = True
    first_asked = ("head", "existing")
    first_settings = {"head": "45 m"}
    fields = {
        "head": Number(
            doc="Height of water that they add. With a unit of pressure, it means `pressure`.",
            dimension=dim.LENGTH,
            most=1000,
        ),
        "pressure": Number(doc="The same as a rise in pressure.", dimension=dim.PRESSURE, most=1e7),
        "count": Number(doc="Equal duty pumps in parallel.", whole=True, least=1, most=500, default=1),
        "standby": Number(doc="Idle spares.", whole=True, least=0, most=500, default=0),
        "existing": Flag(doc="They stand already, and cost no capital.", default=False),
        "pump_efficiency": PUMP_EFFICIENCY,
    }
    reroute = {"head": (_is_a_pressure, "pressure")}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if bool(settings["head"]) == bool(settings["pressure"]):
            raise CaseError("a pump needs one `head`, like 45 m or 60 psi. Give that or `pressure`, not both.")
        return settings

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        self.discharge(water)
        self.stands_already = self.settings["existing"]
        density = water_density(water.temperature)
        head = symbols["head"] if self.settings["head"] else symbols["pressure"] / (density * GRAVITY)
        self.outputs["head_m"] = head
        self.install_pump("pumps", self.throughput(water), head, density, symbols["count"], symbols["standby"])

    def effects(self, report: Report) -> Effects:
        return dict.fromkeys(self.water_properties, Unchanged("a pump only moves the water"))
