use super::*;
use crate::simd::on_every_level;
use olaf_signals as signals;
use olaf_signals::Rng;

const CODERS: [Coder; 2] = [Coder::Classic, Coder::Adaptive];

/// Checks that a block comes back bit for bit, and returns its packet and depth.
fn round_trip(channels: &[Vec<f32>], coder: Coder) -> (Vec<u8>, Depth) {
    let format = Format::new(channels.len(), 48_000).unwrap();
    let frames = channels[0].len();
    let mut encoder = Encoder::new(format);
    let depth = encoder.encode(channels, frames, coder);
    let mut decoded = format.blocks();
    assert_eq!(Decoder::new(format).decode(encoder.buffer.payload(), &mut decoded), Ok(frames));
    decoded.iter_mut().for_each(|channel| channel.truncate(frames));
    assert!(signals::identical(&decoded, channels), "{coder:?} changed a block of {frames}");
    (encoder.buffer.packet().to_vec(), depth)
}

fn bits_per_sample(channels: &[Vec<f32>], coder: Coder) -> f32 {
    8.0 * round_trip(channels, coder).0.len() as f32 / (channels.len() * channels[0].len()) as f32
}

#[test]
fn any_block_comes_back_in_the_same_few_bytes_on_every_instruction_set() {
    let mut rng = Rng::new(11);
    for case in 0..300 {
        let frames = [1, 2, 3, 2048, 1 + rng.below(2048)][case % 5];
        let channels = 1 + rng.below(4);
        let block = signals::awkward(&mut rng, channels, frames);
        for coder in CODERS {
            let (packet, _) = round_trip(&block, coder);
            assert!(packet.len() <= 4 * channels * frames + 6);
            on_every_level(|| assert!(round_trip(&block, coder).0 == packet));
        }
    }
}

#[test]
fn integer_noise_grows_by_a_few_bytes_at_most() {
    let mut rng = Rng::new(12);
    for (bits, depth) in [(8, Depth::Int16), (16, Depth::Int16), (24, Depth::Int24)] {
        let mut sample = || (rng.bits() as i32 >> (32 - bits)) as f32 / (1 << (bits - 1)) as f32;
        let mut block: Vec<Vec<f32>> = (0..2).map(|_| (0..2048).map(|_| sample()).collect()).collect();
        block[0][0] = -1.0;
        for coder in CODERS {
            let (packet, found) = round_trip(&block, coder);
            assert!(packet.len() <= 4096 * bits / 8 + 6, "{bits} bits took {} bytes", packet.len());
            assert_eq!(found, depth);
        }
    }
}

#[test]
fn every_way_of_scaling_integers_costs_the_same() {
    let music = signals::music(48_000, 2048);
    for (coder, peak) in CODERS.into_iter().flat_map(|coder| [(coder, 32_000.0), (coder, 300.0)]) {
        let scaled = |convert: fn(f32) -> f32| signals::map(&music, |x| convert((x * peak).round() + 0.0));
        let plain = bits_per_sample(&scaled(|i| i / 32_768.0), coder);
        let others: [fn(f32) -> f32; 6] = [
            |i| i / 32_767.0,
            |i| i * (1.0 / 32_767.0),
            |i| i * 256.0 / 8_388_607.0,
            |i| i * 256.0 * (1.0 / 8_388_607.0),
            |i| i * 1024.0,
            |i| if i == 0.0 { -0.0 } else { i / 32_768.0 },
        ];
        for (index, convert) in others.into_iter().enumerate() {
            let bits = bits_per_sample(&scaled(convert), coder);
            // A quiet block has many zeros, whose signs the last scaling has to store.
            let has_many_signs = index == 5 && peak < 1000.0;
            assert!(
                (bits - plain).abs() < 0.02 || has_many_signs,
                "scaling {index}, peak {peak}: {bits} against {plain}"
            );
        }
    }
}

#[test]
fn silence_takes_one_byte_and_a_copied_channel_almost_nothing() {
    let mono = signals::on_grid(&signals::music(48_000, 2048)[..1], 16);
    for coder in CODERS {
        assert_eq!(round_trip(&[vec![0.0; 2048], vec![0.0; 2048]], coder).0, [0]);
        let one = round_trip(&mono, coder).0;
        let two = round_trip(&[mono[0].clone(), mono[0].clone()], coder).0;
        assert!(two.len() <= one.len() + 10);
    }
}

#[test]
fn the_plane_report_accounts_for_the_packet() {
    let format = Format::new(2, 48_000).unwrap();
    let music = signals::music(48_000, 2048);
    for block in [signals::on_grid(&music, 16), music] {
        for coder in [Coder::Classic, Coder::Adaptive] {
            let report = Encoder::new(format).report(&block, coder);
            let codings = [PlaneCoding::Constant, PlaneCoding::Literal, PlaneCoding::Runs, PlaneCoding::Modelled];
            let planes: f32 =
                (0..PlaneReport::PLANES).flat_map(|plane| codings.map(|coding| report.bits(plane, coding))).sum();
            let share = (planes + report.float_bits as f32) / report.packet_bits as f32;
            assert!((0.97..1.002).contains(&share), "{share}");
        }
    }
}

#[test]
fn any_bytes_decode_or_are_refused() {
    let format = Format::new(2, 48_000).unwrap();
    let mut rng = Rng::new(13);
    let mut decoder = Decoder::new(format);
    let mut decoded = format.blocks();
    let results: Vec<_> = (0..2000).map(|length| decoder.decode(&rng.bytes(length), &mut decoded)).collect();
    assert!(results.contains(&Err(DamagedPacket)) && results.contains(&Ok(2048)));
}
