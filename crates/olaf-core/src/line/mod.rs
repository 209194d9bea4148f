//! The seam between the engine and a lossy codec. A *line* is a codec with both of its ends.
//!
//! ```text
//!  input ─→ plan ─→ send ─→ packet ─→ the engine's link ─┬─→ decode ──┬─→ a block of audio
//!                                                        └─→ conceal ─┘
//! ```
//!
//! The engine does all else for any line: Low Cut, Mono and Generations, loss and corruption, Freeze, Repeat and Smear,
//! Auto Gain, Sync, the meter, the limit on peaks, and the crossfade from one line to another. `lossy/mod.rs` has the
//! list of lines.
//!
//! A line hands over blocks that may overlap, and not finished audio, because Freeze and Repeat fade in and out over
//! that overlap. A line without one is cut off hard by a loss.

mod bandwidth;
mod block;
mod damage;
mod delivery;
mod fold;
mod interface;
mod kind;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod overlap;
mod picture;
mod taper;

pub(crate) use bandwidth::Bandwidth;
pub use block::{DecodedBlock, InputBlock, Span};
pub(crate) use damage::turn_down;
pub(crate) use delivery::{Arrival, Delivery, Received};
pub(crate) use fold::{Fold, unfold};
pub use interface::{Coding, Line, Miss, Plan, SentPacket};
pub use kind::LineKind;
pub(crate) use kind::configure;
pub(crate) use overlap::Overlap;
pub(crate) use picture::Cell;
pub use picture::{BlockMap, Row};
pub(crate) use taper::Taper;
