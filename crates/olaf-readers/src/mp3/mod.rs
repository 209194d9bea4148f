//! MP3 files, and MPEG's two older layers. `nanomp3-core` decodes each frame.
//!
//! A file may be several that were joined, each with its own tags and gaps. Its frames are read as far as they go,
//! whatever a header counts. Symphonia's reader is not used, as it refuses the free format.

mod frame;

use anyhow::{Context, Result};
use nanomp3_core::{DecodeError, Decoder, MAX_SAMPLES_PER_FRAME};
use olaf_core::Format;
use olaf_core::file::{SampleType, Samples, Source};

use crate::bytes::Bytes;
use crate::guard::guarded;
use crate::tags::loose;
use crate::{Decode, Notes, Opened, cut_short, format_changes, seconds};
use frame::{Header, Kind, MOST_FRAME_BYTES, Summary, first_of_run};

/// Other bytes look like a header often, but hardly ever like this many in a row.
const CONVINCING_FRAMES: usize = 3;
const LOOK_BYTES: usize = (CONVINCING_FRAMES + 2) * MOST_FRAME_BYTES;

/// Skips to the first frame, and returns whether there is one. Behind a tag it may come later.
pub fn find_start(bytes: &mut Bytes, has_tag: bool) -> Result<bool> {
    let most_bytes = if has_tag { 1 << 20 } else { 1 << 12 };
    bytes.skip_zeros()?;
    for _ in 0..most_bytes {
        let ahead = bytes.peek(LOOK_BYTES)?;
        if ahead.is_empty() || first_of_run(ahead, CONVINCING_FRAMES).is_some() {
            return Ok(!ahead.is_empty());
        }
        bytes.skip(1)?;
    }
    Ok(false)
}

/// One of the files that were joined.
#[derive(Default)]
struct Part {
    summary: Summary,
    frame_count: u64,
    /// Decoded, and held back as it may be the padding.
    held: Vec<f32>,
    skipped_samples: usize,
}

struct Mp3 {
    bytes: Bytes,
    source: Source,
    kind: Kind,
    free_bytes: usize,
    decoder: Box<Decoder>,
    part: Part,
    frames: u64,
}

/// `bytes` are where [`find_start`] left them.
pub fn open(mut bytes: Bytes, _: &mut Notes) -> Result<Opened> {
    let (header, free_bytes) =
        first_of_run(bytes.peek(LOOK_BYTES)?, CONVINCING_FRAMES).context("it has no MP3 frame")?;
    let kind = header.kind;
    let source = Source::new(Format::new(kind.channels, kind.sample_rate)?, SampleType::F32);
    let decoder = Box::new(Decoder::new());
    Ok((source, Box::new(Mp3 { bytes, source, kind, free_bytes, decoder, part: Part::default(), frames: 0 })))
}

impl Mp3 {
    /// Returns what the part still has to give.
    fn end_part(&mut self, is_cut: bool, notes: &mut Notes) -> Vec<f32> {
        let part = std::mem::take(&mut self.part);
        *self.decoder = Decoder::new();
        let missing_count = part.summary.frame_count.map_or(0, |stated| stated.saturating_sub(part.frame_count));
        if missing_count == 0 && !is_cut {
            let ends_in_padding = part.summary.padded_count.is_none_or(|count| count == part.frame_count);
            return if ends_in_padding { Vec::new() } else { part.held };
        }
        let frames = self.frames + (part.held.len() / self.kind.channels) as u64;
        let stated = (missing_count > 0).then(|| frames + missing_count * self.kind.frames() as u64);
        notes.warn(cut_short(frames, stated.map(|stated| stated.saturating_sub(part.summary.padding_frames as u64))));
        part.held
    }

    fn decode_frame(&mut self, frame_bytes: usize, notes: &mut Notes) -> Result<Vec<f32>> {
        let mut decoded = [0.0f32; MAX_SAMPLES_PER_FRAME];
        let ahead = self.bytes.peek(LOOK_BYTES)?;
        // The decoder learns the length of the free format's frames from those that follow.
        let is_learning = self.free_bytes > 0 && self.part.frame_count == 0;
        let frames = if is_learning { ahead } else { &ahead[..frame_bytes] };
        let result = guarded(|| self.decoder.decode(frames, &mut decoded).1)?;
        // A stream that was cut from a longer one lacks the bits that its first frames borrow.
        if result.is_err_and(|error| !matches!(error, DecodeError::ReservoirUnavailable(_))) {
            decoded.fill(0.0);
            notes.warn(format!("it is damaged {:.3} s in: a frame there is silent", seconds(self.frames, self.source)));
        }
        self.bytes.skip(frame_bytes as u64)?;

        let part = &mut self.part;
        if part.frame_count == 0 {
            part.summary = part.summary.with_tagged(notes.gaps.take(), self.kind);
        }
        let channels = self.kind.channels;
        let decoded = &decoded[..self.kind.frames() * channels];
        let skipped = (part.summary.delay_frames * channels - part.skipped_samples).min(decoded.len());
        part.frame_count += 1;
        part.skipped_samples += skipped;
        part.held.extend_from_slice(&decoded[skipped..]);
        let ready = part.held.len().saturating_sub(part.summary.padding_frames * channels);
        Ok(part.held.drain(..ready).collect())
    }

    /// Passes over what is not a frame. Between frames of one part, that is damage.
    fn find_next_frame(&mut self, notes: &mut Notes) -> Result<()> {
        let start = self.bytes.position();
        loop {
            let ahead = self.bytes.peek(LOOK_BYTES)?;
            if ahead.is_empty() || (ahead.starts_with(b"ID3") || ahead.len() == 128) && loose::starts_with_tag(ahead) {
                return Ok(());
            }
            if let Some((header, free_bytes)) = first_of_run(ahead, CONVINCING_FRAMES) {
                if Format::new(header.kind.channels, header.kind.sample_rate) != Ok(self.source.format) {
                    return Err(format_changes(self.frames, self.source));
                }
                let starts_part = Summary::read(&ahead[..header.frame_bytes(free_bytes)], header.kind).is_some();
                let skipped_bytes = self.bytes.position() - start;
                if skipped_bytes > 0 && self.part.frame_count > 0 && !starts_part {
                    let at = seconds(self.frames, self.source);
                    notes.warn(format!(
                        "it is damaged {at:.3} s in: {skipped_bytes} bytes there are no audio, and were left out"
                    ));
                }
                self.kind = header.kind;
                self.free_bytes = free_bytes;
                return Ok(());
            }
            self.bytes.skip(1)?;
        }
    }

    fn next_samples(&mut self, notes: &mut Notes) -> Result<Option<Vec<f32>>> {
        let ahead = self.bytes.peek(LOOK_BYTES)?;
        if ahead.is_empty() {
            let has_begun = self.part.frame_count > 0 || self.part.summary.frame_count.is_some();
            return Ok(has_begun.then(|| self.end_part(false, notes)));
        }
        if let Some(header) = Header::read(ahead).filter(|header| header.kind == self.kind) {
            let frame_bytes = header.frame_bytes(self.free_bytes);
            let summary = ahead.get(..frame_bytes).map(|frame| Summary::read(frame, self.kind));
            if summary.is_some_and(|summary| summary.is_none()) {
                return self.decode_frame(frame_bytes, notes).map(Some);
            }
            self.bytes.skip(frame_bytes as u64)?;
            let rest = self.end_part(summary.is_none(), notes);
            self.part.summary = summary.flatten().unwrap_or_default();
            return Ok(Some(rest));
        }
        if loose::read(&mut self.bytes, notes)? || loose::read_headless_ape(&mut self.bytes, notes)? {
            return Ok(Some(self.end_part(false, notes)));
        }
        self.find_next_frame(notes).map(|()| Some(Vec::new()))
    }
}

impl Decode for Mp3 {
    fn codec_name(&self) -> &'static str {
        self.kind.name()
    }

    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        let samples = self.next_samples(notes)?;
        self.frames += samples.as_ref().map_or(0, |samples| samples.len() / self.kind.channels) as u64;
        Ok(samples.map(Samples::F32))
    }
}
