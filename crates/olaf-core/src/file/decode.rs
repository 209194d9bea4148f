//! One thread's share of decoding a file.

use std::mem::discriminant;

use super::header::Header;
use super::page::Page;
use super::samples::push_frames;
use super::{SampleType, Samples};
use crate::band_limit::{HopLimit, PostFilter};
use crate::entropy::take_payload;
use crate::lossy::blocks::Receiver;
use crate::{DamagedPacket, Format, lossless};

enum Codec {
    Lossless { decoder: Box<lossless::Decoder>, blocks: Vec<Vec<f32>>, layers: usize },
    Lossy(Box<Receiver>),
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
    /// The hops of lossy samples, which have yet to be filtered.
    hops: Vec<HopLimit>,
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
        self.hops.push(HopLimit::silence(frames));
    }

    /// The filter remembers all that came before. So this step cannot be shared among threads.
    pub fn post_filter(&mut self, filter: &mut PostFilter, channels: usize) {
        let Samples::F32(samples) = &mut self.samples else { return };
        let mut start = 0;
        for hop in &self.hops {
            let samples = &mut samples[start..][..hop.frames * channels];
            filter.filter(samples, *hop, |samples, channel, frame| &mut samples[frame * channels + channel]);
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
            Codec::Lossy(Box::new(Receiver::new(format, header.version)))
        };
        Self { format, sample_type: decoded_type(header), codec, spare: None }
    }

    pub fn decode(&mut self, run: &Run) -> Decoded {
        let first_payload =
            |index: usize| run.pages.get(index).and_then(|(page, _)| take_payload(&mut &page.payload[..]));
        if let Codec::Lossy(receiver) = &mut self.codec {
            receiver.restart();
            run.primer.iter().for_each(|payload| _ = receiver.receive(payload, first_payload(0)));
        }
        let empty = self.sample_type.empty();
        let mut samples =
            self.spare.take().filter(|spare| discriminant(spare) == discriminant(&empty)).unwrap_or(empty);
        samples.resize(0);
        let mut decoded = Decoded { samples, hops: Vec::new(), bad_pages: Vec::new() };
        decoded.samples.reserve(run.pages.iter().map(|(page, _)| page.frames).sum::<usize>() * self.format.channels());
        for (index, (page, offset)) in run.pages.iter().enumerate() {
            let start = decoded.samples.len();
            let first_hop = decoded.hops.len();
            if self.decode_page(page, first_payload(index + 1), &mut decoded).is_err() {
                decoded.bad_pages.push((*offset, page.position));
                decoded.samples.resize(start);
                decoded.hops.truncate(first_hop);
                decoded.push_silence(page.frames, self.format.channels());
            }
        }
        decoded
    }

    /// `payload_after` is the first of the next page.
    fn decode_page(
        &mut self,
        page: &Page,
        payload_after: Option<&[u8]>,
        decoded: &mut Decoded,
    ) -> Result<(), DamagedPacket> {
        let mut bytes = &page.payload[..];
        let mut left = page.frames;
        while left > 0 {
            let mut next = || take_payload(&mut bytes).ok_or(DamagedPacket);
            match (&mut self.codec, &mut decoded.samples) {
                (Codec::Lossy(receiver), Samples::F32(samples)) => {
                    let payload = next()?;
                    let upcoming = take_payload(&mut &bytes[..]).or(payload_after);
                    let (hop, joined) = receiver.receive(payload, upcoming);
                    let frames = hop.frames.min(left);
                    push_frames(samples, joined, frames, |_, sample| sample);
                    decoded.hops.push(HopLimit { frames, ..hop });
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
