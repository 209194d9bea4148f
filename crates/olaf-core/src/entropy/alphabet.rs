//! The symbols that the Adaptive coder writes, and the contexts that it writes them in.

pub const SYMBOLS: usize = 32;
/// Stands for any value whose own symbol has no share.
pub const ESCAPE: usize = SYMBOLS - 1;
pub const CONTEXTS: usize = 32;

/// How often each symbol came in each context.
#[cfg(feature = "training")]
pub type Counts = [[u64; SYMBOLS]; CONTEXTS];
