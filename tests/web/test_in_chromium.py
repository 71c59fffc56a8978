"""The page in real Chromium, driven as a person would."""

import json
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import desorb
from benchmarks.network import case as network_case
from benchmarks.page import chromium, serving
from tests.helpers import ROOT

pytestmark = pytest.mark.system
LAB = ROOT / "docs/tutorial/lab.csv"
MARKUP = "<img src=x onerror=\"document['title']='ran'\">'</script>"


@pytest.fixture(scope="module")
def address():
    with serving() as found:
        yield found


@pytest.fixture(scope="module")
def browser():
    with chromium("--host-resolver-rules=MAP stranger.test 127.0.0.1") as found:
        yield found


@pytest.fixture
def page(browser, address):
    context, faults = browser.new_context(), []
    context.set_default_timeout(20_000)
    context.on("weberror", faults.append)
    page = context.new_page()
    page.goto(address)
    yield page
    context.close()
    assert not faults


def settled(page):
    page.wait_for_selector('body[data-pending="0"]')
    return page


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    settled(page)


def field(page, label):
    return page.get_by_label(label, exact=True)


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Tab")
    settled(page)


def answer(page, number=1):
    return page.wait_for_selector(f'#headline[data-run="{number}"]').inner_text()


def run(page, number=1):
    page.get_by_role("button", name="Run", exact=True).click()
    return answer(page, number)


def downloaded(page, name, folder, role="link"):
    with page.expect_download() as waiting:
        press(page, name, role)
    waiting.value.save_as(folder / waiting.value.suggested_filename)
    return folder / waiting.value.suggested_filename


def open_text(page, text, *files):
    case = {"name": "mine.yaml", "mimeType": "text/plain", "buffer": text.encode()}
    others = [{"name": each.name, "mimeType": "text/plain", "buffer": each.read_bytes()} for each in files]
    press(page, "Start")
    field(page, "A case file").set_input_files([*others, case])
    settled(page)


def test_from_a_lab_file_to_a_downloaded_report(page, tmp_path):
    field(page, "A laboratory's file").set_input_files(LAB)
    enter(page, "Read Bromoform as", "ignore")
    assert "ignored" in page.get_by_role("row", name="Bromoform").last.inner_text()
    enter(page, "Read Bromoform as", "")
    press(page, "Use as feed: Hill Road")
    field(page, "Units").select_option("US")
    enter(settled(page), "flow", "700")
    assert "both the US regulation and your target" in run(page) and "700 gpm" in answer(page)
    page.frame_locator("#report").get_by_role("heading", name="What to buy").wait_for()
    assert "What to buy" in downloaded(page, "HTML", tmp_path).read_text(encoding="utf-8")
    assert downloaded(page, "Excel", tmp_path).read_bytes().startswith(b"PK")
    saved = json.loads(downloaded(page, "JSON", tmp_path).read_text())
    downloaded(page, "lab.csv", tmp_path)
    press(page, "YAML")
    assert desorb.run(downloaded(page, "Download the case", tmp_path, "button")).to_dict() == saved


def test_a_mistake_is_shown_at_its_field_and_mended_from_the_keyboard(page):
    page.get_by_role("button", name="Size a tower").press("Enter")
    page.get_by_role("link", name="tower, packed column").press("Enter")
    field(settled(page), "height").press("f")
    page.keyboard.press("Tab")
    page.keyboard.type("-3")
    page.keyboard.press("Enter")
    wrong = field(settled(page), "height value")
    assert wrong.get_attribute("aria-invalid") and "units.tower.height: must be" in page.inner_text("#form")
    press(page, "water, feed", "link")
    page.get_by_role("button", name="Run", exact=True).press("Enter")
    settled(page).keyboard.press("Control+a")
    page.keyboard.type("3")
    page.keyboard.press("Enter")
    assert not settled(page).is_visible("#mistake") and "with 3 m of" in run(page)


def test_a_run_shows_progress_and_is_cancelled(page):
    raw = network_case("Net6")
    file, raw["units"]["town"]["file"] = Path(raw["units"]["town"]["file"]), "Net6.inp"
    open_text(page, json.dumps(raw), file)
    page.get_by_role("button", name="Run", exact=True).click()
    page.get_by_text("Solving the hydraulics").wait_for()
    press(page, "Cancel")
    page.get_by_text("Cancelled.").wait_for()
    press(page, "Start")
    press(page, "Rate my tower")
    assert "existing packed column" in run(page)


def test_a_slider_moves_the_design_and_two_runs_are_compared(page):
    press(page, "Size a tower")
    assert "200 m³/h" in run(page)
    field(page, "Value").press("End")
    assert "400 m³/h" in answer(page, 2) and field(page, "flow").input_value() == "400"
    press(page, "Compare")
    for side, flow in (("left", "200 m³/h"), ("right", "400 m³/h")):
        assert flow in page.frame_locator(f"[data-side={side}] iframe").locator(".lead").inner_text()


def test_units_are_added_linked_and_removed(page):
    press(page, "Size a tower")
    page.get_by_text("Add a unit").click()
    field(page, "Type").select_option("spray_tank")
    field(page, "After").select_option("tower")
    press(page, "Add the unit")
    press(page, "tower, packed column", "link")
    press(page, "Remove this unit")
    press(page, "tap, product", "link")
    assert field(page, "takes water from").input_value() == "spray_tank"
    field(page, "New solute in limits").fill("chloroform")
    press(page, "Add to limits")
    page.keyboard.type("30")
    assert "a spray" in run(page) and "chloroform: 30 µg/L" in page.input_value("#text")


def test_a_reload_loses_nothing_and_tabs_keep_apart(page, tmp_path):
    text = (ROOT / "docs/tutorial/town.yaml").read_text(encoding="utf-8") + "# kept   as written\n"
    open_text(page, text, LAB)
    press(page, "YAML")
    assert downloaded(page, "Download the case", tmp_path, "button").read_text(encoding="utf-8") == text
    press(page, "Case")
    first = run(page)
    field(page, "temperature").fill("7")  # and not yet left
    page.reload()
    assert field(settled(page), "temperature").input_value() == "7" and answer(page) == first
    with page.context.expect_page() as opening:
        page.evaluate("void open(location.href)")  # a copy of the tab, with its storage
    copy = settled(opening.value)
    enter(copy, "temperature", "30")
    field(copy, "Add files that the case names").set_input_files(
        {"name": "lab.csv", "mimeType": "text/csv", "buffer": b"x"}
    )
    assert settled(copy).is_visible("#mistake")
    run(page, 2)
    assert "temperature: 7 °C" in page.input_value("#text") and "# kept   as written" in page.input_value("#text")


def test_what_the_page_shows_is_what_it_runs(page):
    field(page, "A laboratory's file").set_input_files(LAB)
    press(settled(page), "Use as feed: Hill Road")
    enter(page, "flow", "1.5 MGD")
    enter(page, "flow", "2")
    assert "315 m³/h" in run(page) and page.inner_text("#answer-title") == "The answer"
    press(page, "Start")
    field(page, "A laboratory's file").set_input_files(LAB)  # in place of the one that was run
    enter(settled(page), "Read Bromoform as", "bromoform")
    page.go_back()
    press(page, "Case")
    assert "before your last change" in page.inner_text("#answer-title") and "6=bromoform" in page.input_value("#text")
    press(page, "tower, packed column", "link")
    field(page, "height").select_option("fixed")
    page.get_by_role("button", name="Run", exact=True).click()
    assert "height has no value" in settled(page).inner_text("#form")


def test_a_regulation_picked_for_a_lab_file_stays(page):
    field(page, "A laboratory's file").set_input_files(LAB)
    field(settled(page), "regulation").select_option("EU")
    for name in ("Start", "Size a tower", "Lab file"):
        press(settled(page), name)
    assert field(page, "regulation").first.input_value() == "EU"
    press(page, "Use as feed: Hill Road")
    assert "regulation: EU" in page.input_value("#text")


def test_changes_and_cases_can_be_brought_back(page):
    press(page, "Size a tower")
    enter(page, "flow", "987")
    press(page, "tower, packed column", "link")
    page.get_by_text("Rename this unit").click()
    field(page, "New name").fill("North")
    page.keyboard.press("Enter")
    press(settled(page), "Remove this unit")
    press(page, "Undo")
    edited = page.input_value("#text")
    assert "from: North" in edited and "987" in edited
    for name in ("Start", "Rate my tower", "Start", "Compare technologies", "Start", "size_a_tower.yaml"):
        press(page, name)
    assert page.input_value("#text") == edited


def test_a_windows_file_keeps_its_line_ends_and_the_end_of_a_range_that_was_not_touched(page, tmp_path):
    text = "units:\r\n  t:\r\n    type: packed_column\r\n    height: {min: 4 ft, max: 30 ft}\r\n"
    open_text(page, text)
    enter(page, "height to", "8")
    press(page, "YAML")
    assert (
        downloaded(page, "Download the case", tmp_path, "button").read_bytes() == text.replace("30 ft", "8 m").encode()
    )


def test_users_text_stays_text(page):
    units = {MARKUP: {"type": "feed", "flow": "5 L/s", "solutes": {"chloroform": "9 ug/L"}}}
    open_text(page, json.dumps({"title": MARKUP, "units": units | {"tap": {"type": "product", "from": MARKUP}}}))
    run(page)
    assert page.inner_text("#form-title").startswith(MARKUP)
    assert page.frame_locator("#report").locator("h1").inner_text() == MARKUP
    enter(page, "flow", MARKUP)
    assert "<img" in page.inner_text("#mistake") and not page.locator("img").count() and page.title() == "desorb"


def test_files_programs_and_sizes_are_guarded(page):
    text = (ROOT / "docs/tutorial/town.yaml").read_text(encoding="utf-8")
    open_text(page, text.replace("lab.csv", str(LAB)))
    assert "not among the files" in page.inner_text("#mistake")
    open_text(page, f"{text}solver: idaes\n", LAB)
    assert "only the bundled" in page.inner_text("#mistake")
    open_text(page, "#" * 300_000)
    assert "256 KiB" in page.inner_text("#trouble")


def test_other_sites_and_other_names_are_refused(page, address, tmp_path):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", address)
    assert page.goto(address.replace("127.0.0.1", "stranger.test")).status == 403
    (tmp_path / "index.html").write_text(f'<form method="post" action="{address}tabs"><button>Send</button></form>')
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{site.server_port}/")
        with page.expect_response(f"{address}tabs") as waiting:
            page.get_by_role("button").click()
        assert waiting.value.status == 403
        site.shutdown()


@pytest.mark.parametrize("width", [375, 1280])
def test_no_view_is_wider_than_the_screen(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    field(page, "A laboratory's file").set_input_files(LAB)
    press(settled(page), "Start")
    press(page, "Compare technologies")
    press(page, "treatment, choice", "link")
    run(page)
    for view in ("Start", "Lab file", "Case", "YAML", "Compare"):
        page.get_by_role("button", name=view, exact=True).click()
        assert settled(page).evaluate("document.documentElement.scrollWidth") <= width, view
