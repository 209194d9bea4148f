//! What a line gets from the engine, shown on the plain lines. The promises' tests play those too.

use olaf_core::Format;
use olaf_core::inspect::PacketStatus;

use super::plain_lines::{BLOCK_FRAMES, engine_with_plain_lines};
use super::*;

const EIGHT_BITS: &str = "transform=haar";
const DIFFERENCES: &str = "stereo=left-right";

struct Played {
    /// One channel, without the latency.
    samples: Vec<f32>,
    statuses: Vec<PacketStatus>,
    packet_bytes: Vec<u8>,
    meter: Meter,
}

/// Two seconds of noise that 8 bits hold exactly.
fn input() -> Vec<f32> {
    signals::on_grid(&signals::noise(4, 1, 2 * SECOND, -15.0), 8).remove(0)
}

/// Plays equal parts of the input, each with its own settings. The line is that of 8 bits, unless those choose another.
fn play(parts: &[&str]) -> Played {
    let mut engine = engine_with_plain_lines(Format::new(1, RATE).unwrap());
    engine.set_timing(olaf_core::Timing::Input);
    engine.set_latency(&with(parts[0]));
    let mut samples = input();
    let mut statuses = Vec::new();
    let mut packet_bytes = Vec::new();
    for (part, settings) in samples.chunks_mut(2 * SECOND / parts.len()).zip(parts) {
        engine.process_observed(&mut [part], &with(&format!("{EIGHT_BITS} {settings}")), &mut |packet| {
            statuses.extend(packet.lossy.map(|lossy| lossy.status));
            packet_bytes.extend(packet.bytes);
        });
    }
    Played { samples: samples.split_off(engine.latency()), statuses, packet_bytes, meter: engine.meter() }
}

fn block(samples: &[f32], index: usize) -> &[f32] {
    &samples[index * BLOCK_FRAMES..][..BLOCK_FRAMES]
}

/// A loop has its offset taken out, so offsets do not count.
fn snr_db(right: &[f32], played: &[f32]) -> f64 {
    let [right, played] = [right, played].map(|samples| {
        let mean = samples.iter().sum::<f32>() / samples.len() as f32;
        signals::map(&[samples.to_vec()], |sample| sample - mean)
    });
    signals::snr_db(&right, &played)
}

#[test]
fn a_line_is_on_time_at_every_latency_and_the_meter_counts_its_packets() {
    for latency in ["128", "256", "2048"] {
        let Played { samples, packet_bytes, meter, .. } = play(&[&format!("latency={latency}")]);
        assert!(input().starts_with(&samples), "{latency}");
        assert!(samples.iter().zip(&packet_bytes).all(|(&sample, &byte)| sample == f32::from(byte as i8) / 128.0));
        assert_eq!((meter.total.bytes, meter.recent.kbps()), (packet_bytes.len() as u64, 384.0));
        assert_eq!((meter.threshold_db, meter.total.kept_percent(), meter.miss), (None, 0.0, None));
    }
}

#[test]
fn a_lost_packet_is_silence_or_the_last_one_again() {
    let input = input();
    let silence = play(&["packet-loss=20 conceal=silence"]);
    let repeat = play(&["packet-loss=20 conceal=repeat"]);
    let total = repeat.meter.total;
    assert!((total.lost as f64 / total.packets as f64 - 0.2).abs() < 0.03 && silence.statuses == repeat.statuses);
    for index in 1..repeat.statuses.len() - 1 {
        let is_lost = repeat.statuses[index] == PacketStatus::Lost;
        assert_eq!(block(&silence.samples, index), if is_lost { &[0.0; BLOCK_FRAMES] } else { block(&input, index) });
        let heard = block(&input, index - usize::from(is_lost));
        assert!(snr_db(heard, block(&repeat.samples, index)) > 20.0, "block {index}");
    }
}

#[test]
fn corruption_flips_the_bits_of_the_packets_that_it_counts() {
    let input = input();
    let Played { samples, statuses, meter, .. } = play(&["corruption=80"]);
    assert!(meter.total.corrupted > 50);
    for (index, &status) in statuses[..statuses.len() - 1].iter().enumerate() {
        assert_eq!(block(&samples, index) == block(&input, index), status == PacketStatus::Delivered, "block {index}");
    }
}

#[test]
fn freeze_loops_the_block_that_it_caught_and_smear_turns_that_into_a_wash_of_the_same_level() {
    let caught = block(&input(), SECOND / BLOCK_FRAMES).to_vec();
    let [looped, smeared] = ["freeze=on", "freeze=on smear=100"].map(|frozen| play(&["", frozen]).samples);
    let late = 3 * SECOND / 2 / BLOCK_FRAMES;
    assert!(snr_db(&caught, block(&looped, late)) > 20.0 && snr_db(&caught, block(&smeared, late)) < 0.0);
    let level_db = |samples: &[f32]| signals::level_db(&[samples[3 * SECOND / 2..].to_vec()]);
    assert!((level_db(&smeared) - level_db(&looped)).abs() < 3.0);
}

#[test]
fn a_frozen_sound_is_saved_and_comes_back() {
    let format = Format::new(1, RATE).unwrap();
    let frozen = with(&format!("{EIGHT_BITS} freeze=on"));
    let mut engine = engine_with_plain_lines(format);
    engine.process(&mut [input()], &frozen);
    let mut reopened = engine_with_plain_lines(format);
    assert!(reopened.restore_frozen_sound(engine.frozen_sound().unwrap()));
    let mut audio = [vec![0.0; SECOND]];
    reopened.process(&mut audio, &frozen);
    let late_frames = engine.latency() + 100 * BLOCK_FRAMES;
    assert!(snr_db(block(&input(), 0), block(&audio[0][late_frames..], 0)) > 20.0);
}

#[test]
fn sync_gates_whole_steps_of_the_grid() {
    const STEP_FRAMES: usize = SECOND / 8;
    let Played { samples, .. } = play(&["packet-loss=50 conceal=silence sync=1/16"]);
    let mut gated_steps = 0;
    for (played, right) in samples.chunks_exact(STEP_FRAMES).zip(input().chunks(STEP_FRAMES)) {
        // Each step ends with a fade of 4 ms.
        let before_fade = ..STEP_FRAMES - SECOND / 250;
        let is_gated = played[before_fade].iter().all(|&sample| sample == 0.0);
        assert!(is_gated || played[before_fade] == right[before_fade]);
        gated_steps += usize::from(is_gated);
    }
    assert!((4..=11).contains(&gated_steps), "{gated_steps}");
}

#[test]
fn a_declared_look_ahead_is_given() {
    let input = input();
    let fitting = play(&[&format!("{DIFFERENCES} latency=256")]);
    assert!(input[BLOCK_FRAMES..].starts_with(&fitting.samples[BLOCK_FRAMES..]));
    assert!(fitting.packet_bytes != play(&["latency=256"]).packet_bytes);
}

#[test]
fn a_line_that_does_not_fit_the_latency_counts_as_not_chosen() {
    let [unfit, unchosen] = [DIFFERENCES, ""].map(|choice| {
        let engine = engine_with_plain_lines(Format::new(2, RATE).unwrap());
        signals::render_with(engine, &music(1), &with(&format!("latency=128 {choice}")))
    });
    assert!(unfit == unchosen && unfit.0 != render(&music(1), &format!("latency=128 {DIFFERENCES}")).0);
}

#[test]
fn a_decoder_with_state_stays_in_step_under_freeze() {
    let Played { samples, .. } = play(&[DIFFERENCES, &format!("{DIFFERENCES} freeze=on"), DIFFERENCES, DIFFERENCES]);
    assert!(snr_db(block(&input(), 400), block(&samples, 400)) < 0.0);
    // By then the high-pass that follows a loop has gone.
    assert!(input()[3 * SECOND / 2..].starts_with(&samples[3 * SECOND / 2..]));
}

#[test]
fn a_line_that_conceals_is_heard_in_place_of_the_loop_and_then_drifts() {
    let input = input();
    let Played { samples, statuses, .. } = play(&[DIFFERENCES, &format!("{DIFFERENCES} packet-loss=2")]);
    let lost = statuses.iter().position(|&status| status == PacketStatus::Lost).unwrap();
    // This decoder plays one block late, so it still has the right samples for the first block that it makes up.
    assert!(snr_db(block(&input, lost), block(&samples, lost)) > 20.0);
    let later = (lost + 2..).find(|&index| statuses[index] == PacketStatus::Delivered).unwrap();
    assert!(snr_db(block(&input, later), block(&samples, later)) < 3.0);
}

#[test]
fn the_line_follows_the_settings_and_a_change_starts_the_average_again() {
    let Played { samples, packet_bytes, meter, .. } = play(&["", "", DIFFERENCES, ""]);
    assert!(packet_bytes != play(&[""]).packet_bytes);
    assert!(input()[SECOND * 7 / 4..].starts_with(&samples[SECOND * 7 / 4..]));
    assert!(meter.average.kbps() == 384.0 && meter.average.frames < SECOND as u64 / 2);
}

#[test]
fn a_change_of_line_is_seamless_even_in_the_middle_of_a_fold() {
    let tone = signals::tone(1, SECOND / 2, 440.0 / f64::from(RATE), 0.4);
    for own in ["cosine=on overlap=50", "cosine=on overlap=12.5 block-size=256", "overlap=25"] {
        let own = with(&format!("threshold=off {own}"));
        for (first, second) in [(own, with(EIGHT_BITS)), (with(EIGHT_BITS), own)] {
            let mut engine = engine_with_plain_lines(Format::new(1, RATE).unwrap());
            let mut samples = tone[0].clone();
            let (before, after) = samples.split_at_mut(SECOND / 4);
            engine.process(&mut [before], &first);
            engine.process(&mut [after], &second);
            let error = signals::peak(&signals::difference(&tone, &[samples.split_off(engine.latency())]));
            // That is the rounding to 8 bits.
            assert!((0.002..0.005).contains(&error), "{error}");
        }
    }
}
