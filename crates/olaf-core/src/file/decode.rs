//! One thread's share of decoding a file.

use std::mem::discriminant;

use super::header::Header;
use super::page::Page;
use super::samples::push_frames;
use super::{SampleType, Samples};
use crate::band_limit::{BandLimit, PostFilter};
use crate::entropy::take_payload;
use crate::fixed_point::to_float;
use crate::line::{DecodedBlock, Overlap};
use crate::lossy::blocks::{self};
use crate::simd::Aligned;
use crate::{DamagedPacket, Format, lossless};

struct Lossy {
    decoder: blocks::Decoder,
    block: DecodedBlock,
    overlap: Overlap,
    joined: Vec<Aligned<f32>>,
}

impl Lossy {
    /// Returns the frames that are ready in `self.joined`.
    fn decode(&mut self, payload: &[u8]) -> usize {
        self.decoder.decode(payload, &mut self.block);
        self.overlap.join(&self.block, &mut self.joined, to_float);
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

/// What the post-filter needs to know of a lossy block.
struct Hop {
    frames: usize,
    band_limit: Option<BandLimit>,
    is_silent: bool,
}

pub(super) struct Decoded {
    pub samples: Samples,
    /// Those of lossy samples, which have yet to be filtered.
    hops: Vec<Hop>,
    /// The offset and position of each page that passed its checksum but does not decode. It is silent.
    pub bad_pages: Vec<(u64, u64)>,
}

impl Decoded {
    /// A stretch that is missing from the file.
    pub fn silence(header: Header, frames: usize) -> Self {
        let mut decoded = Self { samples: decoded_type(header).empty(), hops: Vec::new(), bad_pages: Vec::new() };
        decoded.push_silence(frames, header.source.format.channels());
        decoded
    }

    fn push_silence(&mut self, frames: usize, channels: usize) {
        self.samples.resize(self.samples.len() + frames * channels);
        self.hops.push(Hop { frames, band_limit: None, is_silent: true });
    }

    /// The filter remembers all that came before. So this step cannot be shared among threads.
    pub fn post_filter(&mut self, filter: &mut PostFilter, channels: usize) {
        let Samples::F32(samples) = &mut self.samples else { return };
        let mut start = 0;
        for hop in &self.hops {
            let samples = &mut samples[start..][..hop.frames * channels];
            filter.start_hop(hop.band_limit, hop.is_silent, hop.frames);
            filter.filter(samples, hop.frames, |samples, channel, frame| &mut samples[frame * channels + channel]);
            start += samples.len();
        }
    }
}

pub(super) struct Worker {
    format: Format,
    sample_type: SampleType,
    codec: Codec,
    /// Memory for the next run.
    pub spare: Option<Samples>,
}

impl Worker {
    pub fn new(header: Header) -> Self {
        let format = header.source.format;
        let codec = if header.lossless {
            let layers = header.source.sample_type.layers();
            Codec::Lossless { decoder: Box::new(lossless::Decoder::new(format)), blocks: format.blocks(), layers }
        } else {
            Codec::Lossy(Box::new(Lossy {
                decoder: blocks::Decoder::new(format, header.version),
                block: DecodedBlock::new(format),
                overlap: Overlap::new(format),
                joined: format.aligned_blocks(),
            }))
        };
        Self { format, sample_type: decoded_type(header), codec, spare: None }
    }

    pub fn decode(&mut self, run: &Run) -> Decoded {
        if let Codec::Lossy(lossy) = &mut self.codec {
            lossy.overlap.restart();
            run.primer.iter().for_each(|payload| _ = lossy.decode(payload));
        }
        let empty = self.sample_type.empty();
        let mut samples =
            self.spare.take().filter(|spare| discriminant(spare) == discriminant(&empty)).unwrap_or(empty);
        samples.resize(0);
        let mut decoded = Decoded { samples, hops: Vec::new(), bad_pages: Vec::new() };
        decoded.samples.reserve(run.pages.iter().map(|(page, _)| page.frames).sum::<usize>() * self.format.channels());
        for (page, offset) in &run.pages {
            let start = decoded.samples.len();
            let first_hop = decoded.hops.len();
            if self.decode_page(page, &mut decoded).is_err() {
                decoded.bad_pages.push((*offset, page.position));
                decoded.samples.resize(start);
                decoded.hops.truncate(first_hop);
                decoded.push_silence(page.frames, self.format.channels());
            }
        }
        decoded
    }

    fn decode_page(&mut self, page: &Page, decoded: &mut Decoded) -> Result<(), DamagedPacket> {
        let mut bytes = &page.payload[..];
        let mut left = page.frames;
        let mut next = || take_payload(&mut bytes).ok_or(DamagedPacket);
        while left > 0 {
            match (&mut self.codec, &mut decoded.samples) {
                (Codec::Lossy(lossy), Samples::F32(samples)) => {
                    let frames = lossy.decode(next()?).min(left);
                    push_frames(samples, &lossy.joined, frames, |_, sample| sample);
                    let DecodedBlock { band_limit, is_silent, .. } = lossy.block;
                    decoded.hops.push(Hop { frames, band_limit, is_silent });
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

fn decoded_type(header: Header) -> SampleType {
    if header.lossless { header.source.sample_type } else { SampleType::F32 }
}
