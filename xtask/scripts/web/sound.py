"""What the page plays and downloads, against `olaf render`. These visits draw no editor, which would only take time."""

import base64
import json
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from page import WITHOUT_WEBGL, Site, Visit, visit

Audio = NDArray[np.float32]

TEMPO = "150"
# Opus's last bits may differ between kinds of CPU, and its choices then differ too. It must do as much damage.
MOST_OPUS_DIFFERENCE_DB = 0.5

RECORDER = """
window.recorded = [];
// A blank page has no worklets.
const worklets = window.Worklet?.prototype ?? {};
const addModule = worklets.addModule;
worklets.addModule = async function (address) {
  await addModule.call(this, "recorder.js");
  await addModule.call(this, address);
};
AudioWorkletNode.prototype.connect = function (speakers) {
  const recorder = new AudioWorkletNode(this.context, "recorder");
  recorder.port.onmessage = ({ data }) => recorded.push(data);
  window.contextRate = this.context.sampleRate;
  AudioNode.prototype.connect.call(recorder, speakers);
  AudioNode.prototype.connect.call(this, recorder);
  return AudioNode.prototype.connect.call(this, speakers);
};
window.isSounding = (quantum) => quantum.some((samples) => samples.some((sample) => sample !== 0));
window.takeRecording = async () => {
  const quanta = recorded.splice(0).filter((quantum) => quantum.length > 0);
  const reader = new FileReader();
  reader.readAsDataURL(new Blob(quanta[0].flatMap((_, channel) => quanta.map((quantum) => quantum[channel]))));
  await new Promise((done) => (reader.onload = done));
  return [quanta[0].length, reader.result.split(",")[1]];
};
"""


def ffmpeg(*arguments: str | Path) -> None:
    subprocess.run(["ffmpeg", "-v", "error", "-y", *arguments], check=True)


def chunks_of(file: Path) -> dict[bytes, bytes]:
    data = file.read_bytes()
    chunks = {}
    at = 12
    while at < len(data):
        size = int.from_bytes(data[at + 4 : at + 8], "little")
        chunks[data[at : at + 4]] = data[at + 8 : at + 8 + size]
        at += 8 + size + size % 2
    return chunks


def floats_of(file: Path) -> Audio:
    chunks = chunks_of(file)
    return np.frombuffer(chunks[b"data"], np.float32).reshape(-1, chunks[b"fmt "][2])


def rendered(olaf: str, file: Path, *flags: str | Path) -> Path:
    output = file.with_name("rendered.wav")
    subprocess.run([olaf, "render", file, "--quiet", "--force", "-o", output, *flags], check=True, capture_output=True)
    return output


def is_same_wav(one: Path, other: Path) -> bool:
    return all(chunks_of(one)[name] == chunks_of(other)[name] for name in [b"fmt ", b"data"])


def demo_loop(site: Site) -> Path:
    with visit(site, "#bypass=on", scripts=(WITHOUT_WEBGL,)) as page:
        return download(page)


def download(page: Visit) -> Path:
    return page.download(lambda: page.press("Download WAV"))


def played_once(page: Visit) -> Audio:
    """Without the loop, the page stops by itself."""
    page.tab.evaluate("recorded.length = 0")
    page.press("Play")
    page.button("Play").wait_for()
    page.until("the fade is over", lambda: page.tab.evaluate("!recorded.slice(-20).some(isSounding)"))
    channels, text = page.tab.evaluate("takeRecording()")
    return np.frombuffer(base64.b64decode(text), np.float32).reshape(channels, -1).T


def aligned(heard: Audio, reference: Audio) -> Audio:
    """The recording starts with silence of any length."""
    heard_start, own_start = (int(np.flatnonzero(audio.any(axis=1))[0]) for audio in [heard, reference])
    return heard[heard_start - own_start :][: len(reference)]


def snr_db(audio: Audio, reference: Audio) -> float:
    noise = np.sum((audio.astype(np.float64) - reference) ** 2)
    return float(10 * np.log10(np.sum(reference.astype(np.float64) ** 2) / noise)) if noise else float("inf")


def every_preset_downloads_and_plays_as_the_command_renders(olaf: str, site: Site) -> str:
    file = site.scratch / "bar.wav"
    ffmpeg("-i", demo_loop(site), "-t", "1.6", "-ar", "44100", file)
    presets = json.loads(subprocess.run([olaf, "presets", "--json"], check=True, capture_output=True).stdout)["presets"]
    presets = [preset for preset in presets if preset["kind"] != "yours"]
    original = floats_of(rendered(olaf, file, "--lossless", "--float"))
    inexact = []
    with visit(site, scripts=(WITHOUT_WEBGL, RECORDER)) as page:
        assert page.tab.locator("#preset option").count() == len(presets) > 0
        page.open_sound(file)
        page.tab.get_by_label("Loop", exact=True).uncheck()
        page.tab.get_by_label("32-bit float").check()
        for preset in presets:
            # Unlike the list of presets, a link does not leave the last seed in place.
            page.tab.goto(f"{site.address}#preset={preset['id']}&tempo={TEMPO}")
            page.until("the preset is chosen", partial(is_chosen, page, preset["name"]))
            reference = floats_of(rendered(olaf, file, "--float", "--preset", preset["id"], "--tempo", TEMPO))
            downloaded = floats_of(download(page))
            assert aligned(played_once(page), downloaded).tobytes() == downloaded.tobytes(), preset["name"]
            if downloaded.tobytes() != reference.tobytes():
                difference_db = snr_db(downloaded, original) - snr_db(reference, original)
                assert preset["settings"]["codec"] == "Opus", preset["name"]
                assert abs(difference_db) < MOST_OPUS_DIFFERENCE_DB, (preset["name"], difference_db)
                inexact.append(f"{preset['name']} has {difference_db:+.2f} dB of SNR")
        assert page.tab.evaluate("contextRate") == 44100
    return f"{len(presets) - len(inexact)} of {len(presets)} bit for bit; {', '.join(inexact) or 'Opus too'}"


def is_chosen(page: Visit, name: str) -> bool:
    return page.preset() == name


def files_keep_their_rate_and_their_samples(olaf: str, site: Site) -> None:
    kinds = {
        "cd.wav": "-ar 44100",
        "studio.flac": "-ar 96000 -sample_fmt s32",
        "phone.wav": "-ar 8000 -ac 1 -c:a pcm_u8",
        "surround.flac": "-ac 6",
        "lossy.mp3": "-ar 32000",
    }
    loop = demo_loop(site)
    with visit(site, "#preset=swirl&latency=512", scripts=(WITHOUT_WEBGL,)) as page:
        page.press("Play")
        for name, flags in kinds.items():
            file = site.scratch / name
            ffmpeg("-i", loop, "-t", "2", *flags.split(), file)
            page.open_sound(file)
            page.expect_playing()
            downloaded = download(page)
            assert downloaded.name == f"{file.stem}-olaf.wav"
            assert is_same_wav(downloaded, rendered(olaf, file, "--preset", "swirl", "--latency", "512")), name

        # A reader needs a temporary file for a WAV whose audio comes before its format.
        chunks = chunks_of(site.scratch / "cd.wav")
        body = b"".join(name + len(chunks[name]).to_bytes(4, "little") + chunks[name] for name in [b"data", b"fmt "])
        file = site.scratch / "backwards.wav"
        file.write_bytes(b"RIFF" + (len(body) + 4).to_bytes(4, "little") + b"WAVE" + body)
        page.open_sound(file)
        preset = page.download(lambda: page.press("Save preset"))
        assert is_same_wav(download(page), rendered(olaf, file, "--preset", preset, "--latency", "512"))


def what_only_the_browser_decodes_can_be_dropped_on_the_page(site: Site) -> None:
    file = site.scratch / "clip.webm"
    ffmpeg("-f", "lavfi", "-i", "aevalsrc=sin(880*PI*t)/2|sin(2000*PI*t)/2:d=2", "-c:a", "libopus", file)
    with visit(site, "#bypass=on") as page:
        x, y = page.place_of("Threshold")
        drag = {"x": x, "y": y, "data": {"items": [], "files": [str(file)], "dragOperationsMask": 1}}
        session = page.context.new_cdp_session(page.tab)
        for kind in ["dragEnter", "dragOver", "drop"]:
            session.send("Input.dispatchDragEvent", {"type": kind} | drag)
        page.expect_message("clip.webm is open.")
        audio = floats_of(download(page))
        assert abs(len(audio) - 96_000) < 1000
        assert list(np.abs(np.fft.rfft(audio[:48_000], axis=0)).argmax(axis=0)) == [440, 1000]


def a_download_shows_its_progress_and_can_be_cancelled(olaf: str, site: Site) -> None:
    file = site.scratch / "long.flac"
    ffmpeg("-stream_loop", "20", "-i", demo_loop(site), file)
    with visit(site, "#codec=opus&generations=16", scripts=(WITHOUT_WEBGL,)) as page:
        page.open_sound(file)
        page.press("Download WAV")
        bar = page.tab.get_by_role("progressbar")
        page.until("the bar moves", lambda: 0 < bar.evaluate("(bar) => bar.value") < 1)
        page.press("Cancel")
        bar.wait_for(state="hidden")
        page.choose_preset("Default")
        assert is_same_wav(download(page), rendered(olaf, file))


def the_frozen_sound_that_is_heard_can_be_downloaded(olaf: str, site: Site) -> None:
    with visit(site, scripts=(WITHOUT_WEBGL,)) as page:
        page.tab.get_by_label("Position").fill("100000")
        page.choose_preset("Frozen Pad")
        page.press("Play")
        heard = page.download(lambda: page.press("Download the frozen sound"))
        assert any(chunks_of(heard)[b"data"]) and not is_same_wav(heard, download(page))
        assert is_same_wav(download(page), rendered(olaf, demo_loop(site), "--preset", "frozen-pad"))


def the_microphone_is_heard_after_a_word_about_headphones(site: Site) -> None:
    with visit(site, "#preset=landline", scripts=(WITHOUT_WEBGL, RECORDER)) as page:
        page.context.grant_permissions(["microphone"])
        page.press("Microphone")
        assert page.tab.get_by_text("Put on headphones first.").is_visible()
        page.press("I have headphones on")
        page.until("Chromium's test tone comes out", lambda: page.tab.evaluate("recorded.some(isSounding)"))
        page.press("Download WAV")
        page.expect_message("The microphone is not recorded")
        page.press("Turn the microphone off")
        page.press("Play")
        page.expect_playing()


def checks(olaf: str) -> list[tuple[str, Callable[[Site], str | None]]]:
    with_command: list[Callable[[str, Site], str | None]] = [
        every_preset_downloads_and_plays_as_the_command_renders,
        files_keep_their_rate_and_their_samples,
        a_download_shows_its_progress_and_can_be_cancelled,
        the_frozen_sound_that_is_heard_can_be_downloaded,
    ]
    others = [
        what_only_the_browser_decodes_can_be_dropped_on_the_page,
        the_microphone_is_heard_after_a_word_about_headphones,
    ]
    named: list[tuple[str, Callable[[Site], str | None]]] = [(check.__name__, check) for check in others]
    return named + [(check.__name__, partial(check, olaf)) for check in with_command]
