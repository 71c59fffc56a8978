"""One scope for every plant: wiring, engineering and contingency on top of what is installed.

The site work of a new plant was fitted to whole plants, so it holds these allowances already and is divided among them.
A unit that needs no site, such as an aerator in an existing tank, has them added.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from desorb.core.algebra import Value, smooth_min
from desorb.core.batching import least
from desorb.core.fields import Group, Number, Settings
from desorb.core.results.run import CostEstimate
from desorb.pricing.prices import ASSUMED

SITE_WORK = "site work"
ALLOWANCES = "allowances"


def _share(doc: str, default: float) -> Number:
    return Number(doc=doc, least=0, most=1, default=default, source=ASSUMED)


SHARES = Group(
    doc="The allowances of the estimate.",
    fields={
        "electrical": _share("Wiring and instruments, over equipment, installation and structures.", 0.15),
        "engineering": _share("Design, permits and supervision, over the cost of construction.", 0.15),
        "contingency": _share("Over the cost of construction.", 0.2),
        "least_structures": _share("The part of the site work that is never put down to those three.", 0.2),
    },
)


def markup(shares: Settings) -> Value:
    """The whole cost over the direct cost.

    >>> round(markup({"electrical": 0.1, "engineering": 0.2, "contingency": 0.3}), 6)
    1.65
    """
    return (1 + shares["electrical"]) * (1 + shares["engineering"] + shares["contingency"])


_IN_THE_FIT = markup(SHARES.absent)


@dataclass(frozen=True)
class Scope:
    """The priced items of a plant, by name."""

    new_works: tuple[str, ...]  # the site work, and all in the units that it serves
    retrofits: Mapping[str, tuple[str, ...]]  # by unit
    has_own_shares: bool = False

    def _bases(self, installed: Mapping[str, Value], shares: Settings) -> tuple[Value, Value]:
        """The direct cost that the new works imply, and the most whose allowances their site work could hold."""
        whole = sum(installed[name] for name in self.new_works)
        spare = (1 - shares["least_structures"]) * installed.get(SITE_WORK, 0)
        return whole / _IN_THE_FIT, spare / (_IN_THE_FIT - 1)

    def with_allowances(self, installed: Mapping[str, Value], shares: Settings) -> dict[str, Value]:
        """All the items of the capital, from the installed prices."""
        items = dict(installed)
        for unit, names in self.retrofits.items():
            items[f"{unit}: {ALLOWANCES}"] = (markup(shares) - 1) * sum(installed[name] for name in names)
        if self.has_own_shares and SITE_WORK in installed:
            base = smooth_min(*self._bases(installed, shares), 1e-3)
            items[SITE_WORK] = installed[SITE_WORK] + (markup(shares) - _IN_THE_FIT) * base
        return items

    def share_covered(self, installed: Mapping[str, float], shares: Settings) -> float:
        """Of the new works' allowances. Where equipment dwarfs the site work, its installation holds the rest."""
        implied, most = self._bases(installed, shares)
        if most >= implied:
            return 1.0
        return most / implied

    def divided(self, direct: CostEstimate, installed: Mapping[str, float], shares: Settings) -> CostEstimate:
        """`direct` has each installed price on its line, with all the site work under structures."""
        implied, most = self._bases(installed, shares)
        of_new_works = least([implied, most])
        base = of_new_works + sum(installed[name] for names in self.retrofits.values() for name in names)
        construction = (1 + shares["electrical"]) * base
        return {
            "equipment": direct["equipment"],
            "installation": direct["installation"],
            "structures_and_site": direct["structures_and_site"] - (_IN_THE_FIT - 1) * of_new_works,
            "electrical_and_controls": direct["electrical_and_controls"] + shares["electrical"] * base,
            "engineering": shares["engineering"] * construction,
            "contingency": shares["contingency"] * construction,
        }


def empty_estimate() -> CostEstimate:
    return {
        "equipment": 0.0,
        "installation": 0.0,
        "structures_and_site": 0.0,
        "electrical_and_controls": 0.0,
        "engineering": 0.0,
        "contingency": 0.0,
    }
