"""Findings picked out, and those that say the same thing with other numbers."""

from collections.abc import Hashable, Iterable

from desorb.core.results.diagnostic import Diagnostic, Severity
from desorb.diagnostics.code import Code, Key, keys_for

MORE = Code("more", "note", "There are {count} more like that.", keys=("message",))
_MOST_ALIKE = 6  # of one code in a message


def with_severity(diagnostics: Iterable[Diagnostic], *severities: Severity) -> list[Diagnostic]:
    return [each for each in diagnostics if each["severity"] in severities]


def listed_under(diagnostics: Iterable[Diagnostic], key: Key) -> list[Diagnostic]:
    return [each for each in diagnostics if key in keys_for(each)]


def in_message(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Those that make a result's `message`, with a long run of one code cut short."""
    listed = listed_under(diagnostics, "message")
    shown = []
    seen: dict[str, int] = {}
    for each in listed:
        code = each["code"]
        seen[code] = seen.get(code, 0) + 1
        if seen[code] <= _MOST_ALIKE:
            shown.append(each)
        elif seen[code] == _MOST_ALIKE + 1:
            shown.append(MORE(count=sum(other["code"] == code for other in listed) - _MOST_ALIKE))
    return shown


def subject_of(diagnostic: Diagnostic) -> Hashable:
    """All of a finding but its numbers and its period."""
    names: list[tuple[str, object]] = []
    for key, value in diagnostic["quantities"].items():
        if isinstance(value, str):
            names.append((key, value))
        elif isinstance(value, list):
            names.append((key, tuple(each for each in value if isinstance(each, str))))
    return diagnostic["code"], diagnostic["severity"], diagnostic["unit"], tuple(names)


def by_subject(diagnostics: Iterable[Diagnostic]) -> dict[Hashable, list[Diagnostic]]:
    groups: dict[Hashable, list[Diagnostic]] = {}
    for each in diagnostics:
        groups.setdefault(subject_of(each), []).append(each)
    return groups


def new_beside(known: Iterable[Diagnostic], others: Iterable[Diagnostic]) -> list[Diagnostic]:
    """One of the others on each subject that is not known already."""
    subjects = set(map(subject_of, known))
    return [alike[0] for subject, alike in by_subject(others).items() if subject not in subjects]
