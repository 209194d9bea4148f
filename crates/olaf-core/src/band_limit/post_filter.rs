//! The decoder's half of Bandwidth, which runs over the joined blocks. docs/format.md specifies it to the bit.

use fearless_simd::{f64x2, prelude::*};

use super::low_pass::{LowPass, STRETCH, SamplePair, State, in_twos};
use super::{BandLimit, Cut};
use crate::Format;
use crate::fixed_point::{FULL_SCALE, to_float};
use crate::level::PeakHold;
use crate::simd::vectorized;

/// The filter fades in or out, and glides to a new cut, over this many frames up to 48 kHz.
const FADE_FRAMES: usize = 128;
/// A block's ceiling holds for one to two periods of this many.
const CEILING_PERIOD_FRAMES: usize = 1024;
/// Adding this and taking it away again rounds a number to a fixed-point step.
const ROUNDER: f64 = (3u64 << 51) as f64 / FULL_SCALE as f64;

/// How the filter comes in, moves and goes out during a sound. Where Bandwidth stays as it is, the two give the same samples.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FilterEntry {
    /// The filter starts from states of zero, which rings at the cut, and moves along a straight line. The file format
    /// has it so.
    Plain,
    /// The filter starts from settled states, and moves along a curve without corners. Automation needs that.
    Smooth,
}

/// What a block tells the filter, for its hop. A silent block leaves the filter as it is, to ring out.
#[derive(Clone, Copy)]
pub(crate) struct HopLimit {
    pub frames: usize,
    pub band_limit: Option<BandLimit>,
    pub is_silent: bool,
}

impl HopLimit {
    pub fn silence(frames: usize) -> Self {
        Self { frames, band_limit: None, is_silent: true }
    }
}

/// A smoothstep, which rises from 0 to 1 without corners.
#[inline(always)]
fn eased(progress: f64) -> f64 {
    progress * progress * (3.0 - 2.0 * progress)
}

pub(crate) struct PostFilter {
    entry: FilterEntry,
    channels: usize,
    states: Vec<State>,
    /// The cut of the last block that had one; `None` while the filter is not heard.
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
    /// This and the fields below are for the hop that has been started.
    ceiling: f32,
    first_fade: usize,
    first_cut: Option<Cut>,
    glide_frames: usize,
}

impl PostFilter {
    pub fn new(format: Format, entry: FilterEntry) -> Self {
        Self {
            entry,
            channels: format.channels(),
            states: vec![State::default(); format.channels().div_ceil(2)],
            cut: None,
            fade_frames: format.scaled(FADE_FRAMES),
            fade: 0,
            is_wanted: false,
            was_silent: true,
            ceilings: PeakHold::new(format.scaled(CEILING_PERIOD_FRAMES)),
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

    /// Moves on over silence that need not be filtered, as the filter [is idle](Self::is_idle).
    pub fn skip_silence(&mut self, frames: usize) {
        self.start_hop(HopLimit::silence(frames));
    }

    fn start_hop(&mut self, HopLimit { frames, band_limit: limit, is_silent }: HopLimit) {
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
    pub fn is_idle(&self) -> bool {
        self.cut.is_none() || self.states.iter().all(State::is_idle)
    }

    /// Filters a hop in place. `sample_at` finds a sample in `audio` by its channel and its frame.
    pub fn filter<A: ?Sized>(
        &mut self,
        audio: &mut A,
        hop: HopLimit,
        sample_at: impl Fn(&mut A, usize, usize) -> &mut f32,
    ) {
        self.start_hop(hop);
        let Some(cut) = self.cut else { return };
        let frames = hop.frames;
        let ceiling = f64::from(self.ceiling);
        let share_per_frame = 1.0 / self.fade_frames as f64;
        let mut filtered = [[0.0; 2]; STRETCH];
        for (pair, channels) in in_twos(self.channels).enumerate() {
            let load = |audio: &mut A, frame| channels.map(|channel| f64::from(*sample_at(audio, channel, frame)));
            if self.entry == FilterEntry::Smooth && self.first_fade == 0 {
                self.states[pair] = State::settled_at(load(audio, 0));
            }
            for start in (0..frames).step_by(STRETCH) {
                let filtered = &mut filtered[..STRETCH.min(frames - start)];
                filtered.iter_mut().zip(start..).for_each(|(samples, frame)| *samples = load(audio, frame));
                self.low_pass(cut, pair, start, filtered);
                vectorized!(simd => for (&filtered, frame) in filtered.iter().zip(start..) {
                    let filtered = f64x2::load_array(simd, filtered).min(ceiling).max(-ceiling);
                    let samples = f64x2::load_array(simd, load(audio, frame));
                    let progress = self.fade_after(frame + 1) as f64 * share_per_frame;
                    let share = match self.entry {
                        FilterEntry::Plain => progress,
                        FilterEntry::Smooth => eased(progress),
                    };
                    let rounded = filtered * share + samples * (1.0 - share) + ROUNDER - ROUNDER;
                    *sample_at(audio, channels[0], frame) = rounded[0] as f32;
                    *sample_at(audio, channels[1], frame) = rounded[1] as f32;
                });
            }
        }
    }

    /// Filters two channels' frames, which are those of the hop from `start` on.
    fn low_pass(&mut self, cut: Cut, pair: usize, start: usize, frames: &mut [SamplePair]) {
        let entry = self.entry;
        let first_cut = self.first_cut.unwrap_or(cut).warped();
        let cut_at = |frame: usize| {
            let progress = if frame < self.glide_frames { (frame + 1) as f64 / self.glide_frames as f64 } else { 1.0 };
            match entry {
                FilterEntry::Plain => first_cut + progress * (cut.warped() - first_cut),
                // The filter's delay goes with the inverse of its cut, and a quick change of delay is a click.
                FilterEntry::Smooth if progress < 1.0 => {
                    1.0 / (1.0 / first_cut + eased(progress) * (1.0 / cut.warped() - 1.0 / first_cut))
                }
                FilterEntry::Smooth => cut.warped(),
            }
        };
        let state = &mut self.states[pair];
        let (gliding, steady) = frames.split_at_mut(self.glide_frames.saturating_sub(start).min(frames.len()));
        let steady_start = start + gliding.len();
        vectorized!(simd => {
            for (samples, frame) in gliding.iter_mut().zip(start..) {
                *samples = LowPass::new(cut_at(frame)).next(simd, state, frame, *samples);
            }
            LowPass::new(cut_at(steady_start)).filter(simd, state, steady_start, steady);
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
