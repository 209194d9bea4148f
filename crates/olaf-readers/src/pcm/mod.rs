//! The samples of a WAV, AIFF or CAF file, and whatever follows them.

mod ima4;
mod layout;

use anyhow::{Context, Result};
use olaf_core::file::Samples;

use super::bytes::Bytes;
use super::chunks::{Chunks, Extras};
use super::{Decode, Notes, Opened, cut_short, tags};
use layout::Unpacker;
pub use layout::{Encoding, Layout};

const BYTES_PER_READ: usize = 1 << 16;
/// No more zeros than this after the samples are padding. More are silence that a recorder had yet to count.
const MOST_PADDING_BYTES: u64 = 1 << 12;
/// Fewer bytes than this after the samples are not audio.
const FEWEST_STRAY_BYTES: usize = 64;

/// Where the samples are.
pub struct Data {
    /// At their start, unless they have been set aside.
    pub chunks: Chunks,
    /// Samples that came before their format.
    pub set_aside: Option<Bytes>,
    /// `None` if they go on to the end.
    pub bytes: Option<u64>,
    /// The frames, where the file counts them too. That leaves out the padding of the last unit, or of the chunk.
    pub frames: Option<u64>,
    /// `None` if nothing that follows is to be read.
    pub extras: Option<Box<dyn Extras>>,
}

struct Pcm {
    layout: Layout,
    unpacker: Unpacker,
    data: Data,
    bytes_read: u64,
    frames_read: u64,
    /// Zeros that were looked past, and have turned out to be samples.
    zeros_ahead: u64,
    /// The start of a unit whose rest is still to come.
    spare: Vec<u8>,
    is_done: bool,
}

fn units_per_read(layout: Layout) -> usize {
    (BYTES_PER_READ / layout.unit_bytes().max(1)).max(1)
}

pub fn open(layout: Layout, data: Data) -> Result<Opened> {
    let (source, unpacker) = Unpacker::new(layout, units_per_read(layout))?;
    let pcm = Pcm {
        layout,
        unpacker,
        data,
        bytes_read: 0,
        frames_read: 0,
        zeros_ahead: 0,
        spare: Vec::new(),
        is_done: false,
    };
    Ok((source, Box::new(pcm)))
}

impl Pcm {
    fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.spare);
        let left = self.data.bytes.map_or(u64::MAX, |stated| stated - self.bytes_read);
        let wanted = left.min((count - bytes.len()) as u64);
        let zeros = self.zeros_ahead.min(wanted);
        self.zeros_ahead -= zeros;
        bytes.resize(bytes.len() + zeros as usize, 0);
        let source = self.data.set_aside.as_mut().unwrap_or(&mut self.data.chunks.bytes);
        let read = source.take_bytes(wanted - zeros).context("cannot read it")?;
        self.bytes_read += zeros + read.len() as u64;
        Ok(if bytes.is_empty() { read } else { [bytes, read].concat() })
    }

    /// At the stated end: whether samples follow all the same, as when a recorder has crashed.
    fn goes_on(&mut self) -> Result<bool> {
        let chunks = &mut self.data.chunks;
        let is_end = |chunks: &mut Chunks| -> Result<bool> {
            let ahead = chunks.bytes.peek(129)?;
            // A pad byte may come first.
            let has_tag = tags::starts_with_tag(ahead) || tags::starts_with_tag(ahead.get(1..).unwrap_or_default());
            Ok(has_tag || chunks.is_at_chunk()?)
        };
        if self.data.set_aside.is_some() || self.data.extras.is_none() || is_end(chunks)? {
            return Ok(false);
        }
        self.zeros_ahead = chunks.bytes.skip_zeros()?;
        let stray_bytes = chunks.bytes.peek(FEWEST_STRAY_BYTES)?.len();
        let is_padding =
            self.zeros_ahead <= MOST_PADDING_BYTES && (stray_bytes < FEWEST_STRAY_BYTES || is_end(chunks)?);
        let has_more = self.zeros_ahead > 0 || stray_bytes > 0;
        Ok(if self.bytes_read == 0 { has_more } else { !is_padding })
    }

    fn finish(&mut self, spare_bytes: usize, notes: &mut Notes) -> Result<()> {
        let units = |bytes: u64| bytes / self.layout.unit_bytes() as u64;
        match self.data.bytes {
            Some(stated) if units(self.bytes_read) < units(stated) => {
                let stated_frames = units(stated).saturating_mul(self.layout.unit_frames() as u64);
                notes.warn(cut_short(self.frames_read, Some(stated_frames)));
            }
            // One spare byte is the padding of a chunk of odd size.
            None if self.layout.unit_frames() == 1
                && spare_bytes as u64 > (self.bytes_read - spare_bytes as u64) % 2 =>
            {
                notes.warn(cut_short(self.frames_read, None));
            }
            _ => {}
        }
        let Data { chunks, extras: Some(extras), .. } = &mut self.data else { return Ok(()) };
        while chunks.is_at_chunk()? && !tags::starts_with_tag(chunks.bytes.peek(128)?) {
            let Some((id, size)) = chunks.next()? else { break };
            extras.read(chunks, id, size, notes)?;
        }
        chunks.bytes.skip_zeros()?;
        tags::read_loose(&mut chunks.bytes, notes)?;
        extras.finish(notes);
        Ok(())
    }
}

impl Decode for Pcm {
    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        if self.is_done {
            return Ok(None);
        }
        let unit_bytes = self.layout.unit_bytes();
        let full = units_per_read(self.layout) * unit_bytes;
        let mut bytes = self.take(full)?;
        self.is_done = bytes.len() < full;
        if self.is_done && self.data.bytes == Some(self.bytes_read) && self.goes_on()? {
            if self.bytes_read > 0 {
                let frames = self.bytes_read / unit_bytes as u64 * self.layout.unit_frames() as u64;
                notes.warn(format!("its header counts {frames} frames, but more follow; all were used"));
            }
            self.data.bytes = None;
            self.data.frames = None;
            self.spare = bytes;
            self.is_done = false;
            return self.read(notes);
        }

        let spare_bytes = bytes.len() % unit_bytes;
        let whole_frames = bytes.len() / unit_bytes * self.layout.unit_frames();
        let frames_left = self.data.frames.map_or(u64::MAX, |stated| stated - self.frames_read);
        let frames = frames_left.min((whole_frames + self.layout.frames_in(spare_bytes)) as u64) as usize;
        bytes.resize(frames.div_ceil(self.layout.unit_frames()) * unit_bytes, 0);
        let mut samples = self.unpacker.unpack(bytes)?;
        if let Samples::Int(samples) = &mut samples {
            samples.truncate(frames * self.layout.channels);
        }
        self.frames_read += frames as u64;
        if self.is_done {
            self.finish(spare_bytes, notes)?;
        }
        Ok(Some(samples))
    }
}
