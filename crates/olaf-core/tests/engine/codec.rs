use olaf_core::Setting;

use super::*;

#[test]
fn threshold_off_nulls_below_minus_96_dbfs_in_every_shape_and_up_to_18_db_over_full_scale() {
    for (rate, shape) in [
        (44_100, ""),
        (48_000, "block-size=32 overlap=50"),
        (96_000, "depth=1 transform=haar"),
        (192_000, "block-size=2048 stereo=left-right"),
        (44_100, "cosine=on"),
        (48_000, "cosine=on overlap=50"),
        (96_000, "cosine=on block-size=32 overlap=0 coder=classic"),
        (192_000, "cosine=on block-size=2048 overlap=50 stereo=left-right"),
    ] {
        let loud = signals::map(&signals::tone(2, 30_000, 0.013, 1.0), |sample| 7.95f32.copysign(sample));
        for input in [signals::music(rate, 30_000), signals::noise(1, 2, 30_000, -10.0), loud] {
            let (output, _) = signals::render(&input, rate, &with(&format!("threshold=off {shape}")));
            let error_db = signals::level_db(&signals::difference(&input, &output));
            assert!(error_db < -96.0, "{error_db} dBFS at {rate} Hz with {shape}");
        }
    }
}

#[test]
fn input_beyond_the_headroom_saturates_and_does_not_wrap() {
    let input = signals::tone(1, 8192, 0.003, 1000.0);
    let (output, _) = render(&input, "threshold=off");
    assert!(signals::snr_db(&signals::map(&input, |sample| sample.clamp(-8.0, 8.0)), &output) > 90.0);
}

#[test]
fn raising_the_threshold_steadily_lowers_bitrate_and_snr() {
    for others in ["", "masking=0", "quantize=0 masking=0 coder=classic", "cosine=on"] {
        let tallies: Vec<_> =
            (-27..=-4).map(|step| render(&music(2), &format!("threshold={} {others}", 3 * step)).1.total).collect();
        for pair in tallies.windows(2) {
            assert!(pair[1].kbps() < pair[0].kbps() && pair[1].snr_db() < pair[0].snr_db(), "{others}: {pair:?}");
        }
    }
}

#[test]
fn the_threshold_is_on_an_orthonormal_scale() {
    // Of Gaussian coefficients, 31.7 % exceed their RMS. 1.5 dB either way makes that 23.5 to 40 %.
    let noise = signals::noise(2, 2, SECOND, -30.0);
    for shape in [
        "",
        "block-size=32",
        "block-size=2048 depth=3",
        "transform=haar stereo=left-right",
        "cosine=on",
        "cosine=on block-size=64 overlap=50",
    ] {
        let kept = render(&noise, &format!("masking=0 {shape}")).1.total.kept_percent();
        assert!((23.5..40.0).contains(&kept), "{kept} % with {shape}");
    }
}

#[test]
fn the_meter_reads_the_snr_of_what_was_played() {
    let (output, meter) = render(&music(2), "");
    assert!((signals::snr_db(&music(2), &output) - meter.total.snr_db().unwrap()).abs() < 0.1);
    assert!((meter.recent.frames as f64 / f64::from(RATE) - 0.5).abs() < 0.06);
    assert!((meter.total.percent() * meter.total.ratio() - 100.0).abs() < 1e-9 && meter.total.pcm_kbps() == 1536.0);
}

#[test]
fn at_the_same_bitrate_olaf_beats_haar() {
    let [olaf, haar] =
        ["olaf", "haar"].map(|name| render(&music(4), &format!("bitrate=96 masking=0 transform={name}")).1.total);
    assert!((olaf.kbps() / haar.kbps() - 1.0).abs() < 0.02);
    assert!(olaf.snr_db().unwrap() > haar.snr_db().unwrap() + 1.0, "{olaf:?} {haar:?}");
}

#[test]
fn haar_without_its_details_makes_stair_steps() {
    let slow_tone = signals::tone(1, SECOND, 0.002, 0.5);
    let (output, _) = render(&slow_tone, "threshold=-24 masking=0 transform=haar depth=3 overlap=0");
    assert!(
        output[0].chunks(8).all(|step| step.iter().all(|&sample| sample == step[0]))
            && signals::level_db(&output) > -30.0
    );
}

#[test]
fn overlap_takes_ten_db_off_the_buzz() {
    // Bass and chords, without the drums' noise to hide the edges in.
    let tones = [55.0, 110.3, 261.6, 329.6, 523.3].map(|hz| signals::tone(1, 4 * SECOND, hz / f64::from(RATE), 0.1));
    let input = tones.into_iter().reduce(|sum, tone| signals::difference(&sum, &tone)).unwrap();
    let [without, with] = [("0", 1024), ("12.5", 896)].map(|(overlap, hop)| {
        let error =
            signals::difference(&input, &render(&input, &format!("threshold=-15 masking=0 overlap={overlap}")).0)
                .remove(0);
        let mut by_position = vec![0.0; hop];
        (1..error.len() - hop).for_each(|n| by_position[n % hop] += f64::from(error[n] - error[n - 1]).powi(2));
        10.0 * (by_position.iter().copied().fold(0.0, f64::max) / (by_position.iter().sum::<f64>() / hop as f64))
            .log10()
    });
    assert!(without - with >= 10.0, "from {without} dB to {with} dB");
}

#[test]
fn the_coder_changes_the_bytes_and_not_the_samples() {
    // The fine bits of precise survivors are noise to either coder.
    for (others, most) in [
        ("", 0.7),
        ("masking=0", 0.7),
        ("masking=0 quantize=0", 0.8),
        ("quantize=60 tilt=2", 0.8),
        ("cosine=on fill=50 quantize=70", 0.8),
    ] {
        let [(adaptive, small), (classic, large)] =
            ["adaptive", "classic"].map(|coder| render(&music(2), &format!("coder={coder} {others}")));
        assert!(signals::identical(&adaptive, &classic));
        assert!(
            small.total.kbps() < most * large.total.kbps(),
            "{} against {} with {others}",
            small.total.kbps(),
            large.total.kbps()
        );
    }
}

#[test]
fn quantize_0_keeps_the_same_survivors_more_precisely() {
    for codec in CODECS {
        let [fine, coarse] =
            [0, 100].map(|amount| render(&music(1), &format!("{codec} masking=0 quantize={amount}")).1.total);
        assert_eq!(fine.kept_percent(), coarse.kept_percent());
        assert!(fine.kbps() > 1.5 * coarse.kbps() && fine.snr_db() > coarse.snr_db());
    }
}

#[test]
fn joint_stereo_is_cheap_on_centred_audio_and_no_dearer_on_one_side() {
    let mono = music(1).remove(0);
    let kbps = |right: &[f32]| {
        ["joint", "left-right"]
            .map(|stereo| render(&[mono.clone(), right.to_vec()], &format!("masking=0 stereo={stereo}")).1.total.kbps())
    };
    let [joint, apart] = kbps(&mono);
    let [sided_joint, sided_apart] = kbps(&vec![0.0; mono.len()]);
    assert!(joint < 0.75 * apart && sided_joint == sided_apart, "{joint} {apart} {sided_joint} {sided_apart}");
}

#[test]
fn joint_stereo_keeps_a_panned_source_in_its_place() {
    let source = music(1).remove(0);
    for (pan_db, polarity) in [(1.0, 1.0), (3.0, 1.0), (-6.0, 1.0), (9.0, 1.0), (6.0, -1.0), (18.0, 1.0)] {
        let gain = polarity * 10f32.powf(-pan_db / 20.0);
        let input = [source.clone(), source.iter().map(|sample| gain * sample).collect()];
        for settings in ["", "bitrate=32", "threshold=-24 block-size=256", "cosine=on", "cosine=on bitrate=32 fill=70"]
        {
            let (output, _) = render(&input, settings);
            let heard_db = signals::level_db(&output[..1]) - signals::level_db(&output[1..]);
            assert!((heard_db - f64::from(pan_db)).abs() < 1.0, "{heard_db} for {pan_db} dB, {settings}");
            assert!(signals::snr_db(&input[1..], &output[1..]) > 2.0, "{pan_db} dB, {settings}");
        }
    }
}

#[test]
fn block_size_sets_the_packet_rate_and_depth_the_frequency_resolution() {
    for size in [32, 256, 2048] {
        assert_eq!(
            render(&music(1), &format!("block-size={size} overlap=25")).1.total.packets as usize,
            SECOND.div_ceil(size * 3 / 4)
        );
    }
    let tone = signals::tone(1, SECOND, 0.01, 0.3);
    let [shallow, deep] =
        [2, 11].map(|depth| render(&tone, &format!("masking=0 depth={depth}")).1.total.kept_percent());
    assert!(deep < shallow / 2.0, "{deep} against {shallow}");
}

#[test]
fn listen_mix_and_output_do_their_arithmetic() {
    let input = music(1);
    let wet = render(&music(1), "").0;
    let removed = signals::difference(&input, &wet);
    assert!(signals::snr_db(&removed, &render(&input, "listen=difference").0) > 100.0);
    assert!(
        signals::snr_db(
            &signals::difference(&input, &signals::map(&removed, |sample| sample * 0.25)),
            &render(&input, "mix=25").0
        ) > 100.0
    );
    assert!((signals::level_db(&render(&input, "output=-7.5").0) - signals::level_db(&wet) + 7.5).abs() < 0.001);
}

#[test]
fn eight_bit_audio_in_16_bits_takes_at_most_8_1_bits_a_sample() {
    let mut rng = olaf_signals::Rng::new(3);
    let noise = vec![(0..20 * 2048).map(|_| f32::from(rng.bits() as i8) / 128.0).collect()];
    for coder in ["classic", "adaptive"] {
        let total = render(&noise, &format!("bypass=on coder={coder}")).1.total;
        assert!(8.0 * total.bytes as f64 / total.frames as f64 <= 8.1 && total.pcm_bits == 16);
    }
}

#[test]
fn the_presets_are_level_safe_and_differ_from_one_another() {
    let input = at_level(&music(4), -18.0);
    let outputs: Vec<_> = Preset::factory()
        .into_iter()
        .map(|preset| (signals::render(&input, RATE, &preset.settings).0, preset))
        .collect();
    for (index, (output, preset)) in outputs.iter().enumerate() {
        let level_db = signals::level_db(output);
        assert!(
            (-36.0..-15.0).contains(&level_db) && signals::peak(output) < 1.5 * signals::peak(&input),
            "{} is at {level_db} dB",
            preset.name
        );
        assert!(preset.settings.get(Setting::Output) <= 0.0 && !preset.description.is_empty());
        for (other, other_preset) in &outputs[..index] {
            let apart_db = signals::level_db(&signals::difference(output, other)) + 18.0;
            // Two that are both that near the input need not be far apart. One must then be clearly the cleaner.
            let snrs_db = || [output, other].map(|output| signals::snr_db(&input, output));
            let is_one_cleaner = |[first, second]: [f64; 2]| first.min(second) > 26.0 && (first - second).abs() > 6.0;
            assert!(
                apart_db > -26.0 || is_one_cleaner(snrs_db()),
                "{} and {} are {apart_db} dB apart",
                preset.name,
                other_preset.name
            );
        }
    }
}

#[test]
fn the_recent_depth_is_that_of_the_music_through_a_loops_fade_and_through_silence() {
    let depths = |input: &Audio| {
        let mut engine = olaf_core::Engine::new(olaf_core::Format::new(2, RATE).unwrap());
        let depth_after = |start: usize| {
            engine.process(&mut signals::cut(input, start..start + SECOND / 10), &with("bypass=on"));
            engine.meter().recent.pcm_bits
        };
        let mut depths: Vec<_> = (0..input[0].len()).step_by(SECOND / 10).map(depth_after).collect();
        depths.dedup();
        depths
    };
    let float = music(1);
    let whole = signals::on_grid(&float, 16);
    let mut faded = whole.clone();
    for samples in &mut faded {
        samples.iter_mut().rev().zip(0..256u16).for_each(|(sample, step)| *sample *= f32::from(step) / 257.0);
    }
    assert_eq!(depths(&signals::joined(&faded, &whole)), [16]);
    assert_eq!(depths(&signals::joined(&float, &vec![vec![0.0; SECOND]; 2])), [32]);
    assert_eq!(depths(&signals::joined(&whole, &float)), [16, 32]);
}
