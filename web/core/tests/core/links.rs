use olaf_core::{Preset, Setting, Settings};
use olaf_signals::{self as signals, Rng, settings};
use olaf_web_core::link::Link;
use olaf_web_core::tour::STEPS;

#[test]
fn any_settings_survive_being_a_link() {
    let mut rng = Rng::new(29);
    let presets = Preset::factory();
    for round in 0..140 {
        let preset = presets.get(round % (presets.len() + 1)).cloned();
        let random = signals::random_settings(&mut rng);
        let one = Setting::ALL[round % Setting::ALL.len()];
        let one_change = preset.clone().unwrap_or_default().settings.with(one, random.get(one));
        for settings in [random, one_change, Settings::default()] {
            let link = Link { preset: preset.clone(), settings, tempo_bpm: 20.0 + round as f64 / 8.0 };
            assert_eq!(Link::parse(&link.text()).as_ref(), Ok(&link), "{}", link.text());
        }
    }
}

/// People have these in their lessons, so they must open in every release.
#[test]
fn links_that_were_sent_keep_their_meaning() {
    let every_key = "name=Caf%C3%A9+%232&bypass=on&threshold=-12.5&control=threshold&bitrate=48.0&block-size=256\
        &overlap=30.0&transform=haar&depth=4&stereo=left-right&coder=classic&quantize=10.0&masking=20.0&tilt=1.5\
        &bandwidth=3400&packet-loss=12.0&burst=3.0&conceal=silence&corruption=5.0&seed=7&freeze=on&listen=difference\
        &auto-gain=on&mix=50.0&output=-3.0&follow=on&cosine=on&fill=40.0&latency=512&sync=1%2F16t&smear=60.0\
        &codec=g.711&low-cut=300&mono=on&generations=3&tempo=96.5";
    let expected = settings(
        "bypass=on threshold=-12.5 control=threshold bitrate=48 block-size=256 overlap=30 transform=haar depth=4 \
        stereo=left-right coder=classic quantize=10 masking=20 tilt=1.5 bandwidth=3400 packet-loss=12 burst=3 \
        conceal=silence corruption=5 seed=7 freeze=on listen=difference auto-gain=on mix=50 output=-3 follow=on \
        cosine=on fill=40 latency=512 sync=1/16T smear=60 codec=g711 low-cut=300 mono=on generations=3",
    );
    let link = Link::parse(every_key).unwrap();
    assert_eq!((link.settings, link.tempo_bpm, &*link.preset.unwrap().name), (expected, 96.5, "Café #2"));

    let swirl = Preset::named("swirl").unwrap();
    for (text, expected) in [
        ("preset=Swirl", swirl.settings),
        ("mix=40&preset=swirl", swirl.settings.with(Setting::Mix, 40.0)),
        ("codec=cosine&bitrate=24", settings("cosine=on control=bitrate bitrate=24")),
        ("sync=1/8&bandwidth=2%20kHz&", settings("sync=1/8 bandwidth=2000")),
    ] {
        assert_eq!(Link::parse(text).map(|link| link.settings), Ok(expected), "{text}");
    }
}

#[test]
fn a_wrong_link_is_refused_with_its_cause() {
    for (text, cause) in [
        ("mix=5&thresold=-3", "there is no setting called \"thresold\""),
        ("overlap=75", "Overlap takes 0 to 50 %, not \"75\""),
        ("output=NaN", "Output takes -24 to 12 dB, not \"NaN\""),
        ("codec=mp3", "Codec takes haar, olaf, cosine, g711, gsm, adpcm or opus, not \"mp3\""),
        ("preset=%3Cb%3E%0A", "there is no preset called \"<b>\\n\""),
        ("tempo=inf", "Tempo takes 20 to 999 beats a minute, not \"inf\""),
        ("mix=5&mix=6", "it has \"mix\" twice"),
        (&"é".repeat(50), &format!("there is no setting called \"{}…\"", "é".repeat(40))),
        (&"&".repeat(5000), "it is too long to be one of Olaf's"),
    ] {
        assert_eq!(Link::parse(text), Err(cause.to_owned()));
    }
}

#[test]
fn each_step_of_the_tour_is_another_sound() {
    let sounds: Vec<_> = STEPS.iter().map(|step| Link::parse(step.link).unwrap().settings).collect();
    assert!((1..sounds.len()).all(|index| !sounds[..index].contains(&sounds[index])));
}

#[test]
fn a_tempo_may_be_typed_with_its_unit_or_a_comma() {
    for text in ["128.5", " 128,5 ", "128.5bpm", "128,5 BPM"] {
        assert_eq!(olaf_web_core::link::parse_tempo(text), Ok(128.5), "{text}");
    }
    assert!(olaf_web_core::link::parse_tempo("bpm").is_err());
}
