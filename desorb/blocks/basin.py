"""What tanks in series share: their settings, their size and their price."""

from collections.abc import Iterator, Mapping

from desorb.blocks.context import AddedSettings, Context, Report
from desorb.blocks.emitting import EmittingSettings
from desorb.blocks.equations import Limit
from desorb.blocks.machines import EXISTING
from desorb.blocks.storage import STORAGE_FIELDS
from desorb.blocks.tank import Tank
from desorb.core import dimensions as dim
from desorb.core.algebra import Value
from desorb.core.design import Design, Freedom
from desorb.core.errors import CaseError
from desorb.core.fields import Field, Number, Settings
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code

BASIN_FIELDS: Mapping[str, Field] = {
    "volume": Design(doc="Volume of all stages together.", dimension=dim.VOLUME, limits=(0.1, 2e5)),
    "stages": Design(doc="Equal mixed tanks in series.", whole=True, least=1, most=1e4, limits=(1.0, 10.0)),
    "least_residence_time": Number(
        doc="The least time in the tank when desorb chooses the volume.",
        dimension=dim.TIME,
        default="5 min",
        source="assumption",
    ),
    "existing": EXISTING,
    **STORAGE_FIELDS,
}
BAFFLES_IN_EXISTING_TANK = Code(
    "baffles_in_existing_tank",
    "warning",
    "the design builds walls in the existing tank, to make {stages} stages. Give `stages: 1` to keep it as it is.",
)

FORMATION_SPREAD_OVER_STAGES = Code(
    "formation_spread_over_stages",
    "warning",
    "THMs are taken to form evenly in its stages. In young water most form in the first, so the outlet may read a "
    "third high. To follow that, list the stages as tanks in series.",
)
_MOST_STEPS = 20  # the pH in more stages than this is followed as if in this many


def _at_most(count: Value, most: int) -> Value:
    return (count + most - abs(count - most)) / 2


def _is_over(count: Value, step: int) -> Value:
    """1 or 0, for a whole count that is a parameter."""
    return _at_most(count, step + 1) - _at_most(count, step)


class BasinSettings(EmittingSettings):
    steps: int  # in which the pH is followed; 0 if it is not


class Basin(Tank):
    resolved = AddedSettings[BasinSettings]()

    @classmethod
    def resolve(cls, settings: Settings, context: Context) -> Settings:
        if settings["existing"] and settings["volume"].is_open and not settings["volume"].high_given:
            raise CaseError("an existing tank has a size. Give its `volume`.", ("existing",))
        stages = settings["stages"]
        if context.species.minerals and stages.is_open:
            # Each stage has a pH of its own, so their number cannot be relaxed to a fraction.
            low, high = map(round, stages.reach)
            settings = settings | {
                "stages": Freedom(options=tuple(map(float, range(low, min(high, low + _MOST_STEPS) + 1))))
            }
        steps = 0
        if context.species.minerals:
            steps = min(round(settings["stages"].reach[1]), _MOST_STEPS)
        return super().resolve(settings | {"steps": steps}, context)

    def stage_shares(self) -> list[Value]:
        """Each stage's share of the whole; zero for those that a choice of fewer leaves empty."""
        steps = self.resolved["steps"]
        counts = self.symbols["stages_range"].options
        if not counts:
            return [1 / steps] * steps
        options = list(zip(self.choices["stages"].weights, counts, strict=True))
        return [
            sum(weight * _is_over(count, step) / _at_most(count, steps) for weight, count in options)
            for step in range(steps)
        ]

    def hold(self, flow: Value) -> Value:
        """Size and price the tank, and give its residence time."""
        symbols = self.symbols
        volume = symbols["volume"]
        least = symbols["least_residence_time"]
        time = self.outputs["residence_time_s"] = volume / flow
        self.require(
            Limit("residence time", time, least, False, "engineering", "s", True), self.variables_behind("volume")
        )
        self.start_at("volume", 6 * least * flow)
        if not self.settings["existing"]:
            self.install("tank", "tank", volume=volume)
            self.needs_site = True
        self.install("baffles", "baffle", symbols["stages"] - 1, volume=volume)
        return time

    def diagnose(self, report: Report) -> Iterator[Diagnostic]:
        yield from super().diagnose(report)
        if self.settings["existing"] and self.settings["stages"].fixed is None and report["stages"] > 1:
            yield BAFFLES_IN_EXISTING_TANK(stages=report["stages"])
        if report["stages"] > 1 and "TTHM_formed_ug_per_L" in report:
            yield FORMATION_SPREAD_OVER_STAGES()
