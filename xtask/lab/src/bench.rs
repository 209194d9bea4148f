//! CPU time beside peers in the same run, and what one callback and one instance cost.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use cpu_time::ThreadTime;
use olaf_core::{Engine, Format, Setting, Settings};
use olaf_host::Plugin;
use olaf_signals as signals;
use xtask::build;
use xtask::tools::{Run, command};
use xtask::workspace::{PEDALBOARD, python, script};

use crate::audio::{Recording, corpus};
use crate::measures::{memory_mb, number};

const ROUNDS: usize = 7;
/// All that adds to a callback's work, but for the coder and the block size.
const COSTLY: &str = "overlap=50 tilt=1 bandwidth=20000 corruption=100 auto-gain=on";

pub fn run(folder: &Path) -> Result<()> {
    let fits = |recording: &Recording| (recording.rate, recording.bits, recording.audio.len()) == (44_100, 16, 2);
    let join = |all: Recording, next: Recording| Recording { audio: signals::joined(&all.audio, &next.audio), ..all };
    let recordings: Vec<_> = corpus(folder)?.into_iter().filter(fits).collect();
    let music = recordings.iter().cloned().reduce(join).context("no file is 16-bit stereo at 44.1 kHz")?;
    let [clap, vst3] = build::bundles()?;
    let olaf = build::olaf()?;
    let python = python(PEDALBOARD)?;
    let scratch = tempfile::tempdir()?;
    let file = |name: &str| scratch.path().join(name);
    let wav = file("music.wav");
    let out = file("out.wav");
    music.write(&wav)?;

    println!("| Work | Beside | Times as fast | ns per sample |\n|---|---|---|---|");
    let row = |work: &str, beside: &str, [ours, theirs]: [f64; 2]| {
        let per_sample = |seconds: f64| 1e9 * seconds / (2 * music.frames()) as f64;
        println!(
            "| {work} | {beside} | {:.1} | {:.1} against {:.1} |",
            theirs / ours,
            per_sample(ours),
            per_sample(theirs)
        );
    };
    let joined = Recording { audio: signals::cut(&music.audio, 0..music.frames().min(30 * 44_100)), ..music.clone() };
    for (manner, recordings) in [("file by file", recordings), ("one buffer of 30 s", vec![joined])] {
        let mut pedalboard = command!(python, script("pedalboard_host.py"), "time", vst3);
        for (index, recording) in recordings.iter().enumerate() {
            let path = file(&format!("{index}.wav"));
            recording.write(&path)?;
            pedalboard.arg(path);
        }
        let hosted = pedalboard.json()?;
        // As if for all of the music.
        let scale = music.frames() as f64 / recordings.iter().map(Recording::frames).sum::<usize>() as f64;
        let seconds = |name: &str| number(&hosted, name).map(|seconds| scale * seconds);
        for (work, name) in [("The VST3", "lossy"), ("With Cosine", "cosine"), ("In bypass", "bypass")] {
            row(&format!("{work}, in pedalboard, {manner}"), "`MP3Compressor(2)`", [seconds(name)?, seconds("mp3")?]);
        }
        // As if for both channels.
        let gsms = [2.0 * seconds("gsm")?, 2.0 * seconds("their_gsm")?];
        row(&format!("With GSM in mono, in pedalboard, {manner}"), "`GSMFullRateCompressor`", gsms);
    }
    let encode = command!(olaf, "encode", "-f", "--bitrate", "128", wav, "-o", file("a.olaf"));
    row(
        "`olaf encode --bitrate 128`",
        "`lame -b 128`",
        race(encode, command!("lame", "--quiet", "-b", "128", wav, file("a.mp3")))?,
    );
    let decode = || command!(olaf, "decode", "-f", file("a.olaf"), "-o", out);
    row(
        "Decoding that",
        "`lame --decode`",
        race(decode(), command!("lame", "--quiet", "--decode", file("a.mp3"), out))?,
    );
    let encode = command!(olaf, "encode", "-f", wav, "-o", file("a.olaf"));
    row("`olaf encode`, lossless", "`flac -8`", race(encode, command!("flac", "-sf8", wav, "-o", file("a.flac")))?);
    row("Decoding that", "`flac -d`", race(decode(), command!("flac", "-sfd", file("a.flac"), "-o", out))?);

    callbacks()?;
    standard_callbacks()?;
    silence(&clap, &music)?;
    instances(&clap)?;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    crate::bench_editor::run()?;
    Ok(())
}

/// The least CPU seconds, over all threads, of two commands that take turns.
fn race(ours: Command, theirs: Command) -> Result<[f64; 2]> {
    let mut least = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        for (least, timed) in least.iter_mut().zip([&ours, &theirs]) {
            let timer = r#"TIMEFORMAT='%3U %3S'; { time "$@" >/dev/null; } 2>&1"#;
            let text = command!("bash", "-c", timer, "bash", timed.get_program())
                .env("LC_ALL", "C")
                .args(timed.get_args())
                .bytes()?;
            *least = least.min(str::from_utf8(&text)?.split_whitespace().map(str::parse::<f64>).sum::<Result<_, _>>()?);
        }
    }
    Ok(least)
}

/// The 99.9th percentile and the mean of the callbacks' CPU time in µs, the least of three runs. The editor's
/// pictures are made of every block.
fn callback_micros(
    input: &signals::Audio,
    settings: &Settings,
    toggles_bypass: bool,
    buffer: usize,
) -> Result<[f64; 2]> {
    let mut least = [f64::INFINITY; 2];
    for _ in 0..3 {
        let mut engine = Engine::new(Format::new(2, 48_000)?);
        engine.set_latency(settings);
        let mut audio = input.clone();
        let mut micros = Vec::new();
        let (left, right) = audio.split_at_mut(1);
        for (index, (left, right)) in left[0].chunks_mut(buffer).zip(right[0].chunks_mut(buffer)).enumerate() {
            let settings =
                if toggles_bypass { settings.with(Setting::Bypass, (index / 100 % 2) as f32) } else { *settings };
            let start = ThreadTime::now();
            engine.process_observed(&mut [left, right], &settings, &mut |packet| {
                _ = std::hint::black_box(packet.lossy.map(|lossy| (lossy.picture)()))
            });
            micros.push(1e6 * start.elapsed().as_secs_f64());
        }
        micros.sort_by(f64::total_cmp);
        least = [least[0].min(micros[micros.len() * 999 / 1000]), least[1].min(crate::measures::mean(&micros))];
    }
    Ok(least)
}

fn callbacks() -> Result<()> {
    println!(
        "\n| Callbacks of 64 frames at 48 kHz (1333 µs), stereo | 99.9th percentile, µs | Mean, µs |\n|---|---|---|"
    );
    let row = |case: &str, [worst, mean]: [f64; 2]| println!("| {case} | {worst:.0} | {mean:.1} |");
    let frames = 10 * 48_000;
    let music = signals::music(48_000, frames);
    let noise = signals::noise(1, 2, frames, -12.0);
    let denormals = signals::map(&noise, |sample| sample * 1e-39);
    for (name, text) in [("Default settings", ""), ("Bypass", "bypass=on")] {
        for (kind, input) in [("music", &music), ("white noise", &noise), ("denormals", &denormals)] {
            row(&format!("{name}, {kind}"), callback_micros(input, &olaf_signals::settings(text), false, 64)?);
        }
    }
    row("Switching bypass on and off, white noise", callback_micros(&noise, &Settings::default(), true, 64)?);
    for coder in ["Adaptive", "Classic"] {
        let mut costliest = [0.0; 2];
        for block_size in [32, 2048] {
            for amount in ["threshold=off", "threshold=-40", "bitrate=320", "bitrate=1024", "bitrate=1024 quantize=0"] {
                let micros = callback_micros(
                    &noise,
                    &olaf_signals::settings(&format!("{COSTLY} coder={coder} block-size={block_size} {amount}")),
                    false,
                    64,
                )?;
                costliest = if micros[0] > costliest[0] { micros } else { costliest };
            }
        }
        row(&format!("The costliest settings with {coder}, white noise"), costliest);
    }

    println!(
        "\n| Latency 128, callbacks of 32 frames (667 µs), white noise | 99.9th percentile, µs | Mean, µs |\n|---|---|---|"
    );
    let short =
        |text: &str| callback_micros(&noise, &olaf_signals::settings(&format!("latency=128 {text}")), false, 32);
    row("Default settings", short("")?);
    row("Bypass", short("bypass=on")?);
    for (name, losses) in
        [("The costliest settings", ""), ("The same, with losses and Smear", "packet-loss=30 smear=50")]
    {
        let mut costliest = [0.0; 2];
        for codec in ["", "coder=classic", "cosine=on", "cosine=on coder=classic"] {
            for amount in ["threshold=off", "bitrate=1024 quantize=0"] {
                let micros = short(&format!("{COSTLY} {codec} {amount} {losses}"))?;
                costliest = if micros[0] > costliest[0] { micros } else { costliest };
            }
        }
        row(name, costliest);
    }
    Ok(())
}

/// Each callback's CPU time in µs is the least of five runs, which leaves out the machine's interruptions. Returns the
/// costliest and the mean. With `loop_frames`, the song jumps back that often.
fn costliest_callback_micros(input: &signals::Audio, rate: u32, text: &str, loop_frames: usize) -> Result<[f64; 2]> {
    const BUFFER: usize = 64;
    let settings = olaf_signals::settings(text);
    let mut least = vec![f64::INFINITY; input[0].len().div_ceil(BUFFER)];
    for _ in 0..5 {
        let mut engine = Engine::new(Format::new(2, rate)?);
        engine.set_latency(&settings);
        let mut audio = input.clone();
        let (left, right) = audio.split_at_mut(1);
        for (index, (left, right)) in left[0].chunks_mut(BUFFER).zip(right[0].chunks_mut(BUFFER)).enumerate() {
            let start = ThreadTime::now();
            engine.set_song_position((index * BUFFER % loop_frames) as i64);
            engine.process(&mut [left, right], &settings);
            least[index] = least[index].min(1e6 * start.elapsed().as_secs_f64());
        }
    }
    Ok([least.iter().copied().fold(0.0, f64::max), crate::measures::mean(&least)])
}

fn standard_callbacks() -> Result<()> {
    println!(
        "\n| Callbacks of 64 frames, stereo | Deadline, µs | Costliest | With a loop's turns | Mean |\n|---|---|---|---|---|"
    );
    for (text, rate) in [
        ("codec=g711", 48_000),
        ("codec=gsm", 48_000),
        ("codec=adpcm bitrate=88.2", 48_000),
        ("codec=opus bitrate=10 mono=on", 48_000),
        ("codec=opus bitrate=32", 48_000),
        ("codec=opus bitrate=96", 48_000),
        ("codec=opus bitrate=256", 48_000),
        ("codec=opus bitrate=96", 44_100),
        ("codec=opus bitrate=256", 44_100),
        ("codec=opus bitrate=96 packet-loss=20", 48_000),
        ("codec=opus bitrate=32 generations=6", 48_000),
    ] {
        let music = signals::music(rate, 10 * rate as usize);
        let [costliest, mean] = costliest_callback_micros(&music, rate, text, usize::MAX)?;
        let [looped, _] = costliest_callback_micros(&music, rate, text, 64 * 701)?;
        let deadline = 64e6 / f64::from(rate);
        println!("| {text}, {rate} Hz | {deadline:.0} | {costliest:.0} | {looped:.0} | {mean:.1} |");
    }
    Ok(())
}

/// One buffer is filled again and again, as a host does. The time that the filling takes is counted too.
fn silence(clap: &Path, music: &Recording) -> Result<()> {
    const BUFFER: usize = 512;
    let mut plugin = Plugin::load(clap)?;
    plugin.activate(2, music.rate.into())?;
    let mut buffer = vec![vec![0.0; BUFFER]; 2];
    let mut least = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        for (least, is_silent) in least.iter_mut().zip([false, true]) {
            let start = ThreadTime::now();
            for frame in (0..music.frames() - BUFFER).step_by(BUFFER) {
                for (samples, source) in buffer.iter_mut().zip(&music.audio) {
                    if is_silent { samples.fill(0.0) } else { samples.copy_from_slice(&source[frame..][..BUFFER]) }
                }
                plugin.player().process_buffer(&mut buffer, 0..BUFFER)?;
            }
            *least = least.min(start.elapsed().as_secs_f64());
        }
    }
    println!("\nA silent track costs {:.1} % of one with music.", 100.0 * least[1] / least[0]);
    Ok(())
}

fn instances(clap: &Path) -> Result<()> {
    let music = signals::music(48_000, 48_000);
    let before_mb = memory_mb("VmRSS")?;
    let mut plugins = Vec::new();
    let mut slowest_ms = 0.0f64;
    for _ in 0..100 {
        let mut plugin = Plugin::load(clap)?;
        let start = Instant::now();
        plugin.activate(2, 48_000.0)?;
        slowest_ms = slowest_ms.max(1e3 * start.elapsed().as_secs_f64());
        // Every path touches its memory.
        for text in [
            "coder=classic corruption=100 bitrate=1024 block-size=2048",
            "bypass=on",
            "threshold=off block-size=2048",
            "",
        ] {
            plugin.apply(&olaf_signals::settings(text))?;
            plugin.process(&signals::cut(&music, 0..8192), || 512)?;
        }
        plugins.push(plugin);
    }
    let each_mb = (memory_mb("VmRSS")? - before_mb) / 100.0;
    // Where the cost of each rises tells which cache they have outgrown.
    let counts = [1, 3, 10, 30, 100];
    let mut least = counts.map(|_| f64::INFINITY);
    for _ in 0..ROUNDS {
        for (least, count) in least.iter_mut().zip(counts) {
            let mut buffers = vec![music.clone(); count];
            let start = ThreadTime::now();
            for frame in (0..48_000 - 512).step_by(512) {
                for (audio, plugin) in buffers.iter_mut().zip(&mut plugins) {
                    plugin.player().process_buffer(audio, frame..frame + 512)?;
                }
            }
            *least = least.min(start.elapsed().as_secs_f64());
        }
    }
    ensure!(least[0] > 0.0, "the clock is too coarse");
    println!("\nAn instance holds {each_mb:.1} MB and activates in at most {slowest_ms:.1} ms.");
    for (count, seconds) in counts.iter().zip(least).skip(1) {
        println!("{count} instances that take turns cost {:.1} times one.", seconds / least[0]);
    }
    Ok(())
}
