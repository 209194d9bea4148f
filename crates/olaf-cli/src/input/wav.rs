//! The headers of WAV, RIFX and RF64 files.

use anyhow::{Result, bail, ensure};

use super::Stream;
use super::chunks::{Chunks, Data};
use super::pcm::{Encoding, Layout};

pub fn find_audio(stream: Stream, length: Option<u64>) -> Result<(Layout, Data)> {
    let (mut chunks, start) = Chunks::new(stream)?;
    let mut form_size = chunks.number(&start[4..8]);
    let mut layout = None;
    let mut long_size = None;
    while let Some((id, size)) = chunks.next()? {
        match &id {
            b"ds64" => {
                let body: [u8; 16] = chunks.body("ds64", size, 16)?;
                form_size = chunks.number(&body[..8]);
                long_size = Some(chunks.number(&body[8..]));
            }
            b"fmt " => {
                let body = chunks.body("fmt", size, 16)?;
                let found = read_layout(&chunks, &body)?;
                if let Some(data) = chunks.take_early() {
                    return Ok((found, data));
                }
                layout = Some(found);
            }
            b"data" => {
                let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                match layout {
                    Some(layout) => return Ok((layout, chunks.into_data(size, form_size, length))),
                    None => chunks.set_aside(size)?,
                }
            }
            _ => chunks.skip(size)?,
        }
    }
    bail!("it ends at byte {} without a {} chunk", chunks.position, if layout.is_some() { "data" } else { "fmt" })
}

fn read_layout(chunks: &Chunks, body: &[u8; 40]) -> Result<Layout> {
    let field = |at: usize, bytes: usize| chunks.number(&body[at..at + bytes]) as u32;
    let channels = field(2, 2);
    let frame_bytes = field(12, 2);
    let bits = field(14, 2);
    let is_extensible = field(0, 2) == 0xFFFE;
    let encoding = match if is_extensible { field(24, 4) } else { field(0, 2) } {
        1 if bits <= 8 && frame_bytes <= channels => Encoding::Unsigned,
        1 => Encoding::Signed,
        3 => Encoding::Float,
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        2 | 0x11 => bail!("it holds ADPCM, which is not supported; convert it to PCM first"),
        tag => bail!("it holds WAV format {tag:#06x}, which is not supported; convert it to PCM first"),
    };
    // The frame size tells how wide the words are, unless the writer left it out.
    let sample_bytes = if frame_bytes == 0 || channels == 0 { bits.div_ceil(8) } else { frame_bytes / channels };
    ensure!(
        frame_bytes.is_multiple_of(channels.max(1)) && (1..=8 * sample_bytes).contains(&bits),
        "its header contradicts itself: {channels} channels of {bits} bits in frames of {frame_bytes} bytes"
    );
    Ok(Layout {
        encoding,
        big_endian: chunks.big_endian,
        channels: channels as usize,
        sample_rate: field(4, 4),
        sample_bytes: sample_bytes as usize,
        valid_bits: Some(field(18, 2)).filter(|valid| is_extensible && (1..=bits).contains(valid)).unwrap_or(bits),
        channel_mask: if is_extensible { field(20, 4) } else { 0 },
    })
}
