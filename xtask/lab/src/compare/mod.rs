//! Compression beside other codecs, as tables in Markdown.

mod chart;
pub mod figures;
mod quality;

use std::path::Path;

use anyhow::Result;
use olaf_core::{Setting, Settings};

use crate::audio::{Recording, corpus, corpus_paths};
use quality::{Bench, Codec, Score};

pub fn run(folder: &Path, chart: Option<&Path>) -> Result<()> {
    let recordings = corpus(folder)?;
    let row = |measure: &str, olaf: String, beside: String| println!("| {measure} | {olaf} | {beside} |");
    println!("| Measure | Olaf | Beside |\n|---|---|---|");

    let sizes = figures::lossless(&recordings)?;
    let peers = format!(
        "`flac -8` {:.1}, `wavpack -hh` {:.1}, Classic {:.1}",
        sizes.flac_percent, sizes.wavpack_percent, sizes.classic_percent
    );
    row("Lossless, % of PCM, 16-bit files", format!("{:.1}", sizes.adaptive_percent), peers);
    row(
        "Lossless size, all files",
        format!("{:.3}, at worst {:.3}", sizes.over_flac, sizes.worst_over_flac),
        "`flac -8` = 1".to_owned(),
    );
    row("Lossless size, 24-bit files", format!("{:.3}", sizes.deep_over_flac), "`flac -8` = 1".to_owned());
    row(
        "Lossless size, stereo files",
        format!("{:.3}, at worst {:.3}", sizes.stereo_over_wavpack, sizes.worst_over_wavpack),
        "`wavpack -hh` = 1".to_owned(),
    );
    row("Lossless size, floats", format!("{:.3}", sizes.float_over_wavpack), "`wavpack -hh` = 1".to_owned());

    for snr_db in [20.0, 30.0] {
        let kbps = |settings: Settings| figures::kbps_for_snr(&recordings, &settings, snr_db);
        let others = format!(
            "Cosine at Overlap 50 {:.1}, Haar {:.1}, Classic {:.1}",
            kbps(figures::flat().with(Setting::Cosine, 1.0).with(Setting::Overlap, 50.0)),
            kbps(figures::flat().with(Setting::Transform, 0.0)),
            kbps(figures::flat().with(Setting::Coder, 0.0))
        );
        row(&format!("kbit/s for {snr_db} dB SNR, Masking 0"), format!("{:.1}", kbps(figures::flat())), others);
    }
    let shares = [-18.0, -30.0, -45.0, -60.0].map(|db| {
        format!("{:.2}", figures::adaptive_over_classic(&recordings, &Settings::default().with(Setting::Threshold, db)))
    });
    row("Lossy size at −18, −30, −45, −60 dB", shares.join(", "), "Classic = 1".to_owned());

    latency_table(&recordings);
    quality_table(folder, chart)?;
    opus_table(folder)
}

fn opus_table(folder: &Path) -> Result<()> {
    println!("\n| ViSQOL / Zimtohrli / kbit/s of the file | {} |", Codec::OPUSES.map(Codec::name).join(" | "));
    println!("|---|---|---|---|");
    for (channels, name) in [(1, "Mono"), (2, "Stereo")] {
        let bench = Bench::new(&corpus_paths(folder)?, channels)?;
        for target in [12, 32, 96] {
            let cell = |codec| {
                let score = bench.score(codec, target)?;
                Ok(format!("{:.2} / {:.2} / {:.1}", score.visqol, score.zimtohrli, score.kbps))
            };
            let cells = Codec::OPUSES.into_iter().map(cell).collect::<Result<Vec<_>>>()?;
            println!("| {name}, {target} kbit/s | {} |", cells.join(" | "));
        }
    }
    Ok(())
}

fn latency_table(recordings: &[Recording]) {
    const LATENCIES: [f32; 4] = [3.0, 2.0, 1.0, 0.0];
    let heads = LATENCIES.map(|latency| Setting::Latency.text(latency));
    println!("\n| Size, with Latency 2048 as 1 | {} |\n|---|---|---|---|---|", heads.join(" | "));
    for (name, settings) in [
        ("Olaf, for 20 dB SNR", figures::flat()),
        ("Cosine at Overlap 50, the same", figures::flat().with(Setting::Cosine, 1.0).with(Setting::Overlap, 50.0)),
        ("Bypass", Settings::default().with(Setting::Bypass, 1.0)),
    ] {
        let costs = figures::cost_of_latency(recordings, &settings, &LATENCIES);
        println!("| {name} | {} |", costs.iter().map(|cost| format!("{cost:.2}")).collect::<Vec<_>>().join(" | "));
    }
}

fn quality_table(folder: &Path, chart: Option<&Path>) -> Result<()> {
    println!("\n| ViSQOL / Zimtohrli / SNR in dB | {} |", Codec::ALL.map(Codec::name).join(" | "));
    println!("|---|---|---|---|---|");
    let mono_targets = if chart.is_some() { &[32, 48, 64, 96, 128][..] } else { &[32, 64] };
    let mut mono_scores = Vec::new();
    for (channels, name, targets) in [(1, "Mono", mono_targets), (2, "Stereo", &[64, 96])] {
        let bench = Bench::new(&corpus_paths(folder)?, channels)?;
        for &target in targets {
            let scores = Codec::ALL.into_iter().map(|codec| bench.score(codec, target)).collect::<Result<Vec<_>>>()?;
            let cell = |score: &Score| format!("{:.2} / {:.2} / {:.1}", score.visqol, score.zimtohrli, score.snr_db);
            println!("| {name}, {target} kbit/s | {} |", scores.iter().map(cell).collect::<Vec<_>>().join(" | "));
            if channels == 1 {
                mono_scores.extend(scores);
            }
        }
    }
    chart.map_or(Ok(()), |path| chart::draw(&mono_scores, path))
}
