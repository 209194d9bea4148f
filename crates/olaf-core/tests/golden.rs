//! What users stored with a release must open, unchanged, for ever. These files and hashes never change.

use olaf_core::Preset;
use olaf_core::file::{Reader, Samples};
use olaf_signals as signals;

fn path(name: &str) -> String {
    format!("{}/tests/golden/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// 64-bit FNV-1a over each sample's bits.
fn hash(samples: &Samples, start: u64) -> u64 {
    let words: Vec<u64> = match samples {
        Samples::Int(samples) => samples.iter().map(|&sample| u64::from(sample as u32)).collect(),
        Samples::F32(samples) => samples.iter().map(|sample| sample.to_bits().into()).collect(),
        Samples::F64(samples) => samples.iter().map(|sample| sample.to_bits()).collect(),
    };
    words
        .iter()
        .flat_map(|word| word.to_le_bytes())
        .fold(start, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

const START: u64 = 0xCBF2_9CE4_8422_2325;

#[test]
fn files_of_version_1_decode_to_their_hashes() {
    assert_folder_decodes_to("", 1, include_str!("golden/v1.txt"));
}

#[test]
fn files_of_version_2_decode_to_their_hashes() {
    assert_folder_decodes_to("v2/", 2, include_str!("golden/v2.txt"));
}

#[test]
fn files_of_version_3_decode_to_their_hashes() {
    assert_folder_decodes_to("v3/", 3, include_str!("golden/v3.txt"));
}

fn assert_folder_decodes_to(folder: &str, version: u8, expected: &str) {
    let mut names: Vec<_> = std::fs::read_dir(path(folder))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.retain(|name| name.ends_with(".olaf"));
    names.sort();
    let describe = |name: &String| {
        let mut reader = Reader::new(std::fs::File::open(path(folder) + name).unwrap()).unwrap();
        assert_eq!(reader.version(), version);
        let mut sum = START;
        while let Some(samples) = reader.read().unwrap() {
            sum = hash(&samples, sum);
        }
        let source = reader.source();
        let channels = source.format.channels();
        let rate = source.format.sample_rate();
        let frames = reader.summary().frames;
        format!(
            "{name} {channels} {rate} {:?} {} {:#x} {frames} {sum:016x}",
            source.sample_type, source.padding_bits, source.channel_mask
        )
    };
    assert_eq!(names.iter().map(describe).collect::<Vec<_>>(), expected.lines().collect::<Vec<_>>());
}

#[test]
fn presets_of_every_version_keep_every_value() {
    for stored in [
        include_str!("golden/v1.olafpreset"),
        include_str!("golden/v2.olafpreset"),
        include_str!("golden/v3.olafpreset"),
    ] {
        let written = Preset::parse(stored.as_bytes()).unwrap().to_string();
        for line in stored.lines().filter(|line| !line.starts_with("bypass")) {
            assert!(written.lines().any(|again| again == line), "{line} is not in {written}");
        }
    }
}

#[test]
fn a_file_of_version_2_keeps_its_chunks_and_its_settings() {
    let mut reader = Reader::new(std::fs::File::open(path("v2/wavelet-chunks.olaf")).unwrap()).unwrap();
    let early_count = reader.chunks().len();
    while reader.read().unwrap().is_some() {}
    let chunks: Vec<_> = reader.chunks().iter().map(|chunk| (&chunk.id, &chunk.body[..])).collect();
    assert_eq!((early_count, chunks), (1, vec![(b"iXML", &b"<BWFXML/>"[..]), (b"inst", &[60, 0, 0, 0, 127, 1, 127])]));
    assert_eq!(reader.settings(), Some(signals::settings("threshold=-38.5 tilt=2 follow=on latency=1024")));
}

/// Unlike the files, this also pins the encoders, the link and the mixer, on whatever CPU it runs. The hashes change
/// only with a change that is meant to be heard.
#[test]
fn renders_are_the_same_everywhere() {
    let stored = Preset::parse(include_bytes!("golden/v1.olafpreset")).unwrap();
    let presets = [stored, Preset::named("hi-fi").unwrap(), Preset::named("swirl").unwrap()];
    let hashes = presets.map(|preset| {
        let (output, _) = signals::render(&signals::music(44_100, 44_100), 44_100, &preset.settings);
        format!("{:016x}", hash(&Samples::from_channels(&output), START))
    });
    assert_eq!(hashes, ["820ff760f5cc298d", "592feff9047dc153", "2e00420b1be1a533"]);
}

/// Opus is left out, as its crate computes otherwise on other CPUs.
#[test]
fn the_standard_codecs_and_their_resampler_are_the_same_everywhere() {
    let stored = Preset::parse(include_bytes!("golden/v3.olafpreset")).unwrap().settings;
    let g711 = signals::settings("codec=g711 bandwidth=3400 packet-loss=20");
    let adpcm = signals::settings("codec=adpcm bitrate=88.2 latency=256 corruption=50");
    let hashes = [stored, g711, adpcm].map(|settings| {
        let (output, _) = signals::render(&signals::music(44_100, 44_100), 44_100, &settings);
        format!("{:016x}", hash(&Samples::from_channels(&output), START))
    });
    assert_eq!(hashes, ["fad4290853165999", "8a05221e89e1baa1", "31d6070cb75b5888"]);
}

#[test]
fn the_default_settings_play_as_they_were_released() {
    let music = signals::music(44_100, 44_100);
    let hashes = [&music[..1], &music[..]].map(|input| {
        let (output, _) = signals::render(input, 44_100, &olaf_core::Settings::default());
        format!("{:016x}", hash(&Samples::from_channels(&output), START))
    });
    assert_eq!(hashes, ["e660da57d0826ac6", "2e817432191dd2dd"]);
}
