//! The standard codecs against their references: sox, libgsm's `toast`, and `opusdec`.

use std::fs;

use anyhow::Result;
use olaf_signals as signals;
use xtask::tools::{Run, command};

use super::desk::Desk;
use crate::audio::Recording;
use crate::checks::Checks;
use crate::measures::number;

/// The engine plays digital silence as zeros, and nothing louder than twice its input, where GSM has an idle noise. So
/// the recordings get a floor of noise at this level.
const FLOOR_DB: f32 = -60.0;

pub fn run(desk: &Desk, recordings: &[Recording], checks: &mut Checks) -> Result<()> {
    for (flags, name, channels) in [
        ("--codec g711", "coded.wav", 2),
        ("--codec gsm", "coded.gsm", 1),
        ("--codec adpcm --bitrate 32", "coded.wav", 1),
        ("--codec adpcm --bitrate 64", "coded.wav", 2),
    ] {
        let mut same_count = 0;
        for recording in recordings {
            write_source(desk, recording, 8000, channels)?;
            same_count += usize::from(is_as_in_sox_and_libgsm(desk, flags, name)?);
        }
        let finding = format!("{flags}: {same_count} of {} recordings are bit for bit as in sox", recordings.len());
        checks.expect(same_count == recordings.len(), finding);
    }
    for (channels, kbps) in [(1, 6), (1, 10), (1, 12), (2, 12), (1, 32), (2, 32), (2, 96), (2, 256), (6, 256)] {
        opus(desk, recordings, channels, kbps, checks)?;
    }
    Ok(())
}

/// Leaves `source.wav`, whose channels each have another level.
fn write_source(desk: &Desk, recording: &Recording, rate: u32, channels: usize) -> Result<()> {
    let [original, source] = ["original.wav", "source.wav"].map(|name| desk.path(name));
    recording.write(&original)?;
    command!("sox", "-V1", "-D", "-v", "0.7", original, "-b16", format!("-r{rate}"), source).bytes()?;
    let converted = Recording::read(&source)?;
    let floor = signals::noise(1, channels, converted.frames(), FLOOR_DB);
    let channel = |(index, floor): (usize, &Vec<f32>)| {
        let samples = converted.audio[index % converted.audio.len()].iter().zip(floor);
        samples.map(|(sample, floor)| sample / (1 + index / 2) as f32 + floor).collect()
    };
    Recording { audio: floor.iter().enumerate().map(channel).collect(), ..converted }.write(&source)
}

/// What `olaf render` plays of `source.wav`, and the report of `olaf encode`, which leaves a file of this name.
fn render_and_encode(desk: &Desk, flags: &str, name: &str) -> Result<(Recording, serde_json::Value)> {
    let [source, played] = ["source.wav", "played.wav"].map(|name| desk.path(name));
    command!(desk.olaf, "render", "-qf", "--float", source, "-o", played).args(flags.split(' ')).bytes()?;
    let report =
        command!(desk.olaf, "encode", "-f", "--json", source, "-o", desk.path(name)).args(flags.split(' ')).json()?;
    Ok((Recording::read(&played)?, report))
}

fn is_as_in_sox_and_libgsm(desk: &Desk, flags: &str, name: &str) -> Result<bool> {
    let [source, raw, decoded] = ["source.wav", "source.raw", "decoded.wav"].map(|name| desk.path(name));
    let (played, _) = render_and_encode(desk, flags, name)?;
    command!("sox", desk.path(name), "-b16", "-e", "signed", decoded).bytes()?;
    let decoded = signals::cut(&Recording::read(&decoded)?.audio, 0..played.frames());
    if name.ends_with(".gsm") {
        command!("sox", source, "-t", "s16", raw).bytes()?;
        if command!("toast", "-l", "-c", raw).bytes()? != fs::read(desk.path(name))? {
            return Ok(false);
        }
    }
    Ok(decoded == played.audio)
}

fn opus(desk: &Desk, recordings: &[Recording], channels: usize, kbps: u32, checks: &mut Checks) -> Result<()> {
    // At a lower rate, `opusdec` and the engine each have their own resampler.
    let least_snr_db = if kbps >= 16 { 60.0 } else { 8.0 };
    let decoded = desk.path("decoded.wav");
    let mut worst_share = 0.0f64;
    let mut worst_snr_db = f64::INFINITY;
    for recording in recordings.iter().filter(|recording| recording.is_full_band()).step_by(channels.div_ceil(2)) {
        write_source(desk, recording, 48_000, channels)?;
        let (played, report) = render_and_encode(desk, &format!("--codec opus --bitrate {kbps}"), "coded.opus")?;
        command!("opusdec", "--quiet", "--float", desk.path("coded.opus"), decoded).bytes()?;
        let decoded = Recording::read(&decoded)?;
        let snr_db =
            if decoded.frames() == played.frames() { signals::snr_db(&played.audio, &decoded.audio) } else { 0.0 };
        worst_snr_db = worst_snr_db.min(snr_db);
        worst_share = worst_share.max((number(&report, "kbps")? / f64::from(kbps) - 1.0).abs());
    }
    checks.expect(
        worst_share <= 0.1 && worst_snr_db >= least_snr_db,
        format!(
            "Opus at {kbps} kbit/s in {channels} channels is within {:.1} % of that, and opusdec plays it to {worst_snr_db:.0} dB",
            100.0 * worst_share
        ),
    );
    Ok(())
}
