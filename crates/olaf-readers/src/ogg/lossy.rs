//! What Vorbis and Opus have in common. Their channels come out in the order of a WAV file.

use anyhow::Result;
use olaf_core::Format;
use olaf_core::file::{SampleType, Source};

use super::edges::Edges;
use super::opus::{self, Opus};
use super::vorbis::Vorbis;
use crate::guard::guarded;
use crate::notes::Notes;
use crate::speakers;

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
    Vorbis(Box<Vorbis>),
    Opus(Opus),
}

pub struct Lossy {
    pub source: Source,
    pub edges: Edges,
    order: Vec<usize>,
    codec: Codec,
}

impl Lossy {
    fn new(format: Format, has_speakers: bool, stated_delay_frames: Option<usize>, codec: Codec) -> Self {
        let mut source = Source::new(format, SampleType::F32);
        let surround = format.channels().checked_sub(3).and_then(|index| SURROUND.get(index)).filter(|_| has_speakers);
        source.channel_mask = surround.map_or(0, |surround| surround.0);
        let order = surround.map_or_else(|| (0..format.channels()).collect(), |surround| surround.1.to_vec());
        Self { source, edges: Edges::new(format.channels(), stated_delay_frames), order, codec }
    }

    /// From the first and the third packet.
    pub fn vorbis(ident: &[u8], setup: &[u8]) -> Result<Self> {
        let vorbis = Vorbis::new(ident, setup)?;
        Ok(Self::new(vorbis.format, true, None, Codec::Vorbis(Box::new(vorbis))))
    }

    /// From the first packet.
    pub fn opus(head: &[u8], notes: &mut Notes) -> Result<Self> {
        let opus = Opus::new(head)?;
        let format = Format::new(opus.channels(), opus::SAMPLE_RATE)?;
        if opus.is_ambisonic {
            speakers::warn_of_lost_ambisonics(notes);
        }
        Ok(Self::new(format, opus.has_speakers, Some(opus.delay_frames), Codec::Opus(opus)))
    }

    pub fn codec_name(&self) -> &'static str {
        match self.codec {
            Codec::Vorbis(_) => "Vorbis",
            Codec::Opus(_) => "Opus",
        }
    }

    /// Adds a packet's interleaved samples, and returns whether it could be decoded.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> bool {
        let planes: Result<Option<Vec<Vec<f32>>>> = guarded(|| match &mut self.codec {
            Codec::Vorbis(vorbis) => vorbis.decode(packet),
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
