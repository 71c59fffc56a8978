"""Streams joining."""

from collections.abc import Iterator, Sequence

from desorb.blocks.context import Context, Report
from desorb.blocks.registry import register
from desorb.blocks.streams import blend
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value
from desorb.core.batching import greatest
from desorb.core.fields import Number, Settings


@register
class Mixer(Unit):
    """Blends the streams named in `from`."""

    kind = "mixer"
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

        self.discharge(blend(inlets, flow, mean))

    def review(self, report: Report) -> Iterator[str]:
        levels = [inlet["pH"] for inlet in report["inlets"].values() if inlet["flow_m3_per_s"] > 0]
        if levels and not self.minerals and greatest(abs(one - other) for one in levels for other in levels) > 0.5:
            yield "the inlets differ by over 0.5 in pH. Without `alkalinity`, the blend's pH is only their mean."
