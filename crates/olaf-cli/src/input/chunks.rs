//! The chunks of WAV and AIFF files, read in one pass so that pipes work.
//!
//! Symphonia's readers for these refuse RF64, RIFX, samples before their format, and headers that
//! real recorders write, so only its codecs are used.

use std::io::{self, Read, Seek};

use anyhow::{Context, Result, ensure};

use super::Stream;

pub struct Chunks {
    stream: Stream,
    pub big_endian: bool,
    /// Bytes read so far.
    pub position: u64,
    /// The last chunk had an odd size, so a pad byte should follow.
    is_odd: bool,
    /// Samples that came before their format, set aside.
    early: Option<(Stream, u64)>,
}

/// Where the samples are.
pub struct Data {
    pub stream: Stream,
    /// `None` if they go on to the end.
    pub bytes: Option<u64>,
}

impl Chunks {
    /// Reads the first twelve bytes, and returns them too.
    pub fn new(mut stream: Stream) -> Result<(Self, [u8; 12])> {
        let mut start = [0; 12];
        stream.read_exact(&mut start).context("its header is cut short")?;
        let big_endian = matches!(&start[..4], b"RIFX" | b"FORM");
        Ok((Self { stream, big_endian, position: 12, is_odd: false, early: None }, start))
    }

    /// An unsigned number of up to eight bytes, in the file's byte order.
    pub fn number(&self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    fn take(&mut self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.position += self.stream.by_ref().take(count).read_to_end(&mut bytes)? as u64;
        Ok(bytes)
    }

    /// The next chunk's id and size.
    pub fn next(&mut self) -> Result<Option<([u8; 4], u64)>> {
        let mut head = self.take(8)?;
        // Some writers leave the pad byte out.
        if self.is_odd && head.first().is_some_and(|byte| !byte.is_ascii_alphabetic()) {
            head.remove(0);
            head.extend(self.take(1)?);
        }
        let &[id, size] = head.as_chunks::<4>().0 else { return Ok(None) };
        let size = self.number(&size);
        self.is_odd = size % 2 == 1;
        Ok(Some((id, size)))
    }

    /// The start of a chunk that must have `least` bytes, padded with zeros to `N`. The rest is skipped.
    pub fn body<const N: usize>(&mut self, name: &str, size: u64, least: usize) -> Result<[u8; N]> {
        let bytes = self.take(size.min(N as u64))?;
        ensure!(bytes.len() >= least, "its {name} chunk is cut short, at byte {}", self.position);
        self.skip(size - bytes.len() as u64)?;
        Ok(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        self.position += io::copy(&mut self.stream.by_ref().take(count), &mut io::sink())?;
        Ok(())
    }

    /// Keeps the next `bytes` in a temporary file until the format is known.
    pub fn set_aside(&mut self, bytes: u64) -> Result<()> {
        let mut file = tempfile::tempfile().context("cannot make a temporary file")?;
        self.position +=
            io::copy(&mut self.stream.by_ref().take(bytes), &mut file).context("cannot fill a temporary file")?;
        file.rewind()?;
        self.early = Some((Box::new(file), bytes));
        Ok(())
    }

    pub fn take_early(&mut self) -> Option<Data> {
        self.early.take().map(|(stream, bytes)| Data { stream, bytes: Some(bytes) })
    }

    /// The samples start here. `form_size` is the size that the file's first chunk states.
    pub fn into_data(self, size: u64, form_size: u64, length: Option<u64>) -> Data {
        // A writer that cannot seek states a size near 2 or 4 GiB. One that was stopped never filled it in.
        let fits = length.is_some_and(|length| self.position.saturating_add(size) <= length);
        let is_guess =
            matches!(size, 0x7EFF_FF00..=0x7F00_0100 | 0x7FFF_0000..=0x8000_0000 | 0xFFFF_FF00..=0xFFFF_FFFF);
        let nothing_follows = form_size.saturating_add(8) <= self.position || form_size == u64::from(u32::MAX);
        let is_open =
            (is_guess && (!fits || nothing_follows || size == u64::from(u32::MAX))) || (size == 0 && nothing_follows);
        Data { stream: self.stream, bytes: (!is_open).then_some(size) }
    }
}
