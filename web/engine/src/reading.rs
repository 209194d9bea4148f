//! The exports for a worker that reads a file, or makes the demo loop.

use std::cell::RefCell;

use olaf_core::file::{SampleType, Samples, Source};
use olaf_core::{Format, demo_loop};
use olaf_web_core::{Reader, Refusal, check_size};
use serde_json::json;

use crate::{INBOX, OUTBOX, source};

/// What a call has left in the outbox.
#[repr(u32)]
enum Outcome {
    /// Interleaved floats.
    Samples = 0,
    /// The sound's description, as JSON. It comes after the last samples.
    Description = 1,
    /// The cause of [`Refusal::Unreadable`].
    Unreadable = 2,
    /// The cause of [`Refusal::TooLarge`].
    TooLarge = 3,
}

thread_local! {
    static READER: RefCell<Option<Reader>> = const { RefCell::new(None) };
}

fn give_samples(samples: &[f32]) -> Outcome {
    OUTBOX.set(samples.iter().flat_map(|sample| sample.to_le_bytes()).collect());
    Outcome::Samples
}

fn describe(source: Source, warnings: &[String]) -> Outcome {
    let description = json!({
        "channels": source.format.channels(),
        "rate": source.format.sample_rate(),
        "channelMask": source.channel_mask,
        "bits": source.sample_type.bits(),
        "isFloat": !matches!(source.sample_type, SampleType::Int(_)),
        "warnings": warnings,
    });
    OUTBOX.set(description.to_string().into_bytes());
    Outcome::Description
}

fn refuse(refusal: Refusal) -> Outcome {
    let (outcome, cause) = match refusal {
        Refusal::Unreadable(cause) => (Outcome::Unreadable, cause),
        Refusal::TooLarge(cause) => (Outcome::TooLarge, cause),
    };
    OUTBOX.set(cause.into_bytes());
    outcome
}

fn read_on(slot: &mut Option<Reader>) -> Result<Outcome, Refusal> {
    let reader = match slot {
        Some(reader) => reader,
        None => slot.insert(Reader::new(INBOX.take())?),
    };
    Ok(match reader.read()? {
        Some(samples) => give_samples(&samples),
        None => describe(reader.source(), reader.warnings()),
    })
}

/// Reads the next piece of the file that was in the inbox at the first call.
#[unsafe(no_mangle)]
extern "C" fn read_piece() -> Outcome {
    READER.with_borrow_mut(read_on).unwrap_or_else(refuse)
}

/// Holds a sound that the browser has decoded to the same limits. Its source has been set.
#[unsafe(no_mangle)]
extern "C" fn check_length(frames: f64) -> Outcome {
    check_size(source().format, frames as u64).map_or_else(refuse, |()| describe(source(), &[]))
}

#[unsafe(no_mangle)]
extern "C" fn make_demo() -> Outcome {
    let audio = demo_loop(Format::USUAL.sample_rate());
    give_samples(&Samples::from_channels(&audio).to_channels(1).concat())
}

#[unsafe(no_mangle)]
extern "C" fn describe_demo() -> Outcome {
    describe(Source::new(Format::USUAL, SampleType::Int(16)), &[])
}
