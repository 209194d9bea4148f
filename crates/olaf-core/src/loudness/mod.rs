//! Loudness and true peak, as in ITU-R BS.1770. This allocates, and is not for an audio thread.

mod true_peak;

use ebur128::{Channel, EbuR128, Mode};

use crate::Format;
use crate::level::{WEIGHTING_HIGH_PASS_HZ, WEIGHTING_HIGH_PASS_Q, sanitized};
use crate::speakers::speakers_of;
use true_peak::TruePeak;

const LFE: u32 = 3;
const BACK_PAIR: [u32; 2] = [4, 5];
const SIDE_PAIR: [u32; 2] = [9, 10];
/// Below this the standard's weighting cannot be built.
const LOWEST_RATE: u32 = 4000;
/// The one that the standard gives its weighting for.
const STANDARD_RATE: u32 = 48_000;
/// The standard's gate.
const QUIETEST_LUFS: f64 = -70.0;

/// Measures a stream in bounded memory.
pub struct LevelMeter {
    loudness: Option<EbuR128>,
    /// By how much that reads too high at this sample rate.
    excess_db: f64,
    channels: Vec<TruePeak>,
    true_peak: f32,
}

/// The LFE does not count, and the speakers beside the listener count for 1.5 dB more.
fn weights(format: Format, channel_mask: u32) -> Vec<Channel> {
    let mask = speakers_of(channel_mask, format.channels());
    let surrounds = if mask >> SIDE_PAIR[0] & 1 == 1 { SIDE_PAIR } else { BACK_PAIR };
    let weight = |speaker| match speaker {
        LFE => Channel::Unused,
        _ if surrounds.contains(&speaker) => Channel::LeftSurround,
        _ => Channel::Center,
    };
    let named = (0..u32::BITS).filter(|speaker| mask >> speaker & 1 == 1).map(weight);
    named.chain(std::iter::repeat(Channel::Center)).take(format.channels()).collect()
}

/// The weighting's high-pass keeps the standard's numerator at any rate, so its gain in the pass band grows as the rate
/// falls: by 0.2 dB at 8 kHz.
fn high_pass_gain_db(sample_rate: u32) -> f64 {
    let corner = libm::tan(std::f64::consts::PI * WEIGHTING_HIGH_PASS_HZ / f64::from(sample_rate));
    20.0 * libm::log10(1.0 + corner / WEIGHTING_HIGH_PASS_Q + corner * corner)
}

impl LevelMeter {
    /// The mask names the speakers as in a WAV file, or is 0.
    pub fn new(format: Format, channel_mask: u32) -> Self {
        let loudness = || {
            let mode = Mode::I | Mode::S | Mode::HISTOGRAM;
            let mut meter = EbuR128::new(format.channels() as u32, format.sample_rate(), mode).ok()?;
            meter.set_channel_map(&weights(format, channel_mask)).ok()?;
            (format.sample_rate() >= LOWEST_RATE).then_some(meter)
        };
        Self {
            loudness: loudness(),
            excess_db: high_pass_gain_db(format.sample_rate()) - high_pass_gain_db(STANDARD_RATE),
            channels: (0..format.channels()).map(|_| TruePeak::new()).collect(),
            true_peak: 0.0,
        }
    }

    /// Adds equally many samples of each channel. What is not finite counts as silence.
    pub fn add(&mut self, audio: &[Vec<f32>]) {
        let finite: Vec<Vec<_>> =
            audio.iter().map(|samples| samples.iter().copied().map(sanitized).collect()).collect();
        for (channel, samples) in self.channels.iter_mut().zip(&finite) {
            self.true_peak = channel.add(samples, self.true_peak);
        }
        let slices: Vec<_> = finite.iter().map(Vec::as_slice).collect();
        self.loudness.take_if(|meter| meter.add_frames_planar_f32(&slices).is_err());
    }

    /// Says that audio is missing before what is added next.
    pub fn cut(&mut self) {
        self.channels.iter_mut().for_each(TruePeak::cut);
    }

    /// Says that the stream has ended, and silence follows.
    pub fn finish(&mut self) {
        for channel in &mut self.channels {
            self.true_peak = channel.add(&[0.0; TruePeak::TAIL_FRAMES], self.true_peak);
        }
    }

    /// In dBTP, since the start or [`Self::forget_peak`]. `None` for silence.
    pub fn true_peak_db(&self) -> Option<f64> {
        (self.true_peak > 0.0).then(|| 20.0 * libm::log10(self.true_peak.into()))
    }

    /// Starts the true peak again.
    pub fn forget_peak(&mut self) {
        self.true_peak = 0.0;
    }

    /// Of the whole stream. `None` if it is silent, or shorter than 0.4 s.
    pub fn integrated_lufs(&self) -> Option<f64> {
        self.corrected(self.loudness.as_ref()?.loudness_global().ok()?)
    }

    /// Of the last three seconds. `None` if they are silent.
    pub fn short_term_lufs(&self) -> Option<f64> {
        self.corrected(self.loudness.as_ref()?.loudness_shortterm().ok()?)
    }

    fn corrected(&self, lufs: f64) -> Option<f64> {
        Some(lufs - self.excess_db).filter(|&lufs| lufs >= QUIETEST_LUFS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_whose_peaks_fall_between_its_samples_is_read_within_a_sixth_of_a_decibel() {
        for cycles_per_sample in
            [1.0 / 10.0, 1.0 / 6.0, 1.0 / 4.0, 1.0 / 3.0, 3.0 / 8.0, 2.0 / 5.0, 5.0 / 12.0, 4.0 / 9.0]
        {
            for turns in (0..40).map(|step| f64::from(step) / 160.0) {
                let sample =
                    |frame| 0.5 * libm::sin(std::f64::consts::TAU * (cycles_per_sample * f64::from(frame) + turns));
                let mut meter = LevelMeter::new(Format::new(1, 96_000).unwrap(), 0);
                meter.cut();
                meter.add(&[(0..500).map(|frame| sample(frame) as f32).collect()]);
                let error_db = meter.true_peak_db().unwrap() + 6.0206;
                assert!(error_db.abs() < 0.166, "{error_db} dB at {cycles_per_sample}");
            }
        }
    }

    #[test]
    fn a_low_tone_reads_the_same_at_any_rate() {
        let [low, standard, high] = [8000, STANDARD_RATE, 192_000].map(|rate| {
            let mut meter = LevelMeter::new(Format::new(1, rate).unwrap(), 0);
            meter.add(&olaf_signals::tone(1, 3 * rate as usize, 300.0 / f64::from(rate), 0.5));
            meter.short_term_lufs().unwrap()
        });
        assert!((low - standard).abs() < 0.02 && (high - standard).abs() < 0.02, "{low}, {standard} and {high} LUFS");
    }

    #[test]
    fn a_full_scale_kilohertz_reads_as_the_standard_says_in_each_speaker() {
        let tone = olaf_signals::tone(1, 48_000, 997.0 / 48_000.0, 1.0).remove(0);
        for (channels, channel, expected) in [
            (1, 0, Some(-3.0)),
            (6, 2, Some(-3.0)),
            (6, 3, None),
            (6, 4, Some(-1.5)),
            (8, 4, Some(-3.0)),
            (8, 7, Some(-1.5)),
        ] {
            let mut audio = vec![vec![0.0; 48_000]; channels];
            audio[channel].clone_from(&tone);
            let mut meter = LevelMeter::new(Format::new(channels, 48_000).unwrap(), 0);
            meter.add(&audio);
            assert_eq!(meter.integrated_lufs().map(|lufs| (2.0 * lufs).round() / 2.0), expected);
        }
    }
}
