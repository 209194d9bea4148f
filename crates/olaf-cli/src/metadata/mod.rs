//! The chunks that travel with the audio: which of them still hold after a change to it, and what they say.

mod describe;

use olaf_core::file::Chunk;
use olaf_core::inspect::Standard;
use olaf_readers::{B_FORMAT_MARK, Notes, info, little_endian};

pub use describe::describe;

/// These are worked out from the samples: peaks, pictures of the waveform, a checksum.
const DERIVED: [&[u8; 4]; 7] = [b"PEAK", b"levl", b"MD5 ", b"ovwf", b"LGWV", b"DGDA", b"minf"];
/// Nothing in these depends on the samples' values, apart from what [`without_loudness`] takes out.
const INDEPENDENT: [&[u8; 4]; 13] = [
    b"smpl", b"cue ", b"inst", b"acid", b"bext", b"iXML", b"LIST", b"plst", b"cart", b"chna", b"regn", b"id3 ", b"ID3 ",
];

/// It is a part of the audio's format, and goes wherever the audio goes.
pub fn is_b_format_mark(chunk: &Chunk) -> bool {
    chunk.id == B_FORMAT_MARK
}

/// What is done to the audio on its way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Treatment {
    Exact,
    /// It is stored by the lossy codec.
    Coded,
    Rendered,
    /// It goes to a standard codec's file, at another sample rate, where only text still holds.
    Resampled,
    /// The same, in a file that has nothing but packets.
    Bare,
}

impl Treatment {
    pub fn of_stream(standard: Standard) -> Self {
        if standard == Standard::Gsm { Self::Bare } else { Self::Resampled }
    }
}

/// Decides what goes on to the output.
#[derive(Clone, Copy)]
pub struct Carrier {
    pub is_wanted: bool,
    pub treatment: Treatment,
}

impl Carrier {
    /// The chunks that have been found since the last call.
    pub fn take(self, notes: &mut Notes) -> Vec<Chunk> {
        self.wanted(notes.take_chunks(|chunk| self.carried(chunk)))
    }

    /// What `--no-metadata` leaves of them.
    pub fn wanted(self, mut chunks: Vec<Chunk>) -> Vec<Chunk> {
        chunks.retain(|chunk| self.is_wanted || is_b_format_mark(chunk));
        chunks
    }

    /// The error is the reason to warn of a chunk that is left out, if there is one.
    fn carried(self, chunk: Chunk) -> Result<Chunk, Option<&'static str>> {
        match self.treatment {
            Treatment::Exact => Ok(chunk),
            Treatment::Coded | Treatment::Rendered if is_b_format_mark(&chunk) => Ok(chunk),
            _ if DERIVED.contains(&&chunk.id) => Err(None),
            Treatment::Bare => Err(Some("for which a .gsm file has no room")),
            Treatment::Resampled => {
                let is_text = |chunk: &Chunk| info::is_list(chunk) || chunk.id.eq_ignore_ascii_case(b"id3 ");
                Some(chunk)
                    .filter(is_text)
                    .and_then(without_loudness)
                    .ok_or(Some("as this codec's file takes only tags"))
            }
            Treatment::Coded => Ok(chunk),
            Treatment::Rendered => {
                let carried = Some(chunk).filter(|chunk| INDEPENDENT.contains(&&chunk.id)).and_then(without_loudness);
                carried.ok_or(Some("which rendering may make untrue"))
            }
        }
    }

    pub fn warning(self, notes: &Notes) -> Option<String> {
        notes.left_out().filter(|_| self.is_wanted).map(|names| format!("left out of its metadata: {names}"))
    }
}

/// `None` if it has a stored loudness that cannot be taken out.
fn without_loudness(mut chunk: Chunk) -> Option<Chunk> {
    const BEXT_VERSION: std::ops::Range<usize> = 346..348;
    const BEXT_LOUDNESS: std::ops::Range<usize> = 412..422;
    const NOT_MEASURED: [u8; 2] = i16::MAX.to_le_bytes();
    match &chunk.id {
        b"bext" if chunk.body.len() >= BEXT_LOUDNESS.end && little_endian(&chunk.body[BEXT_VERSION]) >= 2 => {
            chunk.body[BEXT_LOUDNESS].copy_from_slice(&NOT_MEASURED.repeat(5));
        }
        b"iXML" => {
            let figures = ["VALUE", "RANGE"].map(|name| format!("BWF_LOUDNESS_{name}"));
            let peaks =
                ["TRUE_PEAK_LEVEL", "MOMENTARY_LOUDNESS", "SHORT_TERM_LOUDNESS"].map(|name| format!("BWF_MAX_{name}"));
            for name in figures.into_iter().chain(peaks).chain(["LOUDNESS".to_owned()]) {
                remove_elements(&mut chunk.body, &name);
            }
        }
        b"id3 " | b"ID3 " => {
            // Without its zeros, UTF-16 reads as any other text.
            let text = chunk.body.iter().filter(|&&byte| byte != 0).map(u8::to_ascii_lowercase).collect::<Vec<_>>();
            return ["replaygain_", "rva2", "itunnorm"].iter().all(|word| find(&text, word).is_none()).then_some(chunk);
        }
        _ => {}
    }
    Some(chunk)
}

fn find(bytes: &[u8], text: &str) -> Option<usize> {
    bytes.windows(text.len()).position(|window| window == text.as_bytes())
}

fn remove_elements(xml: &mut Vec<u8>, name: &str) {
    let opening = format!("<{name}>");
    let closing = format!("</{name}>");
    let mut kept = Vec::new();
    let mut rest = &xml[..];
    while let Some(start) = find(rest, &opening)
        && let Some(length) = find(&rest[start..], &closing)
    {
        kept.extend_from_slice(&rest[..start]);
        rest = &rest[start + length + closing.len()..];
    }
    *xml = [&kept, rest].concat();
}
