"""The editor and the page around it, as a visitor meets them."""

import gzip
import re
from collections.abc import Callable

from page import LAPTOP, PHONE, TABLET, WITHOUT_WEBGL, Site, Visit, visit

MOST_COMPRESSED_BYTES = 3_000_000
KNOB = "Threshold"


def expect_meter_falls(page: Visit, turn: Callable[[str, float], None]) -> str:
    page.until("the meter reads the default preset", lambda: 30 < (page.kbps() or 0) < 90)
    before = page.kbps()
    assert before is not None
    turn(KNOB, 45)
    page.until("the meter falls", lambda: (page.kbps() or before) < before / 2)
    page.until("the list of presets follows", lambda: page.preset() == "Default (edited)")
    return f"from {before} to {page.kbps()} kbit/s"


def one_press_plays_the_knob_lowers_the_meter_and_the_bypass_is_exact(site: Site) -> str:
    with visit(site) as page:
        page.expect_widget("No audio")
        page.press("Play")
        fall = expect_meter_falls(page, page.turn_knob)
        page.click_widget("Bypass: Lossless bypass")
        page.expect_widget(r"bit-exact.* [1-9]\d* blocks verified")
        page.tab.keyboard.press("Space")
        page.expect_widget("No audio")
        assert page.tab.evaluate("document.documentElement.scrollHeight <= innerHeight")
        return fall


def it_is_small(site: Site) -> str:
    files = [file for file in site.folder.iterdir() if file.name != "recorder.js"]
    size = sum(len(gzip.compress(file.read_bytes(), compresslevel=6)) for file in files)
    assert size < MOST_COMPRESSED_BYTES, size
    return f"{size / 1e6:.2f} MB in {len(files)} files, with gzip -6"


def a_finger_turns_the_knob_on_a_tablet_and_a_phone(site: Site) -> None:
    for screen in [TABLET, PHONE]:
        with visit(site, screen=screen) as page:
            page.button("Play").tap()
            expect_meter_falls(page, page.swipe)
            assert (page.widget("All controls") is None) == (screen is PHONE)
            page.choose_preset("Landline")
            page.until("the meter reads G.711", lambda: page.kbps() == 64.0)
            assert page.tab.evaluate("document.documentElement.scrollWidth <= innerWidth && scrollY == 0")


def a_phone_shows_the_tour_with_the_editor_and_scrolls_by_a_swipe_on_that(site: Site) -> None:
    for width, height in [(375, 667), (667, 375)]:
        with visit(site, screen=PHONE | {"viewport": {"width": width, "height": height}}) as page:
            page.button("Take the tour").tap()
            page.button("Next").tap()
            page.expect_widget(r"Threshold value: -24\.0 dB")
            for part in ["#editor", "#tour"]:
                box = page.tab.locator(part).bounding_box()
                assert box and box["y"] > -1 and box["y"] + box["height"] < height + 1, (part, box)
            before = page.tab.evaluate("scrollY")
            page.swipe("Turn right for a rougher sound.", 100)
            assert page.tab.evaluate("scrollY") > before + 10


def an_on_screen_keyboard_types_in_order(site: Site) -> None:
    """It sends text without keys, as a dead key does too."""
    with visit(site, screen=TABLET) as page:
        page.click_widget("Mix value: .*")
        page.until("the value can be typed", lambda: page.tab.evaluate("document.activeElement.tagName") == "INPUT")
        for letter in "25.7":
            page.tab.keyboard.insert_text(letter)
            page.wait_for_frames()
        page.tab.keyboard.press("Enter")
        page.expect_widget(r"Mix value: 25\.7 %")


def a_link_restores_the_settings(site: Site) -> str:
    screen = LAPTOP | {"permissions": ["clipboard-read", "clipboard-write"]}
    with visit(site, "#latency=512", screen) as page:
        page.choose_preset("Beat Stutter")
        page.set_tempo("96.5")
        page.turn_knob(KNOB, 30)
        value = page.expect_widget(r"Threshold value: (?!-42\.0).*")["text"]
        page.press("Copy link")
        page.expect_message("The link is copied.")
        link: str = page.tab.evaluate("navigator.clipboard.readText()")
        preset = page.download(lambda: page.press("Save preset")).read_text()
        page.until("the address follows", lambda: page.tab.url == link)

    with visit(site, link.removeprefix(site.address)) as page:
        page.expect_widget(re.escape(value))
        assert page.preset() == "Beat Stutter (edited)" and page.tab.get_by_label("Tempo").input_value() == "96.5"
        assert page.download(lambda: page.press("Save preset")).read_text() == preset
        page.click_widget("All controls")
        page.expect_widget("Latency value: 512 .*")
    return link.removeprefix(site.address)


def the_editor_saves_and_loads_the_plugins_files(site: Site) -> None:
    with visit(site, "#threshold=-17") as page:
        page.click_widget("Save a preset")
        page.expect_widget("Preset name")
        page.until("the name can be typed", lambda: page.tab.evaluate("document.activeElement.tagName") == "INPUT")
        page.tab.keyboard.type("My take")
        file = page.download(lambda: page.tab.keyboard.press("Enter"))
        assert file.name == "My take.olafpreset" and "threshold = -17.0 dB" in file.read_text()
        assert page.button("Play").is_visible(), "the space in the name has started the sound"

        page.open()
        page.choose_preset("My take")
        page.expect_widget(r"Threshold value: -17\.0 dB")
        file.write_text("threshold = -9\r\n", encoding="utf-16")
        with page.tab.expect_file_chooser() as chooser:
            page.click_widget("Load a preset file")
        chooser.value.set_files(file)
        page.expect_widget(r"Threshold value: -9\.0 dB")
        page.click_widget("Undo")
        page.expect_widget(r"Threshold value: -17\.0 dB")


def the_tour_plays_sets_the_controls_and_ends_in_the_blind_test(site: Site) -> None:
    sights = ["bit-exact.*", r"Threshold value: -24\.0 dB", "You hear what is thrown away.", "Swirl: .*", r"13\.2"]
    with visit(site) as page:
        for number, sight in enumerate(sights, start=1):
            page.press("Next" if number > 1 else "Start the tour")
            page.expect_widget(sight)
            assert page.tab.get_by_role("heading", name=f"{number} of 6").is_visible()
        page.press("Next")
        page.expect_widget("Headphones help.*")
        page.click_widget("Start ABX")
        page.click_widget("Play X")
        page.click_widget("X is A")
        page.expect_widget(r"Trial 2 of \d+")
        page.press("Finish")


def each_visit_has_its_own_chance(site: Site) -> None:
    """The blind test's X and a new seed come from the same dice, and a seed can be seen."""
    rolls = []
    for _ in range(2):
        with visit(site, "#packet-loss=10") as page:
            page.click_widget("All controls")
            seeds = []
            for _ in range(3):
                page.click_widget("Roll a new seed")
                seeds.append(page.expect_widget("Seed value: .*")["text"])
            rolls.append(seeds)
    assert not set(rolls[0]) >= set(rolls[1]), rolls


def the_keyboard_reaches_every_control_and_is_not_trapped(site: Site) -> None:
    with visit(site) as page:
        visible = "[...document.querySelectorAll('[id]:is(button, input, select, canvas)')]"
        wanted = page.tab.evaluate(f"{visible}.filter((each) => each.checkVisibility()).map((each) => each.id)")
        page.tab.get_by_role("heading", name="Olaf", exact=True).click()
        reached = []
        for _ in wanted:
            page.tab.keyboard.press("Tab")
            reached.append(page.tab.evaluate("document.activeElement.id"))
        assert reached == wanted, reached
        unnamed = re.findall(
            r"- (?:button|checkbox|slider|combobox|textbox)(?! \").*", page.tab.locator("body").aria_snapshot()
        )
        assert not unnamed, unnamed

        page.tab.locator("#editor").focus()
        for keys, focus in [(["Enter", "Tab", "Tab"], "editor"), (["Escape", "Tab"], "tour-next")]:
            for key in keys:
                page.tab.keyboard.press(key)
                page.wait_for_frames()
            assert page.tab.evaluate("document.activeElement.id") == focus


def the_editor_comes_back_when_webgl_is_taken_away(site: Site) -> None:
    with visit(site, "#threshold=-17") as page:
        page.expect_widget(KNOB)
        page.tab.evaluate(
            "editor.old = true; editor.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext()"
        )
        page.until("there is a new canvas", lambda: page.tab.evaluate("!editor.old && editor.tabIndex == 0"))
        page.press("Play")
        page.expect_widget(r"Threshold value: -17\.0 dB")
        page.until("the meter reads", page.kbps)


def without_webgl_it_says_so_and_plays(site: Site) -> None:
    with visit(site, scripts=(WITHOUT_WEBGL,)) as page:
        assert page.tab.get_by_text("has no WebGL").is_visible()
        page.press("Start the tour")
        page.expect_playing()
        page.until("the first step is in the bypass", lambda: "bypass=on" in page.tab.url)
        page.choose_preset("Swirl")
        page.until("a preset ends the bypass", lambda: "swirl" in page.tab.url and "bypass" not in page.tab.url)


CHECKS = [
    it_is_small,
    one_press_plays_the_knob_lowers_the_meter_and_the_bypass_is_exact,
    a_finger_turns_the_knob_on_a_tablet_and_a_phone,
    a_phone_shows_the_tour_with_the_editor_and_scrolls_by_a_swipe_on_that,
    an_on_screen_keyboard_types_in_order,
    a_link_restores_the_settings,
    the_editor_saves_and_loads_the_plugins_files,
    the_tour_plays_sets_the_controls_and_ends_in_the_blind_test,
    each_visit_has_its_own_chance,
    the_keyboard_reaches_every_control_and_is_not_trapped,
    the_editor_comes_back_when_webgl_is_taken_away,
    without_webgl_it_says_so_and_plays,
]
