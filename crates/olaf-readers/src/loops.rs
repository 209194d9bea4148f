//! An AIFF file's markers and instrument, as the chunks that a WAV file has for them.

use olaf_core::file::Chunk;

use crate::bytes::big_endian;
use crate::info::framed;
use crate::text::text_of;

struct Marker {
    id: u32,
    /// It lies before this frame.
    frame: u32,
    name: String,
}

fn words(numbers: impl IntoIterator<Item = u32>) -> Vec<u8> {
    numbers.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn markers(mark: &[u8]) -> Vec<Marker> {
    let mut rest = mark.get(2..).unwrap_or_default();
    let marker = || {
        let head = rest.split_off(..7)?;
        let name = text_of(rest.split_off(..usize::from(head[6]))?);
        // A name and its length are padded to an even size together.
        rest = rest.get(usize::from(head[6] % 2 == 0)..).unwrap_or_default();
        Some(Marker { id: big_endian(&head[..2]) as u32, frame: big_endian(&head[2..6]) as u32, name })
    };
    std::iter::from_fn(marker).collect()
}

/// From the bodies of `MARK` and `INST`, either of which may be empty.
pub fn as_wav_chunks(mark: &[u8], instrument: &[u8], sample_rate: u32) -> Vec<Chunk> {
    let markers = markers(mark);
    let mut chunks = Vec::new();
    if let Some(instrument) = instrument.first_chunk::<20>() {
        let [note, detune, low_note, high_note, low_velocity, high_velocity, _, gain_db, ..] = *instrument;
        chunks.push(sampler(instrument, &markers, sample_rate));
        chunks
            .push(Chunk::new(*b"inst", vec![note, detune, gain_db, low_note, high_note, low_velocity, high_velocity]));
    }
    if !markers.is_empty() {
        let point = |marker: &Marker| [marker.id, marker.frame, u32::from_le_bytes(*b"data"), 0, 0, marker.frame];
        chunks.push(Chunk::new(
            *b"cue ",
            words([markers.len() as u32].into_iter().chain(markers.iter().flat_map(point))),
        ));
        let label =
            |marker: &Marker| framed(b"labl", &[&marker.id.to_le_bytes(), marker.name.as_bytes(), &[0]].concat());
        chunks.push(Chunk::new(*b"LIST", b"adtl".iter().copied().chain(markers.iter().flat_map(label)).collect()));
    }
    chunks
}

/// The `smpl` chunk, with the sustain loop and then the release loop.
fn sampler(instrument: &[u8; 20], markers: &[Marker], sample_rate: u32) -> Chunk {
    let marker = |id: &[u8]| markers.iter().find(|marker| u64::from(marker.id) == big_endian(id));
    let as_wav_loop = |fields: &[u8]| {
        // AIFF has none, forward and back and forth. WAV has the last two.
        let kind = big_endian(&fields[..2]).checked_sub(1).filter(|&kind| kind <= 1)?;
        let first = marker(&fields[2..4])?;
        let last_frame = marker(&fields[4..])?.frame.checked_sub(1).filter(|&last| last >= first.frame)?;
        Some([first.id, kind as u32, first.frame, last_frame, 0, 0])
    };
    let loops: Vec<_> = instrument[8..].chunks(6).filter_map(as_wav_loop).collect();
    let period_nanos = (1e9 / f64::from(sample_rate)).round() as u32;
    let head = [0, 0, period_nanos, instrument[0].into(), 0, 0, 0, loops.len() as u32, 0];
    Chunk::new(*b"smpl", words(head.into_iter().chain(loops.into_iter().flatten())))
}
