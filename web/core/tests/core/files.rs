use olaf_core::file::{SampleType, Source};
use olaf_core::{Format, Preset, Setting, Settings};
use olaf_signals::{self as signals, settings};
use olaf_web_core::{Export, FrozenNews, News, Order, Reader, Refusal, check_size};

use crate::{RATE, interleaved, listen, player_of, source};

fn order(settings: Settings) -> Order {
    Order { settings, tempo_bpm: 120.0, frozen_sound: None, as_floats: false }
}

/// The file, and its clipped samples.
fn exported(source: Source, audio: &[Vec<f32>], order: &Order) -> (Vec<u8>, u64) {
    let mut export = Export::new(source, audio[0].len() as u32, order).unwrap();
    let mut file = export.header();
    interleaved(audio).chunks(700 * audio.len()).for_each(|piece| file.extend(export.process(piece.to_vec())));
    file.extend(export.finish());
    (file, export.clipped_samples())
}

fn read(file: Vec<u8>) -> Result<(Source, Vec<f32>), Refusal> {
    let mut reader = Reader::new(file)?;
    let mut samples = Vec::new();
    while let Some(piece) = reader.read()? {
        samples.extend(piece);
    }
    assert!(reader.warnings().is_empty(), "{:?}", reader.warnings());
    Ok((reader.source(), samples))
}

#[test]
fn in_bypass_each_kind_of_sample_comes_back_as_it_was() {
    let kinds = [8, 16, 24, 32].map(SampleType::Int).into_iter().chain([SampleType::F32, SampleType::F64]);
    for (kind, channels) in kinds.flat_map(|kind| [(kind, 1), (kind, 2), (kind, 6)]) {
        let audio = signals::on_grid(&signals::noise(5, channels, 1501, -15.0), kind.bits().min(24));
        let (file, clipped) = exported(source(channels, kind), &audio, &order(settings("bypass=on")));
        assert_eq!(u32::from_le_bytes(file[4..8].try_into().unwrap()) as usize, file.len() - 8);
        let (read_source, samples) = read(file).unwrap();
        assert_eq!((read_source.format.channels(), read_source.sample_type, clipped), (channels, kind, 0));
        assert_eq!(samples, interleaved(&audio));
    }
}

#[test]
fn floats_keep_what_integers_clip() {
    let audio = signals::music(RATE, 9000);
    let loud = order(settings("output=12 generations=2"));
    let rendered = interleaved(&signals::render(&audio, RATE, &loud.settings).0);
    let overs = rendered.iter().filter(|sample| sample.abs() >= 1.0).count() as u64;
    assert!(overs > 0);
    assert_eq!(exported(source(2, SampleType::Int(24)), &audio, &loud).1, overs);

    let (file, clipped) = exported(source(2, SampleType::Int(24)), &audio, &Order { as_floats: true, ..loud });
    assert_eq!((read(file).unwrap().1, clipped), (rendered, 0));
}

#[test]
fn the_frozen_sound_that_is_heard_can_be_exported() {
    let pad = Preset::named("frozen-pad").unwrap().settings;
    let mut player = player_of(&signals::music(RATE, 20_000), &pad);
    listen(&mut player, 20_000);
    let news: News = postcard::from_bytes(player.news().unwrap()).unwrap();
    let FrozenNews::Caught(sound) = news.frozen else { panic!("nothing was caught") };
    let kept = Order { frozen_sound: Some(sound.to_vec()), ..order(pad) };

    let silence = vec![vec![0.0; 9000]; 2];
    let sounds = |order| read(exported(source(2, SampleType::F32), &silence, order).0).unwrap().1 != [0.0; 18_000];
    assert!(sounds(&kept) && !sounds(&order(pad)));
}

#[test]
fn a_codec_that_does_not_fit_is_refused() {
    let cramped = order(settings("codec=gsm latency=128"));
    let refusal = Export::new(source(2, SampleType::F32), 10, &cramped).err().unwrap();
    assert!(refusal.contains("GSM") && refusal.contains("Latency"), "{refusal}");
    assert!(Export::new(source(2, SampleType::F32), 10, &order(cramped.settings.with(Setting::Bypass, 1.0))).is_ok());
}

#[test]
fn what_is_no_audio_or_too_much_is_refused_with_its_cause() {
    let unreadable = |cause: &str| Err(Refusal::Unreadable(cause.to_owned()));
    assert_eq!(read(Vec::new()), unreadable("it is empty"));
    let empty = exported(source(1, SampleType::Int(16)), &[Vec::new()], &order(Settings::default())).0;
    assert_eq!(read(empty), unreadable("it holds no audio"));

    let cause = |channels, rate, frames| match check_size(Format::new(channels, rate).unwrap(), frames) {
        Err(Refusal::TooLarge(cause)) => cause,
        other => format!("{other:?}"),
    };
    assert_eq!(cause(2, 96_000, 600 * 96_000), "Ok(())");
    assert!(cause(1, 8000, 600 * 8000 + 1).contains("longer than 10 minutes"));
    assert!(cause(6, 48_000, 401 * 48_000).contains("longer than 6:40"));
    assert!(cause(9, 48_000, 1).contains("9 channels"));
}
