"""The structures of a case that are made reliable one by one: alternatives, closed branches and optional units."""

from itertools import groupby

from desorb.cases.case import LoadedCase
from desorb.flowsheet import Flowsheet
from desorb.flowsheet.variants import Variant
from desorb.optimization.selection import listed_selections

_MOST_BRANCHINGS = 4  # of one alternative; with more, its branches are left to each trial's search


def listed(flowsheet: Flowsheet) -> list[Variant]:
    """A design that may change its structure can dodge a design point, so each is searched apart where they are few."""
    found: list[Variant] = []
    for _, alike in groupby(flowsheet.variants(), lambda each: each.picks):
        first, *closing = alike
        branchings = [first]
        if len(closing) < _MOST_BRANCHINGS:
            branchings += closing
        for variant in branchings:
            closed = tuple(way for way in variant.closed if way not in first.closed)
            found += listed_selections(flowsheet, Variant(first.picks, closed))
    return found


def case_with(case: LoadedCase, variant: Variant) -> LoadedCase:
    if variant.picks or variant.left_out is not None:
        case = case.as_built({}, variant.picks, variant.left_out)
    return case.changed((case.target(f"{name}.outlets.{way}").keys, 0) for name, way in variant.closed)
