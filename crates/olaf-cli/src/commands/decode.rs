use anyhow::{Result, anyhow};
use olaf_core::file::{Chunk, Error, Reader};
use serde_json::json;

use super::{Contents, paths_json};
use crate::args::Decode;
use crate::audio_out::{self, AudioWriter};
use crate::batch;
use crate::metadata::{Carrier, Treatment};
use crate::open::open_stream;
use crate::report::{Console, Report, input_name, output_name};

pub fn decode(args: &Decode, console: &Console) -> Result<bool> {
    audio_out::check_float(args.files.output.as_deref(), args.float)?;
    let carrier = Carrier { is_wanted: !args.files.no_metadata, treatment: Treatment::Exact };
    let wanted = |chunks: &[Chunk]| carrier.wanted(chunks.to_vec());
    batch::convert(&args.files, "", audio_out::EXTENSIONS, console, |from, to| {
        let mut reader = Reader::new(open_stream(from, console)?.0)?;
        if args.salvage {
            reader = reader.salvaging();
        }
        let early_count = reader.chunks().len();
        let mut writer =
            AudioWriter::create(to, args.files.force, reader.source(), args.float, &wanted(reader.chunks()))?;
        while let Some(samples) = reader.read().map_err(with_advice)? {
            writer.write(&samples)?;
            reader.recycle(samples);
        }
        let mut warnings: Vec<_> = reader.damage().iter().map(ToString::to_string).collect();
        if reader.is_lossless() && writer.rounds_source() {
            warnings.push("FLAC holds no floats, so they were rounded to 24 bits; a WAV file keeps them".to_owned());
        }
        let clipped = writer.finish(&wanted(&reader.chunks()[early_count..]), &mut warnings)?;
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
