//! A program that uses the whole public API of release 2. It must always compile and pass, so it never changes.

/// Release 2 kept all that release 1 had. The tests below use what it added.
#[path = "release_1_api.rs"]
mod release_1;

use std::fmt::Debug;

use olaf_core::file::{Chunk, Error, Reader, SampleType, Samples, Source, VERSION, Writer};
use olaf_core::{Engine, Format, Group, Kind, Meter, Preset, Setting, Settings, Tally, Timing, demo_loop};

const RATE: u32 = 44_100;

fn stereo() -> Format {
    Format::new(2, RATE).unwrap()
}

fn settings_of(text: &str) -> Settings {
    Preset::parse(text.as_bytes()).unwrap().settings
}

/// The first two seconds of the demo loop, through `engine`.
fn play(engine: &mut Engine, settings: &Settings) -> Vec<Vec<f32>> {
    let mut audio = demo_loop(RATE);
    audio.iter_mut().for_each(|samples| samples.truncate(2 * RATE as usize));
    engine.process(&mut audio, settings);
    audio
}

#[test]
fn the_new_types_keep_their_traits() {
    fn exact<T: Clone + Debug + Eq + Send + Sync>() {}
    fn copyable<T: Copy + Default>() {}
    let _ = [exact::<Timing>, exact::<Chunk>, copyable::<Timing>];
    assert_eq!((Timing::default(), Engine::LOSSY_CEILING), (Timing::Output, 8.0));
}

#[test]
fn settings() {
    use Setting::*;
    assert!(Setting::ALL[24..].starts_with(&[Follow, Cosine, Fill, Latency, Sync, Smear]));
    assert!(Latency.is_setup() && !Sync.is_setup() && Group::Network.settings().any(|setting| setting == Smear));
    assert_eq!(Latency.spec().kind, Kind::Choice(&["128", "256", "512", "1024", "2048"]));
    assert_eq!((Sync.parse("1/8T"), Sync.range()), (Ok(4.0), (0.0, 10.0)));

    let short = Settings::default().with(Latency, 0.0);
    assert_eq!((short.latency(stereo()), Settings::default().latency(stereo())), (128, stereo().latency()));
    assert!(short.tail(stereo()).is_some_and(|frames| frames >= 128));
    assert_eq!(short.with(Freeze, 1.0).tail(stereo()), None);
}

#[test]
fn presets() {
    let names = "swirl hi-fi whisper birdies pre-echo beat-stutter triplet-gate frozen-pad mirage";
    assert!(names.split(' ').all(|name| Preset::named(name).unwrap().is_named(name)));
    assert!(Preset::parse(b"bypass = off").unwrap().sets_bypass() && !Preset::default().sets_bypass());
    assert!(settings_of("transform = cosine").is_on(Setting::Cosine));
}

#[test]
fn the_latency_and_the_timing() {
    let mut engine = Engine::new(stereo());
    let bypassed = Settings::default().with(Setting::Latency, 1.0).with(Setting::Bypass, 1.0);
    engine.set_speakers(0b11);
    engine.set_timing(Timing::Input);
    engine.set_latency(&bypassed);
    let output = play(&mut engine, &bypassed);
    assert!(engine.latency() == 256 && demo_loop(RATE)[0].starts_with(&output[0][256..]));
}

#[test]
fn the_song() {
    let stutter = settings_of("packet-loss = 50\nsync = 1/16");
    let played_at = |song_frame: i64, tempo_bpm: f64, song_beat: Option<f64>| {
        let mut engine = Engine::new(stereo());
        engine.set_song_position(song_frame);
        engine.set_tempo(tempo_bpm, song_beat);
        play(&mut engine, &stutter)
    };
    let usual = played_at(0, 120.0, Some(0.0));
    assert!(usual == played_at(0, 120.0, Some(0.0)));
    assert!(usual != played_at(88_200, 120.0, Some(4.0)) && usual != played_at(0, 90.0, None));
}

#[test]
fn the_average() {
    let mut engine = Engine::new(stereo());
    play(&mut engine, &Settings::default());
    let Meter { average, total, .. } = engine.meter();
    assert!(average.packets > 0 && average.packets <= total.packets);
    engine.restart_average();
    assert_eq!(engine.meter().average, Tally::default());
}

#[test]
fn a_frozen_sound() {
    let frozen = Settings::default().with(Setting::Freeze, 1.0);
    let mut engine = Engine::new(stereo());
    assert_eq!(engine.frozen_sound(), None);
    play(&mut engine, &frozen);
    let saved: Vec<u8> = engine.frozen_sound().unwrap().to_vec();
    engine.reset_but_stay_frozen();
    assert!(engine.frozen_sound() == Some(&saved[..]) && saved.len() <= engine.max_frozen_bytes());

    let mut reopened = Engine::new(stereo());
    assert!(!reopened.restore_frozen_sound(&saved[1..]) && reopened.restore_frozen_sound(&saved));
    assert!(play(&mut reopened, &frozen) == play(&mut engine, &frozen));
}

#[test]
fn files() {
    let settings = settings_of("threshold = -20");
    let chunk = Chunk::new(*b"smpl", vec![1, 2, 3]);
    let Chunk { id, body, .. } = &chunk;
    assert!(id == b"smpl" && (body.len()..Chunk::MAX_TOTAL_BYTES).contains(&chunk.stored_bytes()));

    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, Source::new(stereo(), SampleType::F32), &settings).unwrap();
    assert!(matches!(writer.write_chunk(Chunk::new(*b"olaf", Vec::new())), Err(Error::Chunk)));
    writer.write_chunk(chunk.clone()).unwrap();
    writer.write(&Samples::F32(vec![0.25; 2000])).unwrap();
    writer.finish().unwrap();

    let mut reader = Reader::new(&bytes[..]).unwrap();
    assert!((2..=VERSION).contains(&reader.version()));
    assert_eq!((reader.chunks(), reader.settings()), (&[chunk][..], Some(settings)));
    let samples = reader.read().unwrap().unwrap();
    assert_eq!(samples.len(), 2000);
    reader.recycle(samples);
    assert_eq!(reader.read().unwrap(), None);
}
