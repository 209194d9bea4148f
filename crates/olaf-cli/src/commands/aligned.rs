//! The engine as the commands run it: without its latency, and with what its meter read at the end.

use anyhow::{Result, anyhow};
use olaf_core::file::Source;
use olaf_core::inspect::{Codec, Stream};
use olaf_core::{Engine, Meter, Miss, Setting, Settings};
use serde_json::{Value, json};

use super::codec_name;
use crate::report::Size;

/// An engine whose output lines up with its input.
pub(super) struct Aligned {
    engine: Engine,
    settings: Settings,
    stream: Option<Stream>,
    /// Frames given so far.
    frames: u64,
    is_over_full_scale: bool,
    /// Those that have not been taken, if they are wanted.
    packets: Option<Vec<Vec<u8>>>,
}

/// The stream of the standard codec that `settings` choose, unless they are bypassed.
pub(super) fn stream_of(settings: &Settings, source: Source) -> Result<Option<Stream>> {
    if settings.is_on(Setting::Bypass) {
        return Ok(None);
    }
    Stream::of(settings, source.format, source.channel_mask).map_err(|shortfall| match shortfall.needed_latency {
        Some(_) => anyhow!("{shortfall}, as its packets cannot be shorter; raise --latency, or leave it out"),
        None => anyhow!("{shortfall}; convert it to a sample rate of 192 kHz or less first"),
    })
}

impl Aligned {
    /// It refuses a codec that does not fit in the Latency, where the plugin would play on without it.
    pub fn new(source: Source, settings: Settings) -> Result<Self> {
        let stream = stream_of(&settings, source)?;
        let mut engine = Engine::new(source.format);
        engine.set_speakers(source.channel_mask);
        engine.set_latency(&settings);
        Ok(Self { engine, settings, stream, frames: 0, is_over_full_scale: false, packets: None })
    }

    /// Without one, the engine keeps its own.
    pub fn at_tempo(mut self, tempo_bpm: Option<f64>) -> Self {
        if let Some(tempo_bpm) = tempo_bpm {
            self.engine.set_tempo(tempo_bpm, None);
        }
        self
    }

    pub fn keeping_packets(self) -> Self {
        Self { packets: Some(Vec::new()), ..self }
    }

    pub fn take_packets(&mut self) -> Vec<Vec<u8>> {
        self.packets.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub fn stream(&self) -> Option<Stream> {
        self.stream
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Returns the output that `audio` pushes out.
    pub fn process(&mut self, mut audio: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
        self.is_over_full_scale |= self.stream.is_some() && audio.iter().flatten().any(|sample| sample.abs() > 1.0);
        self.engine.process_observed(&mut audio, &self.settings, &mut |packet| {
            self.packets.iter_mut().for_each(|packets| packets.push(packet.bytes.to_vec()));
        });
        let early = (self.engine.latency() as u64).saturating_sub(self.frames) as usize;
        self.frames += audio[0].len() as u64;
        audio.iter_mut().for_each(|samples| drop(samples.drain(..early.min(samples.len()))));
        audio
    }

    /// Returns the rest of the output, and what the meter read.
    pub fn finish(&mut self) -> (Vec<Vec<f32>>, Reading) {
        let format = self.engine.format();
        let frames = self.frames;
        let rest = self.process(vec![vec![0.0; self.engine.latency()]; format.channels()]);
        let meter = self.engine.meter();
        let coded_seconds = self.stream.map(|_| meter.total.frames as f64 / f64::from(format.sample_rate()));
        let pcm_bits = meter.total.pcm_bits.max(16);
        let size = Size { format, frames, packet_bytes: meter.total.bytes, pcm_bits, coded_seconds };
        (rest, Reading { meter, size, stream: self.stream, was_over_full_scale: self.is_over_full_scale })
    }
}

pub(super) fn stream_json(stream: &Stream) -> Value {
    let name = Codec::Standard(stream.standard).id();
    let own = json!({ "sample_rate": stream.rate, "channels": stream.channels, "packet_frames": stream.packet_frames });
    json!({ "standard": name, "stream": own })
}

pub(super) struct Reading {
    pub meter: Meter,
    pub size: Size,
    /// That of a standard codec.
    pub stream: Option<Stream>,
    was_over_full_scale: bool,
}

impl Reading {
    /// `None` for a codec that has no coefficients.
    pub fn kept_percent(&self) -> Option<f64> {
        (!self.meter.lossless && self.stream.is_none()).then(|| self.meter.total.kept_percent())
    }

    pub fn json(&self) -> [Value; 3] {
        let total = self.meter.total;
        let meter = json!({
            "codec": codec_name(self.meter.lossless),
            "packets": total.packets,
            "snr_db": total.snr_db(),
            "kept_percent": self.kept_percent(),
            "lost_packets": total.lost,
            "corrupted_packets": total.corrupted,
            "verified_blocks": total.verified,
            "mismatches": self.meter.mismatches,
        });
        [self.size.json(), meter, self.stream.as_ref().map(stream_json).unwrap_or_default()]
    }

    /// What the codec did to the audio.
    pub fn quality(&self) -> String {
        let total = self.meter.total;
        if self.meter.lossless {
            return format!("{} blocks verified, {} mismatches", total.verified, self.meter.mismatches);
        }
        let snr = total.snr_db().map_or_else(|| "no noise".to_owned(), |db| format!("SNR {db:.1} dB"));
        let coding = match self.stream {
            Some(stream) => format!("{} at {} Hz", Codec::Standard(stream.standard).name(), stream.rate),
            None => format!("{:.1} % of coefficients kept", total.kept_percent()),
        };
        let damage = (total.lost + total.corrupted > 0)
            .then(|| format!("; of {} packets, {} lost and {} corrupted", total.packets, total.lost, total.corrupted));
        format!("{snr}, {coding}{}", damage.unwrap_or_default())
    }

    /// Where a standard codec could not do as it was asked.
    pub fn stream_warnings(&self, settings: &Settings) -> Vec<String> {
        let Some(stream) = self.stream else { return Vec::new() };
        let name = Codec::Standard(stream.standard).name();
        let target = Setting::Bitrate.text(settings.get(Setting::Bitrate));
        let has_short_latency = settings.get(Setting::Latency) < Setting::Latency.spec().default;
        let cause = if has_short_latency { " at this --latency" } else { "" };
        let miss = stream.miss.map(|miss| match miss {
            Miss::Above => format!("{target} cannot be met: {name} needs more for these channels{cause}"),
            _ => format!("{target} is more than {name} can use on this file"),
        });
        let clipping = format!("it peaks above full scale, where {name} clips; turn it down first");
        miss.into_iter().chain(self.was_over_full_scale.then_some(clipping)).collect()
    }
}
