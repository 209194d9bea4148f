//! `info` and `verify`. Both decode the whole file.

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result};
use olaf_core::file::{MAGIC, Reader, Source};
use olaf_core::{Setting, Settings};
use olaf_readers::{Medium, Pipe};
use serde_json::{Map, json};

use super::decode::with_advice;
use super::describe_audio::describe_audio;
use super::{Contents, codec_name, is_float, valid_bits};
use crate::args::Inspect;
use crate::batch;
use crate::flags::{is_effect, largest_block_size};
use crate::metadata::describe;
use crate::open::{open_stream, read_audio};
use crate::report::{Console, Report, Size, input_name};

/// A name, and what it is.
type Row = (String, String);

pub fn info(args: &Inspect, console: &Console) -> bool {
    batch::for_each(&args.inputs, console, |path| {
        let (mut stream, length) = open_stream(path, console)?;
        let mut start = Vec::new();
        stream.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start).context("cannot read it")?;
        // A file with a damaged start is still told what is wrong with it as an .olaf file.
        let is_olaf = start == MAGIC || path.extension().is_some_and(|extension| extension == "olaf");
        match length {
            Some(_) => stream.rewind().context("cannot read it")?,
            None => stream = Box::new(Pipe(Cursor::new(start).chain(stream))),
        }
        if is_olaf {
            inspect(path, stream, true)
        } else {
            describe_audio(path, read_audio(stream, length, path)?, length)
        }
    })
}

pub fn verify(args: &Inspect, console: &Console) -> bool {
    batch::for_each(&args.inputs, console, |path| inspect(path, open_stream(path, console)?.0, false))
}

fn inspect(path: &Path, stream: Box<dyn Medium>, in_detail: bool) -> Result<Report> {
    let mut reader = Reader::new(stream)?;
    while reader.read().map_err(with_advice)?.is_some() {}
    let contents = Contents { source: reader.source(), lossless: reader.is_lossless(), summary: reader.summary() };
    let checked = if contents.lossless { "whole; the audio matches its hash" } else { "whole" };
    let metadata = describe(reader.chunks());
    let mut text = format!("{}: {checked}", input_name(path));
    if in_detail {
        let mut rows = details(&contents, reader.version());
        rows.extend(reader.settings().map(|settings| ("settings".to_owned(), settings_text(&settings))));
        rows.extend(metadata.rows);
        text += &listing(&rows);
    }
    let entry = |(setting, text): (Setting, String)| (setting.spec().id.to_owned(), text.into());
    let settings = reader.settings().map(|settings| codec_settings(&settings).map(entry).collect::<Map<_, _>>());
    let extras = json!({ "settings": settings, "metadata": metadata.json });
    let head = json!({ "input": path.to_string_lossy(), "whole": true, "version": reader.version() });
    Ok(Report::new(text, [head].into_iter().chain(contents.json()).chain([extras]), Vec::new()))
}

pub fn listing(rows: &[Row]) -> String {
    rows.iter().map(|(name, value)| format!("\n  {name:<9} {value}")).collect()
}

pub fn source_rows(source: Source, size: Size) -> [Row; 3] {
    let mask = Some(source.channel_mask).filter(|&mask| mask != 0).map(|mask| format!(", mask {mask:#x}"));
    let kind = if is_float(source) { "float" } else { "integer" };
    let rows = [
        ("source", format!("{} Hz, {}-bit {kind}", source.format.sample_rate(), valid_bits(source))),
        ("channels", format!("{}{}", source.format.channels(), mask.unwrap_or_default())),
        ("length", format!("{:.3} s, {} frames", size.seconds(), size.frames)),
    ];
    rows.map(|(name, value)| (name.to_owned(), value))
}

fn details(contents: &Contents, version: u8) -> Vec<Row> {
    let summary = contents.summary;
    let size = contents.size();
    let mut rows = vec![("codec".to_owned(), format!("{}, format version {version}", codec_name(contents.lossless)))];
    rows.extend(source_rows(contents.source, size));
    rows.push(("bitrate".to_owned(), size.text()));
    rows.push(("packets".to_owned(), format!("{}, {} bytes", summary.packets, summary.packet_bytes)));
    rows.push(("file".to_owned(), format!("{} bytes", summary.file_bytes)));
    rows
}

/// Those that shaped the packets, each with its value as text.
fn codec_settings(settings: &Settings) -> impl Iterator<Item = (Setting, String)> {
    let is_shown = |&setting: &Setting| setting != Setting::Bypass && !is_effect(setting) && settings.uses(setting);
    let block_cap = largest_block_size(settings);
    let in_force = settings.with(Setting::BlockSize, settings.get(Setting::BlockSize).min(block_cap));
    Setting::ALL.iter().copied().filter(is_shown).map(move |setting| (setting, setting.text(in_force.get(setting))))
}

fn settings_text(settings: &Settings) -> String {
    let flags: Vec<_> =
        codec_settings(settings).map(|(setting, text)| format!("{} {text}", setting.spec().name)).collect();
    flags.chunks(5).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n            ")
}
