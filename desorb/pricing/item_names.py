"""The names of cost items for people. A result keeps the released ones as its keys."""

_ENGINEERS_WORDS = {"blowers": "fans", "shells": "vessels"}  # a basin's `blower` is a blower indeed


def item_name(item: str) -> str:
    """
    >>> item_name("towers: blowers"), item_name("site work")
    ('towers: fans', 'site work')
    """
    unit, separator, label = item.rpartition(": ")
    return unit + separator + _ENGINEERS_WORDS.get(label, label)
