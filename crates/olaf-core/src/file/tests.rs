use super::header::HEADER_BYTES;
use super::page::Page;
use super::*;
use crate::Format;
use crate::{Setting, Settings};
use olaf_signals as signals;
use olaf_signals::Rng;

fn lossless() -> Settings {
    Settings::default().with(Setting::Bypass, 1.0)
}

fn encode(source: Source, samples: &Samples, settings: &Settings) -> (Vec<u8>, Summary) {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, source, settings).unwrap();
    writer.write(samples).unwrap();
    let summary = writer.finish().unwrap();
    (bytes, summary)
}

fn drain(reader: &mut Reader<&[u8]>) -> Result<Samples, Error> {
    let mut all = if reader.is_lossless() { reader.source().sample_type } else { SampleType::F32 }.empty();
    while let Some(samples) = reader.read()? {
        assert!(all.extend(&samples, 0..samples.len()));
        // Memory of another type must do no harm.
        reader.recycle(if all.len() % 3 == 0 { Samples::F64(vec![1.0; 9]) } else { samples });
    }
    Ok(all)
}

fn decode(bytes: &[u8]) -> Result<Samples, Error> {
    drain(&mut Reader::new(bytes)?)
}

fn bits(samples: &Samples) -> Vec<u64> {
    match samples {
        Samples::Int(samples) => samples.iter().map(|&sample| sample as u64).collect(),
        Samples::F32(samples) => samples.iter().map(|sample| sample.to_bits().into()).collect(),
        Samples::F64(samples) => samples.iter().map(|sample| sample.to_bits()).collect(),
    }
}

fn music(frames: usize) -> (Source, Samples) {
    let audio = signals::on_grid(&signals::music(44_100, frames), 16);
    (Source::new(Format::new(2, 44_100).unwrap(), SampleType::F32), Samples::from_channels(&audio))
}

#[test]
fn any_samples_of_any_type_come_back() {
    let mut rng = Rng::new(18);
    for case in 0..120 {
        let format = Format::new([1, 2, 3, 32][case % 4], [1000, 44_100, 768_000][case % 3]).unwrap();
        let frames = [0, 1, rng.below(20_000) / format.channels()][(case % 7).min(2)];
        let floats = signals::awkward(&mut rng, format.channels(), frames).concat();
        let depth = 1 + rng.below(32) as u8;
        let (sample_type, samples) = match case % 5 {
            0 => (SampleType::F32, Samples::F32(floats)),
            1 => (SampleType::F64, Samples::F64(floats.iter().map(|&sample| f64::from(sample) * 0.7).collect())),
            2 => (SampleType::F64, Samples::F64(floats.iter().map(|_| f64::from_bits(rng.bits())).collect())),
            _ => (
                SampleType::Int(depth),
                Samples::Int(
                    floats.iter().map(|&sample| (f64::from(sample) * 2e9) as i32 & -1 << (32 - depth)).collect(),
                ),
            ),
        };
        let source = Source {
            channel_mask: rng.bits() as u32,
            padding_bits: rng.below(32) as u8,
            ..Source::new(format, sample_type)
        };
        let (bytes, summary) = encode(source, &samples, &lossless().with(Setting::Coder, (case % 2) as f32));
        let mut reader = Reader::new(&bytes[..]).unwrap();
        assert!(bits(&drain(&mut reader).unwrap()) == bits(&samples), "case {case}");
        assert_eq!((reader.source(), reader.summary()), (source, summary));
        assert_eq!((summary.frames, summary.file_bytes), (frames as u64, bytes.len() as u64));
    }
}

#[test]
fn pages_add_at_most_two_percent_and_64_bytes_at_64_kbps() {
    for (frames, block_size) in [(1, 5.0), (3000, 5.0), (400_000, 5.0), (100_000, 1.0)] {
        let (source, samples) = music(frames);
        let settings = Settings::default()
            .with(Setting::Control, 1.0)
            .with(Setting::Bitrate, 64.0)
            .with(Setting::BlockSize, block_size);
        let (_, summary) = encode(source, &samples, &settings);
        assert!(summary.file_bytes <= summary.packet_bytes * 102 / 100 + 64, "{summary:?}");
    }
}

#[test]
fn every_changed_byte_and_every_cut_is_noticed() {
    let (source, samples) = music(2100);
    for settings in [lossless(), Settings::default()] {
        let (bytes, _) = encode(source, &samples, &settings);
        for at in (0..bytes.len()).filter(|at| at % 7 == 0 || !(60..bytes.len() - 60).contains(at)) {
            let mut changed = bytes.clone();
            changed[at] ^= 1 << (at % 8);
            match (at, decode(&changed), decode(&bytes[..at])) {
                (..4, Err(Error::Foreign), Err(Error::Foreign)) => {}
                (4..HEADER_BYTES, Err(Error::Damaged(Damage::Header)), Err(Error::Damaged(Damage::Header))) => {}
                (
                    _,
                    Err(Error::Damaged(Damage::Page { offset, .. } | Damage::Cut { offset, .. })),
                    Err(Error::Damaged(Damage::Cut { offset: end, .. })),
                ) => {
                    assert!(offset <= bytes.len() as u64 && end == at as u64);
                }
                (_, changed, cut) => panic!("byte {at}: {:?} and {:?}", changed.err(), cut.err()),
            }
        }
        let longer = [&bytes[..], b"x"].concat();
        assert!(
            matches!(decode(&longer), Err(Error::Damaged(Damage::Trailing { offset })) if offset == bytes.len() as u64)
        );
    }
}

#[test]
fn salvage_keeps_the_good_pages_in_their_places() {
    let (source, samples) = music(100_000);
    let mut rng = Rng::new(20);
    for settings in [lossless(), Settings::default().with(Setting::Threshold, -50.0)] {
        let (bytes, _) = encode(source, &samples, &settings);
        let whole = bits(&decode(&bytes).unwrap());
        for case in 0..30 {
            let mut damaged = bytes.clone();
            let at = HEADER_BYTES + rng.below(bytes.len() - 1000);
            let count = 1 + rng.below(500);
            let (removed, added) = [(count, count), (count, 0), (0, count)][case % 3];
            damaged.splice(at..at + removed, rng.bytes(added));
            let mut reader = Reader::new(&damaged[..]).unwrap().salvaging();
            let salvaged = bits(&drain(&mut reader).unwrap());
            assert_eq!((salvaged.len(), reader.damage().len()), (whole.len(), 1));
            let wrong = salvaged.iter().zip(&whole).filter(|(a, b)| a != b).count();
            assert!(wrong <= 2 * 2 * 5000, "{wrong} samples differ");
        }
    }
}

#[test]
fn well_formed_lies_are_refused() {
    let (source, samples) = music(100);
    let (bytes, _) = encode(source, &samples, &lossless());
    let header = &bytes[..HEADER_BYTES];
    let end = bytes.len() - 17;
    let page = |position, frames, payload: &[u8]| {
        Page { position, frames, payload: payload.to_vec(), is_chunk: false }.to_bytes()
    };
    let damage = |parts: &[&[u8]]| match decode(&parts.concat()) {
        Err(Error::Damaged(damage)) => damage,
        other => panic!("{other:?}"),
    };
    assert_eq!(damage(&[&bytes[..end], &page(100, 0, &[0; 8])]), Damage::Hash);
    assert!(matches!(damage(&[&bytes[..end], &bytes[HEADER_BYTES..]]), Damage::Order { .. }));
    assert!(matches!(damage(&[header, &page(0, 5, &[0])]), Damage::Page { offset: 20, millis: 0 }));

    let far = [header, &page(1 << 60, 0, &[])].concat();
    let mut reader = Reader::new(&far[..]).unwrap().salvaging();
    while reader.read().unwrap().is_some() {}
    assert!(reader.summary().frames < 1 << 25);

    let with_byte = |at: usize, byte| {
        let mut changed = header[..16].to_vec();
        changed[at] = byte;
        changed.extend(crc32fast::hash(&changed).to_le_bytes());
        decode(&changed).unwrap_err().to_string()
    };
    assert_eq!(with_byte(4, 4), "it has format version 4, and this Olaf reads up to 3; update Olaf");
    assert_eq!(with_byte(7, 200), "200 channels is outside the limit of 1 to 32");
}

#[test]
fn samples_that_the_source_cannot_hold_are_refused() {
    let source = Source::new(Format::new(2, 44_100).unwrap(), SampleType::Int(16));
    let mut writer = Writer::new(Vec::new(), source, &lossless()).unwrap();
    for samples in [Samples::Int(vec![0]), Samples::Int(vec![0, 1 << 15]), Samples::F32(vec![0.0, 0.0])] {
        assert!(matches!(writer.write(&samples), Err(Error::Samples)));
    }
}

#[test]
fn chunks_come_back_from_before_and_after_the_audio_and_are_guarded_like_it() {
    let (source, samples) = music(3000);
    let chunks = [Chunk::new(*b"smpl", Rng::new(21).bytes(61)), Chunk::new(*b"LIST", Vec::new())];
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, source, &lossless()).unwrap();
    writer.write_chunk(chunks[0].clone()).unwrap();
    writer.write(&samples).unwrap();
    writer.write_chunk(chunks[1].clone()).unwrap();
    for refused in [Chunk::new(*b"olaf", Vec::new()), Chunk::new(*b"iXML", vec![0; Chunk::MAX_TOTAL_BYTES - 100])] {
        assert!(matches!(writer.write_chunk(refused), Err(Error::Chunk)));
    }
    writer.finish().unwrap();

    let mut reader = Reader::new(&bytes[..]).unwrap();
    assert_eq!(reader.chunks(), &chunks[..1]);
    assert_eq!(bits(&drain(&mut reader).unwrap()), bits(&samples));
    assert_eq!((reader.chunks(), reader.settings()), (&chunks[..], None));

    for at in (HEADER_BYTES..HEADER_BYTES + 74).chain(bytes.len() - 32..bytes.len()) {
        let mut changed = bytes.clone();
        changed[at] ^= 1;
        assert!(matches!(decode(&changed), Err(Error::Damaged(_))), "byte {at}");
        let salvaged = drain(&mut Reader::new(&changed[..]).unwrap().salvaging()).unwrap();
        assert!(bits(&salvaged) == bits(&samples), "byte {at}");
    }
}

#[test]
fn a_lossy_file_tells_its_settings() {
    let (source, samples) = music(100);
    let settings = Settings::default().with(Setting::Threshold, -41.5).with(Setting::Cosine, 1.0);
    let (bytes, _) = encode(source, &samples, &settings.with(Setting::Mix, 50.0));
    assert_eq!(Reader::new(&bytes[..]).unwrap().settings(), Some(settings));
}
