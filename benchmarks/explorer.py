"""How soon the explorer answers, live and saved, how large the saved page is, and how many lives it misses.

python benchmarks/explorer.py
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from lastround.agents.compiled.buffers import Buffer
from lastround.sim.outcomes.stories.changed_lives import changed_lives, shortlist
from lastround.ui.explorer.levers import Levers
from lastround.ui.explorer.province import Province
from lastround.ui.explorer.server import Explorer

SET_AND_WAIT = """async ([name, stop]) => {
  const began = performance.now(), frame = () => new Promise(requestAnimationFrame);
  Object.assign(document.getElementById(name), {value: stop}).dispatchEvent(new Event("input"));
  do await frame(); while (document.querySelector("#views[aria-busy=true]"));
  await frame();
  return (performance.now() - began) / 1000;
}"""


@contextmanager
def live_explorer():
    with Explorer(Province(), 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def opened(address):
    """The page in a laptop's window, once it is ready."""
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page = browser.new_page(viewport={"width": 1366, "height": 660})
        page.set_default_timeout(120_000)
        page.goto(address)
        page.wait_for_selector("#views[aria-busy=false]")
        yield page


def seconds_to_answer(address):
    """To open, to step a year, to move a lever in the last year, and then to fill the last panel."""
    began = time.perf_counter()
    with opened(address) as page:
        opening = time.perf_counter() - began
        years = [page.evaluate(SET_AND_WAIT, ["year", year]) for year in range(2027, 2047)]
        moves = [
            page.evaluate(SET_AND_WAIT, [name, stop]) for name in ("duty", "floor") for stop in (1, 2, 3, 4)
        ]
        began = time.perf_counter()
        page.get_by_text("but could be").wait_for()
        return opening, statistics.median(years), statistics.median(moves), time.perf_counter() - began


def saved_page(folder):
    began, path = time.perf_counter(), Path(folder, "class.html")
    subprocess.run(
        [sys.executable, "-m", "lastround.ui", "explore", "--save", path], check=True, capture_output=True
    )
    print(
        f"Saving takes {time.perf_counter() - began:.0f} s, and the page is {path.stat().st_size / 1e6:.1f} MB."
    )
    return path.as_uri()


def missed_lives(province):
    policies = [
        Levers("2am", 0, 0, 100, 0, 30),
        Levers("midnight", 0, 0, 85, 50, 30),
        Levers("10pm", 0, 0, 50, 100, 30),
        Levers("today", 15, 0, 85, 50, 100),
        Levers("today", 0, 100, 85, 50, 30),
        Levers("11pm", 20, 50, 100, 100, 30),
    ]
    counts = []
    for outlook in map(province.outlook, policies):
        everybody = changed_lives(
            shortlist(outlook.setup, outlook.study.settings.seed, 2), outlook.setup, Buffer()
        )
        counts.append(f"{len(everybody) - len(outlook.changed)} of {len(everybody):,}")
    print(f"Changed lives that the shortlist misses: {'; '.join(counts)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, live_explorer() as server:
        addresses = {"Saved": saved_page(folder), "Live": server.url}
        print("| Seconds | To open | A year | A lever | Then panel 7 |\n| --- | --: | --: | --: | --: |")
        for name, address in addresses.items():
            print(f"| {name} | {' | '.join(f'{each:.2f}' for each in seconds_to_answer(address))} |")
        missed_lives(server.province)
