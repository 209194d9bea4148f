//! `iTunSMPB`, the tag in which Apple's encoders state what they added to the audio.

/// In frames. Together they fill the file's packets, unless the tag was copied from another file.
#[derive(Clone, Copy)]
pub struct Gaps {
    pub delay: u64,
    pub padding: u64,
    pub audio: u64,
}

impl Gaps {
    pub const TAG_NAME: &str = "ITUNSMPB";

    /// The tag is a row of hexadecimal numbers. The first is unused.
    pub fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.split_whitespace().map(|word| u32::from_str_radix(word, 16).ok().map(u64::from)).skip(1);
        let gaps = Self { delay: numbers.next()??, padding: numbers.next()??, audio: numbers.next()?? };
        (gaps.audio > 0).then_some(gaps)
    }

    pub fn total(self) -> u64 {
        self.delay + self.audio + self.padding
    }
}
