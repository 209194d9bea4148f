//! Text tags. Each module here turns one kind of tag into [`Field`]s, and `merged` joins those of a whole file.

mod ape;
pub mod comment;
mod gaps;
pub mod id3;
pub mod loose;
mod merged;

pub use gaps::Gaps;
pub use merged::{Place, Tags, tags_in};

/// A larger tag is passed over unread.
pub const MOST_TAG_BYTES: u64 = 1 << 25;

pub enum Field {
    /// With its name as in a Vorbis comment.
    Text { name: String, value: String },
    /// Something that cannot be kept, as a warning names it.
    Other(String),
}

impl Field {
    pub fn text(name: &str, value: impl Into<String>) -> Self {
        Self::Text { name: name.to_uppercase(), value: value.into() }
    }

    pub fn picture() -> Self {
        Self::Other("a picture".to_owned())
    }
}
