"""Start `dronegis ui` in a process of its own, and operate its page with Playwright."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect

from dronegis.scenario import to_toml

PATIENCE_MS = 300_000
"""How long to wait for a state. Only a failing test waits this long."""


@dataclass(frozen=True)
class Server:
    """A running page: its address, its scenario file, and the folders of its temporary files and its cache."""

    url: str
    scenario: Path
    temporary: Path
    cache: Path


@contextmanager
def serving(scenario, folder, *options):
    """Serve a scenario. After the block, the server is terminated, and must have left no file and no traceback."""
    path, log, temporary, cache = (folder / name for name in ("day.toml", "log", "temporary", "cache"))
    temporary.mkdir()
    path.write_text(to_toml(scenario), encoding="utf-8")
    command = [sys.executable, "-m", "dronegis", "ui", path, "--port", "0", "--no-open", *options]
    environment = os.environ | {
        "TMPDIR": str(temporary),
        "DRONEGIS_CACHE": str(cache),
        "LOKY_MAX_CPU_COUNT": "1",
    }
    expect.set_options(timeout=PATIENCE_MS)
    with (
        log.open("w") as err,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=err, env=environment) as process,
    ):
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline().decode())
            assert url, log.read_text()
            yield Server(url.group(), path, temporary, cache)
        finally:
            process.terminate()
    assert "Traceback" not in log.read_text(), log.read_text()
    assert list(temporary.iterdir()) == []


def open_page(open_tab, server, **size):
    """Open a tab, and wait until it shows the map."""
    page = open_tab(server.url, **size).page
    page.set_default_timeout(PATIENCE_MS)
    expect(page.locator(".leaflet-container")).to_be_visible()
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def show(page, tab_name):
    tab = page.get_by_role("tab", name=tab_name, exact=True)
    tab.click()
    expect(tab).to_have_attribute("aria-selected", "true")


def run_to(page, time):
    show(page, "Run")
    page.get_by_label("Time to run to").fill(time)
    press(page, "Run to time")


def upload(page, label, name, content):
    show(page, "Case")
    with page.expect_file_chooser() as chooser:
        press(page, f"Upload {label}")
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def in_use(page, kind):
    """The line of the Case tab that says what is used for one kind of input."""
    return page.locator(f"[data-test=input-{kind}] small")


def download(page, button):
    """Press a button, and return the path of the file that the browser saves."""
    with page.expect_download() as saved:
        press(page, button)
    return saved.value.path()
