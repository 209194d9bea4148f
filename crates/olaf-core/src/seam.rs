//! What a [`Line`] needs, for the tests that bring a line of their own, and a line alone for the fuzzer. It is not part of the stable API.

pub use crate::config::CodecConfig;
pub use crate::fixed_point::{to_fixed, to_float};
pub use crate::line::{Coding, DecodedBlock, InputBlock, Line, LineKind, Plan, SentPacket, Span};
pub use crate::lossy::with_first_line;

use crate::level::integer_peak;
use crate::line::configure;
use crate::lossy::LINES;
use crate::simd::Aligned;
use crate::{Format, Setting, Settings};

/// One of the product's lines without an engine, so that its decoder can be given any bytes.
pub struct LoneLine {
    line: Box<dyn Line>,
    config: CodecConfig,
    song_frame: i64,
    input: Vec<Aligned<f32>>,
    block: DecodedBlock,
}

impl LoneLine {
    /// `None` if the line that `settings` choose does not fit in their Latency. Mono plays no part.
    pub fn new(format: Format, settings: &Settings) -> Option<Self> {
        let config = configure(LINES, &settings.with(Setting::Mono, 0.0), format, 0).codec;
        if config.line == 0 && with_first_line(settings) != *settings {
            return None;
        }
        let mut line = (LINES[config.line].new)(format);
        line.restart();
        Some(Self { line, config, song_frame: 0, input: format.aligned_blocks(), block: DecodedBlock::new(format) })
    }

    /// Codes the next block, and returns its payload. `sample_at` gives a sample by its number.
    pub fn send(&mut self, sample_at: impl Fn(usize) -> f32) -> &[u8] {
        let plan = self.line.plan(self.song_frame, &self.config);
        self.song_frame += plan.span.hop() as i64;
        let samples = self.input.iter_mut().flat_map(|samples| &mut samples[..plan.input_frames]);
        samples.enumerate().for_each(|(number, sample)| *sample = sample_at(number));
        self.line.send(plan.input(&mut self.input), &self.config);
        self.line.packet().payload
    }

    /// Decodes `payload` in the place of that one, or conceals its loss. Returns the block's peak.
    pub fn receive(&mut self, payload: Option<&[u8]>) -> f32 {
        match payload {
            Some(_) => self.line.decode(payload, &mut self.block),
            None => _ = self.line.conceal(&mut self.block),
        }
        let peaks = self.block.channels.iter().map(|samples| integer_peak(&samples[..self.block.span.size]));
        to_float(peaks.fold(0, u32::max) as i32)
    }
}
