//! The engine's lines. The one that the settings choose takes its blocks from the delay, through Low Cut and Mono.
//!
//! Each kind of line is there twice, the second time for the fewer channels that Mono leaves. So Mono comes and goes as
//! any change of line does.

use super::delay::Delay;
use super::low_cut::LowCutInput;
use crate::Format;
use crate::config::{CodecConfig, Config};
use crate::line::{Arrival, Coding, Delivery, Fold, InputBlock, Line, LineKind, Plan, Span, Taper};
use crate::simd::Aligned;
use crate::speakers::Pairs;

pub(super) struct Lines {
    format: Format,
    kinds: Vec<LineKind>,
    /// One of each kind, and then those for Mono if it has anything to fold.
    lines: Vec<Box<dyn Line>>,
    folded_format: Format,
    input: Vec<Aligned<f32>>,
    low_cut: LowCutInput,
    fold: Fold,
    taper: Taper,
    /// It is `None` at the start of a stream.
    last_block: Option<Block>,
}

/// A block, and the settings that it is coded with. Those name its line.
#[derive(Clone, Copy)]
struct Block {
    song_frame: i64,
    plan: Plan,
    config: CodecConfig,
}

impl Block {
    fn is_followed_by(&self, song_frame: i64) -> bool {
        self.song_frame + self.plan.span.hop() as i64 == song_frame
    }
}

/// A packet that has just been made.
pub(super) struct Sent<'a> {
    /// The line holds the packet, and has yet to decode it.
    pub line: &'a mut dyn Line,
    /// The pairs of channels that the line has coded as one.
    pub fold: Pairs,
    /// The block before Low Cut and Mono, and after them.
    pub input: InputBlock<'a>,
    pub coded_input: InputBlock<'a>,
    pub plan: Plan,
    pub coding: Coding,
    /// Whether the song has jumped since the last packet.
    pub has_jumped: bool,
}

impl Sent<'_> {
    /// The packet as it has come out of the link, for the hold stage to decode.
    pub fn delivery<'a>(&'a mut self, arrival: Arrival<'a>, config: &Config) -> Delivery<'a> {
        let loop_span = config.hold.uncut_block_frames.map(|frames| self.line.loop_span(frames, &config.codec));
        let has_sound = self.coding.has_sound;
        let Self { fold, input, coded_input, .. } = *self;
        Delivery { line: self.line, fold, arrival, input, coded_input, has_sound, loop_span }
    }
}

impl Lines {
    pub fn new(format: Format, channel_mask: u32, kinds: &[LineKind]) -> Self {
        let mut lines = Self {
            format,
            kinds: kinds.to_vec(),
            lines: kinds.iter().map(|kind| (kind.new)(format)).collect(),
            folded_format: format,
            input: format.aligned_blocks(),
            low_cut: LowCutInput::new(format),
            fold: Fold::new(format),
            taper: Taper::new(format),
            last_block: None,
        };
        lines.set_speakers(channel_mask);
        lines
    }

    /// It allocates if these speakers have another number of pairs.
    pub fn set_speakers(&mut self, channel_mask: u32) {
        let folded_format = Pairs::of(channel_mask, self.format.channels()).folded(self.format);
        if std::mem::replace(&mut self.folded_format, folded_format) == folded_format {
            return;
        }
        self.lines.truncate(self.kinds.len());
        if folded_format != self.format {
            self.lines.extend(self.kinds.iter().map(|kind| (kind.new)(folded_format)));
        }
        self.last_block.take_if(|last| last.config.fold != Pairs::NONE);
    }

    /// The place in [`Self::lines`] of the one that `config` chooses.
    fn index_of(&self, config: &CodecConfig) -> usize {
        config.line + if config.fold == Pairs::NONE { 0 } else { self.kinds.len() }
    }

    pub fn max_payload_bytes(&self) -> usize {
        self.lines.iter().map(|line| line.max_payload_bytes()).fold(0, usize::max)
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.last_block = None;
        self.low_cut.restart();
    }

    /// Encodes the block that starts with the delay's oldest frame, which is this one of the song.
    pub fn send(&mut self, delay: &Delay, song_frame: i64, config: &CodecConfig) -> Sent<'_> {
        let has_jumped = self.last_block.as_ref().is_some_and(|last| !last.is_followed_by(song_frame));
        let block = self.plan(song_frame, has_jumped, config);
        let plan = block.plan;
        let index = self.index_of(&block.config);
        // A line makes up for its own tapers. For another line's, its input is given the matching head.
        let left_block = self.last_block.replace(block).filter(|last| self.index_of(&last.config) != index);
        let head_taper = left_block.map_or(0, |last| last.plan.tapered_frames);

        let frames = plan.input_frames;
        let fold = block.config.fold;
        delay.read(frames, &mut self.input);
        let input = plan.input(&mut self.input);
        let filtered = self.low_cut.apply(input, frames, config.low_cut_hz);
        let folded = self.fold.apply(filtered.unwrap_or(input), frames, fold);
        let line = &mut *self.lines[index];
        let coding = line.send(self.taper.apply(folded, frames, head_taper, 0), &block.config);
        Sent { line, fold, input, coded_input: folded, plan, coding, has_jumped }
    }

    /// The next block is the chosen line's, unless the last line has first to close its stream.
    fn plan(&mut self, song_frame: i64, has_jumped: bool, config: &CodecConfig) -> Block {
        let index = self.index_of(config);
        match self.last_block.as_ref().map(|last| (last, self.index_of(&last.config))) {
            Some((_, last_index)) if last_index == index => {
                if has_jumped {
                    self.lines[index].note_jump();
                }
            }
            Some((last, last_index)) => {
                if let Some(plan) = self.lines[last_index].plan_closing(song_frame, &last.config) {
                    return Block { song_frame, plan, config: last.config };
                }
                // After a taper the new line's input rises from zero, and so has no past.
                let frames = if last.plan.tapered_frames == 0 { last.plan.span.hop() } else { 0 };
                let channels = self.low_cut.last_channels().unwrap_or(&self.input);
                let past = InputBlock { span: Span::faded(frames, 0), channels, peak: 0.0 };
                self.lines[index].restart();
                self.lines[index].take_over(self.fold.apply(past, frames, config.fold));
            }
            None => self.lines[index].restart(),
        }
        Block { song_frame, plan: self.lines[index].plan(song_frame, config), config: *config }
    }

    /// The packet for a silent block that follows another, with the same settings. `None` if it has to be coded.
    pub fn send_silence_again(&mut self, song_frame: i64, config: &CodecConfig) -> Option<Sent<'_>> {
        let index = self.index_of(&self.last_block.as_ref()?.config);
        let last = self.last_block.as_mut().filter(|last| last.is_followed_by(song_frame))?;
        let line = &mut *self.lines[index];
        let (plan, coding) = line.send_silence_again(song_frame, config)?;
        last.song_frame = song_frame;
        last.plan = plan;
        let input = InputBlock { span: plan.span, channels: &self.input, peak: 0.0 };
        let fold = last.config.fold;
        let coded_channels = if fold == Pairs::NONE { self.format } else { self.folded_format }.channels();
        let coded_input = InputBlock { channels: &self.input[..coded_channels], ..input };
        Some(Sent { line, fold, input, coded_input, plan, coding, has_jumped: false })
    }

    /// The last block's input.
    pub fn inputs(&self) -> &[Aligned<f32>] {
        &self.input
    }
}
