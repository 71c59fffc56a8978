"""From a changed field to the new answer, in Chromium, over a warm `desorb.run`: `python -m benchmarks.page`.

It needs the extras `web` and `browser`, and Chromium on the path.
"""

import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import desorb
from benchmarks.speed import DESORB, Figure, report
from desorb.cases.loading import load

_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
# In the page, from the field's change to the headline's.
_TIMED = """([field, number]) => new Promise((done) => {
  new MutationObserver(() => done((performance.now() - began) / 1000)).observe(headline, { childList: true });
  field.value = number;
  const began = performance.now();
  field.dispatchEvent(new Event("change", { bubbles: true }));
})"""


@contextmanager
def serving(**options: Any) -> Iterator[str]:
    command = [*DESORB, "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.terminate()


@contextmanager
def chromium(*flags: str) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=[*_QUIET, *flags])


def measure(page: Any, address: str, name: str) -> Figure:
    page.goto(address)
    page.get_by_label("An example").select_option(name)
    page.get_by_role("button", name="Open the example").click()
    page.get_by_role("button", name="Run", exact=True).click()
    page.get_by_label("Run after every change").check()
    field, raw = page.get_by_label("flow", exact=True), load(name).raw
    first, unit = float(field.input_value()), page.get_by_label("unit of flow").input_value()
    feed, shown, direct = next(iter(raw["units"].values())), [], []
    for step in range(8):
        page.wait_for_selector("#report:not(.stale)")
        number = f"{first * (1 - 0.02 * (step + 1)):.6g}"
        shown.append(page.evaluate(_TIMED, [field.element_handle(), number]))
        feed["flow"], began = f"{number} {unit}", time.perf_counter()
        desorb.run(raw)
        direct.append(time.perf_counter() - began)
    on_page, warm = statistics.median(shown[1:]), statistics.median(direct[1:])
    print(f"  ({name}: {on_page:.3f} s on the page, {warm:.3f} s for a warm run)")
    return f"{name}: the page over twice a warm run plus 0.3 s", on_page / (2 * warm + 0.3), "<=", 1


if __name__ == "__main__":
    with serving() as where, chromium() as browser:
        sys.exit(report(measure(browser.new_page(), where, name) for name in ("san_diego", "barcelona", "comparison")))
