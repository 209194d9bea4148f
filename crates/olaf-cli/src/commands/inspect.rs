//! `info` and `verify`. Both decode the whole file.

use olaf_core::file::Reader;
use serde_json::json;

use super::decode::with_advice;
use super::{Contents, codec_name};
use crate::args::Inspect;
use crate::batch;
use crate::open::open_stream;
use crate::report::{Console, Report, input_name};

pub fn inspect(args: &Inspect, in_detail: bool, console: &Console) -> bool {
    batch::for_each(&args.inputs, console, |path| {
        let mut reader = Reader::new(open_stream(path, console)?.0)?;
        while reader.read().map_err(with_advice)?.is_some() {}
        let contents = Contents { source: reader.source(), lossless: reader.is_lossless(), summary: reader.summary() };
        let checked = if contents.lossless { "whole; the audio matches its hash" } else { "whole" };
        let details = if in_detail { details(&contents, reader.version()) } else { String::new() };
        let text = format!("{}: {checked}{details}", input_name(path));
        let head = json!({ "input": path.to_string_lossy(), "whole": true, "version": reader.version() });
        Ok(Report::new(text, [head].into_iter().chain(contents.json()), Vec::new()))
    })
}

fn details(contents: &Contents, version: u8) -> String {
    let format = contents.source.format;
    let summary = contents.summary;
    let size = contents.size();
    let mask = Some(contents.source.channel_mask).filter(|&mask| mask != 0).map(|mask| format!(", mask {mask:#x}"));
    let kind = if contents.is_float() { "float" } else { "integer" };
    let rows = [
        ("codec", format!("{}, format version {version}", codec_name(contents.lossless))),
        ("source", format!("{} Hz, {}-bit {kind}", format.sample_rate(), contents.valid_bits())),
        ("channels", format!("{}{}", format.channels(), mask.unwrap_or_default())),
        ("length", format!("{:.3} s, {} frames", size.seconds(), summary.frames)),
        ("bitrate", size.text()),
        ("packets", format!("{}, {} bytes", summary.packets, summary.packet_bytes)),
        ("file", format!("{} bytes", summary.file_bytes)),
    ];
    rows.map(|(name, value)| format!("\n  {name:<9} {value}")).concat()
}
