"""What every unit operation has: declared settings, ports, equipment, and a report."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar

import pyomo.core as pyo
from pyomo.core.base.units_container import units as pyomo_units

from desorb.blocks import scale
from desorb.blocks.adjustable import TOLERANCE, Adjustable
from desorb.blocks.buffering import Acidity, at_equilibrium, is_undisturbed, with_minerals_of
from desorb.blocks.equations import Decision, plain
from desorb.blocks.presence import OPTIONAL, PRESENCE, partly_treated
from desorb.blocks.starting import start
from desorb.blocks.streams import StreamPort, StreamState, add_port, as_carried
from desorb.core import released
from desorb.core.algebra import Value, smooth_max
from desorb.core.design import Design
from desorb.core.dimensions import Dimension
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Group, Settings
from desorb.core.results.run import UnitKeys
from desorb.core.trees import Tree
from desorb.properties import hydraulics
from desorb.properties.packings import Packing, catalogue
from desorb.properties.species import Species

Report = Tree  # a unit's settings and results, under keys that carry their unit
IF_NEEDED = "if needed"  # `extrapolate` once the search has found no design inside the range


@dataclass(frozen=True)
class Context:
    """What a unit may know of its flowsheet when its settings are checked."""

    species: Species
    packings: Mapping[str, Packing] = field(default_factory=catalogue)
    feeds: tuple[tuple[float, float], ...] = ()  # the temperature and pressure of each, in this period


@dataclass(frozen=True)
class Resolved:
    """Checked settings, which a flowsheet passes in place of a unit's species and keywords."""

    solutes: tuple[str, ...]
    settings: Settings
    with_units: bool = True  # on the variables; they cost the import of Pint
    minerals: tuple[str, ...] = ()


@dataclass(frozen=True)
class Equipment:
    """Something to buy: `count` items of a `kind` in `desorb.assessment.equipment`, each of this size."""

    kind: str
    size: dict[str, Value]
    count: Value = 1
    existing: bool = False  # it stands already, and costs nothing


@dataclass(frozen=True)
class AsBuiltSetting:
    """A setting that goes with the water flow, and the one that holds the same equipment at any flow."""

    old: str
    new: str
    value: str


def to_rate_as_built(swaps: Sequence[AsBuiltSetting]) -> str:
    new, old = (" and ".join(dict.fromkeys(f"`{getattr(swap, end)}`" for swap in swaps)) for end in ("new", "old"))
    return f"To rate it as built, give {new} in place of {old}."


def largest(periods: Sequence[UnitKeys], key: str, dimension: Dimension) -> str:
    """The most that a result reaches in any period, as a case file would hold it."""
    return f"{max(period[key + dimension.suffix] for period in periods)!r} {dimension.unit}"


class Unit(Adjustable):
    """A unit operation. Subclass it, declare `fields`, write `build`, and `register` it.

    In a model of your own, pass the solutes and the settings of a case file; plain numbers are SI:
    `PackedColumn(["chloroform"], packing="Tri-Packs 2 in", columns=1, height=5)`.
    """

    kind: ClassVar[str]
    fields: ClassVar[Mapping[str, Field]] = {}
    reroute: ClassVar[Mapping[str, tuple[Callable[[object], bool], str]]] = {}
    removes: ClassVar[bool] = False  # passes water unchanged when the risk before treatment is worked out
    treats: ClassVar[bool] = False  # it can be `optional`; true of all that remove
    has_inlet: ClassVar[bool] = True
    first_asked: ClassVar[tuple[str, ...]] = ()  # what a form shows first; by default, all that desorb can choose
    schema: ClassVar[Group]

    def __init_subclass__(cls) -> None:
        released.alias_methods(cls)
        cls.treats = cls.treats or cls.removes
        if cls.treats and "optional" not in cls.fields:
            cls.fields = {**cls.fields, "optional": OPTIONAL}
        cls.schema = Group(doc=(cls.__doc__ or "").split("\n")[0], fields=cls.fields, reroute=cls.reroute)

    def __init__(self, species: Species | Iterable[str] | Resolved | None = None, /, **settings: object) -> None:
        resolved = species if isinstance(species, Resolved) else self._resolve_alone(species, settings)
        super().__init__(resolved.settings, resolved.with_units)
        self.solutes = resolved.solutes
        self.minerals = resolved.minerals
        self._acidity: Acidity | None = None
        self.inlets: dict[str, StreamPort] = {}
        self.outlets: dict[str, StreamPort] = {}
        self.equipment: dict[str, Equipment] = {}
        self.power: dict[str, Value] = {}  # W
        self.consumption: dict[str, Value] = {}  # kg/s of carbon or lime, W of fuel
        self.removed: dict[str, Value] = {}  # mg/s, by solute
        self.formed: dict[str, Value] = {}  # mg/s, by solute; negative when consumed
        self.added: dict[str, Value] = {}  # mg/s of alkalinity as CaCO3, and of calcium
        self.needs_site = False
        self.stands_already = False  # what it installs is listed, but not priced
        if self.settings.get("relaxed"):
            self._add_presence()
        self.untouched: StreamState | None = None  # what would leave if the unit were left out, if not what enters
        for name, declared in self.fields.items():
            if isinstance(declared, Design) and self.settings[name] is not None:
                self.symbols[name] = self.design(name, declared)
        self.build()
        if self.settings.get("relaxed"):
            self._scale_by_presence()
        self._set_bounds()
        self._add_outputs()
        if resolved is not species:
            self.initialize()

    @classmethod
    def _resolve_alone(cls, species: Species | Iterable[str] | None, written: Settings) -> Resolved:
        settings = cls.schema.read(written, plain_is_si=True)
        if cls.is_optional(settings):
            raise CaseError("only a search can leave a unit out. Remove this, or run a flowsheet.", ("optional",))
        if not isinstance(species, Species):
            species = Species.of(cls.brings(settings) if species is None else species, **cls.known_minerals(settings))
        return Resolved(species.names, cls.resolve(settings, Context(species)), minerals=species.minerals)

    @classmethod
    def is_optional(cls, settings: Settings) -> bool:
        return cls.fields.get("optional") is OPTIONAL and settings["optional"]

    def _add_presence(self) -> None:
        self.add_component(PRESENCE, pyo.Var(bounds=(0, 1), initialize=0.5))
        self.decisions[PRESENCE] = Decision(PRESENCE, self.share_built, 0.5, positive=False)

    @property
    def share_built(self) -> Value:
        return self.component(PRESENCE) if self.settings.get("relaxed") else 1

    def _scale_by_presence(self) -> None:
        share = self.share_built
        self.equipment = {label: replace(item, count=share * item.count) for label, item in self.equipment.items()}
        self.power = {name: share * watts for name, watts in self.power.items()}
        self.consumption = {name: share * rate for name, rate in self.consumption.items()}
        for limit in self.limits:
            limit.presence = share

    # What a subclass may override.

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        """The solutes that this unit puts into the water."""
        return ()

    @classmethod
    def known_minerals(cls, settings: Settings) -> Settings:
        """Whether this unit gives the water's `alkalinity` and its `calcium`."""
        return {}

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        """Groups of solutes; something upstream must supply at least one of each."""
        return ()

    @classmethod
    def outlet_names(cls, settings: Settings) -> tuple[str, ...]:
        return ("outlet",)

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        """Check the settings together, raising CaseError, and add any numbers that follow from them."""
        return settings

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterable[AsBuiltSetting]:
        """What keeps a solved unit as built when the flow changes. `periods` holds its result in each."""
        return ()

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str] | None:
        """The name, value and unit of a setting that mass transfer goes in proportion with, for its default scatter."""
        return None

    def build(self) -> None:
        """Write the equations from `self.symbols`, never from the numbers in `self.settings`."""
        raise NotImplementedError

    def describe(self, report: Report, details: bool) -> None:
        """Add what follows from the solved numbers. Profiles and the like wait for `details`."""

    def review(self, report: Report) -> Iterator[str]:
        """Warnings on the solved numbers."""
        return iter(())

    def caveats(self, report: Report) -> Iterator[str]:
        """Why the outlet may be worse than shown, as words to follow the unit's name in the verdict."""
        return iter(())

    def ph_caveats(self, report: Report) -> Iterator[str]:
        """The same for its pH. The verdict has these only if a limit depends on the pH."""
        return iter(())

    @property
    def misses_acids(self) -> bool:
        """Whether it forms THMs, but not the haloacetic acids that would form beside them."""
        return False

    def through_the_year(self, reports: Sequence[Report], shares: Sequence[float]) -> None:
        """Add to the report of each period what only all of them together can show."""
        if "scale_kg_per_year" in reports[0]:
            scale.over_the_year(reports, shares)

    def extra_assumptions(self, report: Report) -> Iterator[tuple[str, str, str]]:
        """The setting, value and source of whatever the unit assumed beyond its declared defaults."""
        return iter(())

    @property
    def reacts_unaerated(self) -> bool:
        """Whether a unit that `removes` would still change the water if it did not. It then heeds `unaerated`."""
        return False

    # What `build` calls.

    def receive(self, name: str = "inlet") -> StreamState:
        self.inlets[name] = add_port(self, name, self.solutes, self._with_units, self.minerals)
        return self.inlets[name].water

    def discharge(self, water: StreamState, name: str = "outlet") -> None:
        port_name = name if name == "outlet" else f"outlet_{name}"
        end = self.outlets[name] = add_port(self, port_name, self.solutes, self._with_units, self.minerals)
        water = self._as_it_leaves(water)
        ordered = replace(water, solutes={solute: water.solutes[solute] for solute in self.solutes})
        for var, expression in zip(end.variables, as_carried(ordered), strict=True):
            self.define(var, expression)

    def _as_it_leaves(self, water: StreamState) -> StreamState:
        inlet = self.inlets["inlet"].water if "inlet" in self.inlets else None
        if self.minerals and inlet:
            water = with_minerals_of(inlet, water)
        if self.settings.get("relaxed") and inlet:
            water = partly_treated(self.untouched or inlet, water, self.share_built, self.settings["relaxed"])
        if self.minerals and self.inlets and (self._acidity or not inlet or not is_undisturbed(inlet, water)):
            water = at_equilibrium(self, water, self.leaving_acidity())
        return water

    def leaving_acidity(self) -> Acidity:
        self._acidity = self._acidity or Acidity(self, "leaving")
        return self._acidity

    def leaving_ph(self, water: StreamState) -> Value:
        """The pH at the outlet, for equations that come before `discharge`. With no alkalinity, the inlet's."""
        return self.leaving_acidity().ph if self.minerals else water.ph

    def throughput(self, water: StreamState) -> Value:
        """The flow, kept just above zero so that loadings and their powers stay defined."""
        return self.let("working_flow", smooth_max(water.flow, 0, 1e-10))

    def install(self, label: str, kind: str, count: Value = 1, **size: Value) -> None:
        self.equipment[label] = Equipment(kind, size, count, self.stands_already)

    def install_pump(
        self, label: str, flow: Value, head: Value, density: Value, count: Value = 1, spares: Value = 0
    ) -> None:
        """`count` equal pumps that together raise `flow` by `head`. The unit needs a `pump_efficiency`."""
        rise = hydraulics.static_pressure(head, density)
        self.power["pump"] = hydraulics.pump_power(flow, rise, self.symbols["pump_efficiency"])
        self.install(label, "pump", count + spares, power=self.power["pump"] / count, flow=flow / count, head=head)

    # What users and flowsheets call.

    def initialize(self, **solver_options: object) -> None:
        """Set every free variable from the closed form. IDAES's options for a solver are not needed."""
        start(self)

    @property
    def electric_power(self) -> Value:
        """All that the unit draws, with Pyomo's units."""
        return sum(self.power.values()) / 1000 * pyomo_units.kW

    def enforce_limits(self) -> None:
        """Hold flooding and the like even though the unit's settings are fixed, for when its flow is free."""
        for limit in self.limits:
            if limit.depends_on_flow and limit.applies is not None:
                limit.applies.governed_by = ()

    def _add_outputs(self) -> None:
        for name, declared in self._designs.items():
            self.outputs[name + declared.suffix] = plain(self.component(name))
        if self.power:
            self.outputs |= {f"{name}_power_kW": watts / 1000 for name, watts in self.power.items()}
        self.outputs["power_kW"] = sum(self.power.values()) / 1000
        for key, rates in (
            ("removed_mg_per_s", self.removed),
            ("formed_mg_per_s", self.formed),
            ("added_mg_per_s", self.added),
        ):
            if rates:
                self.outputs[key] = dict(rates)
        for single, several, ends in (("inlet", "inlets", self.inlets), ("outlet", "outlets", self.outlets)):
            if single in ends:
                self.outputs[single] = ends[single].water.outputs()
            elif ends:
                self.outputs[several] = {name: end.water.outputs() for name, end in ends.items()}

    def report(self, values: Report | None = None, details: bool = True) -> Report:
        """Every setting and result, under keys that carry their unit."""
        report: Report = {"type": self.kind, **self.schema.report(self.settings)}
        for key, value in (self.evaluated() if values is None else values).items():
            both = isinstance(value, dict) and isinstance(report.get(key), dict)
            report[key] = report[key] | value if both else value
        for name, declared in self._designs.items():
            report[name + declared.suffix] = self._as_reported(name, report[name + declared.suffix])
        if "calcium" in self.minerals and "outlet" in report:
            scale.describe(report)
        self.describe(report, details)
        return report

    def warnings(self, report: Report) -> list[str]:
        """What lies outside an engineering limit or a correlation's range."""
        found = []
        for name, declared in ((key, each) for key, each in self._designs.items() if key in self.fields):
            value = report[name + declared.suffix]
            low, high = declared.limits
            low = None if self.settings[name].is_open and self.settings[name].low is None else low  # the unit lifted it
            if (low and value and value < low * (1 - TOLERANCE)) or (high and value > high * (1 + TOLERANCE)):
                usual = declared.span(low, high)
                found.append(f"{name} is {declared.shown(value)}, outside the engineering limits ({usual}).")
        return [*found, *scale.beyond_the_chemistry(report), *self.review(report)]


released.alias_methods(Unit)


def outside(what: str, value: float, low: float, high: float, unit: str, model: str) -> Iterator[str]:
    """A warning if a value lies outside the range of a model."""
    if not low * (1 - 1e-4) <= value <= high * (1 + 1e-4):
        unit = f" {unit}" if unit else ""
        yield f"{what} is {value:.4g}{unit}, outside the range of {model} ({low:g} to {high:g}{unit})."


def one_of(settings: Settings, ratio: str, amount: str) -> None:
    """Refuse a ratio that is fixed beside the amount that decides it."""
    if settings[amount] and not settings[ratio].is_open:
        raise CaseError(f"too many settings are fixed. Give `{ratio}` or `{amount}`, not both.", (amount,))


if not TYPE_CHECKING:
    __getattr__ = released.moved_from(__name__)
