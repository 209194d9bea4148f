//! The versions of the `.olaf` format.

/// Packets are written in the latest version, and read in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    One = 1,
    Two = 2,
    Three = 3,
}

impl Version {
    pub const ALL: [Self; 3] = [Self::One, Self::Two, Self::Three];
    pub const LATEST: Self = Self::Three;
}

/// The format version that is written, and the latest that is read.
pub const VERSION: u8 = Version::LATEST as u8;
