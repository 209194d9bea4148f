//! The hold stage: Freeze, Repeat and Smear, for any line. Decoded blocks go in, and joined audio comes out.
//!
//! ```text
//! packet ─→ decode ─→ held block ─┬─────────────────────→ join ─→ Smear ─→ audio
//!                                 ├─→ loop ─────────────────↑       ↑
//!                                 └─→ memory ─→ wash ───────────────┘
//! ```
//!
//! Each packet takes three steps. Freeze's `Phase` decides what becomes of it, which is an `Intake`. That decides
//! the `Source` of the audio, which is then joined to the last block and smeared.

mod fitting;
mod freeze;
mod held;
mod looper;
mod memory;
mod recording;
mod saved;
mod saving;
mod smear;
mod stage;

pub(crate) use fitting::fitted;
pub(crate) use saved::{FrozenSound, max_bytes as max_frozen_bytes};
pub(crate) use stage::Hold;
pub use stage::PacketStatus;
