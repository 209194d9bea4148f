//! A stream of bytes that can be looked into before it is read, so that pipes work as files do.

use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Context, Result};

const READ_BYTES: usize = 1 << 16;

/// A file, or a pipe whose `seek` fails.
pub trait Medium: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Medium for T {}

/// Makes a pipe a [`Medium`].
pub struct Pipe<R>(pub R);

impl<R: Read> Read for Pipe<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R> Seek for Pipe<R> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

pub struct Bytes {
    medium: Box<dyn Medium>,
    /// Only a file has one.
    length: Option<u64>,
    buffer: Vec<u8>,
    /// The first byte of the buffer that has not been read.
    at: usize,
    position: u64,
}

impl Bytes {
    pub fn new(medium: Box<dyn Medium>, length: Option<u64>) -> Self {
        Self { medium, length, buffer: Vec::new(), at: 0, position: 0 }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Of a file.
    pub fn remaining(&self) -> Option<u64> {
        self.length.map(|length| length.saturating_sub(self.position))
    }

    /// The next `count` bytes, or all that are left.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.buffer.len() - self.at < count {
            self.buffer.drain(..std::mem::take(&mut self.at));
            let missing = count - self.buffer.len();
            // A pipe is asked for little more than is needed, as it would wait for the rest.
            let wanted = missing.max(if self.length.is_some() { READ_BYTES } else { READ_BYTES / 16 });
            self.medium.by_ref().take(wanted as u64).read_to_end(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.at..self.buffer.len().min(self.at + count)])
    }

    pub fn starts_with(&mut self, prefix: &[u8]) -> io::Result<bool> {
        Ok(self.peek(prefix.len())? == prefix)
    }

    /// Takes `count` bytes, or all that are left.
    pub fn take_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(4 * READ_BYTES as u64) as usize);
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        io::copy(&mut self.take(count), &mut io::sink()).map(drop)
    }

    /// Skips zeros, and returns their number.
    pub fn skip_zeros(&mut self) -> io::Result<u64> {
        let start = self.position;
        loop {
            let zeros = self.peek(4096)?.iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                return Ok(self.position - start);
            }
            self.skip(zeros as u64)?;
        }
    }

    /// The next `count` bytes, from a temporary file.
    pub fn set_aside(&mut self, count: u64) -> Result<Self> {
        self.copy_to_file(count).map(|(file, length)| Self::new(file, Some(length)))
    }

    /// Returns the file's length too.
    fn copy_to_file(&mut self, count: u64) -> Result<(Box<dyn Medium>, u64)> {
        let mut file = temporary_file().context("cannot make a temporary file")?;
        let length = io::copy(&mut self.take(count), &mut file).context("cannot fill a temporary file")?;
        file.rewind()?;
        Ok((Box::new(file), length))
    }

    /// The rest, with its length, for a format that cannot be read in one pass.
    pub fn into_file(mut self) -> Result<(Box<dyn Medium>, u64)> {
        match self.length.filter(|_| self.position == 0) {
            Some(length) => Ok(self.medium.rewind().map(|()| (self.medium, length))?),
            None => self.copy_to_file(u64::MAX),
        }
    }
}

impl Read for Bytes {
    #[inline]
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = match (self.buffer.get(self.at), out) {
            // FLAC is read a byte at a time.
            (Some(&byte), [out]) => {
                *out = byte;
                self.at += 1;
                1
            }
            (None, out) if out.len() >= READ_BYTES / 4 => self.medium.read(out)?,
            (_, out) => {
                self.peek(1)?;
                let count = (&self.buffer[self.at..]).read(out)?;
                self.at += count;
                count
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

#[cfg(not(target_family = "wasm"))]
fn temporary_file() -> io::Result<std::fs::File> {
    tempfile::tempfile()
}

/// A browser has no files.
#[cfg(target_family = "wasm")]
fn temporary_file() -> io::Result<io::Cursor<Vec<u8>>> {
    Ok(io::Cursor::default())
}

/// An unsigned number of up to eight bytes.
pub fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Takes a number that has seven bits to a byte, highest first.
pub fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().position(|&byte| byte < 0x80)? + 1;
    Some(bytes.split_off(..length)?.iter().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F)))
}
