"""Puts Olaf on every audio file in a folder, through Spotify's pedalboard.

pip install pedalboard
python batch.py ~/.vst3/Olaf.vst3 recordings/ calls/ --preset ~/.vst3/presets/Olaf/Olaf/Landline.vstpreset
"""

import argparse
from pathlib import Path

from pedalboard import VST3Plugin
from pedalboard.io import AudioFile

EXTENSIONS = {".aif", ".aiff", ".flac", ".mp3", ".ogg", ".wav"}


def set_number(olaf: VST3Plugin, name: str, value: float) -> None:
    """Sets a control in the editor's units. `olaf.parameters` lists the names."""
    parameter = olaf.parameters[name]  # type: ignore[attr-defined]
    parameter.raw_value = parameter.get_raw_value_for_text(str(value))


def render(source: Path, output: Path, vst3: Path, preset: Path | None, numbers: dict[str, float]) -> None:
    with AudioFile(str(source)) as file:
        audio, sample_rate = file.read(file.frames), file.samplerate

    # Each file gets a new instance, because Freeze would carry its sound over from the last one.
    olaf = VST3Plugin(str(vst3))
    if preset is not None:
        olaf.load_preset(str(preset))
    for name, value in numbers.items():
        set_number(olaf, name, value)

    # pedalboard takes the plugin's latency out, so the result lines up with the source.
    result = olaf(audio, sample_rate)
    with AudioFile(str(output), "w", sample_rate, num_channels=len(result), bit_depth=32) as file:
        file.write(result)


def main() -> None:
    parser = argparse.ArgumentParser(description="Puts Olaf on every audio file in a folder.")
    parser.add_argument("vst3", type=Path, help="the plugin, Olaf.vst3")
    parser.add_argument("sources", type=Path, help="a folder of audio files")
    parser.add_argument("outputs", type=Path, help="a new folder for the results")
    parser.add_argument("--preset", type=Path, help="a .vstpreset file")
    parser.add_argument("--bandwidth", type=float, help="in Hz")
    parser.add_argument("--packet-loss", type=float, help="in percent")
    args = parser.parse_args()
    given = {"bandwidth": args.bandwidth, "packet_loss": args.packet_loss}
    numbers = {name: value for name, value in given.items() if value is not None}

    sources = sorted(path for path in args.sources.iterdir() if path.suffix.lower() in EXTENSIONS)
    if not sources:
        parser.error(f"{args.sources} holds no audio files")
    if args.outputs.exists():
        parser.error(f"{args.outputs} exists; name a new folder, so that nothing is overwritten")
    args.outputs.mkdir(parents=True)
    for source in sources:
        # Another extension stays in the name, so that kick.flac and kick.wav do not meet.
        output = args.outputs / (source.name.removesuffix(".wav") + ".wav")
        render(source, output, args.vst3, args.preset, numbers)
        print(f"Wrote {output}")


if __name__ == "__main__":
    main()
