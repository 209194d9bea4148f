//! The engine as the commands run it: without its latency, and with what its meter read at the end.

use olaf_core::file::Source;
use olaf_core::{Engine, Meter, Settings};
use serde_json::{Value, json};

use super::codec_name;
use crate::report::Size;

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

    /// Without one, the engine keeps its own.
    pub fn at_tempo(mut self, tempo_bpm: Option<f64>) -> Self {
        if let Some(tempo_bpm) = tempo_bpm {
            self.engine.set_tempo(tempo_bpm, None);
        }
        self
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
