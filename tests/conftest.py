import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from support import Outcome

from lastround.scenarios.loading.inputs import read_inputs
from lastround.scenarios.settings import checked_settings
from lastround.sim import run
from lastround.ui.cli import main


def pytest_sessionstart(session):
    # Compile once, before the test processes start and each does it for itself.
    if not hasattr(session.config, "workerinput"):
        run("midnight", agents=100, years=2)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `lastround` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(each) for each in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def page():
    """Fails the test if the page asks for anything that is not on this computer, or if its script fails."""
    from playwright.sync_api import expect, sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    problems = []

    def allow_only_local(route):
        if route.request.url.startswith(("http://127.0.0.1:", "file:")):
            return route.continue_()
        problems.append(route.request.url)
        route.abort()

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page(
            viewport={"width": 1300, "height": 1000}
        )
        page.route("**/*", allow_only_local)
        page.on("pageerror", lambda error: problems.append(error))
        page.set_default_timeout(60_000)
        expect.set_options(timeout=60_000)
        yield page
    assert problems == []


@pytest.fixture
def read(tmp_path, monkeypatch):
    """The region's tables, with one replaced by lines of text or by a workbook's sheets."""
    monkeypatch.chdir(tmp_path)

    def read(table, content, /, others=None, **picks):
        path = Path(f"{table}.xlsx" if isinstance(content, dict) else f"{table}.csv")
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_text("\n".join(content))
        chosen = {f"select.{table}.{label}": value for label, value in picks.items()}
        return read_inputs(checked_settings(set={f"tables.{table}": path, **chosen, **(others or {})})).tables

    return read
