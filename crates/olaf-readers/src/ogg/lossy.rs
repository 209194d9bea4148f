//! Vorbis, through `lewton`, and Opus. Their channels come out in the order of a WAV file.

use anyhow::{Result, anyhow};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use olaf_core::Format;
use olaf_core::file::{SampleType, Source};

use super::opus::{self, Opus};
use crate::guard::guarded;

/// For 3 to 8 channels: the speakers, and for each of those in turn the channel that Vorbis has it in.
const SURROUND: [(u32, &[usize]); 6] = [
    (0x7, &[0, 2, 1]),
    (0x33, &[0, 1, 2, 3]),
    (0x37, &[0, 2, 1, 3, 4]),
    (0x3F, &[0, 2, 1, 5, 3, 4]),
    (0x70F, &[0, 2, 1, 6, 5, 3, 4]),
    (0x63F, &[0, 2, 1, 7, 5, 6, 3, 4]),
];

enum Codec {
    Vorbis { ident: Box<IdentHeader>, setup: SetupHeader, window: PreviousWindowRight },
    Opus(Opus),
}

pub struct Lossy {
    pub source: Source,
    /// The frames to leave out at the start, which the positions count.
    pub delay_frames: usize,
    order: Vec<usize>,
    codec: Codec,
}

impl Lossy {
    fn new(format: Format, has_speakers: bool, delay_frames: usize, codec: Codec) -> Self {
        let mut source = Source::new(format, SampleType::F32);
        let surround = format.channels().checked_sub(3).and_then(|index| SURROUND.get(index)).filter(|_| has_speakers);
        source.channel_mask = surround.map_or(0, |surround| surround.0);
        let order = surround.map_or_else(|| (0..format.channels()).collect(), |surround| surround.1.to_vec());
        Self { source, delay_frames, order, codec }
    }

    /// From the first and the third packet.
    pub fn vorbis(ident: &[u8], setup: &[u8]) -> Result<Self> {
        let damaged = |error| anyhow!("its Vorbis header is damaged: {error}");
        let ident = read_header_ident(ident).map_err(damaged)?;
        let format = Format::new(ident.audio_channels.into(), ident.audio_sample_rate)?;
        let block_sizes = (ident.blocksize_0, ident.blocksize_1);
        let setup = guarded(|| read_header_setup(setup, ident.audio_channels, block_sizes))?.map_err(damaged)?;
        Ok(Self::new(
            format,
            true,
            0,
            Codec::Vorbis { ident: Box::new(ident), setup, window: PreviousWindowRight::new() },
        ))
    }

    /// From the first packet.
    pub fn opus(head: &[u8]) -> Result<Self> {
        let opus = Opus::new(head)?;
        let format = Format::new(opus.channels(), opus::SAMPLE_RATE)?;
        Ok(Self::new(format, opus.has_speakers, opus.delay_frames, Codec::Opus(opus)))
    }

    /// Adds a packet's interleaved samples, and returns whether it could be decoded.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> bool {
        let planes: Result<Option<Vec<Vec<f32>>>> = guarded(|| match &mut self.codec {
            Codec::Vorbis { ident, setup, window } => read_audio_packet_generic(ident, setup, packet, window).ok(),
            Codec::Opus(opus) => opus.decode(packet),
        });
        let Ok(Some(planes)) = planes else { return false };
        let ordered: Vec<_> = self.order.iter().map(|&own| &planes[own]).collect();
        for frame in 0..planes[0].len() {
            samples.extend(ordered.iter().map(|plane| plane[frame]));
        }
        true
    }
}
