"""THMs forming from organic carbon and chlorine."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from desorb.blocks import chlorine_demand, contact_checks
from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.chemicals import CHLORINE_MOVES_PH, dosed
from desorb.blocks.contact_tank import ContactTank
from desorb.blocks.context import Context, Report, Upstream
from desorb.blocks.effects import PH, TEMPERATURE, Effects, Modelled, NotModelled
from desorb.blocks.formation import (
    ACIDS_NOT_FORMED,
    ALL_CHLOROFORM,
    FORMED_BY_WTP,
    HOUR,
    SMALL_SHARE_REACTS,
    held_under_cover,
    law_of,
    thm_shares,
    with_defaults,
    wtp_conditions,
)
from desorb.blocks.history import History
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, log
from desorb.core.design import usual_size
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import as_caveat
from desorb.diagnostics.ranges import out_of_range
from desorb.properties import formation
from desorb.properties.chlorination import CONTACT_TIME, FIRST_DOSE, total_chlorine
from desorb.properties.compounds import CHLORAMINE, CHLORINE, DISINFECTANTS, HAA5, THMS, TTHM
from desorb.properties.fluids import FREEZING
from desorb.units.thm_reactor.settings import FIELDS, check


@register
class ThmReactor(ContactTank):
    """A basin, tank or pipe in which THMs form."""

    kind = "thm_reactor"
    governing_equations = (
        "mixed_flow: TTHM formed = thm_yield k TOC^toc_order halogen^halogen_order x time",
        "epa_wtp: THMs and HAA5 formed = EPA's power law at the outlet's age, less that at the inlet's",
        "chlorine decays by EPA's equation, or at `halogen_loss`",
    )
    summary = ""
    fields = FIELDS
    decay_setting = "halogen_loss"

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        yield from THMS
        if settings["chlorine_dose"]:
            yield "chlorine"
        if settings["model"] == "epa_wtp":
            yield HAA5

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        halogens = ("chlorine", "bromide") if settings["model"] == "mixed_flow" else DISINFECTANTS
        return [("TOC",)] if settings["chlorine_dose"] else [("TOC",), halogens]

    @classmethod
    def forms_thms(cls, settings: Settings) -> bool:
        return True

    @classmethod
    def formation_law(cls, settings: Settings) -> str | None:
        return law_of(settings) if settings["model"] == "epa_wtp" else None

    @classmethod
    def chlorinates(cls, settings: Settings) -> bool:
        return bool(settings["chlorine_dose"]) and settings["model"] == "epa_wtp"

    @classmethod
    def chlorine_setting(cls, settings: Settings) -> str | None:
        return "chlorine_dose" if settings["chlorine_dose"] else None

    @classmethod
    def usual_stay(cls, settings: Settings, flow: float) -> float:
        return usual_size(settings["residence_time"]) + usual_size(settings["volume"]) / flow

    @classmethod
    def downstream_of(cls, settings: Settings, upstream: Upstream) -> Settings:
        if settings["model"] == "mixed_flow":
            return settings
        return upstream.with_law(settings) | {"is_chlorinated": upstream.is_chlorinated}

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        check(settings)
        halogen = "bromide" if settings["model"] == "mixed_flow" and "bromide" in context.species.names else "chlorine"
        missing = [name for name in ("TOC", halogen, *THMS) if name not in context.species.names]
        if missing:
            raise CaseError(f"the water carries no {missing[0]}, so no THMs can form. Add it to the feed's `solutes`.")
        return with_defaults(settings, context) | {
            "speciation": settings["speciation"] and thm_shares(settings["speciation"], context)
        }

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        if settings["residence_time"] and len(periods) == 1:  # times by period need not fit one volume
            yield AsBuiltSetting("residence_time", "volume", largest(periods, "volume", dim.VOLUME))

    @property
    def own_decay_rate(self) -> Value:
        return self.symbols["halogen_loss"]

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        flow = self.throughput(water)
        time = symbols["volume"] / flow if self.settings["volume"] else symbols["residence_time"]
        self.outputs |= {"residence_time_s": time, "volume_m3": time * flow}
        if self.settings["chlorine_dose"]:
            ph = self.leaving_ph(water)
            water = dosed(self, water, CHLORINE, symbols["chlorine_dose"])
        else:
            ph = water.ph
            water = chlorine_demand.meet_demand(self, water)

        history = History.of(water, symbols)
        if self.settings["model"] == "mixed_flow":
            water, total = self._mixed_flow(history, time)
        else:
            water, total = self._wtp(history, time, ph)
        total = self.let("thm_formed", total)
        shares = self.let_each("share", dict(history.shares(ph, time, symbols["speciation"])))
        water = self.react(water, {name: water.solutes[name] + total * shares[name] for name in THMS})
        self.discharge(self.disinfect(water, time))
        self._equip(flow, time)
        self.outputs |= {"TTHM_formed_ug_per_L": total, "speciation": shares}

    def _equip(self, flow: Value, time: Value) -> None:
        if self.settings["chlorine_dose"]:
            self.consumption["chlorine"] = 1e-6 * self.symbols["chlorine_dose"] * flow
        if not self.settings["existing"]:
            self.install("tank", "tank", volume=time * flow)
            self.needs_site = True

    def _constant(self, name: str, temperature: Value) -> Value:
        """A constant of the mixed-flow model, per hour."""
        if self.settings[name] is not None:
            return self.symbols[name] * (1 if name == "rate_constant" else HOUR)
        if self.settings["kinetics"]:
            return formation.athens_constant(self.settings["kinetics"], name, temperature)
        return 0.0

    def _mixed_flow(self, history: History, time: Value) -> tuple[StreamState, Value]:
        """The water with its reactants used, and the ug/L of THMs formed."""
        water = history.water
        entering = {name: water.solutes.get(name, 0) for name in ("TOC", "chlorine", "bromide")}
        conditions = wtp_conditions(water, entering, time, None)
        hours = conditions["hours"]
        constants = {name: self.symbols[name] for name in ("toc_order", "halogen_order", "thm_yield")}
        constants |= {
            name: self._constant(name, water.temperature) for name in ("rate_constant", "halogen_loss", "settling")
        }
        inlet = {"TOC": conditions["TOC"], "halogen": conditions["chlorine"] + conditions["bromide"], TTHM: 0}
        # As ratios of inlet to outlet, the unknowns stay clear of their lower bound however little is left.
        depletion = {name: self.positive(f"{name.lower()}_depletion") for name in ("TOC", "halogen")}
        state = {name: inlet[name] / ratio for name, ratio in depletion.items()} | {TTHM: 0}
        terms = formation.mixed_flow_terms(state, inlet, constants, hours)
        for name, loss in (("TOC", "settling"), ("halogen", "halogen_loss")):
            inflow, outflow, *sinks = terms[name].values()
            self.solve_for(depletion[name], log(-(outflow + sum(sinks)) / inflow), 1.2 + constants[loss] * hours)
        self.outputs |= {
            "rate_constant": constants["rate_constant"],
            "halogen_loss_per_s": constants["halogen_loss"] / HOUR,
            "settling_per_s": constants["settling"] / HOUR,
        }
        # The model has one halogen pool, so chlorine and bromide fall by the same share.
        pool = {"TOC": "TOC", "chlorine": "halogen", "bromide": "halogen"}
        left = {name: entering[name] / depletion[source] for name, source in pool.items() if name in self.solutes}
        water = self.react(water, left).with_properties(history.after(time))
        return water, 1000 * terms[TTHM]["reaction"] * hours

    def _wtp(self, history: History, time: Value, ph: Value) -> tuple[StreamState, Value]:
        """The water with its chlorine decayed and its HAA5 formed, and the ug/L of THMs formed."""
        stay = self.stay(history.water, time, history, self.symbols["chloramine_share"])
        water = stay.water
        if HAA5 in self.solutes:
            acids = self.let("haa_formed", history.formed(HAA5, ph, stay.spans) / self.symbols["haa_divisor"])
            self.outputs["HAA5_formed_ug_per_L"] = acids
            water = self.react(water, {HAA5: water.solutes[HAA5] + acids})
        return water, history.formed(TTHM, ph, stay.spans) / self.symbols["divisor"]

    def _solved_history(self, report: Report) -> History:
        if not self.settings["chlorine_dose"]:
            return History.solved(report["inlet"], self.settings, report["inlet"]["pH"])
        history = History.solved(report["inlet"], self.settings, report["outlet"]["pH"])
        dose = total_chlorine(history.water.solutes) + report["chlorine_dose_ug_per_L"]
        return replace(history, age=self.settings[CONTACT_TIME] or 0.0, dose=self.settings[FIRST_DOSE] or dose)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        inlet = report["inlet"]
        settings = self.settings
        solutes = inlet["solutes_ug_per_L"]
        time = report["residence_time_s"]
        if not settings["speciation"] and not solutes.get("bromide"):
            yield ALL_CHLOROFORM(properties=THMS)
        if plant := settings["kinetics"]:
            coldest, warmest = formation.athens_fit(plant)[0]
            fitted = FREEZING + coldest, FREEZING + warmest
            yield from out_of_range("temperature", inlet["temperature_K"], fitted, f"the {plant} constants", "K")
            yield from out_of_range("the residence time", time, (3.5 * HOUR, 4 * HOUR), "the Athens plants", "s")
        is_split_by_wtp = not settings["speciation"] and solutes.get("bromide")
        history = self._solved_history(report)
        if settings["model"] == "epa_wtp" or is_split_by_wtp:
            yield from history.outside_wtp(time)
        if settings["model"] == "epa_wtp":
            yield from history.without_earlier_products()
            is_dated = settings.get("is_chlorinated") or self.chlorinates(settings)
            yield from contact_checks.of_the_residual(report, history, is_dated)

    def effects(self, report: Report) -> Effects:
        effects = held_under_cover(self.solutes)
        if self.settings["model"] == "epa_wtp":
            effects |= dict.fromkeys((*THMS, HAA5), FORMED_BY_WTP)
            effects |= dict.fromkeys(("TOC", "bromide"), SMALL_SHARE_REACTS)
        effects = self.with_chlorine_effects(effects, report)
        if self.settings["model"] == "mixed_flow":
            reactants = ("TOC", "chlorine", "bromide")
            effects |= dict.fromkeys((*THMS, *reactants), Modelled(from_inlet=(*reactants, TEMPERATURE)))
            effects[HAA5] = NotModelled(as_caveat(ACIDS_NOT_FORMED(), HAA5 in self.solutes))
            effects[CHLORAMINE] = NotModelled("only `epa_wtp` follows it")
        if self.settings["chlorine_dose"] and not self.minerals:
            effects[PH] = NotModelled(CHLORINE_MOVES_PH())
        return effects
