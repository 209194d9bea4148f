//! The headers of AIFF and AIFC files.

use anyhow::{Result, bail};

use super::Stream;
use super::chunks::{Chunks, Data};
use super::pcm::{Encoding, Layout};

pub fn find_audio(stream: Stream, length: Option<u64>) -> Result<(Layout, Data)> {
    let (mut chunks, start) = Chunks::new(stream)?;
    let form_size = chunks.number(&start[4..8]);
    let mut common = None;
    while let Some((id, size)) = chunks.next()? {
        match &id {
            b"COMM" => {
                let body: [u8; 22] = chunks.body("COMM", size, 18)?;
                let layout = read_layout(&chunks, &body, start.ends_with(b"AIFC"))?;
                let bytes = chunks.number(&body[2..6]) * (layout.channels * layout.sample_bytes) as u64;
                if let Some(data) = chunks.take_early() {
                    return Ok((layout, counted(data, bytes)));
                }
                common = Some((layout, bytes));
            }
            b"SSND" => {
                let head: [u8; 8] = chunks.body("SSND", 8, 8)?;
                let offset = chunks.number(&head[..4]);
                chunks.skip(offset)?;
                let size = size.saturating_sub(8 + offset);
                match common {
                    Some((layout, bytes)) => {
                        return Ok((layout, counted(chunks.into_data(size, form_size, length), bytes)));
                    }
                    None => chunks.set_aside(size)?,
                }
            }
            _ => chunks.skip(size)?,
        }
    }
    match common {
        Some((layout, 0)) => Ok((layout, chunks.into_data(0, 0, length))),
        _ => bail!(
            "it ends at byte {} without a {} chunk",
            chunks.position,
            if common.is_some() { "SSND" } else { "COMM" }
        ),
    }
}

/// A sound chunk may be padded beyond the frames that the file counts.
fn counted(data: Data, bytes: u64) -> Data {
    Data { bytes: data.bytes.map(|size| if bytes > 0 { size.min(bytes) } else { size }), ..data }
}

fn read_layout(chunks: &Chunks, body: &[u8; 22], is_aifc: bool) -> Result<Layout> {
    let stated_bits = chunks.number(&body[6..8]) as u32;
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
        _ => bail!(
            "it holds AIFC compression \"{}\", which is not supported; convert it to PCM first",
            body[18..].escape_ascii()
        ),
    };
    // The rate is an 80-bit float, whose mantissa has its leading one.
    let rate = chunks.number(&body[10..18]) as f64 * f64::from(chunks.number(&body[8..10]) as i32 - 16_383 - 63).exp2();
    Ok(Layout {
        encoding,
        big_endian: !matches!(&kind[..], b"sowt" | b"42ni" | b"23ni"),
        channels: chunks.number(&body[..2]) as usize,
        sample_rate: rate.round() as u32,
        sample_bytes: bits.div_ceil(8) as usize,
        valid_bits: bits,
        channel_mask: 0,
    })
}
