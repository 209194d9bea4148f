//! The encoder's part in Bandwidth, for any line. The engine runs the decoder's part on each block that has a
//! [`BandLimit`].

use super::InputBlock;
use crate::Format;
use crate::band_limit::{BandLimit, PreFilter};
use crate::config::CodecConfig;
use crate::fixed_point::Ceiling;

pub(crate) struct Bandwidth {
    format: Format,
    pre_filter: PreFilter,
}

impl Bandwidth {
    pub fn new(format: Format) -> Self {
        Self { format, pre_filter: PreFilter::new(format) }
    }

    /// The input that it takes to filter `frames`: those and the filter's look-ahead, within the Latency.
    pub fn input_frames(frames: usize, config: &CodecConfig) -> usize {
        config.cut.map_or(frames, |cut| PreFilter::input_frames(frames, cut, config.latency_frames))
    }

    /// Filters the first `frames` of `input`, which holds [`Self::input_frames`]. Returns the block to encode, and the
    /// band limit that its decoded block is to have.
    pub fn apply<'a>(
        &'a mut self,
        input: InputBlock<'a>,
        frames: usize,
        config: &CodecConfig,
    ) -> (InputBlock<'a>, Option<BandLimit>) {
        let Some(cut) = config.cut.filter(|_| input.peak > 0.0) else { return (input, None) };
        let band_limit = Some(BandLimit { cut, ceiling: Ceiling::above(input.peak) });
        if !cut.keeps_phase(config.latency_frames, self.format) {
            return (input, band_limit);
        }
        let known_frames = Self::input_frames(frames, config);
        let (channels, peak) = self.pre_filter.filter(input.channels, frames, known_frames, input.peak, cut);
        (InputBlock { channels, peak, ..input }, band_limit)
    }
}
