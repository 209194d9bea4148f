//! `olaf encode` with a standard codec. The packets are an engine's, and so are those that `olaf render` plays.

use std::path::Path;

use anyhow::{Context, Result};
use olaf_core::Settings;
use olaf_core::inspect::Codec;
use serde_json::json;

use super::aligned::{Aligned, stream_json};
use super::encode::unused_effects;
use super::{codec_name, input_warnings, paths_json, source_json};
use crate::args::Encode;
use crate::flags::without_effects;
use crate::idle_flags;
use crate::metadata::{Carrier, Treatment};
use crate::open::open_audio;
use crate::output::Output;
use crate::report::{Console, Report, Size, input_name, output_name};
use crate::stream_out::{self, StreamWriter};

pub(super) fn encode_stream(
    from: &Path,
    to: &Path,
    settings: &Settings,
    args: &Encode,
    console: &Console,
) -> Result<Report> {
    let mut input = open_audio(from, console)?;
    let source = input.source;
    let mut engine = Aligned::new(source, without_effects(settings))?.keeping_packets();
    let stream = engine.stream().context("the settings choose no standard codec")?;
    stream_out::check(&stream)?;
    let carrier = Carrier { is_wanted: !args.files.no_metadata, treatment: Treatment::of_stream(stream.standard) };
    let output = Output::create(to, args.files.force)?;
    let mut writer = StreamWriter::new(output, source, stream, &carrier.take(&mut input.notes))?;
    while let Some(samples) = input.read()? {
        engine.process(samples.to_channels(source.format.channels()));
        writer.write(engine.take_packets(), engine.frames())?;
    }
    let (_, reading) = engine.finish();
    let frames = reading.size.frames;
    writer.write(engine.take_packets(), frames)?;

    let late_tags = carrier.take(&mut input.notes);
    let left_out = carrier.warning(&input.notes);
    let mut warnings = input_warnings(input, settings);
    warnings.extend(left_out);
    let written = writer.finish(frames, &late_tags, &mut warnings)?;
    warnings.extend(unused_effects(settings));
    warnings.extend(reading.stream_warnings(settings));
    warnings.extend(idle_flags::warnings(&args.settings, &[*settings], source.format));

    let coded_seconds = written.coded_frames as f64 / f64::from(stream.rate);
    let size = Size { packet_bytes: written.packet_bytes, coded_seconds: Some(coded_seconds), ..reading.size };
    let name = Codec::of(settings).name();
    let text =
        format!("{} -> {}: {name}, {} bytes, {}", input_name(from), output_name(to), written.file_bytes, size.text());
    let file = json!({ "codec": codec_name(false), "packets": written.packets, "file_bytes": written.file_bytes });
    Ok(Report::new(
        text,
        [paths_json(from, to), file, stream_json(&stream), source_json(source), size.json()],
        warnings,
    ))
}
