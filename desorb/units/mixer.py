"""Streams joining."""

from collections.abc import Sequence

from desorb.blocks import chlorine_demand
from desorb.blocks.buffering import with_minerals_of
from desorb.blocks.context import Context, Report
from desorb.blocks.effects import PH, Effects, Modelled, NotModelled
from desorb.blocks.formation import HOUR
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState, blend
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value
from desorb.core.batching import greatest, least
from desorb.core.fields import Number, Settings
from desorb.diagnostics.code import Omission
from desorb.properties.chlorination import CONTACT_TIME

PH_OF_BLEND = Omission(
    "ph_of_blend",
    "warning",
    "the inlets differ by over {apart} in pH. Without `alkalinity`, the blend's pH is only their mean.",
    clause="takes the mean of pH values that differ",
)
_PH_APART = 0.5  # assumed
AGES_OF_BLEND = Omission(
    "ages_of_blend",
    "warning",
    "its inlets were chlorinated at very different times. The blend takes one age, which understates the THMs that "
    "its younger water goes on to form, and the chlorine that it loses.",
    clause="blends waters of very different ages",
)
_AGES_APART = 3.0  # assumed, as a ratio of ages that each have an hour added


@register
class Mixer(Unit):
    """Blends the streams named in `from`."""

    kind = "mixer"
    governing_equations = (
        "flow = the sum of the inlets';  levels = their means by flow",
        "with `alkalinity`, the pH follows from the charge balance",
    )
    role = "pipework"
    joins_streams = True
    summary = ""
    fields = {
        "streams": Number(
            doc="Number of inlets, `inlet_1` and on. A flowsheet counts them itself.", whole=True, most=500, default=2
        )
    }

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        return {"streams": round(settings["streams"])}

    def build(self) -> None:
        inlets = [self.receive(f"inlet_{number + 1}") for number in range(self.settings["streams"])]
        flow = sum(water.flow for water in inlets)
        trickle = 1e-18  # m3/s in each inlet, so that a dry mixer gives the plain mean
        shares = [(water.flow + trickle) / (flow + trickle * len(inlets)) for water in inlets]

        def mean(values: Sequence[Value]) -> Value:
            return sum(share * value for share, value in zip(shares, values, strict=True))

        blended = blend(inlets, flow, mean)
        water = chlorine_demand.meet_demand(self, blended)
        if self.minerals:
            water = with_minerals_of(blended, water)
        self.discharge(water)

    def effects(self, report: Report) -> Effects:
        effects: Effects = dict.fromkeys(self.water_properties, Modelled())
        effects |= chlorine_demand.effects(self.solutes)
        flowing = [inlet for inlet in report["inlets"].values() if inlet["flow_m3_per_s"] > 0]
        if flowing and CONTACT_TIME in self.stream_properties:
            ages = [StreamState.of(inlet).properties[CONTACT_TIME] + HOUR for inlet in flowing]
            if greatest(ages) > _AGES_APART * least(ages):
                effects[CONTACT_TIME] = NotModelled(AGES_OF_BLEND())
        if self.minerals:
            return effects | self.carbonate_effects()
        levels = [inlet["pH"] for inlet in flowing]
        if levels and greatest(levels) - least(levels) > _PH_APART:
            effects[PH] = NotModelled(PH_OF_BLEND(apart=_PH_APART))
        return effects
