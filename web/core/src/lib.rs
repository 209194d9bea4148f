//! What the web page does that needs no browser, and so can be tested without one.
//!
//! ```text
//!            the page's thread                      the audio worklet
//!  link, tour ─→ editor ── Command ─────────────────→ Player ← a sound, or the microphone
//!                       ←─ News ─────────────────────
//!                       ── Order ─→ Export, in a worker ← a sound ← Reader, in a worker ← a file
//! ```
#![forbid(unsafe_code)]

mod downmix;
mod export;
mod fade;
pub mod link;
mod messages;
mod noise;
mod player;
mod reader;
mod reporter;
mod tape;
pub mod tour;

use std::ops::RangeInclusive;

pub use export::Export;
pub use messages::{Command, FrozenNews, News, Order};
pub use player::Player;
pub use reader::{LONGEST_MINUTES, Reader, Refusal, check_size};

/// A browser asks for this many frames at a time.
pub const QUANTUM_FRAMES: usize = 128;
/// The tempos that the page takes, as the command's `--tempo` does.
pub const TEMPOS_BPM: RangeInclusive<f64> = 20.0..=999.0;
/// That of the demo loop, and of a new engine.
pub const USUAL_TEMPO_BPM: f64 = 120.0;
