//! Apple's Core Audio Format, with plain samples, IMA ADPCM, ALAC or AAC.
//!
//! Symphonia's reader refuses a file that is cut short, and one that was written to a pipe and so states no size.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, ensure};

use crate::bytes::{Bytes, Medium, big_endian, take_varint};
use crate::chunks::{Chunks, Extras, Flavour};
use crate::packets::aac::{self, Descriptor};
use crate::packets::{ALAC_BYTES, Codec, Decoder, Description, MOST_PACKET_BYTES, Next, Window};
use crate::pcm::{self, Data, Encoding, Layout};
use crate::speakers::{Speakers, Writer};
use crate::tags::{Field, MOST_TAG_BYTES, Place};
use crate::text::text_of;
use crate::unsupported::refuse;
use crate::{Notes, Opened, chunk_name};

/// The bodies of the chunks that matter.
#[derive(Default)]
struct Contents {
    description: Vec<u8>,
    cookie: Vec<u8>,
    packet_table: Vec<u8>,
    layout: Vec<u8>,
    information: Vec<u8>,
    /// Where the audio starts, and its size unless it goes on to the end.
    data: Option<(u64, Option<u64>)>,
    /// What follows the audio is no chunk.
    has_stray_bytes: bool,
    /// Apple's programs leave room for the header to grow.
    has_free_space: bool,
}

fn read_contents(file: &mut Box<dyn Medium>, length: u64, notes: &mut Notes) -> Result<Contents> {
    const EDIT_COUNT_BYTES: u64 = 4;
    let mut contents = Contents::default();
    let mut position = 8u64;
    while let Some((skipped, id, size)) = read_head(file, position, length) {
        position += skipped;
        file.seek(SeekFrom::Start(position))?;
        let mut body = || {
            let mut body = Vec::new();
            file.take(size.min(MOST_TAG_BYTES)).read_to_end(&mut body).map(|_| body)
        };
        match &id {
            b"desc" => contents.description = body()?,
            b"kuki" => contents.cookie = body()?,
            b"pakt" => contents.packet_table = body()?,
            b"chan" => contents.layout = body()?,
            b"info" => contents.information = body()?,
            b"data" => {
                let stated = size.checked_sub(EDIT_COUNT_BYTES).filter(|_| size != u64::MAX);
                contents.data = Some((position + EDIT_COUNT_BYTES, stated));
            }
            b"caff" => {
                notes.warn("another CAF file follows it, and was left out".to_owned());
                return Ok(contents);
            }
            b"free" => contents.has_free_space = true,
            b"peak" | b"ovvw" => {}
            _ => notes.leave_out(chunk_name(id)),
        }
        position = position.saturating_add(size);
    }
    let audio_end = contents.data.and_then(|(start, size)| start.checked_add(size?));
    contents.has_stray_bytes = position < length && audio_end == Some(position);
    Ok(contents)
}

/// If a chunk starts at `position`: the bytes before its body, its id and its size.
fn read_head(file: &mut Box<dyn Medium>, position: u64, length: u64) -> Option<(u64, [u8; 4], u64)> {
    const HEAD_BYTES: usize = 12;
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(position.min(length))).ok()?;
    file.take(1 + HEAD_BYTES as u64).read_to_end(&mut bytes).ok()?;
    // libsndfile pads a chunk to an even size.
    let pad_bytes = usize::from(bytes.first() == Some(&0));
    let (id, size) = bytes.get(pad_bytes..pad_bytes + HEAD_BYTES)?.split_first_chunk::<4>()?;
    let size = big_endian(size);
    let is_chunk =
        matches!(id, b"data" | b"caff") || (size < 1 << 32 && id.iter().all(|byte| matches!(byte, b' '..=b'~')));
    is_chunk.then_some(((pad_bytes + HEAD_BYTES) as u64, *id, size))
}

/// For the bytes after the audio, where there is no chunk to keep.
struct NoChunks;

impl Extras for NoChunks {
    fn read(&mut self, chunks: &mut Chunks, _: [u8; 4], size: u64, _: &mut Notes) -> Result<()> {
        Ok(chunks.bytes.skip(size)?)
    }
}

fn tag_fields(body: &[u8]) -> Vec<Field> {
    let texts: Vec<_> = body.get(4..).unwrap_or_default().split(|&byte| byte == 0).map(text_of).collect();
    let mut fields = Vec::new();
    for [key, value] in texts.as_chunks().0 {
        let name = match key.as_str() {
            "comments" => "COMMENT",
            "track number" => "TRACKNUMBER",
            "recorded date" => "DATE",
            "encoding application" => "ENCODER",
            "approximate duration in seconds" | "source bit depth" => continue,
            other => other,
        };
        fields.push(Field::text(name, value));
    }
    fields
}

fn writer_of(fields: &[Field], has_free_space: bool) -> Writer {
    let names_ffmpeg =
        |field: &Field| matches!(field, Field::Text { name, value } if name == "ENCODER" && value.starts_with("Lavf"));
    match fields.iter().any(names_ffmpeg) {
        true => Writer::Ffmpeg,
        false if has_free_space => Writer::Other,
        false => Writer::Unknown,
    }
}

pub fn open(bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let (mut file, length) = bytes.into_file()?;
    let contents = read_contents(&mut file, length, notes)?;
    let tags = tag_fields(&contents.information);
    notes.add_tags(Place::Native, &tags);
    let description: &[u8; 32] = contents.description.first_chunk().context("it is cut short, or has no desc chunk")?;
    let (start, size) = contents.data.context("it is cut short, or has no data chunk")?;
    file.seek(SeekFrom::Start(start))?;
    let bytes = Bytes::new(file, Some(length.saturating_sub(start)));

    let field = |at: usize| big_endian(&description[at..at + 4]) as u32;
    let sample_rate = f64::from_bits(big_endian(&description[..8])).round() as u32;
    let channels = field(24) as usize;
    let [is_float, is_little_endian] = [1, 2].map(|flag| field(12) & flag != 0);
    let describe = |codec| {
        let configuration = configuration(&contents.cookie, codec).context("its kuki chunk is missing or cut short")?;
        anyhow::Ok(Description { codec, configuration: configuration.to_vec(), sample_rate, channels })
    };
    let encoding = match &description[8..12] {
        b"lpcm" if is_float => Encoding::Float,
        b"lpcm" => Encoding::Signed,
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        b"ima4" => Encoding::Ima4,
        b"alac" => return open_packets(bytes, &contents, describe(Codec::Alac)?),
        b"aac " => return open_packets(bytes, &contents, describe(Codec::Aac)?),
        b"aach" | b"aacp" => return refuse(aac::HE_AAC),
        other => return refuse(format!("CAF with the codec \"{}\"", other.escape_ascii())),
    };
    let sample_bytes =
        if encoding == Encoding::Ima4 { Layout::IMA4_BYTES } else { field(16) as usize / channels.max(1) };
    let layout = Layout {
        encoding,
        big_endian: !is_little_endian,
        channels,
        sample_rate,
        sample_bytes,
        valid_bits: field(28).max(1),
    };
    let speakers = Speakers::read(&contents.layout, channels, writer_of(&tags, contents.has_free_space), notes);
    let frames = window(&contents.packet_table).frames.filter(|_| encoding == Encoding::Ima4);
    let chunks = Chunks::new(bytes, Flavour::Big);
    let extras = contents.has_stray_bytes.then(|| Box::new(NoChunks) as Box<dyn Extras>);
    pcm::open(layout, speakers, Data { chunks, set_aside: None, bytes: size, frames, extras })
}

fn window(packet_table: &[u8]) -> Window {
    let Some(head) = packet_table.first_chunk::<24>() else { return Window::default() };
    Window {
        delay_frames: big_endian(&head[16..20]),
        frames: Some(big_endian(&head[8..16])).filter(|&frames| frames > 0),
    }
}

fn configuration(cookie: &[u8], codec: Codec) -> Option<&[u8]> {
    match (codec, cookie.get(4..8)) {
        (Codec::Aac, _) => Some(Descriptor::read(cookie).map_or(cookie, |descriptor| descriptor.configuration)),
        // An older form has two heads before it.
        (Codec::Alac, Some(b"frma")) => cookie.get(24..24 + ALAC_BYTES),
        (Codec::Alac, _) => cookie.get(..ALAC_BYTES),
    }
}

fn open_packets(mut bytes: Bytes, contents: &Contents, description: Description) -> Result<Opened> {
    let decoder = Decoder::new(&description)?;
    let mut table = contents.packet_table.get(24..).context("it is cut short, or has no pakt chunk")?;
    let count = big_endian(&contents.packet_table[..8]);
    let sizes: Vec<_> = (0..count).map_while(|_| take_varint(&mut table)).collect();
    let is_table_whole = sizes.len() as u64 == count;
    let mut sizes = sizes.into_iter();
    let next_packet = move || {
        let Some(size) = sizes.next() else { return Ok(if is_table_whole { Next::End } else { Next::Cut(None) }) };
        ensure!(size <= MOST_PACKET_BYTES, "it is damaged: its pakt chunk has a packet of {size} bytes");
        let packet = bytes.take_bytes(size)?;
        Ok(if packet.len() as u64 == size { Next::Packet(packet, 0..usize::MAX) } else { Next::Cut(None) })
    };
    let mut window = window(&contents.packet_table);
    // ALAC's packets know their own lengths, which writers add up in several wrong ways.
    window.frames.take_if(|_| description.codec == Codec::Alac && window.delay_frames == 0);
    decoder.open(window, Box::new(next_packet))
}
