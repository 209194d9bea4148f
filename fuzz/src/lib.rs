//! What each fuzz target does with its bytes. Each panics if a promise is broken.

use std::io::Cursor;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{Params, Plugin, PluginState};
use olaf_core::file::{Reader, SampleType, Samples, Source, VERSION, Writer};
use olaf_core::seam::LoneLine;
use olaf_core::{Engine, Format, Preset, Setting, Settings, bitplane};
use olaf_readers::Input;
use olaf_signals as signals;

const HEADER_BYTES: usize = 20;
const VERSION_AT: usize = 4;
/// Reading stops after this many samples, to keep each run short.
const ENOUGH: usize = 1 << 20;
const RATES: [u32; 4] = [44_100, 1000, 96_000, 768_000];
const STREAM_RATES: [u32; 5] = [48_000, 8000, 44_100, 16_000, 1000];
const MOST_STREAM_PACKETS: usize = 24;

fn next(bytes: &mut &[u8]) -> usize {
    bytes.split_off_first().map_or(0, |&byte| byte.into())
}

fn format(choice: usize) -> Format {
    Format::new(1 + choice % 3, RATES[choice / 3 % RATES.len()]).unwrap()
}

fn varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn header(choice: usize, lossless: bool) -> Vec<u8> {
    let sample_type = [SampleType::F32, SampleType::Int(16), SampleType::Int(32), SampleType::F64][choice / 12 % 4];
    let mut bytes = Vec::new();
    Writer::new(
        &mut bytes,
        Source::new(format(choice), sample_type),
        &Settings::default().with(Setting::Bypass, lossless.into()),
    )
    .unwrap();
    bytes[VERSION_AT] = 1 + (choice / 48) as u8 % VERSION;
    mend_checksum(&mut bytes);
    bytes
}

fn mend_checksum(file: &mut [u8]) {
    if let Some((fields, checksum)) = file.get_mut(..HEADER_BYTES).map(|header| header.split_at_mut(16)) {
        checksum.copy_from_slice(&crc32fast::hash(fields).to_le_bytes());
    }
}

/// A page that passes its checksum.
fn page(position: u64, frames: usize, payload: &[u8]) -> Vec<u8> {
    let mut bytes = vec![0xFA, 0x10];
    [position, frames as u64, payload.len() as u64].into_iter().for_each(|number| varint(number, &mut bytes));
    bytes.extend(payload);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Salvages a file, and checks that reading it strictly fails exactly if there was damage.
fn read_file(file: &[u8]) {
    let Ok(mut reader) = Reader::new(file).map(Reader::salvaging) else { return };
    let mut count = 0;
    while let Some(samples) = reader.read().unwrap() {
        if let (Samples::F32(samples), false) = (&samples, reader.is_lossless()) {
            assert!(samples.iter().all(|sample| sample.abs() <= 24.0));
        }
        count += samples.len();
        if count > ENOUGH {
            return;
        }
    }
    let mut strict = Reader::new(file).unwrap();
    assert_eq!(
        std::iter::from_fn(|| strict.read().transpose()).any(|result| result.is_err()),
        !reader.damage().is_empty()
    );
}

/// A file as it is, or else a row of well-formed pages with any contents and gaps.
pub fn container(mut bytes: &[u8]) {
    if bytes.starts_with(b"OLAF") {
        let mut file = bytes.to_vec();
        mend_checksum(&mut file);
        return read_file(&file);
    }
    let mut file = header(next(&mut bytes), next(&mut bytes).is_multiple_of(2));
    let mut position = 0u64;
    while !bytes.is_empty() {
        let [kind, number, length] = [(); 3].map(|()| next(&mut bytes));
        let body = bytes.split_off(..length.min(bytes.len())).unwrap();
        match kind % 4 {
            0 => file.extend(body),
            1 => position = position.wrapping_add((number as i8 as u64) << (kind / 4)) % (1 << 63),
            _ => {
                file.extend(page(position, number << (kind / 32), body));
                position += (number as u64) << (kind / 32);
            }
        }
    }
    read_file(&file);
}

fn packet(mut bytes: &[u8], lossless: bool) {
    let choice = next(&mut bytes);
    let mut payload = Vec::new();
    varint(bytes.len() as u64, &mut payload);
    payload.extend(bytes);
    let page = page(0, format(choice).latency(), &payload.repeat(if lossless { 1 } else { 2 }));
    read_file(&[header(choice, lossless), page].concat());
}

pub fn lossless_packet(bytes: &[u8]) {
    packet(bytes, true);
}

pub fn lossy_packet(bytes: &[u8]) {
    packet(bytes, false);
}

pub fn bitplane_stream(mut bytes: &[u8]) {
    let [flags, length, spare] = [(); 3].map(|()| next(&mut bytes));
    let stream = bitplane::Stream {
        flags: flags as u8 % 5,
        bits: (8 * bytes.len()).saturating_sub(spare % 8),
        bytes: bytes.to_vec(),
    };
    let samples = bitplane::decode(&stream, length << (flags / 64))
        .unwrap_or_else(|_| bytes.as_chunks().0.iter().map(|&word| i16::from_le_bytes(word)).collect());
    let packed = bitplane::encode(&samples);
    assert!(packed.bits <= 16 * samples.len() + 32 && bitplane::decode(&packed, samples.len()) == Ok(samples));
}

/// Whatever is read as audio is whole frames of the type that was announced.
pub fn audio_file(bytes: &[u8]) {
    let length = bytes.len().is_multiple_of(2).then_some(bytes.len() as u64);
    let Ok(mut input) = Input::new(Box::new(Cursor::new(bytes.to_vec())), length) else { return };
    let mut writer = Writer::new(std::io::sink(), input.source, &Settings::default()).unwrap();
    let mut count = 0;
    while let (Ok(Some(samples)), ..ENOUGH) = (input.read(), count) {
        writer.write(&samples).unwrap();
        count += samples.len();
    }
    for chunk in input.notes.take_chunks(Ok) {
        writer.write_chunk(chunk).unwrap();
    }
}

pub fn preset(bytes: &[u8]) {
    if let Ok(preset) = Preset::parse(bytes) {
        assert_eq!(Preset::parse(preset.to_string().as_bytes()).unwrap().settings, preset.settings);
    }
}

pub fn plugin_state(bytes: &[u8]) {
    let Ok(mut state) = serde_json::from_slice::<PluginState>(bytes) else { return };
    olaf_plugin::Olaf::filter_state(&mut state);
    assert_eq!(state.params.len(), Setting::ALL.len());
    for setting in Setting::ALL {
        let (min, max) = setting.range();
        match state.params[setting.spec().id] {
            ParamValue::F32(value) => assert!((min..=max).contains(&value)),
            ParamValue::I32(value) => assert!((min..=max).contains(&(value as f32))),
            ref other => assert!(matches!(other, ParamValue::Bool(_))),
        }
    }
    let params = olaf_plugin::OlafParams::default();
    params.deserialize_fields(&state.fields);
    assert!(
        params.serialize_fields()["window-size"]
            .split('x')
            .all(|side| (500..=2080).contains(&side.parse::<u32>().unwrap()))
    );
}

/// What the engine's target does next. The kind has a byte of its own, so that a new setting takes no kind away.
enum Action {
    /// To a share of its range.
    Set(Setting, f32),
    /// A pattern of samples is looped for this many 128ths of the latency.
    Play(Vec<f32>, usize),
}

impl Action {
    fn read(bytes: &mut &[u8]) -> Self {
        let [kind, choice, amount] = [(); 3].map(|()| next(bytes));
        if kind.is_multiple_of(3) {
            return Self::Set(Setting::ALL[choice % Setting::ALL.len()], amount as f32 / 255.0);
        }
        let pattern = bytes.split_off(..(4 << (choice % 8)).min(bytes.len())).unwrap();
        let any_floats = pattern.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word));
        let loud_steps = pattern.iter().flat_map(|&byte| [f32::from(byte as i8) / 16.0; 3]);
        Self::Play(if kind % 3 == 1 { any_floats.collect() } else { loud_steps.collect() }, amount)
    }
}

/// Changes of settings between stretches of signal. Nothing blasts, and the bypass never mismatches.
pub fn engine(mut bytes: &[u8]) {
    let format = format(next(&mut bytes));
    let mut engine = Engine::new(format);
    let mut settings = Settings::default();
    let mut input_peak = 0.0f32;
    let mut total = 0;
    while !bytes.is_empty() && total < 4 * format.latency() {
        let (samples, frames) = match Action::read(&mut bytes) {
            // Output may raise the peak.
            Action::Set(Setting::Output, _) => continue,
            Action::Set(setting, share) => {
                let (min, max) = setting.range();
                settings.set(setting, min + (max - min) * share);
                engine.set_latency(&settings);
                continue;
            }
            Action::Play(samples, length) => (samples, length * format.latency() / 128),
        };
        let channel = |channel| {
            samples.iter().copied().cycle().skip(channel).chain(std::iter::repeat(0.0)).take(frames).collect()
        };
        let mut audio: Vec<Vec<f32>> = (0..format.channels()).map(channel).collect();
        input_peak =
            samples.iter().filter(|sample| sample.is_finite()).fold(input_peak, |peak, sample| peak.max(sample.abs()));
        engine.process(&mut audio, &settings);
        let peak = signals::peak(&audio);
        assert!(
            settings.is_on(Setting::Bypass) || (peak.is_finite() && peak <= 1.996 * input_peak),
            "{peak} from {input_peak}"
        );
        total += frames;
    }
    assert_eq!(engine.meter().mismatches, 0);
}

/// A standard codec's decoder gets any bytes in the place of its packets, or loses them, between any stretches of input.
pub fn stream_packet(mut bytes: &[u8]) {
    let [codec, bitrate, latency, layout] = [(); 4].map(|()| next(&mut bytes));
    let settings = Settings::default()
        .with(Setting::Codec, (1 + codec % 4) as f32)
        .with(Setting::Stereo, (codec / 4 % 2) as f32)
        .with(Setting::Bitrate, Setting::Bitrate.value_at(bitrate as f32 / 255.0))
        .with(Setting::Latency, (latency % 5) as f32);
    let format = Format::new(1 + layout % 3, STREAM_RATES[layout / 3 % STREAM_RATES.len()]).unwrap();
    let Some(mut line) = LoneLine::new(format, &settings) else { return };
    for _ in 0..MOST_STREAM_PACKETS {
        let [kind, level, period, length] = [(); 4].map(|()| next(&mut bytes));
        let amplitude = (level as f32 / 8.0 - 20.0).exp2();
        let sample = |frame: usize| amplitude * ((frame * frame / (1 + period) % 7) as f32 / 3.0 - 1.0);
        let mut payload = line.send(sample).to_vec();
        let damage = bytes.split_off(..length.min(bytes.len())).unwrap();
        let peak = match kind % 4 {
            0 => line.receive(None),
            1 => line.receive(Some(&payload)),
            2 => line.receive(Some(damage)),
            _ => {
                payload.iter_mut().zip(damage).for_each(|(byte, flips)| *byte ^= flips);
                line.receive(Some(&payload))
            }
        };
        // The codecs clip at full scale, and the magnitudes of the resampler's taps add up to under 4.
        assert!(peak < 4.0, "{peak}");
        if bytes.is_empty() {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_engines_target_reaches_every_setting_and_plays_nan_and_denormals() {
        for (index, &setting) in Setting::ALL.iter().enumerate() {
            let action = Action::read(&mut &[0, u8::try_from(index).unwrap(), 0][..]);
            assert!(matches!(action, Action::Set(own, _) if own == setting));
        }
        // The first byte is the format.
        let seed = include_bytes!("../inputs/engine/seed-specials");
        let Action::Play(samples, 1..) = Action::read(&mut &seed[1..]) else { panic!("the seed plays nothing") };
        for is_special in [f32::is_nan, f32::is_infinite, f32::is_subnormal] {
            assert!(samples.iter().copied().any(is_special));
        }
    }

    #[test]
    fn each_standard_decoder_takes_random_packets() {
        let mut rng = signals::Rng::new(27);
        (0..400).for_each(|_| stream_packet(&rng.bytes(2000)));
    }

    /// `inputs/TARGET/` holds each target's seeds, and every input that has ever made it fail.
    #[test]
    fn every_kept_input_passes() {
        macro_rules! named {
            ($($target:ident)*) => { [$((stringify!($target), $target as fn(&[u8]))),*] };
        }
        for (name, target) in named!(container lossless_packet lossy_packet stream_packet bitplane_stream audio_file preset plugin_state engine)
        {
            let files: Vec<_> =
                std::fs::read_dir(format!("{}/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap().collect();
            assert!(!files.is_empty(), "{name} has no inputs");
            for path in files.into_iter().map(|entry| entry.unwrap().path()) {
                println!("{}", path.display());
                target(&std::fs::read(path).unwrap());
            }
        }
    }
}
