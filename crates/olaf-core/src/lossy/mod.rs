//! Lossy coding.

pub(crate) mod blocks;
