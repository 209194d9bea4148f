//! An eighth-order Chebyshev low-pass of type II: flat below the cut, 3 dB down at it, and 60 dB down from 1.49 times it.
//!
//! It is four state-variable filters in a row, which stay stable however the cut jumps.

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

/// The integrators of one channel.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    bands: [f64; SECTIONS],
    lows: [f64; SECTIONS],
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

    /// Filters the sample of this `frame` of a block.
    #[inline(always)]
    pub fn next(&self, state: &mut State, frame: usize, sample: f32) -> f64 {
        let mut signal = f64::from(sample) + if frame.is_multiple_of(2) { BIAS } else { -BIAS };
        for ((section, band_state), low_state) in self.0.iter().zip(&mut state.bands).zip(&mut state.lows) {
            let high = (signal - *low_state - section.feedback * *band_state) * section.scale;
            let band_rise = section.gain * high;
            let band = *band_state + band_rise;
            let low_rise = section.gain * band;
            let low = *low_state + low_rise;
            *band_state = band + band_rise;
            *low_state = low + low_rise;
            signal = low + section.notch * high;
        }
        signal
    }
}
