//! `cargo xtask demo`: the demo loop through the built plugin.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use olaf_host::Plugin;
use olaf_signals::{self as signals, Audio};

const RATE: u32 = 44_100;

fn main() -> Result<()> {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [clap, output] = &paths[..] else { bail!("give the CLAP bundle, and the WAV file to write") };
    let source = olaf_core::demo_loop(RATE);
    let mut plugin = Plugin::load(clap)?;
    plugin.activate(source.len(), RATE.into())?;
    println!("\nPlaying the demo loop through {}\n", clap.display());
    println!("{:>6}  {:<18} {:>8} {:>9} {:>10}", "from", "step", "kbit/s", "ratio", "SNR");
    let mut result = vec![Vec::new(); source.len()];
    for (name, settings) in olaf_core::demo_steps() {
        plugin.apply(&settings)?;
        let played = plugin.bounce(&source)?;
        // CLAP has no way to read a meter. An engine that plays the very same samples has made the same packets.
        let (twin, meter) = signals::render(&source, RATE, &settings);
        ensure!(signals::identical(&played, &twin), "the plugin and the core disagree at {name}");
        let is_exact = signals::identical(&played, &source);
        ensure!(is_exact || !meter.lossless, "the bypass changed the audio");
        let snr =
            if is_exact { "bit-exact".to_owned() } else { format!("{:.1} dB", signals::snr_db(&source, &played)) };
        let start = result[0].len() / RATE as usize;
        println!("{start:>4} s  {name:<18} {:>8.1} {:>7.1}:1 {snr:>10}", meter.total.kbps(), meter.total.ratio());
        result = signals::joined(&result, &played);
    }
    write(&result, output).with_context(|| format!("cannot write {}", output.display()))?;
    println!("\nWrote {}", output.display());
    Ok(())
}

fn write(audio: &Audio, path: &Path) -> Result<()> {
    let channels = audio.len() as u16;
    let spec = WavSpec { channels, sample_rate: RATE, bits_per_sample: 16, sample_format: SampleFormat::Int };
    let mut writer = WavWriter::create(path, spec)?;
    let audio = signals::on_grid(audio, 16);
    for frame in 0..audio[0].len() {
        for samples in &audio {
            writer.write_sample((samples[frame] * 32_768.0) as i16)?;
        }
    }
    Ok(writer.finalize()?)
}
