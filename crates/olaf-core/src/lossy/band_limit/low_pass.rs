//! An eighth-order Chebyshev low-pass of type II: flat below the cut, 3 dB down at it, and 60 dB down from 1.49 times it.
//!
//! It is four state-variable filters in a row, which stay stable however the cut jumps.

use fearless_simd::{f64x2, prelude::*};

const SECTIONS: usize = 4;

/// One section of the analogue prototype, `(1 + notch × s²) / (1 + damping × s + s²)`.
struct Prototype {
    /// Where `s` is 1, as a multiple of the cut.
    frequency: f64,
    damping: f64,
    notch: f64,
}

const PROTOTYPES: [Prototype; SECTIONS] = [
    Prototype { frequency: 1.33056, damping: 1.93141, notch: 0.03051 },
    Prototype { frequency: 1.20614, damping: 1.48426, notch: 0.20335 },
    Prototype { frequency: 1.07789, damping: 0.8863, notch: 0.36375 },
    Prototype { frequency: 1.00849, damping: 0.29119, notch: 0.44305 },
];

/// Ringing counts as over after it has fallen by this many nepers: 65 dB.
const SETTLED_NEPERS: f64 = 7.5;
/// Added to the input with alternating signs. It keeps the integrators from becoming denormal, which is slow.
const BIAS: f64 = 1e-20;

#[derive(Clone, Copy)]
struct Section {
    gain: f64,
    feedback: f64,
    scale: f64,
    notch: f64,
}

/// The integrators of two channels, which are filtered side by side.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    bands: [[f64; 2]; SECTIONS],
    lows: [[f64; 2]; SECTIONS],
}

impl State {
    /// Whether little more than the bias is left in it.
    pub fn is_at_rest(&self) -> bool {
        self.bands.iter().chain(&self.lows).flatten().all(|value| value.abs() < 1000.0 * BIAS)
    }
}

/// The channels in twos. A last one without a partner stands for both.
pub(super) fn in_twos(channels: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..channels).step_by(2).map(move |first| [first, (first + 1).min(channels - 1)])
}

pub(super) struct LowPass([Section; SECTIONS]);

impl LowPass {
    /// `warped_cut` is `tan(π × cut / rate)`.
    pub fn new(warped_cut: f64) -> Self {
        Self(PROTOTYPES.map(|prototype| {
            let gain = prototype.frequency * warped_cut;
            let feedback = prototype.damping + gain;
            Section { gain, feedback, scale: 1.0 / (1.0 + gain * feedback), notch: prototype.notch }
        }))
    }

    /// How long the filter rings. The last section does so longest.
    pub fn settling_frames(&self) -> usize {
        let gain = self.0[SECTIONS - 1].gain;
        let nepers_per_frame = PROTOTYPES[SECTIONS - 1].damping * gain / (1.0 + gain * gain);
        (SETTLED_NEPERS / nepers_per_frame) as usize
    }

    /// Filters two channels' samples of this `frame` of a block.
    #[inline(always)]
    pub fn next<S: Simd>(&self, state: &mut State, frame: usize, samples: f64x2<S>) -> f64x2<S> {
        let mut signal = samples + if frame.is_multiple_of(2) { BIAS } else { -BIAS };
        for ((section, band_state), low_state) in self.0.iter().zip(&mut state.bands).zip(&mut state.lows) {
            let old_band = f64x2::load_array(samples.simd, *band_state);
            let old_low = f64x2::load_array(samples.simd, *low_state);
            let high = (signal - old_low - old_band * section.feedback) * section.scale;
            let band_rise = high * section.gain;
            let band = old_band + band_rise;
            let low_rise = band * section.gain;
            let low = old_low + low_rise;
            *band_state = (band + band_rise).to_array();
            *low_state = (low + low_rise).to_array();
            signal = low + high * section.notch;
        }
        signal
    }
}
