//! Plays the demo loop through the core's engine as a phone call, and writes it to a WAV file.
//!
//! `cargo run --example phone_call` writes `phone-call.wav`. It needs only `olaf-core`, and `hound` for the file.

use std::error::Error;

use olaf_core::{Engine, Format, Preset, Setting, Settings, demo_loop};

const SAMPLE_RATE: u32 = 48_000;
const OUTPUT: &str = "phone-call.wav";

fn main() -> Result<(), Box<dyn Error>> {
    let preset = Preset::named("Mobile Phone").ok_or("there is no such preset")?;
    let settings = preset.settings.with(Setting::PacketLoss, 10.0);

    let mut channels = demo_loop(SAMPLE_RATE);
    let kbps = render(&mut channels, &settings)?;
    write_wav(&channels)?;
    println!("Wrote {OUTPUT}, which took {kbps:.1} kbit/s");
    Ok(())
}

/// Replaces each channel's samples with the effect's, and returns the bitrate of the packets.
fn render(channels: &mut [Vec<f32>], settings: &Settings) -> Result<f64, Box<dyn Error>> {
    let mut engine = Engine::new(Format::new(channels.len(), SAMPLE_RATE)?);
    engine.set_latency(settings);

    // The output is late. Silence pushes its end out, and the delay is then cut from its start.
    let latency = engine.latency();
    for samples in channels.iter_mut() {
        samples.resize(samples.len() + latency, 0.0);
    }
    // A real-time program calls this for each buffer, of any size, and gets the same samples.
    engine.process(channels, settings);
    for samples in channels.iter_mut() {
        samples.drain(..latency);
    }
    Ok(engine.meter().total.kbps())
}

fn write_wav(channels: &[Vec<f32>]) -> Result<(), hound::Error> {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(OUTPUT, spec)?;
    for frame in 0..channels[0].len() {
        for samples in channels {
            writer.write_sample(samples[frame])?;
        }
    }
    writer.finalize()
}

#[test]
fn the_output_lines_up_with_the_input() {
    let input = demo_loop(SAMPLE_RATE);
    let mut output = input.clone();
    let bypass = Settings::default().with(Setting::Bypass, 1.0).with(Setting::Generations, 2.0);
    let kbps = render(&mut output, &bypass).unwrap();
    assert!(output == input);
    assert!((100.0..1536.0).contains(&kbps), "{kbps}");
}
