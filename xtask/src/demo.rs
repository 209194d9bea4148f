//! The demo loop through the built plugin.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use olaf_host::Plugin;
use olaf_signals as signals;

use crate::audio::Recording;
use crate::build;
use crate::workspace;

pub fn run(output: Option<PathBuf>) -> Result<()> {
    let [clap, _] = build::bundles()?;
    let output = output.map_or_else(|| workspace::target().map(|target| target.join("olaf-demo.wav")), Ok)?;
    let source = Recording::demo();
    let mut plugin = Plugin::load(&clap)?;
    plugin.activate(source.audio.len(), source.rate.into())?;
    println!("\nPlaying the demo loop through {}\n", clap.display());
    println!("{:>6}  {:<18} {:>8} {:>9} {:>10}", "from", "step", "kbit/s", "ratio", "SNR");
    let mut result = Recording { audio: vec![Vec::new(); source.audio.len()], ..source.clone() };
    for (name, settings) in olaf_core::demo_steps() {
        plugin.apply(&settings)?;
        let played = plugin.bounce(&source.audio)?;
        // CLAP has no way to read a meter. An engine that plays the very same samples has made the same packets.
        let (twin, meter) = signals::render(&source.audio, source.rate, &settings);
        ensure!(signals::identical(&played, &twin), "the plugin and the core disagree at {name}");
        let is_exact = signals::identical(&played, &source.audio);
        ensure!(is_exact || !meter.lossless, "the bypass changed the audio");
        let snr = if is_exact {
            "bit-exact".to_owned()
        } else {
            format!("{:.1} dB", signals::snr_db(&source.audio, &played))
        };
        let start = result.frames() / source.rate as usize;
        println!("{start:>4} s  {name:<18} {:>8.1} {:>7.1}:1 {snr:>10}", meter.total.kbps(), meter.total.ratio());
        result.audio = signals::joined(&result.audio, &played);
    }
    result.write(&output)?;
    println!("\nWrote {}", output.display());
    Ok(())
}
