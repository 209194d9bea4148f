//! The receiving end of a stream that loses nothing: packets in, joined audio out.
//!
//! Bandwidth's filter is left to the caller. It remembers all that came before, and so cannot run on a file's threads.

use super::decoder::Decoder;
use crate::Format;
use crate::band_limit::HopLimit;
use crate::fixed_point::to_float;
use crate::line::{DecodedBlock, Overlap};
use crate::simd::Aligned;
use crate::version::Version;

pub(crate) struct Receiver {
    decoder: Decoder,
    /// The block that was received last, and the one that may have been decoded ahead.
    blocks: [DecodedBlock; 2],
    /// The payload of that second one, while it waits.
    payload_ahead: Option<Vec<u8>>,
    overlap: Overlap,
    joined: Vec<Aligned<f32>>,
}

impl Receiver {
    pub fn new(format: Format, version: Version) -> Self {
        Self {
            decoder: Decoder::new(format, version),
            blocks: [DecodedBlock::new(format), DecodedBlock::new(format)],
            payload_ahead: None,
            overlap: Overlap::new(format),
            joined: format.aligned_blocks(),
        }
    }

    /// The next packet starts a stream.
    pub fn restart(&mut self) {
        self.overlap.restart();
    }

    /// Returns the hop that this payload completes, and its channels.
    ///
    /// Two packets decode sooner together, so it helps to name the `upcoming` payload. A packet decodes alone, so a wrong
    /// guess costs only time.
    pub fn receive(&mut self, payload: &[u8], upcoming: Option<&[u8]>) -> (HopLimit, &mut [Aligned<f32>]) {
        if self.payload_ahead.take().is_some_and(|ahead| ahead == payload) {
            self.blocks.swap(0, 1);
        } else if let Some(upcoming) = upcoming {
            self.decoder.decode_two([payload, upcoming], &mut self.blocks);
            self.payload_ahead = Some(upcoming.to_vec());
        } else {
            self.decoder.decode(payload, &mut self.blocks[0]);
        }
        let block = &self.blocks[0];
        self.overlap.join(block, &mut self.joined, to_float);
        (block.hop_limit(), &mut self.joined)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use olaf_signals::Rng;

    #[test]
    fn any_packets_give_the_same_audio_whatever_is_said_to_come_next() {
        let mut rng = Rng::new(36);
        for (channels, version) in [(1, Version::LATEST), (2, Version::One), (2, Version::LATEST), (3, Version::LATEST)]
        {
            let format = Format::new(channels, 44_100).unwrap();
            let mut plain = Receiver::new(format, version);
            let mut told = Receiver::new(format, version);
            let lengths: Vec<_> = (0..400).map(|_| rng.below(300)).collect();
            let payloads: Vec<_> = lengths.into_iter().map(|length| rng.bytes(length)).collect();
            for [payload, next, wrong] in payloads.array_windows() {
                let upcoming = if rng.below(8) == 0 { wrong } else { next };
                let (expected_hop, expected) = plain.receive(payload, None);
                let (hop, joined) = told.receive(payload, Some(upcoming));
                assert_eq!((hop.frames, hop.is_silent), (expected_hop.frames, expected_hop.is_silent));
                assert!(hop.band_limit == expected_hop.band_limit);
                assert!(joined.iter().zip(expected).all(|(own, other)| own[..hop.frames] == other[..hop.frames]));
            }
        }
    }
}
