//! What a line must implement, and what it tells the engine.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{BlockMap, DecodedBlock, InputBlock, Span};
use crate::config::CodecConfig;
use crate::level::sanitized;
use crate::simd::{Aligned, vectorized};

/// A lossy codec, from its input to its decoded audio. It codes the channels of the format that it was made for, and a
/// [`DecodedBlock`] may have more.
///
/// For each block the engine calls [`Self::plan`], then [`Self::send`], and then either [`Self::decode`] or
/// [`Self::conceal`], once. So a decoder sees every packet in order, and may carry state from one to the next. While
/// Freeze holds a sound, the decoder gets each packet as it was sent, whatever the link has done to it.
///
/// No method may allocate, wait for a lock or panic, whatever the settings or the damage.
pub trait Line: Send + Sync + RefUnwindSafe + UnwindSafe {
    /// Puts both ends back to the start of a stream.
    fn restart(&mut self);

    /// Follows [`Self::restart`] when the line takes over from another in the middle of a sound. `past` has that line's
    /// last hop, which comes just before the next block.
    fn take_over(&mut self, _past: InputBlock<'_>) {}

    /// Lays out the next block, which starts at `song_frame`.
    ///
    /// After a jump that may be anywhere. Losses fall on the same moments from any start only if the blocks find their
    /// way back to whole hops from the song's start. They should do so without a very short block, which Freeze could
    /// catch.
    fn plan(&mut self, song_frame: i64, config: &CodecConfig) -> Plan;

    /// Makes the packet of the block that was planned.
    fn send(&mut self, input: InputBlock<'_>, config: &CodecConfig) -> Coding;

    /// The packet that was made last.
    fn packet(&self) -> SentPacket<'_>;

    /// Shows the packets that came before that one for the same block, as at the start of a standard codec's stream.
    /// The line has decoded them itself, and the meter counts them.
    fn show_lead_in(&self, _show: &mut dyn FnMut(&[u8])) {}

    /// Corruption spares this many bits at the start of the last packet's payload.
    fn protected_bits(&self) -> usize {
        0
    }

    /// No payload is longer than this.
    fn max_payload_bytes(&self) -> usize;

    /// Decodes the last packet, or `damaged_payload` in its place. That may be any bytes.
    fn decode(&mut self, damaged_payload: Option<&[u8]>, block: &mut DecodedBlock);

    /// Tells the decoder that the last packet was lost. Returns whether it has made up a block of the planned span.
    /// If it has not, Repeat loops the last block that arrived.
    fn conceal(&mut self, _block: &mut DecodedBlock) -> bool {
        false
    }

    /// Whether an earlier packet's damage may still be heard, so that the level has to be watched.
    fn may_hold_damage(&self) -> bool {
        false
    }

    /// Whether the decoder keeps no state. The engine may then leave out a packet that is not heard, or decode one twice.
    fn packets_decode_alone(&self) -> bool {
        false
    }

    /// Takes the place of [`Self::plan`] when the settings have chosen another line. It lays out one more block, if the
    /// last one is not complete without it. `config` is that of the last block.
    fn plan_closing(&mut self, _song_frame: i64, _config: &CodecConfig) -> Option<Plan> {
        None
    }

    /// Tells the encoder that the song has jumped, before the next block is planned.
    fn note_jump(&mut self) {}

    /// Takes the place of all calls for one block on a track that has long been silent, to save their time. The packet
    /// must decode to silence. With `None`, the block is coded as usual.
    fn send_silence_again(&mut self, _song_frame: i64, _config: &CodecConfig) -> Option<(Plan, Coding)> {
        None
    }

    /// The block that Freeze loops, where Latency has cut the blocks shorter than the `block_frames` of Block Size.
    fn loop_span(&self, block_frames: usize, _config: &CodecConfig) -> Span {
        Span::faded(block_frames, block_frames / 8)
    }

    /// The last packet's coefficients against its threshold, if the line has such things.
    fn picture(&self) -> Option<BlockMap> {
        None
    }

    /// Follows all calls for a block that [`Self::send`] has coded. Its packet is not asked for again.
    fn finish_block(&mut self) {}
}

/// Where a block lies.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The block's length and overlap. The length need not be a power of two.
    pub span: Span,
    /// The frames of input that the encoder reads from the block's start on: the span, and then its look-ahead.
    pub input_frames: usize,
    /// The packet's number, counted from the song's start. The link's losses and flipped bits follow from it.
    pub number: i64,
    /// The frames at the block's end that the encoder fades out by itself, as an MDCT must where it has no fold. A line
    /// that needs no such taper has 0.
    pub tapered_frames: usize,
}

impl Plan {
    /// The block in `channels`, which hold [`Self::input_frames`]. The samples are made finite in place.
    pub(crate) fn input(self, channels: &mut [Aligned<f32>]) -> InputBlock<'_> {
        let peaks = channels.iter_mut().map(|samples| {
            let samples = &mut samples[..self.input_frames];
            vectorized!(_ => {
                let mut peak_bits = 0;
                for sample in samples {
                    *sample = sanitized(*sample);
                    peak_bits = sample.abs().to_bits().max(peak_bits);
                }
                f32::from_bits(peak_bits)
            })
        });
        let peak = peaks.fold(0.0, f32::max);
        InputBlock { span: self.span, channels, peak }
    }
}

/// How a block was coded. A line that has no threshold and no coefficients leaves those at their defaults.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coding {
    /// Whether the packet decodes to any sound, and so has something for Freeze to catch.
    pub has_sound: bool,
    /// Why the packet missed the Bitrate target, if it did.
    pub miss: Option<Miss>,
    /// The threshold in force.
    pub threshold_db: Option<f32>,
    /// The coefficients of one channel.
    pub coefficients: usize,
    /// The coefficients that are not zero, in all channels.
    pub kept: usize,
    /// The frames that the packet stands for, where the block's hop may be shorter.
    pub packet_frames: Option<usize>,
}

/// A packet on its way into the link.
#[derive(Clone, Copy)]
pub struct SentPacket<'a> {
    /// All that the meter counts.
    pub bytes: &'a [u8],
    /// The part that the decoder reads, without any framing.
    pub payload: &'a [u8],
}

/// Why a stream is not at its target bitrate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Miss {
    /// Packets with next to nothing in them already take more.
    Above,
    /// Keeping everything takes less.
    Below,
}
