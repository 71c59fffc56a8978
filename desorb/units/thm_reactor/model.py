"""THMs forming from organic carbon and chlorine."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from desorb.blocks.as_built import AsBuiltSetting, largest
from desorb.blocks.context import Context, Report
from desorb.blocks.effects import PH, TEMPERATURE, Effects, Modelled, NotModelled
from desorb.blocks.formation import (
    ACIDS_NOT_FORMED,
    ALL_CHLOROFORM,
    CHLORINE_DOES_NOT_DECAY,
    HOUR,
    SMALL_SHARE_REACTS,
    formed_by_wtp,
    held_under_cover,
    outside_wtp,
    thm_shares,
    without_earlier_acids,
    wtp_conditions,
)
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamState
from desorb.blocks.unit import Unit
from desorb.core import dimensions as dim
from desorb.core.algebra import Value, exp, log, magnitude
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Omission, as_caveat
from desorb.diagnostics.ranges import out_of_range
from desorb.properties import formation
from desorb.properties.compounds import CO2, HAA5, THMS, TTHM
from desorb.properties.fluids import FREEZING
from desorb.units.thm_reactor.settings import FIELDS, check

CHLORINE_MOVES_PH = Omission(
    "chlorine_moves_ph",
    "note",
    "chlorine is added with no change of pH, though the gas lowers it and hypochlorite raises it.",
    clause="adds chlorine with no change of pH, though the gas lowers it and hypochlorite raises it",
)


@register
class ThmReactor(Unit):
    """A basin, tank or pipe in which THMs form."""

    kind = "thm_reactor"
    summary = ""
    fields = FIELDS

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        yield from THMS
        if settings["chlorine_dose"]:
            yield "chlorine"
        if settings["model"] == "epa_wtp":
            yield HAA5

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        halogens = ("chlorine", "bromide") if settings["model"] == "mixed_flow" else ("chlorine",)
        return [("TOC",)] if settings["chlorine_dose"] else [("TOC",), halogens]

    @classmethod
    def forms_thms(cls, settings: Settings) -> bool:
        return True

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        check(settings)
        halogen = "bromide" if settings["model"] == "mixed_flow" and "bromide" in context.species.names else "chlorine"
        missing = [name for name in ("TOC", halogen, *THMS) if name not in context.species.names]
        if missing:
            raise CaseError(f"the water carries no {missing[0]}, so no THMs can form. Add it to the feed's `solutes`.")
        return settings | {"speciation": settings["speciation"] and thm_shares(settings["speciation"], context)}

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterator[AsBuiltSetting]:
        if settings["residence_time"] and len(periods) == 1:  # times by period need not fit one volume
            yield AsBuiltSetting("residence_time", "volume", largest(periods, "volume", dim.VOLUME))

    def build(self) -> None:
        symbols = self.symbols
        water = self.receive()
        flow = self.throughput(water)
        time = symbols["volume"] / flow if self.settings["volume"] else symbols["residence_time"]
        self.outputs |= {"residence_time_s": time, "volume_m3": time * flow}
        dose = symbols["chlorine_dose"] if self.settings["chlorine_dose"] else 0
        entering = {name: water.solutes.get(name, 0) for name in ("TOC", "chlorine", "bromide")}
        entering["chlorine"] = entering["chlorine"] + dose

        conditions = wtp_conditions(water, entering, time, symbols["uv254"])
        react = self._mixed_flow if self.settings["model"] == "mixed_flow" else self._wtp
        total, used, left = react(water, conditions)
        total = self.let("thm_formed", total)
        shares = self.let_each(
            "share", symbols["speciation"] or formation.wtp_shares(self.settings["water"], conditions)
        )

        formed = {name: total * shares[name] for name in THMS}
        if "HAA5_formed_ug_per_L" in self.outputs:
            formed[HAA5] = self.outputs["HAA5_formed_ug_per_L"]
        solutes = water.with_added(formed).solutes
        self.formed = {name: water.flow * amount for name, amount in formed.items()}
        for name, level in entering.items():
            if name in solutes:
                added = dose if name == "chlorine" else 0
                solutes[name] = level * left.get(name, 1)
                self.formed[name] = water.flow * (added - level * used.get(name, 0))
        self.discharge(replace(water, solutes=solutes))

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

    def _mixed_flow(
        self, water: StreamState, conditions: dict[str, Value]
    ) -> tuple[Value, dict[str, Value], dict[str, Value]]:
        """ug/L of THMs formed, and the share of each reactant that is used and that is left."""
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
        used = {}
        for name, loss in (("TOC", "settling"), ("halogen", "halogen_loss")):
            inflow, outflow, *sinks = terms[name].values()
            self.solve_for(depletion[name], log(-(outflow + sum(sinks)) / inflow), 1.2 + constants[loss] * hours)
            used[name] = -sum(sinks) / inflow
        self.outputs |= {
            "rate_constant": constants["rate_constant"],
            "halogen_loss_per_s": constants["halogen_loss"] / HOUR,
            "settling_per_s": constants["settling"] / HOUR,
        }
        # The model has one halogen pool, so chlorine and bromide fall by the same share.
        pool = {"TOC": "TOC", "chlorine": "halogen", "bromide": "halogen"}
        return (
            1000 * terms[TTHM]["reaction"] * hours,
            {name: used[source] for name, source in pool.items()},
            {name: 1 / depletion[source] for name, source in pool.items()},
        )

    def _wtp(
        self, water: StreamState, conditions: dict[str, Value]
    ) -> tuple[Value, dict[str, Value], dict[str, Value]]:
        symbols = self.symbols
        kind = self.settings["water"]
        if self.settings["first_dose"]:
            conditions["chlorine"] = symbols["first_dose"] / 1000
        hours = conditions["hours"]
        moments = {"outlet": (1, conditions)}
        if self.settings["prior_contact_time"]:
            moments["inlet"] = (-1, conditions | {"hours": symbols["prior_contact_time"] / HOUR})
            conditions["hours"] = hours + symbols["prior_contact_time"] / HOUR
        total = sum(sign * formation.wtp_formed(TTHM, kind, then) for sign, then in moments.values())
        if HAA5 in self.solutes:
            acids = sum(sign * formation.wtp_formed(HAA5, kind, then) for sign, then in moments.values())
            self.outputs["HAA5_formed_ug_per_L"] = self.let("haa_formed", acids / symbols["haa_divisor"])
        decay: Value = 0.0
        if self.settings["halogen_loss"] is not None:
            decay = symbols["halogen_loss"] * HOUR * hours
        elif self.settings["uv254"]:
            least = formation.wtp_least_decay(kind)
            for name, (sign, then) in moments.items():
                excess = self.positive(f"decay_to_{name}")
                step = formation.wtp_decay_step(least + excess, kind, then)
                self.solve_for(
                    excess, log(magnitude((least + excess) / step)), formation.wtp_decay_step(50.0, kind, then)
                )
                decay = decay + sign * (least + excess)
        return total / symbols["divisor"], {"chlorine": 1 - exp(-decay)}, {"chlorine": exp(-decay)}

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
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
        if settings["model"] == "epa_wtp" or is_split_by_wtp:
            chlorine = settings["first_dose"] or solutes.get("chlorine", 0) + (report["chlorine_dose_ug_per_L"] or 0)
            yield from outside_wtp(inlet, settings["water"], chlorine, time + (settings["prior_contact_time"] or 0))
        if settings["model"] == "epa_wtp":
            yield from without_earlier_acids(inlet, settings["prior_contact_time"])

    def effects(self, report: Report) -> Effects:
        effects = held_under_cover(self.solutes)
        if self.settings["model"] == "epa_wtp":
            effects |= self._effects_of_wtp()
        else:
            reactants = ("TOC", "chlorine", "bromide")
            effects |= dict.fromkeys((*THMS, *reactants), Modelled(from_inlet=(*reactants, TEMPERATURE)))
            effects[HAA5] = NotModelled(as_caveat(ACIDS_NOT_FORMED(), HAA5 in self.solutes))
        if self.settings["chlorine_dose"]:
            effects |= dict.fromkeys((PH, "alkalinity", CO2), NotModelled(CHLORINE_MOVES_PH()))
        return effects

    def _effects_of_wtp(self) -> Effects:
        formed = formed_by_wtp(bool(self.settings["first_dose"]))
        effects: Effects = dict.fromkeys((*THMS, HAA5), formed)
        effects |= dict.fromkeys(("TOC", "bromide"), SMALL_SHARE_REACTS)
        if self.settings["halogen_loss"] is not None:
            effects["chlorine"] = Modelled()
        elif self.settings["uv254"]:
            effects["chlorine"] = Modelled(from_inlet=("TOC",))
        else:
            effects["chlorine"] = NotModelled(CHLORINE_DOES_NOT_DECAY(settings=["`halogen_loss`", "`uv254`"]))
        return effects
