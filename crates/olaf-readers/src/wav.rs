//! WAV, RIFX, RF64 and Wave64 files.

use std::io::Read;

use anyhow::{Result, bail, ensure};
use olaf_core::file::Chunk;

use super::bytes::{Bytes, Pipe, big_endian};
use super::chunks::{Chunks, Extras, Flavour};
use super::pcm::{self, Data, Encoding, Layout};
use super::unsupported::refuse;
use super::{Notes, Opened, chunk_name, info, mp3};

const MPEG_TAGS: [u32; 2] = [0x50, 0x55];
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
    let Some((_, mut form_size)) = chunks.next()? else { bail!("its header is cut short") };
    chunks = Chunks::new(chunks.bytes, flavour);
    chunks.bytes.skip(if flavour == Flavour::Wave64 { 16 } else { 4 })?;

    let mut format: Option<[u8; 40]> = None;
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
                form_size = chunks.number(&body[..8]);
                long_size = Some(chunks.number(&body[8..]));
            }
            b"fact" => counted_frames = Some(chunks.body::<4>("fact", size, 0).map(|body| chunks.number(&body))?),
            b"fmt " => format = Some(chunks.body("fmt", size, 16)?),
            b"data" => {
                let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                if format.is_some() {
                    break chunks.believed_size(size, (start + 8).saturating_add(form_size));
                }
                set_aside = Some((chunks.bytes.set_aside(size)?, size));
            }
            _ => WavExtras.read(&mut chunks, id, size, notes)?,
        }
        if let (Some(_), Some((_, size))) = (format, &set_aside) {
            break Some(*size);
        }
    };
    let format = format.unwrap_or([0; 40]);
    let set_aside = set_aside.map(|((file, length), _)| Bytes::new(file, Some(length)));
    if MPEG_TAGS.contains(&format_tag(&chunks, &format)) {
        let frames = set_aside.unwrap_or(chunks.bytes).take(size.unwrap_or(u64::MAX));
        let mut frames = Bytes::new(Box::new(Pipe(frames)), None);
        ensure!(mp3::find_start(&mut frames, true)?, "it holds no MP3 frame, though its header says so");
        return mp3::open(frames);
    }
    let layout = read_layout(&chunks, &format)?;
    // Writers count wrongly in many ways. A count that only leaves out the last block's padding is right.
    let units = size.map(|size| size.div_ceil(layout.unit_bytes().max(1) as u64));
    let frames = counted_frames.filter(|frames| Some(frames.div_ceil(layout.unit_frames().max(1) as u64)) == units);
    pcm::open(layout, Data { chunks, set_aside, bytes: size, frames, extras: Some(Box::new(WavExtras)) })
}

fn format_tag(chunks: &Chunks, body: &[u8; 40]) -> u32 {
    const EXTENSIBLE: u64 = 0xFFFE;
    // The real tag starts a GUID. In RIFX, sox swaps two of its bytes and others swap four.
    let tag = match chunks.number(&body[..2]) {
        EXTENSIBLE => chunks.number(&body[24..26]).max(chunks.number(&body[26..28])),
        tag => tag,
    };
    tag as u32
}

fn read_layout(chunks: &Chunks, body: &[u8; 40]) -> Result<Layout> {
    let field = |at: usize, bytes: usize| chunks.number(&body[at..at + bytes]) as u32;
    let channels = field(2, 2);
    let frame_bytes = field(12, 2);
    let bits = field(14, 2);
    let is_extensible = field(0, 2) == 0xFFFE;
    let encoding = match format_tag(chunks, body) {
        1 if bits <= 8 && frame_bytes <= channels => Encoding::Unsigned,
        1 if bits == 24 && frame_bytes == 4 * channels => Encoding::LooselyPacked,
        1 => Encoding::Signed,
        3 => Encoding::Float,
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        2 if chunks.flavour != Flavour::Big => Encoding::MicrosoftAdpcm,
        0x11 if bits == 4 && chunks.flavour != Flavour::Big => Encoding::ImaAdpcm,
        tag => return refuse(format!("{} (WAV format {tag:#06x})", name_of(tag))),
    };
    // The frame size tells how wide the words are, unless the writer left it out.
    let sample_bytes = if frame_bytes == 0 || channels == 0 { bits.div_ceil(8) } else { frame_bytes / channels };
    ensure!(
        frame_bytes.is_multiple_of(channels.max(1)) && (1..=8 * sample_bytes).contains(&bits),
        "its header contradicts itself: {channels} channels of {bits} bits in frames of {frame_bytes} bytes"
    );
    Ok(Layout {
        encoding,
        big_endian: chunks.flavour == Flavour::Big,
        channels: channels as usize,
        sample_rate: field(4, 4),
        sample_bytes: sample_bytes as usize,
        valid_bits: Some(field(18, 2)).filter(|valid| is_extensible && (1..=bits).contains(valid)).unwrap_or(bits),
        channel_mask: if is_extensible { field(20, 4) } else { 0 },
    })
}

fn name_of(tag: u32) -> &'static str {
    match tag {
        2 | 0x10 | 0x11 | 0x20 | 0x38 | 0x40 | 0x45 | 0x64 => "a rare form of ADPCM",
        0x31 => "GSM",
        0xFF | 0x1610 => "AAC",
        0x160..=0x163 => "Windows Media Audio",
        0x2000 => "Dolby AC-3",
        0x2001 => "DTS",
        0xF1AC => "FLAC",
        _ => "an unknown codec",
    }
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
        if matches!(&id, b"RIFF" | b"RIFX" | b"RF64") {
            notes.warn("another WAV file follows its audio, and was left out".to_owned());
            return Ok(chunks.bytes.skip(size)?);
        }
        let Some(body) = chunks.whole_body(id, size, notes)? else { return Ok(()) };
        match (chunks.flavour, &id) {
            (Flavour::Little, _) | (_, b"iXML") => notes.keep(Chunk::new(id, body)),
            (Flavour::Wave64, b"smpl" | b"cue " | b"inst" | b"acid" | b"bext") => notes.keep(Chunk::new(id, body)),
            (Flavour::Big, b"LIST") if body.starts_with(b"INFO") => {
                let tags: Vec<_> = info::items(&body, big_endian).map(|(id, text)| (id, info::text_of(text))).collect();
                notes.keep(info::list_of(&tags));
            }
            // Their numbers, or the heads within them, are not laid out as in WAV.
            _ => notes.leave_out(chunk_name(id)),
        }
        Ok(())
    }
}
