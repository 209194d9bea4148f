//! What can be wrong with a file.

use std::{fmt, io};

use super::Chunk;
use crate::FormatError;
use crate::version::VERSION;

/// A place where a file is not whole. `offset` counts bytes from its start, and `millis` the audio before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Damage {
    /// The header is cut short or fails its checksum.
    Header,
    /// The page at this offset fails its checksum or does not decode.
    #[allow(missing_docs)]
    Page { offset: u64, millis: u64 },
    /// The page at this offset does not follow the one before it.
    #[allow(missing_docs)]
    Order { offset: u64, millis: u64 },
    /// The file stops at this offset, without its end.
    #[allow(missing_docs)]
    Cut { offset: u64, millis: u64 },
    /// Something follows the end, from this offset.
    #[allow(missing_docs)]
    Trailing { offset: u64 },
    /// The decoded audio does not have the hash that was stored with it.
    Hash,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |offset: u64, ms: u64| format!("at byte {offset}, {}.{:03} s into the audio", ms / 1000, ms % 1000);
        match *self {
            Self::Header => f.write_str("the header, at byte 0, is damaged or cut short"),
            Self::Page { offset, millis } => write!(f, "a page is damaged {}", place(offset, millis)),
            Self::Order { offset, millis } => write!(f, "a page is missing or out of order {}", place(offset, millis)),
            Self::Cut { offset, millis } => write!(f, "the file is cut short {}", place(offset, millis)),
            Self::Trailing { offset } => write!(f, "other data follows the end of the audio, from byte {offset}"),
            Self::Hash => f.write_str("the decoded audio does not match the hash at the end of the file"),
        }
    }
}

/// Why a file could not be read or written.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The stream underneath failed.
    Io(io::Error),
    /// It does not begin as an `.olaf` file does.
    Foreign,
    /// It has this format version, which is later than [`VERSION`].
    Newer(u8),
    /// Its channel count or sample rate is beyond the limits.
    Format(FormatError),
    /// The sample type does not exist, or the samples given are not whole frames of it.
    Samples,
    /// A chunk would pass [`Chunk::MAX_TOTAL_BYTES`], or has the id `olaf`, which is the format's own.
    Chunk,
    /// It is not whole.
    Damaged(Damage),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Foreign => f.write_str("not an .olaf file: it does not begin with \"OLAF\""),
            Self::Newer(version) => {
                write!(f, "it has format version {version}, and this Olaf reads up to {VERSION}; update Olaf")
            }
            Self::Format(error) => error.fmt(f),
            Self::Samples => {
                f.write_str("samples must be whole frames of one type: integers of 1 to 32 bits, or floats of 32 or 64")
            }
            Self::Chunk => write!(f, "chunks may take {} bytes, and none may be called olaf", Chunk::MAX_TOTAL_BYTES),
            Self::Damaged(damage) => damage.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
