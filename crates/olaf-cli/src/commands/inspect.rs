//! `info` and `verify`. Both decode the whole file.

use olaf_core::file::Reader;
use olaf_core::{Setting, Settings};
use serde_json::{Map, json};

use super::decode::with_advice;
use super::{Contents, codec_name};
use crate::args::Inspect;
use crate::batch;
use crate::flags::is_effect;
use crate::metadata::describe;
use crate::open::open_stream;
use crate::report::{Console, Report, input_name};

pub fn inspect(args: &Inspect, in_detail: bool, console: &Console) -> bool {
    batch::for_each(&args.inputs, console, |path| {
        let mut reader = Reader::new(open_stream(path, console)?.0)?;
        while reader.read().map_err(with_advice)?.is_some() {}
        let contents = Contents { source: reader.source(), lossless: reader.is_lossless(), summary: reader.summary() };
        let checked = if contents.lossless { "whole; the audio matches its hash" } else { "whole" };
        let metadata = describe(reader.chunks());
        let mut text = format!("{}: {checked}", input_name(path));
        if in_detail {
            let own_rows = details(&contents, reader.version()).map(|(name, value)| (name.to_owned(), value));
            let settings_row = reader.settings().map(|settings| ("settings".to_owned(), settings_text(&settings)));
            for (name, value) in own_rows.into_iter().chain(settings_row).chain(metadata.rows) {
                text += &format!("\n  {name:<9} {value}");
            }
        }
        let entry = |(setting, text): (Setting, String)| (setting.spec().id.to_owned(), text.into());
        let settings = reader.settings().map(|settings| codec_settings(&settings).map(entry).collect::<Map<_, _>>());
        let extras = json!({ "settings": settings, "metadata": metadata.json });
        let head = json!({ "input": path.to_string_lossy(), "whole": true, "version": reader.version() });
        Ok(Report::new(text, [head].into_iter().chain(contents.json()).chain([extras]), Vec::new()))
    })
}

fn details(contents: &Contents, version: u8) -> [(&'static str, String); 7] {
    let format = contents.source.format;
    let summary = contents.summary;
    let size = contents.size();
    let mask = Some(contents.source.channel_mask).filter(|&mask| mask != 0).map(|mask| format!(", mask {mask:#x}"));
    let kind = if contents.is_float() { "float" } else { "integer" };
    [
        ("codec", format!("{}, format version {version}", codec_name(contents.lossless))),
        ("source", format!("{} Hz, {}-bit {kind}", format.sample_rate(), contents.valid_bits())),
        ("channels", format!("{}{}", format.channels(), mask.unwrap_or_default())),
        ("length", format!("{:.3} s, {} frames", size.seconds(), summary.frames)),
        ("bitrate", size.text()),
        ("packets", format!("{}, {} bytes", summary.packets, summary.packet_bytes)),
        ("file", format!("{} bytes", summary.file_bytes)),
    ]
}

/// Those that shaped the packets, each with its value as text.
fn codec_settings(settings: &Settings) -> impl Iterator<Item = (Setting, String)> {
    let is_shown = |&setting: &Setting| setting != Setting::Bypass && !is_effect(setting) && settings.uses(setting);
    let latency = Setting::Latency.text(settings.get(Setting::Latency));
    let block_cap = Setting::BlockSize.parse(&latency).unwrap_or(f32::INFINITY);
    let in_force = settings.with(Setting::BlockSize, settings.get(Setting::BlockSize).min(block_cap));
    Setting::ALL.iter().copied().filter(is_shown).map(move |setting| (setting, setting.text(in_force.get(setting))))
}

fn settings_text(settings: &Settings) -> String {
    let flags: Vec<_> =
        codec_settings(settings).map(|(setting, text)| format!("{} {text}", setting.spec().name)).collect();
    flags.chunks(5).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n            ")
}
