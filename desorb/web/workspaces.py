"""What the server keeps for each tab: its uploads, its runs and its worker. The case's text stays in the browser."""

import re
import secrets
import shutil
import threading
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from desorb.cases import yaml_file
from desorb.core.errors import CaseError
from desorb.core.files import replacing
from desorb.core.trees import Tree
from desorb.networks import inp
from desorb.report.result import Result
from desorb.tables import cells
from desorb.web.runner import Runner

MOST_FILES = 40
MOST_RUNS = 30
MOST_TABS = 40
_MOST_IDLE_WORKERS = 4
_MOST_BYTES = {".yaml": yaml_file.MOST_BYTES, ".yml": yaml_file.MOST_BYTES, ".inp": inp.MOST_BYTES}
LARGEST_UPLOAD = max(cells.MOST_BYTES, *_MOST_BYTES.values())
_PLAIN_NAME = re.compile(r'(?!\.)[^\x00-\x1f/\\:*?"<>|]{1,120}')


@dataclass(frozen=True)
class Run:
    number: int
    result: Result
    case: Tree  # its name, its text and the state of its files
    time: str
    is_kept: bool  # one that only followed a slider gives way to the next


class Workspace:
    def __init__(self, root: Path) -> None:
        self.key = secrets.token_urlsafe(16)
        self.home = root / self.key
        self.folder = self.home / "files"
        self.runner = Runner(self.home / "scratch")
        self.folder.mkdir(parents=True)
        self.runs: dict[int, Run] = {}
        self._numbers = count(1)

    @property
    def files(self) -> list[str]:
        return sorted(each.name for each in self.folder.iterdir() if not each.name.startswith("."))

    def state_of_files(self, text: str) -> str:
        """Changes when a file that the text names is replaced."""
        return " ".join(str((self.folder / name).stat().st_mtime_ns) for name in self.files if name in text)

    def upload(self, name: str, content: bytes) -> None:
        if not _PLAIN_NAME.fullmatch(name) or len(name.encode(errors="replace")) > 200:
            raise CaseError("cannot name a file here. Give it a short, plain name.", file=name)
        if len(content) > (most := _MOST_BYTES.get(Path(name).suffix.lower(), cells.MOST_BYTES)):
            raise CaseError(f"is over the limit of {most // 1024:,} KiB. Split or shorten it.", file=name)
        if name not in self.files and len(self.files) >= MOST_FILES:
            raise CaseError(
                f"would be one more than the {MOST_FILES} files that a tab holds. Open a new tab.", file=name
            )
        with replacing(self.folder / name) as scratch:
            scratch.write_bytes(content)

    def keep(self, result: Result, case: Tree, is_kept: bool) -> Run:
        run = Run(next(self._numbers), result, case, time.strftime("%H:%M:%S"), is_kept)
        earlier = [each for each in self.runs.values() if each.is_kept][1 - MOST_RUNS :]
        self.runs = {each.number: each for each in (*earlier, run)}
        return run

    def close(self) -> None:
        self.runner.stop()
        shutil.rmtree(self.home, ignore_errors=True)


class Workspaces:
    """The one used longest ago makes room for a new one."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._lock = threading.Lock()
        self._open = dict[str, Workspace]()

    def find(self, key: str) -> Workspace | None:
        with self._lock:
            if key not in self._open:
                return None
            self._open[key] = self._open.pop(key)  # to the end, as the one used last
            return self._open[key]

    def new(self, like: Workspace | None = None) -> Workspace:
        """A tab that was duplicated gets copies, and goes its own way from there."""
        space = Workspace(self._root)
        if like:
            shutil.copytree(like.folder, space.folder, dirs_exist_ok=True)
            for run in like.runs.values():
                space.keep(run.result, run.case, run.is_kept)
        with self._lock:
            self._open[space.key] = space
            if len(self._open) > MOST_TABS:
                self._open.pop(next(iter(self._open))).close()
            for other in list(self._open.values())[:-_MOST_IDLE_WORKERS]:
                if not other.runner.is_busy:
                    other.runner.stop()
        return space

    def close(self) -> None:
        for space in self._open.values():
            space.close()
