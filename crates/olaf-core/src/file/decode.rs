//! One thread's share of decoding a file.

use super::header::Header;
use super::page::Page;
use super::samples::push_frames;
use super::{SampleType, Samples};
use crate::entropy::take_payload;
use crate::lossy::{self, BlockDecoder, DecodedBlock, Overlap, to_float};
use crate::simd::Aligned;
use crate::{DamagedPacket, Format, lossless};

struct Lossy {
    decoder: Box<dyn BlockDecoder>,
    block: DecodedBlock,
    overlap: Overlap,
    joined: Vec<Aligned<f32>>,
}

impl Lossy {
    /// Returns the frames that are ready in `self.joined`.
    fn decode(&mut self, payload: &[u8]) -> usize {
        self.decoder.decode(payload, &mut self.block);
        self.overlap.join(&self.block.channels, self.block.span, &mut self.joined, to_float);
        self.block.span.hop()
    }
}

enum Codec {
    Lossless { decoder: Box<lossless::Decoder>, blocks: Vec<Vec<f32>>, layers: usize },
    Lossy(Box<Lossy>),
}

/// Pages that follow one another.
#[derive(Default)]
pub(super) struct Run {
    /// The payload of the lossy packet just before them, whose end fades into their start.
    pub primer: Option<Vec<u8>>,
    /// Each with its offset in the file.
    pub pages: Vec<(Page, u64)>,
}

pub(super) struct Decoded {
    pub samples: Samples,
    /// The offset and position of each page that passed its checksum but does not decode. It is silent.
    pub bad_pages: Vec<(u64, u64)>,
}

pub(super) struct Worker {
    format: Format,
    sample_type: SampleType,
    codec: Codec,
}

impl Worker {
    pub fn new(header: Header) -> Self {
        let format = header.source.format;
        let codec = if header.lossless {
            let layers = header.source.sample_type.layers();
            Codec::Lossless { decoder: Box::new(lossless::Decoder::new(format)), blocks: format.blocks(), layers }
        } else {
            Codec::Lossy(Box::new(Lossy {
                decoder: lossy::new_decoder(format),
                block: DecodedBlock::new(format),
                overlap: Overlap::new(format),
                joined: format.aligned_blocks(),
            }))
        };
        Self { format, sample_type: decoded_type(header), codec }
    }

    pub fn decode(&mut self, run: &Run) -> Decoded {
        if let Codec::Lossy(lossy) = &mut self.codec {
            lossy.overlap.restart();
            run.primer.iter().for_each(|payload| _ = lossy.decode(payload));
        }
        let mut decoded = Decoded { samples: self.sample_type.empty(), bad_pages: Vec::new() };
        decoded.samples.reserve(run.pages.iter().map(|(page, _)| page.frames).sum::<usize>() * self.format.channels());
        for (page, offset) in &run.pages {
            let start = decoded.samples.len();
            if self.decode_page(page, &mut decoded.samples).is_err() {
                decoded.bad_pages.push((*offset, page.position));
                decoded.samples.resize(start);
                decoded.samples.resize(start + page.frames * self.format.channels());
            }
        }
        decoded
    }

    fn decode_page(&mut self, page: &Page, samples: &mut Samples) -> Result<(), DamagedPacket> {
        let mut bytes = &page.payload[..];
        let mut left = page.frames;
        let mut next = || take_payload(&mut bytes).ok_or(DamagedPacket);
        while left > 0 {
            match (&mut self.codec, &mut *samples) {
                (Codec::Lossy(lossy), Samples::F32(samples)) => {
                    let frames = lossy.decode(next()?).min(left);
                    push_frames(samples, &lossy.joined, frames, |_, sample| sample);
                    left -= frames;
                }
                (Codec::Lossless { decoder, blocks, layers }, samples) => {
                    let frames = decoder.decode(next()?, blocks)?;
                    left = left.checked_sub(frames).ok_or(DamagedPacket)?;
                    samples.write_layer(0, frames, blocks);
                    for layer in 1..*layers {
                        if decoder.decode(next()?, blocks)? != frames {
                            return Err(DamagedPacket);
                        }
                        samples.write_layer(layer, frames, blocks);
                    }
                }
                (Codec::Lossy(_), _) => return Err(DamagedPacket),
            }
        }
        if bytes.is_empty() { Ok(()) } else { Err(DamagedPacket) }
    }
}

pub(super) fn decoded_type(header: Header) -> SampleType {
    if header.lossless { header.source.sample_type } else { SampleType::F32 }
}
