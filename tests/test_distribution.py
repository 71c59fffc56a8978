import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import desorb
from tests.helpers import ROOT, command


def test_the_tutorials_commands_run(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "docs/tutorial", tmp_path / "tutorial")
    monkeypatch.chdir(folder)
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    lines = re.findall(r"(?m)^desorb (.*)", text)
    assert len(lines) >= 5 and (folder / "town.yaml").read_text(encoding="utf-8") in text
    for arguments in lines:
        assert command(*shlex.split(arguments)).exit_code == 0, arguments
    assert "meets the US regulation and your target" in (folder / "report.html").read_text(encoding="utf-8")


def test_the_readmes_case_is_barcelona(tmp_path):
    (tmp_path / "case.yaml").write_text(
        (ROOT / "README.md").read_text(encoding="utf-8").split("```yaml\n")[1].split("```")[0], encoding="utf-8"
    )
    assert desorb.run(tmp_path / "case.yaml")["capital_per_life_saved"] == pytest.approx(
        desorb.run("barcelona")["capital_per_life_saved"]
    )


@pytest.mark.system
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_venv_runs_barcelona_outside_the_checkout(source, tmp_path):
    def run(*arguments):
        return subprocess.run(
            list(map(str, arguments)), cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    run(sys.executable, "-m", "venv", "venv")
    pip = tmp_path / "venv/bin/pip"
    if source == "wheel":
        run(pip, "wheel", "--quiet", "--no-deps", ROOT)
    run(pip, "install", "--quiet", next(tmp_path.glob("desorb-*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}")
    result = json.loads(run(tmp_path / "venv/bin/desorb", "run", "barcelona", "--json", "--out", "report.html"))
    assert result["status"] == "optimal" and result["units"]["tap"]["outlet"]["solutes_ug_per_L"]["TTHM"] <= 21.7
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_run_from_a_case_file_loads_neither_pint_nor_scipy():
    script = "import desorb, sys; desorb.run('cordoba'); print({'pint', 'scipy', 'pandas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "set()"
