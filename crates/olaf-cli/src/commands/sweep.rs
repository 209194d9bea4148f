use std::io::Write;

use anyhow::{Context, Result, ensure};
use olaf_core::{Setting, Settings};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::chart;
use super::encode::unused_effects;
use super::render::{Aligned, Reading};
use crate::args::Sweep;
use crate::batch::{check_extension, check_spares};
use crate::flags::{Usage, is_effect};
use crate::open::open_audio;
use crate::output::Output;
use crate::report::{Console, Report, input_name};

const MOST_THRESHOLDS: usize = 128;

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
        check_extension(path, "svg")?;
        check_spares(path, std::slice::from_ref(&args.input))?;
        console.make_way_for(path);
        plot = Some(Output::create(path, args.force)?);
    }

    let lossy = args.thresholds.iter().map(|&db| base.with(Setting::Threshold, db));
    let (mut readings, mut warnings) = measure(args, lossy.chain([base.with(Setting::Bypass, 1.0)]), console)
        .with_context(|| input_name(&args.input))?;
    warnings.extend(unused_effects(&chosen));
    let lossless = readings.pop().context("no readings")?;
    let rows: Vec<_> = args.thresholds.iter().copied().zip(readings).collect();
    if let Some(mut plot) = plot {
        plot.write_all(chart::draw(&input_name(&args.input), &rows, &lossless)?.as_bytes())?;
        plot.commit()?;
    }

    let mut text = format!(
        "{:>9} {:>9} {:>9} {:>9} {:>8} {:>8}\n",
        "threshold", "kbit/s", "% of PCM", "ratio", "SNR dB", "kept %"
    );
    let line = |name: &str, reading: &Reading, snr: &str, kept: &str| {
        let size = reading.size;
        format!("{name:>9} {:>9.1} {:>9.1} {:>7.1}:1 {snr:>8} {kept:>8}\n", size.kbps(), size.percent(), size.ratio())
    };
    for (db, reading) in &rows {
        let snr = reading.meter.total.snr_db().map_or_else(|| "-".to_owned(), |snr| format!("{snr:.1}"));
        text +=
            &line(&Setting::Threshold.text(*db), reading, &snr, &format!("{:.1}", reading.meter.total.kept_percent()));
    }
    text += &line("lossless", &lossless, "exact", "-");
    let object = |head: Value, reading: &Reading| {
        Report::new(String::new(), [head].into_iter().chain(reading.json()), Vec::new()).json
    };
    let points: Vec<_> = rows
        .iter()
        .map(|(_, reading)| object(json!({ "threshold_db": reading.meter.threshold_db }), reading))
        .collect();
    let json =
        json!({ "input": args.input.to_string_lossy(), "points": points, "lossless": object(json!({}), &lossless) });
    console.report(Some(&args.input), Report { text, json, warnings })
}

/// Runs an engine for each of `settings` side by side, so that the input is read once.
fn measure(
    args: &Sweep,
    settings: impl Iterator<Item = Settings>,
    console: &Console,
) -> Result<(Vec<Reading>, Vec<String>)> {
    let mut input = open_audio(&args.input, console)?;
    let format = input.source.format;
    let mut engines: Vec<_> = settings.map(|settings| Aligned::new(format, settings)).collect();
    while let Some(samples) = input.read()? {
        let audio = samples.to_channels(format.channels());
        engines.par_iter_mut().for_each(|engine| drop(engine.process(audio.clone())));
    }
    Ok((engines.into_iter().map(|engine| engine.finish().1).collect(), input.warnings))
}
