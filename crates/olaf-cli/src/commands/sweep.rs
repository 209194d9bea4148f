use std::io::Write;

use anyhow::{Context, Result, ensure};
use olaf_core::file::Source;
use olaf_core::inspect::{Codec, Stream};
use olaf_core::{Miss, Setting, Settings};
use olaf_readers::Input;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::aligned::{Aligned, Reading, stream_of};
use super::chart;
use super::encode::unused_effects;
use super::input_warnings;
use crate::args::{SWEPT_BITRATES, SWEPT_THRESHOLDS, Sweep};
use crate::batch::{Inputs, check_extension};
use crate::flags::{Usage, without_effects};
use crate::idle_flags;
use crate::open::open_audio;
use crate::output::Output;
use crate::report::{Console, Report, input_name};

const MOST_POINTS: usize = 128;

pub struct Point {
    pub codec: Codec,
    pub settings: Settings,
    pub reading: Reading,
}

impl Point {
    /// The value of Threshold or Bitrate, whichever is in charge, with its unit. A codec with one rate has neither.
    pub fn amount(&self) -> Option<String> {
        let in_charge = [Setting::Threshold, Setting::Bitrate].into_iter().find(|&own| self.settings.uses(own));
        in_charge.map(|setting| setting.text(self.settings.get(setting)))
    }
}

pub fn sweep(args: &Sweep, console: &Console) -> Result<()> {
    for setting in [Setting::Bypass, Setting::Threshold, Setting::Control, Setting::Bitrate] {
        ensure!(
            !args.settings.has(setting),
            Usage(format!(
                "a sweep sets the threshold itself; instead of --{}, use --thresholds, or --bitrates for adpcm and opus",
                setting.flag()
            ))
        );
    }
    ensure!(
        args.thresholds.len().max(args.bitrates.len()) <= MOST_POINTS,
        Usage(format!("a sweep takes at most {MOST_POINTS} thresholds, and as many bitrates"))
    );
    let chosen = args.settings.resolve(Settings::default())?;
    let base = without_effects(&chosen).with(Setting::Control, 0.0).with(Setting::Bypass, 0.0);
    let mut plot = None;
    if let Some(path) = &args.plot {
        check_extension(path, &["svg"])?;
        Inputs::new(std::slice::from_ref(&args.input)).check_spared_by(path)?;
        console.make_way_for(path);
        plot = Some(Output::create(path, args.force)?);
    }

    let name = || input_name(&args.input);
    let input = open_audio(&args.input, console).with_context(name)?;
    let mut runs = lossy_runs(args, base, input.source).with_context(name)?;
    runs.push(base.with(Setting::Bypass, 1.0).with(Setting::Generations, 1.0));
    let (mut readings, mut warnings) = measure(input, &runs).with_context(name)?;
    warnings.extend(unused_effects(&chosen));
    let lossless = readings.pop().context("no readings")?;
    warnings.extend(idle_flags::warnings(&args.settings, &runs, lossless.size.format));
    warnings.extend(idle_lists(args, &runs[..readings.len()]));
    let point = |(settings, reading)| Point { codec: Codec::of(&settings), settings, reading };
    let points: Vec<_> = runs.into_iter().zip(readings).map(point).collect();
    if let Some(mut plot) = plot {
        plot.write_all(chart::draw(&input_name(&args.input), &points, &lossless)?.as_bytes())?;
        plot.commit()?;
    }

    let text = table(&points, &lossless, !args.codecs.is_empty());
    let object = |head: Value, reading: &Reading| {
        Report::new(String::new(), [head].into_iter().chain(reading.json()), Vec::new()).json
    };
    let point_object = |point: &Point| {
        let target_kbps = point.settings.uses(Setting::Bitrate).then(|| point.settings.get(Setting::Bitrate));
        let threshold_db = point.reading.meter.threshold_db;
        let head = json!({ "transform": point.codec.id(), "threshold_db": threshold_db, "target_kbps": target_kbps });
        object(head, &point.reading)
    };
    let points: Vec<_> = points.iter().map(point_object).collect();
    let json =
        json!({ "input": args.input.to_string_lossy(), "points": points, "lossless": object(json!({}), &lossless) });
    console.report(Some(&args.input), Report { text, json, warnings })
}

/// Warnings for the lists that the user has changed, and that no chosen codec has a use for.
fn idle_lists(args: &Sweep, lossy_runs: &[Settings]) -> Vec<String> {
    let lists = [
        (Setting::Threshold, &args.thresholds, SWEPT_THRESHOLDS, "haar, olaf and cosine"),
        (Setting::Bitrate, &args.bitrates, SWEPT_BITRATES, "adpcm and opus"),
    ];
    let mut warnings = Vec::new();
    for (setting, values, default_text, users) in lists {
        let is_default = default_text.split(',').flat_map(|text| setting.parse(text)).eq(values.iter().copied());
        if !is_default && !lossy_runs.iter().any(|run| run.uses(setting)) {
            warnings.push(format!("--{}s has no effect with these codecs; it is for {users}", setting.flag()));
        }
    }
    warnings
}

/// The settings of each point, codec by codec. Of bitrates that a codec treats alike, only one is tried.
fn lossy_runs(args: &Sweep, base: Settings, source: Source) -> Result<Vec<Settings>> {
    let is_chosen = |codec: &Codec| match args.codecs[..] {
        [] => *codec == Codec::of(&base),
        _ => args.codecs.contains(codec),
    };
    let mut runs = Vec::new();
    for settings in Codec::ALL.into_iter().filter(is_chosen).map(|codec| codec.applied_to(base)) {
        if settings.uses(Setting::Threshold) {
            runs.extend(args.thresholds.iter().map(|&db| settings.with(Setting::Threshold, db)));
            continue;
        }
        let mut last_stream: Option<Stream> = None;
        for run in args.bitrates.iter().map(|&kbps| settings.with(Setting::Bitrate, kbps)) {
            let stream = stream_of(&run, source)?;
            if last_stream.zip(stream).is_some_and(|(last, stream)| stream.has_packets_of(&last)) {
                // The later one is nearer to what the codec does, unless that is beyond its range.
                if stream.is_some_and(|stream| stream.miss == Some(Miss::Below)) {
                    continue;
                }
                runs.pop();
            }
            runs.push(run);
            last_stream = stream;
        }
    }
    Ok(runs)
}

fn table(points: &[Point], lossless: &Reading, names_codecs: bool) -> String {
    let first_column = |name: &str| if names_codecs { format!("{name:<9} ") } else { String::new() };
    let has_standard = points.iter().any(|point| point.reading.stream.is_some());
    let (amount_title, width) = if has_standard { ("setting", 13) } else { ("threshold", 9) };
    let line = |name: &str, reading: &Reading, snr: &str| {
        let size = reading.size;
        let figures = format!("{:>9.1} {:>9.1} {:>7.1}:1", size.kbps(), size.percent(), size.ratio());
        format!("{name:>width$} {figures} {snr:>8} {:>8}\n", figure(reading.kept_percent()))
    };
    let mut text = first_column(if has_standard { "codec" } else { "transform" });
    text += &format!("{amount_title:>width$}    kbit/s  % of PCM     ratio   SNR dB   kept %\n");
    for point in points {
        text += &first_column(point.codec.name());
        let snr = figure(point.reading.meter.total.snr_db());
        text += &line(point.amount().as_deref().unwrap_or("-"), &point.reading, &snr);
    }
    text + &first_column("") + &line("lossless", lossless, "exact")
}

fn figure(number: Option<f64>) -> String {
    number.map_or_else(|| "-".to_owned(), |number| format!("{number:.1}"))
}

/// Runs an engine for each of `runs` side by side, so that the input is read once.
fn measure(mut input: Input, runs: &[Settings]) -> Result<(Vec<Reading>, Vec<String>)> {
    let format = input.source.format;
    let mut engines = runs.iter().map(|&settings| Aligned::new(input.source, settings)).collect::<Result<Vec<_>>>()?;
    while let Some(samples) = input.read()? {
        let audio = samples.to_channels(format.channels());
        engines.par_iter_mut().for_each(|engine| drop(engine.process(audio.clone())));
    }
    Ok((engines.iter_mut().map(|engine| engine.finish().1).collect(), input_warnings(input, &Settings::default())))
}
