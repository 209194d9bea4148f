"""The built page on loopback, in Chromium, with what a user does to it."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from playwright.sync_api import Browser, BrowserContext, Locator, sync_playwright

T = TypeVar("T")

# Only a check that fails waits this long.
PATIENCE_SECONDS = 120
FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--use-fake-device-for-media-stream",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
WITHOUT_WEBGL = "HTMLCanvasElement.prototype.getContext = () => null"
# The smallest screen that has the laptop's layout. Software draws every pixel of it.
LAPTOP: dict[str, Any] = {"viewport": {"width": 1200, "height": 680}}
TABLET: dict[str, Any] = {"viewport": {"width": 820, "height": 1100}, "has_touch": True, "is_mobile": True}
PHONE: dict[str, Any] = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}


@dataclass
class Site:
    browser: Browser
    address: str
    folder: Path
    scratch: Path


@contextlib.contextmanager
def open_site(builder: str, built: str) -> Iterator[Site]:
    """Serves a copy of the page that also has the checks' recorder."""
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None:
        raise SystemExit("chromium is not on the path; install it, or name it in CHROMIUM")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(shutil.copytree(built, Path(scratch) / "site"))
        shutil.copy(Path(__file__).with_name("recorder.js"), folder)
        server = subprocess.Popen([builder, "serve", folder, "0"], stdout=subprocess.PIPE, text=True)
        try:
            assert server.stdout is not None
            address = server.stdout.readline().split()[1]
            yield Site(playwright.chromium.launch(executable_path=chromium, args=FLAGS), address, folder, Path(scratch))
        finally:
            server.terminate()
            server.wait()


@contextlib.contextmanager
def visit(
    site: Site, link: str = "", screen: dict[str, Any] = LAPTOP, scripts: tuple[str, ...] = ()
) -> Iterator["Visit"]:
    """A new user's visit. It fails if the console gets an error, or anything is asked of another origin."""
    context = site.browser.new_context(**screen)
    try:
        for script in scripts:
            context.add_init_script(script)
        page = Visit(site, context)
        page.open(link)
        yield page
        assert not page.faults, page.faults
    finally:
        context.close()


class Visit:
    def __init__(self, site: Site, context: BrowserContext) -> None:
        self.site = site
        self.context = context
        self.faults: list[str] = []
        self.requests: list[str] = []
        context.set_default_timeout(1000 * PATIENCE_SECONDS)
        context.on("request", lambda request: self.note_request(request.url))
        context.on("console", lambda line: self.faults.append(line.text) if line.type == "error" else None)
        context.on("weberror", lambda error: self.faults.append(str(error.error)))
        self.tab = context.new_page()

    def note_request(self, address: str) -> None:
        self.requests.append(address)
        if not address.removeprefix("blob:").startswith(self.site.address):
            self.faults.append(f"it asked for {address}")

    def open(self, link: str = "") -> None:
        self.tab.goto("about:blank")
        self.tab.goto(self.site.address + link)
        self.until("the page is ready", lambda: self.tab.locator("#play").is_enabled())

    def until(self, what: str, look: Callable[[], T | None]) -> T:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := look()):
            assert time.monotonic() < deadline, f"never: {what}. The page says {self.message()!r}; {self.faults}"
            self.tab.wait_for_timeout(50)
        return found

    def inspect(self, what: str) -> Any:  # noqa: ANN401
        return self.tab.evaluate(f"import('./main.js').then((main) => main.inspection.{what}())")

    # The controls around the editor, found as a screen reader finds them.

    def button(self, name: str) -> Locator:
        return self.tab.get_by_role("button", name=name, exact=True)

    def press(self, name: str) -> None:
        self.button(name).click()

    def choose_preset(self, name: str) -> None:
        self.tab.get_by_role("combobox", name="Preset").select_option(label=name)

    def preset(self) -> str:
        return self.tab.locator("#preset option:checked").inner_text()

    def set_tempo(self, text: str) -> None:
        self.tab.get_by_label("Tempo").fill(text)
        self.tab.get_by_label("Tempo").press("Enter")

    def message(self) -> str:
        return self.tab.locator("#message").inner_text()

    def expect_message(self, words: str) -> None:
        self.until(f"a message with {words!r}", lambda: words in self.message())

    def pick(self, button: str, file: Path) -> None:
        with self.tab.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files(file)

    def open_sound(self, file: Path) -> None:
        self.pick("Choose a file", file)
        self.expect_message(f"{file.name} is open.")

    def download(self, start: Callable[[], None]) -> Path:
        with self.tab.expect_download() as download:
            start()
        file = Path(tempfile.mkdtemp(dir=self.site.scratch)) / download.value.suggested_filename
        download.value.save_as(file)
        return file

    def position(self) -> int:
        return int(self.tab.get_by_label("Position").input_value())

    def expect_playing(self) -> None:
        start = self.position()
        self.until("the position moves", lambda: self.position() != start and self.button("Pause").is_visible())

    # The editor, by the names of what it has drawn.

    def widget(self, pattern: str) -> dict[str, Any] | None:
        return next((label for label in self.inspect("labels") if re.fullmatch(pattern, label["text"])), None)

    def expect_widget(self, pattern: str) -> dict[str, Any]:
        return self.until(f"the editor shows {pattern!r}", lambda: self.widget(pattern))

    def place_of(self, pattern: str, down: float = 0.5) -> tuple[float, float]:
        left, top, right, bottom = self.expect_widget(pattern)["area"]
        canvas = self.tab.locator("#editor").bounding_box()
        assert canvas is not None
        return canvas["x"] + (left + right) / 2, canvas["y"] + top + down * (bottom - top)

    def wait_for_frames(self) -> None:
        self.tab.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def click_widget(self, pattern: str) -> None:
        place = self.place_of(pattern)
        self.tab.mouse.move(*place)
        self.wait_for_frames()
        self.tab.mouse.click(*place)
        self.wait_for_frames()

    def turn_knob(self, name: str, up: float) -> None:
        x, y = self.place_of(name, down=0.25)
        self.tab.mouse.move(x, y)
        self.tab.mouse.down()
        for share in [0.25, 0.5, 1.0]:
            self.wait_for_frames()
            self.tab.mouse.move(x, y - share * up)
        self.wait_for_frames()
        self.tab.mouse.up()

    def swipe(self, name: str, up: float) -> None:
        """The finger rests first, for as long as a long press takes."""
        x, y = self.place_of(name, down=0.25)
        session = self.context.new_cdp_session(self.tab)

        def touch(kind: str, heights: list[float]) -> None:
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for y in heights]})
            self.wait_for_frames()

        touch("touchStart", [y])
        self.tab.wait_for_timeout(1000)
        for share in [0.4, 0.6, 0.8, 1.0]:
            touch("touchMove", [y - share * up])
        touch("touchEnd", [])

    def kbps(self) -> float | None:
        """The meter's large figure."""
        figure = self.widget(r"\d+(\.\d)?")
        return float(figure["text"]) if figure else None
