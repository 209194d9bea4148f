use olaf_core::inspect::{Codec, EarlierPasses};
use olaf_core::{Engine, Format, Setting, Timing};

use super::*;

fn with_generations(settings: Settings, count: u8) -> Settings {
    settings.with(Setting::Generations, count.into())
}

#[test]
fn with_swirl_each_doubling_takes_at_least_a_decibel_off_the_snr() {
    let input = music(4);
    let swirl = Preset::named("Swirl").unwrap().settings;
    let snrs_db = [1, 2, 4, 8].map(|count| {
        let (output, meter) = signals::render(&input, RATE, &with_generations(swirl, count));
        let snr_db = signals::snr_db(&input, &output);
        assert!((meter.total.snr_db().unwrap() - snr_db).abs() < 0.1);
        snr_db
    });
    assert!(snrs_db.is_sorted_by(|fewer, more| more + 1.0 <= *fewer), "{snrs_db:?}");
}

#[test]
fn every_codec_gets_worse_stays_in_line_and_gets_no_louder() {
    let input = music(1);
    for codec in Codec::ALL {
        let settings = codec.applied_to(with("bitrate=64"));
        let [once, often] = [1, 6].map(|count| signals::render(&input, RATE, &with_generations(settings, count)).0);
        let [once_db, often_db] = [&once, &often].map(|output| signals::snr_db(&input, output));
        assert!((2.0..once_db - 0.1).contains(&often_db), "{codec:?}: {once_db} and {often_db}");
    }
    // Coarse steps in short blocks add energy with each pass.
    let noise = signals::noise(1, 2, SECOND, -20.0);
    let [once, often] =
        [1, 16].map(|count| render(&noise, &format!("cosine=on bitrate=32 latency=256 generations={count}")).0);
    assert!(signals::level_db(&often) < signals::level_db(&once).max(-20.0) + 3.0);
}

#[test]
fn the_latency_grows_and_the_bypass_and_the_clean_track_stay_exact_and_in_line() {
    let input = music(1);
    for (text, latency) in [("generations=16", 32_768), ("generations=3 latency=128", 384)] {
        let format = Format::new(2, RATE).unwrap();
        let mut engine = Engine::new(format);
        engine.set_latency(&with(text));
        assert_eq!([engine.latency(), with(text).latency(format)], [latency; 2]);
        for clean in ["bypass=on", "mix=0 low-cut=300 mono=on"] {
            assert!(render(&input, &format!("{text} {clean}")).0 == input, "{text} {clean}");
        }
        engine.set_latency(&Settings::default());
        assert!(signals::render_with(engine, &input, &with("")) == render(&input, ""));
    }
}

#[test]
fn the_network_and_the_meter_belong_to_the_last_pass() {
    let input = music(2);
    for codec in ["", "codec=gsm"] {
        let [once, often] = [1, 5].map(|count| {
            let (output, meter) =
                render(&input, &format!("{codec} packet-loss=30 conceal=silence generations={count}"));
            let gaps: Vec<_> =
                output[0].chunks(100).map(|stretch| stretch.iter().all(|&sample| sample == 0.0)).collect();
            (gaps, meter.total.packets, meter.total.lost)
        });
        assert!(once == often && once.2 > 20, "{codec}");
    }
}

#[test]
fn automation_acts_on_the_same_audio_in_every_pass() {
    let input = music(2);
    let [clean, muting] = ["off", "12"].map(|db| with(&format!("threshold={db} masking=0 generations=8")));
    let mut engine = Engine::new(Format::new(2, RATE).unwrap());
    engine.set_timing(Timing::Input);
    engine.set_latency(&clean);
    let mut output = vec![Vec::new(); 2];
    for (part, settings) in [(0..20_000, clean), (20_000..50_000, muting), (50_000..2 * SECOND, clean)] {
        let mut audio = signals::cut(&input, part);
        engine.process(&mut audio, &settings);
        output = signals::joined(&output, &audio);
    }
    let output = signals::cut(&output, engine.latency()..2 * SECOND);
    // A change takes effect with each pass's next block.
    for part in [0..20_000, 52_000..70_000] {
        assert!(signals::snr_db(&signals::cut(&input, part.clone()), &signals::cut(&output, part)) > 50.0);
    }
    assert_eq!(signals::peak(&signals::cut(&output, 21_100..50_000)), 0.0);
}

#[test]
fn passes_that_were_made_ahead_play_as_an_engines_own_and_one_generation_needs_none() {
    let format = Format::new(2, RATE).unwrap();
    assert!(EarlierPasses::new(format, 0, 1).is_none());
    let mut engine = Engine::new(format);
    engine.set_latency(&with("generations=2"));
    let mut passes = EarlierPasses::new(format, 0, 3);
    engine.swap_earlier_passes(&mut passes);
    assert_eq!((engine.latency(), passes.map(|passes| passes.generations())), (3 * 2048, Some(2)));
    assert!(signals::render_with(engine, &music(1), &with("generations=3")) == render(&music(1), "generations=3"));
}
