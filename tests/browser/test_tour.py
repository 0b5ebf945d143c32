"""Run the tour in JupyterLab, and use each widget with the mouse. See `make test-browser`."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

TOUR = Path(__file__).parents[2] / "doc" / "tour.ipynb"
#: Seconds. A wait ends as soon as its condition holds. With an empty cache the tour compiles for a
#: minute, and for several on a busy machine.
PATIENCE = 600
#: Settings that keep JupyterLab off the network, and every cell in the page.
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


def find_chromium():
    chosen = os.environ.get("CHROMIUM")
    for name in [chosen] if chosen else ["chromium", "chromium-browser", "google-chrome"]:
        if path := shutil.which(name):
            return path
    pytest.fail("install Chromium or Chrome, or set CHROMIUM to the path of its program")


def wait_for_address(server, runtime, log):
    """Give the URL and the token that a starting server writes into its runtime directory."""
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        # The server writes this page after the record of its address.
        if any(runtime.glob("jpserver-*-open.html")):
            record = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            return record["url"], record["token"]
        time.sleep(0.1)
    pytest.fail(f"JupyterLab did not start:\n{log.read_text()}")


@pytest.fixture
def tour_url(tmp_path):
    """Serve a copy of the tour on a free port of the loopback address, with no user settings."""
    notebooks = tmp_path / "notebooks"
    notebooks.mkdir()
    shutil.copy(TOUR, notebooks)
    for plugin, values in SETTINGS.items():
        path = tmp_path / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))

    environment = os.environ | {
        "IPYTHONDIR": str(tmp_path / "ipython"),
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
        "JUPYTER_RUNTIME_DIR": str(tmp_path / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces"),
    }
    environment.pop("MPLBACKEND", None)
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        f"--MappingKernelManager.kernel_info_timeout={PATIENCE}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    log = tmp_path / "server.log"
    with log.open("w") as stream:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=notebooks,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=subprocess.STDOUT,
        )
    try:
        url, token = wait_for_address(server, tmp_path / "runtime", log)
        yield f"{url}lab/tree/{TOUR.name}?token={token}"
    finally:
        server.terminate()  # which also stops its kernel
        try:
            server.wait(60)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()
        print(log.read_text())  # pytest shows it if the test fails


@pytest.fixture
def page(tour_url, tmp_path):
    """Open the tour in a headless browser, and leave a screenshot of how the test ended."""
    flags = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-gpu",
        "--disable-quic",
        "--disable-sync",
        "--no-first-run",
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=flags, timeout=PATIENCE * 1000
        )
        page = browser.new_page(viewport={"width": 1300, "height": 1000})
        page.set_default_timeout(PATIENCE * 1000)
        expect.set_options(timeout=PATIENCE * 1000)
        page.goto(tour_url)
        yield page
        page.screenshot(path=tmp_path / "end.png")
        browser.close()


class Widget:
    """The output of the cell that makes a widget of some class."""

    def __init__(self, page, name):
        cell = page.locator(".jp-CodeCell", has_text=f"viz.{name}(")
        self.output = cell.locator(".jp-OutputArea")
        self.picture = self.output.locator("img.morphokit-canvas")
        self.status = self.output.locator(".widget-vbox > .widget-label")
        expect(self.picture).not_to_have_js_property("naturalWidth", 0)

    def click(self, row, column):
        """Click on the middle of a pixel."""
        rows, columns = self.picture.evaluate("img => [img.naturalHeight, img.naturalWidth]")
        box = self.picture.bounding_box()
        x = (column + 0.5) / columns * box["width"]
        y = (row + 0.5) / rows * box["height"]
        self.picture.click(position={"x": x, "y": y})

    def press(self, text):
        self.output.get_by_role("button", name=text).click()

    def slide_to_end(self):
        """Drag the handle of the slider beyond the right end of its track."""
        handle = self.output.get_by_role("slider")
        handle.hover()
        mouse = handle.page.mouse
        mouse.down()
        mouse.move(handle.page.viewport_size["width"] - 1, handle.bounding_box()["y"])
        mouse.up()

    def expect_status(self, pattern):
        expect(self.status).to_have_text(re.compile(pattern))

    def expect_pixels(self, rows, columns):
        expect(self.picture).to_have_js_property("naturalHeight", rows)
        expect(self.picture).to_have_js_property("naturalWidth", columns)


def count_hues(picture):
    """Count the twelfths of the colour wheel that a picture shows on the screen."""
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    with Image.open(io.BytesIO(picture.screenshot())) as screenshot:
        hue, saturation, value = map(np.asarray, screenshot.convert("HSV").split())
    is_colored = (saturation > 60) & (value > 60)
    counts, _ = np.histogram(hue[is_colored], bins=12, range=(0, 256))
    return np.count_nonzero(counts > 50)


def run_all_cells(page):
    page.wait_for_function(
        """() => {
            const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
            return kernel?.connectionStatus === "connected" && kernel.status === "idle";
        }"""
    )
    page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells'); }")
    problems = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    tracebacks = problems.filter(has_text="Traceback")
    last_cell = page.locator(".jp-CodeCell", has_text="skeleton.reconstruct")
    last_figure = last_cell.locator(".jp-RenderedImage img")
    expect(last_figure.or_(tracebacks).first).to_be_attached()
    assert tracebacks.all_inner_texts() == []


def test_the_widgets_of_the_tour_answer_the_mouse(page):
    run_all_cells(page)

    assert count_hues(page.locator(".jp-RenderedImage img").first) >= 10  # the labelled coins

    viewer = Widget(page, "SliceViewer")
    viewer.expect_pixels(120, 120)
    assert count_hues(viewer.picture) >= 4
    viewer.click(30, 90)
    viewer.expect_status(r"^image\[20, 30, 90\] is .*, label \d+$")
    viewer.press("axis 1")
    viewer.expect_pixels(40, 120)
    box = viewer.picture.bounding_box()
    assert box["height"] == pytest.approx(box["width"], abs=1)  # since the planes are 3 apart
    viewer.click(5, 10)
    viewer.expect_status(r"^image\[5, 30, 10\]")
    viewer.slide_to_end()
    viewer.expect_status(r"^image\[5, 119, 10\]")

    slider = Widget(page, "AttributeSlider")
    slider.expect_status(r"^area of at least 1: ([\d,]+) of \1 structures$")
    unfiltered = slider.picture.get_attribute("src")
    slider.slide_to_end()
    slider.expect_status(rf"^area of at least {303 * 384}: 1 of [\d,]+ structures$")
    expect(slider.picture).not_to_have_attribute("src", unfiltered)

    editor = Widget(page, "RegionEditor")
    editor.expect_status("^10 regions$")
    editor.click(120, 220)
    editor.expect_status("^11 regions$")
    editor.press("Undo")
    editor.expect_status("^10 regions$")
    editor.press("merge")
    editor.click(120, 220)
    editor.expect_status("^9 regions$")

    # An octagon just inside the coin at the top right, whose radius is 29 pixels.
    snapper = Widget(page, "OutlineSnapper")
    steps = (-25, 0), (-18, 18), (0, 25), (18, 18), (25, 0), (18, -18), (0, -25), (-18, -18)
    for count, (down, across) in enumerate(steps, 1):
        snapper.click(44 + down, 334 + across)
        snapper.expect_status(f"^{count} corners")
    area = int(snapper.status.inner_text().split()[2].replace(",", ""))
    assert area == pytest.approx(3.14 * 29**2, rel=0.1)
    snapper.press("Clear")
    snapper.expect_status("^0 corners, 0 pixels inside$")
