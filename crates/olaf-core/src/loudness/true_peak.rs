//! The peak of the waveform between the samples, as in ITU-R BS.1770.
//!
//! The standard's four points to a sample can miss a high tone's peak by 0.7 dB, and `ebur128` takes fewer above 48 kHz.
//! This takes eight at any rate, and only where they could set a new record.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::level::peak;
use crate::simd::vectorized;

const POINTS_PER_SAMPLE: usize = 8;
const TAPS: usize = 32;
/// The frames that are looked at together.
const RUN: usize = 32;
/// No point is more than this many times the samples around it: the sum of the taps' magnitudes.
const MOST_OVER_SAMPLES: f32 = 2.5;
/// Nor more than this many times the samples and the points halfway between them.
const MOST_OVER_HALVES: f32 = 1.5;

/// For each point between two samples, a sinc under a Hann window.
fn filters() -> &'static [[f32; TAPS]; POINTS_PER_SAMPLE] {
    static FILTERS: OnceLock<[[f32; TAPS]; POINTS_PER_SAMPLE]> = OnceLock::new();
    let tap = |point: usize, index: usize| {
        let distance = index as f64 - (TAPS / 2 - 1) as f64 - point as f64 / POINTS_PER_SAMPLE as f64;
        let sinc = if distance == 0.0 { 1.0 } else { libm::sin(PI * distance) / (PI * distance) };
        (sinc * (0.5 + 0.5 * libm::cos(2.0 * PI * distance / TAPS as f64))) as f32
    };
    FILTERS.get_or_init(|| std::array::from_fn(|point| std::array::from_fn(|index| tap(point, index))))
}

/// The samples of one channel that the filters still need.
pub(super) struct TruePeak {
    pending: Vec<f32>,
}

impl TruePeak {
    /// These many zeros bring out all that has been added.
    pub const TAIL_FRAMES: usize = TAPS + RUN;

    /// For a stream that starts from silence.
    pub fn new() -> Self {
        Self { pending: vec![0.0; TAPS] }
    }

    /// The next samples are from the middle of a stream. Their sudden start is not the waveform's.
    pub fn cut(&mut self) {
        self.pending.clear();
    }

    /// Returns `record`, or a higher peak among finite `samples`.
    pub fn add(&mut self, samples: &[f32], mut record: f32) -> f32 {
        self.pending.extend_from_slice(samples);
        record = record.max(peak(samples));
        let runs = self.pending.len().saturating_sub(TAPS) / RUN;
        let filters = filters();
        vectorized!(_ => for window in self.pending.windows(RUN + TAPS).step_by(RUN).take(runs) {
            let sample_peak = peak(window);
            if MOST_OVER_SAMPLES * sample_peak <= record {
                continue;
            }
            let coarse_peak = sample_peak.max(peak_at(window, &filters[POINTS_PER_SAMPLE / 2]));
            if MOST_OVER_HALVES * coarse_peak > record {
                for filter in &filters[1..] {
                    record = record.max(peak_at(window, filter));
                }
            }
        });
        self.pending.drain(..runs * RUN);
        record
    }
}

#[inline(always)]
fn peak_at(window: &[f32], filter: &[f32; TAPS]) -> f32 {
    let mut points = [0.0; RUN];
    for (&tap, samples) in filter.iter().zip(window.windows(RUN)) {
        for (point, sample) in points.iter_mut().zip(samples) {
            *point += tap * sample;
        }
    }
    peak(&points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skipping_misses_no_peak() {
        assert!(filters().iter().all(|taps| taps.iter().map(|tap| tap.abs()).sum::<f32>() <= MOST_OVER_SAMPLES));
        let mut rng = olaf_signals::Rng::new(80);
        for _ in 0..100 {
            let awkward = olaf_signals::awkward(&mut rng, 1, 1000).remove(0).into_iter().map(crate::level::sanitized);
            let samples: Vec<_> = [0.0; TAPS].into_iter().chain(awkward).chain([0.0; TruePeak::TAIL_FRAMES]).collect();
            let point =
                |window: &[f32], taps: &[f32; TAPS]| window.iter().zip(taps).map(|(a, b)| a * b).sum::<f32>().abs();
            let points = samples.windows(TAPS).flat_map(|window| filters().iter().map(move |taps| point(window, taps)));
            let expected = points.fold(0.0, f32::max);
            let mut meter = TruePeak::new();
            let found = samples.chunks(1 + rng.below(200)).fold(0.0, |record, chunk| meter.add(chunk, record));
            assert!((found - expected).abs() <= 1e-5 * expected, "{found} against {expected}");
        }
    }
}
