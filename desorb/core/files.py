"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path

from desorb.core.code_pages import foreign_text, from_windows_1252
from desorb.core.errors import CaseError
from desorb.core.scopes import holding

_only_folder: ContextVar[Path | None] = ContextVar("only_folder", default=None)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def confined_to(folder: Path) -> AbstractContextManager[None]:
    """Let only the files of one folder be read."""
    return holding(_only_folder, folder)


def check_reach(path: Path) -> None:
    """By name alone, so that the answer tells nothing of any other file."""
    if (folder := _only_folder.get()) and not (path.parent == folder and path.name in os.listdir(folder)):
        problem = "is not among the files that were added to this page. Add it, and name it with no folder."
        raise CaseError(problem, file=str(path))


def read_bytes(path: Path, most: int) -> bytes:
    check_reach(path)
    try:
        with path.open("rb") as stream:
            content = stream.read(most + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise CaseError(f"cannot be read ({reason}). Check the name and the folder.", file=str(path)) from None
    if len(content) > most:
        raise CaseError(f"is over the limit of {most // 1024:,} KiB. Split or shorten it.", file=str(path))
    return content


def _likely_encodings(content: bytes) -> list[str]:
    """In the order to try them."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return [name]
    start = content[:400]
    if start.count(0) <= len(start) / 4:
        return ["utf-8", "cp1252"]
    # UTF-16 gives each plain letter a zero byte, whose place shows the byte order.
    if start[1::2].count(0) > start[0::2].count(0):
        return ["utf-16-le"]
    return ["utf-16-be"]


def decode(content: bytes, file: str, encoding: str | None = None) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    encodings = [encoding] if encoding else _likely_encodings(content)
    for name in encodings:
        try:
            if codecs.lookup(name).name == "cp1252":
                text = from_windows_1252(content)
            else:
                text = content.decode(name)
        except UnicodeError:
            continue
        except (LookupError, ValueError):
            raise CaseError(f"unknown encoding '{name}'. Try utf-8 or cp1252.", file=file) from None
        if name == "cp1252" and not encoding and (odd := foreign_text(content, text)):
            problem = f"has characters in an unknown encoding, here read as '{odd[0][:20]}'. Save it as UTF-8."
            raise CaseError(problem, file=file, line=text.count("\n", 0, odd.start()) + 1)
        text = text.replace("\ufeff", "").rstrip("\x1a\x00")
        if "\x00" not in text:
            return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    raise CaseError("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.", file=file)


def check_output(path: Path, inputs: Iterable[Path], endings: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, an output that could not or must not be written."""
    endings = tuple(endings)
    if not os.path.isdir(path.parent):
        problem = f"the folder '{path.parent}' does not exist. Create it, or choose another."
    elif os.path.isdir(path):
        problem = "is a folder. Name a file in it."
    elif os.path.exists(path) and any(os.path.exists(given) and path.samefile(given) for given in inputs):
        problem = "is one of the inputs and would be overwritten. Choose another name."
    elif endings and path.suffix.lower() not in endings:
        problem = f"cannot be written in that format. End the name with one of {', '.join(endings)}."
    elif not os.access(path.parent, os.W_OK):
        problem = "its folder is read-only. Choose another."
    else:
        return
    raise CaseError(problem, file=str(path))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file to write, which takes the place of `path` only once it is complete."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        yield scratch
        with scratch.open("r+b") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        os.replace(scratch, target)
    except OSError as error:
        problem = f"cannot be written ({error.strerror or error}). Close it if it is open, and check for space."
        raise CaseError(problem, file=str(path)) from None
    finally:
        scratch.unlink(missing_ok=True)
