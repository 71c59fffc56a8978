"""Text as people type it, reduced to what can be compared."""

import re
import unicodedata

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFKD", text.replace("ß", "ss")).encode("ascii", "ignore").decode()


def plain(text: object) -> str:
    """Text without case, accents, spaces or punctuation."""
    return re.sub("[^a-z0-9]", "", _unaccented(str(text)).lower())


def words(text: str) -> list[str]:
    """`SamplePoint_ID` as sample, point and id."""
    return [word.lower() for word in _WORD.findall(_unaccented(text))]
