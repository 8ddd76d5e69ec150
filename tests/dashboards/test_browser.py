"""A real Chromium against a real server."""

import csv
import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.dashboards.server import serving

PATIENCE = 120_000
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
JOBS = "job,heat\n<b>x</b>,15\n![a](b),15\n=1+1,15\n"


@pytest.fixture
def page():
    names = "chromium", "chromium-browser", "google-chrome"
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        required = os.environ.get("HEATSCHED_REQUIRE_BROWSER") == "1"
        (pytest.fail if required else pytest.skip)("the browser test needs chromium on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=LOOPBACK_ONLY)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_text(encoding="utf-8")


def test_upload_solve_chart_and_download(page, tmp_path):
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    labels, stale = page.locator(".bartext"), page.get_by_text("The inputs have changed")
    (tmp_path / "mine.csv").write_text(JOBS)
    with serving(tmp_path) as url:
        page.goto(url)
        expect(page.get_by_text("No safe plan is shorter than 26")).to_be_visible()

        page.locator("input[type=file]").set_input_files(tmp_path / "mine.csv")
        expect(stale).to_be_visible()
        page.get_by_role("textbox", name="temperature limit").fill("15")
        page.get_by_role("button", name="Schedule").click()
        expect(labels).to_have_text(["<b>x</b>", "![a](b)", "=1+1"])
        expect(stale).to_be_hidden()

        rows = list(csv.DictReader(download(page, "Plan (CSV)").splitlines()))
        assert [(row["job"], row["end"]) for row in rows] == [
            ("<b>x</b>", "1"),
            ("![a](b)", "2"),
            ("'=1+1", "3"),
        ]
        assert "Makespan 3, peak 13.125" in download(page, "Chart (HTML)")

        page.get_by_text("Edit table").click()
        grid = page.get_by_test_id("stDataFrame")
        grid.get_by_test_id("glide-cell-1-0").wait_for(state="attached")
        grid.click(position={"x": 80, "y": 52})
        expect(grid.get_by_test_id("glide-cell-1-0")).to_have_attribute("aria-selected", "true")
        page.keyboard.press("Enter")
        page.locator("textarea").fill("edited")
        page.keyboard.press("Enter")
        expect(stale).to_be_visible()

        page.get_by_role("link", name="Census").click()
        expect(page.get_by_text("A subset sums to")).to_be_visible()
        page.get_by_role("link", name="Heat scheduling").click()
        expect(labels).to_have_count(3)
        page.get_by_role("button", name="Schedule").click()
        expect(labels).to_have_text(["edited", "![a](b)", "=1+1"])
    assert hosts - {None} == {"127.0.0.1"}
