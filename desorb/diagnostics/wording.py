"""Sentences from codes and quantities, in the reader's units. No code reads them back.

In a phrase, `{name}` stands for a quantity, and `[words with {name}]` are left out if it is. A form follows a colon:

    {height:4}      four figures, in place of three       {share:.0%}     a Python format, for a plain number
    {low:bare}      without its unit                      {share:%}       a percentage to two figures
    {value:apart}   enough figures to differ from `limit` {works:away}    rounded away from `value`
    {names:or}      a list with `or` or `and` at its end  {names:few}     its first five
    {parts:run}     a list with nothing between its items
    {sense:bound}   `max` as `at most`                    {count:s}       the `s` of a plural
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from itertools import repeat
from typing import Any, cast

from desorb.core.batching import BatchValue, for_each_row
from desorb.core.errors import a_few
from desorb.core.measures import KIND_NAMED, PLAIN, Measure, Measures
from desorb.core.numerals import rounded_to, significant
from desorb.core.results.diagnostic import Diagnostic, Quantity, Statement
from desorb.diagnostics.code import PHRASES, Code, Scope

Text = str | list[str]  # in a batch, one for each row if they differ
_FIELD = re.compile(r"\{(\w+)(?::([^{}]+))?\}")
_OPTIONAL = re.compile(r"\[([^\[\]]*\{[^\[\]]*)\]")
_BOUNDS = {"max": "at most", "min": "at least"}
_COMPARED_WITH = {"apart": "limit", "away": "value"}
_AS_TYPED = str.maketrans({"µ": "u", "²": "2", "³": "3", "°": "deg"})


def concatenated(pieces: Iterable[Text], separator: str = "") -> Text:
    listed = list(pieces)
    if all(isinstance(piece, str) for piece in listed):
        return separator.join(cast(list[str], listed))
    columns = (repeat(piece) if isinstance(piece, str) else piece for piece in listed)
    return list(map(separator.join, zip(*columns, strict=False)))


@cache
def _parsed(text: str, known: frozenset[str]) -> list[str | tuple[str, str]]:
    """Plain words, and the name and form of each quantity between them."""

    def kept(optional: re.Match[str]) -> str:
        is_known = all(field[1] in known for field in _FIELD.finditer(optional[1]))
        return optional[1] if is_known else ""

    first, *rest = _FIELD.split(_OPTIONAL.sub(kept, text))
    parts: list[str | tuple[str, str]] = [first]
    for name, form, words in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        parts += [(name, form or ""), words]
    return parts


def _apart(value: float, limit: float) -> str:
    """
    >>> _apart(80.04, 80), _apart(97.53, 80)
    ('80.04', '97.5')
    """
    for figures in range(3, 8):
        if (shown := significant(value, figures)) != significant(limit, figures):
            return shown
    return significant(value)


def _away(value: float, start: float) -> str:
    """So that a figure which is said to work still does in other units."""
    return rounded_to(value, 1 if value > start else -1)


def _numeral(measure: Measure, form: str, value: float, other: float) -> str:
    value = measure.of(value)
    if form == "apart":
        return _apart(value, measure.of(other))
    if form == "away":
        return _away(value, measure.of(other))
    if form == "s":
        return "" if value == 1 else "s"
    if form == "%":
        return f"{significant(100 * value, 2)}%"
    if form.isdigit():
        return significant(value, int(form))
    if form not in ("", "bare"):
        return format(value, form)
    return f"{value:,}" if isinstance(value, int) else significant(value)


class Wording:
    """With no `measures`, units are SI and spelt as a case file takes them."""

    def __init__(self, measures: Measures | None = None) -> None:
        self._is_typeset = measures is not None
        self._measures = measures or Measures()

    def _measure(self, quantity: Quantity) -> Measure:
        kind = KIND_NAMED.get(quantity["dimension"], PLAIN)
        return Measure(quantity["unit"]) if kind is PLAIN else self._measures.for_kind(kind)

    def _quantity(self, quantity: Quantity, form: str, others: Mapping[str, Any]) -> Iterator[Text]:
        measure = self._measure(quantity)
        numbers = quantity["value"], others[_COMPARED_WITH[form]]["value"] if form in _COMPARED_WITH else 0.0
        numeral = partial(_numeral, measure, form)
        yield for_each_row(numeral, *numbers) if BatchValue in map(type, numbers) else numeral(*numbers)
        if measure.unit and form != "bare":
            yield f" {measure.unit if self._is_typeset else measure.unit.translate(_AS_TYPED)}"

    def _value(self, value: Any, form: str, others: Mapping[str, Any]) -> Iterator[Text]:
        if isinstance(value, str):
            yield _BOUNDS[value] if form == "bound" else value
        elif isinstance(value, list):
            yield from self._list(value, form)
        elif "code" in value:
            yield from self._placed(PHRASES[value["code"]].text.removesuffix("."), value)
        else:
            yield from self._quantity(value, form, others)

    def _list(self, values: list[Any], form: str) -> Iterator[Text]:
        if form == "few":
            yield a_few(values)
            return
        for place, each in enumerate(values):
            if place and form != "run":
                is_last = place == len(values) - 1
                yield f" {form} " if is_last and form in ("and", "or") else ", "
            yield from self._value(each, "", {})

    def _filled(self, text: str, quantities: Mapping[str, Any]) -> Iterator[Text]:
        for part in _parsed(text, frozenset(quantities)):
            if isinstance(part, str):
                yield part
            elif part[0] in quantities:
                yield from self._value(quantities[part[0]], part[1], quantities)
            else:
                raise KeyError(f"the quantity '{part[0]}' for the words \"{text}\"")

    def _placed(self, text: str, statement: Mapping[str, Any]) -> Iterator[Text]:
        place = {key: statement[key] for key in ("unit", "period") if statement.get(key)}
        return self._filled(text, statement["quantities"] | place)

    def _scope(self, diagnostic: Diagnostic, as_clause: bool) -> Iterator[Text]:
        if scope := diagnostic.get("scope"):
            declared = PHRASES.get(scope["code"])
            if isinstance(declared, Scope):
                yield from self._filled(declared.clause if as_clause else declared.text, scope["quantities"])

    def sentences(self, diagnostic: Diagnostic) -> Text:
        declared = PHRASES.get(diagnostic["code"])
        if declared is None:  # of a plug-in that is not installed, or of a later release
            return diagnostic["message"]
        text = declared.text
        if diagnostic["unit"] and "{unit}" not in text:
            text = "{unit}[ in {period}]: " + text
        return concatenated([*self._scope(diagnostic, as_clause=False), *self._placed(text, diagnostic)])

    def clauses(self, diagnostic: Diagnostic) -> Text:
        declared = PHRASES.get(diagnostic["code"])
        if not isinstance(declared, Code):
            return diagnostic["message"].removesuffix(".")
        text = declared.clause
        if not text:
            text = "[for '{unit}', ]" + declared.text.removesuffix(".")
        elif "{unit}" not in text:
            text = "['{unit}' ]" + text
        return concatenated([*self._scope(diagnostic, as_clause=True), *self._placed(text, diagnostic)])

    # The same for a single run.

    def sentence(self, diagnostic: Diagnostic) -> str:
        return cast(str, self.sentences(diagnostic))

    def clause(self, diagnostic: Diagnostic) -> str:
        return cast(str, self.clauses(diagnostic))

    def paragraph(self, diagnostics: Iterable[Diagnostic]) -> str:
        return " ".join(map(self.sentence, diagnostics))

    def item(self, diagnostic: Diagnostic) -> str:
        """A sentence as an entry of a list."""
        return self.sentence(diagnostic).removesuffix(".")

    def phrase(self, statement: Statement) -> str:
        return cast(str, concatenated(self._filled(PHRASES[statement["code"]].text, statement["quantities"])))
