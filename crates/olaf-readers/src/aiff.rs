//! AIFF and AIFC files.

use anyhow::{Result, bail, ensure};

use super::bytes::{Bytes, big_endian};
use super::chunks::{Chunks, Extras, Flavour};
use super::info::text_of;
use super::pcm::{self, Data, Encoding, Layout};
use super::unsupported::refuse;
use super::{Notes, Opened, caf, chunk_name, loops, tags};

pub fn open(mut bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let form_start = bytes.position();
    let head = bytes.take_bytes(12)?;
    ensure!(head.len() == 12, "its header is cut short");
    let form_end = form_start + 8 + big_endian(&head[4..8]);
    let mut chunks = Chunks::new(bytes, Flavour::Big);
    let mut extras = AiffExtras::default();
    let mut common = None;
    let mut channel_mask = 0;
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
            b"CHAN" => channel_mask = caf::channel_mask(&chunks.body::<8>("CHAN", size, 0)?, notes),
            b"SSND" => {
                let offset = big_endian(&chunks.body::<8>("SSND", 8, 8)?[..4]);
                chunks.bytes.skip(offset)?;
                let size = size.saturating_sub(8 + offset);
                if common.is_some() {
                    break chunks.believed_size(size, form_end);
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
    // Each needs the other, so one alone waits for the end.
    if !extras.markers.is_empty() && !extras.instrument.is_empty() {
        extras.finish(notes);
    }
    // A sound chunk may be padded beyond the frames that the file counts.
    let frames = (units > 0 && size.is_some()).then(|| units * layout.unit_frames() as u64);
    let set_aside = set_aside.map(|((file, length), _)| Bytes::new(file, Some(length)));
    pcm::open(
        Layout { channel_mask, ..layout },
        Data { chunks, set_aside, bytes: size, frames, extras: Some(Box::new(extras)) },
    )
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
        channel_mask: 0,
    })
}

#[derive(Default)]
struct AiffExtras {
    sample_rate: u32,
    markers: Vec<u8>,
    instrument: Vec<u8>,
}

impl Extras for AiffExtras {
    fn read(&mut self, chunks: &mut Chunks, id: [u8; 4], size: u64, notes: &mut Notes) -> Result<()> {
        // These are about the container, fill space, or hold a picture of the waveform.
        if matches!(&id, b"FVER" | b"CHAN" | b"FLLR" | b"PEAK" | b"LGWV" | b"\0\0\0\0") {
            return Ok(chunks.bytes.skip(size)?);
        }
        let Some(body) = chunks.whole_body(id, size, notes)? else { return Ok(()) };
        match &id {
            b"MARK" => self.markers = body,
            b"INST" => self.instrument = body,
            b"NAME" => notes.tag("TITLE", &text_of(&body)),
            b"AUTH" => notes.tag("ARTIST", &text_of(&body)),
            b"(c) " => notes.tag("COPYRIGHT", &text_of(&body)),
            b"ANNO" => notes.tag("COMMENT", &text_of(&body)),
            b"COMT" => comments(&body).for_each(|comment| notes.tag("COMMENT", &comment)),
            b"ID3 " | b"id3 " => tags::read_id3v2(body, notes),
            _ => notes.leave_out(chunk_name(id)),
        }
        Ok(())
    }

    fn finish(&mut self, notes: &mut Notes) {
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
