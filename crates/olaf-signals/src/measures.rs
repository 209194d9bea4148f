//! Plain measures of audio and of the engine's packets.

use ebur128::{EbuR128, Mode};
use olaf_core::{Engine, Format, Miss, Setting, Settings};

use crate::difference;

/// The RMS level in dBFS.
pub fn level_db(audio: &[Vec<f32>]) -> f64 {
    let energy: f64 = audio.iter().flatten().map(|&sample| f64::from(sample) * f64::from(sample)).sum();
    10.0 * (energy / audio.iter().map(Vec::len).sum::<usize>() as f64).log10()
}

/// The largest magnitude; NaN if there is one.
pub fn peak(audio: &[Vec<f32>]) -> f32 {
    f32::from_bits(audio.iter().flatten().map(|sample| sample.abs().to_bits()).max().unwrap_or(0))
}

/// The ratio in dB of `input` to what `output` adds to it.
pub fn snr_db(input: &[Vec<f32>], output: &[Vec<f32>]) -> f64 {
    level_db(input) - level_db(&difference(input, output))
}

/// Integrated loudness in LUFS, as in ITU-R BS.1770.
///
/// # Panics
/// If the meter does not take this format.
pub fn loudness(audio: &[Vec<f32>], sample_rate: u32) -> f64 {
    let mut meter = EbuR128::new(audio.len() as u32, sample_rate, Mode::I).expect("a format within the limits");
    let channels: Vec<_> = audio.iter().map(Vec::as_slice).collect();
    meter.add_frames_planar_f32(&channels).and_then(|()| meter.loudness_global()).expect("whole frames")
}

/// Running totals over packets.
#[derive(Clone, Copy, Default)]
struct Totals {
    bytes: usize,
    frames: usize,
    needing_fewer_bits: usize,
}

/// The largest relative error of the bitrate over any five seconds in which the audio needs the bits.
pub fn worst_bitrate_error(audio: &[Vec<f32>], sample_rate: u32, settings: &Settings) -> Option<f64> {
    let mut totals = vec![Totals::default()];
    let mut engine = Engine::new(Format::new(audio.len(), sample_rate).ok()?);
    engine.process_observed(&mut audio.to_vec(), settings, &mut |packet| {
        let mut next = totals[totals.len() - 1];
        next.bytes += packet.bytes.len();
        next.frames += packet.frames;
        next.needing_fewer_bits += usize::from(packet.lossy.is_some_and(|lossy| lossy.miss == Some(Miss::Below)));
        totals.push(next);
    });
    let target = 1000.0 * f64::from(settings.get(Setting::Bitrate));
    let error = |(index, first): (usize, &Totals)| {
        let last = totals[index..].iter().find(|last| last.frames - first.frames >= 5 * sample_rate as usize)?;
        let seconds = (last.frames - first.frames) as f64 / f64::from(sample_rate);
        let bits_per_second = 8.0 * (last.bytes - first.bytes) as f64 / seconds;
        (last.needing_fewer_bits == first.needing_fewer_bits).then_some((bits_per_second / target - 1.0).abs())
    };
    totals.iter().enumerate().filter_map(error).reduce(f64::max)
}
