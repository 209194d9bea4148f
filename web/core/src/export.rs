//! Renders a sound to a WAV file, piece by piece. Its samples are those that `olaf render` writes.

use olaf_core::file::{SampleType, Samples, Source};
use olaf_core::inspect::Stream;
use olaf_core::{Engine, Setting, Settings};
use olaf_readers::info::framed;
use olaf_readers::wav_out::{format_chunk, round, sample_bytes};

use crate::messages::Order;

pub struct Export {
    engine: Engine,
    settings: Settings,
    /// As it is written.
    source: Source,
    frames: u32,
    /// The output that is still to come out ahead of the sound's first frame.
    early_frames: usize,
    clipped_samples: u64,
}

impl Export {
    /// It refuses a codec that does not fit in the Latency, as the command does.
    pub fn new(mut source: Source, frames: u32, order: &Order) -> Result<Self, String> {
        let settings = order.settings;
        if !settings.is_on(Setting::Bypass) {
            Stream::of(&settings, source.format, source.channel_mask).map_err(|shortfall| shortfall.to_string())?;
        }
        let mut engine = Engine::new(source.format);
        engine.set_speakers(source.channel_mask);
        engine.set_latency(&settings);
        engine.set_tempo(order.tempo_bpm, None);
        if order.frozen_sound.as_ref().is_some_and(|sound| !engine.restore_frozen_sound(sound)) {
            return Err("the frozen sound does not fit this file's channels".to_owned());
        }
        if order.as_floats {
            source.sample_type = SampleType::F32;
        }
        Ok(Self { early_frames: engine.latency(), engine, settings, source, frames, clipped_samples: 0 })
    }

    /// The limit on a sound's size keeps this far below 4 GB.
    fn data_bytes(&self) -> u32 {
        self.frames * (self.source.format.channels() * sample_bytes(self.source)) as u32
    }

    /// All that comes before the samples.
    pub fn header(&self) -> Vec<u8> {
        let mut chunks = framed(b"fmt ", &format_chunk(self.source, false));
        if !matches!(self.source.sample_type, SampleType::Int(_)) {
            chunks.extend(framed(b"fact", &self.frames.to_le_bytes()));
        }
        chunks.extend([*b"data", self.data_bytes().to_le_bytes()].concat());
        let riff_bytes = 4 + chunks.len() as u32 + self.data_bytes().next_multiple_of(2);
        [b"RIFF", &riff_bytes.to_le_bytes(), b"WAVE", &chunks[..]].concat()
    }

    /// Takes the next interleaved samples, and returns the bytes that they push out.
    pub fn process(&mut self, samples: Vec<f32>) -> Vec<u8> {
        let mut audio = Samples::F32(samples).to_channels(self.source.format.channels());
        self.engine.process(&mut audio, &self.settings);
        let early = self.early_frames.min(audio[0].len());
        self.early_frames -= early;
        audio.iter_mut().for_each(|samples| drop(samples.drain(..early)));
        self.packed(&Samples::from_channels(&audio).to_channels(1).concat())
    }

    /// Returns the rest of the file.
    pub fn finish(&mut self) -> Vec<u8> {
        let mut rest = self.process(vec![0.0; self.engine.latency() * self.source.format.channels()]);
        let needs_pad_byte = self.data_bytes() % 2 == 1;
        rest.extend(needs_pad_byte.then_some(0));
        rest
    }

    pub fn clipped_samples(&self) -> u64 {
        self.clipped_samples
    }

    fn packed(&mut self, samples: &[f32]) -> Vec<u8> {
        match self.source.sample_type {
            SampleType::F32 => samples.iter().flat_map(|sample| sample.to_le_bytes()).collect(),
            SampleType::F64 => samples.iter().flat_map(|&sample| f64::from(sample).to_le_bytes()).collect(),
            SampleType::Int(_) => {
                let width = sample_bytes(self.source);
                let mut integers = Vec::new();
                self.clipped_samples += round(samples, 8 * width as u32, &mut integers);
                // Only 8-bit WAV is unsigned.
                let sign_flip = if width == 1 { i32::MIN } else { 0 };
                let top_bytes = |integer: i32| (integer ^ sign_flip).to_le_bytes().into_iter().skip(4 - width);
                integers.into_iter().flat_map(top_bytes).collect()
            }
        }
    }
}
