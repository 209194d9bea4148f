//! The page's work without a browser. `cargo xtask check-web` tries the same in Chromium, against the command.

mod files;
mod links;
mod playing;

use olaf_core::file::{SampleType, Samples, Source};
use olaf_core::{Format, Setting, Settings};
use olaf_signals::Audio;
use olaf_web_core::{Command, Player, QUANTUM_FRAMES};

const RATE: u32 = 44_100;

fn source(channels: usize, sample_type: SampleType) -> Source {
    Source::new(Format::new(channels, RATE).unwrap(), sample_type)
}

fn interleaved(audio: &[Vec<f32>]) -> Vec<f32> {
    Samples::from_channels(audio).to_channels(1).concat()
}

fn commands_for(settings: &Settings) -> Vec<u8> {
    let mut bytes = Vec::new();
    Setting::ALL.iter().for_each(|&setting| Command::set(setting, settings.get(setting)).append_to(&mut bytes));
    bytes
}

/// It is playing, in a loop.
fn player_of(audio: &[Vec<f32>], settings: &Settings) -> Player {
    let mut player = Player::new(source(audio.len(), SampleType::F32), Some(interleaved(audio)));
    player.rehearse(&olaf_signals::settings("freeze=on"), 40);
    player.obey(&commands_for(settings));
    player.set_playing(true);
    player
}

/// What a browser would hear, for at least this many frames.
fn listen(player: &mut Player, frames: usize) -> Audio {
    let mut heard = vec![Vec::new(); player.audio().len().min(2)];
    for _ in 0..frames.div_ceil(QUANTUM_FRAMES) {
        player.process();
        heard.iter_mut().zip(player.audio()).for_each(|(all, quantum)| all.extend(*quantum));
    }
    heard
}
