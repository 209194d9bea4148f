//! The packets of a file with Low Cut, Mono or Generations, which an engine makes.
//!
//! Low Cut and the earlier generations remember all that came before, so workers could not share the file out.

use super::encode::Packets;
use super::{Samples, Source};
use crate::config::Config;
use crate::engine::Engine;
use crate::speakers::Pairs;
use crate::{Group, Settings};

pub(super) struct Player {
    engine: Engine,
    settings: Settings,
    given_frames: u64,
    /// Those that the packets so far stand for.
    coded_frames: u64,
}

impl Player {
    /// `None` if the workers can make the packets of `settings`, which come to `config`.
    pub fn if_needed(source: Source, settings: &Settings, config: &Config) -> Option<Box<Self>> {
        let is_shaped = config.codec.low_cut_hz.is_some() || config.codec.fold != Pairs::NONE;
        if config.is_bypassed || !is_shaped && settings.generations() == 1 {
            return None;
        }
        let effects = Group::Network.settings().chain(Group::Output.settings());
        let settings = effects.fold(*settings, |settings, setting| settings.with(setting, setting.spec().default));
        let mut engine = Engine::new(source.format);
        engine.set_speakers(source.channel_mask);
        engine.set_latency(&settings);
        Some(Box::new(Self { engine, settings, given_frames: 0, coded_frames: 0 }))
    }

    pub fn has_started(&self) -> bool {
        self.given_frames > 0
    }

    pub fn play(&mut self, samples: &Samples) -> Packets {
        let audio = samples.to_channels(self.engine.format().channels());
        self.given_frames += audio[0].len() as u64;
        self.packets_of(audio)
    }

    /// The packets of the audio that is still in the delay.
    pub fn finish(mut self) -> Packets {
        self.packets_of(vec![vec![0.0; self.engine.latency()]; self.engine.format().channels()])
    }

    fn packets_of(&mut self, mut audio: Vec<Vec<f32>>) -> Packets {
        let mut packets = Packets::default();
        self.engine.process_observed(&mut audio, &self.settings, &mut |packet| {
            let frames = (packet.frames as u64).min(self.given_frames - self.coded_frames);
            self.coded_frames += frames;
            packets.bytes.extend_from_slice(packet.bytes);
            packets.blocks.push((packets.bytes.len(), frames as usize));
        });
        packets
    }
}
