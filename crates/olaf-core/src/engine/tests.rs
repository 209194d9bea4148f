//! What needs the engine's insides: a separate decoder, an injected fault, and other instruction sets.

use super::*;
use crate::band_limit::{FilterEntry, PostFilter};
use crate::entropy::take_payload;
use crate::line::DecodedBlock;
use crate::lossy::blocks::{self};
use crate::simd::on_every_level;
use crate::{Group, Preset, Setting};
use olaf_signals::Rng;
use olaf_signals::{self as signals, Audio};

/// Plays a stream of lossy packets, knowing nothing but their format.
fn decode(format: Format, mut stream: &[u8]) -> Audio {
    let mut receiver = blocks::Receiver::new(format, crate::version::Version::LATEST);
    let mut post_filter = PostFilter::new(format, FilterEntry::Smooth);
    let mut audio = vec![Vec::new(); format.channels()];
    while let Some(payload) = take_payload(&mut stream) {
        let (hop, joined) = receiver.receive(payload, None);
        post_filter.filter(joined, hop, |joined, channel, frame| &mut joined[channel][frame]);
        for (samples, joined) in audio.iter_mut().zip(joined) {
            samples.extend(&joined[..hop.frames]);
        }
    }
    audio
}

fn random_settings(rng: &mut Rng) -> Settings {
    let sound = Preset::parse(signals::random_preset_text(rng).as_bytes()).unwrap().settings;
    sound.with(Setting::Latency, rng.between(0.0, 8.0))
}

/// Their packets are those of an `.olaf` file with all of the channels. There is no Low Cut, whose ringing after an
/// absurd input is cut off by the limit on peaks.
fn random_codec_settings(rng: &mut Rng) -> Settings {
    let after_the_codec = Group::Network.settings().chain(Group::Output.settings());
    let settings = crate::lossy::with_first_line(&random_settings(rng));
    let settings = settings.with(Setting::Mono, 0.0).with(Setting::LowCut, f32::MIN);
    after_the_codec.fold(settings, |settings, setting| settings.with(setting, setting.spec().default))
}

#[test]
fn the_metered_packets_decode_to_exactly_what_was_played() {
    let mut rng = Rng::new(15);
    for case in 0..150 {
        let format = Format::new(1 + case % 3, [44_100, 8000, 96_000, 192_000][case % 4]).unwrap();
        let mut engine = Engine::new(format);
        let mut stream = Vec::new();
        let mut played = vec![Vec::new(); format.channels()];
        for _ in 0..4 {
            let mut audio = signals::awkward(&mut rng, format.channels(), format.latency() + 333);
            engine.process_observed(&mut audio, &random_codec_settings(&mut rng), &mut |packet| {
                stream.extend(packet.bytes)
            });
            played = signals::joined(&played, &audio);
        }
        assert_eq!(engine.meter().total.bytes, stream.len() as u64);
        let played = signals::cut(&played, format.latency()..played[0].len());
        assert!(played == signals::cut(&decode(format, &stream), 0..played[0].len()), "case {case}");
    }
}

#[test]
fn any_bytes_are_a_lossy_packet() {
    let format = Format::new(2, 48_000).unwrap();
    let mut rng = Rng::new(16);
    let mut decoder = blocks::Decoder::new(format, crate::version::Version::LATEST);
    let mut block = DecodedBlock::new(format);
    let mut audible = 0;
    for length in 0..3000 {
        decoder.decode(&rng.bytes(length % 400), &mut block);
        let peak =
            block.channels.iter().map(|samples| crate::level::integer_peak(&samples[..block.span.size])).max().unwrap();
        assert!(peak < 1 << 30);
        audible += usize::from(peak > 0);
    }
    assert!(audible > 500, "{audible}");
}

#[test]
fn a_faulty_lossless_packet_is_counted_and_the_original_is_played() {
    let format = Format::new(2, 48_000).unwrap();
    let input = signals::on_grid(&signals::music(48_000, 4 * 2048), 16);
    for coder in [0.0, 1.0] {
        let mut engine = Engine::new(format);
        let mut audio = input.clone();
        engine.bypass.inject_fault = true;
        engine.process(&mut audio, &Settings::default().with(Setting::Bypass, 1.0).with(Setting::Coder, coder));
        assert!(signals::identical(&signals::cut(&audio, 2048..4 * 2048), &signals::cut(&input, 0..3 * 2048)));
        assert_eq!((engine.meter().mismatches, engine.meter().total.verified), (1, 2));
        engine.reset();
        assert_eq!(engine.meter().mismatches, 1);
    }
}

#[test]
fn every_instruction_set_makes_the_same_packets_and_samples() {
    let mut rng = Rng::new(17);
    let format = Format::new(2, 44_100).unwrap();
    for _ in 0..60 {
        let settings = random_settings(&mut rng);
        let input = signals::joined(&signals::music(44_100, 6000), &signals::awkward(&mut rng, 2, 5000));
        let mut results = Vec::new();
        on_every_level(|| {
            let mut audio = input.clone();
            let mut stream = Vec::<u8>::new();
            Engine::new(format).process_observed(&mut audio, &settings, &mut |packet| stream.extend(packet.bytes));
            results.push((audio, stream));
        });
        assert!(
            results.iter().all(|(audio, stream)| signals::identical(audio, &results[0].0) && *stream == results[0].1)
        );
    }
}
