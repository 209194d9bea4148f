"""Exports from Ardour 7's own window during a blind test. Needs openbox, wmctrl, xdotool and ImageMagick.

xvfb-run -a -s "-screen 0 1600x1000x24" python3 -B ardour_blind.py FOLDER VST3 IN.wav

A test starts on A, which is the input. With the editor closed, and with the editor open and the transport stopped,
the export must still equal one made with no test. Then the logo's menu must resize the editor, also to less than
it opened with. IN.wav must be stereo music of 16 bits at 48 kHz, about 30 s long.
"""

import math
import subprocess
import sys
import time
import wave
from array import array
from pathlib import Path
from xml.etree import ElementTree

import ardour_host
import ardour_rounds
from ardour_rounds import EDITOR_TITLE, FIRST_PLUGIN, act, has_window

CHANNELS = 2
FULL_SCALE = 32768
MAIN_TITLE = f"{ardour_host.NAME} - Ardour"
EXPORT_TITLE = "Quick Audio Export"
FORMAT_ID = "01af0000-0000-4000-8000-000000000001"
PRESET_ID = "01af0000-0000-4000-8000-000000000002"
# Ardour's own 16-bit format has dither, with which no two exports are equal.
FORMAT = f"""<ExportFormatSpecification name="No dither" id="{FORMAT_ID}">
<Encoding id="F_WAV" type="T_Sndfile" extension="wav" name="WAV" has-sample-format="true" channel-limit="256"/>
<SampleRate rate="SR_Session"/>
<EncodingOptions><Option name="sample-format" value="SF_16"/><Option name="dithering" value="D_None"/>
<Option name="tag-metadata" value="0"/><Option name="tag-support" value="0"/><Option name="broadcast-info" value="0"/>
</EncodingOptions>
<Processing><Normalize enabled="0"/><Silence><Start/><End/></Silence></Processing>
</ExportFormatSpecification>"""
PRESET = f'<ExportPreset name="No dither" id="{PRESET_ID}"><ExportFormat id="{FORMAT_ID}"/></ExportPreset>'
# Places in the editor, at its usual size.
TEST_TAB = (672, 207)
START_ABX = (410, 373)
STOP_TEST = (984, 249)
PLAY_A = (440, 300)
LOGO = (70, 26)
# In the logo's menu, each with the width that it gives.
SIZES = [((160, 428), 884), ((256, 428), 1040), ((352, 428), 1300), ((256, 428), 1040)]
USUAL_WIDTH = 1040
# A place on the screen, when Ardour's window fills it.
PLAY_BUTTON = (164, 68)


def is_lit(window: str, place: tuple[int, int]) -> bool:
    """Whether there is a strong colour there. A button that is off is grey, in Olaf and in Ardour."""
    command = ["import", "-silent", "-window", window, "-crop", "1x1+{}+{}".format(*place), "-depth", "8", "rgb:-"]
    colour = subprocess.run(command, capture_output=True, check=True).stdout
    return max(colour) - min(colour) > 80


def editor_window() -> str:
    """Olaf's part of the window that Ardour opens for it, or nothing while that is not shown."""
    command = ["xdotool", "search", "--onlyvisible", "--name", "^Olaf$"]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def width_of(window: str) -> int:
    lines = subprocess.run(
        ["xdotool", "getwindowgeometry", "--shell", window], capture_output=True, text=True, check=True
    )
    return int(dict(line.split("=") for line in lines.stdout.split())["WIDTH"])


def click(window: str, place: tuple[int, int]) -> None:
    act("mousemove --window {} {} {} sleep 0.2 click 1".format(window, *place))


def read(file: Path) -> "array[int]":
    with wave.open(str(file)) as sound:
        return array("h", sound.readframes(sound.getnframes()))


def distance(one: "array[int]", other: "array[int]") -> str:
    if len(one) != len(other):
        return f"{len(one) // CHANNELS} frames against {len(other) // CHANNELS}"
    if one == other:
        return "equal"
    places = [index for index in range(len(one)) if one[index] != other[index]]
    power = sum((one[index] - other[index]) ** 2 for index in places) / len(one) / FULL_SCALE**2
    return f"{10 * math.log10(power):.1f} dBFS apart, in frames {places[0] // CHANNELS} to {places[-1] // CHANNELS}"


class Ardour(ardour_rounds.Ardour):
    def press(self, key: str) -> None:
        subprocess.run(["wmctrl", "-a", MAIN_TITLE], check=True)
        act(f"sleep 0.3 key {key}")

    def set_playing(self, is_playing: bool) -> None:
        if is_lit("root", PLAY_BUTTON) != is_playing:
            self.press("space")
        self.wait_for("playing" if is_playing else "stopping", lambda: is_lit("root", PLAY_BUTTON) == is_playing)

    def open_editor(self) -> None:
        act(f"{FIRST_PLUGIN} click --repeat 2 --delay 80 1")
        self.wait_for("opening the editor", lambda: has_window(EDITOR_TITLE) and bool(editor_window()))
        # Clear of the transport's buttons.
        subprocess.run(["wmctrl", "-r", EDITOR_TITLE, "-e", "0,500,200,-1,-1"], check=True)

    def close_editor(self) -> None:
        subprocess.run(["wmctrl", "-c", EDITOR_TITLE], check=True)
        self.wait_for("closing the editor", lambda: not has_window(EDITOR_TITLE))

    def start_test(self) -> None:
        """Leaves the song playing, and the editor open in a new test, with A chosen."""
        self.open_editor()
        self.press("Home")
        self.set_playing(True)
        editor = editor_window()

        # An editor takes no clicks before its first frame, and starts no test before it has heard music.
        def has_started() -> bool:
            for place in (TEST_TAB, STOP_TEST):
                click(editor, place)
            if is_lit(editor, PLAY_A):
                return False
            click(editor, START_ABX)
            return is_lit(editor, PLAY_A)

        self.wait_for("starting a test", has_started)

    def resize_editor(self, button: tuple[int, int], width: int) -> None:
        editor = editor_window()
        scale = width_of(editor) / USUAL_WIDTH
        for x, y in (LOGO, button):
            click(editor, (round(scale * x), round(scale * y)))
        self.wait_for(f"making the editor {width} wide", lambda: width_of(editor) == width)

    def export(self, kept: Path) -> "array[int]":
        self.press("ctrl+e")
        self.wait_for("offering an export", lambda: has_window(EXPORT_TITLE))
        subprocess.run(["wmctrl", "-a", EXPORT_TITLE], check=True)
        act("sleep 0.5 key alt+e")
        self.wait_for("finishing the export", lambda: not has_window(EXPORT_TITLE))
        (file,) = (self.project_file.parent / "export").glob("*.wav")
        return read(file.rename(kept))


def prepare(home: Path, project_file: Path) -> None:
    settings = home / ".config/ardour7"
    (settings / "config").write_text(ardour_rounds.PREFERENCES)
    (settings / "instant.xml").write_text("<instant><no-memory-warning/></instant>")
    (settings / ".a7").touch()
    (settings / ".nevernag").touch()
    (settings / "export").mkdir(exist_ok=True)
    (settings / "export/plain.format").write_text(FORMAT)
    (settings / "export/plain.preset").write_text(PRESET)
    tree = ElementTree.parse(project_file)
    extra = tree.find("Extra")
    if extra is None:
        extra = ElementTree.SubElement(tree.getroot(), "Extra")
    # 1 is to do nothing afterwards, where Ardour would open the folder.
    ElementTree.SubElement(extra, "QuickExport", PresetUUID=PRESET_ID, PostExport="1")
    tree.write(project_file)


def main(home: Path, bundle: Path, recording: Path) -> None:
    project_file = ardour_host.make_project(home, bundle, recording, [])
    prepare(home, project_file)
    window_manager = subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL)
    command: list[str | Path] = ["ardour", "-a", "-n", project_file.parent]
    process = subprocess.Popen(command, env=ardour_host.environment(home), stdout=subprocess.DEVNULL)
    try:
        ardour = Ardour(process, project_file)
        ardour.wait_for("opening its window", lambda: has_window(MAIN_TITLE))
        time.sleep(5)
        subprocess.run(["wmctrl", "-r", MAIN_TITLE, "-b", "add,maximized_vert,maximized_horz"], check=True)
        act("sleep 2 key alt+m sleep 3")
        plain = ardour.export(home / "plain.wav")

        ardour.start_test()
        ardour.close_editor()
        closed = ardour.export(home / "closed.wav")

        ardour.start_test()
        ardour.set_playing(False)
        stopped = ardour.export(home / "stopped.wav")

        # Ardour would keep the editor from getting smaller than it opened, and baseview would undo one resize in four.
        for button, width in 3 * SIZES:
            ardour.resize_editor(button, width)
    finally:
        process.kill()
        window_manager.kill()

    source = read(recording)
    print(f"no test, against the input: {distance(plain, source)}")
    print(f"a test and the editor closed, against no test: {distance(closed, plain)}")
    print(f"a test and the transport stopped, against no test: {distance(stopped, plain)}")
    if len(plain) != len(source) or plain == source or not any(plain):
        sys.exit("the export with no test is not the codec's sound")
    if closed != plain or stopped != plain:
        sys.exit("a blind test has changed an export")


if __name__ == "__main__":
    folder, vst3, source_file = (Path(argument).resolve() for argument in sys.argv[1:4])
    main(folder, vst3, source_file)
