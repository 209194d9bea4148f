//! WAV, RIFX, RF64 and Wave64 files. `chunks.rs` says why no crate reads them.

mod format;

use anyhow::{Result, bail, ensure};
use olaf_core::file::Chunk;

use crate::bytes::{Bytes, big_endian};
use crate::chunks::{Chunks, Extras, Flavour};
use crate::pcm::{self, Data};
use crate::speakers::{self, Speakers};
use crate::tags::id3;
use crate::{Notes, Opened, chunk_name, info, mp3};
use format::Format;

/// These are about the container, which is written anew, or only fill space.
const STRUCTURAL: [&[u8; 4]; 11] =
    [b"fmt ", b"data", b"fact", b"ds64", b"junk", b"pad ", b"fllr", b"filr", b"fake", b"elm1", b"\0\0\0\0"];

pub fn open(mut bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let start = bytes.position();
    let flavour = match bytes.peek(4)? {
        b"RIFX" => Flavour::Big,
        b"riff" => Flavour::Wave64,
        _ => Flavour::Little,
    };
    let mut chunks = Chunks::new(bytes, flavour);
    let Some((_, form_size)) = chunks.next()? else { bail!("its header is cut short") };
    chunks = Chunks::new(chunks.bytes, flavour);
    let form_start = start + chunks.head_bytes() as u64;
    chunks.form_end = form_start.saturating_add(form_size);
    chunks.bytes.skip(if flavour == Flavour::Wave64 { 16 } else { 4 })?;

    let mut format: Option<[u8; format::BODY_BYTES]> = None;
    let mut long_size = None;
    let mut counted_frames = None;
    let mut set_aside = None;
    let size = loop {
        let Some((id, size)) = chunks.next()? else {
            let missing = if format.is_some() { "data" } else { "fmt" };
            bail!("it ends at byte {} without a {missing} chunk", chunks.bytes.position());
        };
        match &id {
            b"ds64" => {
                let body: [u8; 16] = chunks.body("ds64", size, 16)?;
                chunks.form_end = form_start.saturating_add(chunks.number(&body[..8]));
                long_size = Some(chunks.number(&body[8..]));
            }
            b"fact" => counted_frames = Some(chunks.body::<4>("fact", size, 0).map(|body| chunks.number(&body))?),
            b"fmt " => format = Some(chunks.body("fmt", size, 16)?),
            b"data" => {
                let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                if format.is_some() {
                    break chunks.believed_size(size);
                }
                set_aside = Some((chunks.bytes.set_aside(size)?, size));
            }
            _ => WavExtras.read(&mut chunks, id, size, notes)?,
        }
        if let (Some(_), Some((_, size))) = (format, &set_aside) {
            break Some(*size);
        }
    };
    let format = Format::read(&chunks, &format.unwrap_or([0; format::BODY_BYTES]));
    let mut set_aside = set_aside.map(|(samples, _)| samples);
    if format.is_mpeg() {
        return open_mpeg(chunks, set_aside, size, notes);
    }
    if format.is_b_format {
        speakers::mark_b_format(notes);
    }
    let layout = format.layout(set_aside.as_mut().unwrap_or(&mut chunks.bytes), size, notes)?;
    // Writers count wrongly in many ways. A count that only leaves out the last block's padding is right.
    let units = size.map(|size| size.div_ceil(layout.unit_bytes().max(1) as u64));
    let frames = counted_frames.filter(|frames| Some(frames.div_ceil(layout.unit_frames().max(1) as u64)) == units);
    let data = Data { chunks, set_aside, bytes: size, frames, extras: Some(Box::new(WavExtras)) };
    pcm::open(layout, Speakers::in_wav_order(format.channel_mask), data)
}

/// The frames wait in a temporary file while the chunks after them are read.
fn open_mpeg(mut chunks: Chunks, set_aside: Option<Bytes>, size: Option<u64>, notes: &mut Notes) -> Result<Opened> {
    let set_aside = match (set_aside, size) {
        (None, Some(size @ 1..)) => Some(chunks.bytes.set_aside(size)?),
        (already, _) => already,
    };
    if set_aside.is_some() {
        chunks.read_rest(&mut WavExtras, notes)?;
    }
    let mut frames = set_aside.unwrap_or(chunks.bytes);
    ensure!(mp3::find_start(&mut frames, true)?, "it holds no MP3 frame, though its header says so");
    mp3::open(frames, notes)
}

pub fn is_structural(id: [u8; 4]) -> bool {
    STRUCTURAL.iter().any(|own| own.eq_ignore_ascii_case(&id))
}

struct WavExtras;

impl Extras for WavExtras {
    fn read(&mut self, chunks: &mut Chunks, id: [u8; 4], size: u64, notes: &mut Notes) -> Result<()> {
        if is_structural(id) {
            return Ok(chunks.bytes.skip(size)?);
        }
        if matches!(&id, b"RIFF" | b"RIFX" | b"RF64" | b"riff") {
            notes.warn("another WAV file follows its audio, and was left out".to_owned());
            return Ok(chunks.bytes.skip(size)?);
        }
        let Some(body) = chunks.whole_body(id, size, notes)? else { return Ok(()) };
        match (chunks.flavour, &id) {
            (Flavour::Little, _) | (_, b"iXML") => notes.keep(Chunk::new(id, body)),
            (Flavour::Wave64, b"smpl" | b"cue " | b"inst" | b"acid" | b"bext") => notes.keep(Chunk::new(id, body)),
            (Flavour::Big, b"LIST") if body.starts_with(b"INFO") => {
                let items = info::items(&body, big_endian).flat_map(|(id, text)| info::framed(&id, text));
                notes.keep(Chunk::new(id, b"INFO".iter().copied().chain(items).collect()));
            }
            _ if id3::is_chunk_id(id) => notes.keep(Chunk::new(id, body)),
            // Their numbers, or the heads within them, are not laid out as in WAV.
            _ => notes.leave_out(chunk_name(id)),
        }
        Ok(())
    }
}
