//! The input, as Mix and Listen take it: in phase with the decoded signal.
//!
//! Mostly that is the input itself. Low Cut turns the decoded signal's phase, and so does a low Bandwidth at a short
//! Latency. The input's is then turned with it.

use crate::Format;
use crate::band_limit::{AllPass, Cut, LowCut, Response};
use crate::config::Config;
use crate::level::limited;
use crate::simd::Aligned;

/// Less of the decoded signal takes under 1 dB from the input at any phase. So Mix 0 is always the input itself.
const LEAST_WET_SHARE: f32 = 0.05;
const FADE_SECONDS: f32 = 0.005;

pub(super) struct Dry {
    format: Format,
    low_cut: LowCut,
    after_low_cut: Vec<Aligned<f32>>,
    has_low_cut: bool,
    /// This and the rest are for Bandwidth.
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
            low_cut: LowCut::new(format, Response::AllPass),
            after_low_cut: format.aligned_blocks(),
            has_low_cut: false,
            all_pass: AllPass::new(format),
            cut: None,
            share: None,
            turned: format.aligned_blocks(),
            is_turned: false,
        }
    }

    pub fn restart(&mut self) {
        self.low_cut.restart();
        self.has_low_cut = false;
        self.all_pass.restart();
        self.share = None;
        self.is_turned = false;
    }

    /// Takes the next hop of input. What it makes of that stays within `limit`.
    pub fn take(&mut self, input: &[Aligned<f32>], frames: usize, limit: f32, config: &Config) {
        let is_mixed = config.mixer.wet_share >= LEAST_WET_SHARE;
        let low_cut_hz = config.codec.low_cut_hz.filter(|_| is_mixed);
        self.has_low_cut = self.low_cut.filter(low_cut_hz, input, &mut self.after_low_cut, 0..frames);
        for samples in self.after_low_cut.iter_mut().filter(|_| self.has_low_cut) {
            samples[..frames].iter_mut().for_each(|sample| *sample = limited(*sample, limit));
        }
        let input = if self.has_low_cut { &self.after_low_cut } else { input };

        let turning_cut = config.codec.cut.filter(|cut| !cut.keeps_phase(config.codec.latency_frames, self.format));
        let is_wanted = turning_cut.is_some() && is_mixed;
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

    /// The last hop with the phase of Low Cut alone, unless that is the input itself.
    pub fn after_low_cut(&self) -> Option<&[Aligned<f32>]> {
        self.has_low_cut.then_some(&self.after_low_cut)
    }

    /// The last hop, unless that is the input itself.
    pub fn turned(&self) -> Option<&[Aligned<f32>]> {
        self.is_turned.then_some(&self.turned[..]).or(self.after_low_cut())
    }
}
