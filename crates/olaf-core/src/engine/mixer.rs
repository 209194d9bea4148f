//! Listen, Mix, Output and the switch to bypass, each faded linearly.

use crate::level::{gain_of_db, limited, tamed};
use crate::simd::vectorized;
use crate::{Format, Setting, Settings};

const FADE_SECONDS: f32 = 0.015;

/// The lossy path's time-aligned input and its decoded signal.
pub(super) struct Signals<'a> {
    pub dry: &'a [f32],
    pub wet: &'a [f32],
    /// The most that the effect may peak at.
    pub limit: f32,
}

/// A value that depends only on the frames left, and so not on buffer sizes.
#[derive(Clone, Copy, Default)]
struct Ramp {
    target: f32,
    per_frame: f32,
    left: usize,
}

impl Ramp {
    #[inline(always)]
    fn after(self, frames: usize) -> f32 {
        self.target - self.per_frame * self.left.saturating_sub(frames) as f32
    }

    fn aim(&mut self, target: f32, frames: usize) {
        if frames == 0 {
            *self = Self { target, ..Self::default() };
        } else if target != self.target {
            *self = Self { target, per_frame: (target - self.after(0)) / frames as f32, left: frames };
        }
    }

    fn rests_at(self, value: f32) -> bool {
        self.left == 0 && self.target == value
    }
}

pub(super) struct Mixer {
    fade_frames: usize,
    /// Listen, Mix and Output.
    gains: [Ramp; 3],
    output_db: f32,
    bypass: Ramp,
}

#[inline(always)]
fn blend(dry: f32, wet: f32, limit: f32, [listen, mix, output]: [f32; 3]) -> f32 {
    let effect = limited(wet + listen * (dry - 2.0 * wet), limit);
    (effect * mix + dry * (1.0 - mix)) * output
}

impl Mixer {
    pub fn new(format: Format) -> Self {
        let fade_frames = (FADE_SECONDS * format.sample_rate() as f32) as usize;
        Self { fade_frames, gains: Default::default(), output_db: f32::NAN, bypass: Ramp::default() }
    }

    /// Heads for `settings`; `at_once` if nothing has been heard yet.
    pub fn aim(&mut self, settings: &Settings, at_once: bool) {
        let frames = if at_once { 0 } else { self.fade_frames };
        let output_db = settings.get(Setting::Output);
        let output = if output_db == self.output_db { self.gains[2].target } else { gain_of_db(output_db) };
        self.output_db = output_db;
        for (ramp, target) in
            self.gains.iter_mut().zip([settings.get(Setting::Listen), settings.share(Setting::Mix), output])
        {
            ramp.aim(target, frames);
        }
        self.bypass.aim(settings.get(Setting::Bypass), frames);
    }

    pub fn is_bypassed(&self) -> bool {
        self.bypass.target == 1.0
    }

    pub fn hears_effect(&self) -> bool {
        !self.bypass.rests_at(1.0)
    }

    pub fn hears_bypass(&self) -> bool {
        !self.bypass.rests_at(0.0)
    }

    /// The frames for which the same paths are heard.
    pub fn steady_for(&self) -> usize {
        if self.bypass.left == 0 { usize::MAX } else { self.bypass.left }
    }

    pub fn mix(&self, Signals { dry, wet, limit }: Signals<'_>, bypassed: &[f32], out: &mut [f32]) {
        if !self.hears_effect() {
            return out.copy_from_slice(&bypassed[..out.len()]);
        }
        let samples = out.iter_mut().zip(dry.iter().zip(wet));
        if self.gains.iter().all(|ramp| ramp.left == 0) {
            let gains = self.gains.map(|ramp| ramp.target);
            vectorized!(_ => for (out, (&dry, &wet)) in samples {
                *out = blend(dry, wet, limit, gains);
            });
        } else {
            for (frame, (out, (&dry, &wet))) in samples.enumerate() {
                *out = blend(dry, wet, limit, self.gains.map(|ramp| ramp.after(frame)));
            }
        }
        if self.hears_bypass() {
            for (frame, (out, &bypassed)) in out.iter_mut().zip(bypassed).enumerate() {
                *out += (tamed(bypassed) - *out) * self.bypass.after(frame);
            }
        }
    }

    pub fn advance(&mut self, frames: usize) {
        for ramp in self.gains.iter_mut().chain([&mut self.bypass]) {
            ramp.left = ramp.left.saturating_sub(frames);
        }
    }
}
