"""Each kind of bad input gets its message, and loses nothing."""

from urllib.parse import quote

from page import WITHOUT_WEBGL, Site, Visit, visit
from sound import ffmpeg

KEEP_CONTEXTS = """
window.AudioContext = class extends AudioContext {
  constructor(options) {
    super(options);
    window.lastContext = this;
  }
};
"""
HOSTILE = "<img src=x onerror=window.isTaken=true>"


def expect_nothing_lost(page: Visit) -> None:
    page.expect_playing()
    assert page.preset() == "Swirl" and page.tab.get_by_text("The demo loop (").is_visible()


def a_file_that_is_no_audio_or_too_long(site: Site) -> None:
    silence = ["-f", "lavfi", "-i", "anullsrc=r=8000:cl=mono", "-t", "601"]
    ffmpeg(*silence, site.scratch / "long.wav")
    ffmpeg(*silence, "-c:a", "libopus", "-compression_level", "0", site.scratch / "long.webm")
    (site.scratch / "essay.wav").write_text("It was a dark and stormy night.\n" * 100)
    (site.scratch / "empty.mp3").touch()
    with (site.scratch / "film.mov").open("wb") as film:
        film.truncate(1_100_000_000)
    with visit(site, "#preset=swirl", scripts=(WITHOUT_WEBGL,)) as page:
        page.press("Play")
        for name, cause in [
            ("essay.wav", "it is not WAV"),
            ("empty.mp3", "it is empty"),
            ("long.wav", "it is longer than 10 minutes"),
            ("long.webm", "it is longer than 10 minutes"),
            ("film.mov", "it is larger than 1 GB"),
        ]:
            page.pick("Choose a file", site.scratch / name)
            page.expect_message(f"Cannot open {name}: {cause}")
            expect_nothing_lost(page)
        page.pick("Open preset", site.scratch / "essay.wav")
        page.expect_message("Cannot load essay.wav as a preset: line 1")
        page.set_tempo("fast")
        page.expect_message("Tempo takes 20 to 999")
        assert page.tab.get_by_label("Tempo").input_value() == "120"
        expect_nothing_lost(page)


def a_link_with_wrong_or_hostile_text(site: Site) -> None:
    with visit(site, "#threshold=loud", scripts=(WITHOUT_WEBGL,)) as page:
        page.expect_message('This link cannot be used: Threshold takes -96 to 12 dB, or off, not "loud"')
        page.choose_preset("Swirl")
        page.press("Play")
        page.until("the address follows", lambda: "swirl" in page.tab.url)
        for link, words in [
            (f"mix=5&{quote(HOSTILE)}=1", "no setting called"),
            (f"preset={quote(HOSTILE)}", "no preset"),
        ]:
            page.tab.goto(f"{site.address}#{link}")
            page.expect_message(words)
            assert HOSTILE in page.message()
            expect_nothing_lost(page)
        page.tab.goto(f"{site.address}#name={quote(HOSTILE)}")
        page.until("the name is shown as text", lambda: page.preset() == HOSTILE)
        assert "cannot be used" not in page.message()
        assert page.tab.locator("img").count() == 0 and page.tab.evaluate("window.isTaken") is None


def a_refused_microphone(site: Site) -> None:
    with visit(site, "#preset=swirl", scripts=(WITHOUT_WEBGL,)) as page:
        # Granting none refuses all.
        page.context.grant_permissions([])
        page.press("Play")
        page.press("Microphone")
        page.press("I have headphones on")
        page.expect_message("The microphone cannot be used: the browser was not allowed")
        expect_nothing_lost(page)


def a_suspended_audio_context(site: Site) -> None:
    with visit(site, "#preset=swirl", scripts=(WITHOUT_WEBGL, KEEP_CONTEXTS)) as page:
        page.press("Play")
        page.expect_playing()
        page.tab.evaluate("lastContext.suspend()")
        page.expect_message("The browser is holding the sound back")
        page.press("Play")
        expect_nothing_lost(page)
        assert page.message() == ""


def a_page_that_is_opened_as_a_file(site: Site) -> None:
    tab = site.browser.new_page()
    tab.goto((site.folder / "index.html").as_uri())
    tab.get_by_text("does not run this page from a file").wait_for()
    tab.close()


CHECKS = [
    a_file_that_is_no_audio_or_too_long,
    a_link_with_wrong_or_hostile_text,
    a_refused_microphone,
    a_suspended_audio_context,
    a_page_that_is_opened_as_a_file,
]
