"""Names for sites: as short as still tells them apart."""

import re
from collections.abc import Sequence

from desorb.tables.cells import Cell

Key = tuple[str, ...]  # a site's cell in each column that identifies it

_SHORT_FOR = {"street": "st", "road": "rd", "avenue": "ave", "drive": "dr", "lane": "ln"}


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell)


def spelt_alike(name: str) -> tuple[str, ...]:
    """
    >>> spelt_alike("Elm St.") == spelt_alike("ELM STREET"), spelt_alike("MW-1.1") == spelt_alike("MW-11")
    (True, False)
    """
    parts = re.findall(r"[^\W\d_]+|\d+|[^\w\s.,#-]", name.casefold())
    return tuple(_SHORT_FOR.get(part, part) for part in parts)


def site_names(keys: Sequence[Key], systems: int) -> list[str]:
    """The first `systems` cells of a key name its water system, and the rest its point, best name first."""
    several_systems = len({tuple(map(str.casefold, key[:systems])) for key in keys}) > 1
    names = []
    for key in keys:
        system = next(filter(None, key[:systems]), "")
        point = next(filter(None, key[systems:]), "")
        if several_systems and system and point:
            names.append(f"{system}: {point}")
        else:
            names.append(point or system or ("all" if len(keys) == 1 else "no site"))
    namesakes: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        namesakes.setdefault(name.casefold(), []).append(place)
    for places in namesakes.values():
        if len(places) == 1:
            continue
        by_column = zip(*(keys[place] for place in places), strict=True)
        differing = [index for index, cells in enumerate(by_column) if len(set(map(str.casefold, cells))) > 1]
        for place in places:
            names[place] += f" ({', '.join(keys[place][index] or 'blank' for index in differing)})"
    return names
