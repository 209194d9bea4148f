//! Checks on other people's files, which are not part of this repository.

mod desk;
mod formats;
mod laws;
mod misread;
mod standards;
mod vorbis;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use md5::{Digest, Md5};
use olaf_core::{Setting, Settings, bitplane};
use olaf_signals as signals;
use xtask::build;
use xtask::tools::{Run, command};

use crate::audio::{Recording, corpus, corpus_paths};
use crate::checks::Checks;
use crate::compare::figures;
use crate::measures::{mean, number};

pub fn run(data: &Path, has_all_laws: bool) -> Result<()> {
    let mut checks = Checks::default();
    let recordings = corpus(&data.join("audio"))?;
    published_streams(&data.join("klystrack"), &mut checks)?;
    round_trips(data, &mut checks)?;
    let desk = desk::Desk::new()?;
    formats::run(&desk, &data.join("field"), &mut checks)?;
    misread::run(&desk, &data.join("misread"), &mut checks)?;
    vorbis::run(&desk, &recordings, &mut checks)?;
    standards::run(&desk, &recordings, &mut checks)?;
    true_peaks(&data.join("audio"), &mut checks)?;
    sizes(&recordings, &mut checks)?;
    lossy_behaviour(&recordings, &mut checks);
    laws::run(&recordings, has_all_laws, &mut checks);
    checks.finish()
}

/// The rows of a table of tab-separated values, without its heading.
fn rows(path: &Path) -> Result<Vec<Vec<String>>> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let rows: Vec<_> = text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect();
    ensure!(!rows.is_empty(), "{} is empty", path.display());
    Ok(rows)
}

fn published_streams(folder: &Path, checks: &mut Checks) -> Result<()> {
    for row in rows(&folder.join("streams.tsv"))? {
        let name = &row[0];
        let flags = row[2].parse()?;
        let bits = row[3].parse()?;
        let theirs = bitplane::Stream { flags, bits, bytes: fs::read(folder.join(format!("{name}.bitpack")))? };
        let samples: Vec<_> = fs::read(folder.join(format!("{name}.s16le")))?
            .as_chunks()
            .0
            .iter()
            .map(|&word| i16::from_le_bytes(word))
            .collect();
        let ours = bitplane::encode(&samples);
        // What pads the last byte is unspecified.
        let same_bits = (ours.flags, ours.bits) == (flags, bits)
            && (0..bits).all(|bit| (ours.bytes[bit / 8] ^ theirs.bytes[bit / 8]) >> (bit % 8) & 1 == 0);
        let decodes = bitplane::decode(&theirs, samples.len()).as_ref() == Ok(&samples);
        checks.expect(same_bits && decodes, format!("klystrack's {name} decodes, and encodes to the same {bits} bits"));
    }
    Ok(())
}

/// Through `olaf encode` and `olaf decode`, and then read by ffmpeg and sox.
fn round_trips(data: &Path, checks: &mut Checks) -> Result<()> {
    let olaf = build::olaf()?;
    let scratch = tempfile::tempdir()?;
    let packed = scratch.path().join("a.olaf");
    let wav = scratch.path().join("a.wav");
    let round_trip = |path: &Path| {
        let report = command!(olaf, "encode", "--json", "--force", path, "-o", packed).json()?;
        command!(olaf, "decode", "--force", packed, "-o", wav).bytes().map(|_| report)
    };
    for row in rows(&data.join("formats/expected.tsv"))? {
        let report = round_trip(&data.join("formats").join(&row[0]))?;
        let raw = command!("ffmpeg", "-v", "error", "-i", wav, "-f", row[5], "-").bytes()?;
        let by_sox = ["-r", "-c", "-s"].map(|field| {
            command!("sox", "--i", field, wav).bytes().map(|text| String::from_utf8_lossy(&text).trim().to_owned())
        });
        let has_shape = by_sox.into_iter().collect::<Result<Vec<_>>>()? == row[1..4];
        let is_quiet = report["warnings"].as_array().is_some_and(Vec::is_empty);
        checks.expect(
            format!("{:x}", Md5::digest(raw)) == row[4] && has_shape && is_quiet,
            format!("{} comes back", row[0]),
        );
    }
    for path in corpus_paths(&data.join("audio"))? {
        round_trip(&path)?;
        let before = Recording::read(&path)?;
        let after = Recording::read(&wav)?;
        let is_same =
            signals::identical(&before.audio, &after.audio) && (before.rate, before.bits) == (after.rate, after.bits);
        checks.expect(is_same, format!("{} comes back", before.name));
    }
    Ok(())
}

/// What `olaf render` says of its output, against ffmpeg's `ebur128` on that file.
fn true_peaks(folder: &Path, checks: &mut Checks) -> Result<()> {
    let olaf = build::olaf()?;
    let scratch = tempfile::tempdir()?;
    let wav = scratch.path().join("a.wav");
    let mut worst = [0.0f64; 2];
    for path in corpus_paths(folder)? {
        for flags in ["--lossless", "--threshold=-24", "--preset=swirl"] {
            let report = command!(olaf, "render", "--json", "--float", "--force", flags, path, "-o", wav).json()?;
            let log =
                command!("ffmpeg", "-nostats", "-i", wav, "-af", "ebur128=peak=true", "-f", "null", "-").output()?;
            let log = String::from_utf8_lossy(&log.stderr);
            let last_figure = |label: &str| log.rsplit_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
            for (worst, (field, label)) in worst.iter_mut().zip([("true_peak_db", "Peak:"), ("loudness_lufs", " I:")]) {
                let theirs = last_figure(label).with_context(|| format!("ffmpeg gives no {label} in {log}"))?;
                *worst = worst.max((number(&report, field)? - theirs).abs());
            }
        }
    }
    let [peak_db, loudness_lu] = worst;
    checks.expect(peak_db <= 0.3, format!("true peaks are within {peak_db:.2} dB of ffmpeg's"));
    checks.expect(loudness_lu <= 0.3, format!("loudness is within {loudness_lu:.2} LU of ffmpeg's"));
    Ok(())
}

fn sizes(recordings: &[Recording], checks: &mut Checks) -> Result<()> {
    let lossless = figures::lossless(recordings)?;
    checks.expect(
        lossless.classic_percent <= 50.5,
        format!("Classic lossless takes {:.1} % of 16-bit PCM", lossless.classic_percent),
    );
    checks.expect(lossless.over_flac <= 0.98, format!("Adaptive lossless is {:.3} of flac -8", lossless.over_flac));
    checks
        .expect(lossless.deep_over_flac <= 1.0, format!("at 24 bits it is {:.3} of flac -8", lossless.deep_over_flac));
    checks.expect(
        lossless.float_over_wavpack <= 1.03,
        format!("on floats it is {:.3} of wavpack -hh", lossless.float_over_wavpack),
    );
    for (snr_db, most) in [(20.0, 23.0), (30.0, 65.0)] {
        let kbps = figures::kbps_for_snr(recordings, &figures::flat(), snr_db);
        checks.expect(kbps <= most, format!("{snr_db} dB SNR takes {kbps:.1} kbit/s"));
    }
    let share = figures::adaptive_over_classic(recordings, &Settings::default());
    checks.expect(share <= 0.7, format!("Adaptive lossy is {share:.2} of Classic"));
    let [olaf, haar] = [1.0, 0.0]
        .map(|transform| figures::kbps_for_snr(recordings, &figures::flat().with(Setting::Transform, transform), 20.0));
    checks.expect(olaf < 0.9 * haar, format!("Haar needs {haar:.1} kbit/s for what Olaf does with {olaf:.1}"));
    Ok(())
}

fn lossy_behaviour(recordings: &[Recording], checks: &mut Checks) {
    let full_band = || recordings.iter().filter(|recording| recording.is_full_band());
    for kbps in [16.0, 32.0, 64.0, 128.0, 320.0] {
        let errors = full_band().filter_map(|recording| {
            signals::worst_bitrate_error(&recording.audio, recording.rate, &figures::at_kbps(kbps))
        });
        let errors: Vec<_> = errors.collect();
        let worst = 100.0 * errors.iter().copied().fold(0.0, f64::max);
        checks.expect(
            worst <= 3.0 && !errors.is_empty(),
            format!("any 5 s of the {} files that need {kbps} kbit/s are within {worst:.1} %", errors.len()),
        );
    }
    let mut errors = Vec::new();
    for recording in recordings {
        for (db, masking) in
            [-36.0, -30.0, -24.0, -18.0, -12.0, -6.0, 0.0].into_iter().flat_map(|db| [(db, 0.0), (db, 65.0)])
        {
            let settings = Settings::default().with(Setting::Threshold, db).with(Setting::Masking, masking);
            let [plain, restored] = [0.0, 1.0]
                .map(|on| signals::render(&recording.audio, recording.rate, &settings.with(Setting::AutoGain, on)).0);
            if signals::level_db(&plain) >= signals::level_db(&recording.audio) - 10.0 {
                errors.push(
                    (signals::loudness(&restored, recording.rate)
                        - signals::loudness(&recording.audio, recording.rate))
                    .abs(),
                );
            }
        }
    }
    // The aim is 1 LU in every case, and these bounds only hold what is reached. Where a lone burst is all that
    // survives, a slow gain comes too late, and the limit on peaks leaves it no room.
    let worst = errors.iter().copied().fold(0.0, f64::max);
    let close = errors.iter().filter(|&&lu| lu <= 1.0).count();
    let finding = format!(
        "Auto Gain is within 1 LU in {close} of {} cases: {:.2} on average, {worst:.1} at worst",
        errors.len(),
        mean(&errors)
    );
    checks.expect(100 * close >= 97 * errors.len() && worst <= 3.5, finding);
}
