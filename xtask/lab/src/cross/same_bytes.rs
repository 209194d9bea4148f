//! Another system's command must write the very bytes that this one's does.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use olaf_core::Preset;
use olaf_core::inspect::Standard;
use xtask::build;
use xtask::tools::{Run, command};
use xtask::workspace;

use crate::audio::Recording;
use crate::checks::Checks;

/// Each is a command line without its output, and that output's extension.
fn cases() -> Vec<(String, &'static str)> {
    let mut cases = Vec::new();
    for flags in ["--lossless", "--coder=classic", "--threshold=-30", "--bitrate=64", "--bitrate=48 --transform=cosine"]
    {
        cases.push((format!("encode in16.wav {flags}"), "olaf"));
        cases.push((format!("encode in32.wav {flags}"), "olaf"));
    }
    for index in 0..cases.len() {
        cases.push((format!("decode ours-{index}.olaf"), if index % 2 == 0 { "flac" } else { "wav" }));
    }
    // Opus uses fused multiply-add on some CPUs.
    for preset in Preset::factory().iter().filter(|preset| Standard::of(&preset.settings) != Some(Standard::Opus)) {
        let name = preset.name.replace(' ', "-");
        cases.push((format!("render in16.wav --float --preset {name}"), "wav"));
    }
    cases.push(("render in32.wav --latency=128 --packet-loss=30 --smear=60 --auto-gain".to_owned(), "wav"));
    cases.push(("render in32.wav --codec=adpcm --bitrate=77.7 --generations=3 --packet-loss=30".to_owned(), "wav"));
    for extension in ["mp3", "m4a", "flac"] {
        cases.push((format!("encode seed.{extension}"), "olaf"));
    }
    cases
}

fn write_inputs(folder: &Path) -> Result<()> {
    let demo = Recording::demo();
    let short = Recording { audio: olaf_signals::cut(&demo.audio, 0..90_000), ..demo };
    short.write(&folder.join("in16.wav"))?;
    let scaled = short.audio.iter().map(|samples| samples.iter().map(|sample| 0.7 * sample).collect());
    Recording { audio: scaled.collect(), bits: 32, rate: 96_000, ..short }.write(&folder.join("in32.wav"))?;
    xtask::tools::copy_all(&workspace::root().join("fuzz/inputs/audio_file"), folder)
}

/// `foreign` gives the other system's command, ready for its arguments.
pub fn check(foreign: impl Fn() -> Command, checks: &mut Checks) -> Result<()> {
    let own = build::olaf()?;
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    write_inputs(folder)?;
    let cases = cases();
    let mut different = Vec::new();
    for (index, (line, extension)) in cases.iter().enumerate() {
        let output_of = |mut olaf: Command, side: &str| -> Result<Vec<u8>> {
            let name = format!("{side}-{index}.{extension}");
            olaf.args(line.split(' ')).args(["-o", &name]).current_dir(folder).bytes()?;
            Ok(fs::read(folder.join(name))?)
        };
        if output_of(command!(own), "ours")? != output_of(foreign(), "theirs")? {
            different.push(line);
        }
    }
    let finding = format!("of {} files and renders, these differ from this system's: {different:?}", cases.len());
    checks.expect(different.is_empty(), finding);

    // These two decoders are other people's, and build their tables with the system's own sines.
    for name in ["seed.ogg", "seed.opus"] {
        let decoded = |mut olaf: Command| -> Result<_> {
            olaf.args(["render", "--lossless", "--float", "--force", name, "-o", "out.wav"])
                .current_dir(folder)
                .bytes()?;
            Ok(Recording::read(&folder.join("out.wav"))?.audio)
        };
        let snr_db = olaf_signals::snr_db(&decoded(command!(own))?, &decoded(foreign())?);
        checks.expect(snr_db > 120.0, format!("{name} decodes as on this system, to {snr_db:.0} dB"));
    }
    Ok(())
}
