"""The network in the nonlinear program: the linear model of `responses`, with the rates that its aerators give."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from desorb.blocks.context import AddedSettings, Assumed, Context, Report, Upstream
from desorb.blocks.effects import Effects
from desorb.blocks.equations import Limit
from desorb.blocks.formation import law_of
from desorb.blocks.registry import register
from desorb.blocks.streams import StreamPort, StreamState, add_port, blend
from desorb.blocks.unit import Unit
from desorb.core.algebra import Value, log, smooth_max
from desorb.core.errors import CaseError
from desorb.core.fields import Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.trees import Aside
from desorb.properties.compounds import CO2, DISINFECTANTS, HAA5, IONISING, THMS, Compound
from desorb.properties.regulations import Rule
from desorb.units.network import (
    chlorine_checks,
    file_checks,
    kinetics,
    node_checks,
    supply_checks,
    tables,
    water_checks,
)
from desorb.units.network.analysis import NetworkAnalysis, analyse
from desorb.units.network.responses import CHLORINE
from desorb.units.network.settings import FIELDS, FORMATION
from desorb.units.network.state import State
from desorb.units.network.working_set import WorkingSet, numbers, rules_of
from desorb.units.product import Product, ProductSettings

_TRACE = 1e-15  # ug/L; keeps shares of an absent solute defined
_LEAST_HENRY = 0.005  # assumed: a quarter of bromoform's, below which a rate measured on THMs says nothing
_USED_UP = (
    "tanks",
    "nodes",
    "except_nodes",
    "raw_water",
    "raw_inlets",
    "fed",
    "working_set",
    "upstream",
)  # by the analysis
_NEARLY_ONE = 1 - 2e-5  # two limits on one sum need room between them


def _strips_readily(compound: Compound) -> bool:
    return compound.name not in IONISING and compound.henry_25c >= _LEAST_HENRY


def _chlorine_rates(found: NetworkAnalysis) -> Settings:
    """Those that were used, in place of those that the case left out."""
    if not (chlorine := found.responses.chlorine):
        return {}
    bulk, wall = chlorine.decay.mean_rates(found.simulation.flows.pipe_volumes)
    rates: Settings = {}
    if chlorine.decay.bulk_from in ("file", "samples"):
        rates["chlorine_decay"] = bulk
    if chlorine.decay.wall_from in ("file", "samples"):
        rates["wall_decay"] = wall
    return rates


class NetworkSettings(ProductSettings):
    analysis: Aside  # the `NetworkAnalysis`
    working_set: Aside  # the `WorkingSet`
    inlets: tuple[str, ...]  # the source nodes behind each
    is_treated: tuple[bool, ...]  # by inlet: whether its water has passed a unit that is sized for its flow
    is_freely_split: tuple[bool, ...]  # by inlet: whether the search divides one water between it and another
    draws: tuple[float, ...]  # m3/s, by inlet
    volatile: tuple[str, ...]
    at_fixed_rate: tuple[str, ...]  # the solutes to which a `stripping_rate` applies
    fixed_rates: dict[str, float]  # 1/s, by tank
    must_aerate: tuple[str, ...]  # tanks
    in_tanks: dict[str, Settings]  # the linear model's numbers; see `working_set.numbers`


@register
class Network(Product):
    """Pipes and tanks from an EPANET file. It ends a flowsheet, and its limits hold at every tap."""

    kind = "network"
    hosts_units = True
    first_asked = ("formation", "tanks", "other_tanks", "limits", "regulation", "safety_margin")
    fields = dict(FIELDS)
    resolved = AddedSettings[NetworkSettings]()

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        asked = settings["formation"]
        if not asked:
            return ()
        return (*THMS, HAA5) if asked["model"] else THMS

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        return [("TOC",), DISINFECTANTS] if cls.forms_thms(settings) else ()

    @classmethod
    def forms_thms(cls, settings: Settings) -> bool:
        return bool(settings["formation"] and settings["formation"]["model"])

    @classmethod
    def formation_law(cls, settings: Settings) -> str | None:
        return law_of(settings["formation"]) if cls.forms_thms(settings) else None

    @classmethod
    def downstream_of(cls, settings: Settings, upstream: Upstream) -> Settings:
        asked = settings["formation"]
        has_kinetics = asked and (asked["samples"] or asked["potential"] is not None or asked["rate"] is not None)
        if upstream.forms_thms and not has_kinetics:
            asked = (asked or FORMATION.read({})) | {"model": "epa_wtp"}
        if asked and asked["model"]:
            asked = upstream.with_law(asked)
        return settings | {"formation": asked, "upstream": Aside(upstream), "is_chlorinated": upstream.is_chlorinated}

    @classmethod
    def sizing_settings(cls) -> Iterable[str]:
        return ["tanks"]

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if "raw_water" not in settings:
            raise CaseError("a network works only in a flowsheet. Pass one to `desorb.run`.")
        given = super().resolve(settings | {"flow": None, "drunk": True}, context)
        # The user's own ceilings hold for each node's mean. A minimum, or a law on each sample, holds at every hour.
        own = len(given["ceilings"]) - len(given["law"])
        ceilings = (*(replace(rule, averaged=True) for rule in given["ceilings"][:own]), *given["ceilings"][own:])
        found = analyse(settings, context, is_hourly=not all(rule.averaged for rule in (*ceilings, *given["floors"])))
        plans = {name: plan for name, plan in settings["tanks"].items() if plan}
        given |= {
            "ceilings": ceilings,
            **dict.fromkeys(_USED_UP),
            **_chlorine_rates(found),
            "chlorine_samples": {},
            "formation": found.formation | {"samples": {}},
            "analysis": Aside(found),
            "inlets": tuple(", ".join(found.simulation.ids[node] for node in each) for each in found.responses.inlets),
            "draws": tuple(map(found.simulation.flows.needed_supply, found.responses.inlets)),
            "volatile": tuple(name for name in context.species.compounds if name != CO2),
            "at_fixed_rate": tuple(name for name, each in context.species.compounds.items() if _strips_readily(each)),
            "fixed_rates": {name: plan.rate for name, plan in plans.items() if plan.rate is not None},
            "must_aerate": tuple(name for name, plan in plans.items() if not plan.may_be_empty),
        }
        return cls.with_working_set(given, settings.get("working_set") or WorkingSet(), context.species.names)

    @staticmethod
    def with_working_set(settings: Settings, working_set: WorkingSet, solutes: Sequence[str]) -> Settings:
        return (
            settings
            | numbers(settings["analysis"].value, working_set, settings, solutes)
            | {"working_set": Aside(working_set)}
        )

    def build(self) -> None:
        count = len(self.resolved["inlets"])
        asked = (self.settings["formation"], self.symbols["formation"])
        self._waters = [self.receive(f"inlet_{number + 1}" if count > 1 else "inlet") for number in range(count)]
        self._potentials = [
            self.let_each(f"potential_{number}", kinetics.potentials(*asked, water, number))
            for number, water in enumerate(self._waters)
        ]
        self._waters = [kinetics.with_head_start(*asked, water) for water in self._waters]
        self.outputs["sources"] = {
            name: {"solutes_ug_per_L": dict(water.solutes), "potential_ug_per_L": potential}
            for name, water, potential in zip(self.resolved["inlets"], self._waters, self._potentials, strict=True)
        }
        self.outlets["outlet"] = self._add_port("taps")
        self.joints: list[Value] = []  # where a large program may be cut
        self.watching: list[Limit] = list(self._shares_of_the_flow())
        for water in self._waters:
            self.require_indices(water)
            self.require_properties(water)

    def _shares_of_the_flow(self) -> Iterator[Limit]:
        """The hydraulics say how water is divided between sources. Left free, the search would starve the dearer."""
        inlets = [place for place, is_split in enumerate(self.resolved["is_freely_split"]) if is_split]
        flow = sum(self._waters[place].flow for place in inlets)
        draws = self.symbols["draws"]
        for place in inlets:
            if self.resolved["draws"][place]:
                share = draws[place] / sum(draws[each] for each in inlets)
                yield Limit(
                    "share of the flow", self._waters[place].flow / flow, _NEARLY_ONE * share, False, "engineering"
                )

    def connect(self, aerators: Mapping[str, Sequence[Unit]]) -> dict[int, StreamPort]:
        """Write the equations, once the aerators in each tank are built. Gives the port that feeds each, by its id."""
        rates = {} if self.settings.get("unaerated") else self._rates(aerators)
        levels, falls = self._in_tanks(rates)
        entering = self._blend()
        at_taps = self.symbols["at_taps"]
        drawn = {}
        for name in self.solutes:
            drawn[name] = self._level(at_taps, {name: 1}, {tank: each.get(name, 0) for tank, each in falls.items()})
            if not self.settings.get("unaerated"):
                drawn[name] = drawn[name] + at_taps["corrections"][name]
        self._fill(self.outlets["outlet"], replace(entering, solutes=drawn))
        self.outputs["stripping_rates_per_s"] = rates
        if not self.settings.get("unaerated"):
            self._hold_to_limits(falls)
        ends = {}
        for number, (tank, unit) in enumerate((tank, unit) for tank, units in aerators.items() for unit in units):
            ends[id(unit)] = add_port(self, f"to_aerator_{number}", unit.solutes, self._with_units)
            # An aerator's block is a mixed tank with water passing through. This inlet gives it the real tank's level.
            passing = {
                name: levels[tank][name] / unit.remaining[name] if name in levels[tank] else 0.0
                for name in unit.solutes
            }
            flow = self.symbols["in_tanks"][tank]["flow"]
            self._fill(ends[id(unit)], replace(entering, flow=flow, solutes=passing, minerals={}, properties={}))
        return ends

    def _blend(self) -> StreamState:
        flow = sum(water.flow for water in self._waters)
        if len(self._waters) == 1:
            return replace(self._waters[0], flow=flow)

        def mean(values: Sequence[Value]) -> Value:
            return sum(water.flow * each for water, each in zip(self._waters, values, strict=True)) / flow

        return blend(self._waters, flow, mean)

    def _rates(self, aerators: Mapping[str, Sequence[Unit]]) -> dict[str, dict[str, Value]]:
        """1/s, by tank and solute: the flow that is stripped clean, over the volume."""
        volatile = self.resolved["volatile"]
        rates = {
            tank: {name: rate if name in self.resolved["at_fixed_rate"] else 0.0 for name in volatile}
            for tank, rate in self.symbols["fixed_rates"].items()
        }
        for tank, units in aerators.items():
            turnover = self.symbols["in_tanks"][tank]["flow"] / self.symbols["in_tanks"][tank]["volume"]
            rates[tank] = {
                name: turnover * sum(unit.share_built * (1 / unit.remaining[name] - 1) for unit in units)
                for name in volatile
            }
            if len(units) > 1:
                built = sum(unit.share_built for unit in units)
                self.watching.append(Limit("aerators", built * _NEARLY_ONE, 1.0, True, "engineering"))
                if tank in self.resolved["must_aerate"]:
                    self.watching.append(Limit("aerators", built, _NEARLY_ONE, False, "engineering"))
        return rates

    def _joint(self, expression: Value) -> Value:
        self.joints.append(self.let(f"joint_{len(self.joints)}", expression))
        return self.joints[-1]

    def cut_points(self) -> Iterable[Value]:
        return self.joints

    def _unaerated(self, row: Settings, weights: Mapping[str, Value]) -> Value:
        terms = []
        for inlet, (water, potential) in enumerate(zip(self._waters, self._potentials, strict=True)):
            for name, weight in weights.items():
                if name not in self.solutes:
                    continue
                arriving = row["chlorine"] if name == CHLORINE else row["share"]
                term = weight * water.solutes[name] * arriving[inlet]
                if name in potential:
                    term = term + weight * potential[name] * row["formed"][inlet]
                terms.append(term)
        if CHLORINE in weights and CHLORINE in self.solutes:
            terms.append(weights[CHLORINE] * row["boosted"])
        return sum(terms)

    def _level(self, row: Settings, weights: Mapping[str, Value], falls: Mapping[str, Value]) -> Value:
        reach = dict(zip(self.resolved["in_tanks"], row["reach"], strict=True))
        return self._unaerated(row, weights) - sum(reach[tank] * fall for tank, fall in falls.items())

    def _in_tanks(self, rates: Mapping[str, Mapping[str, Value]]) -> tuple[dict[str, Settings], dict[str, Settings]]:
        """The level in each aerated tank, and what its own aerator takes off that: one equation for each solute."""
        levels: dict[str, Settings] = {tank: {} for tank in rates}
        falls: dict[str, Settings] = {tank: {} for tank in rates}
        for name in self.resolved["volatile"]:
            terms = {}
            for number, tank in enumerate(rates):
                row = self.symbols["in_tanks"][tank]
                left = self.positive(f"left_{number}_{name}")
                unaerated = self._unaerated(row, {name: 1}) + _TRACE
                strength = self._joint(row["hold"] * rates[tank][name])
                levels[tank][name] = left * unaerated
                falls[tank][name] = self._joint(strength * left) * unaerated
                terms[tank] = left, unaerated, strength
            for tank, (left, unaerated, strength) in terms.items():
                others = self.symbols["in_tanks"][tank]["reach"]
                upstream = sum(share * falls[other][name] for other, share in others.items() if other in rates)
                arriving = smooth_max(1 - upstream / unaerated, 0, 1e-4)
                self.solve_for(left, log(left * (1 + strength) / arriving), arriving / (1 + strength))
        return levels, falls

    def _hold_to_limits(self, falls: Mapping[str, Mapping[str, Value]]) -> None:
        rules: list[tuple[Rule, bool]] = rules_of(self.symbols)
        for (rule, is_max), rows in zip(rules, self.symbols["rows"], strict=True):
            is_stripped = rule.covers(self.resolved["volatile"])
            lowered = {tank: self._joint(rule.measure(each)) for tank, each in falls.items() if is_stripped and rows}
            for row in rows:
                actual = self._level(row, rule.weights, lowered) + row["offset"]
                self.watching.append(Limit(rule.label, actual, rule.bound, is_max, "quality", rule.unit))
        for limit in self.watching:
            limit.is_reported = False  # the verdict looks at every node
            self.require(limit)

    def state(self, report: Report) -> State:
        return State.of(self.settings, report)

    def describe(self, report: Report, details: bool) -> None:
        super().describe(report, details)
        report |= tables.described(self.state(report), self.settings, details)

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        state = self.state(report)
        yield from super().diagnose(report)
        yield from node_checks.diagnose(state, self.settings, report)
        yield from file_checks.diagnose(state.analysis.simulation)
        yield from supply_checks.diagnose(state.analysis, self.settings, report)
        yield from chlorine_checks.diagnose(state, self.settings)
        yield from water_checks.diagnose(state.analysis, self.settings, report)

    def effects(self, report: Report) -> Effects:
        return water_checks.effects(self.state(report), self.settings, report)

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        yield from super().extra_assumptions(report)
        yield from chlorine_checks.assumptions(self.state(report).analysis)
        span = f"{report['days']} days in steps of {report['quality_step_s'] / 60:g} min"
        yield "simulation", span, "EPANET; figures are means of hourly readings over the last seven days"
