//! One module for each command.

mod aligned;
mod chart;
mod decode;
mod demo;
mod describe_audio;
mod encode;
mod encode_stream;
mod inspect;
mod man;
mod presets;
mod render;
mod sweep;

pub use decode::decode;
pub use demo::demo;
pub use encode::encode;
pub use inspect::{info, verify};
pub use man::man;
pub use presets::presets;
pub use render::render;
pub use sweep::sweep;

use std::path::Path;

use olaf_core::file::{SampleType, Source, Summary};
use olaf_core::{Setting, Settings};
use olaf_readers::Input;
use serde_json::{Value, json};

use crate::report::Size;

fn paths_json(input: &Path, output: &Path) -> Value {
    json!({ "input": input.to_string_lossy(), "output": output.to_string_lossy() })
}

/// What reading an input has to tell a user who codes it with `settings`.
fn input_warnings(input: Input, settings: &Settings) -> Vec<String> {
    let mut warnings = input.notes.warnings;
    if input.is_too_loud && !settings.is_on(Setting::Bypass) {
        warnings.push("it peaks above +18 dBFS, where the lossy codec saturates; turn it down first".to_owned());
    }
    warnings
}

fn codec_name(lossless: bool) -> &'static str {
    if lossless { "lossless" } else { "lossy" }
}

/// An `.olaf` file, as `encode`, `decode`, `info` and `verify` describe it.
struct Contents {
    source: Source,
    lossless: bool,
    summary: Summary,
}

impl Contents {
    /// Lossy audio is compared with 16-bit PCM, and lossless audio with its source.
    fn size(&self) -> Size {
        let pcm_bits = if self.lossless { self.source.sample_type.bits() } else { 16 };
        Size {
            format: self.source.format,
            frames: self.summary.frames,
            packet_bytes: self.summary.packet_bytes,
            pcm_bits,
            coded_seconds: None,
        }
    }

    fn json(&self) -> [Value; 4] {
        let codec = json!({ "codec": codec_name(self.lossless) });
        let file = json!({ "packets": self.summary.packets, "file_bytes": self.summary.file_bytes });
        [codec, source_json(self.source), file, self.size().json()]
    }
}

fn is_float(source: Source) -> bool {
    !matches!(source.sample_type, SampleType::Int(_))
}

fn valid_bits(source: Source) -> u32 {
    source.sample_type.bits().saturating_sub(source.padding_bits.into())
}

fn source_json(source: Source) -> Value {
    json!({
        "sample_type": if is_float(source) { "float" } else { "int" },
        "bits": valid_bits(source),
        "channel_mask": source.channel_mask,
    })
}
