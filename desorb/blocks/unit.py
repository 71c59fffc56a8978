"""What every unit operation has: declared settings, ports, equipment, and a report."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from desorb.blocks import help_text, released_hooks, water_checks
from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Assumed, Context, Report, Resolved
from desorb.blocks.declaration import Declaration
from desorb.blocks.effects import Effects, Unchanged, add_omission, omissions
from desorb.blocks.equations import plain
from desorb.blocks.equipped import Equipped
from desorb.blocks.keywords import states_of, with_changes
from desorb.blocks.presence import OPTIONAL
from desorb.blocks.released_hooks import ReleasedHooks
from desorb.blocks.starting import start
from desorb.core import released
from desorb.core.algebra import Value
from desorb.core.batching import elementwise
from desorb.core.design import ROUND_FIGURE, Design
from desorb.core.errors import CaseError
from desorb.core.fields import Group, OpenGroup, Settings
from desorb.core.quantities import write_quantity
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.core.trees import Aside
from desorb.diagnostics.code import Code, quantity
from desorb.diagnostics.worded import warnings_of
from desorb.properties.species import Species
from desorb.properties.stream_properties import STREAM_PROPERTIES

BEYOND_ENGINEERING_LIMIT = Code(
    "beyond_engineering_limit",
    "warning",
    "{setting} is {value:4}, outside the engineering limits ({sense:bound} {limit:4}).",
)

NOT_A_STOCK_SIZE = Code(
    "not_a_stock_size",
    "warning",
    "its {setting} follows from a setting that you fixed, so it is no stock size. Give that one a range instead.",
)


class Unit(Equipped, Declaration, ReleasedHooks, metaclass=help_text.ListsWhatUsersCall):
    """A unit operation. Subclass it, declare `fields`, write `build`, and `register` it.

    In a model of your own, pass the solutes and the settings of a case file; plain numbers are SI:
    `PackedColumn(["chloroform"], packing="Tri-Packs 2 in", columns=1, height=5)`.

    Args:
        species: The solutes' names, or a `Species`.
        settings: The keys that its `fields` declare.
    """

    def __init_subclass__(cls) -> None:
        released.alias_methods(cls)
        cls.treats = cls.treats or cls.removes
        if cls.treats and "optional" not in cls.fields:
            cls.fields = {**cls.fields, "optional": OPTIONAL}
        group = OpenGroup if cls.role == "source" else Group  # a source takes the stream properties of plug-ins
        cls.schema = group(doc=(cls.__doc__ or "").split("\n")[0], fields=cls.fields, reroute=cls.reroute)
        if "kind" in vars(cls):
            cls.__doc__ = help_text.docstring(cls)

    def __init__(self, species: Species | Iterable[str] | Resolved | None = None, /, **settings: object) -> None:
        if isinstance(species, Resolved):
            resolved = species
        else:
            resolved = self._resolve_alone(species, settings)
        super().__init__(resolved)
        self._keywords = Aside(None if resolved is species else settings)
        self.findings_on_links: list[Diagnostic] = []  # from `initialize`, in a user's model
        self.has_own_compounds = isinstance(species, Species) and species.is_changed
        for name, declared in self.fields.items():
            if isinstance(declared, Design) and self.settings[name] is not None:
                self.symbols[name] = self.design(name, declared)
        self.build()
        if self.settings.get("relaxed"):
            self._scale_by_presence()
        self._set_bounds()
        self._add_outputs()
        self.name_numbers(self._priced_amounts())
        if resolved is not species:
            self.initialize()
            self._first_states = states_of(self)

    @classmethod
    def read_alone(cls, written: Settings) -> Settings:
        """The keywords of a unit outside a flowsheet, where plain numbers are SI."""
        settings = cls.schema.read(written, plain_is_si=True)
        if cls.is_optional(settings):
            raise CaseError("only a search can leave a unit out. Remove this, or run a flowsheet.", ("optional",))
        return settings

    @classmethod
    def _resolve_alone(cls, species: Species | Iterable[str] | None, written: Settings) -> Resolved:
        settings = cls.read_alone(written)
        if not isinstance(species, Species):
            solutes = cls.brings(settings) if species is None else species
            species = Species.of(solutes, **cls.known_minerals(settings), properties=cls.carries(settings))
        checked = cls.resolve(settings, Context(species))
        return Resolved(species.names, checked, minerals=species.minerals, properties=species.properties)

    # What a subclass may override.

    def build(self) -> None:
        """Write the equations from `self.symbols`, never from the numbers in `self.settings`."""
        raise NotImplementedError

    def describe(self, report: Report, details: bool) -> None:
        """Add what follows from the solved numbers. Profiles and the like wait for `details`."""

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        """Findings on the solved numbers."""
        return iter(())

    def effects(self, report: Report) -> Effects:
        """What it does to each of `water_properties`. A limit that depends on one that is left out is in doubt."""
        return {}

    def limited_properties(self) -> dict[str, list[str]]:
        """Each of its limits on quality, by name, with the properties of its outlet that decide it."""
        return {}

    def pinches(self, report: Report) -> Iterator[Diagnostic]:
        """Why no size of it would remove more, for the account of a case that has no design."""
        return iter(())

    def through_the_year(self, reports: Sequence[Report], shares: Sequence[float]) -> None:
        """Add to the report of each period what only all of them together can show."""
        water_checks.through_the_year(reports, shares)

    def extra_assumptions(self, report: Report) -> Iterator[Assumed]:
        """The setting, value and source of whatever the unit assumed beyond its declared defaults."""
        return iter(())

    @property
    def reacts_unaerated(self) -> bool:
        """Whether a unit that `removes` would still change the water if it did not. It then heeds `unaerated`."""
        return False

    def chosen(self, decision: str, report: UnitKeys) -> tuple[str, Any]:
        """The key and the value that would fix a decision in a case file."""
        declared = self._designs.get(decision)
        if declared is None:
            return decision, report[decision]
        key = decision + declared.suffix
        return decision, write_quantity(report.get(f"largest_{key}", report[key]), declared.dimension)

    def tie_breakers(self) -> Iterable[Value]:
        """Amounts that the search keeps small even where its objective does not feel them."""
        return ()

    def cut_points(self) -> Iterable[Value]:
        """Expressions, besides its streams, that a large program may turn into variables to stay sparse."""
        return ()

    # What users and flowsheets call.

    def initialize(self, **solver_options: object) -> None:
        """Set every free variable from the closed form.

        Args:
            solver_options: IDAES's options for a solver, which are not needed.
        """
        start(self)

    @property
    def keywords(self) -> Settings | None:
        """Those that it was built with; None if a flowsheet or a host built it."""
        return self._keywords.value

    def as_keywords(self) -> Settings:
        """The settings that make this unit again, with those that were since fixed, freed or bounded on the block.

        A change to any other variable raises `CaseError`. A freed number, such as a fitted factor, keeps its value.
        """
        if self.keywords is None:
            raise CaseError("a unit that a flowsheet or a host built does not keep its settings. Give them anew.")
        return with_changes(self, self.keywords, self._first_states)

    def enforce_limits(self) -> None:
        """Hold flooding and the like even though the unit's settings are fixed, for when its flow is free."""
        for limit in self.limits:
            if limit.depends_on_flow and limit.applies is not None:
                limit.applies.governed_by = ()

    def _add_outputs(self) -> None:
        for name, declared in self._designs.items():
            self.outputs[name + declared.suffix] = plain(self.component(name))
        self._add_power_outputs()
        self._add_stream_outputs()

    def report(self, values: Report | None = None, details: bool = True) -> Report:
        """Every setting and result, under keys that carry their unit.

        Args:
            values: Its outputs as numbers. Left out: those at the variables' present values.
            details: Whether to add profiles and the like.
        """
        if values is None:
            self.settings = self.present_settings()
        report: Report = {"type": self.kind, **self.schema.report(self.settings)}
        for key, value in (self.evaluated() if values is None else values).items():
            both = isinstance(value, dict) and isinstance(report.get(key), dict)
            report[key] = report[key] | value if both else value
        for name, declared in self._designs.items():
            report[name + declared.suffix] = self._as_reported(name, report[name + declared.suffix])
        water_checks.describe(report)
        self.describe(report, details)
        return report

    def declared_effects(self, report: Report) -> Effects:
        """Its own `effects`, with what plug-ins say of it and what the chemistry leaves out."""
        effects: Effects = {}
        for name in self.stream_properties:
            for unit_type, reason in STREAM_PROPERTIES[name].unchanged_by.items():
                if isinstance(self, unit_type):
                    effects[name] = Unchanged(reason)
        effects |= self.effects(report)
        for name, finding in (*released_hooks.not_modelled(self, report), *water_checks.not_modelled(report)):
            add_omission(effects, name, finding)
        return effects

    def diagnostics(self, report: Report) -> list[Diagnostic]:
        """Its findings, but for those on what it does not model, whose weight depends on the flowsheet's limits."""
        return [
            *self._beyond_engineering_limits(report),
            *self._not_from_stock(report),
            *self.diagnose(report),
            *released_hooks.findings(self, report),
        ]

    def warnings(self, report: Report) -> list[str]:
        """Its findings as sentences, for a unit in a model of your own.

        Args:
            report: What `report` gave.
        """
        return warnings_of(
            [*self.findings_on_links, *self.diagnostics(report), *omissions(self.declared_effects(report))]
        )

    def _not_from_stock(self, report: Report) -> Iterator[Diagnostic]:
        for name, declared in self._designs.items():
            stock = self.stock_of(name)
            if stock and not elementwise(stock.has, report[name + declared.suffix]):
                yield NOT_A_STOCK_SIZE(setting=name)

    def _beyond_engineering_limits(self, report: Report) -> Iterator[Diagnostic]:
        for name, declared in self._designs.items():
            if name not in self.fields or not (value := report[name + declared.suffix]):
                continue
            low, high = declared.limits
            is_floor_lifted = self.settings[name].is_open and self.settings[name].low is None
            measured = partial(quantity, unit=declared.dimension.unit, name=name)
            if low and not is_floor_lifted and value < low * (1 - TOLERANCE):
                yield BEYOND_ENGINEERING_LIMIT(setting=name, value=measured(value), sense="min", limit=measured(low))
            elif high and value > high * (ROUND_FIGURE if declared.stock else 1 + TOLERANCE):
                yield BEYOND_ENGINEERING_LIMIT(setting=name, value=measured(value), sense="max", limit=measured(high))


if not TYPE_CHECKING:
    __getattr__ = released.moved_from(__name__)
