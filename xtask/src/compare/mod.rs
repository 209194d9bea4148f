//! Compression beside other codecs, as one table in Markdown.

pub mod figures;
mod quality;

use std::path::Path;

use anyhow::Result;
use olaf_core::{Setting, Settings};

use crate::audio::{corpus, corpus_paths};
use quality::{Bench, Codec};

pub fn run(folder: &Path, chart: Option<&Path>) -> Result<()> {
    let recordings = corpus(folder)?;
    let bench = Bench::new(&corpus_paths(folder)?)?;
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
            "Haar {:.1}, Classic {:.1}",
            kbps(figures::flat().with(Setting::Transform, 0.0)),
            kbps(figures::flat().with(Setting::Coder, 0.0))
        );
        row(&format!("kbit/s for {snr_db} dB SNR, Masking 0"), format!("{:.1}", kbps(figures::flat())), others);
    }
    let shares = [-18.0, -30.0, -45.0, -60.0].map(|db| {
        format!("{:.2}", figures::adaptive_over_classic(&recordings, &Settings::default().with(Setting::Threshold, db)))
    });
    row("Lossy size at −18, −30, −45, −60 dB", shares.join(", "), "Classic = 1".to_owned());

    let mut scores = Vec::new();
    for target in if chart.is_some() { &[32, 48, 64, 96, 128, 176][..] } else { &[32, 64, 176] } {
        // MP3 has no rate of 176 kbit/s, and gets the next above.
        let score = |codec| bench.score(codec, if (codec, target) == (Codec::Lame, &176) { 192 } else { *target });
        let [ours, flat, lame, opus] =
            [score(Codec::Olaf)?, score(Codec::OlafFlat)?, score(Codec::Lame)?, score(Codec::Opus)?];
        if [32, 64, 176].contains(target) {
            let both = |score: &quality::Score| format!("{:.2} / {:.1} dB", score.visqol, score.snr_db);
            let beside = format!(
                "`lame -b {}` {}, `opusenc` {}, Masking 0 {}",
                lame.target,
                both(&lame),
                both(&opus),
                both(&flat)
            );
            row(
                &format!("ViSQOL / SNR at {target} kbit/s, mono"),
                format!("{}, at worst {:.2}", both(&ours), ours.worst_visqol),
                beside,
            );
        }
        scores.extend([ours, flat, lame, opus]);
    }
    chart.map_or(Ok(()), |path| quality::chart(&scores, path))
}
