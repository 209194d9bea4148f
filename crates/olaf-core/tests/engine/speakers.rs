//! Which channels are coded jointly.

use olaf_core::{Engine, Format};

use super::*;

/// For each two channels, whether Joint changes what comes out of them.
fn joined(channels: usize, channel_mask: u32, transform: &str) -> Vec<bool> {
    let shared = signals::noise(1, 1, 8000, -15.0).remove(0);
    let input = signals::difference(&signals::noise(2, channels, 8000, -30.0), &vec![shared; channels]);
    let [apart, joint] = ["left-right", "joint"].map(|stereo| {
        let mut engine = Engine::new(Format::new(channels, RATE).unwrap());
        engine.set_speakers(channel_mask);
        let mut audio = input.clone();
        engine.process(&mut audio, &with(&format!("stereo={stereo} {transform}")));
        audio
    });
    apart.chunks(2).zip(joint.chunks(2)).map(|(apart, joint)| apart != joint).collect()
}

#[test]
fn only_a_left_and_its_right_are_coded_jointly() {
    for transform in CODECS {
        for (name, channels, channel_mask, expected) in [
            ("stereo", 2, 0, &[true][..]),
            ("stereo with a mono mask", 2, 0x4, &[true]),
            ("centre and LFE", 2, 0xC, &[false]),
            ("quad", 4, 0, &[true, true]),
            ("left, right, centre and back", 4, 0x107, &[true, false]),
            ("5.0", 5, 0, &[true, false, false]),
            ("5.1", 6, 0, &[true, false, true]),
            ("5.1 with sides", 6, 0x60F, &[true, false, true]),
            ("7.1", 8, 0, &[true, false, true, true]),
            ("5.1.2", 8, 0x503F, &[true, false, true, true]),
            ("unknown", 10, 0, &[false; 5]),
        ] {
            assert_eq!(joined(channels, channel_mask, transform), expected, "{name}");
        }
    }
}
