"""Uses the VST3 in Ardour 7's own window, under automation, as a producer would. Needs openbox, wmctrl and xdotool.

xvfb-run -a -s "-screen 0 1600x1000x24" python3 ardour_rounds.py FOLDER VST3 IN.wav ROUNDS

Each round opens the editor, closes it, adds a copy of the instance and removes the original, while the song plays.
IN.wav must be at 48 kHz, and last for all the rounds.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import ardour_host

PATIENCE_SECONDS = 60
SWEEP_FRAMES = 24_000
SWEEPS = 1200
PREFERENCES = """<Ardour>
<Config><Option name="hide-dummy-backend" value="0"/><Option name="try-autostart-engine" value="1"/></Config>
<Extra><AudioMIDISetup><EngineStates>
<State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device="" output-device=""
 sample-rate="48000" buffer-size="256" n-periods="0" input-latency="0" output-latency="0" input-channels="0"
 output-channels="0" lm-input="" lm-output="" active="1" use-buffered-io="0" midi-option="1 in, 1 out, Silence"
 lru="1"><MIDIDevices/></State>
</EngineStates></AudioMIDISetup></Extra>
</Ardour>"""
# Places in the mixer, when its window fills the screen.
FIRST_PLUGIN = "mousemove 385 226"
SECOND_PLUGIN = "mousemove 385 247"
COPY_IN_MENU = "mousemove 422 581"
PASTE_IN_MENU = "mousemove 422 599"
EDITOR_TITLE = "Olaf (by Olaf)"


def act(actions: str) -> None:
    subprocess.run(["xdotool", *actions.split(), "sleep", "0.5"], check=True)


def has_window(title: str) -> bool:
    return title in subprocess.run(["wmctrl", "-l"], capture_output=True, text=True, check=False).stdout


class Ardour:
    def __init__(self, process: subprocess.Popen[bytes], project_file: Path) -> None:
        self.process = process
        self.project_file = project_file

    def wait_for(self, what: str, has_happened: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not has_happened():
            if self.process.poll() is not None:
                sys.exit(f"Ardour died with {self.process.returncode} before {what}")
            if time.monotonic() > deadline:
                sys.exit(f"Ardour never got to {what}")
            time.sleep(0.1)

    def automated_instances(self) -> list[str]:
        """Saves the project, and returns the ids of the instances whose automation is playing."""
        before = self.project_file.stat().st_mtime_ns
        act("key ctrl+s")
        self.wait_for("saving", lambda: self.project_file.stat().st_mtime_ns != before)
        instances = ElementTree.parse(self.project_file).findall(".//Processor[@type='vst3']")
        playing = "Automation/AutomationList[@state='Play']"
        return [instance.attrib["id"] for instance in instances if instance.find(playing) is not None]

    def resident_mb(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * 4096 / 1e6

    def play_round(self) -> None:
        act(f"{FIRST_PLUGIN} click --repeat 2 --delay 80 1")
        self.wait_for("opening the editor", lambda: has_window(EDITOR_TITLE))
        time.sleep(1)
        subprocess.run(["wmctrl", "-c", EDITOR_TITLE], check=True)
        self.wait_for("closing the editor", lambda: not has_window(EDITOR_TITLE))
        # Pasting puts the copy above the original.
        for item in (COPY_IN_MENU, PASTE_IN_MENU):
            act(f"{FIRST_PLUGIN} sleep 0.3 click 3 sleep 0.7 {item} sleep 0.3 click 1")
        both = self.automated_instances()
        act(f"{SECOND_PLUGIN} keydown shift click 3 keyup shift")
        left = self.automated_instances()
        if len(both) != 2 or left != both[:1]:
            sys.exit(f"the instances were {both} and then {left}")


def main(home: Path, bundle: Path, recording: Path, rounds: int) -> None:
    project_file = ardour_host.make_project(home, bundle, recording, [])
    ardour_host.automate(project_file, "Threshold", [(n * SWEEP_FRAMES, -50 + 30 * (n % 2)) for n in range(SWEEPS)])
    settings = home / ".config/ardour7"
    (settings / "config").write_text(PREFERENCES)
    (settings / "instant.xml").write_text("<instant><no-memory-warning/></instant>")
    (settings / ".a7").touch()
    window_manager = subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL)
    command: list[str | Path] = ["ardour", "-a", "-n", project_file.parent]
    process = subprocess.Popen(command, env=ardour_host.environment(home), stdout=subprocess.DEVNULL)
    try:
        ardour = Ardour(process, project_file)
        ardour.wait_for("opening its window", lambda: has_window(f"{ardour_host.NAME} - Ardour"))
        time.sleep(5)
        subprocess.run(["wmctrl", "-r", "Ardour", "-b", "add,maximized_vert,maximized_horz"], check=True)
        act("sleep 2 key space sleep 0.5 key alt+m sleep 3")
        for number in range(1, rounds + 1):
            ardour.play_round()
            print(f"round {number}: Ardour holds {ardour.resident_mb():.0f} MB", flush=True)
    finally:
        process.kill()
        window_manager.kill()


if __name__ == "__main__":
    folder, vst3, source_file = (Path(argument).resolve() for argument in sys.argv[1:4])
    main(folder, vst3, source_file, int(sys.argv[4]))
