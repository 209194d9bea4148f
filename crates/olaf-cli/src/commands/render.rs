use anyhow::Result;
use olaf_core::file::{Samples, Source};
use olaf_core::{Engine, Meter, Miss, Setting, Settings};
use serde_json::{Value, json};

use super::{codec_name, input_warnings, paths_json};
use crate::args::Render;
use crate::batch;
use crate::open::open_audio;
use crate::output::Output;
use crate::report::{Console, Report, Size, input_name, output_name};
use crate::wav_writer::WavWriter;

/// An engine whose output lines up with its input.
pub(super) struct Aligned {
    engine: Engine,
    settings: Settings,
    /// Frames given so far.
    frames: u64,
}

impl Aligned {
    pub fn new(source: Source, settings: Settings) -> Self {
        let mut engine = Engine::new(source.format);
        engine.set_speakers(source.channel_mask);
        engine.set_latency(&settings);
        Self { engine, settings, frames: 0 }
    }

    /// Returns the output that `audio` pushes out.
    pub fn process(&mut self, mut audio: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
        self.engine.process(&mut audio, &self.settings);
        let early = (self.engine.latency() as u64).saturating_sub(self.frames) as usize;
        self.frames += audio[0].len() as u64;
        audio.iter_mut().for_each(|samples| drop(samples.drain(..early.min(samples.len()))));
        audio
    }

    /// Returns the rest of the output, and what the meter read.
    pub fn finish(mut self) -> (Vec<Vec<f32>>, Reading) {
        let format = self.engine.format();
        let frames = self.frames;
        let rest = self.process(vec![vec![0.0; self.engine.latency()]; format.channels()]);
        let meter = self.engine.meter();
        let size = Size { format, frames, packet_bytes: meter.total.bytes, pcm_bits: meter.total.pcm_bits.max(16) };
        (rest, Reading { meter, size })
    }
}

pub(super) struct Reading {
    pub meter: Meter,
    pub size: Size,
}

impl Reading {
    pub fn json(&self) -> [Value; 2] {
        let total = self.meter.total;
        let lossy = !self.meter.lossless;
        let meter = json!({
            "codec": codec_name(self.meter.lossless),
            "packets": total.packets,
            "snr_db": total.snr_db(),
            "kept_percent": lossy.then(|| total.kept_percent()),
            "lost_packets": total.lost,
            "corrupted_packets": total.corrupted,
            "verified_blocks": total.verified,
            "mismatches": self.meter.mismatches,
        });
        [self.size.json(), meter]
    }

    /// What the codec did to the audio.
    pub fn quality(&self) -> String {
        let total = self.meter.total;
        if self.meter.lossless {
            return format!("{} blocks verified, {} mismatches", total.verified, self.meter.mismatches);
        }
        let snr = total.snr_db().map_or_else(|| "no noise".to_owned(), |db| format!("SNR {db:.1} dB"));
        let damage = (total.lost + total.corrupted > 0)
            .then(|| format!("; of {} packets, {} lost and {} corrupted", total.packets, total.lost, total.corrupted));
        format!("{snr}, {:.1} % of coefficients kept{}", total.kept_percent(), damage.unwrap_or_default())
    }
}

pub fn render(args: &Render, console: &Console) -> Result<bool> {
    let settings = args.settings.resolve(Settings::default())?;
    batch::convert(&args.files, "-olaf.wav", console, |from, to| {
        let mut input = open_audio(from, console)?;
        let format = input.source.format;
        let mut wav = WavWriter::new(Output::create(to, args.files.force)?, input.source, args.float)?;
        let mut engine = Aligned::new(input.source, settings);
        engine.engine.set_tempo(args.tempo, None);
        while let Some(samples) = input.read()? {
            wav.write(&Samples::from_channels(&engine.process(samples.to_channels(format.channels()))))?;
        }
        let (rest, reading) = engine.finish();
        wav.write(&Samples::from_channels(&rest))?;
        let mut warnings = input_warnings(input, &settings);
        let clipped = wav.finish(&mut warnings)?;
        let target = Setting::Bitrate.text(settings.get(Setting::Bitrate));
        warnings.extend(reading.meter.total.miss().map(|miss| match miss {
            Miss::Above => {
                format!("{target} cannot be met: packets with nothing in them take more; try a larger --block-size")
            }
            _ => format!("{target} is more than this audio needs"),
        }));
        if args.settings.has(Setting::Sync) && settings.is_on(Setting::Sync) && !settings.uses(Setting::Sync) {
            warnings.push("--sync has no effect without --packet-loss".to_owned());
        }
        if reading.meter.total.snr_db() == Some(0.0) {
            warnings.push("nothing survives the codec with these settings".to_owned());
        }
        let text =
            format!("{} -> {}: {}; {}", input_name(from), output_name(to), reading.size.text(), reading.quality());
        let objects =
            [paths_json(from, to)].into_iter().chain(reading.json()).chain([json!({ "clipped_samples": clipped })]);
        Ok(Report::new(text, objects, warnings))
    })
}
