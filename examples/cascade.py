"""A unit of your own: water falling over steps. Importing this file makes `type: cascade` work."""

from desorb.core.algebra import exp
from desorb.core.design import Design
from desorb.core.dimensions import LENGTH
from desorb.core.fields import Number
from desorb.units import OFF_GAS, Aerator, Code, register

NOISY = Code("cascade_is_noisy", "warning", "a drop over {most} will be noisy.")


@register
class Cascade(Aerator):
    """Water falling over open steps."""

    kind = "cascade"
    fields = {
        "drop": Design(doc="Of all steps together.", dimension=LENGTH, limits=(0.5, 12.0)),
        "efficiency": Number(
            doc="Transfer units per metre at a Henry constant of 0.1.", default=0.2, source="assumption"
        ),
        "off_gas": OFF_GAS,
    }

    @classmethod
    def has_air_flow(cls, settings):
        return False

    def build(self):
        water = self.receive()
        drop = self.symbols["drop"]
        henry = self.henry_constants(water)
        units = {name: self.symbols["efficiency"] * drop * (each / 0.1) ** 0.2 for name, each in henry.items()}
        self.strip(water, {name: exp(-each) for name, each in units.items()})
        self.power["pump"] = water.flow * 9800 * drop / 0.8
        self.install("steps", "purchase", dollars=8000 * drop)
        self.outputs["ntu"] = units

    def diagnose(self, report):
        yield from super().diagnose(report)
        if report["drop_m"] > 6:
            yield NOISY(most_m=6.0)
