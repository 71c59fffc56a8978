"""What reactors and tanks share: chlorine decays in them, forms THMs while it lasts, and earns disinfection credit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

from desorb.blocks import chlorine_demand, contact_checks, decay
from desorb.blocks.context import Assumed, Report
from desorb.blocks.decay import Decay
from desorb.blocks.effects import PH, TEMPERATURE, Effects, Modelled, NotModelled, add_omission
from desorb.blocks.formation import HOUR
from desorb.blocks.history import History
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value, magnitude, smooth_max
from desorb.core.fields import Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import amount
from desorb.properties import disinfection
from desorb.properties.chlorination import CHLORAMINE_DOSE, CONTACT_TIME, DECAY_FACTOR, FIRST_DOSE, GIARDIA, UV254
from desorb.properties.chlorine import chloramine_law, free_chlorine_law
from desorb.properties.compounds import CHLORAMINE, CHLORINE, DISINFECTANTS
from desorb.properties.fluids import FREEZING

BAFFLE_FACTOR = Number(
    doc="T10 over the residence time: 0.1 unbaffled, 0.5 average, 1 in a pipe. Left out: no disinfection credit.",
    most=1,
    sizes_equipment=False,
)
USUAL_DECAY = 0.83 / 86_400  # 1/s
USUAL_DECAY_SOURCE = "the median of three utilities in the ASCE's benchmark networks"
_LEAST_DOSE = 50.0  # ug/L; EPA's rate grows without end as the dose falls


@dataclass(frozen=True)
class Stay:
    """The water as it leaves, but for what formed. `spans` are the times in which THMs could; see `History.formed`."""

    water: StreamState
    spans: list[tuple[Value, Value]]


class ContactTank(Unit):
    """Its `fields` include `"baffle_factor": BAFFLE_FACTOR`."""

    decay_setting: ClassVar[str]  # that gives the first-order rate
    decay_basis: Literal["epa_wtp", "given", "assumed"] | None = None  # once `stay` has been called

    @classmethod
    def carries(cls, settings: Settings) -> Iterable[str]:
        return [GIARDIA] if settings.get("baffle_factor") else []

    @property
    def own_decay_rate(self) -> Value:
        """The first-order rate that the case gives, or None."""
        return None

    @property
    def mixes_its_water(self) -> bool:
        return False

    def _decays(self, water: StreamState, time: Value, history: History | None) -> dict[str, Decay]:
        present = {name: water.solutes[name] for name in DISINFECTANTS if name in water.solutes}
        rate = self.own_decay_rate
        if rate is None and history and history.uv254 is not None:
            self.decay_basis = "epa_wtp"
            return self._decays_by_epa(present, time / HOUR, history)
        self.decay_basis = "given"
        if rate is None:
            self.decay_basis = "assumed"
            rate = USUAL_DECAY
        return {name: decay.first_order(level, rate * time) for name, level in present.items()}

    def _decays_by_epa(self, present: dict[str, Value], hours: Value, history: History) -> dict[str, Decay]:
        carried = history.water.properties
        uv254 = magnitude(history.uv254)
        pace = carried.get(DECAY_FACTOR, 1.0)
        dose = smooth_max(history.dose, _LEAST_DOSE, 0.1)
        law = free_chlorine_law(history.law, dose / 1000, magnitude(history.water.solutes["TOC"]) / 1000, uv254)
        decays = {CHLORINE: decay.by_contact_time(self, law.times(pace), present[CHLORINE], history.age / HOUR, hours)}
        if CHLORAMINE in present:
            made = smooth_max(carried.get(CHLORAMINE_DOSE, 0.0), present[CHLORAMINE], 0.01)
            made = self.let("chloramine_made", smooth_max(made, _LEAST_DOSE, 0.1))
            law = chloramine_law(made / 1000, uv254).times(pace)
            decays[CHLORAMINE] = decay.by_residual(self, law, present[CHLORAMINE], made, hours)
        return decays

    def stay(self, water: StreamState, time: Value, history: History | None, chloramine_share: Value = 0) -> Stay:
        """With no `history`, no THMs are counted here, so the water's clock stands still and loses none of them."""
        decays = self._decays(water, time, history)
        left = self.let_steps("residual", {name: water.solutes[name] * each.left for name, each in decays.items()})
        water = self.react(water, left)
        if not history:
            return Stay(water, [])
        lasting = self.let_steps("time_with", {name: time * each.lasting for name, each in decays.items()})
        shares = {CHLORINE: 1, CHLORAMINE: chloramine_share}
        return Stay(water.with_properties(history.after(time)), [(lasting[name], shares[name]) for name in lasting])

    def credited(self, water: StreamState, time: Value, ph: Value, is_mixed: bool = False) -> tuple[StreamState, Value]:
        """The leaving water with this vessel's logs of Giardia added, and those logs."""
        factor = self.symbols["baffle_factor"]
        if is_mixed:
            factor = (factor + disinfection.MIXED_TANK - abs(factor - disinfection.MIXED_TANK)) / 2
        minutes = factor * time / 60
        celsius = water.temperature - FREEZING
        logs = disinfection.logs_by_chlorine(water.solutes.get(CHLORINE, 0.0) / 1000, minutes, ph, celsius)
        if CHLORAMINE in water.solutes:
            logs = logs + disinfection.logs_by_chloramine(water.solutes[CHLORAMINE] / 1000, minutes, celsius)
        return water.with_properties({GIARDIA: water.properties.get(GIARDIA, 0) + logs}), logs

    def disinfect(self, water: StreamState, time: Value) -> StreamState:
        if not self.settings.get("baffle_factor"):
            return water
        water, self.outputs[GIARDIA] = self.credited(water, time, self.leaving_ph(water), self.mixes_its_water)
        return water

    def describe(self, report: Report, details: bool) -> None:
        super().describe(report, details)
        if self.decay_basis:
            report["decay_basis"] = self.decay_basis

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        if self.settings.get("baffle_factor"):
            yield from contact_checks.of_the_credit(report, self.mixes_its_water)

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        yield from super().extra_assumptions(report)
        if self.decay_basis == "assumed":
            yield self.decay_setting, amount(USUAL_DECAY, "1/s", "decay"), USUAL_DECAY_SOURCE

    def with_chlorine_effects(self, effects: Effects, report: Report) -> Effects:
        """Those of the vessel, with what happens to its chlorine added."""
        effects = effects | self.carbonate_effects()
        reacting = tuple(chlorine_demand.effects(self.solutes))
        for name in reacting:
            known = effects.get(name)
            if not isinstance(known, NotModelled):
                effects[name] = Modelled(reacting, known.at_outlet if isinstance(known, Modelled) else ())
        organic = ("TOC", UV254, CONTACT_TIME, FIRST_DOSE) if self.decay_basis == "epa_wtp" else ()
        for name in DISINFECTANTS:
            if self.decay_basis and not isinstance(effects.get(name), NotModelled):
                effects[name] = Modelled(from_inlet=(*reacting, *organic))
        if finding := contact_checks.assumed_decay(report, self.decay_setting):
            for name in DISINFECTANTS:
                add_omission(effects, name, finding)
        effects |= dict.fromkeys((CONTACT_TIME, FIRST_DOSE, CHLORAMINE_DOSE), Modelled())
        if self.settings.get("baffle_factor"):
            effects[GIARDIA] = Modelled(at_outlet=(*DISINFECTANTS, PH, TEMPERATURE))
        return effects
