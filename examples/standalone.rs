//! The plugin without a host: it loops the demo, or the float WAV file that `OLAF_LOOP` names.
//! `cargo xtask standalone` runs it.

use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use nice_plug::prelude::*;
use olaf_core::demo_loop;
use olaf_core::file::Samples;
use olaf_plugin::Olaf;
use olaf_plugin::editor::Window;

/// The file's channels and sample rate.
static FILE: OnceLock<(Vec<Vec<f32>>, u32)> = OnceLock::new();

#[derive(Default)]
struct Looper {
    olaf: Olaf,
    audio: Vec<Vec<f32>>,
    position: usize,
}

/// Cubic interpolation, for a sound card that cannot run at the file's rate. At that rate it changes nothing.
fn resampled(samples: &[f32], step: f64) -> Vec<f32> {
    let sample = |frame: usize| {
        let place = frame as f64 * step;
        let [a, b, c, d] =
            [samples.len() - 1, 0, 1, 2].map(|offset| samples[(place as usize + offset) % samples.len()]);
        let t = place.fract() as f32;
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    };
    (0..(samples.len() as f64 / step).ceil() as usize).map(sample).collect()
}

impl Plugin for Looper {
    const NAME: &'static str = Olaf::NAME;
    const VENDOR: &'static str = Olaf::VENDOR;
    const URL: &'static str = Olaf::URL;
    const EMAIL: &'static str = Olaf::EMAIL;
    const VERSION: &'static str = Olaf::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[AudioIOLayout { main_output_channels: NonZeroU32::new(2), ..AudioIOLayout::const_default() }];

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.olaf.params()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(self.olaf.window())
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        self.audio = match FILE.get() {
            Some((channels, rate)) => channels
                .iter()
                .take(2)
                .map(|samples| resampled(samples, f64::from(*rate) / f64::from(config.sample_rate)))
                .collect(),
            None => demo_loop(config.sample_rate as u32),
        };
        self.olaf.start_alone(2, config.sample_rate).is_some()
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        for (out, samples) in buffer.as_slice().iter_mut().zip(self.audio.iter().cycle()) {
            out.iter_mut().zip(self.position..).for_each(|(out, frame)| *out = samples[frame % samples.len()]);
        }
        self.position = (self.position + buffer.samples()) % self.audio[0].len();
        self.olaf.take_new_latency();
        self.olaf.run(buffer.as_slice())
    }
}

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let mut args: Vec<_> = std::env::args().collect();
    if let Some(path) = std::env::var_os("OLAF_LOOP") {
        let reader = hound::WavReader::open(path)?;
        let spec = reader.spec();
        let samples = Samples::F32(reader.into_samples().collect::<Result<_, _>>()?);
        if samples.is_empty() {
            return Err("the file has no audio".into());
        }
        FILE.get_or_init(|| (samples.to_channels(spec.channels.into()), spec.sample_rate));
        if spec.sample_rate == 44_100
            && !args.iter().any(|arg| arg.starts_with("--sample-rate") || arg.starts_with("-r"))
        {
            args.push("--sample-rate=44100".to_owned());
        }
    }
    Ok(if nice_export_standalone_with_args::<Looper, _>(args) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
