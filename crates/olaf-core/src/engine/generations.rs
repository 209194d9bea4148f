//! Generations: the passes through the codec that come before the last one, which is the effect's own.
//!
//! ```text
//! in ─┬─ delay → pass → delay → pass → … → delay ─→ the effect's line
//!     └─ one delay as long as all of those ───────→ the bypass, and the effect's clean track
//! ```
//!
//! A codec hardly changes what it has coded before on the same grid. So each pass has its grid in another place, as a
//! clip has that is trimmed and uploaded again. The last pass keeps the song's own grid, and with it the same losses.

use std::ops::Range;

use super::delay::Delay;
use super::leveller::Leveller;
use super::lines::Lines;
use super::schedule::Schedule;
use super::song::SongClock;
use crate::band_limit::{FilterEntry, PostFilter};
use crate::config::CodecConfig;
use crate::fixed_point::to_float;
use crate::line::{DecodedBlock, InputBlock, LineKind, Overlap, Plan, unfold};
use crate::lossy::LINES;
use crate::simd::Aligned;
use crate::{Format, Settings};

/// From one pass's grid to the next, up to 48 kHz. It is a prime near 0.38 of 1024, so that the grids of all passes
/// spread evenly over a block of any size.
const SHIFT_FRAMES: usize = 389;

/// What a pass looks up: the settings and the song's place for its audio, which is ahead of the effect's.
#[derive(Clone, Copy)]
pub(super) struct Timeline<'a> {
    pub schedule: &'a Schedule,
    pub song: &'a SongClock,
}

struct Pass {
    format: Format,
    /// The passes before it.
    earlier_passes: usize,
    shift_frames: i64,
    delay: Delay,
    lines: Lines,
    /// The settings of the last block, and what they came to.
    configured: Option<(Settings, CodecConfig)>,
    block: DecodedBlock,
    overlap: Overlap,
    post_filter: PostFilter,
    leveller: Leveller,
    wet: Vec<Aligned<f32>>,
    /// The positions that `wet` covers.
    ready: Range<u64>,
}

impl Pass {
    fn reset(&mut self, latency_frames: usize) {
        self.delay.reset(latency_frames);
        self.lines.restart();
        self.configured = None;
        self.overlap.restart();
        self.post_filter.restart();
        self.leveller.restart();
        self.ready = 0..0;
    }

    /// Replaces `frames` of `audio`, which fit before the end of the delay's ring.
    fn process(&mut self, audio: &mut [Vec<f32>], frames: usize, timeline: Timeline<'_>) {
        let waiting_frames = (self.earlier_passes * self.delay.length()) as u64;
        let mut done = 0;
        while done < frames {
            let Some(position) = self.delay.position().and_then(|position| position.checked_sub(waiting_frames)) else {
                self.delay.write(audio, done..frames);
                return audio.iter_mut().for_each(|samples| samples[done..frames].fill(0.0));
            };
            if position >= self.ready.end {
                self.code_block(position, timeline);
            }
            let count = (frames - done).min((self.ready.end - position) as usize);
            self.delay.write(audio, done..done + count);
            for (samples, wet) in audio.iter_mut().zip(&self.wet) {
                samples[done..][..count].copy_from_slice(&wet[(position - self.ready.start) as usize..][..count]);
            }
            done += count;
        }
    }

    fn code_block(&mut self, position: u64, timeline: Timeline<'_>) {
        let config = self.config(timeline.schedule, position);
        let sent = self.lines.send(&self.delay, timeline.song.frame_ahead(position) + self.shift_frames, &config);
        sent.line.decode(None, &mut self.block);
        sent.line.finish_block();
        unfold(&mut self.block, sent.fold);
        self.overlap.join(&self.block, &mut self.wet, to_float);
        self.post_filter
            .filter(&mut self.wet[..], self.block.hop_limit(), |wet, channel, frame| &mut wet[channel][frame]);
        self.leveller.apply(sent.input.channels, &mut self.wet, sent.plan.span.hop());
        self.ready = position..position + sent.plan.span.hop() as u64;
    }

    /// What turns the phase acts only once, so that Mix can make up for it: Low Cut in the first pass, and a Bandwidth
    /// that has too little Latency in the last.
    fn config(&mut self, schedule: &Schedule, position: u64) -> CodecConfig {
        let settings = schedule.settings_ahead(position);
        let known = self.configured.filter(|(known, _)| *known == settings);
        let config = known.map_or_else(|| schedule.config_of(&settings).codec, |(_, config)| config);
        self.configured = Some((settings, config));
        CodecConfig {
            low_cut_hz: config.low_cut_hz.filter(|_| self.earlier_passes == 0),
            cut: config.cut.filter(|cut| cut.keeps_phase(config.latency_frames, self.format)),
            ..config
        }
    }
}

/// All the memory that more than one generation takes. Not part of the stable API.
pub struct EarlierPasses {
    format: Format,
    passes: Vec<Pass>,
    /// It is made as the long delay. An engine takes that, and leaves its own here to hold the last pass's input.
    pub(super) delay: Delay,
    /// The audio on its way through the passes.
    audio: Vec<Vec<f32>>,
    /// The clean input of the effect's block.
    dry: Vec<Aligned<f32>>,
}

impl EarlierPasses {
    /// What an engine with these speakers needs for so many generations, which for one is nothing.
    pub fn new(format: Format, channel_mask: u32, generations: usize) -> Option<Box<Self>> {
        Self::with_lines(format, channel_mask, generations, LINES)
    }

    pub(super) fn with_lines(
        format: Format,
        channel_mask: u32,
        generations: usize,
        kinds: &[LineKind],
    ) -> Option<Box<Self>> {
        let pass = |number: usize| Pass {
            format,
            earlier_passes: number - 1,
            shift_frames: format.scaled(SHIFT_FRAMES * (generations - number)) as i64,
            delay: Delay::new(format, 1),
            lines: Lines::new(format, channel_mask, kinds),
            configured: None,
            block: DecodedBlock::new(format),
            overlap: Overlap::new(format),
            post_filter: PostFilter::new(format, FilterEntry::Smooth),
            leveller: Leveller::new(format),
            wet: format.aligned_blocks(),
            ready: 0..0,
        };
        (generations > 1).then(|| {
            Box::new(Self {
                format,
                passes: (1..generations).map(pass).collect(),
                delay: Delay::new(format, generations),
                audio: format.blocks(),
                dry: format.aligned_blocks(),
            })
        })
    }

    /// These passes and the last.
    pub fn generations(&self) -> usize {
        self.passes.len() + 1
    }

    pub(super) fn format(&self) -> Format {
        self.format
    }

    pub(super) fn set_speakers(&mut self, channel_mask: u32) {
        self.passes.iter_mut().for_each(|pass| pass.lines.set_speakers(channel_mask));
    }

    /// Each pass gets this latency.
    pub(super) fn reset(&mut self, latency_frames: usize) {
        self.passes.iter_mut().for_each(|pass| pass.reset(latency_frames));
        self.delay.reset(latency_frames);
    }

    /// Takes `frames` of input, which fit in the [room](Delay::room) of [`Self::delay`].
    pub(super) fn write(&mut self, channels: &[&mut [f32]], frames: Range<usize>, timeline: Timeline<'_>) {
        let count = frames.len();
        for (index, samples) in self.audio.iter_mut().enumerate() {
            match channels.get(index) {
                Some(input) => samples[..count].copy_from_slice(&input[frames.clone()]),
                None => samples[..count].fill(0.0),
            }
        }
        self.passes.iter_mut().for_each(|pass| pass.process(&mut self.audio, count, timeline));
        self.delay.write(&self.audio, 0..count);
    }

    /// Reads the clean input of the effect's block from the long delay.
    pub(super) fn read_dry(&mut self, long_delay: &Delay, plan: Plan) -> InputBlock<'_> {
        long_delay.read(plan.input_frames, &mut self.dry);
        plan.input(&mut self.dry)
    }

    /// What was read last.
    pub(super) fn dry(&self) -> &[Aligned<f32>] {
        &self.dry
    }
}
