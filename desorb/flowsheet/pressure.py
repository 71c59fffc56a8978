"""Where a new aerator takes the pressure off water that must still reach its users."""

from collections.abc import Iterator, Mapping

from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.run import UnitKeys
from desorb.diagnostics.code import Code
from desorb.flowsheet import graph
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.flowsheet.wiring import Units

NEEDS_PUMP = Code(
    "needs_pump",
    "warning",
    "its water leaves with no pressure, and no pump to '{product}' is priced. Unless it flows there by gravity or "
    "through pumps that you have, add a `pump` with the system's `head`.",
)


def missing_pumps(spec: FlowsheetSpec, units: Units, results: Mapping[str, UnitKeys]) -> Iterator[Diagnostic]:
    """For the last new aerator on each way. Water that passes an existing tank is pumped on as it is today."""
    opening = [name for name, unit in units.items() if unit.opens_to_air and unit.needs_site]
    served = [name for name, unit in units.items() if unit.restores_pressure or unit.is_existing_tank(results[name])]
    for name in opening:
        stops = [(other, "outlet") for other in (*opening, *served) if other != name]
        reached = graph.downstream(spec.links, [name], stops)
        drunk = [each for each, unit in units.items() if each in reached and unit.settings.get("drunk")]
        if drunk:
            yield NEEDS_PUMP(unit=name, product=drunk[0])
