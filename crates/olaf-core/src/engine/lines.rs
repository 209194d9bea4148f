//! The engine's lines. The one that the settings choose takes its blocks from the delay.

use super::delay::Delay;
use crate::Format;
use crate::config::{CodecConfig, Config};
use crate::line::{Arrival, Coding, Delivery, InputBlock, Line, LineKind, Plan};
use crate::simd::Aligned;

pub(super) struct Lines {
    lines: Vec<Box<dyn Line>>,
    /// The place of the line that made the last packet.
    in_use: usize,
    input: Vec<Aligned<f32>>,
    /// Where the next block starts, unless the song jumps. `None` at the start of a stream.
    next_song_frame: Option<i64>,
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
        Self { lines, in_use: 0, input: format.aligned_blocks(), next_song_frame: None }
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
        self.lines[self.in_use].restart();
        self.next_song_frame = None;
    }

    /// Encodes the block that starts with the delay's oldest frame, which is this one of the song.
    pub fn send(&mut self, delay: &Delay, song_frame: i64, config: &CodecConfig) -> Sent<'_> {
        let has_jumped = self.has_jumped_to(song_frame);
        let has_switched = std::mem::replace(&mut self.in_use, config.line) != config.line;
        let line = &mut *self.lines[self.in_use];
        if has_switched {
            line.restart();
        } else if has_jumped {
            line.note_jump();
        }
        let plan = line.plan(song_frame, config);
        delay.read(plan.input_frames, &mut self.input);
        let input = plan.input(&mut self.input);
        let coding = line.send(input, config);
        self.next_song_frame = Some(song_frame + plan.span.hop() as i64);
        Sent { line, input, plan, coding, has_jumped }
    }

    /// The packet for a silent block that follows another, with the same settings. `None` if it has to be coded.
    pub fn send_silence_again(&mut self, song_frame: i64, config: &CodecConfig) -> Option<Sent<'_>> {
        if self.has_jumped_to(song_frame) {
            return None;
        }
        let line = &mut *self.lines[self.in_use];
        let (plan, coding) = line.send_silence_again(song_frame, config)?;
        self.next_song_frame = Some(song_frame + plan.span.hop() as i64);
        let input = InputBlock { span: plan.span, channels: &self.input, peak: 0.0 };
        Some(Sent { line, input, plan, coding, has_jumped: false })
    }

    fn has_jumped_to(&self, song_frame: i64) -> bool {
        self.next_song_frame.is_some_and(|expected| expected != song_frame)
    }

    /// The last block's input.
    pub fn inputs(&self) -> &[Aligned<f32>] {
        &self.input
    }
}
