"""Runs the VST3 in headless Ardour 7, as Debian packages it.

ardour_host.py FOLDER VST3 IN.wav OUT.wav [NAME=SHARE...] [NAME=VALUE@FRAME...] [BEAT:TEMPO...] [N/8]
    [+PRESET]

Makes a project in FOLDER with IN.wav on a track and Olaf on that track, sets each parameter to a
share of its range, and saves. With a FRAME, automation steps to that value there. The song has each
TEMPO from its BEAT on, and a first bar of N/8. After the parameters, it chooses PRESET among
those that Ardour finds in FOLDER/.vst3/presets. It prints the latency that the running Ardour has
for Olaf. Another process then opens the project and exports it.
"""

import os
import shutil
import subprocess
import sys
import time
import wave
from pathlib import Path
from xml.etree import ElementTree

LIBRARIES = "/usr/lib/ardour7"
NAME = "project"
EXPORT_TRIES = 6
# What glibc says when Ardour frees the buffers of an export that it has overrun.
HEAP_FAULTS = ("double free or corruption", "corrupted size vs. prev_size")
# An export takes about three.
EXPORT_SECONDS = 60
# By default an export starts with two seconds of silence. This leaves only a few cycles.
PREFERENCES = '<Ardour><Config><Option name="export-preroll" value="0"/></Config></Ardour>'
SETUP = """
AudioEngine:set_backend("None (Dummy)", "", "")
create_session("{project}", "{name}", {rate})
local track = Session:new_audio_track(2, 2, nil, 1, "music", ARDOUR.PresentationInfo.max_order,
    ARDOUR.TrackMode.Normal, true):front()
local olaf = ARDOUR.LuaAPI.new_plugin(Session, "Olaf", ARDOUR.PluginType.VST3, "")
assert(not olaf:isnil(), "Ardour has not found Olaf")
track:add_processor_by_index(olaf, 0, nil, true)
local plugin = olaf:to_insert():plugin(0)
for name, share in pairs({{ {shares} }}) do
    local is_set = false
    for index = 0, plugin:parameter_count() - 1 do
        if plugin:parameter_label(index) == name then
            local _, found = plugin:get_parameter_descriptor(index, ARDOUR.ParameterDescriptor())
            local value = found[2].lower + share * (found[2].upper - found[2].lower)
            is_set = ARDOUR.LuaAPI.set_processor_param(olaf, index, value)
        end
    end
    assert(is_set, "cannot set " .. name)
end
for _, change in ipairs({{ {tempos} }}) do
    local map = Temporal.TempoMap.write_copy()
    map:set_tempo(Temporal.Tempo(change[2], change[2], 4), Temporal.timepos_t.from_ticks(1920 * change[1]))
    Temporal.TempoMap.update(map)
end
for _, eighths in ipairs({{ {first_bar} }}) do
    local map = Temporal.TempoMap.write_copy()
    map:set_meter(Temporal.Meter(eighths, 8), Temporal.timepos_t.from_ticks(0))
    map:set_meter(Temporal.Meter(4, 4), Temporal.timepos_t.from_ticks(960 * eighths))
    Temporal.TempoMap.update(map)
end
-- By the audio, and not by the clock, so that a slow machine has taken the changes too.
local function play_a_second()
    local enough = AudioEngine:processed_samples() + {rate}
    repeat ARDOUR.LuaAPI.usleep(10000) until AudioEngine:processed_samples() >= enough
end
play_a_second()
for _, name in ipairs({{ {presets} }}) do
    local preset = plugin:preset_by_label(name)
    assert(preset and preset.valid, "Ardour has not found the preset " .. name)
    assert(plugin:load_preset(preset), "Ardour cannot load the preset " .. name)
    play_a_second()
end
print("latency " .. olaf:to_insert():signal_latency())
Session:save_state("", false, false, false, false, false)
close_session()
print("saved")
"""


def environment(home: Path) -> dict[str, str]:
    """Keeps Ardour away from the user's own settings and plugins."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
    return inherited | {"HOME": str(home), "LD_LIBRARY_PATH": LIBRARIES}


def run(home: Path, *command: str | Path, seconds: int = 300) -> str:
    result = subprocess.run(
        command, env=environment(home), capture_output=True, text=True, timeout=seconds, check=False
    )
    if result.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{result.stdout}{result.stderr}")
    return result.stdout + result.stderr


def add_recording(project_file: Path, recording: Path, frames: int) -> None:
    """Ardour's scripting cannot import audio without its editor, so this goes into the saved project."""
    tree = ElementTree.parse(project_file)
    sources, playlist, locations = (tree.find(path) for path in ("Sources", "Playlists/Playlist", "Locations"))
    if sources is None or playlist is None or locations is None:
        sys.exit("the project is not laid out as Ardour 7 does it")
    region = {"name": "music", "id": "90010", "type": "audio", "channels": "2", "opaque": "1"}
    region |= {"start": "0", "length": str(frames), "position": "0", "fade-in-active": "0", "fade-out-active": "0"}
    for channel in "01":
        source = {"name": str(recording), "origin": str(recording), "id": f"9000{channel}", "channel": channel}
        ElementTree.SubElement(sources, "Source", source, type="audio", flags="", gain="1")
        region |= {f"source-{channel}": source["id"], f"master-source-{channel}": source["id"]}
    ElementTree.SubElement(playlist, "Region", region)
    extent = {"id": "90020", "name": "session", "start": "0", "end": str(frames), "flags": "IsSessionRange"}
    ElementTree.SubElement(locations, "Location", extent, locked="0")
    tree.write(project_file)


def automate(project_file: Path, name: str, points: list[tuple[int, float | None]]) -> None:
    """Plays a parameter through frames and values. A value of None is the one that it was saved with."""
    tree = ElementTree.parse(project_file)
    olaf = tree.find(".//Processor[@type='vst3']")
    control = olaf.find(f"Controllable[@name='{name}']") if olaf is not None else None
    tempo_map = tree.find("TempoMap")
    if olaf is None or control is None or tempo_map is None:
        sys.exit(f"the project has no control called {name}")
    lane = olaf.find(f"Automation/AutomationList[@automation-id='parameter-{control.get('parameter')}']")
    if lane is None:
        sys.exit(f"the project has no automation for {name}")
    ticks_per_frame = int(tempo_map.attrib["superclocks-per-second"]) // int(tree.getroot().attrib["sample-rate"])
    lines = (
        f"a{frame * ticks_per_frame} {control.get('value') if value is None else value}" for frame, value in points
    )
    lane.attrib |= {"state": "Play", "time-domain": "AudioTime"}
    ElementTree.SubElement(lane, "events").text = "\n".join(lines)
    tree.write(project_file)


def make_project(home: Path, bundle: Path, recording: Path, assignments: list[str]) -> Path:
    """Returns the project's file."""
    installed = home / ".vst3" / bundle.name
    shutil.copytree(bundle, installed)
    # Ardour ignores a scan made in the same second as the copy.
    time.sleep(1.5)
    run(home, f"{LIBRARIES}/ardour-vst3-scanner", "-f", installed)

    with wave.open(str(recording)) as file:
        rate, frames = file.getframerate(), file.getnframes()
    project, setup = home / NAME, home / "setup.lua"
    shares = ", ".join('["{}"] = {}'.format(*assignment.split("=")) for assignment in assignments if "=" in assignment)
    tempos = ", ".join("{" + assignment.replace(":", ",") + "}" for assignment in assignments if ":" in assignment)
    first_bar = "".join(assignment.removesuffix("/8") for assignment in assignments if assignment.endswith("/8"))
    presets = ", ".join(f'"{assignment[1:]}"' for assignment in assignments if assignment.startswith("+"))
    song = {"rate": rate, "tempos": tempos, "first_bar": first_bar}
    setup.write_text(SETUP.format(project=project, name=NAME, shares=shares, presets=presets, **song))
    log = run(home, "ardour7-lua", setup)
    if "saved" not in log.splitlines():
        sys.exit(f"Ardour did not save the project:\n{log}")
    print(*(line for line in log.splitlines() if line.startswith("latency ")))
    add_recording(project / f"{NAME}.ardour", recording, frames)
    (home / ".config/ardour7/config").write_text(PREFERENCES)
    return project / f"{NAME}.ardour"


def export(home: Path, project_file: Path, output: Path) -> None:
    """On a busy machine, Ardour 7.3 has two faults of its own, and only after those is the export tried again.

    It sometimes deadlocks with its disk thread as an export starts: it holds the process lock while it waits for that
    thread, which needs the lock. And about one export in six aborts in `~PortExportChannel`, even with no plugin.
    """
    rate = ElementTree.parse(project_file).getroot().attrib["sample-rate"]
    command = ["ardour7-export", "-b", "float", "-s", rate, "-o", str(output), str(project_file.parent), NAME]
    for _ in range(EXPORT_TRIES):
        try:
            run(home, *command, seconds=EXPORT_SECONDS)
            return
        except subprocess.TimeoutExpired as timeout:
            said = timeout.stdout or b""
            if b"* Writing" not in said or b"* Exporting" in said:
                raise
        except SystemExit as failure:
            _, _, while_exporting = str(failure).partition("* Exporting")
            if not any(fault in while_exporting for fault in HEAP_FAULTS):
                raise
    sys.exit(f"Ardour did not finish the export in {EXPORT_TRIES} tries")


def main(home: Path, bundle: Path, recording: Path, output: Path, assignments: list[str]) -> None:
    project_file = make_project(home, bundle, recording, [text for text in assignments if "@" not in text])
    for text in (text for text in assignments if "@" in text):
        name, value, frame = text.replace("@", "=").split("=")
        automate(project_file, name, [(0, None), (int(frame) - 1, None), (int(frame), float(value))])
    export(home, project_file, output)


if __name__ == "__main__":
    folder, vst3, source_file, output_file = (Path(argument).resolve() for argument in sys.argv[1:5])
    main(folder, vst3, source_file, output_file, sys.argv[5:])
