//! Keeps Fill's noise from being clipped.
//!
//! Noise peaks far above a pure tone of the same power, and a decoder cuts off what passes the packet's ceiling. So the
//! encoder listens to a block that is at risk. It raises a ceiling that happens to be low, and keeps as much of the Fill
//! as fits under it.

use super::analysis::Analysis;
use super::contents::{Contents, exp2_eighths};
use super::envelope::FLOOR;
use super::synthesis::Synthesis;
use crate::band_limit::BandLimit;
use crate::fixed_point::{FULL_SCALE, FULL_SCALE_BITS, SATURATION};
use crate::level::limited;

/// A block may peak at its usual ceiling, or at this many times its input's peak if that is more.
const MOST_GAIN: f32 = 1.5;
/// Bandwidth's filter has a ceiling of its own, and moves the peaks. They stay under this share of it.
const FILTERED_SHARE: f32 = 0.9;
/// Noise whose RMS is under this share of the input's peak fits under any ceiling.
const SAFE_NOISE_SHARE: f32 = 0.15;
const MOST_TRIES: usize = 3;

/// What is known of the block's input.
#[derive(Clone, Copy, Default)]
pub(super) struct Input {
    pub peak: f32,
    pub band_limit: Option<BandLimit>,
}

impl Input {
    /// In fixed point.
    fn scaled_peak(self) -> f32 {
        limited(self.peak * FULL_SCALE as f32, SATURATION as f32)
    }

    /// Whether the noise at `threshold`, in octaves above full scale, could reach the ceiling.
    pub fn is_at_risk(self, analysis: &Analysis, contents: &Contents, threshold: f32) -> bool {
        let safe_noise = SAFE_NOISE_SHARE * self.scaled_peak();
        analysis.units().iter().any(|unit| {
            let least = libm::exp2f(threshold + FULL_SCALE_BITS as f32 + unit.threshold_offset);
            let bands = analysis.bands().iter().zip(&unit.envelope.levels[..unit.envelope.count]);
            // A band lacks at most all of its power, and at most the threshold's.
            let energies = bands.map(|(&band, &level)| {
                let own_least = least * exp2_eighths(contents.contour.eighths(band, level));
                band.range().len() as f32 * exp2_eighths(8 * (i32::from(level) + FLOOR)).min(own_least * own_least)
            });
            energies.sum::<f32>() > safe_noise * safe_noise * contents.span.coefficients() as f32
        })
    }

    /// Lowers the packet's Fill until it peaks within what the input allows, and raises its ceiling to there.
    pub fn make_room(self, contents: &mut Contents, synthesis: &mut Synthesis) {
        let filtered = |limit: BandLimit| FILTERED_SHARE * limit.ceiling.magnitude() as f32;
        let unfiltered = (MOST_GAIN * self.scaled_peak()).max(contents.ceiling.magnitude() as f32);
        let allowed = self.band_limit.map_or(unfiltered, filtered);
        for _ in 0..MOST_TRIES {
            let peak = synthesis.joined_peak(contents);
            if peak <= allowed {
                return contents.ceiling = contents.ceiling.holding(peak);
            }
            // Fill is a share of the power. With none, the packet would be laid out otherwise.
            let gain = allowed / peak;
            contents.fill = ((contents.fill as f32 * gain * gain) as u32).max(1);
        }
    }
}
