//! The block that arrived last, which Repeat and Freeze play again.

use std::ops::Range;

use super::looper::{Looper, MATCHED_FRAMES};
use super::memory::{Memory, length_of};
use crate::Format;
use crate::band_limit::BandLimit;
use crate::fixed_point::{Ceiling, to_fixed, to_float};
use crate::level::{ENDED_SHARE, gain_of_db, integer_peak, sanitized};
use crate::line::{DecodedBlock, InputBlock, Span};
use crate::simd::lane_sum;

/// Repeat lets go once the sound has been over for this long. The gaps of a beat are shorter.
const LETTING_GO_SECONDS: f32 = 0.5;
/// The peak of the music that has arrived is forgotten at this rate.
const FORGETTING_DB_PER_SECOND: f32 = 6.0;
/// A block with this many times the power of the caught one is the note's real start, if blocks are this long.
const ONSET_POWER: f32 = 3.0;
const STEADY_FRAMES: usize = 2048;

pub(super) struct Held {
    format: Format,
    pub block: DecodedBlock,
    /// The peak of the input that the block was made of.
    pub input_peak: f32,
    looper: Looper,
    /// The block may be a faint one from between two hits, so its own peak does not tell when the music is over.
    music_peak: f32,
    /// For this long, the input of lost packets has been far under the music.
    faint_frames: usize,
}

impl Held {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            block: DecodedBlock::new(format),
            input_peak: 0.0,
            looper: Looper::new(format),
            music_peak: 0.0,
            faint_frames: 0,
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.block.is_silent = true;
        self.music_peak = 0.0;
    }

    /// To be called when [`Self::block`] is replaced.
    pub fn note_new_block(&mut self, input_peak: f32) {
        self.input_peak = input_peak;
        self.faint_frames = 0;
        self.looper.stop();
    }

    /// To be called when the packet of `input` has been decoded into [`Self::block`].
    pub fn note_arrival(&mut self, input: InputBlock<'_>) {
        let forgetting_db_per_frame = FORGETTING_DB_PER_SECOND / self.format.sample_rate() as f32;
        self.music_peak *= gain_of_db(-forgetting_db_per_frame * input.span.hop() as f32);
        self.follow_music(input);
        self.note_new_block(input.peak);
    }

    /// To be called when Freeze has recorded the packet of `input`. That is played under the held block's limits, so
    /// they make room for it.
    pub fn note_recorded(&mut self, input: InputBlock<'_>) {
        self.input_peak = self.input_peak.max(input.peak);
        if let Some(limit) = &mut self.block.band_limit
            && input.peak > to_float(limit.ceiling.magnitude())
        {
            limit.ceiling = Ceiling::above(input.peak);
        }
    }

    /// Lets go of the block if the music is over. However many packets are lost, a track that has stopped falls silent.
    pub fn note_loss(&mut self, input: InputBlock<'_>) {
        self.follow_music(input);
        let is_faint = input.peak < ENDED_SHARE * self.music_peak.max(self.input_peak);
        self.faint_frames = if is_faint { self.faint_frames.saturating_add(input.span.hop()) } else { 0 };
        let letting_go_frames = (LETTING_GO_SECONDS * self.format.sample_rate() as f32) as usize;
        self.block.is_silent |= input.peak == 0.0 || self.faint_frames >= letting_go_frames;
    }

    fn follow_music(&mut self, input: InputBlock<'_>) {
        self.music_peak = if input.peak == 0.0 { 0.0 } else { self.music_peak.max(input.peak) };
    }

    /// Whether the block has only the first breath of the note in `next`. A wash has the held block's level, so it
    /// would be faint.
    pub fn is_faint_start_of(&self, next: &DecodedBlock) -> bool {
        // The power of a steady sound varies more among short blocks.
        let shortness = (STEADY_FRAMES / self.block.span.size).max(1) as f32;
        power(next) > ONSET_POWER * shortness * power(&self.block)
    }

    /// Makes `block` the loop's next stretch.
    pub fn play_loop(&mut self, span: Span, block: &mut DecodedBlock) {
        self.looper.prepare(&self.block);
        self.looper.play(span.size, span.hop(), &mut block.channels);
        block.span = span;
        block.ceiling = self.block.ceiling;
    }

    /// The loop's mean square, summed over the channels. The loop is made if there is none yet.
    pub fn loop_power(&mut self) -> f32 {
        self.looper.prepare(&self.block);
        self.looper.power()
    }

    /// One period of each channel, of a loop that has been made.
    pub fn periods(&self) -> impl Iterator<Item = &[i32]> {
        self.looper.periods()
    }

    /// Replaces the block with a longer one from the start of `recorded`. Its loop takes over from the last `hop`
    /// frames of that, which would otherwise be played now.
    pub fn lengthen(&mut self, span: Span, memory: &Memory, recorded: Range<u64>, hop: usize) {
        if span.size <= self.block.span.size {
            return;
        }
        self.block.span = span;
        for (channel, samples) in self.block.channels.iter_mut().enumerate() {
            let samples = &mut samples[..span.size];
            for (out, sample) in samples.iter_mut().zip(memory.samples(channel, recorded.clone())) {
                *out = to_fixed(sample);
            }
            self.block.ceiling = self.block.ceiling.max(integer_peak(samples) as i32);
        }
        self.looper.stop();
        self.looper.prepare(&self.block);

        let mut live = [[0.0; MATCHED_FRAMES]; *Format::CHANNELS.end()];
        for (channel, live) in live.iter_mut().enumerate().take(self.format.channels()) {
            let last_hop = memory.samples(channel, recorded.clone()).skip(length_of(&recorded).saturating_sub(hop));
            live.iter_mut().zip(last_hop).for_each(|(out, sample)| *out = sample);
        }
        self.looper.take_over_from(|channel, frame| live[channel][frame]);
    }

    /// Takes up a saved loop. `samples` has one period of each channel in turn.
    pub fn load_loop(&mut self, samples: &[[u8; 4]], power: f32, band_limit: Option<BandLimit>) {
        let frames = samples.len() / self.format.channels();
        let sample_at = |channel, frame| to_fixed(sanitized(f32::from_le_bytes(samples[channel * frames + frame])));
        self.looper.load(frames, power, sample_at);
        // Smear makes its wash of the held block, if it has nothing else.
        self.block.span = Span::faded(self.format.longest_block(), 0);
        self.looper.play(self.block.span.size, 0, &mut self.block.channels);
        self.block.ceiling = self.looper.periods().map(integer_peak).max().unwrap_or(0) as i32;
        self.block.is_silent = false;
        self.block.band_limit = band_limit;
    }
}

/// The block's mean square, summed over the channels.
fn power(block: &DecodedBlock) -> f32 {
    let square = |a, b| to_float(a) * to_float(b);
    let energies = block.channels.iter().map(|samples| lane_sum(&samples[..block.span.size], samples, square));
    energies.sum::<f32>() / block.span.size as f32
}
