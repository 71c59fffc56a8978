"""A design's reliability, measured on draws that its search did not see."""

import math
from collections.abc import Iterator, Sequence

from desorb.assessment.confidence import MACHINE_OVERLOADED
from desorb.blocks.registry import with_role
from desorb.cases.case import LoadedCase
from desorb.core.results.diagnostic import Diagnostic
from desorb.core.results.rows import Rows
from desorb.core.results.run import ChanceBasis, Designed
from desorb.diagnostics.grouping import new_beside
from desorb.optimization import odds
from desorb.studies import codes, tally, uncertain
from desorb.studies.design_point import DesignPoint, Trial, complying
from desorb.studies.uncertain import UncertainParameter

_WORTH_A_WORD = 0.01  # of the draws


def percent(share: float) -> float:
    """Rounded down to a tenth, so that one miss in many draws never reads as 100."""
    return math.floor(1000 * share + 1e-9) / 10


def _in_some_draws(rows: Rows, known: list[Diagnostic]) -> Iterator[Diagnostic]:
    """Draws that meet the limits may still overload a pump or leave a correlation's range."""
    for each in tally.tallied(rows, tally.is_a_doubt):
        share = len(each.places) / len(rows)
        if share >= _WORTH_A_WORD and new_beside(known, [each.first]):
            yield codes.IN_DRAWS.around(each.first, share=share)
    overloaded = {place for each in tally.with_code(rows, MACHINE_OVERLOADED) for place in each.places}
    if len(overloaded) >= _WORTH_A_WORD * len(rows):
        yield codes.OVERLOADED_IN_DRAWS(share=len(overloaded) / len(rows))
    yield from tally.of_the_running(rows)


def _moves_the_water(rows: Rows, result: Designed) -> bool:
    keys = ["limit_ratio"]
    for name, unit in with_role(result["units"], "delivery").items():
        keys += [f"units.{name}.outlet.solutes_ug_per_L.{solute}" for solute in unit["outlet"]["solutes_ug_per_L"]]
    return any(len(set(rows.column(key))) > 1 for key in keys)


def note_draws(result: Designed, rows: Rows, subject: LoadedCase, varied: Sequence[UncertainParameter]) -> None:
    """Their shares that comply, in place of the default scatter's."""
    by_default = result.get("chance_of_compliance")
    if (
        by_default is not None
        and result["chance_basis"] not in ("nothing", "formation")
        and not uncertain.varies_transfer(subject, varied)
    ):
        result["diagnostics"].append(codes.TRANSFER_NOT_VARIED(chance=min(by_default, 0.99)))
    if uncertain.leaves_out_formation(subject, varied):
        result["diagnostics"].append(codes.FORMATION_NOT_VARIED())
    of_the_law = None
    if result["regulation_met"] is not None:
        of_the_law = sum(map(bool, rows.column("regulation_met"))) / len(rows)
    basis: ChanceBasis = "uncertainty" if _moves_the_water(rows, result) else "nothing"
    odds.note_chance(result, basis, float(complying(rows).mean()), of_the_law)


def confirm(result: Designed, subject: LoadedCase, search: DesignPoint, best: Trial, asked: float) -> None:
    rows = search.on_fresh_draws(subject)
    note_draws(result, rows, subject, search.parameters)
    passes = int(complying(rows).sum())
    share = passes / len(rows)
    interval = uncertain.wilson(passes, len(rows))
    points = []
    if not best.is_as_written:
        headers = [each.header for each in search.parameters]
        points = [dict(zip(headers, search.values_at(each).tolist(), strict=True)) for each in best.points]
    is_tested = 0 < share < 1 or _moves_the_water(rows, result)
    is_known = is_tested or not share
    result["reliability"] = {
        "asked": asked,
        "share": share if is_known else None,
        "interval": interval if is_known else None,
        "draws": len(rows),
        "is_tested": is_tested,
        "design_points": points,
        "curve": [],
    }
    result["unjudged"] = list(dict.fromkeys([*result["unjudged"], *tally.unjudged_in(rows)]))
    found = result["diagnostics"]
    found += uncertain.assumed(search.parameters, result["units"])
    if not is_known:
        found.append(codes.RELIABILITY_UNKNOWN())
    found += list(_in_some_draws(rows, found))
    if interval[1] < asked or (result["status"] == "solved" and share < asked):
        result["limits_met"] = False
        found.append(codes.RELIABILITY_MISSED(percent=percent(share), asked=percent(asked)))
