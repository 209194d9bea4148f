//! The engine as a WebAssembly module with plain exports and no imports, since a worklet lacks what bindings need.
//!
//! Each instance does one job: it plays, reads a file, or exports. Numbers cross as arguments. Bytes cross through the
//! inbox and the outbox, which JavaScript finds in the module's memory. `page/engine.js` is the other side.
#![cfg(target_family = "wasm")]

mod exporting;
mod playing;
mod reading;

use std::cell::RefCell;

use olaf_core::Format;
use olaf_core::file::{SampleType, Source};

thread_local! {
    static INBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    /// For interleaved audio, which is too large to copy twice.
    static SAMPLE_INBOX: RefCell<Vec<f32>> = const { RefCell::new(Vec::new()) };
    static OUTBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static SOURCE: RefCell<Option<Source>> = const { RefCell::new(None) };
}

/// Makes the inbox this long, and returns its address.
#[unsafe(no_mangle)]
extern "C" fn inbox(bytes: usize) -> *mut u8 {
    INBOX.with_borrow_mut(|inbox| {
        inbox.resize(bytes, 0);
        inbox.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn sample_inbox(samples: usize) -> *mut f32 {
    SAMPLE_INBOX.set(vec![0.0; samples]);
    SAMPLE_INBOX.with_borrow_mut(|inbox| inbox.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn outbox_address() -> *const u8 {
    OUTBOX.with_borrow(|outbox| outbox.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn outbox_length() -> usize {
    OUTBOX.with_borrow(Vec::len)
}

/// Describes the sound that is to be played or exported. Returns whether the engine takes its format.
#[unsafe(no_mangle)]
extern "C" fn set_source(channels: usize, rate: u32, channel_mask: u32, bits: u8, is_float: bool) -> bool {
    let sample_type = match (is_float, bits) {
        (true, 64) => SampleType::F64,
        (true, _) => SampleType::F32,
        (false, _) => SampleType::Int(bits),
    };
    let Ok(format) = Format::new(channels, rate) else { return false };
    let mut source = Source::new(format, sample_type);
    source.channel_mask = channel_mask;
    SOURCE.set(Some(source));
    true
}

fn source() -> Source {
    SOURCE.with_borrow(|source| source.expect("the source is set first"))
}
