//! The exports for a worker that renders a WAV file. Each call leaves the file's next bytes in the outbox.

use std::cell::RefCell;

use olaf_web_core::Export;

use crate::{INBOX, OUTBOX, SAMPLE_INBOX, source};

thread_local! {
    static EXPORT: RefCell<Option<Export>> = const { RefCell::new(None) };
}

fn with_export<R>(act: impl FnOnce(&mut Export) -> R) -> R {
    EXPORT.with_borrow_mut(|export| act(export.as_mut().expect("the export is started first")))
}

/// Takes the order in the inbox. If it returns false, the outbox has the cause instead.
#[unsafe(no_mangle)]
extern "C" fn start_export(frames: u32) -> bool {
    let order = postcard::from_bytes(&INBOX.take()).map_err(|error| error.to_string());
    match order.and_then(|order| Export::new(source(), frames, &order)) {
        Ok(export) => {
            OUTBOX.set(export.header());
            EXPORT.set(Some(export));
            true
        }
        Err(cause) => {
            OUTBOX.set(cause.into_bytes());
            false
        }
    }
}

/// Takes the samples in the inbox.
#[unsafe(no_mangle)]
extern "C" fn export_piece() {
    OUTBOX.set(with_export(|export| export.process(SAMPLE_INBOX.take())));
}

/// Returns how many samples were clipped.
#[unsafe(no_mangle)]
extern "C" fn finish_export() -> f64 {
    OUTBOX.set(with_export(Export::finish));
    with_export(|export| export.clipped_samples() as f64)
}
