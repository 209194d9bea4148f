//! Auto Gain: matches the decoded signal's loudness to the input's, weighted and gated as in ITU-R BS.1770.
//!
//! The gate matters: a high threshold silences the quiet parts, and what is left must not make up for them.
//!
//! The gain is slow, so that a beat does not move it. But what the codec takes away depends on the music, and that can
//! change at once. So the gain is also kept near to what the newest block needs, and no moment may come out much louder
//! than it went in.

use std::collections::VecDeque;
use std::f64::consts::PI;

use fearless_simd::{f64x4, prelude::*};

use crate::Format;
use crate::config::{CodecConfig, Config, HoldConfig, LinkConfig, Listen};
use crate::fixed_point::LOSSY_CEILING;
use crate::level::{WEIGHTING_HIGH_PASS_HZ, WEIGHTING_HIGH_PASS_Q, limited, peak, smoothstep};
use crate::simd::{Aligned, vectorized};

/// Loudness is measured in slots of this length.
const SLOT_SECONDS: f64 = 0.1;
/// The slots in one of the standard's blocks.
const BLOCK_SLOTS: usize = 4;
/// The gain is worked out this often.
const JUDGING_SECONDS: f32 = 0.01;
const SLOTS: usize = 160;
/// What a slot weighs against the next newer one: a memory of about five seconds.
const FADING: f64 = 0.98;
const GLIDE_SECONDS: f32 = 0.03;
/// A gain that has lagged makes up for it, by at most this factor.
const MOST_CATCH_UP: f64 = 1.4;
/// The gain stays within this factor of what the newest block needs: 1.2 dB.
const MOST_LAG: f32 = 1.15;
/// A block is sustained if its slots' powers lie within this factor. If it is not, it is the tail of any block among
/// this many slots that had this many times its power.
const SUSTAINED_POWER: f64 = 3.0;
const HIT_SLOTS: usize = 20;
const HIT_POWER: f64 = 2.0;
/// A moment lasts about this long, and may come out this many times as loud as it went in: 2 dB.
const MOMENT_SECONDS: f64 = 0.015;
const MOST_EXCESS: f32 = 1.26;
/// A gain that must come down at once does so within this time, or within a hop if that is shorter.
const QUICK_RAMP_SECONDS: f32 = 0.003;
/// Where Low Cut jumps down to less than this share of its frequency, the bass comes back faster than a gain can follow.
const LOW_CUT_JUMP_SHARE: f32 = 0.7;
const LOWEST_GAIN: f32 = 0.5;
const HIGHEST_GAIN: f32 = 4.0;
/// Rounding can stop a glide about this far from its target.
const RESTING_DISTANCE: f32 = 1e-5;
/// Input with a lower mean square than this, -70 dBFS, leaves the gain as it is.
const GATE: f64 = 1e-7;
/// Less is only the weighting's own ringing and offset.
const SILENT_ENERGY: f64 = 1e-12;

/// `[b0, b1, b2, a1, a2]`.
type Biquad = [f64; 5];
/// The two delays of the shelf and of the high-pass. Each has a lane for two channels' input, and for their decoded signals.
type Delays = [[[f64; 4]; 2]; 2];

#[derive(Default)]
struct Slot {
    /// Of the input, of the decoded signal, and of that with the gain.
    energies: [f64; 3],
    frames: f64,
    /// The same three as powers, over the block that this slot ends.
    block_powers: [f64; 3],
}

impl Slot {
    /// For the block that it ends.
    fn needed_gain(&self) -> f32 {
        restoring_gain([self.block_powers[0], self.block_powers[1]])
    }
}

/// The audio from one block's start to the next one's.
pub(super) struct Hop<'a> {
    pub dry: &'a [Aligned<f32>],
    pub wet: &'a mut [Aligned<f32>],
    pub frames: usize,
    /// Whether it shows what the codec does to the loudness. Losses and saturation do not.
    pub is_typical: bool,
    /// Whether most of it is a crossfade, as on the way into Cosine or out of it.
    pub is_transition: bool,
}

/// All that the measured loudness depends on, and whether Auto Gain is on.
type Conditions = (CodecConfig, LinkConfig, HoldConfig, bool, Listen);

pub(super) struct AutoGain {
    conditions: Option<Conditions>,
    sample_rate: f32,
    longest_hop: usize,
    weighting: [Biquad; 2],
    /// For the channels in twos.
    delays: Vec<Delays>,
    /// Newest first.
    slots: VecDeque<Slot>,
    unjudged_frames: usize,
    /// Frames for which slots from before a change of settings still count.
    stale_frames: usize,
    /// Frames within which the bass comes back after such a jump of Low Cut.
    awaited_bass_frames: usize,
    /// Of the input and of the decoded signal, fading over a moment.
    moment_energies: [f64; 2],
    /// Since the input was last silent.
    sounding_frames: usize,
    target: f32,
    gain: f32,
}

fn k_weighting(rate: f64) -> [Biquad; 2] {
    let poles = |hz: f64, q: f64| {
        let k = libm::tan(PI * hz.min(0.4 * rate) / rate);
        let a0 = 1.0 + k / q + k * k;
        (k, a0, 2.0 * (k * k - 1.0) / a0, (1.0 - k / q + k * k) / a0)
    };
    let high = 1.584_865;
    let middle = 1.258_721;
    let q = 0.707_175;
    let (k, a0, a1, a2) = poles(1_681.974, q);
    let shelf =
        [(high + middle * k / q + k * k) / a0, 2.0 * (k * k - high) / a0, (high - middle * k / q + k * k) / a0, a1, a2];
    let (_, _, a1, a2) = poles(WEIGHTING_HIGH_PASS_HZ, WEIGHTING_HIGH_PASS_Q);
    [shelf, [1.0, -2.0, 1.0, a1, a2]]
}

#[inline(always)]
fn weighted<S: Simd>(weighting: &[Biquad; 2], delays: &mut Delays, samples: f64x4<S>) -> f64x4<S> {
    // The offset, which the high-pass removes, keeps the delays from becoming denormal.
    let mut x = samples + 1e-20;
    for (&[b0, b1, b2, a1, a2], [near, far]) in weighting.iter().zip(delays) {
        let y = x * b0 + f64x4::load_array(x.simd, *near);
        *near = (x * b1 + f64x4::load_array(x.simd, *far) - y * a1).to_array();
        *far = (x * b2 - y * a2).to_array();
        x = y;
    }
    x
}

/// The gain that gives the decoded signal the input's energy. Where there is no decoded signal, any gain will do.
fn restoring_gain([dry, wet]: [f64; 2]) -> f32 {
    if wet > SILENT_ENERGY { (dry / wet).sqrt() as f32 } else { HIGHEST_GAIN }
}

/// The most that a hop with these energies can take, as new settings may have brought back what the gain was making up
/// for. A crossfade does not show that yet, and the next hop would have to come down so quickly that it clicked.
fn gain_after_change(hop: &Hop<'_>, energies: [f64; 2]) -> f32 {
    if hop.is_transition { 1.0 } else { restoring_gain(energies) }
}

/// Scales by a gain that moves between `gains` over the first `ramp_frames`, and stays within `limit`.
#[inline(always)]
fn ramp(samples: &mut [f32], [from, to]: [f32; 2], ramp_frames: i32, shape: impl Fn(f32) -> f32, limit: f32) {
    let share_per_frame = 1.0 / ramp_frames as f32;
    for (frame, sample) in samples.iter_mut().enumerate() {
        let steps = (frame as i32).wrapping_add(1).min(ramp_frames);
        *sample = limited(*sample * (from + (to - from) * shape(share_per_frame * steps as f32)), limit);
    }
}

impl AutoGain {
    pub fn new(format: Format) -> Self {
        Self {
            conditions: None,
            sample_rate: format.sample_rate() as f32,
            longest_hop: format.longest_block(),
            weighting: k_weighting(format.sample_rate().into()),
            delays: vec![Default::default(); format.channels().div_ceil(2)],
            unjudged_frames: 0,
            stale_frames: 0,
            awaited_bass_frames: 0,
            moment_energies: [0.0; 2],
            sounding_frames: 0,
            slots: VecDeque::with_capacity(SLOTS),
            target: 1.0,
            gain: 1.0,
        }
    }

    pub fn restart(&mut self) {
        self.delays.fill(Default::default());
        self.slots.clear();
        self.unjudged_frames = 0;
        self.stale_frames = 0;
        self.awaited_bass_frames = 0;
        self.moment_energies = [0.0; 2];
        self.sounding_frames = 0;
        self.target = 1.0;
        self.gain = 1.0;
    }

    /// The gain that it is heading for.
    pub fn target(&self) -> f32 {
        self.target
    }

    /// Whether more silence would leave the gain where it is.
    pub fn is_idle(&self) -> bool {
        (self.gain - self.target).abs() < RESTING_DISTANCE && self.stale_frames == 0
    }

    /// Goes on from a gain that it had found earlier.
    pub fn resume_at(&mut self, gain: f32) {
        self.target = gain;
        self.gain = gain;
    }

    /// After a stop, the song may go on anywhere. A loop that turns in the middle of a sound is still the same music.
    pub fn note_jump(&mut self) {
        // A jump shows only at the next block, and the sound may have started by then.
        if self.sounding_frames <= self.longest_hop {
            self.slots.clear();
        }
    }

    /// Drops all but the newest block, which says more about new settings than the older ones do.
    fn forget(&mut self) {
        self.keep_newest_block();
        self.stale_frames = self.slots.iter().map(|slot| slot.frames as usize).sum();
    }

    fn keep_newest_block(&mut self) {
        self.slots.truncate(BLOCK_SLOTS);
        (0..self.slots.len()).for_each(|newest| self.sum_block(newest));
    }

    fn sum_block(&mut self, newest: usize) {
        let block = || self.slots.iter().skip(newest).take(BLOCK_SLOTS);
        let frames: f64 = block().map(|slot| slot.frames).sum();
        self.slots[newest].block_powers =
            [0, 1, 2].map(|signal| block().map(|slot| slot.energies[signal]).sum::<f64>() / frames);
    }

    /// Scales the wet signal, keeping it within `limit`.
    pub fn apply(&mut self, hop: Hop<'_>, limit: f32, config: &Config) {
        // Sync comes after this, and Smear keeps the level of what it smears.
        let link = LinkConfig { beats_per_step: None, ..config.link };
        let hold = HoldConfig { smear_share: 0.0, seed: 0, ..config.hold };
        let conditions = Some((config.codec, link, hold, config.has_auto_gain, config.mixer.listen));
        if self.conditions != conditions {
            self.note_low_cut(config);
            self.conditions = conditions;
            self.forget();
        }
        let hop = Hop { is_transition: hop.is_transition || self.awaited_bass_frames > 0, ..hop };
        self.awaited_bass_frames = self.awaited_bass_frames.saturating_sub(hop.frames);
        if config.has_auto_gain {
            let most_gain = self.learn_from(&hop);
            self.glide(self.target, most_gain, hop, limit);
        } else if (self.gain - 1.0).abs() < 1e-4 {
            self.restart();
        } else {
            // Other settings may have changed with it.
            let most_gain = gain_after_change(&hop, self.measure(hop.dry, hop.wet, hop.frames)).max(1.0);
            self.glide(1.0, most_gain, hop, limit);
        }
    }

    /// Low Cut changes only what no block has read yet, and that lies up to one Latency ahead.
    fn note_low_cut(&mut self, config: &Config) {
        let old_hz = self.conditions.and_then(|(codec, ..)| codec.low_cut_hz).unwrap_or(0.0);
        if config.codec.low_cut_hz.unwrap_or(0.0) < LOW_CUT_JUMP_SHARE * old_hz {
            self.awaited_bass_frames = config.codec.latency_frames;
        }
    }

    /// Moves the target, and returns the most gain that this hop can take.
    fn learn_from(&mut self, hop: &Hop<'_>) -> f32 {
        let energies = self.measure(hop.dry, hop.wet, hop.frames);
        if hop.is_typical {
            self.add(energies, hop.frames);
            let kept = libm::exp(-(hop.frames as f64) / (MOMENT_SECONDS * f64::from(self.sample_rate)));
            self.moment_energies = [0, 1].map(|signal| kept * self.moment_energies[signal] + energies[signal]);
            let is_silent = self.moment_energies[0] <= GATE * MOMENT_SECONDS * f64::from(self.sample_rate);
            self.sounding_frames = if is_silent { 0 } else { self.sounding_frames.saturating_add(hop.frames) };
        }
        let is_doubtful = self.stale_frames > 0;
        if (1..=hop.frames).contains(&self.stale_frames) {
            self.keep_newest_block();
        }
        self.stale_frames = self.stale_frames.saturating_sub(hop.frames);
        let most_gain = match (is_doubtful, hop.is_typical) {
            (true, _) => gain_after_change(hop, energies),
            (false, true) => MOST_EXCESS * restoring_gain(self.moment_energies),
            (false, false) => HIGHEST_GAIN,
        };
        most_gain.max(1.0)
    }

    fn glide(&mut self, target: f32, most_gain: f32, Hop { wet, frames, .. }: Hop<'_>, limit: f32) {
        let seconds = frames as f32 / self.sample_rate;
        let from = self.gain;
        self.gain += (target - from) * (1.0 - libm::expf(-seconds / GLIDE_SECONDS));
        let is_quick = self.gain > most_gain;
        let quick_frames = frames.min((QUICK_RAMP_SECONDS * self.sample_rate) as usize);
        let mut ramp_frames = if is_quick { quick_frames } else { frames };
        self.gain = self.gain.min(most_gain);
        let wet_peak = wet.iter().map(|wet| vectorized!(_ => peak(&wet[..frames]))).fold(0.0, f32::max);
        if self.gain * wet_peak > limit {
            self.gain = limit / wet_peak;
        }
        if from * wet_peak > limit {
            // The ramp ends before the old gain would be clipped.
            let first_over = |wet: &Aligned<f32>| wet[..frames].iter().position(|sample| from * sample.abs() > limit);
            ramp_frames = wet.iter().filter_map(first_over).fold(ramp_frames, usize::min).max(1);
        }
        // The corners of a straight ramp would click where it is steep. A glide's ramps join without any.
        let shape = |share| if is_quick { smoothstep(share) } else { share };
        for wet in wet {
            vectorized!(_ => ramp(&mut wet[..frames], [from, self.gain], ramp_frames as i32, shape, limit));
        }
    }

    fn add(&mut self, energies: [f64; 2], frames: usize) {
        if energies[0] <= GATE * frames as f64 {
            return;
        }
        if self.slots.front().is_none_or(|slot| slot.frames >= SLOT_SECONDS * f64::from(self.sample_rate)) {
            self.slots.truncate(SLOTS - 1);
            self.slots.push_front(Slot::default());
        }
        let slot = &mut self.slots[0];
        let energies = [energies[0], energies[1], energies[1] * f64::from(self.gain * self.gain)];
        slot.energies = [0, 1, 2].map(|signal| slot.energies[signal] + energies[signal]);
        slot.frames += frames as f64;
        self.sum_block(0);
        self.unjudged_frames += frames;
        if self.unjudged_frames as f32 >= JUDGING_SECONDS * self.sample_rate {
            self.unjudged_frames = 0;
            let [dry, wet, heard] = [0, 1, 2].map(|signal| self.gated_power(signal));
            // Where the codec has left nothing, there is nothing to go by.
            if wet > 0.0 && heard > 0.0 {
                let catch_up = (dry / heard).clamp(1.0 / MOST_CATCH_UP, MOST_CATCH_UP);
                let mut target = ((dry / wet).sqrt() * catch_up) as f32;
                if self.slots[0].block_powers[1] > GATE {
                    target = target.min(self.slots[0].needed_gain() * MOST_LAG);
                    target = target.max(self.least_needed_gain() / MOST_LAG);
                }
                self.target = target.clamp(LOWEST_GAIN, HIGHEST_GAIN);
            }
        }
    }

    /// What the newest block needs, unless it is only the tail of louder hits. The codec takes more from a tail, but a gain
    /// that rose for it would fall on the next hit.
    fn least_needed_gain(&self) -> f32 {
        let newest = &self.slots[0];
        let powers = self.slots.iter().take(BLOCK_SLOTS).map(|slot| slot.energies[0] / slot.frames);
        let loudest = powers.clone().fold(0.0, f64::max);
        let quietest = powers.fold(f64::MAX, f64::min);
        if loudest < SUSTAINED_POWER * quietest {
            return newest.needed_gain();
        }
        let recent = self.slots.iter().take(HIT_SLOTS);
        let hits = recent.filter(|slot| slot.block_powers[0] > HIT_POWER * newest.block_powers[0]);
        hits.map(Slot::needed_gain).fold(newest.needed_gain(), f32::min)
    }

    /// The mean power of the blocks that are above the gate, and within 10 dB of the mean of those.
    fn gated_power(&self, signal: usize) -> f64 {
        let mean_above = |gate: f64| {
            let mut sum = 0.0;
            let mut weights = 1e-30;
            let mut weight = 1.0;
            for power in self.slots.iter().map(|slot| slot.block_powers[signal]) {
                if power > gate {
                    sum += weight * power;
                    weights += weight;
                }
                weight *= FADING;
            }
            sum / weights
        };
        mean_above(GATE.max(mean_above(GATE) / 10.0))
    }

    fn measure(&mut self, dry: &[Aligned<f32>], wet: &[Aligned<f32>], frames: usize) -> [f64; 2] {
        let mut energies = [0.0; 2];
        for ((dry, wet), stored) in dry.chunks(2).zip(wet.chunks(2)).zip(&mut self.delays) {
            // A last channel without a partner runs in both lanes, and counts once.
            let last = dry.len() - 1;
            let signals = [&dry[0], &dry[last], &wet[0], &wet[last]].map(|samples| &samples[..frames]);
            let sums = vectorized!(simd => {
                let mut delays = *stored;
                let mut sums = f64x4::splat(simd, 0.0);
                // An absurd input would otherwise ring in the filters, and outweigh the music after it.
                let limits = f64x4::load_array(simd, [LOSSY_CEILING, LOSSY_CEILING, f32::MAX, f32::MAX].map(f64::from));
                for frame in 0..frames {
                    let samples = f64x4::load_array(simd, signals.map(|samples| samples[frame].into()));
                    let samples = weighted(&self.weighting, &mut delays, samples.min(limits).max(-limits));
                    sums += samples * samples;
                }
                *stored = delays;
                sums.to_array()
            });
            for (energy, sums) in energies.iter_mut().zip(sums.as_chunks::<2>().0) {
                *energy += sums[..=last].iter().sum::<f64>();
            }
        }
        energies
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weighting_has_the_coefficients_of_the_standard_at_48_khz() {
        let standard =
            [[1.535_125, -2.691_696, 1.198_393, -1.690_659, 0.732_481], [1.0, -2.0, 1.0, -1.990_047, 0.990_072]];
        for (ours, theirs) in k_weighting(48_000.0).as_flattened().iter().zip(standard.as_flattened()) {
            assert!((ours - theirs).abs() < 1e-5, "{ours} against {theirs}");
        }
    }
}
