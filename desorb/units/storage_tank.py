"""A tank with no aerator."""

from desorb.blocks.registry import register
from desorb.blocks.storage import FORMATION, Storing
from desorb.core import dimensions as dim
from desorb.core.fields import Number


@register
class StorageTank(Storing):
    """A tank that stands already and has no aerator. THMs go on forming in it."""

    kind = "storage_tank"
    summary = ""
    fields = {"volume": Number(doc="Volume of the tank.", dimension=dim.VOLUME, required=True), "formation": FORMATION}

    def build(self) -> None:
        water = self.receive()
        time = self.outputs["residence_time_s"] = self.symbols["volume"] / self.throughput(water)
        if self.settings["formation"]:
            aged, formed = self.age(water, time)
            water = aged.with_added(formed)
        self.discharge(water)
