"""The part that each column of a laboratory table plays: by its header, or else by what it holds."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from desorb.core.errors import CaseError
from desorb.core.numerals import NUMERAL
from desorb.core.quantities import is_unit
from desorb.core.results.samples import ColumnRole
from desorb.core.words import plain, words
from desorb.monitoring import codes
from desorb.monitoring.analytes import analyte
from desorb.monitoring.cells import is_concentration
from desorb.monitoring.vocabulary import is_aside, meaning, ranked_role_of, role_of
from desorb.properties.compounds import HAA5, TTHM
from desorb.properties.names import TOTALS
from desorb.tables.options import option
from desorb.tables.table import Column, Table

SITE_ROLES = ("system", "site", "site code")
KIND_ROLES = ("sample type", "water", "facility type", "qualifier")
SURE = 100  # the least score of a header that is sure to head results
IGNORED = "ignored"
_ONE_ONLY = ("date", "year", "time", "analyte", "CAS number", "limit unit")
_SITE_WORDS = {"source", "site", "location", "station", "point", "punto", "ponto", "stelle"}
_SUM_WORDS = ("total", "sum", "suma", "soma", "somme", "summe")
_NOT_A_NAME = {"type", "latitude", "longitude", "depth", "date", "dew", "description", "state", "code"}
_DATE_LIKE = re.compile(
    r"\d{1,4}([-/.])\w{1,9}\1\d{2,4}(?![\d.])|\d{1,2} \w{3,}\.? \d{4}|\w{3,}\.? \d{1,2}, \d{4}|[^\W\d]{3,}[- ]\d{2,4}$"
)
_NUMBER_LIKE = re.compile(r"[<>]? ?\d+[.,]\d+$")
_BESIDE = re.compile(r"(?i)(.*?)[ _]?(qualifiers?|qual|q|flags?|prefix|sign|units?)")


@dataclass
class TableLayout:
    roles: dict[str, list[Column]] = field(default_factory=lambda: defaultdict(list))  # best first
    wide: dict[Column, str] = field(default_factory=dict)  # in a wide table, each analyte's column
    beside: dict[tuple[Column, str], Column] = field(default_factory=dict)  # its own `qualifier` or `unit`
    ignored: list[Column] = field(default_factory=list)

    def of(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.roles[role]]

    def listed(self, table: Table) -> list[ColumnRole]:
        played = {column: role for role, columns in self.roles.items() for column in columns if role != "ignore"}
        played |= {column: f"result: {name}" for column, name in self.wide.items()}
        played |= {column: f"{role} of {self.wide[owner]}" for (owner, role), column in self.beside.items()}
        return [{"header": column.header, "role": played.get(column, IGNORED)} for column in table.columns]


def header_score(names: list[str]) -> int:
    """How much a row looks like the header: the parts and analytes that it names. Dates and numbers say it is not."""
    roles = {role for name in names if (role := role_of(name))}
    analytes = sum(analyte(name)[0] is not None for name in names)
    holds_data = any(_DATE_LIKE.match(name) or _NUMBER_LIKE.match(name) for name in names)
    is_sure = {"analyte", "result"} <= roles or (analytes and "date" in roles)
    is_filled = sum(bool(name) and not is_unit(name) for name in names) > max(len(names) / 2, 1)  # not titles or units
    score = len(roles) + analytes
    if is_sure:
        return SURE + score
    if is_filled and not holds_data:
        return score
    return 0


def _by_header(table: Table) -> TableLayout:
    layout = TableLayout()
    ranked = [
        (not column.named, found[1], found[0], column)
        for column in table.columns
        if (found := ranked_role_of(column.name))
    ]
    for _, _, role, column in sorted(ranked, key=lambda entry: entry[:2]):
        twin = next((other for other in layout.roles[role] if plain(other.name) == plain(column.name)), None)
        if twin and role in ("date", "analyte", "result") and twin.named == column.named:
            raise CaseError(f"has two columns named '{column.header}'. Remove or rename one.")
        if not layout.roles[role] or not (role in _ONE_ONLY or (role == "result" and layout.roles[role][0].named)):
            layout.roles[role].append(column)
    taken = set(layout.of(*layout.roles))
    layout.ignored = [column for column in table.columns if column not in taken]
    return layout


def _texts(table: Table, column: Column) -> list[str]:
    """Some of a column's different cells: enough to tell what it holds."""
    cells = table.distinct(column)
    if len(cells) > 2000:
        cells = {row[column.index] for _, row in table.rows[:2000]} - {""}
    return [str(cell) for cell in cells]


def _holds_dates(table: Table, column: Column) -> bool:
    texts = _texts(table, column)
    return bool(texts) and all(map(_DATE_LIKE.match, texts))


def _holds_units(table: Table, column: Column) -> bool:
    texts = _texts(table, column)
    return any(map(is_concentration, texts)) and sum(map(is_unit, texts)) >= len(texts) / 2


def _holds_flags(table: Table, column: Column) -> bool:
    texts = _texts(table, column)
    senses = [meaning(text, "qualifier") for text in texts if plain(text) or text.strip("=- ")]
    is_flagged = bool({"below", "above"} & set(senses)) and all(senses)
    return is_flagged and not column.unit and not any(map(str.isdigit, "".join(texts)))


def _holds_signs(table: Table, column: Column) -> bool:
    """Flags that could not be results of their own, as ND could in a wide table."""
    return _holds_flags(table, column) and all(len(text) == 1 or not plain(text) for text in _texts(table, column))


def holds_results(table: Table, column: Column) -> bool:
    texts = _texts(table, column)
    numbers = sum(bool(NUMERAL.fullmatch(text.lstrip("<> "))) for text in texts)
    return (
        numbers > len(texts) / 2
        and not is_aside(column.name)
        and not {"id", "code", "number"} & set(words(column.name))
    )


def _claim(table: Table, layout: TableLayout, role: str, candidates: list[Column]) -> None:
    """Give a part to the one column that could play it. Of several, the user must choose."""
    if len(candidates) > 1:
        headers = " or ".join(f"'{column.header}'" for column in candidates[:6])
        raise CaseError(f"the {role} may be in {headers}. Name its column with {option('columns', f'HEADER={role}')}.")
    if candidates:
        (column,) = candidates
        layout.roles[role].append(column)
        layout.ignored.remove(column)
        table.notes.append(codes.COLUMN_GUESSED(header=column.header, role=role))


def _totals_after(headed: Mapping[Column, str], others: Iterable[Column]) -> dict[Column, str]:
    """A column that is only called "Total" is that of the THMs or the acids beside it."""
    totals = {}
    for column in others:
        if plain(column.name) in _SUM_WORDS and headed:
            nearest = min(headed, key=lambda each: (abs(each.index - column.index), each.index))
            for total in (TTHM, HAA5):
                if headed[nearest] in TOTALS[total]:
                    totals[column] = total
    return totals


def _find_analytes(table: Table, layout: TableLayout) -> None:
    """A long table names its analytes in one column, and a wide one in its headers."""
    headed = {column: name for column in layout.ignored if (name := analyte(column.name)[0])}
    if not layout.roles["analyte"] and (layout.roles["result"] or not headed):
        known = {column: sum(bool(analyte(text)[0]) for text in _texts(table, column)) for column in layout.ignored}
        best = max(known, key=known.__getitem__, default=None)
        if best and known[best]:
            _claim(table, layout, "analyte", [best])
    if layout.roles["analyte"] and not layout.roles["result"] and not headed:
        _claim(table, layout, "result", [column for column in layout.ignored if holds_results(table, column)])
    if layout.roles["analyte"] and layout.roles["result"]:
        return
    if not headed:
        raise CaseError(
            "has no columns of analytes by name, and no analyte and result on each row. "
            f"Name them with {option('columns', 'HEADER=TTHM')}, or as `analyte` and `result`."
        )
    headed |= _totals_after(headed, layout.ignored)
    layout.wide = headed
    layout.ignored = [column for column in layout.ignored if column not in headed]
    layout.ignored += layout.roles.pop("analyte", []) + layout.roles.pop("result", [])
    _find_companions(table, layout)


def _signed_by(layout: TableLayout, column: Column, role: str) -> Column | None:
    """The analyte that a column of signs touches: the one before it, unless that has its own, or else the next."""
    for owner in layout.wide:
        if owner.index == column.index - 1 and (owner, role) not in layout.beside:
            return owner
    return next((owner for owner in layout.wide if owner.index == column.index + 1), None)


def _named_by(layout: TableLayout, prefix: str) -> Column | None:
    """The analyte that a header such as `TTHM flag` starts with."""
    if not prefix:
        return None
    solute, _ = analyte(prefix)
    return next((owner for owner, name in layout.wide.items() if name == solute), None)


def _find_companions(table: Table, layout: TableLayout) -> None:
    """In a wide table, a qualifier or unit belongs to the analyte that it names, or else to the one on its left."""
    on_the_left = None
    for column in table.columns:
        if column in layout.wide:
            on_the_left = column
            continue
        role = "qualifier"
        owner = None
        if found := _BESIDE.fullmatch(column.name):
            if found[2].lower().startswith("unit"):
                role = "unit"
            owner = _named_by(layout, found[1])
        if not owner and column in layout.ignored and _holds_signs(table, column):
            owner = _signed_by(layout, column, role)
        serves_all = layout.roles[role] == [column] and (role == "unit" or len(layout.wide) == 1)
        is_repeated = sum(each.header == column.header for each in table.columns) > 1
        if not owner and found and (is_repeated or not found[1]) and not serves_all:
            owner = on_the_left
        if owner and column not in layout.roles["ignore"]:
            layout.beside[owner, role] = column
            for columns in (layout.ignored, layout.roles[role]):
                columns[:] = [each for each in columns if each != column]


def _names_a_site(column: Column) -> bool:
    parts = set(words(column.name))
    return bool(parts & _SITE_WORDS or plain(column.name).endswith("stelle")) and not parts & _NOT_A_NAME


def layout_of(table: Table) -> TableLayout:
    with table.at(table.header_line):
        layout = _by_header(table)
        if not layout.roles["date"]:
            dated = [column for column in layout.ignored if _holds_dates(table, column)]
            _claim(table, layout, "date", [column for column in dated if not is_aside(column.name)] or dated)
        if not layout.roles["date"]:
            raise CaseError(f"has no column of dates. Name it with {option('columns', 'HEADER=date')}.")
        _find_analytes(table, layout)
        if not layout.roles["unit"]:
            units = [column for column in layout.ignored if _holds_units(table, column)]
            _claim(table, layout, "unit", [column for column in units if not is_aside(column.name)] or units[:1])
        if not layout.wide:
            flags = [column for column in layout.ignored if _holds_flags(table, column)]
            for column in flags:
                _claim(table, layout, "qualifier", [column])
        loose = [column for column in layout.ignored if _names_a_site(column) and table.distinct(column)]
        if len(loose) == 1 and not layout.of("site", "site code"):
            _claim(table, layout, "site", loose)
    return layout
