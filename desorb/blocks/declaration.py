"""What a unit type declares. The framework asks these questions, and never asks for a type by name."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import ClassVar, Literal

from desorb.blocks.as_built import AsBuiltSetting
from desorb.blocks.context import Context, Upstream
from desorb.blocks.presence import OPTIONAL
from desorb.blocks.restrictions import Restriction
from desorb.core import released
from desorb.core.design import Design
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Group, Settings
from desorb.core.results.run import UnitKeys
from desorb.pricing.stock_sizes import StockLists

# Water enters at a source and leaves at a delivery. Pipework holds no equipment.
Role = Literal["source", "process", "pipework", "delivery"]


class Declaration:
    kind: ClassVar[str]
    fields: ClassVar[Mapping[str, Field]] = {}
    reroute: ClassVar[Mapping[str, tuple[Callable[[object], bool], str]]] = {}
    schema: ClassVar[Group]  # made from `fields` and `reroute`
    governing_equations: ClassVar[tuple[str, ...]] = ()  # as `help` shows them

    role: ClassVar[Role] = "process"
    has_inlet: ClassVar[bool] = True
    removes: ClassVar[bool] = False  # passes water unchanged when the risk before treatment is worked out
    treats: ClassVar[bool] = False  # it can be `optional`; true of all that remove
    joins_streams: ClassVar[bool] = False  # it takes several sources, and is told their number as `streams`
    divides_flow: ClassVar[bool] = False  # its setting `outlets` holds the fraction of the flow to each
    hosts_units: ClassVar[bool] = False  # other units stand inside it, as aerators do in the tanks of a network
    extrapolates: ClassVar[bool] = False  # its setting `extrapolate` says if the search may leave its correlation
    adjusts_ph: ClassVar[bool] = False  # it doses a chemical, of which more is not always better
    opens_to_air: ClassVar[bool] = False  # its water leaves with no pressure
    restores_pressure: ClassVar[bool] = False

    first_asked: ClassVar[tuple[str, ...]] = ()  # what a form shows first; by default, all that desorb can choose
    first_settings: ClassVar[Mapping[str, object]] = {}  # what it is written with when it is added on the web page
    first_alternative: ClassVar[str] = ""  # its label in a choice that is added there; empty, it is not among them
    # The unit in a report's opening, with result keys in braces. Empty, it is not mentioned; None gives its type.
    summary: ClassVar[str | None] = None
    report_names: ClassVar[Mapping[str, str]] = {}  # result keys that a datasheet shows under another name

    @classmethod
    def is_optional(cls, settings: Settings) -> bool:
        return cls.fields.get("optional") is OPTIONAL and settings["optional"]

    @classmethod
    def summary_of(cls, result: UnitKeys) -> str | None:
        """Where `summary` depends on the design."""
        return cls.summary

    @classmethod
    def brings(cls, settings: Settings) -> Iterable[str]:
        """The solutes that this unit puts into the water."""
        return ()

    @classmethod
    def supplies(cls, settings: Settings) -> Iterable[str]:
        """Those of them that a unit downstream can count on."""
        return cls.brings(settings)

    @classmethod
    def feed_conditions(cls, settings: Settings) -> tuple[float, float] | None:
        """The temperature and the air pressure of a source."""
        return None

    @classmethod
    def known_minerals(cls, settings: Settings) -> Settings:
        """Whether this unit gives the water's `alkalinity` and its `calcium`."""
        return {}

    @classmethod
    def fouls(cls, settings: Settings) -> bool:
        """Whether the water of a source will lay down iron, manganese or scale."""
        return False

    @classmethod
    def carries(cls, settings: Settings) -> Iterable[str]:
        """The stream properties that it gives, reads or changes. Every port of its flowsheet then has them."""
        return ()

    @classmethod
    def needs(cls, settings: Settings) -> Iterable[tuple[str, ...]]:
        """Groups of solutes; something upstream must supply at least one of each."""
        return ()

    @classmethod
    def outlet_names(cls, settings: Settings) -> tuple[str, ...]:
        return ("outlet",)

    @classmethod
    def with_stock(cls, settings: Settings, lists: StockLists) -> Settings:
        """Its open settings held to the sizes that are sold."""
        if not lists:
            return settings
        held = dict(settings)
        for key, declared in cls.fields.items():
            if isinstance(declared, Design) and declared.stock in lists and settings[key] and settings[key].is_open:
                try:
                    held[key] = declared.from_stock(settings[key], lists[declared.stock])
                except CaseError as error:
                    raise error.under(key) from None
        return held

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        """Check the settings together, raising CaseError, and add any numbers that follow from them."""
        return settings

    @classmethod
    def as_built_settings(cls, settings: Settings, periods: Sequence[UnitKeys]) -> Iterable[AsBuiltSetting]:
        """What keeps a solved unit as built when the flow changes. `periods` holds its result in each."""
        return ()

    @classmethod
    def sizing_settings(cls) -> Iterable[str]:
        """The settings that make other equipment of it, so that a scenario which changes one has it sized again."""
        if cls.role != "process":
            return ()
        return [key for key, declared in cls.fields.items() if declared.sizes_equipment]

    @classmethod
    def restrictions(cls, settings: Settings) -> Iterable[Restriction]:
        """What to try lifting when the case has no design. Design settings are tried anyway."""
        return ()

    @classmethod
    def transfer_setting(cls, settings: Settings) -> tuple[str, float, str] | None:
        """The name, value and unit of a setting that mass transfer goes in proportion with, for its default scatter."""
        return None

    @classmethod
    def forms_thms(cls, settings: Settings) -> bool:
        return False

    @classmethod
    def formation_law(cls, settings: Settings) -> str | None:
        """`raw` or `coagulated`, if it forms THMs by EPA's equations, whose scatter then enters the chance."""
        return None

    @classmethod
    def chlorinates(cls, settings: Settings) -> bool:
        """Whether its water leaves with a known time since chlorination. THMs then form downstream by default."""
        return False

    @classmethod
    def chlorine_setting(cls, settings: Settings) -> str | None:
        """The design setting that is its dose of chlorine."""
        return None

    @classmethod
    def coagulates(cls, settings: Settings) -> Hashable:
        """How its water is coagulated today, if it is. That picks EPA's equations downstream, whatever the design."""
        return None

    @classmethod
    def prevents(cls, settings: Settings) -> bool:
        """Whether it would do less before treatment. It then heeds `is_before_treatment`."""
        return False

    @classmethod
    def usual_stay(cls, settings: Settings, flow: float) -> float:
        """Roughly the seconds of contact with chlorine that it adds, before any design."""
        return 0.0

    @classmethod
    def downstream_of(cls, settings: Settings, upstream: Upstream) -> Settings:
        """Its settings, with the defaults that follow from the water that reaches it."""
        return settings

    @classmethod
    def is_existing_tank(cls, result: UnitKeys) -> bool:
        """Whether a solved unit is, or stands in, a tank that is not priced."""
        return False

    @classmethod
    def when_left_out(cls, settings: Settings) -> tuple[str, Settings] | None:
        """The type and settings of what the water still passes through if this unit is not built."""
        return None


released.alias_methods(Declaration)
