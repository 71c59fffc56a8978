"""What every unit operation has: declared settings, ports, equipment, and a report."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from desorb.blocks import scale
from desorb.blocks.adjustable import TOLERANCE
from desorb.blocks.context import Context, Report, Resolved
from desorb.blocks.declaration import Declaration
from desorb.blocks.equations import plain
from desorb.blocks.equipped import Equipped
from desorb.blocks.presence import OPTIONAL
from desorb.blocks.starting import start
from desorb.core import released
from desorb.core.algebra import Value
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Group, OpenGroup, Settings
from desorb.properties.species import Species


class Unit(Equipped, Declaration):
    """A unit operation. Subclass it, declare `fields`, write `build`, and `register` it.

    In a model of your own, pass the solutes and the settings of a case file; plain numbers are SI:
    `PackedColumn(["chloroform"], packing="Tri-Packs 2 in", columns=1, height=5)`.
    """

    def __init_subclass__(cls) -> None:
        released.alias_methods(cls)
        cls.treats = cls.treats or cls.removes
        if cls.treats and "optional" not in cls.fields:
            cls.fields = {**cls.fields, "optional": OPTIONAL}
        group = OpenGroup if cls.role == "source" else Group  # a source takes the stream properties of plug-ins
        cls.schema = group(doc=(cls.__doc__ or "").split("\n")[0], fields=cls.fields, reroute=cls.reroute)

    def __init__(self, species: Species | Iterable[str] | Resolved | None = None, /, **settings: object) -> None:
        if isinstance(species, Resolved):
            resolved = species
        else:
            resolved = self._resolve_alone(species, settings)
        super().__init__(resolved)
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

    def tie_breakers(self) -> Iterable[Value]:
        """Amounts that the search keeps small even where its objective does not feel them."""
        return ()

    def cut_points(self) -> Iterable[Value]:
        """Expressions, besides its streams, that a large program may turn into variables to stay sparse."""
        return ()

    # What users and flowsheets call.

    def initialize(self, **solver_options: object) -> None:
        """Set every free variable from the closed form. IDAES's options for a solver are not needed."""
        start(self)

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


def outside(what: str, value: float, low: float, high: float, unit: str, model: str) -> Iterator[str]:
    """A warning if a value lies outside the range of a model."""
    if not low * (1 - 1e-4) <= value <= high * (1 + 1e-4):
        unit = f" {unit}" if unit else ""
        yield f"{what} is {value:.4g}{unit}, outside the range of {model} ({low:g} to {high:g}{unit})."


if not TYPE_CHECKING:
    __getattr__ = released.moved_from(__name__)
