"""`python -m tests.releases.freeze FOLDER` records this checkout as a release.

The folder must hold `cases/` and `jobs.json`; start from a copy of the last release's.
"""

import contextlib
import json
import re
import shlex
import sys
from pathlib import Path

from tests.helpers import ROOT, command
from tests.releases import surface


def freeze(folder):
    names = ",\n".join(f" {json.dumps(name)}: {json.dumps(each)}" for name, each in surface.python_names().items())
    (folder / "python_names.json").write_text(f"{{\n{names}\n}}\n")
    (folder / "commands.txt").write_text("\n".join(surface.command_words()) + "\n")
    (folder / "case_keys.txt").write_text("\n".join(surface.case_keys()) + "\n")
    with contextlib.chdir(folder / "cases"):
        for name, job in json.loads((folder / "jobs.json").read_text()).items():
            result = command(*shlex.split(job), "--json").stdout
            (folder / f"results/{name}.json").write_text(result.replace(f"{folder / 'cases'}/", ""))

    # As .txt, so that no formatter changes them.
    programs = {path.stem: path.read_text(encoding="utf-8") for path in (ROOT / "examples").glob("*.py")}
    for page in (ROOT / "docs").glob("*.md"):
        for code in re.findall(r"(?s)```python\n(.*?)```", page.read_text(encoding="utf-8")):
            if code not in programs.values():
                programs[page.stem] = programs.get(page.stem, "") + code
    for name, code in programs.items():
        (folder / f"programs/{name}.txt").write_text(code, encoding="utf-8")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).absolute())
