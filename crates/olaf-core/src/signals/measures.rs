//! Plain measures of audio and of the engine's packets.

use super::difference;
use crate::engine::{k_weighting, weighted};
use crate::{Engine, Format, Settings};

/// The RMS level in dBFS.
pub fn level_db(audio: &[Vec<f32>]) -> f64 {
    let energy: f64 = audio.iter().flatten().map(|&sample| f64::from(sample) * f64::from(sample)).sum();
    10.0 * (energy / audio.iter().map(Vec::len).sum::<usize>() as f64).log10()
}

/// The largest magnitude; NaN if there is one.
pub fn peak(audio: &[Vec<f32>]) -> f32 {
    f32::from_bits(audio.iter().map(|samples| crate::level::peak(samples).to_bits()).max().unwrap_or(0))
}

/// The ratio in dB of `input` to what `output` adds to it.
pub fn snr_db(input: &[Vec<f32>], output: &[Vec<f32>]) -> f64 {
    level_db(input) - level_db(&difference(input, output))
}

/// Integrated loudness in LUFS, gated as in ITU-R BS.1770, with every channel weighted alike.
pub fn loudness(audio: &[Vec<f32>], sample_rate: u32) -> f64 {
    let (weighting, step) = (k_weighting(sample_rate.into()), sample_rate as usize / 10);
    let mut tenths = vec![0.0; audio[0].len() / step];
    for samples in audio {
        let mut delays = Default::default();
        for (power, samples) in tenths.iter_mut().zip(samples.chunks(step)) {
            *power += samples.iter().map(|&sample| weighted(&weighting, &mut delays, sample).powi(2)).sum::<f64>()
                / step as f64;
        }
    }
    let above = |gate: f64| {
        let blocks =
            tenths.windows(4).map(|block| block.iter().sum::<f64>() / 4.0).filter(|&power| power > gate.max(1.17e-7));
        blocks.clone().sum::<f64>() / blocks.count() as f64
    };
    10.0 * above(above(0.0) / 10.0).log10() - 0.691
}

/// The largest relative error of the bitrate over any five seconds in which the audio needs the bits.
pub fn worst_bitrate_error(audio: &[Vec<f32>], sample_rate: u32, settings: &Settings) -> Option<f64> {
    let mut engine = Engine::new(Format::new(audio.len(), sample_rate).ok()?);
    let target = 1000.0 * f64::from(settings.target_kbps()?);
    // The running totals after each packet. Buffers shorter than any hop hold one packet at most.
    let mut totals = vec![engine.meter().total];
    for start in (0..audio[0].len()).step_by(16) {
        engine.process(&mut super::cut(audio, start..audio[0].len().min(start + 16)), settings);
        totals.extend(Some(engine.meter().total).filter(|total| total.packets as usize == totals.len()));
    }
    let error = |(index, first): (usize, &crate::Tally)| {
        let last = totals[index..].iter().find(|last| last.frames - first.frames >= 5 * u64::from(sample_rate))?;
        let bits_per_second =
            8.0 * (last.bytes - first.bytes) as f64 * f64::from(sample_rate) / (last.frames - first.frames) as f64;
        (last.below_target == first.below_target).then_some((bits_per_second / target - 1.0).abs())
    };
    totals.iter().enumerate().filter_map(error).reduce(f64::max)
}
