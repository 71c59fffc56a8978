"""The verdict, which follows from the diagnostics alone."""

from collections.abc import Iterable

from desorb.core.results.diagnostic import Diagnostic, Verdict
from desorb.core.results.run import NoDesign, no_design
from desorb.diagnostics.code import Code

NO_LIMIT = Code("no_limit", "note", "No limit was set on anything that the water holds.")
NOT_SOLVED = Code("not_solved", "note", "The case was not solved.")
NO_DESIGN = Code("no_design", "miss", "No design meets the limits.", keys=())


def verdict_of(diagnostics: Iterable[Diagnostic]) -> Verdict:
    """
    >>> verdict_of([]), verdict_of([NO_LIMIT()])
    ('meets', 'unjudged')
    """
    found = list(diagnostics)
    severities = {each["severity"] for each in found}
    if "miss" in severities:
        return "misses"
    if NO_LIMIT.among(found) or NOT_SOLVED.among(found):
        return "unjudged"
    if "caveat" in severities:
        return "doubtful"
    return "meets"


def failed(*why: Diagnostic) -> NoDesign:
    return no_design("failed", NOT_SOLVED(), *why)
