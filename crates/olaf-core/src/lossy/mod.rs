//! The lossy codecs. Each has a folder here, and is a [line](crate::line).

pub(crate) mod blocks;

use crate::line::LineKind;

/// Every line. The first one plays unless the settings choose another.
pub(crate) const LINES: &[LineKind] = &[blocks::KIND];
