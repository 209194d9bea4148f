//! `.olaf` files: the codecs' packets in checksummed pages. docs/format.md specifies them.
//!
//! Both directions stream, in bounded memory, on the threads of the current `rayon` pool. Without the
//! `parallel` feature they use the caller's thread. The bytes do not depend on the number of threads.
//!
//! ```
//! use olaf_core::file::{Reader, SampleType, Samples, Source, Writer};
//! use olaf_core::{Format, Setting, Settings};
//!
//! let source = Source::new(Format::new(1, 44_100)?, SampleType::Int(16));
//! let samples = Samples::Int((0..1000).map(|n| n << 16).collect());
//! let mut bytes = Vec::new();
//! let mut writer = Writer::new(&mut bytes, source, &Settings::default().with(Setting::Bypass, 1.0))?;
//! writer.write(&samples)?;
//! assert_eq!(writer.finish()?.frames, 1000);
//!
//! let mut reader = Reader::new(&bytes[..])?;
//! assert_eq!(reader.read()?, Some(samples));
//! assert_eq!(reader.read()?, None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chunk;
mod decode;
mod encode;
mod error;
mod header;
mod page;
mod played;
mod reader;
mod samples;
mod workers;
mod writer;

pub use chunk::Chunk;
pub use error::{Damage, Error};
pub use header::{MAGIC, Source};
pub use reader::Reader;
pub use samples::{SampleType, Samples};
pub use writer::Writer;

pub use crate::version::VERSION;

/// The size of what has been written or read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Frames of audio.
    pub frames: u64,
    /// The number of packets.
    pub packets: u64,
    /// Their bytes, as the engine's meter counts them.
    pub packet_bytes: u64,
    /// The packets, the header and the pages around them.
    pub file_bytes: u64,
}

#[cfg(test)]
mod tests;
