use std::io::Write;

use anyhow::{Context, Result, ensure};
use olaf_core::inspect::Transform;
use olaf_core::{Setting, Settings};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::aligned::{Aligned, Reading};
use super::chart;
use super::encode::unused_effects;
use super::input_warnings;
use crate::args::Sweep;
use crate::batch::{Inputs, check_extension};
use crate::flags::{Usage, is_effect};
use crate::idle_flags;
use crate::open::open_audio;
use crate::output::Output;
use crate::report::{Console, Report, input_name};

const MOST_THRESHOLDS: usize = 128;

pub struct Point {
    pub transform: Transform,
    pub threshold_db: f32,
    pub reading: Reading,
}

pub fn sweep(args: &Sweep, console: &Console) -> Result<()> {
    for setting in [Setting::Bypass, Setting::Threshold, Setting::Control, Setting::Bitrate] {
        ensure!(
            !args.settings.has(setting),
            Usage(format!("a sweep sets the threshold itself; instead of --{}, use --thresholds", setting.flag()))
        );
    }
    ensure!(
        args.thresholds.len() <= MOST_THRESHOLDS,
        Usage(format!("a sweep takes at most {MOST_THRESHOLDS} thresholds"))
    );
    let chosen = args.settings.resolve(Settings::default())?;
    let mut base = chosen.with(Setting::Control, 0.0).with(Setting::Bypass, 0.0);
    Setting::ALL
        .iter()
        .filter(|&&setting| is_effect(setting))
        .for_each(|&setting| base.set(setting, setting.spec().default));
    let mut plot = None;
    if let Some(path) = &args.plot {
        check_extension(path, &["svg"])?;
        Inputs::new(std::slice::from_ref(&args.input)).check_spared_by(path)?;
        console.make_way_for(path);
        plot = Some(Output::create(path, args.force)?);
    }

    let is_chosen = |transform: &Transform| match args.transforms[..] {
        [] => *transform == Transform::of(&base),
        _ => args.transforms.contains(transform),
    };
    let transforms = Transform::ALL.into_iter().filter(is_chosen);
    let cases: Vec<_> =
        transforms.flat_map(|transform| args.thresholds.iter().map(move |&db| (transform, db))).collect();
    let lossy = cases.iter().map(|&(transform, db)| transform.applied_to(base).with(Setting::Threshold, db));
    let runs: Vec<_> = lossy.chain([base.with(Setting::Bypass, 1.0)]).collect();
    let (mut readings, mut warnings) =
        measure(args, runs.iter().copied(), console).with_context(|| input_name(&args.input))?;
    warnings.extend(unused_effects(&chosen));
    let lossless = readings.pop().context("no readings")?;
    warnings.extend(idle_flags::warnings(&args.settings, &runs, lossless.size.format));
    let point = |((transform, threshold_db), reading)| Point { transform, threshold_db, reading };
    let points: Vec<_> = cases.into_iter().zip(readings).map(point).collect();
    if let Some(mut plot) = plot {
        plot.write_all(chart::draw(&input_name(&args.input), &points, &lossless)?.as_bytes())?;
        plot.commit()?;
    }

    let text = table(&points, &lossless, !args.transforms.is_empty());
    let object = |head: Value, reading: &Reading| {
        Report::new(String::new(), [head].into_iter().chain(reading.json()), Vec::new()).json
    };
    let point_object = |point: &Point| {
        let transform = point.transform.name().to_lowercase();
        object(json!({ "transform": transform, "threshold_db": point.reading.meter.threshold_db }), &point.reading)
    };
    let points: Vec<_> = points.iter().map(point_object).collect();
    let json =
        json!({ "input": args.input.to_string_lossy(), "points": points, "lossless": object(json!({}), &lossless) });
    console.report(Some(&args.input), Report { text, json, warnings })
}

fn table(points: &[Point], lossless: &Reading, names_transforms: bool) -> String {
    let first_column = |name: &str| if names_transforms { format!("{name:<9} ") } else { String::new() };
    let line = |name: &str, reading: &Reading, snr: &str, kept: &str| {
        let size = reading.size;
        format!("{name:>9} {:>9.1} {:>9.1} {:>7.1}:1 {snr:>8} {kept:>8}\n", size.kbps(), size.percent(), size.ratio())
    };
    let mut text = first_column("transform");
    text += "threshold    kbit/s  % of PCM     ratio   SNR dB   kept %\n";
    for Point { transform, threshold_db, reading } in points {
        let total = reading.meter.total;
        let snr = total.snr_db().map_or_else(|| "-".to_owned(), |snr| format!("{snr:.1}"));
        text += &first_column(transform.name());
        text += &line(&Setting::Threshold.text(*threshold_db), reading, &snr, &format!("{:.1}", total.kept_percent()));
    }
    text + &first_column("") + &line("lossless", lossless, "exact", "-")
}

/// Runs an engine for each of `settings` side by side, so that the input is read once.
fn measure(
    args: &Sweep,
    settings: impl Iterator<Item = Settings>,
    console: &Console,
) -> Result<(Vec<Reading>, Vec<String>)> {
    let mut input = open_audio(&args.input, console)?;
    let format = input.source.format;
    let mut engines: Vec<_> = settings.map(|settings| Aligned::new(input.source, settings)).collect();
    while let Some(samples) = input.read()? {
        let audio = samples.to_channels(format.channels());
        engines.par_iter_mut().for_each(|engine| drop(engine.process(audio.clone())));
    }
    Ok((engines.into_iter().map(|engine| engine.finish().1).collect(), input_warnings(input, &Settings::default())))
}
