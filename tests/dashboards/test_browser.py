"""A real Chromium against a real server."""

import csv
import math
import os
import re
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

import heatsched
from tests.dashboards.server import serving

PATIENCE = 120_000
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
#: Emulating a graphics card costs more than it saves.
FLAGS = [*LOOPBACK_ONLY, "--disable-gpu"]
JOBS = "job,heat\nfirst,15\n![a](b),15\n=1+1,15\n"
COUNT_STOP_BUTTONS = """() => {
  window.mostStopButtons = 0;
  new MutationObserver(() => {
    const stops = [...document.querySelectorAll("button")].filter(
      (each) => each.textContent.endsWith("Stop") && each.checkVisibility());
    window.mostStopButtons = Math.max(window.mostStopButtons, stops.length);
  }).observe(document.body, { childList: true, subtree: true });
}"""


def gpu_log():
    """As nvidia-smi writes it for two cards. The first has a time constant of 20 s."""
    lines, degrees = ["timestamp, index, temperature.gpu, power.draw [W]"], 40
    for second in range(0, 600, 2):
        watts, time = (30, 250, 120, 30, 200, 30)[second // 100], divmod(second, 60)
        stamp = "2026/03/04 12:{:02}:{:02}.000".format(*time)
        lines += [f"{stamp}, 0, {degrees:.0f}, {watts:.2f} W", f"{stamp}, 1, 31, 12.00 W"]
        degrees += (34 + 0.2 * watts - degrees) * (1 - math.exp(-2 / 20))
    return "\n".join([*lines, ""])


def capped_jobs():
    """Too many and too uneven for a proof within the test, so that there is a solve to stop."""
    rows = [
        f"model-{job},{cap},{cap - 2.7 * job:.1f},{(200 + 37 * job) * (250 / cap) ** 0.7:.0f}"
        for job in range(25)
        for cap in (150, 200, 250)
    ]
    return "\n".join(["job,power_limit,power,duration", *rows, ""])


@pytest.fixture
def page():
    names = "chromium", "chromium-browser", "google-chrome"
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        required = os.environ.get("HEATSCHED_REQUIRE_BROWSER") == "1"
        (pytest.fail if required else pytest.skip)("the browser test needs chromium on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def button(page, label):
    """By its text: finding it by its role takes seconds beside a large chart."""
    return page.locator("button:visible", has_text=label)


def fill(page, label, value):
    page.locator(f'input[aria-label*="{label}"]').fill(value)
    page.keyboard.press("Enter")


def upload(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content.encode()}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.get_by_test_id("stText").get_by_text(name, exact=True)).to_be_visible()


def download(page, label):
    with page.expect_download() as started:
        button(page, label).click()
    return started.value.path().read_bytes()


def test_a_visit(page, tmp_path):
    """One visit, because starting the server and the browser takes much of the time."""
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    with serving(tmp_path) as url:
        page.goto(url)
        expect(page.get_by_text("No safe plan is shorter than 26")).to_be_visible()
        names_stay_text_through_an_edit(page)
        a_closed_popover_brings_no_old_value_back(page)
        profile = calibrate_on_one_of_two_cards(page)
        stop_a_solve_with_modes(page, profile)
        zoom_by_selecting(page)
    assert hosts - {None} == {"127.0.0.1"}


def names_stay_text_through_an_edit(page):
    stale = page.get_by_text("The inputs have changed")
    upload(page, "mine.csv", JOBS)
    expect(stale).to_be_visible()
    page.get_by_text("Edit table").click()
    grid = page.get_by_test_id("stDataFrame")
    grid.get_by_test_id("glide-cell-1-0").wait_for(state="attached")
    grid.click(position={"x": 80, "y": 52})
    expect(grid.get_by_test_id("glide-cell-1-0")).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    page.locator("textarea").fill("<b>x</b>")
    page.keyboard.press("Enter")
    expect(grid.get_by_test_id("glide-cell-1-0")).to_have_text("<b>x</b>")
    fill(page, "temperature limit", "15")
    page.get_by_text("Edit table").click()  # Closing the editor must not undo the edit.
    button(page, "3. Schedule").click()
    expect(page.locator(".bartext")).to_have_text(["<b>x</b>", "![a](b)", "=1+1"])
    expect(stale).to_be_hidden()
    rows = csv.DictReader(download(page, "Plan (CSV)").decode().splitlines())
    assert [row["job"] for row in rows] == ["<b>x</b>", "![a](b)", "'=1+1"]
    assert b"Makespan 3, peak 13.125" in download(page, "Chart (HTML)")


def a_closed_popover_brings_no_old_value_back(page):
    button(page, "Window").click()
    fill(page, "From", "2")
    expect(page.locator(".bartext")).to_have_count(1)
    page.keyboard.press("Escape")
    button(page, "Whole plan").click()
    expect(page.locator(".bartext")).to_have_count(3)
    button(page, "By job").click()
    expect(page.locator(".ytick").first).not_to_have_text("Machine 1")
    assert page.locator(".ytick").count() == 3


def calibrate_on_one_of_two_cards(page):
    page.get_by_role("link", name="Calibration").click()
    expect(button(page, "Use for scheduling")).to_be_visible()
    upload(page, "gpu.csv", gpu_log())
    page.get_by_role("button", name="Fit", exact=True).click()
    button(page, "Pick GPU 0").click()
    expect(page.get_by_text("kept the 300 of 600 rows")).to_be_visible()
    expect(page.get_by_test_id("stMetricValue").get_by_text("30 W")).to_be_visible()
    page.wait_for_selector("[data-test-script-state=notRunning]")
    profile = heatsched.Profile.load(download(page, "Profile (TOML)"))
    assert (profile.time_constant, profile.degrees_per_watt) == pytest.approx((20, 0.2), rel=0.05)
    button(page, "Use for scheduling").click()
    expect(page.get_by_text("The machine is calibrated")).to_be_visible()
    return profile


def stop_a_solve_with_modes(page, profile):
    upload(page, "capped.csv", capped_jobs())
    fill(page, "temperature limit", "68")
    page.locator("summary", has_text="Machine").click()
    fill(page, "Time step", "5s")
    page.get_by_text("Jobs may be paused").click()
    fill(page, "Most jobs open", "2")
    page.locator("summary", has_text="Solver").click()
    fill(page, "Wanted gap", "0")
    page.evaluate(COUNT_STOP_BUTTONS)
    button(page, "3. Schedule").click()

    announced = page.get_by_text("Best makespan so far").inner_text()
    button(page, "Stop").click()
    expect(page.get_by_text("This is the best answer so far")).to_be_visible()
    for label in "Plan (CSV)", "Plan (Excel)":
        plan = download(page, label)
        verdict = heatsched.check(plan, 68, profile=profile, slot="5s", max_open=2)
        assert verdict, verdict.reason
        assert 0 < verdict.makespan <= int(re.search(r"[\d,]+", announced)[0].replace(",", ""))
    expect(page.locator(".ytick", has_text="power_limit")).to_have_count(25)
    assert page.evaluate("mostStopButtons") == 1


def zoom_by_selecting(page):
    lanes = page.locator(".nsewdrag").first
    box = lanes.bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.4, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.45, box["y"] + 35, steps=3)
    page.mouse.up()
    expect(page.locator(".gtitle-subtitle")).to_have_text([re.compile("^Showing")])  # And no other.
    assert 0 < page.locator(".ytick").count() < 25
