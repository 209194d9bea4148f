use anyhow::{Result, anyhow};
use olaf_core::file::{Error, Reader};
use serde_json::json;

use super::{Contents, paths_json};
use crate::args::Decode;
use crate::batch;
use crate::open::open_stream;
use crate::output::Output;
use crate::report::{Console, Report, input_name, output_name};
use crate::wav_writer::WavWriter;

pub fn decode(args: &Decode, console: &Console) -> Result<bool> {
    batch::convert(&args.files, ".wav", console, |from, to| {
        let mut reader = Reader::new(open_stream(from, console)?.0)?;
        if args.salvage {
            reader = reader.salvaging();
        }
        let mut wav = WavWriter::new(Output::create(to, args.files.force)?, reader.source(), args.float)?;
        while let Some(samples) = reader.read().map_err(with_advice)? {
            wav.write(&samples)?;
        }
        let mut warnings: Vec<_> = reader.damage().iter().map(ToString::to_string).collect();
        let clipped = wav.finish(&mut warnings)?;
        let contents = Contents { source: reader.source(), lossless: reader.is_lossless(), summary: reader.summary() };
        let state = match (reader.damage().is_empty(), contents.lossless) {
            (false, _) => "salvaged",
            (true, true) => "lossless, hash verified",
            (true, false) => "lossy",
        };
        let text = format!("{} -> {}: {:.3} s, {state}", input_name(from), output_name(to), contents.size().seconds());
        let outcome = json!({ "clipped_samples": clipped, "whole": reader.damage().is_empty() });
        Ok(Report::new(text, [paths_json(from, to)].into_iter().chain(contents.json()).chain([outcome]), warnings))
    })
}

pub(super) fn with_advice(error: Error) -> anyhow::Error {
    match error {
        Error::Damaged(damage) => anyhow!("{damage}; `olaf decode --salvage` keeps the good parts"),
        other => other.into(),
    }
}
