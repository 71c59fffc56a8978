"""Whether a limit depends on something that is not modelled, followed upstream through the units' declared effects."""

from collections.abc import Iterable, Iterator, Mapping

from desorb.blocks.context import Report
from desorb.blocks.effects import Modelled, NotModelled, Unchanged, omissions
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, as_caveat, is_omission
from desorb.flowsheet.spec import FlowsheetSpec
from desorb.flowsheet.wiring import Units

NOT_MODELLED = Code(
    "not_modelled",
    "caveat",
    "what it does to {properties:few} is not modelled[: {reason}]. The limit on {limits:and} depends on it.",
    clause="does not model what it does to {properties:few}",
)
_Place = tuple[str, str]  # a unit, and a property at its outlet


class Dependence:
    """For one period of a solved plant."""

    def __init__(self, spec: FlowsheetSpec, units: Units, reports: Mapping[str, Report]) -> None:
        self._spec = spec
        self._units = units
        self._reports = reports
        self._effects = {name: unit.declared_effects(reports[name]) for name, unit in units.items()}
        self._hosted = {name: node.sources[0] for name, node in spec.nodes.items() if node.tank and name in units}
        self._limits_at: dict[_Place, list[str]] = {}
        self._carried = {name for unit in units.values() for name in unit.water_properties}
        self._mentioned = self._carried.union(*self._effects.values())
        for name, unit in units.items():
            for limit, properties in unit.limited_properties().items():
                self._follow(limit, [(name, each) for each in properties if each in self._mentioned])

    def _follow(self, limit: str, places: list[_Place]) -> None:
        while places:
            place = places.pop()
            limits = self._limits_at.setdefault(place, [])
            if limit not in limits:
                limits.append(limit)
                places.extend(self._behind(*place))

    def _behind(self, unit: str, name: str) -> Iterator[_Place]:
        """What a property at a unit's outlet follows from."""
        entering = [name]
        effect = self._effects.get(unit, {}).get(name)
        if isinstance(effect, Modelled):
            if name not in self._carried:
                effect = Modelled()  # nothing is computed for it
            entering += [each for each in effect.from_inlet if each in self._carried]
            yield from ((unit, each) for each in effect.at_outlet if each in self._carried)
        for source, _ in self._spec.links[unit]:
            yield from ((source, each) for each in entering)
        yield from ((guest, name) for guest, host in self._hosted.items() if host == unit)

    def _limits_on(self, unit: str, properties: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(limit for name in properties for limit in self._limits_at.get((unit, name), ())))

    def _weighed(self, unit: str, finding: Diagnostic, properties: Iterable[str]) -> Diagnostic:
        if limits := self._limits_on(unit, properties):
            return as_caveat({**finding, "quantities": finding["quantities"] | {"limits": limits}})
        return finding

    def _own_findings(self, unit: str) -> Iterator[Diagnostic]:
        modelled = [name for name, effect in self._effects[unit].items() if isinstance(effect, Modelled)]
        for finding in self._units[unit].diagnostics(self._reports[unit]):
            if is_omission(finding):
                finding = self._weighed(unit, finding, finding["quantities"].get("properties", modelled))
            yield finding

    def _declared_omissions(self, unit: str) -> Iterator[Diagnostic]:
        omitted = {name: each for name, each in self._effects[unit].items() if isinstance(each, NotModelled)}
        for finding in omissions(self._effects[unit]):
            properties = [name for name, each in omitted.items() if any(finding is one for one in each.findings)]
            yield self._weighed(unit, finding, properties)

    def _other_omissions(self, unit: str) -> Iterator[Diagnostic]:
        """What it does not declare, or declares in words alone. These matter only to a limit."""
        by_reason: dict[str | None, list[str]] = {}
        for name in self._units[unit].water_properties:
            effect = self._effects[unit].get(name, NotModelled())
            if isinstance(effect, NotModelled) and not effect.findings and (unit, name) in self._limits_at:
                by_reason.setdefault("; ".join(effect.reasons) or None, []).append(name)
        for reason, properties in by_reason.items():
            yield NOT_MODELLED(properties=properties, reason=reason, limits=self._limits_on(unit, properties))

    def diagnostics(self, unit: str) -> list[Diagnostic]:
        """All of a unit's findings. Those on what a limit depends on are caveats."""
        return [*self._own_findings(unit), *self._declared_omissions(unit), *self._other_omissions(unit)]

    def relied_on_unchanged(self, unit: str) -> dict[str, list[str]]:
        """By reason, the properties that a limit depends on and that this unit is taken to leave alone."""
        by_reason: dict[str, list[str]] = {}
        for name in self._units[unit].water_properties:
            effect = self._effects[unit].get(name)
            if isinstance(effect, Unchanged) and (unit, name) in self._limits_at:
                by_reason.setdefault(effect.reason, []).append(name)
        return by_reason
