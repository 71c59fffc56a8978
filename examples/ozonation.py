"""A plug-in with a stream property, a chemical and a priced item. Its constants are made up."""

from dataclasses import replace

from desorb.core.algebra import exp
from desorb.core.design import Design
from desorb.core.dimensions import DOSE
from desorb.units import (
    Aerator,
    Modelled,
    NotModelled,
    StreamProperty,
    Unchanged,
    Unit,
    register,
    register_consumable,
    register_equipment,
    register_property,
)

register_property(StreamProperty("colour", "In Pt-Co units.", unchanged_by={Aerator: "colour does not strip"}))
register_consumable("oxygen", 0.12)
register_equipment("ozone_generator", 90_000, size="mass_rate", reference=1e-3, holds_for=(1e-5, 1e-2))


@register
class Ozonation(Unit):
    """Ozone takes the colour out of the water."""

    kind = "ozonation"
    treats = True
    fields = {"dose": Design(doc="Of ozone.", dimension=DOSE, limits=(100.0, 10_000.0))}

    @classmethod
    def carries(cls, settings):
        return ["colour"]

    def build(self):
        water = self.receive()
        dose = self.symbols["dose"]
        colour = water.properties["colour"] * exp(-dose / 2000)
        self.discharge(replace(water, properties={"colour": colour}))
        ozone = 1e-6 * dose * water.flow  # kg/s
        self.consumption["oxygen"] = 10 * ozone
        self.install("generator", "ozone_generator", mass_rate=ozone)

    def effects(self, report):
        slow = Unchanged("ozone reacts with it too slowly")
        return {
            "colour": Modelled(),
            "temperature": Unchanged("the gas brings little heat"),
            "chloroform": slow,
            "bromoform": slow,
            "bromide": NotModelled("some turns to bromate"),
        }
