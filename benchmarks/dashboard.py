"""How soon the dashboard shows its first chart: from the command's start, and on a reload.

    python -m benchmarks.dashboard [--command PATH]

It needs Playwright, and Chromium on the PATH.
"""

import argparse
import shutil
import statistics
import subprocess
import sysconfig
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.harness.targets import Targets

_REPEATS = 3
_LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
#: A visitor looks at the page before reloading it, and meanwhile the server finishes starting.
_PAUSE = 8


def visit(browser: Browser, command: Path) -> tuple[float, float]:
    """The seconds until the chart after a cold start, with an empty cache, and after a reload."""
    with browser.new_context() as context:
        page, began = context.new_page(), time.perf_counter()
        line = [command, "--no-browser"]
        with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as server:
            try:
                said = next(each for each in server.stderr if each.startswith("The dashboard"))
                page.goto(said.split()[4], wait_until="commit")
                page.wait_for_selector(".bartext", timeout=120_000)
                cold = time.perf_counter() - began
                time.sleep(_PAUSE)
                began = time.perf_counter()
                page.reload(wait_until="commit")
                page.wait_for_selector(".bartext", timeout=120_000)
                return cold, time.perf_counter() - began
            finally:
                server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    ours = Path(sysconfig.get_path("scripts"), "heatsched-dashboard")
    parser.add_argument("--command", type=Path, default=ours)
    command, targets = parser.parse_args().command, Targets()
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=chromium, args=_LOOPBACK_ONLY)
        visits = [visit(browser, command) for _ in range(_REPEATS)]
    for at, (name, most) in enumerate((("cold start", 4), ("reload", 1.5))):
        seconds = statistics.median(each[at] for each in visits)
        print(f"{name:<12}{seconds:6.2f} s")
        targets.at_most(name, seconds, most, " s")
    targets.finish()


if __name__ == "__main__":
    main()
