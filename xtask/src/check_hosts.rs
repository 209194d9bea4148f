//! The release VST3 in other people's hosts, against the source and against `olaf render`.

use std::path::PathBuf;

use anyhow::Result;
use olaf_core::signals;

use crate::audio::Recording;
use crate::build;
use crate::tools::{Checks, PEDALBOARD, Run, command, python, script};

/// Each case's name, its flags for `olaf render`, its parameters as text, and the same as shares of their ranges.
const CASES: [[&str; 4]; 3] = [
    ["bypass", "--lossless", "Bypass=On", "Bypass=1"],
    ["default settings", "", "", ""],
    [
        "changed settings",
        "--transform haar --block-size 256 --masking 25 --packet-loss 10 --mix 75",
        "Transform=Haar,Block Size=256,Masking=25,Packet Loss=10,Mix=75",
        "Transform=0,Block Size=0.5,Masking=0.25,Packet Loss=0.1,Mix=0.75",
    ],
];

pub fn run(recording: Option<PathBuf>) -> Result<()> {
    let mut source = recording.map_or_else(|| Ok(Recording::demo()), |path| Recording::read(&path))?;
    source.audio = source.audio.iter().cycle().take(2).cloned().collect();
    let ([_, vst3], olaf, python) = (build::bundles()?, build::olaf()?, python(PEDALBOARD)?);
    let (scratch, mut checks) = (tempfile::tempdir()?, Checks::default());
    let (input, output) = (scratch.path().join("in.wav"), scratch.path().join("out.wav"));
    source.write(&input)?;
    for [name, flags, texts, shares] in CASES {
        command!(olaf, "render", "--float", "--force", input, "-o", output).args(flags.split_whitespace()).bytes()?;
        let (expected, against) = if name == "bypass" {
            (source.audio.clone(), "the source")
        } else {
            (Recording::read(&output)?.audio, "`olaf render`")
        };
        let project = tempfile::tempdir()?;
        let hosts = [
            ("pedalboard", command!(python, script("pedalboard_host.py"), "render", vst3, input, output), texts),
            ("Ardour", command!(python, script("ardour_host.py"), project.path(), vst3, input, output), shares),
        ];
        for (host, mut command, assignments) in hosts {
            std::fs::remove_file(&output)?;
            command.args(assignments.split_terminator(',')).bytes()?;
            let played = Recording::read(&output)?.audio;
            let finding = format!(
                "{host}, {name}, saved and reloaded: off {against} by at most {}",
                signals::peak(&signals::difference(&played, &expected))
            );
            checks.expect(played == expected, finding);
        }
    }
    checks.finish()
}
