"""The declaration of a finding, and of the quantities in it."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, Literal, get_args

from desorb.core.batching import BatchValue
from desorb.core.dimensions import unit_suffix
from desorb.core.measures import KIND_NAMED, PLAIN, kind_of_key
from desorb.core.results.diagnostic import Diagnostic, Quantity, Severity, Statement

# The keys of a result that hold sentences.
Key = Literal["message", "warnings", "binding", "causes", "held_by"]
_KEYS: dict[Severity, tuple[Key, ...]] = {
    "note": (),
    "warning": ("warnings",),
    "caveat": ("warnings",),
    "miss": ("message",),
}
PHRASES: dict[str, "Phrase"] = {}


def quantity(value: float, unit: str = "", name: str = "") -> Quantity:
    """A number in a result's own unit. `name`, of the quantity or of its dimension, tells apart what shares a unit.

    >>> quantity(2.0, "m3/s", "air_flow")
    {'value': 2.0, 'unit': 'm3/s', 'dimension': 'air flow'}
    """
    kind = KIND_NAMED.get(name, PLAIN)
    if kind is PLAIN or kind.unit != unit:
        kind = kind_of_key(name + unit_suffix(unit).replace(" ", "_"))
    return {"value": value, "unit": unit, "dimension": kind.name if kind.unit == unit else PLAIN.name}


def _quantities(given: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in given.items():
        if isinstance(value, Real | BatchValue):
            kind = kind_of_key(key)
            yield key.removesuffix(kind.ending), {"value": value, "unit": kind.unit, "dimension": kind.name}
        elif isinstance(value, str | dict):
            yield key, value
        elif value is not None:
            yield key, list(value)


class Phrase:
    """Words with quantities in braces; `diagnostics.wording` has the syntax.

    Call it with the quantities. The keyword of a number ends in its unit, as a result's key does, and the words name
    it without that: `drop_m=2.5` fills `{drop}`.
    """

    def __init__(self, name: str, text: str) -> None:
        if name in PHRASES and PHRASES[name].text != text:
            raise ValueError(f"the code '{name}' is taken; choose another")
        self.name = name
        self.text: str = text
        PHRASES[name] = self

    def __call__(self, **quantities: Any) -> Statement:
        return {"code": self.name, "quantities": dict(_quantities(quantities))}


class Scope(Phrase):
    """Words before a finding that say where in a larger job it holds. An aside stays out of that job's `message`."""

    def __init__(self, name: str, text: str, *, clause: str = "", is_aside: bool = False) -> None:
        super().__init__(name, text)
        self.clause = clause
        self.is_aside = is_aside

    def around(self, diagnostic: Diagnostic, **quantities: Any) -> Diagnostic:
        return {**diagnostic, "scope": self(**quantities)}


class Code(Phrase):
    """One kind of finding. Call it with its quantities to make one.

    Args:
        name: The code, which programs read.
        severity: `note`, `warning`, `caveat` or `miss`.
        text: Its sentence, with quantities in braces. It follows the unit's name, unless it places `{unit}` itself.
        clause: The few words that a headline has for it when it is a caveat. They follow that name too.
        keys: Where a result lists it, if not by its severity.
    """

    def __init__(
        self, name: str, severity: Severity, text: str, *, clause: str = "", keys: tuple[Key, ...] | None = None
    ) -> None:
        if severity not in get_args(Severity):
            raise ValueError(f"the severity of '{name}' must be one of {', '.join(get_args(Severity))}")
        super().__init__(name, text)
        self.severity = severity
        self.clause = clause
        self.keys = keys

    def __call__(self, *, unit: str | None = None, period: str | None = None, **quantities: Any) -> Diagnostic:
        found = dict(_quantities(quantities))
        return {"code": self.name, "severity": self.severity, "unit": unit, "period": period, "quantities": found}

    def among(self, diagnostics: "list[Diagnostic]") -> list[Diagnostic]:
        return [each for each in diagnostics if each["code"] == self.name]


class Omission(Code):
    """Something that a unit's model leaves out, or does not hold for. It is a caveat where a limit depends on that.

    In `NotModelled`, it bears on that property. From `diagnose`, it bears on the `properties` that it is given, or else
    on all that the unit models.

    Args:
        name: The code, which programs read.
        severity: Its weight where no limit depends on it.
        text: As for a `Code`.
        clause: As for a `Code`.
    """

    def __init__(self, name: str, severity: Severity, text: str, *, clause: str = "") -> None:
        super().__init__(name, severity, text + "[ The limit on {limits:and} depends on it.]", clause=clause)


def located(diagnostic: Diagnostic, unit: str | None, period: str | None = None) -> Diagnostic:
    return {**diagnostic, "unit": unit, "period": period}


def without_scope(diagnostic: Diagnostic) -> Diagnostic:
    plain = diagnostic.copy()
    plain.pop("scope", None)
    return plain


def as_caveat(diagnostic: Diagnostic, when: bool = True) -> Diagnostic:
    """A finding that puts a pass in doubt only at times."""
    if not when or diagnostic["severity"] == "miss":
        return diagnostic
    return {**diagnostic, "severity": "caveat"}


def keys_for(diagnostic: Diagnostic) -> tuple[Key, ...]:
    declared = PHRASES.get(diagnostic["code"])
    keys = _KEYS[diagnostic["severity"]]
    if isinstance(declared, Code) and declared.keys is not None:
        keys = declared.keys
    scope = PHRASES.get(diagnostic["scope"]["code"]) if "scope" in diagnostic else None
    if isinstance(scope, Scope) and scope.is_aside:
        return tuple(key for key in keys if key == "warnings")
    return keys


AMOUNT = Phrase("amount", "{amount:4}")
WORDS = Phrase("words", "{words}")
COUNTED = Phrase("counted", "{count} {what}")


def amount(value: float, unit: str = "", name: str = "") -> Statement:
    """A quantity that stands alone, as the value of a setting does."""
    return AMOUNT(amount=quantity(value, unit, name))


def is_omission(diagnostic: Diagnostic) -> bool:
    return isinstance(PHRASES.get(diagnostic["code"]), Omission)
