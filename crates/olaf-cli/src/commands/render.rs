use std::path::Path;

use anyhow::{Result, ensure};
use olaf_core::file::{Samples, Source};
use olaf_core::inspect::LevelMeter;
use olaf_core::{Miss, Setting, Settings};
use serde_json::{Value, json};

use super::aligned::{Aligned, Reading};
use super::{input_warnings, paths_json};
use crate::args::Render;
use crate::audio_out::{self, AudioWriter};
use crate::batch::{self, Inputs, check_extension};
use crate::flags::Usage;
use crate::idle_flags;
use crate::metadata::{Carrier, Treatment};
use crate::open::open_audio;
use crate::output::Output;
use crate::plot::{self, Spectrograms};
use crate::report::{Console, Report, input_name, is_pipe, output_name};

/// What is measured of the input and the output on their way.
struct Analysis {
    input: LevelMeter,
    output: LevelMeter,
    /// The output is written as integers, which hold nothing above full scale.
    clips: bool,
    spectrograms: Option<Spectrograms>,
}

impl Analysis {
    fn new(source: Source, clips: bool, args: &Render) -> Self {
        Self {
            input: LevelMeter::new(source.format, source.channel_mask),
            output: LevelMeter::new(source.format, source.channel_mask),
            clips,
            spectrograms: args.plot.is_some().then(|| Spectrograms::new(source.format)),
        }
    }

    fn add(&mut self, input: &[Vec<f32>], mut output: Vec<Vec<f32>>) {
        if self.clips {
            output.iter_mut().flatten().for_each(|sample| *sample = sample.clamp(-1.0, 1.0));
        }
        self.input.add(input);
        self.output.add(&output);
        self.spectrograms.iter_mut().for_each(|spectrograms| spectrograms.add(input, &output));
    }

    fn finish(&mut self) {
        self.input.finish();
        self.output.finish();
        self.spectrograms.iter_mut().for_each(Spectrograms::finish);
    }

    fn text(&self) -> String {
        let [input, output] = [&self.input, &self.output].map(|meter| {
            let Some(peak_db) = meter.true_peak_db() else { return "silent".to_owned() };
            let loudness = meter.integrated_lufs().map(|lufs| format!(", {lufs:.1} LUFS"));
            format!("{peak_db:+.1} dBTP{}", loudness.unwrap_or_default())
        });
        let is_over = self.output.true_peak_db().is_some_and(|db| db > 0.0);
        format!("true peak and loudness: in {input}; out {output}{}", if is_over { " (over)" } else { "" })
    }

    fn json(&self) -> Value {
        json!({
            "true_peak_db": self.output.true_peak_db(),
            "loudness_lufs": self.output.integrated_lufs(),
            "input_true_peak_db": self.input.true_peak_db(),
            "input_loudness_lufs": self.input.integrated_lufs(),
        })
    }
}

pub fn render(args: &Render, console: &Console) -> Result<bool> {
    let settings = args.settings.resolve(Settings::default())?;
    if let Some(path) = &args.plot {
        ensure!(args.files.inputs.len() == 1, Usage("--plot draws one input; give them one at a time".to_owned()));
        check_extension(path, &["png"])?;
        Inputs::new(&args.files.inputs).check_spared_by(path)?;
    }
    audio_out::check_float(args.files.output.as_deref(), args.float)?;
    batch::convert(&args.files, "-olaf", audio_out::EXTENSIONS, console, |from, to| {
        render_file(from, to, settings, args, console)
    })
}

fn render_file(from: &Path, to: &Path, settings: Settings, args: &Render, console: &Console) -> Result<Report> {
    let mut input = open_audio(from, console)?;
    let mut engine = Aligned::new(input.source, settings)?.at_tempo(args.tempo);
    let plot_output = args.plot.as_deref().map(|path| create_plot(path, to, args.files.force, console)).transpose()?;
    let treatment = if settings.is_on(Setting::Bypass) { Treatment::Exact } else { Treatment::Rendered };
    let carrier = Carrier { is_wanted: !args.files.no_metadata, treatment };
    let mut writer =
        AudioWriter::create(to, args.files.force, input.source, args.float, &carrier.take(&mut input.notes))?;
    let mut analysis = Analysis::new(input.source, writer.clips(), args);
    let channels = input.source.format.channels();
    while let Some(samples) = input.read()? {
        let dry = samples.to_channels(channels);
        let played = engine.process(dry.clone());
        writer.write(&Samples::from_channels(&played))?;
        analysis.add(&dry, played);
    }
    let (rest, reading) = engine.finish();
    writer.write(&Samples::from_channels(&rest))?;
    analysis.add(&vec![Vec::new(); channels], rest);
    analysis.finish();

    let figures = format!("{}; {}", reading.size.text(), reading.quality());
    let late_chunks = carrier.take(&mut input.notes);
    let left_out = carrier.warning(&input.notes);
    let mut warnings = input_warnings(input, &settings);
    warnings.extend(left_out);
    let clipped = writer.finish(&late_chunks, &mut warnings)?;
    if let Some((mut output, spectrograms)) = plot_output.zip(analysis.spectrograms.as_ref()) {
        let name =
            from.file_name().filter(|_| !is_pipe(from)).map_or(input_name(from), |name| name.display().to_string());
        plot::draw(spectrograms, reading.size.seconds() as f32, &format!("Olaf on {name}"), &figures, &mut output)?;
        output.commit()?;
    }
    warnings.extend(setting_warnings(&settings, args, &reading));
    let text = format!("{} -> {}: {figures}\n  {}", input_name(from), output_name(to), analysis.text());
    let levels = [json!({ "clipped_samples": clipped }), analysis.json()];
    Ok(Report::new(text, [paths_json(from, to)].into_iter().chain(reading.json()).chain(levels), warnings))
}

fn create_plot(path: &Path, audio_output: &Path, force: bool, console: &Console) -> Result<Output> {
    ensure!(path != audio_output, "the audio and the plot cannot both go to {}", output_name(path));
    if is_pipe(path) {
        console.make_way_for(path);
    }
    Output::create(path, force)
}

fn setting_warnings(settings: &Settings, args: &Render, reading: &Reading) -> Vec<String> {
    let mut warnings = reading.stream_warnings(settings);
    let target = Setting::Bitrate.text(settings.get(Setting::Bitrate));
    warnings.extend(reading.meter.total.miss().filter(|_| reading.stream.is_none()).map(|miss| match miss {
        Miss::Above => {
            format!("{target} cannot be met: the smallest packets take more; try a larger --block-size or --latency")
        }
        _ => format!("{target} is more than this audio needs"),
    }));
    warnings.extend(idle_flags::warnings(&args.settings, &[*settings], reading.size.format));
    if args.tempo.is_some() && !(settings.is_on(Setting::Sync) && settings.uses(Setting::Sync)) {
        warnings.push("--tempo has no effect without --sync and --packet-loss".to_owned());
    }
    if reading.meter.total.snr_db() == Some(0.0) {
        warnings.push("nothing survives the codec with these settings".to_owned());
    }
    warnings
}
