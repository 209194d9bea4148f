//! Counts the symbols that the Adaptive coder writes, for `olaf-train`. It is not part of the stable API.

pub use crate::entropy::{CONTEXTS, Counts, ESCAPE, Model, RUN_CONTEXTS, STATES, SYMBOLS};

use crate::config::{CodecConfig, Config, Stereo};
use crate::entropy::Tracker;
use crate::lossy::blocks::{self, Sender};
use crate::{Format, Settings};

/// Adds the symbols of the lossy block that starts at `start`.
pub fn count_block(format: Format, audio: &[Vec<f32>], start: usize, settings: &Settings, counts: &mut Counts) {
    // The tables are fixed by the format, and are those of plain mid and side.
    let config = CodecConfig { stereo: Stereo::MidSide, ..Config::new(settings, format).codec };
    let mut sender = Sender::new(format);
    let plan = sender.plan(0, &config);
    let frames = plan.input_frames;
    let mut block = format.aligned_blocks();
    for (block, samples) in block.iter_mut().zip(audio) {
        block[..frames].copy_from_slice(&samples[start..][..frames]);
    }
    sender.send(plan.input(&mut block), &config);
    blocks::count_symbols(format, sender.packet().payload, counts);
}

/// Adds the symbols of a lossless channel's residuals.
pub fn count_residuals(model: Model, residuals: &[i32], counts: &mut Counts) {
    const OPENING: usize = 48;
    model.count(Tracker::start_for(&residuals[..OPENING]), residuals, counts);
}
