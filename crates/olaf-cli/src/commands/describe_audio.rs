//! `info` on an audio file of any other format than `.olaf`.

use std::path::Path;

use anyhow::Result;
use olaf_readers::Input;
use serde_json::json;

use super::inspect::{listing, source_rows};
use super::source_json;
use crate::metadata::describe;
use crate::report::{Report, Size, input_name};

/// Only a file has `file_bytes`, and so a bitrate.
pub fn describe_audio(path: &Path, mut input: Input, file_bytes: Option<u64>) -> Result<Report> {
    let format = input.source.format;
    let mut frames = 0;
    while let Some(samples) = input.read()? {
        frames += (samples.len() / format.channels()) as u64;
    }
    let metadata = describe(&input.notes.take_chunks(Ok));
    let size = Size { format, frames, packet_bytes: file_bytes.unwrap_or(0), pcm_bits: 16, coded_seconds: None };
    let kbps = file_bytes.map(|_| size.kbps());

    let mut rows = vec![("codec".to_owned(), input.codec_name().to_owned())];
    rows.extend(source_rows(input.source, size));
    rows.extend(file_bytes.map(|bytes| ("file".to_owned(), format!("{bytes} bytes, {:.1} kbit/s", size.kbps()))));
    rows.extend(metadata.rows);
    rows.extend(input.notes.left_out().map(|names| ("not shown".to_owned(), names)));
    let text = format!("{}: {}{}", input_name(path), input.container_name(), listing(&rows));

    let head =
        json!({ "input": path.to_string_lossy(), "format": input.container_name(), "codec": input.codec_name() });
    let figures = json!({
        "file_bytes": file_bytes,
        "kbps": kbps,
        "metadata": metadata.json,
    });
    Ok(Report::new(text, [head, source_json(input.source), size.length_json(), figures], input.notes.warnings))
}
