//! AIFF and AIFC files. `chunks.rs` says why no crate reads them.

use anyhow::{Result, bail, ensure};

use crate::bytes::{Bytes, big_endian};
use crate::chunks::{Chunks, Extras, Flavour};
use crate::pcm::{self, Data, Encoding, Layout};
use crate::speakers::{self, Speakers, Writer};
use crate::tags::{Field, Place, id3};
use crate::text::text_of;
use crate::unsupported::{refuse, refuse_without_converter};
use crate::{Notes, Opened, chunk_name, loops};

pub fn open(mut bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let form_start = bytes.position();
    let head = bytes.take_bytes(12)?;
    ensure!(head.len() == 12, "its header is cut short");
    let mut chunks = Chunks::new(bytes, Flavour::Big);
    chunks.form_end = form_start + 8 + big_endian(&head[4..8]);
    let mut extras = AiffExtras::default();
    let mut common = None;
    let mut channel_layout = None;
    let mut block_bytes = 0;
    let mut set_aside = None;
    let size = loop {
        let Some((id, size)) = chunks.next()? else {
            let missing = match common {
                Some((_, 0)) => break Some(0),
                Some(_) => "SSND",
                None => "COMM",
            };
            bail!("it ends at byte {} without a {missing} chunk", chunks.bytes.position());
        };
        match &id {
            b"COMM" => {
                let body: [u8; 22] = chunks.body("COMM", size, 18)?;
                common = Some((read_layout(&body, head.ends_with(b"AIFC"))?, big_endian(&body[2..6])));
            }
            b"CHAN" => {
                // ffmpeg's has no room for labels, and comes before all else.
                let writer = if size == 12 && common.is_none() { Writer::Ffmpeg } else { Writer::Other };
                channel_layout = chunks.whole_body(id, size, notes)?.map(|body| (body, writer));
            }
            b"SSND" => {
                let head = chunks.body::<8>("SSND", 8, 8)?;
                let offset = big_endian(&head[..4]);
                block_bytes = big_endian(&head[4..]);
                chunks.bytes.skip(offset)?;
                let size = size.saturating_sub(8 + offset);
                if common.is_some() {
                    break chunks.believed_size(size);
                }
                set_aside = Some((chunks.bytes.set_aside(size)?, size));
            }
            _ => extras.read(&mut chunks, id, size, notes)?,
        }
        if let (Some(_), Some((_, size))) = (common, &set_aside) {
            break Some(*size);
        }
    };
    let Some((layout, units)) = common else { bail!("it has no COMM chunk") };
    extras.sample_rate = layout.sample_rate;
    extras.channels = layout.channels;
    notes.add_tags(Place::Plain, &extras.texts);
    // Each needs the other, so one alone waits for the end.
    if !extras.markers.is_empty() && !extras.instrument.is_empty() {
        extras.keep_loops(notes);
    }
    let room = chunks.bytes.remaining().filter(|_| set_aside.is_none()).unwrap_or(u64::MAX);
    let frames = size.and_then(|size| counted_frames(layout, units, size.min(room), block_bytes, notes));
    let speakers = channel_layout.map(|(body, writer)| Speakers::read(&body, layout.channels, writer, notes));
    extras.has_layout = speakers.is_some();
    let set_aside = set_aside.map(|(samples, _)| samples);
    let data = Data { chunks, set_aside, bytes: size, frames, extras: Some(Box::new(extras)) };
    pcm::open(layout, speakers.unwrap_or_default(), data)
}

/// The frames that `COMM` counts, if they are the audio. The sound chunk may be padded beyond them, to a whole block.
fn counted_frames(layout: Layout, units: u64, size: u64, block_bytes: u64, notes: &mut Notes) -> Option<u64> {
    let stored_units = size / layout.unit_bytes().max(1) as u64;
    // libsndfile, which Audacity writes with, divides its count of IMA4 by the channels once too often.
    let is_libsndfiles = layout.encoding == Encoding::Ima4 && units == stored_units / layout.channels.max(1) as u64;
    if units == 0 || is_libsndfiles {
        return None;
    }
    let frames = units * layout.unit_frames() as u64;
    if size.saturating_sub(units * layout.unit_bytes() as u64) > block_bytes.max(pcm::MOST_PADDING_BYTES) {
        notes.warn(pcm::more_follow(frames));
        return None;
    }
    Some(frames)
}

fn read_layout(body: &[u8; 22], is_aifc: bool) -> Result<Layout> {
    let stated_bits = big_endian(&body[6..8]) as u32;
    let kind = if is_aifc { body[18..].to_ascii_lowercase() } else { b"none".to_vec() };
    let (encoding, bits) = match &kind[..] {
        b"none" | b"twos" | b"sowt" => (Encoding::Signed, stated_bits),
        b"in24" | b"42ni" => (Encoding::Signed, 24),
        b"in32" | b"23ni" => (Encoding::Signed, 32),
        b"raw " => (Encoding::Unsigned, 8),
        b"fl32" => (Encoding::Float, 32),
        b"fl64" => (Encoding::Float, 64),
        b"alaw" => (Encoding::ALaw, 8),
        b"ulaw" => (Encoding::MuLaw, 8),
        b"ima4" => (Encoding::Ima4, 8 * Layout::IMA4_BYTES as u32),
        b"dwvw" => return refuse_without_converter("AIFC compression \"DWVW\""),
        _ => return refuse(format!("AIFC compression \"{}\"", body[18..].escape_ascii())),
    };
    // The rate is an 80-bit float, whose mantissa has its leading one.
    let rate = big_endian(&body[10..18]) as f64 * f64::from(big_endian(&body[8..10]) as i32 - 16_383 - 63).exp2();
    Ok(Layout {
        encoding,
        big_endian: !matches!(&kind[..], b"sowt" | b"42ni" | b"23ni"),
        channels: big_endian(&body[..2]) as usize,
        sample_rate: rate.round() as u32,
        sample_bytes: bits.div_ceil(8) as usize,
        valid_bits: bits,
    })
}

#[derive(Default)]
struct AiffExtras {
    sample_rate: u32,
    channels: usize,
    /// A `CHAN` chunk came before the samples.
    has_layout: bool,
    markers: Vec<u8>,
    instrument: Vec<u8>,
    /// Each is a chunk, and several of one kind are all parts of that tag.
    texts: Vec<Field>,
}

impl Extras for AiffExtras {
    fn read(&mut self, chunks: &mut Chunks, id: [u8; 4], size: u64, notes: &mut Notes) -> Result<()> {
        // These are about the container, fill space, or hold a picture of the waveform.
        if matches!(&id, b"FVER" | b"FLLR" | b"PEAK" | b"LGWV" | b"\0\0\0\0") {
            return Ok(chunks.bytes.skip(size)?);
        }
        let Some(body) = chunks.whole_body(id, size, notes)? else { return Ok(()) };
        match &id {
            b"CHAN" if self.has_layout => {}
            b"CHAN" => speakers::read_too_late(&body, self.channels, notes),
            b"MARK" => self.markers = body,
            b"INST" => self.instrument = body,
            b"NAME" => self.texts.push(Field::text("TITLE", text_of(&body))),
            b"AUTH" => self.texts.push(Field::text("ARTIST", text_of(&body))),
            b"(c) " => self.texts.push(Field::text("COPYRIGHT", text_of(&body))),
            b"ANNO" => self.texts.push(Field::text("COMMENT", text_of(&body))),
            b"COMT" => self.texts.extend(comments(&body).map(|comment| Field::text("COMMENT", comment))),
            _ if id3::is_chunk_id(id) => notes.add_tags(Place::Id3Chunk, &id3::v2_fields(&body)),
            _ => notes.leave_out(chunk_name(id)),
        }
        Ok(())
    }

    fn finish(&mut self, notes: &mut Notes) {
        notes.add_tags(Place::Plain, &self.texts);
        self.keep_loops(notes);
    }
}

impl AiffExtras {
    fn keep_loops(&mut self, notes: &mut Notes) {
        let markers = std::mem::take(&mut self.markers);
        let instrument = std::mem::take(&mut self.instrument);
        loops::as_wav_chunks(&markers, &instrument, self.sample_rate).into_iter().for_each(|chunk| notes.keep(chunk));
    }
}

/// Each has a time, a marker and a length before its text.
fn comments(body: &[u8]) -> impl Iterator<Item = String> {
    let mut rest = body.get(2..).unwrap_or_default();
    std::iter::from_fn(move || {
        let length = big_endian(&rest.split_off(..8)?[6..]) as usize;
        let text = text_of(rest.split_off(..length)?);
        rest = rest.get(length % 2..).unwrap_or_default();
        Some(text)
    })
}
