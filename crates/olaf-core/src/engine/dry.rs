//! The input, as Mix and Listen take it: in phase with the decoded signal.
//!
//! Nearly always that is the input itself. A low Bandwidth at a short Latency turns the decoded signal's phase, and the
//! input's is then turned with it.

use crate::Format;
use crate::band_limit::{AllPass, Cut};
use crate::config::Config;
use crate::level::limited;
use crate::simd::Aligned;

/// Less of the decoded signal takes under 1 dB from the input at any phase. So Mix 0 is always the input itself.
const LEAST_WET_SHARE: f32 = 0.05;
const FADE_SECONDS: f32 = 0.005;

pub(super) struct Dry {
    format: Format,
    all_pass: AllPass,
    /// The last one that turned the phase.
    cut: Option<Cut>,
    /// How much of the all-pass is heard, from 0 to 1. `None` before a stream's first block.
    share: Option<f32>,
    turned: Vec<Aligned<f32>>,
    is_turned: bool,
}

impl Dry {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            all_pass: AllPass::new(format),
            cut: None,
            share: None,
            turned: format.aligned_blocks(),
            is_turned: false,
        }
    }

    pub fn restart(&mut self) {
        self.all_pass.restart();
        self.share = None;
        self.is_turned = false;
    }

    /// Takes the next hop of input. What it makes of that stays within `limit`.
    pub fn take(&mut self, input: &[Aligned<f32>], frames: usize, limit: f32, config: &Config) {
        let turning_cut = config.codec.cut.filter(|cut| !cut.keeps_phase(config.codec.latency_frames, self.format));
        let is_wanted = turning_cut.is_some() && config.mixer.wet_share >= LEAST_WET_SHARE;
        let first_share = *self.share.get_or_insert(is_wanted.into());
        self.cut = turning_cut.or(self.cut);
        // After silence it starts anew, as it does where the track has been idle.
        self.is_turned = (is_wanted || first_share > 0.0) && limit > 0.0;
        let Some(cut) = self.cut.filter(|_| self.is_turned) else {
            self.share = Some(is_wanted.into());
            return self.all_pass.restart();
        };
        self.all_pass.filter(cut, input, &mut self.turned, frames);
        let slope = if is_wanted { 1.0 } else { -1.0 } / (FADE_SECONDS * self.format.sample_rate() as f32);
        let share_after = |frames: usize| (first_share + slope * frames as f32).clamp(0.0, 1.0);
        for (turned, input) in self.turned.iter_mut().zip(input) {
            for (frame, (turned, &plain)) in turned[..frames].iter_mut().zip(input.iter()).enumerate() {
                *turned = plain + share_after(frame + 1) * (limited(*turned, limit) - plain);
            }
        }
        self.share = Some(share_after(frames));
    }

    /// One channel of the last hop, unless that is the input itself.
    pub fn turned(&self, channel: usize) -> Option<&[f32]> {
        self.is_turned.then(|| &self.turned[channel][..])
    }
}
