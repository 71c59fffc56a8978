"""The chlorination that a water has had, and what EPA's equations form in it from then on."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from desorb.blocks.formation import HOUR, wtp_conditions
from desorb.blocks.streams import StreamState
from desorb.core.algebra import Value, magnitude
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import Stream
from desorb.diagnostics.code import Code
from desorb.diagnostics.ranges import out_of_range
from desorb.properties import formation
from desorb.properties.chlorination import CONTACT_TIME, FIRST_DOSE, HAA_FACTOR, THM_FACTOR, UV254, total_chlorine
from desorb.properties.compounds import HAA5, THMS, TTHM
from desorb.properties.fluids import FREEZING

NO_EARLIER_ACIDS = Code(
    "no_earlier_acids",
    "caveat",
    "the water that enters is given no HAA5, though it is chlorinated. Add it to the feed's `solutes`.",
    clause="counts no HAA5 in the chlorinated water that enters it",
)
NO_EARLIER_THMS = Code(
    "no_earlier_thms",
    "caveat",
    "the water that enters is given no THMs, though it was chlorinated {age} before. Add them to the feed's `solutes`.",
    clause="counts no THMs in the chlorinated water that enters it",
)
_FACTORS = {TTHM: THM_FACTOR, HAA5: HAA_FACTOR}


def _first_known(*values: Value) -> Value:
    return next((each for each in values if each is not None), None)


@dataclass(frozen=True)
class History:
    water: StreamState
    law: str  # `raw` or `coagulated`
    age: Value  # s since chlorination
    dose: Value  # ug/L at that chlorination
    uv254: Value  # None if it is not known
    has_only_an_age: bool  # a unit's settings give the time of chlorination, and not its dose

    @classmethod
    def of(cls, water: StreamState, asked: Settings) -> "History":
        """What a unit's own settings say comes before what the water carries."""
        carried = water.properties
        return cls(
            water,
            asked["water"],
            _first_known(asked[CONTACT_TIME], carried.get(CONTACT_TIME), 0.0),
            _first_known(asked[FIRST_DOSE], carried.get(FIRST_DOSE), total_chlorine(water.solutes)),
            _first_known(asked[UV254], carried.get(UV254)),
            asked[CONTACT_TIME] is not None and asked[FIRST_DOSE] is None,
        )

    @classmethod
    def solved(cls, stream: Stream, asked: Settings, ph: float) -> "History":
        """From a stream of a result."""
        return cls.of(replace(StreamState.of(stream), ph=ph), asked)

    def conditions(self, ph: Value, later: Value) -> dict[str, Value]:
        """For the formation models, this many seconds on."""
        reactants = {name: self.water.solutes.get(name, 0) for name in ("TOC", "bromide")} | {"chlorine": self.dose}
        uv254 = None if self.uv254 is None else magnitude(self.uv254)
        return wtp_conditions(self.water, reactants, self.age + later, uv254) | {"pH": ph}

    def formed(self, name: str, ph: Value, spans: Iterable[tuple[Value, Value]]) -> Value:
        """ug/L of TTHM or HAA5. Each span is a time in seconds from now, and the share of the usual that it forms."""
        conditions = self.conditions(ph, 0.0)
        start = self.age / HOUR
        amounts = (
            share * formation.wtp_formed_between(name, self.law, conditions, start, start + time / HOUR)
            for time, share in spans
        )
        return self.water.properties.get(_FACTORS[name], 1.0) * sum(amounts)

    def shares(self, ph: Value, later: Value, given: Mapping[str, Value] | None) -> Mapping[str, Value]:
        """Of each THM in what forms."""
        return given or formation.wtp_shares(self.law, self.conditions(ph, later))

    def after(self, time: Value) -> dict[str, Value]:
        """The stream properties once this many seconds have passed."""
        return {CONTACT_TIME: self.age + time, FIRST_DOSE: self.dose}

    def outside(
        self, stay: float, ranges: Mapping[str, tuple[float, float]], model: str, properties: Iterable[str]
    ) -> Iterator[Diagnostic]:
        """For solved water. `ranges` are in the units of `conditions`."""
        outside = partial(out_of_range, model=model, properties=tuple(properties))
        for name, (low, high) in ranges.items():
            if name == "degC":
                yield from outside("temperature", self.water.temperature, (FREEZING + low, FREEZING + high), unit="K")
            elif name == "hours":
                yield from outside("contact time", self.age + stay, (HOUR * low, HOUR * high), unit="s")
            elif name == "pH":
                yield from outside(name, self.water.ph, (low, high))
            elif name == UV254:
                yield from outside("UV254", self.uv254, (low, high), unit="1/cm")
            else:
                level = self.dose if name == "chlorine" else self.water.solutes.get(name, 0)
                yield from outside(name, level, (1000 * low, 1000 * high), unit="ug/L", dimension="bulk concentration")

    def outside_wtp(self, stay: float) -> Iterator[Diagnostic]:
        return self.outside(stay, formation.WTP_RANGES[self.law], "EPA's WTP equations", (*THMS, HAA5))

    def without_earlier_products(self) -> Iterator[Diagnostic]:
        """Caveats, if water that was chlorinated before is given no THMs or no HAA5."""
        solutes = self.water.solutes
        if self.age > 1 and solutes[TTHM] == 0:
            yield NO_EARLIER_THMS(age_s=self.age)
        if HAA5 in solutes and solutes[HAA5] == 0 and (self.age > 1 or solutes[TTHM] > 0):
            yield NO_EARLIER_ACIDS()
