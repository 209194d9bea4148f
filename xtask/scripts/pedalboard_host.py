"""Runs the VST3 in pedalboard, a JUCE host.

render VST3 IN.wav OUT.wav [NAME=TEXT...]   sets parameters, moves the state to a new instance, and renders.
                                            An argument +FILE loads that .vstpreset after the parameters.
time VST3 IN.wav...                         prints the least CPU seconds of Olaf, Cosine, the bypass and MP3Compressor,
                                            and of both GSMs on the first channel
"""

import json
import sys
import time

from pedalboard import GSMFullRateCompressor, MP3Compressor, load_plugin
from pedalboard.io import AudioFile

BUFFER = 512
ROUNDS = 15


def render(bundle: str, source: str, output: str, assignments: list[str]) -> None:
    first = load_plugin(bundle)
    for name, text in (assignment.split("=") for assignment in assignments if not assignment.startswith("+")):
        parameter = first._get_parameter(name)  # type: ignore[attr-defined]
        parameter.raw_value = parameter.get_raw_value_for_text(text)
    with AudioFile(source) as file:
        audio, rate = file.read(file.frames), file.samplerate
    # A VST3 learns of changes as it processes.
    first(audio[:, :BUFFER], rate)
    for assignment in assignments:
        if assignment.startswith("+"):
            first.load_preset(assignment[1:])  # type: ignore[attr-defined]
            first(audio[:, :BUFFER], rate)
    second = load_plugin(bundle)
    second.raw_state = first.raw_state  # type: ignore[attr-defined]
    with AudioFile(output, "w", rate, audio.shape[0], bit_depth=32) as out:
        out.write(second(audio, rate, buffer_size=BUFFER))


def least_seconds(bundle: str, sources: list[str]) -> dict[str, float]:
    plugins = {
        "lossy": load_plugin(bundle),
        "cosine": load_plugin(bundle),
        "bypass": load_plugin(bundle),
        "mp3": MP3Compressor(2),
        "gsm": load_plugin(bundle),
        "their_gsm": GSMFullRateCompressor(),
    }
    plugins["gsm"].codec = "GSM"  # type: ignore[attr-defined]
    plugins["cosine"].cosine = True  # type: ignore[attr-defined]
    plugins["bypass"].bypass = True  # type: ignore[attr-defined]
    totals = dict.fromkeys(plugins, 0.0)
    for source in sources:
        with AudioFile(source) as file:
            audio, rate = file.read(file.frames), file.samplerate
        least = dict.fromkeys(plugins, float("inf"))
        for _ in range(ROUNDS):
            for name, plugin in plugins.items():
                channels = audio[:1] if name.endswith("gsm") else audio
                start = time.process_time()
                plugin(channels, rate, buffer_size=BUFFER)
                least[name] = min(least[name], time.process_time() - start)
        totals = {name: total + least[name] for name, total in totals.items()}
    return totals


if __name__ == "__main__":
    if sys.argv[1] == "render":
        render(sys.argv[2], sys.argv[3], sys.argv[4], sys.argv[5:])
    else:
        print(json.dumps(least_seconds(sys.argv[2], sys.argv[3:])))
