//! The packets that an engine shows as it makes them, for the editor.

use crate::hold::PacketStatus;
use crate::line::{BlockMap, Miss};

pub(crate) type Observer<'a> = &'a mut dyn FnMut(Packet<'_>);

/// A packet that the engine has just made.
pub struct Packet<'a> {
    /// The whole packet, as the meter counts it and before any damage.
    pub bytes: &'a [u8],
    /// The frames from its block to the next. A packet that leads into a standard codec's stream has none.
    pub frames: usize,
    /// What more there is to know of a lossy one that has a block.
    pub lossy: Option<LossyPacket<'a>>,
}

/// See [`Packet::lossy`].
#[derive(Clone, Copy)]
pub struct LossyPacket<'a> {
    /// What became of it.
    pub status: PacketStatus,
    /// Why it missed the Bitrate target, if it did.
    pub miss: Option<Miss>,
    /// Makes a picture of its block, if its codec has coefficients.
    pub picture: &'a dyn Fn() -> Option<BlockMap>,
}
