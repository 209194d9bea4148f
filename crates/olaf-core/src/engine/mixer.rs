//! Listen, Mix, Output and the switch to bypass, and their fades.
//!
//! The fades are straight, but for Listen's. It turns the decoded signal over, and so swings up to twice as far as the
//! others. The corners of a straight fade would then click.

use crate::Format;
use crate::config::{Config, Listen};
use crate::level::{limited, sanitized, smoothstep};
use crate::simd::vectorized;

/// A lone change is a step, and must land on time: half of it is done within 3 ms.
const STEP_SECONDS: f32 = 0.005;
/// A change that comes soon after another is part of a movement, whose stairs a longer fade smooths.
const GLIDE_SECONDS: f32 = 0.015;
const MOVEMENT_SECONDS: f32 = 0.05;

/// Those times in frames. All are 0 for no fade.
#[derive(Clone, Copy, Default)]
struct Fades {
    step: usize,
    glide: usize,
    movement: usize,
}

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
    /// The frames for which another change would be part of the same movement.
    moving_for: usize,
}

impl Ramp {
    #[inline(always)]
    fn after(self, frames: usize) -> f32 {
        self.target - self.per_frame * self.left.saturating_sub(frames) as f32
    }

    fn aim(&mut self, target: f32, fades: Fades) {
        let frames = if self.moving_for > 0 { fades.glide } else { fades.step };
        if frames == 0 {
            *self = Self { target, ..Self::default() };
        } else if target != self.target {
            *self = Self {
                target,
                per_frame: (target - self.after(0)) / frames as f32,
                left: frames,
                moving_for: fades.movement,
            };
        }
    }

    fn rests_at(self, value: f32) -> bool {
        self.left == 0 && self.target == value
    }
}

pub(super) struct Mixer {
    fades: Fades,
    /// Listen, Mix and Output.
    gains: [Ramp; 3],
    bypass: Ramp,
    is_hurried: bool,
}

#[inline(always)]
fn blend(dry: f32, wet: f32, limit: f32, [difference, mix, output]: [f32; 3]) -> f32 {
    // With `difference` at 1 this is `dry - wet`.
    let effect = limited(wet + difference * (dry - 2.0 * wet), limit);
    (effect * mix + dry * (1.0 - mix)) * output
}

impl Mixer {
    pub fn new(format: Format) -> Self {
        let frames = |seconds: f32| (seconds * format.sample_rate() as f32) as usize;
        let fades =
            Fades { step: frames(STEP_SECONDS), glide: frames(GLIDE_SECONDS), movement: frames(MOVEMENT_SECONDS) };
        Self { fades, gains: Default::default(), bypass: Ramp::default(), is_hurried: false }
    }

    /// The next aim is reached without a fade.
    pub fn hurry(&mut self) {
        self.is_hurried = true;
    }

    /// Heads for `config`.
    pub fn aim(&mut self, config: &Config) {
        let fades = if std::mem::take(&mut self.is_hurried) { Fades::default() } else { self.fades };
        let difference_share = f32::from(config.mixer.listen == Listen::Difference);
        let targets = [difference_share, config.mixer.wet_share, config.mixer.output_gain];
        for (ramp, target) in self.gains.iter_mut().zip(targets) {
            ramp.aim(target, fades);
        }
        self.bypass.aim(config.is_bypassed.into(), fades);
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
                let [difference, mix, output] = self.gains.map(|ramp| ramp.after(frame));
                *out = blend(dry, wet, limit, [smoothstep(difference), mix, output]);
            }
        }
        if self.hears_bypass() {
            for (frame, (out, &bypassed)) in out.iter_mut().zip(bypassed).enumerate() {
                *out += (sanitized(bypassed) - *out) * self.bypass.after(frame);
            }
        }
    }

    pub fn advance(&mut self, frames: usize) {
        for ramp in self.gains.iter_mut().chain([&mut self.bypass]) {
            ramp.left = ramp.left.saturating_sub(frames);
            ramp.moving_for = ramp.moving_for.saturating_sub(frames);
        }
    }
}
