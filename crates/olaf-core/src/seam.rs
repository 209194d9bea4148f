//! What a [`Line`] needs, for the tests that bring a line of their own. It is not part of the stable API.

pub use crate::config::CodecConfig;
pub use crate::fixed_point::{to_fixed, to_float};
pub use crate::line::{Coding, DecodedBlock, InputBlock, Line, LineKind, Plan, SentPacket, Span};
pub use crate::lossy::with_first_line;
