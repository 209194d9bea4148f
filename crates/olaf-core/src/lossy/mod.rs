//! The lossy codecs. Each has a folder here, and is a [line](crate::line).

pub(crate) mod blocks;
mod choice;
mod streams;

pub use choice::Shortfall;
pub use streams::Stream;

use crate::Settings;
use crate::line::LineKind;

/// Every line. The first one plays unless the settings choose another.
pub(crate) const LINES: &[LineKind] = &[blocks::KIND, streams::KIND];

/// `settings` without their choice of a line. An `.olaf` file holds only the first line's packets.
pub fn with_first_line(settings: &Settings) -> Settings {
    LINES.iter().fold(*settings, |settings, kind| kind.unchosen(settings))
}
