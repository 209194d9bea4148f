//! What becomes of the choice of a standard codec, for the editor and the command to tell.

use std::fmt;

use super::LINES;
use super::streams::{Stream, stream_of};
use crate::line::configure;
use crate::settings::{Codec, Standard};
use crate::{Format, Setting, Settings};

/// The Latency is too short for the codec that was chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortfall {
    codec: Codec,
    sample_rate: u32,
    /// The least value of Latency that would do, if any would.
    pub needed_latency: Option<f32>,
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.codec.name();
        match self.needed_latency {
            Some(latency) => write!(f, "{name} needs Latency {}", Setting::Latency.text(latency)),
            None => write!(f, "{name} fits in no Latency at {} Hz", self.sample_rate),
        }
    }
}

impl std::error::Error for Shortfall {}

impl Stream {
    /// The stream that an engine with these speakers sends. `None` if `settings` choose Olaf's own codec.
    ///
    /// # Errors
    /// If the codec does not fit in their Latency.
    pub fn of(settings: &Settings, format: Format, channel_mask: u32) -> Result<Option<Self>, Shortfall> {
        if Standard::of(settings).is_none() {
            return Ok(None);
        }
        let stream_at = |latency: f32| {
            let config = configure(LINES, &settings.with(Setting::Latency, latency), format, channel_mask).codec;
            stream_of(config.fold.folded(format), &config)
        };
        let latency = settings.get(Setting::Latency);
        stream_at(latency).map(Some).ok_or_else(|| {
            let mut longer = (latency as u8..=Setting::Latency.range().1 as u8).map(f32::from);
            let needed_latency = longer.find(|&latency| stream_at(latency).is_some());
            Shortfall { codec: Codec::of(settings), sample_rate: format.sample_rate(), needed_latency }
        })
    }
}
