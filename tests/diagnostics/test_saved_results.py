"""A saved result is worded again by a process that never ran its job."""

import json
import subprocess
import sys

import desorb
from tests.helpers import ROOT, TOWER, line, process

LISTED = """
import json
import desorb.report.result
from desorb.diagnostics.code import PHRASES
from desorb.report.vocabulary import load_codes
load_codes("run")
loaded = set(PHRASES)
import desorb.embedding.hosted  # its codes are in no result
loaded |= {each.name for each in vars(desorb.embedding.hosted).values() if hasattr(each, "severity")}
from validation.codes import every_code
every_code()
print(json.dumps(sorted(PHRASES.keys() - loaded)))
"""


def test_every_code_is_loaded_for_it():
    assert json.loads(subprocess.run([sys.executable, "-c", LISTED], cwd=ROOT, capture_output=True).stdout) == []


def test_it_reads_the_same_in_other_units(tmp_path):
    result = desorb.run(line(TOWER | {"height": "20 m"}, limits={"TTHM": "80 ug/L"}))
    result.save(tmp_path / "saved.json")
    assert process("report", tmp_path / "saved.json", "--units", "US", "--out", tmp_path / "page.html").returncode == 0
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == result.to_html("US")
