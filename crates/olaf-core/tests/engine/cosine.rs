//! What is special to the cosine codec. The other tests cover it too, by name or through random settings.

use olaf_core::{Engine, Format};
use olaf_signals::Rng;

use super::*;

const LATENCY: usize = 2048;

/// Plays `input` with new settings every `part` frames. The output is lined up with the input.
fn automate(input: &[Vec<f32>], part: usize, mut settings: impl FnMut() -> String) -> Audio {
    let mut engine = Engine::new(Format::new(1, RATE).unwrap());
    let mut audio = signals::joined(input, &[vec![0.0; LATENCY]]);
    audio[0].chunks_mut(part).for_each(|samples| engine.process(&mut [samples], &with(&settings())));
    signals::cut(&audio, LATENCY..audio[0].len())
}

fn any_shape(rng: &mut Rng) -> String {
    let transform = ["haar", "olaf", "cosine", "cosine"][rng.below(4)];
    let overlap = rng.below(51);
    format!("transform={transform} block-size={} overlap={overlap}", 32 << rng.below(7))
}

#[test]
fn threshold_off_nulls_however_the_transform_and_the_blocks_are_automated() {
    let mut rng = Rng::new(43);
    let input = &music(4)[..1];
    for part in [100, 1500, 7000] {
        let output = automate(input, part, || format!("threshold=off {}", any_shape(&mut rng)));
        let worst = signals::peak(&signals::difference(input, &output));
        assert!(worst < 1e-4, "{worst} with a change every {part} frames");
    }
}

#[test]
fn switching_the_transform_does_not_click() {
    let tone = signals::tone(1, 3 * SECOND, 0.004, 0.5);
    let steepest = |audio: &Audio| {
        let steps = audio[0][LATENCY..2 * SECOND].windows(2).map(|pair| (pair[1] - pair[0]).abs());
        steps.fold(0.0, f32::max)
    };
    for others in ["", "overlap=50", "block-size=256 overlap=30 fill=100"] {
        let [olaf, cosine] = ["olaf", "cosine"].map(|name| format!("transform={name} {others}"));
        let steady = [&olaf, &cosine].map(|settings| steepest(&render(&tone, settings).0));
        let mut turns = [&olaf, &cosine].into_iter().cycle();
        let switched = steepest(&automate(&tone, 5003, || turns.next().unwrap().clone()));
        assert!(switched < 1.5 * steady[0].max(steady[1]), "{switched} against {steady:?} with {others}");
    }
}

#[test]
fn it_needs_fewer_bits_than_the_wavelet() {
    let [olaf, cosine] = ["", "cosine=on overlap=50"]
        .map(|codec| render(&music(3), &format!("bitrate=96 masking=0 {codec}")).1.total.snr_db().unwrap());
    assert!(cosine > olaf + 2.0, "{cosine} against {olaf} dB");
}

#[test]
fn fill_returns_its_share_of_the_dropped_energy() {
    let noise = signals::difference(&signals::noise(11, 2, SECOND, -30.0), &signals::tone(2, SECOND, 0.1, 0.02));
    for (shape, fill) in [("overlap=50", 100.0), ("overlap=50", 40.0), ("block-size=128 masking=0", 80.0)] {
        let (output, meter) = render(&noise, &format!("cosine=on threshold=6 fill={fill} {shape}"));
        for channel in 0..2 {
            let gain_db = signals::level_db(&output[channel..=channel]) - signals::level_db(&noise[channel..=channel]);
            assert!((gain_db - 10.0 * f64::log10(fill / 100.0)).abs() < 1.0, "{gain_db} dB with Fill {fill}, {shape}");
        }
        assert!(meter.total.kept_percent() == 0.0 && signals::snr_db(&output[..1], &output[1..]) < 1.0);
    }
    assert_eq!(signals::peak(&render(&noise, "cosine=on threshold=6").0), 0.0);
}

#[test]
fn fill_leaves_a_clean_stream_clean() {
    for quantize in [100, 0] {
        let [plain, filled] = [0, 100].map(|fill| {
            render(&music(1), &format!("cosine=on threshold=-60 quantize={quantize} fill={fill}")).1.total.snr_db()
        });
        assert!(filled.unwrap() > plain.unwrap() - 4.0, "{filled:?} against {plain:?}");
    }
}

#[test]
fn fill_gives_way_before_the_audio_does() {
    let input = signals::noise(13, 2, SECOND, -18.0);
    for few_bits in ["bitrate=12", "bitrate=32 latency=256", "bitrate=64 latency=128"] {
        let (output, _) = render(&input, &format!("cosine=on overlap=50 fill=70 {few_bits}"));
        assert!(muted_share(&output) < 0.02, "{} is muted with {few_bits}", muted_share(&output));
    }
}

#[test]
fn fill_on_a_pure_tone_is_not_clipped() {
    for hz in [55.0, 220.0, 1000.0] {
        let tone = signals::tone(2, 2 * SECOND, hz / f64::from(RATE), 0.5);
        let (output, _) = render(&tone, "cosine=on overlap=50 threshold=12 masking=100 fill=100");
        let steady = signals::cut(&output, SECOND / 4..7 * SECOND / 4);
        let splatter_db = band_db(&steady, RATE, 10_000.0) - band_db(&steady, RATE, hz);
        assert!(splatter_db < -80.0, "{splatter_db} dB from {hz} Hz");
    }
}

#[test]
fn pre_echo_is_held_down_except_in_the_longest_blocks() {
    const PERIOD: usize = 9973;
    const ONSET: usize = 5000;
    let mut hits = signals::noise(12, 1, 20 * PERIOD, -12.0);
    for (frame, sample) in hits[0].iter_mut().enumerate() {
        let since_onset = (frame % PERIOD) as f32 - ONSET as f32;
        *sample *= if since_onset < 0.0 { 1e-3 } else { (-since_onset / 200.0).exp() };
    }
    let [guarded, long] = [1024, 2048].map(|size| {
        let (output, _) = render(&hits, &format!("cosine=on bitrate=32 overlap=50 fill=70 block-size={size}"));
        // From 10 ms before each hit to 3 ms before it.
        let before = output[0].chunks(PERIOD).flat_map(|period| &period[ONSET - 480..ONSET - 144]);
        signals::level_db(&[before.copied().collect()])
    });
    assert!(long > -35.0 && guarded < long - 15.0, "{guarded} dBFS, and {long} in the longest blocks");
}

#[test]
fn swirl_leaves_holes_and_adds_no_noise() {
    // A weak tone between strong ones is dropped whole, and nothing takes its place.
    let tones =
        [(500.0, 0.2), (2000.0, 0.1), (2600.0, 0.0005)].map(|(hz, peak)| signals::tone(1, SECOND, hz / 48e3, peak));
    let input = tones.into_iter().reduce(|sum, tone| signals::difference(&sum, &tone)).unwrap();
    let steady = |audio: &Audio| signals::cut(audio, SECOND / 4..3 * SECOND / 4);
    let (output, _) = signals::render(&input, RATE, &Preset::named("swirl").unwrap().settings);
    let gain_db = |hz| band_db(&steady(&output), RATE, hz) - band_db(&steady(&input), RATE, hz);
    assert!(gain_db(2000.0).abs() < 1.0 && gain_db(2600.0) < -20.0, "{} and {} dB", gain_db(2000.0), gain_db(2600.0));
}
