"""What can be bought: the case's `sizes` and `stock`, and the lists that stand behind them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from desorb.core import dimensions as dim
from desorb.core.fields import Group, Number, Settings, Several, Word
from desorb.core.stock import Listed, Steps, Stock
from desorb.pricing.prices import ASSUMED
from desorb.properties.data_files import table

StockLists = Mapping[str, Stock]  # by their keys under `stock`; a size with no list is exact


def _sizes(doc: str, dimension: dim.Dimension) -> Several:
    return Several(doc=doc, each=Number(doc="", dimension=dimension))


SIZES = Word(
    doc="`us` or `metric` picks stock diameters, heights in steps, nameplate motors, trays and carbon vessels.",
    words=("exact", "us", "metric"),
    default="exact",
)
STOCK = Group(
    doc="Your own stock sizes. Each list replaces that of `sizes`, and holds under `exact` too.",
    fields={
        "diameters": _sizes("Of packed columns.", dim.LENGTH),
        "height_step": Number(doc="Packing comes in multiples of this.", dimension=dim.LENGTH, least=1e-3),
        "motors": _sizes("Nameplate powers.", dim.POWER),
        "tray_areas": _sizes("Of one tray.", dim.AREA),
        "carbon_vessels": _sizes("The bed that one vessel holds.", dim.VOLUME),
        "smallest_motor": Number(
            doc="With no list of motors, none is smaller.", dimension=dim.POWER, default="0.5 hp", source=ASSUMED
        ),
    },
)


def usual_lists(system: str) -> dict[str, Mapping[str, str]]:
    return {row["list"]: row for row in table("stock_sizes") if row["system"] == system}


def _usual(row: Mapping[str, str]) -> Any:
    written = [f"{number} {row['unit']}" for number in row["sizes"].split()]
    declared = STOCK.fields[row["list"]]
    return declared.read(written if isinstance(declared, Several) else written[0])


@lru_cache(maxsize=64)
def _lists(system: str, own: tuple[tuple[str, Any], ...]) -> StockLists:
    given = {name: _usual(row) for name, row in usual_lists(system).items()} | dict(own)
    lists: dict[str, Stock] = {}
    for name, sizes in given.items():
        if isinstance(sizes, tuple):
            lists[name] = Listed(tuple(sorted(set(map(float, sizes)))))
        else:
            lists[name] = Steps(float(sizes))
    return lists


def stock_lists(settings: Settings) -> StockLists:
    """From the settings that all units share."""
    own = ((name, sizes) for name, sizes in settings["stock"].items() if sizes and name != "smallest_motor")
    return _lists(settings["sizes"], tuple(own))
