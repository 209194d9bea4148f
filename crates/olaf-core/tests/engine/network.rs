use olaf_core::inspect::PacketStatus;
use olaf_core::{Engine, Format};

use super::*;

fn statuses(frames: usize, settings: &str) -> Vec<PacketStatus> {
    let mut engine = Engine::new(Format::new(1, RATE).unwrap());
    let mut statuses = Vec::new();
    engine.process_observed(&mut signals::tone(1, frames, 0.01, 0.5), &with(settings), &mut |packet| {
        statuses.extend(packet.lossy.map(|lossy| lossy.status))
    });
    statuses
}

#[test]
fn the_loss_rate_and_the_mean_burst_match_the_knobs() {
    // Bursts of 1 cannot lose more than every other packet, so at 80 % they have to be 4 long.
    for (loss, burst, expected_burst) in [(5.0, 1.0, 1.0), (20.0, 4.0, 4.0), (60.0, 16.0, 16.0), (80.0, 1.0, 4.0)] {
        let statuses = statuses(
            30 * SECOND,
            &format!("block-size=32 overlap=50 threshold=12 masking=0 packet-loss={loss} burst={burst}"),
        );
        let bursts: Vec<_> = statuses
            .chunk_by(|a, b| a == b)
            .filter(|run| run[0] == PacketStatus::Lost)
            .map(<[PacketStatus]>::len)
            .collect();
        let lost = bursts.iter().sum::<usize>() as f64;
        assert!(
            (100.0 * lost / statuses.len() as f64 / loss - 1.0).abs() < 0.05,
            "{lost} of {} at {loss} %",
            statuses.len()
        );
        assert!(
            (lost / bursts.len() as f64 / expected_burst - 1.0).abs() < 0.05,
            "{} bursts at {loss} %",
            bursts.len()
        );
    }
    assert!(statuses(SECOND, "packet-loss=100").iter().all(|&status| status == PacketStatus::Lost));
}

#[test]
fn a_lost_packet_is_silence_or_the_last_one_again() {
    let input = signals::noise(9, 1, SECOND, -20.0);
    let settings = "threshold=-60 overlap=0 packet-loss=30 burst=2";
    let clean = render(&input, "threshold=-60 overlap=0").0.remove(0);
    let statuses = statuses(SECOND, settings);
    let [silence, repeat] =
        ["silence", "repeat"].map(|conceal| render(&input, &format!("{settings} conceal={conceal}")).0.remove(0));
    assert!(statuses.contains(&PacketStatus::Lost));
    for (index, &status) in statuses.iter().enumerate().skip(1) {
        let [earlier, block] = [index - 1, index].map(|index| index * 1024..(index + 1) * 1024);
        let expected = if status == PacketStatus::Lost {
            (&[0.0; 1024][..], &repeat[earlier])
        } else {
            (&clean[block.clone()], &clean[block.clone()])
        };
        // Around repeats, what lies under 10 Hz is taken out: a thousandth of white noise's power.
        let snr_db = signals::snr_db(&[expected.1.to_vec()], &[repeat[block.clone()].to_vec()]);
        assert!(&silence[block] == expected.0 && snr_db > 20.0, "block {index}: {snr_db} dB");
    }
}

#[test]
fn dropouts_and_repeats_are_crossfaded_by_the_overlap() {
    for conceal in ["silence", "repeat"] {
        let [hard, faded] = [0, 25].map(|overlap| {
            let output = render(
                &signals::tone(1, SECOND, 0.0013, 0.5),
                &format!("threshold=off overlap={overlap} packet-loss=30 conceal={conceal}"),
            )
            .0;
            output[0][..SECOND - 1024].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
        });
        assert!(hard > 0.3 && faded < 0.011, "{conceal}: steps of {hard} and {faded}");
    }
}

#[test]
fn corruption_goes_from_rare_to_wreckage_with_either_coder() {
    for coder in ["adaptive", "classic"] {
        let results = [1, 25, 50, 75, 100]
            .map(|amount| render(&music(16), &format!("threshold=-50 coder={coder} corruption={amount}")).1.total);
        let snrs = results.map(|tally| tally.snr_db().unwrap());
        assert!((1..12).contains(&results[0].corrupted) && results[4].corrupted == results[4].packets);
        assert!(snrs.windows(2).all(|pair| pair[1] < pair[0]) && snrs[4] < 7.0, "{coder}: {snrs:?}");
    }
    let wreckage = render(&music(4), "corruption=100").0;
    assert!((signals::level_db(&wreckage) - signals::level_db(&music(4))).abs() < 6.0);
}

#[test]
fn freeze_holds_the_next_packet_for_as_long_as_it_is_on() {
    let mut engine = Engine::new(Format::new(2, RATE).unwrap());
    let mut play = |mut audio: Audio, settings: &str| {
        engine.process(&mut audio, &with(settings));
        audio
    };
    play(music(1), "");
    let next_block = (SECOND - 2048).next_multiple_of(896);
    let caught = signals::cut(&music(1), next_block..next_block + 1024);
    let frozen = play(vec![vec![0.0; 10 * SECOND]; 2], "freeze=on");
    let [early, late] = [40, 500].map(|turns| signals::cut(&frozen, turns * 896..turns * 896 + 1000));
    assert!(signals::snr_db(&early, &late) > 120.0);
    assert!((signals::level_db(&frozen) - signals::level_db(&caught)).abs() < 4.0);
    assert_eq!(signals::peak(&signals::cut(&play(vec![vec![0.0; SECOND]; 2], ""), 2048..SECOND)), 0.0);
}

#[test]
fn a_seed_repeats_exactly_and_another_differs_and_the_bypass_is_untouched() {
    let damage = "packet-loss=20 corruption=60";
    let [first, again, other] = [7, 7, 8].map(|seed| render(&music(2), &format!("{damage} seed={seed}")).0);
    assert!(first == again && signals::snr_db(&first, &other) < 10.0);
    let (bypassed, meter) = render(&music(1), &format!("{damage} bypass=on freeze=on auto-gain=on mix=30 output=6"));
    assert!(signals::identical(&bypassed, &music(1)) && meter.total.verified == meter.total.packets);
}
