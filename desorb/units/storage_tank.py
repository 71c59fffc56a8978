"""A tank with no aerator."""

from desorb.blocks.registry import register
from desorb.blocks.storage import STORAGE_FIELDS, Storing
from desorb.core import dimensions as dim
from desorb.core.fields import Number


@register
class StorageTank(Storing):
    """A tank that stands already and has no aerator. THMs go on forming in it."""

    kind = "storage_tank"
    governing_equations = (
        "time = volume / flow, in which chlorine decays",
        "with `formation`: THMs and HAA5 formed = EPA's power law at the outlet's age, less that at the inlet's",
    )
    summary = ""
    fields = {"volume": Number(doc="Volume of the tank.", dimension=dim.VOLUME, required=True), **STORAGE_FIELDS}

    def build(self) -> None:
        water = self.receive()
        time = self.outputs["residence_time_s"] = self.symbols["volume"] / self.throughput(water)
        aged, formed = self.age(water, time)
        self.discharge(aged.with_added(formed))
