//! A program that uses what release 3 added to the public API. It must always compile and pass, so it never changes.
//! `release_2_api.rs` uses the rest.

use olaf_core::file::VERSION;
use olaf_core::{Engine, Format, Kind, Preset, Setting, Settings, demo_loop};

const RATE: u32 = 48_000;

fn stereo() -> Format {
    Format::new(2, RATE).unwrap()
}

#[test]
fn settings() {
    use Setting::*;
    assert!(Setting::ALL[30..].starts_with(&[Codec, LowCut, Mono, Generations]));
    assert_eq!(Codec.spec().kind, Kind::Choice(&["Own", "G.711", "GSM", "ADPCM", "Opus"]));
    assert_eq!([LowCut.range(), Mono.range(), Generations.range()], [(19.0, 2000.0), (0.0, 1.0), (1.0, 16.0)]);
    assert_eq!(Settings::default().with(Generations, 3.0).latency(stereo()), 3 * 2048);
}

#[test]
fn presets() {
    let names = "landline mobile-phone bad-reception voice-chat frozen-video-call old-sampler talking-toy re-uploaded";
    assert!(names.split(' ').all(|name| Preset::named(name).unwrap().is_named(name)));
    for codec in ["haar", "olaf", "cosine", "g711", "gsm", "adpcm", "opus"] {
        assert!(Preset::parse(format!("codec = {codec}").as_bytes()).is_ok(), "{codec}");
    }
}

#[test]
fn the_bars() {
    let gate = Preset::parse(b"sync = 1/4\npacket-loss = 50\nconceal = silence").unwrap().settings;
    let [in_four, in_seven] = [4.0, 3.5].map(|beats| {
        let mut engine = Engine::new(stereo());
        engine.set_tempo(120.0, Some(0.0));
        engine.set_bar(0.0, beats);
        let mut audio = demo_loop(RATE);
        engine.process(&mut audio, &gate);
        audio
    });
    assert!(in_four != in_seven);
}

#[test]
fn the_constants() {
    const { assert!(VERSION >= 3 && Engine::LOSSY_CEILING > 7.9) };
}
