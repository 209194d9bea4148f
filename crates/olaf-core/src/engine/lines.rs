//! The engine's lines. The one that the settings choose takes its blocks from the delay.

use super::delay::Delay;
use crate::Format;
use crate::config::{CodecConfig, Config};
use crate::line::{Arrival, Coding, Delivery, InputBlock, Line, LineKind, Plan, Taper};
use crate::simd::Aligned;

pub(super) struct Lines {
    lines: Vec<Box<dyn Line>>,
    input: Vec<Aligned<f32>>,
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
    pub input: InputBlock<'a>,
    pub plan: Plan,
    pub coding: Coding,
    /// Whether the song has jumped since the last packet.
    pub has_jumped: bool,
}

impl Sent<'_> {
    /// The packet as it has come out of the link, for the hold stage to decode.
    pub fn delivery<'a>(&'a mut self, arrival: Arrival<'a>, config: &Config) -> Delivery<'a> {
        let loop_span = config.hold.uncut_block_frames.map(|frames| self.line.loop_span(frames, &config.codec));
        Delivery { line: self.line, arrival, input: self.input, has_sound: self.coding.has_sound, loop_span }
    }
}

impl Lines {
    pub fn new(format: Format, kinds: &[LineKind]) -> Self {
        let lines = kinds.iter().map(|kind| (kind.new)(format)).collect();
        Self { lines, input: format.aligned_blocks(), taper: Taper::new(format), last_block: None }
    }

    pub fn max_payload_bytes(&self) -> usize {
        self.lines.iter().map(|line| line.max_payload_bytes()).fold(0, usize::max)
    }

    /// The line of Olaf's own codecs.
    pub fn first(&mut self) -> &mut dyn Line {
        &mut *self.lines[0]
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.last_block = None;
    }

    /// Encodes the block that starts with the delay's oldest frame, which is this one of the song.
    pub fn send(&mut self, delay: &Delay, song_frame: i64, config: &CodecConfig) -> Sent<'_> {
        let has_jumped = self.last_block.as_ref().is_some_and(|last| !last.is_followed_by(song_frame));
        let block = self.plan(song_frame, has_jumped, config);
        let plan = block.plan;
        delay.read(plan.input_frames, &mut self.input);
        let input = plan.input(&mut self.input);

        // A line makes up for its own tapers. For another line's, its input is given the matching head.
        let left_block = self.last_block.replace(block).filter(|last| last.config.line != block.config.line);
        let head_taper = left_block.map_or(0, |last| last.plan.tapered_frames);
        let line = &mut *self.lines[block.config.line];
        let coding = line.send(self.taper.apply(input, plan.input_frames, head_taper, 0), &block.config);
        Sent { line, input, plan, coding, has_jumped }
    }

    /// The next block is the chosen line's, unless the last line has first to close its stream.
    fn plan(&mut self, song_frame: i64, has_jumped: bool, config: &CodecConfig) -> Block {
        match &self.last_block {
            Some(last) if last.config.line == config.line => {
                if has_jumped {
                    self.lines[config.line].note_jump();
                }
            }
            Some(last) => {
                if let Some(plan) = self.lines[last.config.line].plan_closing(song_frame, &last.config) {
                    return Block { song_frame, plan, config: last.config };
                }
                self.lines[config.line].restart();
            }
            None => self.lines[config.line].restart(),
        }
        Block { song_frame, plan: self.lines[config.line].plan(song_frame, config), config: *config }
    }

    /// The packet for a silent block that follows another, with the same settings. `None` if it has to be coded.
    pub fn send_silence_again(&mut self, song_frame: i64, config: &CodecConfig) -> Option<Sent<'_>> {
        let last = self.last_block.as_mut().filter(|last| last.is_followed_by(song_frame))?;
        let line = &mut *self.lines[last.config.line];
        let (plan, coding) = line.send_silence_again(song_frame, config)?;
        last.song_frame = song_frame;
        last.plan = plan;
        let input = InputBlock { span: plan.span, channels: &self.input, peak: 0.0 };
        Some(Sent { line, input, plan, coding, has_jumped: false })
    }

    /// The last block's input.
    pub fn inputs(&self) -> &[Aligned<f32>] {
        &self.input
    }
}
