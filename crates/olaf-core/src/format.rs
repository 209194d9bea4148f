//! The channel count and sample rate of a stream, and the sizes that follow from them.

use std::fmt;
use std::ops::RangeInclusive;

use crate::simd::Aligned;

/// The longest block that a packet can hold, up to 48 kHz. The file format fixes it.
const LONGEST_BLOCK_FRAMES: usize = 2048;
/// The shortest block, up to 48 kHz.
pub(crate) const MIN_BLOCK_FRAMES: usize = 32;
/// The least that Latency can be, up to 48 kHz.
pub(crate) const SHORTEST_LATENCY: usize = 128;

/// A stream's channel count and sample rate, checked against the codecs' limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Format {
    channels: usize,
    sample_rate: u32,
}

impl Format {
    /// [`Self::longest_block`] at the highest rates.
    pub(crate) const LONGEST_BLOCK_AT_ANY_RATE: usize = LONGEST_BLOCK_FRAMES << 2;
    /// The channel counts that the codecs take.
    pub const CHANNELS: RangeInclusive<usize> = 1..=32;
    /// The sample rates that the codecs take, in Hz.
    pub const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=768_000;
    /// Stereo at 48 kHz, for where a format is needed before a host has named one. Not part of the stable API.
    #[doc(hidden)]
    pub const USUAL: Self = Self { channels: 2, sample_rate: 48_000 };

    /// # Errors
    /// If either number is outside [`Self::CHANNELS`] or [`Self::SAMPLE_RATES`].
    pub fn new(channels: usize, sample_rate: u32) -> Result<Self, FormatError> {
        if !Self::CHANNELS.contains(&channels) {
            Err(FormatError::Channels(channels))
        } else if !Self::SAMPLE_RATES.contains(&sample_rate) {
            Err(FormatError::SampleRate(sample_rate))
        } else {
            Ok(Self { channels, sample_rate })
        }
    }

    /// The number of channels.
    pub fn channels(self) -> usize {
        self.channels
    }

    /// The sample rate in Hz.
    pub fn sample_rate(self) -> u32 {
        self.sample_rate
    }

    /// A new engine's delay in frames: 2048 up to 48 kHz, 4096 up to 96 kHz, 8192 above. No block is longer.
    /// [`Engine::set_latency`](crate::Engine::set_latency) can shorten the delay.
    pub fn latency(self) -> usize {
        // A block is coded when its first frame is due out, so the delay must hold all of it.
        self.longest_block()
    }

    /// The frames of the longest lossy block, and of a full lossless one.
    pub(crate) fn longest_block(self) -> usize {
        self.scaled(LONGEST_BLOCK_FRAMES)
    }

    /// A length that is stated for rates up to 48 kHz, doubled as often as the block sizes are at this rate.
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn scaled(self, frames: usize) -> usize {
        frames << self.doublings()
    }

    /// The bitrate in kbit/s of plain samples of this many bits.
    pub fn pcm_kbps(self, bits: u32) -> f64 {
        f64::from(bits) * self.channels as f64 * f64::from(self.sample_rate) / 1000.0
    }

    /// How often block sizes double at this rate, so that they last about as long as at 48 kHz.
    pub(crate) fn doublings(self) -> u32 {
        match self.sample_rate {
            ..=48_000 => 0,
            48_001..=96_000 => 1,
            _ => 2,
        }
    }

    /// One buffer per channel, each long enough for any block.
    pub(crate) fn blocks<T: Clone + Default>(self) -> Vec<Vec<T>> {
        vec![vec![T::default(); self.longest_block()]; self.channels]
    }

    /// [`Self::blocks`], for the vector kernels.
    pub(crate) fn aligned_blocks<T: Clone + Default>(self) -> Vec<Aligned<T>> {
        (0..self.channels).map(|_| Aligned::new(self.longest_block())).collect()
    }
}

/// The numbers are checked, as in [`Format::new`].
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Format {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        struct Unchecked {
            channels: usize,
            sample_rate: u32,
        }
        let Unchecked { channels, sample_rate } = Unchecked::deserialize(deserializer)?;
        Self::new(channels, sample_rate).map_err(serde::de::Error::custom)
    }
}

/// A channel count or sample rate beyond the limits of [`Format`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormatError {
    /// The channel count is outside [`Format::CHANNELS`].
    Channels(usize),
    /// The sample rate is outside [`Format::SAMPLE_RATES`].
    SampleRate(u32),
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Channels(count) => {
                let (low, high) = Format::CHANNELS.into_inner();
                write!(f, "{count} channels is outside the limit of {low} to {high}")
            }
            Self::SampleRate(rate) => {
                let (low, high) = Format::SAMPLE_RATES.into_inner();
                write!(f, "a sample rate of {rate} Hz is outside the limit of {low} to {high} Hz")
            }
        }
    }
}

impl std::error::Error for FormatError {}
