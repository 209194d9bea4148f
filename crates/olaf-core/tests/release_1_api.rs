//! A program that uses the whole public API of release 1. It must always compile and pass, so it never changes.

use std::collections::HashSet;
use std::error::Error as StdError;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use olaf_core::file::{Damage, Error, MAGIC, Reader, SampleType, Samples, Source, Summary, VERSION, Writer};
use olaf_core::{
    DamagedPacket, Engine, Format, FormatError, Group, Kind, Meter, Miss, Preset, PresetError, Scale, Setting,
    Settings, Spec, Tally, ValueError, bitplane, demo_loop,
};

#[test]
fn the_types_keep_their_traits() {
    fn shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn value<T: Clone + Debug + PartialEq + Send + Sync>() {}
    fn copyable<T: Copy + Debug + PartialEq + Send + Sync>() {}
    fn exact<T: Copy + Debug + Eq + Send + Sync>() {}
    fn error<T: StdError + Send + Sync + 'static>() {}
    let _ = [shareable::<Engine>, shareable::<Writer<Vec<u8>>>, shareable::<Reader<&[u8]>>];
    let _ = [value::<Preset>, value::<PresetError>, value::<ValueError>, value::<Samples>, value::<bitplane::Stream>];
    let _ = [copyable::<Settings>, copyable::<Meter>, copyable::<Tally>, copyable::<Spec>, copyable::<Kind>];
    let _ = [copyable::<Scale>, exact::<Format>, exact::<Setting>, exact::<Group>, exact::<Miss>, exact::<Damage>];
    let _ = [exact::<Source>, exact::<Summary>, exact::<SampleType>, exact::<FormatError>, exact::<DamagedPacket>];
    let _ = [error::<Error>, error::<FormatError>, error::<PresetError>, error::<ValueError>, error::<DamagedPacket>];
    assert_eq!((Meter::default().total, Summary::default().frames), (Tally::default(), 0));
    assert_eq!(Preset::default().settings, Settings::default());
}

#[test]
fn formats() {
    let format = Format::new(2, 96_000).unwrap();
    assert_eq!((format.channels(), format.sample_rate(), format.latency()), (2, 96_000, 4096));
    assert_eq!((format.pcm_kbps(16), Format::CHANNELS, Format::SAMPLE_RATES), (3072.0, 1..=32, 1000..=768_000));
    assert_eq!(Format::new(0, 48_000), Err(FormatError::Channels(0)));
    assert_eq!(Format::new(1, 1), Err(FormatError::SampleRate(1)));
}

#[test]
fn settings() {
    use Setting::*;
    #[rustfmt::skip]
    let released = [
        Bypass, Threshold, Control, Bitrate, BlockSize, Overlap, Transform, Depth, Stereo, Coder, Quantize, Masking,
        Tilt, Bandwidth, PacketLoss, Burst, Conceal, Corruption, Freeze, Seed, Listen, AutoGain, Mix, Output,
    ];
    assert!(Setting::ALL.starts_with(&released) && HashSet::from(released).len() == 24);
    assert!(Group::ALL.starts_with(&[Group::Main, Group::Codec, Group::Shape, Group::Network, Group::Output]));
    assert!(Group::Shape.name() == "Shape" && Group::Shape.settings().any(|setting| setting == Tilt));

    const SPEC: Spec = Threshold.spec();
    let Spec { id: "threshold", name: "Threshold", group: Group::Main, kind, default: -30.0, help, .. } = SPEC else {
        panic!("{SPEC:?}")
    };
    let Kind::Number(Scale { min, max, decimals: 1, unit: "dB", skewed: false, word, .. }) = kind else {
        panic!("{help}")
    };
    assert_eq!(((min, max), word), (Threshold.range(), Some((-96.1, "Off"))));
    assert_eq!((Freeze.spec().kind, Transform.spec().kind), (Kind::Switch, Kind::Choice(&["Haar", "Olaf"])));

    assert_eq!((Setting::named("Block Size"), Mix.nearest(200.0)), (Some(BlockSize), 100.0));
    assert_eq!((Overlap.text(25.0), Overlap.accepted()), ("25.0 %".to_owned(), "0 to 50 %".to_owned()));
    assert_eq!((Bandwidth.parse("3.4k"), Overlap.parse("75").unwrap_err().nearest()), (Ok(3400.0), Some(50.0)));
    let mut settings = Settings::default().with(Control, 1.0);
    settings.set(Bitrate, 64.0);
    assert!(settings.get(Bitrate) == 64.0 && settings.is_on(Control) && !settings.uses(Threshold));
}

#[test]
fn presets() {
    let names = "default published published-heavy buzz-cured greeting-card quarter-cd web-radio dial-up bad-call \
                 underwater stutter dropouts robot bit-rot gravel glass artifacts-only";
    assert!(names.split(' ').all(|name| Preset::factory().contains(&Preset::named(name).unwrap())));
    let mut preset = Preset::new("Mine", Settings::default().with(Setting::Bypass, 1.0));
    preset.description = format!("Saved as {}.{}", preset.name, Preset::EXTENSION);
    assert_eq!(Preset::parse(preset.to_string().as_bytes()), Ok(preset));
    assert!(Preset::parse(&vec![b' '; Preset::MAX_BYTES + 1]).is_err());
}

#[test]
fn the_engine_and_its_meter() {
    let mut engine = Engine::new(Format::new(2, 44_100).unwrap());
    let lossy = Preset::parse(b"bitrate = 2\nblock-size = 32\npacket-loss = 10\ncorruption = 90").unwrap().settings;
    engine.process(&mut demo_loop(44_100), &lossy);
    let Meter { lossless: false, recent, total, threshold_db: Some(_), miss, mismatches: 0, .. } = engine.meter()
    else {
        panic!("{:?}", engine.meter())
    };
    let Tally { packets, bytes, frames, lost, corrupted, verified: 0, pcm_bits: 16, .. } = total else {
        panic!("{total:?}")
    };
    assert!(recent.packets < packets && packets <= bytes && frames > 300_000 && lost > 0 && corrupted > 0);
    assert!(miss == Some(Miss::Above) && total.miss() != Some(Miss::Below));
    assert!(total.kbps() < total.pcm_kbps() && total.percent() < 100.0 && total.ratio() > 1.0);
    assert!(total.kept_percent() < 1.0 && total.snr_db().is_some());

    engine.reset();
    let latency = engine.format().latency();
    let mut audio = demo_loop(44_100);
    let mut slices: Vec<&mut [f32]> = audio.iter_mut().map(Vec::as_mut_slice).collect();
    engine.process(&mut slices, &Settings::default().with(Setting::Bypass, 1.0));
    assert!(demo_loop(44_100)[0].starts_with(&audio[0][latency..]) && engine.meter().lossless);
}

#[test]
fn files() {
    let mut source = Source::new(Format::new(2, 44_100).unwrap(), SampleType::Int(24));
    source.channel_mask = 3;
    source.padding_bits = 4;
    let samples = Samples::Int((0..2000).map(|n| n << 12).collect());
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, source, &Settings::default().with(Setting::Bypass, 1.0)).unwrap();
    assert!(matches!(writer.write(&Samples::F64(vec![0.0; 2])), Err(Error::Samples)));
    writer.write(&samples).unwrap();
    let summary = writer.finish().unwrap();
    let Summary { frames: 1000, packets: 1, packet_bytes, file_bytes, .. } = summary else { panic!("{summary:?}") };
    assert!(bytes.starts_with(MAGIC) && bytes[4] <= VERSION && packet_bytes < file_bytes);

    let mut reader = Reader::new(&bytes[..]).unwrap();
    assert_eq!((reader.read().unwrap().as_ref(), reader.read().unwrap()), (Some(&samples), None));
    assert!(reader.is_lossless() && reader.source() == source && reader.summary() == summary);
    assert_eq!((source.format.channels(), source.sample_type.bits(), SampleType::F64.bits()), (2, 24, 64));
    assert!(SampleType::F32.empty().is_empty() && samples.len() == 2000);
    assert!(matches!(Samples::from_channels(&samples.to_channels(2)), Samples::F32(floats) if floats.len() == 2000));

    let mut cut = Reader::new(&bytes[..bytes.len() - 1]).unwrap().salvaging();
    while cut.read().unwrap().is_some() {}
    match cut.damage() {
        [Damage::Cut { offset, millis: 22 }] => assert_eq!(*offset, file_bytes - 1),
        [Damage::Header | Damage::Hash | Damage::Trailing { offset: _ }] => panic!("{}", cut.damage()[0]),
        [Damage::Page { offset: _, millis: _ } | Damage::Order { offset: _, millis: _ }] => panic!("a page is blamed"),
        other => panic!("{other:?}"),
    }
    assert!(matches!(Reader::new(&b"RIFF"[..]), Err(Error::Foreign)));
    let failure = Error::from(std::io::Error::other("full"));
    assert!(matches!(failure, Error::Io(_)));
    assert!(!matches!(failure, Error::Newer(_) | Error::Format(_) | Error::Damaged(_)));
}

#[test]
fn bit_planes() {
    let samples: Vec<i16> = (0..100).collect();
    let mut stream = bitplane::encode(&samples);
    assert_eq!(bitplane::encode_with(&samples, stream.flags), stream);
    assert_eq!(bitplane::decode(&stream, 100), Ok(samples));
    stream = bitplane::Stream { flags: 3, bits: 3, bytes: stream.bytes };
    assert_eq!(bitplane::decode(&stream, 100), Err(DamagedPacket));
}
