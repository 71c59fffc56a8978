"""Windows-1252 decodes any bytes, so only its letters can show that a file is in another code page."""

import codecs
import re
from itertools import islice

# Windows passes its five undefined bytes through, as Latin-1 does. Python's codec refuses them.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
# A run of accented letters means another alphabet, and the pairs mean UTF-8 with a stray byte in it.
_NOT_WESTERN = re.compile(r"[\xc0-\xff]{4,}|[ÂÃ][\x81-\x9d\xa1-\xbf]|Î¼|â€")
_TWO_BYTE_PAGES = ("gb18030", "cp949", "cp932", "cp950")
_RUN = re.compile(r"[^\x00-\x7f]+")
_SIGNS = "\xa0«»‹›“”„‘’–—…•·¡¿°ºª±µ²³¹¼½¾×®©™€£†‡´"
_LETTERS = "À-ÖØ-öø-ÿŒœŠšŽž"
_WORD_PART = re.compile(f"[{_SIGNS}]*([{_LETTERS}]*)[{_SIGNS}]*")
_RUNS_JUDGED = 2000


def from_windows_1252(content: bytes) -> str:
    return codecs.charmap_decode(content, "strict", _WINDOWS_1252)[0]


def _is_western(run: re.Match[str]) -> bool:
    """Whether characters beyond ASCII stand as they do in `ação`, `«é»` or `±½`, or rule a line."""
    if len(set(run[0]) - {"\xa0"}) <= 1:
        return True
    part = _WORD_PART.fullmatch(run[0])
    if not part or not part[1]:
        return bool(part)
    start = run.start() + part.start(1)
    end = run.start() + part.end(1)
    in_a_word = any(letter.isalpha() and letter.isascii() for letter in run.string[max(start - 1, 0) : end + 1])
    return in_a_word or part[1] in "àÀéÉèÈåÅøØ"  # these are words by themselves


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def foreign_text(content: bytes, text: str) -> re.Match[str] | None:
    """Where bytes that were read as Windows-1252 show that they are something else."""
    if found := _NOT_WESTERN.search(text):
        return found
    runs = list(islice(_RUN.finditer(text), _RUNS_JUDGED))
    odd = [run for run in runs if not _is_western(run)]
    if odd and 4 * len(odd) >= len(runs) and any(_decodes(content, page) for page in _TWO_BYTE_PAGES):
        return odd[0]
    return None
