use anyhow::Result;
use olaf_core::file::Writer;
use olaf_core::inspect::Standard;
use olaf_core::{Setting, Settings};

use super::encode_stream::encode_stream;
use super::{Contents, codec_name, input_warnings, paths_json};
use crate::args::Encode;
use crate::batch;
use crate::flags::is_effect;
use crate::idle_flags;
use crate::metadata::{Carrier, Treatment};
use crate::open::open_audio;
use crate::output::Output;
use crate::report::{Console, Report, input_name, output_name};
use crate::stream_out;

pub fn encode(args: &Encode, console: &Console) -> Result<bool> {
    let settings = args.settings.resolve(Settings::default().with(Setting::Bypass, 1.0))?;
    if let Some(standard) = Standard::of(&settings).filter(|_| !settings.is_on(Setting::Bypass)) {
        let (suffix, extensions) = stream_out::naming(standard);
        let encode_file = |from: &_, to: &_| encode_stream(from, to, &settings, args, console);
        return batch::convert(&args.files, suffix, extensions, console, encode_file);
    }
    let treatment = if settings.is_on(Setting::Bypass) { Treatment::Exact } else { Treatment::Coded };
    let carrier = Carrier { is_wanted: !args.files.no_metadata, treatment };
    batch::convert(&args.files, "", &["olaf"], console, |from, to| {
        let mut input = open_audio(from, console)?;
        let mut output = Output::create(to, args.files.force)?;
        let mut writer = Writer::new(&mut output, input.source, &settings)?;
        carrier.take(&mut input.notes).into_iter().try_for_each(|chunk| writer.write_chunk(chunk))?;
        while let Some(samples) = input.read()? {
            writer.write(&samples)?;
        }
        carrier.take(&mut input.notes).into_iter().try_for_each(|chunk| writer.write_chunk(chunk))?;
        let contents =
            Contents { source: input.source, lossless: settings.is_on(Setting::Bypass), summary: writer.finish()? };
        output.commit()?;

        let left_out = carrier.warning(&input.notes);
        let mut warnings = input_warnings(input, &settings);
        warnings.extend(left_out);
        warnings.extend(unused_effects(&settings));
        warnings.extend(idle_flags::warnings(&args.settings, &[settings], contents.source.format));
        let size = contents.size();
        if settings.uses(Setting::Bitrate)
            && size.seconds() >= 1.0
            && size.kbps() > 1.15 * f64::from(settings.get(Setting::Bitrate))
        {
            warnings.push(
                "the bitrate cannot be met: the smallest packets take more; try a larger --block-size or --latency"
                    .to_owned(),
            );
        }
        let codec = codec_name(contents.lossless);
        let bytes = contents.summary.file_bytes;
        let text = format!("{} -> {}: {codec}, {bytes} bytes, {}", input_name(from), output_name(to), size.text());
        Ok(Report::new(text, [paths_json(from, to)].into_iter().chain(contents.json()), warnings))
    })
}

/// A warning if a preset has settings that act after the packets are made.
pub(super) fn unused_effects(settings: &Settings) -> Option<String> {
    let changed = |&&setting: &&Setting| {
        is_effect(setting) && settings.uses(setting) && settings.get(setting) != setting.spec().default
    };
    let names: Vec<_> = Setting::ALL.iter().filter(changed).map(|&setting| setting.flag()).collect();
    (!names.is_empty()).then(|| format!("only `olaf render` applies the preset's {}", names.join(", ")))
}
