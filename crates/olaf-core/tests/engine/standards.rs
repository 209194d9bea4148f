//! G.711, GSM, ADPCM and Opus in the engine. `cargo xtask check-data` compares them with other programs.

use olaf_core::inspect::{Codec, PacketStatus, Stream};
use olaf_core::{Engine, Format, Miss, Setting, Timing};

use super::*;

const STANDARDS: [&str; 4] = ["codec=g711", "codec=gsm", "codec=adpcm bitrate=64", "codec=opus bitrate=64"];

/// Notes that every codec keeps.
fn chord(channels: usize, rate: u32, frames: usize) -> Audio {
    let note = |hz: f64| signals::tone(1, frames, hz / f64::from(rate), 0.08).remove(0);
    let notes = [note(131.0), note(220.0), note(333.0)];
    vec![(0..frames).map(|frame| notes.iter().map(|note| note[frame]).sum()).collect(); channels]
}

fn stream(text: &str, channels: usize, rate: u32) -> Stream {
    Stream::of(&with(text), Format::new(channels, rate).unwrap(), 0).unwrap().unwrap()
}

/// Plays one channel from a place in the song. Returns it without the latency, and the song frames of its lost blocks.
fn play_from(song_frame: i64, input: &[f32], text: &str) -> (Vec<f32>, Vec<i64>) {
    let mut engine = Engine::new(Format::new(1, RATE).unwrap());
    engine.set_timing(Timing::Input);
    engine.set_song_position(song_frame);
    let mut samples = [input, &vec![0.0; engine.latency()]].concat();
    let mut block_start = song_frame;
    let mut losses = Vec::new();
    engine.process_observed(&mut [&mut samples], &with(text), &mut |packet| {
        losses.extend(packet.lossy.filter(|lossy| lossy.status == PacketStatus::Lost).map(|_| block_start));
        block_start += packet.frames as i64;
    });
    (samples.split_off(engine.latency()), losses)
}

#[test]
fn the_meter_reads_each_standards_own_bitrate() {
    for rate in [8000, 11_025, 44_100, 48_000, 192_000] {
        let input = signals::music(rate, rate as usize);
        for (text, kbps) in [("codec=g711 mono=on", 64.0), ("codec=gsm mono=on", 13.2), ("codec=gsm", 26.4)] {
            let meter = signals::render(&input, rate, &with(text)).1;
            for tally in [meter.recent, meter.total, meter.average] {
                assert!((tally.kbps() / kbps - 1.0).abs() < 3e-4, "{text} at {rate} Hz takes {}", tally.kbps());
            }
        }
    }
}

#[test]
fn the_wet_lines_up_with_the_dry_at_every_rate_and_latency_that_the_codec_fits() {
    let mut fitting = 0;
    for (text, rate) in STANDARDS
        .into_iter()
        .flat_map(|text| [1000, 8000, 16_000, 22_050, 44_100, 96_000, 768_000].map(|rate| (text, rate)))
    {
        let input = chord(1 + usize::from(rate % 3 == 0), rate, rate as usize / 4 + 2000);
        let middle = |audio: &[Vec<f32>], shift: isize| {
            signals::cut(
                audio,
                (input[0].len() / 3).wrapping_add_signed(shift)..(2 * input[0].len() / 3).wrapping_add_signed(shift),
            )
        };
        for latency in ["128", "256", "512", "1024", "2048"] {
            let settings = with(&format!("{text} latency={latency}"));
            if Stream::of(&settings, Format::new(input.len(), rate).unwrap(), 0).is_err() {
                continue;
            }
            let output = signals::render(&input, rate, &settings).0;
            // A sixteenth of a millisecond, or a frame.
            let step = (rate as isize / 16_000).max(1);
            let [early, on_time, late] =
                [-step, 0, step].map(|shift| signals::snr_db(&middle(&input, 0), &middle(&output, shift)));
            assert!(
                on_time > 12.0 && on_time > early.max(late),
                "{text} at {rate} Hz and {latency}: {early} {on_time} {late}"
            );
            fitting += 1;
        }
    }
    assert!(fitting >= 90, "{fitting}");
}

#[test]
fn packets_shorten_to_fit_and_a_codec_that_cannot_fit_says_what_it_needs_and_leaves_the_track_clean() {
    for rate in [44_100, 48_000, 88_200, 96_000, 192_000] {
        let format = Format::new(2, rate).unwrap();
        let at_128 = |text: &str| Stream::of(&with(&format!("{text} latency=128")), format, 0);
        assert!(at_128("codec=g711").is_ok() && at_128("codec=adpcm bitrate=2").is_ok(), "{rate}");
        assert_eq!(at_128("codec=gsm").unwrap_err().to_string(), "GSM needs Latency 2048");
        let needed = at_128("codec=opus").unwrap_err().needed_latency.unwrap();
        assert!(needed <= Setting::Latency.parse("512").unwrap());
        assert_eq!(at_128("codec=opus bitrate=6").unwrap_err().needed_latency, Some(needed));
    }
    let beyond = Stream::of(&with("codec=gsm"), Format::new(1, 384_000).unwrap(), 0).unwrap_err();
    assert_eq!(beyond.to_string(), "GSM fits in no Latency at 384000 Hz");

    let input = at_level(&music(1), -50.0);
    let output = render(&input, "codec=gsm latency=256 threshold=12 cosine=on").0;
    assert!(signals::snr_db(&input, &output) > 40.0);
}

#[test]
fn every_surround_channel_keeps_its_own_sound() {
    let input: Audio =
        (1..=6).map(|number| signals::tone(1, SECOND / 2, f64::from(number) * 0.004, 0.2).remove(0)).collect();
    for text in ["codec=g711", "codec=gsm", "codec=adpcm bitrate=200", "codec=opus bitrate=300"] {
        let output = render(&input, text).0;
        for channel in 0..6 {
            assert!(signals::snr_db(&input[channel..=channel], &output[channel..=channel]) > 10.0, "{text}, {channel}");
        }
    }
}

#[test]
fn nothing_above_a_codecs_band_comes_back_as_an_alias() {
    for (rate, latency) in [(44_100, 2048), (48_000, 2048), (96_000, 512), (44_100, 128)] {
        for hz in [4000.0, 4100.0, 5000.0, 7700.0, 15_000.0] {
            let input = signals::tone(1, rate as usize / 4, hz / f64::from(rate), 0.9);
            let output = signals::render(&input, rate, &with(&format!("codec=g711 latency={latency}"))).0;
            let steady = signals::cut(&output, rate as usize / 16..rate as usize / 8);
            assert!(signals::level_db(&steady) < signals::level_db(&input) - 70.0, "{hz} Hz at {rate} Hz");
        }
    }
}

#[test]
fn adpcms_sample_rate_follows_bitrate() {
    for (text, channels, rate, miss) in [
        ("bitrate=32", 1, 8000, None),
        ("bitrate=88.2", 2, 11_025, None),
        ("bitrate=88.2 mono=on", 2, 22_050, None),
        ("bitrate=2", 1, 4000, Some(Miss::Above)),
        ("bitrate=1024", 1, RATE, Some(Miss::Below)),
    ] {
        let text = format!("codec=adpcm {text}");
        let stream = stream(&text, channels, RATE);
        let (output, meter) = render(&signals::noise(1, channels, SECOND, -20.0), &text);
        assert_eq!((stream.rate, meter.miss), (rate, miss), "{text}");
        let samples_kbps = 4.0 * f64::from(rate) * stream.channels as f64 / 1000.0;
        assert!((1.0..1.1).contains(&(meter.total.kbps() / samples_kbps)), "{text}");
        let [inside, outside] =
            [0.38, 0.55].map(|share| band_db(&output, RATE, (share * f64::from(rate)).min(22_000.0)));
        assert!(rate == RATE || inside > outside + 60.0, "{text}");
    }
}

#[test]
fn opus_follows_bitrate_and_narrows_as_that_falls() {
    for channels in [1, 2] {
        let input = &music(4)[..channels];
        for (kbps, top_hz) in [(6.0, 4000.0), (10.0, 8000.0), (12.0, 12_000.0), (32.0, 20_000.0), (256.0, 20_000.0)] {
            let (output, meter) = render(input, &format!("codec=opus bitrate={kbps}"));
            assert!((meter.total.kbps() / kbps - 1.0).abs() < 0.05, "{} for {kbps}", meter.total.kbps());
            let loss_db = |hz: f64| band_db(input, RATE, hz) - band_db(&output, RATE, hz);
            assert!(loss_db(0.7 * top_hz) < 10.0 && (top_hz > 12_000.0 || loss_db(1.1 * top_hz) > 40.0), "{kbps}");
        }
    }
    let miss = |text| render(&music(1), text).1.miss;
    assert_eq!([miss("codec=opus bitrate=2"), miss("codec=opus bitrate=300")], [Some(Miss::Above), Some(Miss::Below)]);
}

#[test]
fn opus_keeps_to_a_low_bitrate_on_sounds_that_are_not_speech() {
    let frames = 5 * SECOND;
    let sounds = [chord(1, RATE, frames), signals::noise(1, 1, frames, -15.0), signals::noise(1, 1, frames, -65.0)];
    for (index, input) in sounds.iter().enumerate() {
        for kbps in [6.0, 8.0, 10.0] {
            let taken = render(input, &format!("codec=opus bitrate={kbps}")).1.total.kbps();
            assert!((taken / kbps - 1.0).abs() < 0.1, "sound {index} takes {taken} for {kbps}");
        }
    }
}

#[test]
fn a_sudden_fall_of_opuss_bitrate_leaves_no_gap() {
    for (channels, from_kbps, to_kbps) in [(1, 64, 18), (2, 256, 16), (2, 32, 16)] {
        let mut audio = chord(channels, RATE, SECOND);
        let mut engine = Engine::new(Format::new(channels, RATE).unwrap());
        for (kbps, half) in [(from_kbps, 0..SECOND / 2), (to_kbps, SECOND / 2..SECOND)] {
            let mut parts: Vec<_> = audio.iter_mut().map(|samples| &mut samples[half.clone()]).collect();
            engine.process(&mut parts, &with(&format!("codec=opus bitrate={kbps}")));
        }
        let input = chord(channels, RATE, SECOND);
        let output = signals::cut(&audio, engine.latency()..SECOND);
        for start in (SECOND / 4..3 * SECOND / 4).step_by(480) {
            let [dry_db, wet_db] =
                [&input, &output].map(|audio| signals::level_db(&signals::cut(audio, start..start + 960)));
            assert!(wet_db > dry_db - 3.0, "from {from_kbps} to {to_kbps}, at {start}: {}", wet_db - dry_db);
        }
    }
}

#[test]
fn opuss_shortest_packets_keep_a_source_beside_digital_silence() {
    let input = vec![chord(1, RATE, SECOND).remove(0), vec![0.0; SECOND]];
    let output = render(&input, "codec=opus bitrate=128 latency=256").0;
    assert!(signals::snr_db(&input, &output) > 15.0);
    assert_eq!(signals::peak(&output[1..]), 0.0);
}

#[test]
fn a_lower_bitrate_never_makes_opus_take_more() {
    for (channels, latency) in [(1, 512), (2, 512), (2, 1024)] {
        let input = &music(1)[..channels];
        let taken = [6, 10, 14, 24, 32]
            .map(|kbps| render(input, &format!("codec=opus bitrate={kbps} latency={latency}")).1.total.kbps());
        assert!(taken.is_sorted_by(|lower, higher| *lower < 1.05 * higher), "{channels}, {latency}: {taken:?}");
    }
}

/// The peak of what lies above a telephone's band, where only a click can be.
fn click_db(samples: &[f32]) -> f32 {
    let mut highs = samples.to_vec();
    for _ in 0..8 {
        highs = highs.array_windows().map(|[earlier, later]| (later - earlier) / 2.0).collect();
    }
    20.0 * signals::peak(&[highs]).log10()
}

#[test]
fn a_stream_whose_first_packets_are_lost_starts_without_a_burst() {
    let input = signals::tone(1, SECOND, 220.0 / f64::from(RATE), 0.25);
    for (codec, seed) in STANDARDS.into_iter().flat_map(|codec| (0..8).map(move |seed| (codec, seed))) {
        let output = render(&input, &format!("{codec} packet-loss=50 burst=10 seed={seed}")).0;
        assert!(signals::peak(&output) < 0.45, "{codec}, {seed}: {}", signals::peak(&output));
    }
}

#[test]
fn damage_stays_in_the_band_and_near_the_level_with_low_cut_and_auto_gain() {
    let hum = signals::tone(1, SECOND / 2, 60.0 / f64::from(RATE), 0.02);
    let input = signals::joined(&hum, &chord(1, RATE, 2 * SECOND));
    for (codec, seed) in STANDARDS[..3].iter().flat_map(|codec| (0..4).map(move |seed| (codec, seed))) {
        let text = format!("{codec} low-cut=250 bandwidth=3400 corruption=80 auto-gain=on seed={seed}");
        let output = render(&input, &text).0;
        let click_db = click_db(&output[0][SECOND / 2..2 * SECOND]);
        assert!(click_db < -75.0, "{text}: {click_db}");
        for start in (SECOND / 2..2 * SECOND).step_by(SECOND / 10) {
            let level_db = |audio| signals::level_db(&signals::cut(audio, start..start + SECOND / 10));
            assert!(level_db(&output) < level_db(&input) + 3.0, "{text}, at {start}");
        }
    }
}

#[test]
fn bandwidth_cuts_a_standard_codec_and_keeps_it_in_line() {
    let input = signals::noise(2, 1, SECOND, -20.0);
    for text in STANDARDS {
        let [plain, cut] = ["", "bandwidth=1500"].map(|cut| render(&input, &format!("{text} {cut}")).0);
        let loss_db = |hz| band_db(&plain, RATE, hz) - band_db(&cut, RATE, hz);
        assert!(loss_db(700.0).abs() < 3.0 && loss_db(2500.0) > 50.0, "{text}");
        let chord = chord(1, RATE, SECOND / 2);
        assert!(signals::snr_db(&chord, &render(&chord, &format!("{text} bandwidth=1500")).0) > 15.0, "{text}");
    }
}

#[test]
fn losses_fall_on_the_same_moments_from_any_start_and_after_a_jump() {
    let input = &music(2)[0];
    for text in STANDARDS.map(|text| format!("{text} packet-loss=20 burst=2")) {
        let settled =
            |losses: Vec<i64>| losses.into_iter().filter(|frame| (30_000..90_000).contains(frame)).collect::<Vec<_>>();
        let expected = settled(play_from(0, input, &text).1);
        assert!(expected.len() > 5);
        for start in [100, 12_345, -777] {
            assert_eq!(settled(play_from(start, input, &text).1), expected, "{text} from {start}");
        }
        for first_pass_frames in [9600, 10_000, 10_333, 10_555] {
            let mut engine = Engine::new(Format::new(1, RATE).unwrap());
            engine.set_timing(Timing::Input);
            let mut block_start = -(first_pass_frames as i64);
            let mut losses = Vec::new();
            for (song_frame, frames) in [(500_000, first_pass_frames), (0, input.len())] {
                engine.set_song_position(song_frame);
                engine.process_observed(&mut [input[..frames].to_vec()], &with(&text), &mut |packet| {
                    losses.extend(packet.lossy.filter(|lossy| lossy.status == PacketStatus::Lost).map(|_| block_start));
                    block_start += packet.frames as i64;
                });
            }
            assert_eq!(settled(losses), expected, "{text} after {first_pass_frames}");
        }
    }
}

#[test]
fn a_loss_is_concealed_by_the_codec_and_a_long_one_dies_away() {
    let input = signals::tone(1, 2 * SECOND, 200.0 / f64::from(RATE), 0.3);
    for text in STANDARDS {
        let mut engine = Engine::new(Format::new(1, RATE).unwrap());
        engine.set_timing(Timing::Input);
        let mut output = input[0].clone();
        let (before, during) = output.split_at_mut(SECOND / 2);
        engine.process(&mut [before], &with(text));
        engine.process(&mut [during], &with(&format!("{text} packet-loss=100")));
        let level_db = |from_ms: usize, to_ms: usize| {
            signals::level_db(&[output[engine.latency() + SECOND / 2..][48 * from_ms..48 * to_ms].to_vec()])
        };
        assert!(level_db(20, 45) > signals::level_db(&input) - 6.0, "{text}");
        // Opus goes on with what it takes for the background's noise.
        let fall_db = if text.contains("opus") { 15.0 } else { 100.0 };
        assert!(level_db(1000, 1200) < signals::level_db(&input) - fall_db, "{text}: {}", level_db(1000, 1200));
    }
}

#[test]
fn after_a_loss_a_decoder_with_memory_drifts_and_one_without_is_right_at_once() {
    let input = &music(2)[0];
    for (text, drifts) in STANDARDS.into_iter().zip([false, true, false, true]) {
        let clean = play_from(0, input, text).0;
        let (output, losses) = play_from(0, input, &format!("{text} packet-loss=3 conceal=silence"));
        let lone = losses.windows(2).find(|pair| pair[0] > 0 && pair[1] - pair[0] > 5000).unwrap()[0] as usize;
        assert!(output[lone + 200..lone + 900].iter().all(|&sample| sample == 0.0), "{text}");
        let after = lone + 2000..lone + 2800;
        assert_eq!(output[after.clone()] != clean[after], drifts, "{text}");
    }
}

#[test]
fn flipped_bits_are_heard_and_what_they_leave_in_a_decoder_stays_near_the_inputs_level() {
    let input = at_level(&signals::noise(3, 2, 2 * SECOND, 0.0), -45.0);
    for text in STANDARDS {
        let (output, meter) = render(&input, &format!("{text} corruption=70"));
        assert!(meter.total.corrupted > 10 && output != render(&input, text).0, "{text}");
        for start in (0..2 * SECOND).step_by(SECOND / 20) {
            let level_db = signals::level_db(&signals::cut(&output, start..start + SECOND / 20));
            assert!(level_db < -45.0 + 4.0, "{text}: {level_db} dB at {start}");
        }
    }
}

#[test]
fn a_change_of_codec_at_any_moment_adds_no_click() {
    let input = chord(2, RATE, SECOND / 2);
    let steepest = |audio: &[Vec<f32>]| {
        let bends = audio[0][8000..20_000].windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs());
        bends.fold(0.0, f32::max)
    };
    let mut rng = signals::Rng::new(27);
    let all = Codec::ALL.map(|codec| codec.applied_to(with("bitrate=96")));
    let steady = all.map(|settings| steepest(&signals::render(&input, RATE, &settings).0));
    for (from, to) in (0..all.len()).flat_map(|from| (0..all.len()).map(move |to| (from, to))) {
        let mut engine = Engine::new(Format::new(2, RATE).unwrap());
        let change = 12_000 + rng.below(2000);
        let [mut before, mut after] = [0..change, change..SECOND / 2].map(|part| signals::cut(&input, part));
        engine.process(&mut before, &all[from]);
        engine.process(&mut after, &all[to].with(Setting::Mono, rng.below(2) as f32));
        let bend = steepest(&signals::joined(&before, &after));
        assert!(bend < 3.0 * steady[from].max(steady[to]), "{:?} to {:?}: {bend}", Codec::ALL[from], Codec::ALL[to]);
    }
}

/// Ardour's audio threads have had this little.
#[test]
fn opus_starts_and_runs_on_a_stack_of_128_kb() {
    let mut engine = Engine::new(Format::new(2, 44_100).unwrap());
    let play = move || {
        for text in ["bitrate=8 mono=on", "bitrate=10 mono=on", "bitrate=12", "bitrate=256 stereo=left-right"] {
            let mut audio = signals::noise(1, 2, 20_000, -20.0);
            engine.process(&mut audio, &with(&format!("codec=opus packet-loss=20 corruption=90 {text}")));
            assert!(signals::level_db(&audio) > -40.0);
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(play).unwrap().join().unwrap();
}

/// The hashes are of the packets and the samples. GSM's are those of libgsm's `toast` and `untoast` for this input. The
/// other samples are what sox decodes these packets to.
#[test]
fn at_8_khz_the_packets_and_the_samples_are_those_of_other_programs() {
    let input = signals::on_grid(&signals::music(8000, 16_000)[..1], 16);
    for (text, expected) in [
        ("codec=g711", [3_406_898_114, 3_853_876_245]),
        ("codec=gsm", [3_096_897_938, 259_972_314]),
        ("codec=adpcm", [2_482_788_340, 315_337_954]),
    ] {
        let mut engine = Engine::new(Format::new(1, 8000).unwrap());
        let mut audio = signals::joined(&input, &[vec![0.0; engine.latency()]]);
        let mut packets = Vec::new();
        engine.process_observed(&mut audio, &with(text), &mut |packet| packets.push(packet.bytes.to_vec()));
        let pcm = audio[0][engine.latency()..].iter().flat_map(|sample| ((32_768.0 * sample) as i16).to_le_bytes());
        let hashes = [packets[..100].concat(), pcm.collect()].map(|bytes| crc32fast::hash(&bytes));
        assert_eq!(hashes, expected, "{text}");
    }
}
