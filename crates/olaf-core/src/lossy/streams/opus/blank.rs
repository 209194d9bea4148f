//! Opus's encoders and decoders as they are at the start of a stream, to be copied into place.
//!
//! `opus-rs` cannot reset either, and making a new one takes 900 kB of stack. An audio thread may have only 128 kB, and
//! must start a stream at every change of codec. So each kind is made once for the process, on a thread with room.
#![expect(unsafe_code, reason = "the crate's types are plain data, but are neither `Copy` nor `Clone`")]

use std::sync::LazyLock;

use opus_rs::{Application, OpusDecoder, OpusEncoder};

const RATES: [u32; 4] = [8000, 16_000, 24_000, 48_000];
const HIGHEST_SPEECH_RATE: u32 = 16_000;
const MAKING_STACK_BYTES: usize = 8 << 20;

// With the crate's `heap` feature these types would own boxes, which may not be copied, and would be a few kB long.
const _: () = assert!(size_of::<OpusEncoder>() > 200_000 && size_of::<OpusDecoder>() > 100_000);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Kind {
    pub rate: u32,
    pub channels: usize,
    /// With SILK, and not with CELT.
    pub is_speech: bool,
}

/// The two ends of an elementary stream.
pub(super) struct Ends {
    pub encoder: OpusEncoder,
    pub decoder: OpusDecoder,
}

pub(super) struct Blanks(Vec<(Kind, Box<Ends>)>);

pub(super) static BLANKS: LazyLock<Blanks> = LazyLock::new(|| {
    let thread = std::thread::Builder::new().stack_size(MAKING_STACK_BYTES).spawn(Blanks::new);
    // A web page has no threads.
    thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(Blanks::new)
});

impl Blanks {
    /// Not inlined, as the caller's stack frame would then be as large as this one.
    #[inline(never)]
    fn new() -> Self {
        let kinds = RATES.into_iter().flat_map(|rate| {
            [(1, false), (2, false), (1, true)].map(|(channels, is_speech)| Kind { rate, channels, is_speech })
        });
        let make = |kind: Kind| {
            // At these rates the first codes with SILK alone. The second codes with CELT alone, and with less delay.
            let application = if kind.is_speech { Application::Audio } else { Application::RestrictedLowDelay };
            let encoder = OpusEncoder::new(kind.rate as i32, kind.channels, application).ok()?;
            let decoder = OpusDecoder::new(kind.rate as i32, kind.channels).ok()?;
            Some((kind, Box::new(Ends { encoder, decoder })))
        };
        Self(kinds.filter(|kind| !kind.is_speech || kind.rate <= HIGHEST_SPEECH_RATE).filter_map(make).collect())
    }

    /// Appends new ends of this kind, if there is such a kind and `list` has room. It uses next to no stack.
    pub fn append_to(&self, list: &mut Vec<Ends>, kind: Kind) {
        let Some((_, blank)) = self.0.iter().find(|(own, _)| *own == kind) else { return };
        let Some(place) = list.spare_capacity_mut().first_mut() else { return };
        // SAFETY: `place` is room for one value, apart from `blank`, and is the next of the list. A copy of the bytes is
        // a value of its own: without `heap` the crate has no allocator, so its types own nothing outside themselves.
        // The version is pinned, and the assertion above fails the build if another crate turns that feature on.
        unsafe {
            std::ptr::copy_nonoverlapping(&raw const **blank, place.as_mut_ptr(), 1);
            list.set_len(list.len() + 1);
        }
    }
}
