"""A real JupyterLab on 127.0.0.1, driven by a real Chromium."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)
needs_browser = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("NOMAVLC_NEED_BROWSER"),
    reason="the browser test needs Chromium, which is not installed",
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_IDLE = "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"


@contextlib.contextmanager
def opened(folder, notebook, scratch):
    """A browser page on which the notebook has been opened, with its kernel idle."""
    token = secrets.token_hex(16)
    homes = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    environment = os.environ | {name: str(scratch / name) for name in homes}
    environment["JUPYTER_PATH"] = os.path.join(sys.prefix, "share", "jupyter")
    options = [
        *("--no-browser", "--allow-root", "--expose-app-in-browser", "--ip=127.0.0.1"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            url = _address(server, scratch / homes[0])
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
                page = browser.new_page(viewport={"width": 1440, "height": 900})
                page.set_default_timeout(120_000)
                page.goto(f"{url}lab/tree/{notebook}?token={token}")
                page.wait_for_function(f"window.jupyterapp && {_IDLE}")
                yield page
        finally:
            server.terminate()


def run_all(page):
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")


def _address(server, runtime):
    for _ in range(1_200):
        assert server.poll() is None, "JupyterLab did not start"
        with contextlib.suppress(StopIteration, ValueError):
            url = json.loads(next(runtime.glob("jpserver-*.json")).read_bytes())["url"]
            time.sleep(0.5)
            return url
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start")
