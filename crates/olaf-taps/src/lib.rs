//! Carries messages between the audio thread and the editor, through wait-free queues and atomics.
//!
//! ```text
//! audio thread:  Taps ──→ Outlet ──→ Listener ── Report ──→ editor
//!                     ←──        ←──          ←─ Request ──
//! ```
//!
//! The queues are filled only while a [`Listener`] exists and keeps up.
#![forbid(unsafe_code)]

mod listener;
mod other_side;
mod outlet;
mod taps;

pub use listener::Listener;
pub use outlet::Outlet;
pub use taps::Taps;
