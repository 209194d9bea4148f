//! Keeps a generation from coming out louder than it went in.
//!
//! Coarse steps can add a decibel. That is no fault in one pass, but over many it would add up to a blast.

use crate::Format;
use crate::level::energy;
use crate::simd::{Aligned, vectorized};

/// The levels are compared over about this long, so that a beat does not move the gain.
const MEMORY_SECONDS: f32 = 0.4;
/// A hop whose energy is further than this factor from its input's holds a pre-echo, a tail, or next to nothing that has
/// survived. It says nothing of the level.
const MOST_TYPICAL_ENERGY: f32 = 4.0;

pub(super) struct Leveller {
    memory_frames: f32,
    dry_energy: f32,
    wet_energy: f32,
    gain: f32,
}

impl Leveller {
    pub fn new(format: Format) -> Self {
        let memory_frames = MEMORY_SECONDS * format.sample_rate() as f32;
        Self { memory_frames, dry_energy: 0.0, wet_energy: 0.0, gain: 1.0 }
    }

    pub fn restart(&mut self) {
        *self = Self { dry_energy: 0.0, wet_energy: 0.0, gain: 1.0, ..*self };
    }

    /// Turns down the next `frames` of `wet`, if it has been louder than `dry`.
    pub fn apply(&mut self, dry: &[Aligned<f32>], wet: &mut [Aligned<f32>], frames: usize) {
        let energy_of = |audio: &[Aligned<f32>]| -> f32 {
            audio.iter().map(|samples| vectorized!(_ => energy(&samples[..frames]))).sum()
        };
        let [dry_energy, wet_energy] = [dry, wet].map(energy_of);
        let from = self.gain;
        if wet_energy < MOST_TYPICAL_ENERGY * dry_energy && dry_energy < MOST_TYPICAL_ENERGY * wet_energy {
            let kept = libm::expf(-(frames as f32) / self.memory_frames);
            self.dry_energy = kept * self.dry_energy + dry_energy;
            self.wet_energy = kept * self.wet_energy + wet_energy;
            self.gain = (self.dry_energy / self.wet_energy).sqrt().min(1.0);
        }
        let slope = (self.gain - from) / frames as f32;
        for samples in wet {
            vectorized!(_ => for (frame, sample) in (1..).zip(&mut samples[..frames]) {
                *sample *= from + slope * frame as f32;
            });
        }
    }
}
