//! The samples of a WAV, AIFF or CAF file, and whatever follows them.

mod ima4;
mod layout;
mod sequel;

use anyhow::{Context, Result};
use olaf_core::file::Samples;

use crate::bytes::Bytes;
use crate::chunks::{Chunks, Extras};
use crate::speakers::Speakers;
use crate::tags::loose;
use crate::{Decode, Notes, Opened, cut_short};
use layout::Unpacker;
pub use layout::{Encoding, Layout};

const BYTES_PER_READ: usize = 1 << 16;
/// Writers pad their samples with no more than this.
pub const MOST_PADDING_BYTES: u64 = 1 << 12;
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
    speakers: Speakers,
    unpacker: Unpacker,
    data: Data,
    bytes_read: u64,
    frames_read: u64,
    /// Zeros that were looked past, and have turned out to be samples.
    zeros_ahead: u64,
    /// The start of a unit whose rest is still to come.
    spare: Vec<u8>,
    /// The last two reads before the stated end, to compare with what follows it.
    last_bytes: Vec<u8>,
    is_done: bool,
}

fn units_per_read(layout: Layout) -> usize {
    (BYTES_PER_READ / layout.unit_bytes().max(1)).max(1)
}

pub fn more_follow(counted_frames: u64) -> String {
    format!("its header counts {counted_frames} frames, but more follow; all were used")
}

pub fn open(layout: Layout, speakers: Speakers, data: Data) -> Result<Opened> {
    let (mut source, unpacker) = Unpacker::new(layout, units_per_read(layout))?;
    source.channel_mask = speakers.mask;
    let pcm = Pcm {
        layout,
        speakers,
        unpacker,
        data,
        bytes_read: 0,
        frames_read: 0,
        zeros_ahead: 0,
        spare: Vec::new(),
        last_bytes: Vec::new(),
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
        if left < 2 * count as u64 {
            self.last_bytes.extend(&read);
        }
        Ok(if bytes.is_empty() { read } else { [bytes, read].concat() })
    }

    fn is_at_chunk_or_tag(&mut self) -> Result<bool> {
        let ahead = self.data.chunks.bytes.peek(1 + loose::LOOK_BYTES)?;
        // A pad byte may come first.
        let has_tag = loose::starts_with_tag(ahead) || loose::starts_with_tag(ahead.get(1..).unwrap_or_default());
        Ok(has_tag || self.data.chunks.is_at_chunk()?)
    }

    /// At the stated end: whether samples follow all the same, as when a recorder has crashed.
    /// Anything else that is no chunk or tag is skipped.
    fn goes_on(&mut self, notes: &mut Notes) -> Result<bool> {
        if self.data.set_aside.is_some() || self.data.extras.is_none() || self.is_at_chunk_or_tag()? {
            return Ok(false);
        }
        self.zeros_ahead = self.data.chunks.bytes.skip_zeros()?;
        if loose::read_headless_ape(&mut self.data.chunks.bytes, notes)? {
            return Ok(false);
        }
        let ahead = self.data.chunks.bytes.peek(BYTES_PER_READ)?.to_vec();
        let is_text = ahead.len() >= FEWEST_STRAY_BYTES && sequel::is_text(&ahead);
        if self.bytes_read == 0 && !is_text {
            return Ok(self.zeros_ahead > 0 || !ahead.is_empty());
        }
        if ahead.len() < FEWEST_STRAY_BYTES || self.is_at_chunk_or_tag()? {
            return Ok(false);
        }
        // Nobody records only silence. This one had not begun when its header was last written.
        let is_still_silent = self.zeros_ahead > 1 && self.last_bytes.iter().all(|&byte| byte == 0);
        let place_in_unit = (self.bytes_read + self.zeros_ahead) % self.layout.unit_bytes() as u64;
        let after = [&vec![0; place_in_unit as usize], &ahead[..]].concat();
        if !is_text && (is_still_silent || sequel::is_audio(&after, &self.last_bytes, self.layout)) {
            return Ok(true);
        }
        let start = self.data.chunks.bytes.position();
        self.data.chunks.bytes.skip(u64::MAX)?;
        let count = self.data.chunks.bytes.position() - start;
        notes.warn(format!("{count} bytes of other data follow its audio, and were left out"));
        Ok(false)
    }

    fn finish(&mut self, spare_bytes: usize, notes: &mut Notes) -> Result<()> {
        let units = |bytes: u64| bytes / self.layout.unit_bytes() as u64;
        match self.data.bytes {
            _ if self.data.frames == Some(self.frames_read) => {}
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
        chunks.read_rest(extras.as_mut(), notes)
    }
}

impl Decode for Pcm {
    fn codec_name(&self) -> &'static str {
        self.layout.encoding.name()
    }

    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        if self.is_done {
            return Ok(None);
        }
        let unit_bytes = self.layout.unit_bytes();
        let full = units_per_read(self.layout) * unit_bytes;
        let mut bytes = self.take(full)?;
        self.is_done = bytes.len() < full;
        if self.is_done && self.data.bytes == Some(self.bytes_read) && self.goes_on(notes)? {
            if self.bytes_read > 0 {
                let frames = self.bytes_read / unit_bytes as u64 * self.layout.unit_frames() as u64;
                notes.warn(more_follow(frames));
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
        match &mut samples {
            Samples::Int(samples) => {
                samples.truncate(frames * self.layout.channels);
                self.speakers.put_in_wav_order(samples);
            }
            Samples::F32(samples) => self.speakers.put_in_wav_order(samples),
            Samples::F64(samples) => self.speakers.put_in_wav_order(samples),
        }
        self.frames_read += frames as u64;
        if self.is_done {
            self.finish(spare_bytes, notes)?;
        }
        Ok(Some(samples))
    }
}
