//! What a standard codec implements. It works at its own sample rate, one packet at a time.

use super::stream::Stream;
use crate::level::limited;
use crate::simd::Aligned;

/// One buffer for each channel. Each starts with a packet's samples, and what follows those is stale.
pub(super) type Samples = [Aligned<f32>];

/// The encoder and the decoder of one standard, for all channels. Each method gets the stream that was last started,
/// in which only the bitrate may have changed. None may allocate or panic.
pub(super) trait StreamCodec {
    /// Puts both ends back to the start of a stream.
    fn start(&mut self, stream: &Stream);

    /// No packet is longer than this.
    fn most_packet_bytes(&self) -> usize;

    /// Appends the next packet to `packet`.
    fn encode(&mut self, input: &Samples, stream: &Stream, packet: &mut Vec<u8>);

    /// Decodes the packet that was made last, or any bytes in its place.
    fn decode(&mut self, packet: &[u8], stream: &Stream, output: &mut Samples);

    /// Makes up the samples of a lost packet.
    fn conceal(&mut self, stream: &Stream, output: &mut Samples);
}

const PCM_FULL_SCALE: f32 = 32768.0;

/// The nearest 16-bit sample. Like a real line, the codecs clip at full scale.
#[inline(always)]
pub(super) fn to_pcm(sample: f32) -> i16 {
    let scaled = limited(sample * PCM_FULL_SCALE, PCM_FULL_SCALE);
    (scaled + 0.5f32.copysign(scaled)) as i16
}

#[inline(always)]
pub(super) fn to_sample(pcm: i16) -> f32 {
    f32::from(pcm) / PCM_FULL_SCALE
}
