"""Settings of the pumps, fans and blowers that several units share."""

from desorb.core import dimensions as dim
from desorb.core.design import Design
from desorb.core.fields import Flag, Number

ASAP = "EPA ASAP's examples"
_BY_SIZE = "Left out: it rises with size, from 0.35 to 0.62."
BLOWER_EFFICIENCY = Number(doc=f"Efficiency of blower and motor together. {_BY_SIZE}", most=1, least=0.01)
PUMP_EFFICIENCY = Number(doc="Efficiency of pump and motor together.", most=1, least=0.01, default=0.8, source=ASAP)
FAN_EFFICIENCY = Number(doc=f"Efficiency of fan and motor together. {_BY_SIZE}", most=1, least=0.01)
SMALLEST_FAN = Number(
    doc="The search picks no smaller fan.", dimension=dim.FLOW, default="100 cfm", source="assumption"
)
EXISTING = Flag(doc="The tank stands already, so only what goes into it is priced.", default=False)
AIR_FLOW = Design(
    doc="Air to all duty units together, as it flows at the site, in place of `air_to_water`.",
    dimension=dim.FLOW,
    limits=(1e-5, 1e4),
    optional=True,
    operating=True,
)


# At the low pressure of a tower or trays, engineers call the blower a fan.
AS_A_FAN = {"blower_efficiency": "fan_efficiency", "blower_power_kW": "fan_power_kW"}


TRANSFER_FACTOR = Number(
    doc="Multiplies the transfer units. The default scatter varies it.",
    least=1e-3,
    most=100,
    default=1,
    sizes_equipment=False,
)
