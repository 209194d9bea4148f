//! The decoder's half of Bandwidth, which runs over the joined blocks. docs/format.md specifies it to the bit.

use fearless_simd::{f64x2, prelude::*};

use super::low_pass::{LowPass, State, in_twos};
use super::{BandLimit, Cut};
use crate::Format;
use crate::level::PeakHold;
use crate::lossy::{FULL_SCALE, to_float};
use crate::simd::vectorized;

/// The filter fades in or out, and glides to a new cut, over the latency divided by this.
const FADE_DIVISOR: usize = 16;
/// Adding this and taking it away again rounds a number to a fixed-point step.
const ROUNDER: f64 = (3u64 << 51) as f64 / FULL_SCALE as f64;

pub(crate) struct PostFilter {
    channels: usize,
    states: Vec<State>,
    /// That of the last block that had one; `None` while the filter is not heard.
    cut: Option<Cut>,
    fade_frames: usize,
    /// How much of the filter is heard, from 0 to `fade_frames`.
    fade: usize,
    is_wanted: bool,
    was_silent: bool,
    /// Ringing outlasts its block, and so must the ceiling.
    ceilings: PeakHold,
    previous_ceiling: f32,
    position: u64,
    /// For the hop that has been started.
    ceiling: f32,
    first_fade: usize,
    first_cut: Option<Cut>,
    glide_frames: usize,
}

impl PostFilter {
    pub fn new(format: Format) -> Self {
        Self {
            channels: format.channels(),
            states: vec![State::default(); format.channels().div_ceil(2)],
            cut: None,
            fade_frames: format.latency() / FADE_DIVISOR,
            fade: 0,
            is_wanted: false,
            was_silent: true,
            ceilings: PeakHold::new(format.latency() / 2),
            previous_ceiling: 0.0,
            position: 0,
            ceiling: 0.0,
            first_fade: 0,
            first_cut: None,
            glide_frames: 0,
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.fade = 0;
        self.is_wanted = false;
        self.was_silent = true;
        self.ceilings.restart();
        self.previous_ceiling = 0.0;
        self.position = 0;
    }

    /// Starts a block's hop, for [`Self::filter`]. A silent block leaves the filter as it is, to ring out.
    pub fn start_hop(&mut self, limit: Option<BandLimit>, is_silent: bool, frames: usize) {
        if self.fade == 0 {
            self.states.fill(State::default());
            self.cut = None;
        }
        let limit = limit.filter(|_| !is_silent);
        if !is_silent {
            self.is_wanted = limit.is_some();
        }
        if self.was_silent {
            self.fade = if self.is_wanted { self.fade_frames } else { 0 };
        }
        self.was_silent = is_silent;
        let is_heard = self.is_wanted || self.fade > 0;
        self.first_cut = self.cut;
        self.cut = limit.map(|limit| limit.cut).or(self.cut).filter(|_| is_heard);
        self.glide_frames = if self.cut == self.first_cut { 0 } else { frames.min(self.fade_frames) };
        self.first_fade = self.fade;
        self.fade = self.fade_after(frames);

        let own_ceiling = limit.map_or(0.0, |limit| to_float(limit.ceiling.magnitude()));
        self.ceilings.add(self.position, own_ceiling);
        self.ceiling = self.ceilings.get().max(self.previous_ceiling);
        self.previous_ceiling = own_ceiling;
        self.position += frames as u64;
    }

    /// Whether its ringing has died away.
    pub fn is_at_rest(&self) -> bool {
        self.cut.is_none() || self.states.iter().all(State::is_at_rest)
    }

    /// Filters the hop's `frames` in place. `sample_at` finds a sample in `audio` by its channel and its frame.
    pub fn filter<A: ?Sized>(
        &mut self,
        audio: &mut A,
        frames: usize,
        sample_at: impl Fn(&mut A, usize, usize) -> &mut f32,
    ) {
        let Some(cut) = self.cut else { return };
        let first_cut = self.first_cut.unwrap_or(cut).warped();
        let last_cut = cut.warped();
        let ceiling = f64::from(self.ceiling);
        let share_per_frame = 1.0 / self.fade_frames as f64;
        vectorized!(simd => for (index, [first, second]) in in_twos(self.channels).enumerate() {
            let mut low_pass = LowPass::new(first_cut);
            let mut state = self.states[index];
            for frame in 0..frames {
                if frame < self.glide_frames {
                    let progress = (frame + 1) as f64 / self.glide_frames as f64;
                    low_pass = LowPass::new(first_cut + progress * (last_cut - first_cut));
                }
                let samples = [*sample_at(audio, first, frame), *sample_at(audio, second, frame)];
                let samples = f64x2::load_array(simd, [samples[0].into(), samples[1].into()]);
                let filtered = low_pass.next(&mut state, frame, samples).min(ceiling).max(-ceiling);
                let share = self.fade_after(frame + 1) as f64 * share_per_frame;
                let rounded = filtered * share + samples * (1.0 - share) + ROUNDER - ROUNDER;
                *sample_at(audio, first, frame) = rounded[0] as f32;
                *sample_at(audio, second, frame) = rounded[1] as f32;
            }
            self.states[index] = state;
        });
    }

    #[inline(always)]
    fn fade_after(&self, frames: usize) -> usize {
        if self.is_wanted {
            (self.first_fade + frames).min(self.fade_frames)
        } else {
            self.first_fade.saturating_sub(frames)
        }
    }
}
