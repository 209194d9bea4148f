//! Apple's Core Audio Format, with plain samples, IMA ADPCM, ALAC or AAC.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC};
use symphonia::core::packet::Packet;

use super::bytes::{Bytes, Medium, big_endian};
use super::chunks::{Chunks, Flavour};
use super::info::text_of;
use super::packets::{self, Window};
use super::pcm::{self, Data, Encoding, Layout};
use super::tags::MOST_TAG_BYTES;
use super::unsupported::refuse;
use super::{Notes, Opened, chunk_name};

/// No packet of audio is longer.
const MOST_PACKET_BYTES: u64 = 1 << 24;

/// The bodies of the chunks that matter.
#[derive(Default)]
struct Contents {
    description: Vec<u8>,
    cookie: Vec<u8>,
    packet_table: Vec<u8>,
    layout: Vec<u8>,
    /// Where the audio starts, and its size unless it goes on to the end.
    data: Option<(u64, Option<u64>)>,
}

fn read_contents(file: &mut Box<dyn Medium>, length: u64, notes: &mut Notes) -> Result<Contents> {
    const EDIT_COUNT_BYTES: u64 = 4;
    let mut contents = Contents::default();
    let mut position = 8u64;
    let mut head = [0; 12];
    while position < length && file.seek(SeekFrom::Start(position)).and_then(|_| file.read_exact(&mut head)).is_ok() {
        let id = [head[0], head[1], head[2], head[3]];
        let size = big_endian(&head[4..]);
        position += head.len() as u64;
        let mut body = || {
            let mut body = Vec::new();
            file.take(size.min(MOST_TAG_BYTES)).read_to_end(&mut body).map(|_| body)
        };
        match &id {
            b"desc" => contents.description = body()?,
            b"kuki" => contents.cookie = body()?,
            b"pakt" => contents.packet_table = body()?,
            b"chan" => contents.layout = body()?,
            b"info" => read_tags(&body()?, notes),
            b"data" => {
                let stated = size.checked_sub(EDIT_COUNT_BYTES).filter(|_| size != u64::MAX);
                contents.data = Some((position + EDIT_COUNT_BYTES, stated));
            }
            b"free" | b"peak" | b"ovvw" | b"\0\0\0\0" => {}
            _ => notes.leave_out(chunk_name(id)),
        }
        position = position.saturating_add(size);
    }
    Ok(contents)
}

/// From a `chan` chunk, which AIFF has too. It is 0 unless the channels are in the order of a WAV file.
pub fn channel_mask(layout: &[u8], notes: &mut Notes) -> u32 {
    const BITMAP: u64 = 1;
    const DISCRETE: u64 = 147;
    const UNKNOWN: u64 = 0xFFFF;
    let Some(fields) = layout.first_chunk::<8>() else { return 0 };
    let mask = match (big_endian(&fields[..2]), big_endian(&fields[2..4])) {
        (BITMAP, _) => big_endian(&fields[4..]) as u32,
        (DISCRETE | UNKNOWN, _) | (_, ..=2) => 0,
        (108, _) => 0x33,
        (113, _) => 0x7,
        (115, _) => 0x107,
        (117, _) => 0x37,
        (121, _) => 0x3F,
        (128, _) => 0x63F,
        (tag, _) => {
            notes
                .warn(format!("its channels are not in WAV's order (Apple's layout {tag}), and were left as they are"));
            0
        }
    };
    if mask.count_ones() > 2 { mask } else { 0 }
}

fn read_tags(body: &[u8], notes: &mut Notes) {
    let texts: Vec<_> = body.get(4..).unwrap_or_default().split(|&byte| byte == 0).map(text_of).collect();
    for [key, value] in texts.as_chunks().0 {
        let name = match key.as_str() {
            "comments" => "COMMENT",
            "track number" => "TRACKNUMBER",
            "recorded date" => "DATE",
            "encoding application" => "ENCODER",
            "approximate duration in seconds" | "source bit depth" => continue,
            other => other,
        };
        notes.tag(name, value);
    }
}

pub fn open(bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let (mut file, length) = bytes.into_file()?;
    let contents = read_contents(&mut file, length, notes)?;
    let description: &[u8; 32] = contents.description.first_chunk().context("it is cut short, or has no desc chunk")?;
    let (start, size) = contents.data.context("it is cut short, or has no data chunk")?;
    file.seek(SeekFrom::Start(start))?;
    let bytes = Bytes::new(file, Some(length.saturating_sub(start)));

    let field = |at: usize| big_endian(&description[at..at + 4]) as u32;
    let sample_rate = f64::from_bits(big_endian(&description[..8])).round() as u32;
    let channels = field(24) as usize;
    let [is_float, is_little_endian] = [1, 2].map(|flag| field(12) & flag != 0);
    let encoding = match &description[8..12] {
        b"lpcm" if is_float => Encoding::Float,
        b"lpcm" => Encoding::Signed,
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        b"ima4" => Encoding::Ima4,
        b"alac" | b"aac " => {
            return open_packets(bytes, &contents, &description[8..12] == b"alac", sample_rate, channels);
        }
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
        channel_mask: channel_mask(&contents.layout, notes),
    };
    let frames = window(&contents.packet_table).frames.filter(|_| encoding == Encoding::Ima4);
    pcm::open(
        layout,
        Data { chunks: Chunks::new(bytes, Flavour::Big), set_aside: None, bytes: size, frames, extras: None },
    )
}

fn window(packet_table: &[u8]) -> Window {
    let Some(head) = packet_table.first_chunk::<24>() else { return Window::default() };
    Window {
        delay_frames: big_endian(&head[16..20]),
        frames: Some(big_endian(&head[8..16])).filter(|&frames| frames > 0),
    }
}

/// Seven bits to a byte, highest first.
fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().position(|&byte| byte < 0x80)? + 1;
    Some(bytes.split_off(..length)?.iter().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F)))
}

/// AAC's configuration is the innermost of three descriptors. Each has a tag, a length and some fields of its own.
fn aac_configuration(mut cookie: &[u8]) -> Option<&[u8]> {
    for (tag, field_bytes) in [(3, 3), (4, 13)] {
        cookie = cookie.strip_prefix(&[tag])?;
        take_varint(&mut cookie)?;
        cookie.split_off(..field_bytes)?;
    }
    cookie = cookie.strip_prefix(&[5])?;
    let length = take_varint(&mut cookie)?;
    cookie.get(..length as usize)
}

fn open_packets(
    mut bytes: Bytes,
    contents: &Contents,
    is_alac: bool,
    sample_rate: u32,
    channels: usize,
) -> Result<Opened> {
    const ALAC_BYTES: usize = 24;
    let cookie = &contents.cookie[..];
    let configuration = match cookie.get(4..8) {
        _ if !is_alac => aac_configuration(cookie).or(Some(cookie)),
        // An older form has two heads before it.
        Some(b"frma") => cookie.get(24..24 + ALAC_BYTES),
        _ => cookie.get(..ALAC_BYTES),
    };
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(if is_alac { CODEC_ID_ALAC } else { CODEC_ID_AAC })
        .with_sample_rate(sample_rate)
        .with_channels(Channels::Discrete(channels as u16))
        .with_extra_data(configuration.context("its kuki chunk is missing or cut short")?.into());
    let mut table = contents.packet_table.get(24..).context("it is cut short, or has no pakt chunk")?;
    let count = big_endian(&contents.packet_table[..8]);
    let mut sizes = (0..count).map_while(|_| take_varint(&mut table)).collect::<Vec<_>>().into_iter();
    let next_packet = move || {
        let Some(size) = sizes.next() else { return Ok(None) };
        ensure!(size <= MOST_PACKET_BYTES, "it is damaged: its pakt chunk has a packet of {size} bytes");
        let data = bytes.take_bytes(size)?;
        Ok((data.len() as u64 == size).then(|| Packet::new(0, 0.into(), 0u32.into(), data)))
    };
    let mut window = window(&contents.packet_table);
    // ALAC's packets know their own lengths, and some writers count the last one whole.
    window
        .frames
        .take_if(|_| is_alac && window.delay_frames == 0 && contents.data.is_some_and(|data| data.1.is_some()));
    packets::open(&parameters, window, Box::new(next_packet))
}
