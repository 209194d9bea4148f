//! Sizes, measured on whole `.olaf` files.

use anyhow::Result;
use olaf_core::file::{SampleType, Samples, Source, Writer};
use olaf_core::{Format, Setting, Settings};
use olaf_signals as signals;
use xtask::tools::{Run, command};

use crate::audio::Recording;
use crate::measures::{geometric_mean, mean};

pub fn flat() -> Settings {
    Settings::default().with(Setting::Masking, 0.0)
}

pub fn at_kbps(kbps: f32) -> Settings {
    Settings::default().with(Setting::Control, 1.0).with(Setting::Bitrate, kbps)
}

pub fn file_bytes(recording: &Recording, settings: &Settings) -> f64 {
    let write = || -> Result<_> {
        let source = Source::new(Format::new(recording.audio.len(), recording.rate)?, SampleType::F32);
        let mut writer = Writer::new(std::io::sink(), source, settings)?;
        writer.write(&Samples::from_channels(&recording.audio))?;
        Ok(writer.finish()?.file_bytes as f64)
    };
    write().unwrap_or(f64::NAN)
}

/// Means over the recordings. A mean over none is NaN.
pub struct Lossless {
    /// Of PCM, over the 16-bit recordings.
    pub classic_percent: f64,
    pub adaptive_percent: f64,
    pub flac_percent: f64,
    pub wavpack_percent: f64,
    pub over_flac: f64,
    pub worst_over_flac: f64,
    /// Over the 24-bit recordings.
    pub deep_over_flac: f64,
    pub stereo_over_wavpack: f64,
    pub worst_over_wavpack: f64,
    /// The recordings times 0.7071, as floats.
    pub float_over_wavpack: f64,
}

struct Sizes {
    bits: u16,
    is_stereo: bool,
    pcm: f64,
    classic: f64,
    adaptive: f64,
    flac: f64,
    wavpack: f64,
    float_over_wavpack: f64,
}

fn sizes(recording: &Recording) -> Result<Sizes> {
    let scratch = tempfile::tempdir()?;
    let lossless = Settings::default().with(Setting::Bypass, 1.0);
    let wav = scratch.path().join("a.wav");
    let wavpack = || command!("wavpack", "-q", "-hh", wav, "-o", "-").bytes().map(|bytes| bytes.len() as f64);
    #[expect(clippy::approx_constant, reason = "a fader's gain, as a user types it")]
    let float = Recording {
        audio: signals::map(&recording.audio, |sample| (f64::from(sample) * 0.707_1) as f32),
        bits: 32,
        ..recording.clone()
    };
    float.write(&wav)?;
    let float_over_wavpack = file_bytes(&float, &lossless) / wavpack()?;
    recording.write(&wav)?;
    Ok(Sizes {
        bits: recording.bits,
        is_stereo: recording.audio.len() == 2,
        pcm: (recording.frames() * recording.audio.len()) as f64 * f64::from(recording.bits) / 8.0,
        classic: file_bytes(recording, &lossless.with(Setting::Coder, 0.0)),
        adaptive: file_bytes(recording, &lossless),
        flac: command!("flac", "-8", "--no-padding", "--no-seektable", "--channel-map=none", "-s", "-c", wav)
            .bytes()?
            .len() as f64,
        wavpack: wavpack()?,
        float_over_wavpack,
    })
}

pub fn lossless(recordings: &[Recording]) -> Result<Lossless> {
    let all = recordings.iter().map(sizes).collect::<Result<Vec<_>>>()?;
    let over = |counts: fn(&Sizes) -> bool, figure: &dyn Fn(&Sizes) -> f64| {
        all.iter().filter(|sizes| counts(sizes)).map(figure).collect::<Vec<_>>()
    };
    let percent =
        |bytes: fn(&Sizes) -> f64| mean(&over(|sizes| sizes.bits == 16, &|sizes| 100.0 * bytes(sizes) / sizes.pcm));
    let over_flac = over(|_| true, &|sizes| sizes.adaptive / sizes.flac);
    let over_wavpack = over(|sizes| sizes.is_stereo, &|sizes| sizes.adaptive / sizes.wavpack);
    let worst = |values: &[f64]| values.iter().copied().fold(f64::NAN, f64::max);
    Ok(Lossless {
        classic_percent: percent(|sizes| sizes.classic),
        adaptive_percent: percent(|sizes| sizes.adaptive),
        flac_percent: percent(|sizes| sizes.flac),
        wavpack_percent: percent(|sizes| sizes.wavpack),
        over_flac: mean(&over_flac),
        worst_over_flac: worst(&over_flac),
        deep_over_flac: mean(&over(|sizes| sizes.bits == 24, &|sizes| sizes.adaptive / sizes.flac)),
        stereo_over_wavpack: mean(&over_wavpack),
        worst_over_wavpack: worst(&over_wavpack),
        float_over_wavpack: mean(&over(|_| true, &|sizes| sizes.float_over_wavpack)),
    })
}

/// The geometric mean, over the full-band recordings, of the file's bitrate at the highest threshold
/// that reaches `snr_db`.
pub fn kbps_for_snr(recordings: &[Recording], settings: &Settings, snr_db: f64) -> f64 {
    let kbps = |recording: &Recording| {
        let at = |tenths: &i16| settings.with(Setting::Threshold, f32::from(*tenths) / 10.0);
        let reaches = |tenths: &i16| {
            signals::snr_db(&recording.audio, &signals::render(&recording.audio, recording.rate, &at(tenths)).0)
                >= snr_db
        };
        let thresholds: Vec<_> = (-960..=120).collect();
        recording.kbps_of(
            file_bytes(recording, &at(&thresholds[thresholds.partition_point(reaches).saturating_sub(1)])) as usize,
        )
    };
    geometric_mean(&recordings.iter().filter(|recording| recording.is_full_band()).map(kbps).collect::<Vec<_>>())
}

/// The mean over the full-band recordings.
pub fn adaptive_over_classic(recordings: &[Recording], settings: &Settings) -> f64 {
    let share =
        |recording| file_bytes(recording, settings) / file_bytes(recording, &settings.with(Setting::Coder, 0.0));
    mean(&recordings.iter().filter(|recording| recording.is_full_band()).map(share).collect::<Vec<_>>())
}

/// The size at a shorter Latency, as a multiple of that at the longest: a geometric mean over the full-band recordings.
/// The lossy codecs are held to the same SNR.
pub fn cost_of_latency(recordings: &[Recording], settings: &Settings, latencies: &[f32]) -> Vec<f64> {
    let size = |latency: f32| {
        let settings = settings.with(Setting::Latency, latency);
        if !settings.is_on(Setting::Bypass) {
            return kbps_for_snr(recordings, &settings, 20.0);
        }
        let full_band = recordings.iter().filter(|recording| recording.is_full_band());
        geometric_mean(&full_band.map(|recording| file_bytes(recording, &settings)).collect::<Vec<_>>())
    };
    let longest = size(Setting::Latency.range().1);
    latencies.iter().map(|&latency| size(latency) / longest).collect()
}
