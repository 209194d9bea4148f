//! A seeded minute in a studio, squeezed into three seconds, and the hashes of all that comes of it.

use olaf_core::file::{Reader, SampleType, Samples, Source, Writer};
use olaf_core::inspect::Packet;
use olaf_core::{Engine, Format, Meter, Setting, Settings, Timing};
use olaf_signals::{self as signals, Audio, Rng};
use xxhash_rust::xxh3::Xxh3;

/// Scenes draw from the settings that existed when they were pinned, so that a new setting does not change them.
const PINNED_SETTINGS: usize = Setting::Smear as usize + 1;
const BUFFERS: usize = 160;
const LONGEST_BUFFER_FRAMES: usize = 1800;

#[derive(Default)]
struct Hashers {
    audio: Xxh3,
    packets: Xxh3,
    meter: Xxh3,
}

impl Hashers {
    fn add_audio(&mut self, audio: &[Vec<f32>]) {
        audio.iter().flatten().for_each(|sample| self.audio.update(&sample.to_le_bytes()));
    }

    fn add_packet(&mut self, packet: Packet<'_>) {
        self.packets.update(packet.bytes);
        let fate = packet.lossy.map(|lossy| (lossy.status, lossy.miss));
        self.packets.update(format!("{} {fate:?}", packet.frames).as_bytes());
    }

    fn add_meter(&mut self, meter: Meter) {
        for tally in [meter.recent, meter.total, meter.average] {
            let counts = [tally.packets, tally.bytes, tally.frames, tally.lost, tally.corrupted, tally.verified];
            self.meter.update(format!("{counts:?} {} {:?}", tally.kept_percent(), tally.snr_db()).as_bytes());
        }
        self.meter.update(format!("{} {:?} {:?}", meter.lossless, meter.threshold_db, meter.miss).as_bytes());
    }
}

fn random_value(setting: Setting, rng: &mut Rng) -> f32 {
    let (min, max) = setting.range();
    [min, max, setting.spec().default, rng.between(min, max), rng.between(min, max)][rng.below(5)]
}

/// Half of the settings stay at their defaults, so that most scenes have sound.
pub fn random_settings(seed: u64) -> Settings {
    let rng = &mut Rng::new(!seed);
    let mut settings = Settings::default();
    for &setting in &Setting::ALL[..PINNED_SETTINGS] {
        if setting != Setting::Bypass && rng.below(2) == 0 {
            settings.set(setting, random_value(setting, rng));
        }
    }
    settings
}

/// Music that swells, stops, turns faint and comes back.
fn song(format: Format, rng: &mut Rng) -> Audio {
    let frames = BUFFERS * LONGEST_BUFFER_FRAMES;
    let mut audio: Audio = signals::music(44_100, frames).into_iter().cycle().take(format.channels()).collect();
    let mut start = 0;
    while start < frames {
        let end = frames.min(start + 1 + rng.below(30_000));
        let gain = [1.0, 1.0, 1.0, 3.0, 0.3, 0.002, 0.0][rng.below(7)];
        for samples in &mut audio {
            samples[start..end].iter_mut().for_each(|sample| *sample = gain * *sample + 0.0);
        }
        start = end;
    }
    audio
}

/// Does what a producer or a host might do before a buffer. Most often that is nothing.
fn act(engine: &mut Engine, settings: &mut Settings, rng: &mut Rng) {
    use Setting::{Conceal, Corruption, Freeze, PacketLoss, Smear, Sync};
    match rng.below(100) {
        0..8 => settings.set(Freeze, 1.0 - settings.get(Freeze)),
        8..16 => {
            let setting = [Smear, Smear, Sync, PacketLoss, Conceal, Corruption][rng.below(6)];
            settings.set(setting, random_value(setting, rng));
        }
        16..24 => {
            let setting = Setting::ALL[rng.below(PINNED_SETTINGS)];
            settings.set(setting, random_value(setting, rng));
        }
        24..27 => {
            engine.set_song_position(rng.below(1 << 20) as i64 - 5000);
            engine.set_tempo(rng.between(60.0, 200.0).into(), Some(rng.between(0.0, 64.0).into()));
        }
        27 => engine.reset_but_stay_frozen(),
        28 => engine.set_latency(settings),
        29..31 => {
            if let Some(sound) = engine.frozen_sound().map(<[u8]>::to_vec) {
                assert!(engine.restore_frozen_sound(&sound));
            }
        }
        _ => {}
    }
}

/// Writes `input` as a file, and reads it back.
fn pass_through_file(input: &[Vec<f32>], format: Format, settings: &Settings, hashers: &mut Hashers) {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, Source::new(format, SampleType::F32), settings).unwrap();
    writer.write(&Samples::from_channels(input)).unwrap();
    hashers.packets.update(&writer.finish().unwrap().packet_bytes.to_le_bytes());
    let mut reader = Reader::new(&bytes[..]).unwrap();
    let mut decoded = vec![Vec::new(); format.channels()];
    while let Some(samples) = reader.read().unwrap() {
        decoded = signals::joined(&decoded, &samples.to_channels(format.channels()));
    }
    hashers.add_audio(&decoded);
}

/// Plays the scene of `seed` from these settings. Returns the hashes of the audio, of the packets and of the meter.
pub fn play(seed: u64, mut settings: Settings) -> [u64; 3] {
    let rng = &mut Rng::new(seed);
    let format = Format::new([1, 2, 2, 3][rng.below(4)], [44_100, 48_000, 96_000, 8000][rng.below(4)]).unwrap();
    let input = song(format, rng);
    let mut hashers = Hashers::default();
    pass_through_file(&input, format, &settings, &mut hashers);

    let mut engine = Engine::new(format);
    engine.set_timing([Timing::Input, Timing::Output][rng.below(2)]);
    engine.set_latency(&settings);
    let mut start = 0;
    for _ in 0..BUFFERS {
        act(&mut engine, &mut settings, rng);
        let end = start + rng.below(LONGEST_BUFFER_FRAMES);
        let mut buffer = signals::cut(&input, start..end);
        engine.process_observed(&mut buffer, &settings, &mut |packet| hashers.add_packet(packet));
        hashers.add_audio(&buffer);
        hashers.add_meter(engine.meter());
        hashers.audio.update(engine.frozen_sound().unwrap_or_default());
        start = end;
    }
    [hashers.audio.digest(), hashers.packets.digest(), hashers.meter.digest()]
}
