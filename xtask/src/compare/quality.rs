//! ViSQOL and SNR at a bitrate, beside MP3 and Opus, on recordings mixed to mono at 48 kHz.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use olaf_core::Setting;
use olaf_signals as signals;
use plotters::prelude::*;
use tempfile::TempDir;

use super::figures::{at_kbps, file_bytes};
use crate::audio::Recording;
use crate::tools::{Run, command, mean};
use crate::workspace::{python, script};

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Olaf,
    OlafFlat,
    Lame,
    Opus,
}

impl Codec {
    pub const ALL: [Self; 4] = [Self::Olaf, Self::OlafFlat, Self::Lame, Self::Opus];

    pub fn name(self) -> &'static str {
        ["Olaf", "Olaf, Masking 0", "lame", "opusenc"][self as usize]
    }
}

/// Means over the recordings.
pub struct Score {
    pub codec: Codec,
    pub target: u32,
    pub kbps: f64,
    pub visqol: f64,
    pub worst_visqol: f64,
    pub snr_db: f64,
}

pub struct Bench {
    python: PathBuf,
    scratch: TempDir,
    sources: Vec<(PathBuf, Recording)>,
}

impl Bench {
    pub fn new(paths: &[PathBuf]) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        let source = |(index, path): (usize, &PathBuf)| {
            let mono = scratch.path().join(format!("{index}.wav"));
            command!("sox", "-D", path, "-c1", "-r48000", "-b16", mono).bytes()?;
            Ok((mono.clone(), Recording::read(&mono)?))
        };
        let sources = paths.iter().enumerate().map(source).collect::<Result<_>>()?;
        Ok(Self { python: python(&["visqol-python", "numba", "soundfile"])?, scratch, sources })
    }

    /// Writes the decoded audio to `out`, and returns the size of the coded file.
    fn code(&self, codec: Codec, kbps: u32, (path, source): &(PathBuf, Recording), out: &Path) -> Result<usize> {
        let coded = self.scratch.path().join(if codec == Codec::Lame { "coded.mp3" } else { "coded.opus" });
        let rate = kbps.to_string();
        match codec {
            Codec::Olaf | Codec::OlafFlat => {
                let settings = if codec == Codec::Olaf {
                    at_kbps(kbps as f32)
                } else {
                    at_kbps(kbps as f32).with(Setting::Masking, 0.0)
                };
                Recording { audio: signals::render(&source.audio, source.rate, &settings).0, ..source.clone() }
                    .write(out)?;
                return Ok(file_bytes(source, &settings) as usize);
            }
            Codec::Lame => {
                command!("lame", "--quiet", "-b", rate, path, coded).bytes()?;
                // At low rates lame lowers the sample rate, and ffmpeg brings it back.
                command!("ffmpeg", "-v", "error", "-y", "-i", coded, "-ar", "48000", out).bytes()?;
            }
            Codec::Opus => {
                command!("opusenc", "--quiet", "--padding", "0", "--hard-cbr", "--bitrate", rate, path, coded)
                    .bytes()?;
                command!("opusdec", "--quiet", "--no-dither", coded, out).bytes()?;
            }
        }
        Ok(coded.metadata()?.len() as usize)
    }

    pub fn score(&self, codec: Codec, target: u32) -> Result<Score> {
        let mut visqol = command!(self.python, script("visqol_scores.py"));
        let mut rates = Vec::new();
        for source in &self.sources {
            let out = source.0.with_extension("out.wav");
            rates.push(source.1.kbps_of(self.code(codec, target, source, &out)?));
            visqol.args([&source.0, &out]);
        }
        let pairs: Vec<(f64, f64)> = serde_json::from_value(visqol.env("OMP_NUM_THREADS", "1").json()?)?;
        let (scores, snrs): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        let worst_visqol = scores.iter().copied().reduce(f64::min).context("no scores")?;
        Ok(Score { codec, target, kbps: mean(&rates), visqol: mean(&scores), worst_visqol, snr_db: mean(&snrs) })
    }
}

/// ViSQOL and SNR against bitrate, side by side.
pub fn chart(scores: &[Score], path: &Path) -> Result<()> {
    const COLOURS: [RGBColor; 4] =
        [RGBColor(205, 95, 0), RGBColor(140, 140, 140), RGBColor(0, 100, 170), RGBColor(0, 135, 90)];
    let area = SVGBackend::new(path, (980, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    for (half, is_visqol) in area.split_evenly((1, 2)).iter().zip([true, false]) {
        let (title, range) = if is_visqol {
            ("ViSQOL, a model of listeners", 2.5..4.8)
        } else {
            ("Signal-to-noise ratio, dB", 5.0..50.0)
        };
        let mut chart = ChartBuilder::on(half)
            .caption(title, ("sans-serif", 20))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(36)
            .build_cartesian_2d(20.0..200.0, range)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_desc("kbit/s of the whole file, mono")
            .x_label_formatter(&|kbps| format!("{kbps:.0}"))
            .label_style(("sans-serif", 15))
            .draw()?;
        for (codec, colour) in Codec::ALL.into_iter().zip(COLOURS) {
            let own = scores.iter().filter(|score| score.codec == codec);
            let points: Vec<_> =
                own.map(|score| (score.kbps, if is_visqol { score.visqol } else { score.snr_db })).collect();
            let line = LineSeries::new(points, colour.filled().stroke_width(2)).point_size(3);
            chart
                .draw_series(line)?
                .label(codec.name())
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .label_font(("sans-serif", 16))
            .background_style(WHITE)
            .draw()?;
    }
    Ok(area.present()?)
}
