"""The hooks of release 0.1, through which a unit of one's own gave its findings as sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from desorb.blocks.context import Report
from desorb.blocks.effects import PH, NotModelled
from desorb.core.results.diagnostic import Diagnostic
from desorb.diagnostics.code import Code, Omission, as_caveat
from desorb.diagnostics.worded import caveat_clauses, warnings_of
from desorb.properties.compounds import HAA5

if TYPE_CHECKING:
    from desorb.blocks.unit import Unit

PLUGIN_WARNING = Code("plugin_warning", "warning", "{text}")
PLUGIN_CAVEAT = Code("plugin_caveat", "caveat", "it {text}.", clause="{text}", keys=())
PLUGIN_OMISSION = Omission("plugin_omission", "note", "it {text}.", clause="{text}")


class _Inherited(str):
    """The sentence of a finding that the unit already has as data."""


class ReleasedHooks:
    """A subclass that overrides one of these still has its say. New code overrides `diagnose` and `effects`."""

    def review(self, report: Report) -> Iterator[str]:
        return map(_Inherited, warnings_of(cast("Unit", self).diagnose(report)))

    def caveats(self, report: Report) -> Iterator[str]:
        return map(_Inherited, caveat_clauses(cast("Unit", self).diagnose(report)))

    def ph_caveats(self, report: Report) -> Iterator[str]:
        effect = cast("Unit", self).effects(report).get(PH)
        findings = effect.findings if isinstance(effect, NotModelled) else []
        return map(_Inherited, caveat_clauses(map(as_caveat, findings)))

    @property
    def misses_acids(self) -> bool:
        unit = cast("Unit", self)
        return unit.forms_thms(unit.settings) and HAA5 not in unit.formed


def _overrides(unit: ReleasedHooks, hook: str) -> bool:
    return getattr(type(unit), hook) is not getattr(ReleasedHooks, hook)


def _own_sentences(unit: ReleasedHooks, hook: str, report: Report) -> list[str]:
    if not _overrides(unit, hook):
        return []
    return [text for text in getattr(unit, hook)(report) if not isinstance(text, _Inherited)]


def findings(unit: ReleasedHooks, report: Report) -> Iterator[Diagnostic]:
    for text in _own_sentences(unit, "review", report):
        yield PLUGIN_WARNING(text=text)
    for text in _own_sentences(unit, "caveats", report):
        yield PLUGIN_CAVEAT(text=text)


def not_modelled(unit: ReleasedHooks, report: Report) -> Iterator[tuple[str, Diagnostic]]:
    for text in _own_sentences(unit, "ph_caveats", report):
        yield PH, PLUGIN_OMISSION(text=text)
    if _overrides(unit, "misses_acids") and unit.misses_acids:
        finding = PLUGIN_OMISSION(text="forms no HAA5")
        yield HAA5, as_caveat(finding, HAA5 in cast("Unit", unit).solutes)


def outside(what: str, value: float, low: float, high: float, unit: str, model: str) -> Iterator[str]:
    if not low * (1 - 1e-4) <= value <= high * (1 + 1e-4):
        unit = f" {unit}" if unit else ""
        yield f"{what} is {value:.4g}{unit}, outside the range of {model} ({low:g} to {high:g}{unit})."
