//! The release VST3 in other people's hosts, against the source and against `olaf render`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use olaf_signals as signals;
use xtask::tools::{Run, command};
use xtask::workspace::{PEDALBOARD, python, root, script};
use xtask::{build, host_presets};

use crate::audio::Recording;
use crate::checks::Checks;

/// Settings that each host must play as the command does.
struct Case {
    name: &'static str,
    /// For `olaf render`.
    flags: &'static str,
    /// The parameters as text, for pedalboard.
    texts: &'static str,
    /// The same as shares of their ranges, for Ardour.
    shares: &'static str,
    /// A factory preset that the host then loads from its `.vstpreset` file.
    preset: Option<&'static str>,
}

const CASES: [Case; 10] = [
    Case { name: "bypass", flags: "--lossless", texts: "Bypass=On", shares: "Bypass=1", preset: None },
    Case { name: "default settings", flags: "", texts: "", shares: "", preset: None },
    Case {
        name: "changed settings",
        flags: "--transform haar --block-size 256 --masking 25 --packet-loss 10 --mix 75",
        texts: "Transform=Haar,Block Size=256,Masking=25,Packet Loss=10,Mix=75",
        shares: "Transform=0,Block Size=0.5,Masking=0.25,Packet Loss=0.1,Mix=0.75",
        preset: None,
    },
    Case {
        name: "Cosine",
        flags: "--transform cosine --overlap 50 --fill 60",
        texts: "Cosine=On,Overlap=50,Fill=60",
        shares: "Cosine=1,Overlap=1,Fill=0.6",
        preset: None,
    },
    Case {
        name: "bypass at Latency 128",
        flags: "--lossless --latency 128",
        texts: "Bypass=On,Latency=128",
        shares: "Bypass=1,Latency=0",
        preset: None,
    },
    Case { name: "Latency 256", flags: "--latency 256", texts: "Latency=256", shares: "Latency=0.25", preset: None },
    Case {
        name: "G.711 in mono",
        flags: "--codec g711 --mono",
        texts: "Codec=G.711,Mono=On",
        shares: "Codec=0.25,Mono=1",
        preset: None,
    },
    Case {
        name: "bypass with four generations",
        flags: "--lossless",
        texts: "Bypass=On,Generations=4",
        shares: "Bypass=1,Generations=0.2",
        preset: None,
    },
    Case {
        name: "a .vstpreset over Mix 25, at Latency 512",
        flags: "--preset published --latency 512",
        texts: "Latency=512,Mix=25",
        shares: "Latency=0.5,Mix=0.25",
        preset: Some("Published"),
    },
    Case {
        name: "a .vstpreset in bypass",
        flags: "--lossless",
        texts: "Bypass=On",
        shares: "Bypass=1",
        preset: Some("Swirl"),
    },
];

/// Ardour plays silence through a plugin before the song, and its first blocks lead from there to the song's grid.
const ARDOUR_LEAD_IN_FRAMES: usize = 4096;
/// `ardour7-export` starts before any buffer has run, and so before Ardour can be told of a project's latency. It skips
/// what lies beyond the usual one, and is then in line.
const FOUR_GENERATIONS_LEAD_IN_FRAMES: usize = 3 * 2048;
/// The high-pass that runs around repeats remembers those blocks, in its last bits, for about half a second.
const REPEAT_LEAD_IN_FRAMES: usize = 44_100;

/// Of the generated signals, and the square wave's peak.
const RATE: u32 = 48_000;
const LEVEL: f32 = 0.5;

pub fn run(recording: Option<PathBuf>) -> Result<()> {
    let mut source = recording.map_or_else(|| Ok(Recording::demo()), |path| Recording::read(&path))?;
    source.audio = source.audio.iter().cycle().take(2).cloned().collect();
    let [_, vst3] = build::bundles()?;
    let olaf = build::olaf()?;
    let python = python(PEDALBOARD)?;
    let scratch = tempfile::tempdir()?;
    let mut checks = Checks::default();
    let input = scratch.path().join("in.wav");
    let output = scratch.path().join("out.wav");
    source.write(&input)?;
    // pedalboard divides integers by 32767, and the others by 32768.
    let floats = scratch.path().join("floats.wav");
    Recording { bits: 32, ..source.clone() }.write(&floats)?;
    for Case { name, flags, texts, shares, preset } in CASES {
        let is_bypass = flags.contains("--lossless");
        let against = if is_bypass { "the source" } else { "`olaf render`" };
        let mut expected = source.audio.clone();
        if !is_bypass {
            command!(olaf, "render", "--float", "-f", input, "-o", output).args(flags.split_whitespace()).bytes()?;
            expected = Recording::read(&output)?.audio;
            std::fs::remove_file(&output)?;
        }
        let lead_in = match name {
            _ if texts.contains("Generations=4") => FOUR_GENERATIONS_LEAD_IN_FRAMES,
            _ if is_bypass => 0,
            _ if flags.contains("--packet-loss") => REPEAT_LEAD_IN_FRAMES,
            _ => ARDOUR_LEAD_IN_FRAMES,
        };
        let project = tempfile::tempdir()?;
        let mut pedalboard = command!(python, script("pedalboard_host.py"), "render", vst3, floats, output);
        let mut ardour = command!(python, script("ardour_host.py"), project.path(), vst3, input, output);
        if let Some(preset) = preset {
            let folder = project.path().join(".vst3/presets").join(host_presets::SUBFOLDER);
            host_presets::write(&folder)?;
            pedalboard.arg(format!("+{}/{preset}.vstpreset", folder.display()));
            ardour.arg(format!("+{preset}"));
        }
        for (host, mut command, assignments, start) in
            [("pedalboard", pedalboard, texts, 0), ("Ardour", ardour, shares, lead_in)]
        {
            command.args(assignments.split_terminator(',')).bytes()?;
            let played = Recording::read(&output)?.audio;
            std::fs::remove_file(&output)?;
            let [played, expected] =
                [played, expected.clone()].map(|audio| signals::cut(&audio, start..audio[0].len()));
            let error = signals::peak(&signals::difference(&played, &expected));
            checks.expect(
                played == expected,
                format!("{host}, {name}, saved and reloaded: off {against} by {error}, from frame {start} on"),
            );
        }
    }
    batch_example(&python, &vst3, &olaf, &source, &mut checks)?;
    step_in_ardour(&python, &vst3, &mut checks)?;
    sync_in_ardour(&python, &vst3, &mut checks)?;
    bars_in_ardour(&python, &vst3, &mut checks)?;
    checks.finish()
}

/// `examples/batch.py` must write what the command does, for files of several kinds in one folder.
fn batch_example(python: &Path, vst3: &Path, olaf: &Path, source: &Recording, checks: &mut Checks) -> Result<()> {
    const CHANGES: [&str; 2] = ["--bandwidth=3000", "--packet-loss=10"];
    let scratch = tempfile::tempdir()?;
    let [inputs, presets, rendered] = ["in", "presets", "rendered.wav"].map(|name| scratch.path().join(name));
    host_presets::write(&presets)?;
    std::fs::create_dir(&inputs)?;
    let stereo = Recording { bits: 32, ..source.clone() };
    let mono = Recording { audio: signals::music(RATE, 2 * RATE as usize)[..1].to_vec(), rate: RATE, ..stereo.clone() };
    let files = [("stereo.wav", stereo), ("mono.wav", mono)];
    for (name, recording) in &files {
        recording.write(&inputs.join(name))?;
    }
    // The second has another latency, and the third holds a sound.
    for preset in ["Landline", "Re-uploaded", "Frozen Pad"] {
        let outputs = scratch.path().join(preset);
        let preset_file = presets.join(format!("{preset}.vstpreset"));
        command!(python, root().join("examples/batch.py"), vst3, inputs, outputs, "--preset", preset_file)
            .args(CHANGES)
            .bytes()?;
        for (name, _) in &files {
            command!(olaf, "render", "-f", inputs.join(name), "-o", rendered, "--preset", preset)
                .args(CHANGES)
                .bytes()?;
            let is_same = Recording::read(&outputs.join(name))?.audio == Recording::read(&rendered)?.audio;
            checks.expect(is_same, format!("examples/batch.py, {preset} on {name}: the samples of `olaf render`"));
        }
    }
    Ok(())
}

/// What Ardour prints, and the first channel that it exports, for a square wave under `ardour_host.py`'s assignments.
fn square_in_ardour(python: &Path, vst3: &Path, seconds: u32, assignments: &[&str]) -> Result<(String, Vec<f32>)> {
    let project = tempfile::tempdir()?;
    let input = project.path().join("in.wav");
    let output = project.path().join("out.wav");
    let square = (0..seconds * RATE).map(|frame| if frame / 50 % 2 == 0 { LEVEL } else { -LEVEL }).collect();
    Recording { name: String::new(), audio: vec![square; 2], rate: RATE, bits: 16 }.write(&input)?;
    let said =
        command!(python, script("ardour_host.py"), project.path(), vst3, input, output).args(assignments).bytes()?;
    Ok((String::from_utf8(said)?, Recording::read(&output)?.audio.remove(0)))
}

/// The number of fades in that square wave, and how far from the grid any of their frames is at worst.
fn fades(played: &[f32], millis_off_grid: impl Fn(usize) -> f64) -> (usize, f64) {
    let is_fading = |sample: f32| (0.01 * LEVEL..0.99 * LEVEL).contains(&sample.abs());
    let fading: Vec<_> = (0..played.len()).filter(|&frame| is_fading(played[frame])).collect();
    let count = fading.chunk_by(|a, b| a + 1 == *b).count();
    (count, fading.into_iter().map(millis_off_grid).fold(0.0, f64::max))
}

/// Automation that steps Output down by 12 dB must be heard where it is drawn.
fn step_in_ardour(python: &Path, vst3: &Path, checks: &mut Checks) -> Result<()> {
    const STEP_AT: usize = 50_021;
    let (_, played) = square_in_ardour(python, vst3, 2, &["Threshold=0", &format!("Output=-12@{STEP_AT}")])?;
    let millis_to = |gain: f32| {
        let frame = played.iter().position(|sample| sample.abs() < gain * LEVEL).unwrap_or(played.len());
        1000.0 * (frame as f64 - STEP_AT as f64) / f64::from(RATE)
    };
    let start = millis_to(0.99);
    let halfway = millis_to(0.625);
    checks.expect(
        start.abs() <= 3.0 && halfway.abs() <= 3.0,
        format!(
            "Ardour, a step in Output: it starts {start:+.1} ms from its place, and is halfway at {halfway:+.1} ms"
        ),
    );
    Ok(())
}

/// After a change of Latency, the edges of synced dropouts must lie on the grid, on both sides of a change of tempo.
fn sync_in_ardour(python: &Path, vst3: &Path, checks: &mut Checks) -> Result<()> {
    const TEMPOS_BPM: [f64; 2] = [97.0, 141.0];
    const CHANGE_BEAT: f64 = 8.0;
    let tempos = [format!("0:{}", TEMPOS_BPM[0]), format!("{CHANGE_BEAT}:{}", TEMPOS_BPM[1])];
    let assignments =
        ["Threshold=0", "Latency=0.5", "Sync=0.5", "Packet Loss=0.4", "Conceal=0", &tempos[0], &tempos[1]];
    let (said, played) = square_in_ardour(python, vst3, 10, &assignments)?;
    checks
        .expect(said.trim() == "latency 512", format!("Ardour, Latency 512 set while it runs: it has {}", said.trim()));

    let change_seconds = CHANGE_BEAT * 60.0 / TEMPOS_BPM[0];
    let millis_off_grid = |frame: usize| {
        let seconds = frame as f64 / f64::from(RATE);
        let (seconds, tempo_bpm) =
            if seconds < change_seconds { (seconds, TEMPOS_BPM[0]) } else { (seconds - change_seconds, TEMPOS_BPM[1]) };
        let step_seconds = 15.0 / tempo_bpm;
        1000.0 * (seconds - (seconds / step_seconds).round() * step_seconds).abs()
    };
    let (edges, worst) = fades(&played, millis_off_grid);
    checks.expect(
        edges >= 20 && worst <= 5.0,
        format!("Ardour, Sync 1/16 through a change of tempo: {edges} fades, all within {worst:.1} ms of the grid"),
    );
    Ok(())
}

/// After a first bar of 7/8, the edges of synced dropouts must lie on the quarter notes of the new bars.
fn bars_in_ardour(python: &Path, vst3: &Path, checks: &mut Checks) -> Result<()> {
    const BEAT_FRAMES: f64 = 24_000.0;
    const SECOND_BAR_BEAT: f64 = 3.5;
    let (_, played) =
        square_in_ardour(python, vst3, 10, &["Threshold=0", "Sync=0.1", "Packet Loss=0.5", "Conceal=0", "7/8"])?;
    let (edges, worst) = fades(&played[(SECOND_BAR_BEAT * BEAT_FRAMES) as usize..], |frame| {
        let beats = frame as f64 / BEAT_FRAMES;
        1000.0 * (beats - beats.round()).abs() * BEAT_FRAMES / f64::from(RATE)
    });
    checks.expect(
        edges >= 10 && worst <= 5.0,
        format!("Ardour, Sync 1/4 after a bar of 7/8: {edges} fades, all within {worst:.1} ms of the grid"),
    );
    Ok(())
}

/// What needs Ardour's own window: exports with a blind test left open, and rounds of opening and closing.
pub fn in_ardours_window(rounds: usize) -> Result<()> {
    const EXPORT_SECONDS: usize = 30;
    const SECONDS_PER_ROUND: usize = 20;
    let [_, vst3] = build::bundles()?;
    let run = |name: &str, seconds: usize, more: &[String]| {
        let project = tempfile::tempdir()?;
        let input = project.path().join("in.wav");
        let audio = signals::music(RATE, seconds * RATE as usize);
        Recording { name: String::new(), audio, rate: RATE, bits: 16 }.write(&input)?;
        command!("xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", "python3", "-B", script(name))
            .args([project.path(), &vst3, &input])
            .args(more)
            .run()
    };
    run("ardour_blind.py", EXPORT_SECONDS, &[])?;
    run("ardour_rounds.py", (rounds + 1) * SECONDS_PER_ROUND, &[rounds.to_string()])
}
