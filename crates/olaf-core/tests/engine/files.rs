use olaf_core::file::{Reader, SampleType, Samples, Source, Writer};
use olaf_core::seam::with_first_line;
use olaf_core::{Format, Group, Setting};
use olaf_signals::Rng;

use super::*;

/// Where Mono has folded the first two of `played_channels`, the file's first channel stands for both.
fn decode(bytes: &[u8], played_channels: usize) -> Audio {
    let mut reader = Reader::new(bytes).unwrap();
    let channels = reader.source().format.channels();
    let parts = std::iter::from_fn(|| reader.read().unwrap());
    let audio =
        parts.fold(vec![Vec::new(); channels], |audio, part| signals::joined(&audio, &part.to_channels(channels)));
    [&audio[..played_channels - channels], &audio].concat()
}

fn codec_settings(rng: &mut Rng, case: usize) -> Settings {
    let mut settings = with_first_line(&signals::random_settings(rng)).with(Setting::Control, (case % 2) as f32);
    let later_settings = Group::Network.settings().chain(Group::Output.settings());
    later_settings.for_each(|setting| settings.set(setting, setting.spec().default));
    settings
}

/// The engine rests in a long silence, and a file's coder does not.
#[test]
fn a_rest_changes_neither_the_packets_nor_the_sound_after_it() {
    let mut rng = Rng::new(24);
    let burst = signals::music(44_100, 6000);
    let input = signals::joined(&signals::joined(&burst, &vec![vec![0.0; 40_001]; 2]), &burst);
    let source = Source::new(Format::new(2, 44_100).unwrap(), SampleType::F32);
    for case in 0..24 {
        let settings = codec_settings(&mut rng, case);
        let (played, meter) = signals::render(&input, 44_100, &settings);
        let mut bytes = Vec::new();
        let mut writer = Writer::new(&mut bytes, source, &settings).unwrap();
        writer.write(&Samples::from_channels(&input)).unwrap();
        let summary = writer.finish().unwrap();
        assert_eq!((summary.packets, summary.packet_bytes), (meter.total.packets, meter.total.bytes));
        // The limit on peaks ends the faint tail that many generations give a sound.
        let allowed = if settings.get(Setting::Generations) > 1.0 { 1e-4 } else { 0.0 };
        assert!(signals::peak(&signals::difference(&decode(&bytes, 2), &played)) <= allowed, "case {case}");
    }
}

#[test]
fn a_lossy_file_holds_the_engines_packets_on_any_number_of_threads() {
    let mut rng = Rng::new(19);
    for case in 0..24 {
        let channels = 1 + case % 3;
        let frames = [0, 1, 5000, 300_001][case % 4];
        let input: Vec<_> = signals::music(44_100, frames).into_iter().cycle().take(channels).collect();
        let settings = codec_settings(&mut rng, case / 4);
        let source = Source::new(Format::new(channels, 44_100).unwrap(), SampleType::F32);
        let (played, meter) = signals::render(&input, 44_100, &settings);
        let files = [1, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut bytes = Vec::new();
                let mut writer = Writer::new(&mut bytes, source, &settings).unwrap();
                writer.write(&Samples::from_channels(&input)).unwrap();
                let summary = writer.finish().unwrap();
                assert_eq!((summary.packets, summary.packet_bytes), (meter.total.packets, meter.total.bytes));
                assert!(decode(&bytes, channels) == played, "case {case}");
                bytes
            })
        });
        assert!(files[0] == files[1]);
    }
}
