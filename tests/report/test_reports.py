import csv
import json
import os
import re
import shutil
import subprocess
import sys

import openpyxl
import pytest

import desorb
from desorb import api
from desorb.cases.loading import examples
from desorb.report import spreadsheets
from tests.helpers import FEED, ROOT, TOWER, command, example, line, refusal, slow_if
from tests.report.reading import Page, ran, studied

NASTY = "=1+1 <script>alert(1)</script> $x^$ [red] 水 \x1b[2J"
NAME = "=<b>$\\frac$[/] 塔"

LONG_EXAMPLES = ("strip_or_prevent", "dalecarlia", "hard_well", "town")


def hostile():
    units = {"feed": FEED, NAME: TOWER | {"from": "feed"}, "+tap": {"type": "product", "from": NAME}}
    return {"title": NASTY, "units": units, "cost": {"currency": "<i>$", "exchange_rate": 2}}


def every_kind():
    yield from (
        (name, desorb.run(name))
        for name in ("barcelona", "athens", "comparison", "dalecarlia", "barcelona_paper", "ammonia_crosscurrent")
    )
    yield "infeasible", desorb.run(example("barcelona", air_to_water=14.7, packing="Nor-Pac 2 in"))
    yield "study", studied("doubt")
    yield "uncertainty", desorb.uncertainty("doubt", workers=1)
    yield "tradeoff", desorb.tradeoff("doubt")
    yield (
        "fit",
        desorb.fit(line(), {"unit.height [m]": [2, 4, 6], "measured.tap.TTHM [ug/L]": [31, 19, 13]}, "unit.kla_factor"),
    )
    yield "samples", desorb.samples(ROOT / "docs/tutorial/lab.csv")
    yield "hostile", desorb.run(hostile())
    yield from ((name, ran(name)) for name in ("small_well", "solvents_under_eu"))


@pytest.mark.slow
def test_every_kind_of_result_saves_in_every_format_and_reports_again(tmp_path):
    for name, result in every_kind():
        for ending in ("json", "xlsx", "csv"):
            result.save(tmp_path / f"{name}.{ending}")
        loaded = desorb.Result.load(tmp_path / f"{name}.json")
        assert loaded.to_dict() == result.to_dict()
        page = Page(loaded.to_html("US"))
        assert all(link.startswith(("#", "data:")) for link in page.links) and not page.tags & {"script", "link"}
        assert ("svg" in page.tags) == (name != "infeasible")
        assert command("report", tmp_path / f"{name}.json").exit_code == (name == "infeasible")


def test_a_design_page_leads_with_the_answer_and_holds_the_datasheet():
    text = Page(desorb.run("barcelona").to_html()).text
    assert re.search(r"Build \d+ packed columns .*\. It meets every limit .* It costs USD ", text)
    wanted = "Flowsheet;Henry constant;stripping factor;KLa;HTU;NTU;gas loading;pressure drop;flooding;"
    wanted += "equilibrium lines;Capital by item;"
    wanted += (
        "Risk by species and pathway;Runners-up;Binding limits;Lenzo et al;upper-bound;330000 L/min;desorb "
        + desorb.__version__
    )
    assert [words for words in wanted.split(";") if words not in text] == []
    assert "does NOT comply" in desorb.run("barcelona_paper").to_html()


def test_us_customary_units():
    result = desorb.run(line(TOWER | {"height": "20 m"}))
    design = result.tables("US")["unit: design"].set_index("quantity")
    assert tuple(design.loc["diameter"]) == (pytest.approx(2 / 0.3048), "ft")
    streams = result.tables("us")["Streams"]
    assert (streams["flow [gpm]"][0], streams["temperature [°F]"][0]) == pytest.approx((1268.03, 68), rel=1e-5)
    assert "height is 65.62 ft, outside the engineering limits (at most 49.21 ft)" in result.to_html("US")
    assert " ft " in command("run", "cordoba", "--units", "us").stdout


def test_users_text_stays_text(tmp_path):
    result = desorb.run(hostile())
    page = Page(result.to_html())
    assert not page.tags & {"script", "b", "i"} and "<script>alert(1)</script> $x^$" in page.text
    assert NAME in Page(re.search(r"<svg.*?</svg>", result.to_html(), re.DOTALL)[0]).text
    result.save(tmp_path / "a.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells} and any(str(cell.value).startswith("=1+1") for cell in cells)
    assert any(cell.value == pytest.approx(result["cost"]["capital"]) for cell in cells if cell.data_type == "n")
    result.save(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as stream:
        assert next(csv.DictReader(stream))["title"].startswith("'=1+1")
    (tmp_path / "case.yaml").write_text(json.dumps(hostile()))
    shown = command("run", tmp_path / "case.yaml").stdout
    assert "[red] 水" in shown and NAME in shown and "\x1b[2J" not in shown


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch, fault):
    def half_written(document, record, path):
        path.write_text("half")
        raise fault

    path = tmp_path / "a.csv"
    path.write_text("earlier")
    monkeypatch.setattr(spreadsheets, "write_csv", half_written)
    with pytest.raises(desorb.CaseError if isinstance(fault, OSError) else KeyboardInterrupt):
        desorb.run(line()).save(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


def test_bad_outputs_are_refused_before_the_solve(tmp_path, monkeypatch):
    monkeypatch.setattr(api.load("cordoba").__class__, "solve", lambda *_, **__: pytest.fail("solved first"))
    lab, case = shutil.copy(ROOT / "docs/tutorial/lab.csv", tmp_path), tmp_path / "case.json"
    case.write_text(json.dumps(line(feed={"solutes": None, "samples": {"file": "lab.csv", "site": "Hill Road"}})))
    (tmp_path / "link.json").symlink_to(case)
    for out, words in (
        (case, "inputs"),
        (tmp_path / "link.json", "inputs"),
        (lab, "inputs"),
        (tmp_path / "no/a.html", "does not exist"),
        (tmp_path / "a.pdf", ".xlsx"),
    ):
        assert words in str(command("run", case, "--out", out).exception)
    assert "inputs" in str(command("samples", lab, "--out", lab).exception)


@pytest.mark.parametrize(
    "text", ["", "[]", '{"format": 1}', '{"format": 9}', '{"format": 1, "kind": "run", "version": 1, "units": 3}']
)
def test_a_damaged_saved_result_is_refused(tmp_path, text):
    (tmp_path / "a.json").write_text(text)
    assert "a.json" in refusal(desorb.Result.load, tmp_path / "a.json")


def test_tables_figures_and_notebook_display():
    result = desorb.run("cordoba")
    assert result.tables()["Capital"].iloc[:, 1].sum() == pytest.approx(result["cost"]["capital"])
    assert result.figures()["towers: concentration profiles"].axes[0].lines[0].get_ydata()[-1] == pytest.approx(22)
    assert (
        "<main" in result._repr_html_()
        and "<body" not in result._repr_html_()
        and "Build 1 packed column " in repr(result)
    )


def test_a_plain_run_loads_no_plotting_or_spreadsheet_library():
    code = "import sys, desorb.cli as c\ntry: c.app(['run', 'cordoba'])\n"
    code += "except SystemExit: print({'matplotlib', 'openpyxl', 'pandas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8").stdout.endswith(
        "set()\n"
    )


@pytest.mark.parametrize("name", [slow_if(name in LONG_EXAMPLES, name) for name in examples()])
def test_every_example_runs(name):
    result = desorb.run(name)
    assert result.status in ("optimal", "solved") and result.limits_met == (name != "barcelona_paper")


MEASURE = """<script>addEventListener('load', () => {
  const frame = document.querySelector('iframe'), page = frame.contentDocument, faults = [];
  if (page.documentElement.scrollWidth > frame.clientWidth) faults.push('the page is wider than the window');
  for (const box of page.querySelectorAll('.scroll'))
    if (frame.clientWidth > 1000 && box.scrollWidth > box.clientWidth)
      faults.push('cut table: ' + box.querySelector('th').textContent);
  for (const svg of page.querySelectorAll('svg')) {
    const edge = svg.getBoundingClientRect();
    for (const text of svg.querySelectorAll('text')) {
      const box = text.getBoundingClientRect();
      if (box.left < edge.left - 2 || box.right > edge.right + 2
          || box.top < edge.top - 2 || box.bottom > edge.bottom + 2)
        faults.push('cut: ' + text.textContent);
    }
  }
  document.body.textContent = 'RESULT ' + JSON.stringify([page.querySelector('.lead').offsetHeight > 0, faults]);
})</script>"""


@pytest.mark.system
def test_pages_fit_a_phone_and_a_desktop_in_chromium(tmp_path):
    from html import escape, unescape

    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for name, result in every_kind():
        for width in (375, 1280):
            host = tmp_path / "host.html"
            host.write_text(
                f'<meta charset="utf-8"><iframe width="{width}" height="800" '
                f'srcdoc="{escape(result.to_html())}"></iframe>{MEASURE}',
                encoding="utf-8",
            )
            browser = [
                shutil.which("chromium"),
                *flags,
                f"--user-data-dir={tmp_path / 'profile'}",
                "--dump-dom",
                host.as_uri(),
            ]
            dom = subprocess.run(browser, capture_output=True, encoding="utf-8", timeout=120).stdout
            assert json.loads(unescape(re.search(r"<body>RESULT (.*?)</body>", dom, re.DOTALL)[1])) == [True, []], (
                name,
                width,
            )
