//! A second engine, for a blind test of A against B.
//!
//! It plays the side of A/B that the track is not on. Both engines run all the time, since a codec that started at
//! a switch would give X away by how it settles.

use olaf_core::inspect::Packet;
use olaf_core::{Engine, Format, Setting, Settings};

/// The engines take turns on parts of a buffer that are at most this long.
const PART_FRAMES: usize = 1024;
const MOST_CHANNELS: usize = *Format::CHANNELS.end();

pub(crate) struct OtherSide {
    pub engine: Engine,
    settings: Settings,
    audio: Vec<Vec<f32>>,
}

impl OtherSide {
    /// It allocates, so it is for the editor's thread. `settings` have the Latency and Generations of the track.
    pub fn new(format: Format, channel_mask: u32, settings: Settings) -> Self {
        let mut engine = Engine::new(format);
        engine.set_speakers(channel_mask);
        engine.set_latency(&settings);
        Self { engine, settings, audio: vec![vec![0.0; PART_FRAMES]; format.channels()] }
    }

    /// Whether its audio lines up with that of the track's engine.
    pub fn fits(&self, track: &Engine) -> bool {
        self.engine.format() == track.format() && self.engine.latency() == track.latency()
    }

    /// Runs the track's engine, and gives it this side's audio to play when the test asks for that.
    pub fn process_beside(
        &mut self,
        track: &mut Engine,
        channels: &mut [&mut [f32]],
        settings: &Settings,
        observe: &mut dyn FnMut(Packet<'_>),
    ) {
        self.engine.set_timing(track.timing());
        self.settings.set(Setting::Output, settings.get(Setting::Output));
        let frames = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let count = channels.len().min(self.audio.len());
        for start in (0..frames).step_by(PART_FRAMES) {
            let end = frames.min(start + PART_FRAMES);
            let mut parts: [&mut [f32]; MOST_CHANNELS] = std::array::from_fn(|_| Default::default());
            let mut copies: [&mut [f32]; MOST_CHANNELS] = std::array::from_fn(|_| Default::default());
            for (index, (samples, copy)) in channels.iter_mut().zip(&mut self.audio).enumerate() {
                parts[index] = &mut samples[start..end];
                copies[index] = &mut copy[..end - start];
                copies[index].copy_from_slice(parts[index]);
            }
            self.engine.process(&mut copies[..count], &self.settings);
            track.process_beside(&mut parts[..count], &self.audio, settings, observe);
        }
    }
}
