//! The tasks that check and measure. They are a program of their own, so that the other tasks need not build them.

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use crate::tools::Run;
use crate::workspace;

#[derive(Parser)]
pub enum LabTask {
    /// Print sizes and quality beside flac, wavpack, lame and opusenc
    Compare {
        /// A folder of FLAC or WAV files
        corpus: PathBuf,
        /// Also measure more bitrates, and draw quality against bitrate
        #[arg(long, value_name = "OUT.svg")]
        chart: Option<PathBuf>,
    },
    /// Print CPU time beside pedalboard's MP3Compressor, lame and flac
    Bench {
        /// A folder of FLAC or WAV files; those in 16-bit stereo at 44.1 kHz are used
        corpus: PathBuf,
    },
    /// Print the CPU time of the playing editor, drawn in software, beside release 2's; needs xvfb-run and git's history
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    BenchEditor {
        /// Use the X display that is set, and its graphics card if it has one
        #[arg(long)]
        on_this_display: bool,
    },
    /// Check the codecs and the command on a folder that holds audio/, field/, formats/ and klystrack/
    CheckData {
        data: PathBuf,
        /// Try the laws of a song on every preset with every codec and recording, and not on a seeded part
        #[arg(long)]
        all_laws: bool,
    },
    /// Run the VST3 in pedalboard and in headless Ardour
    CheckHosts {
        /// [default: the demo loop]
        recording: Option<PathBuf>,
    },
    /// Try the real editor in both formats: sizes, keys, edits, opening and closing; needs an X display, xdotool and xclip
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    CheckEditor {
        #[arg(long, default_value_t = 500)]
        rounds: usize,
    },
    /// In Ardour's own window: export with a blind test open, and open, close, add and remove the VST3; needs xvfb-run, openbox, wmctrl and xdotool
    CheckArdour {
        #[arg(long, default_value_t = 20)]
        rounds: usize,
    },
    /// Make the Windows archive, and test what is in it under Wine; installs what it needs from Debian
    CheckWindows,
    /// Test the core and the command on 64-bit ARM, under qemu; installs what it needs from Debian
    CheckArm,
    /// Run audio through a debug CLAP with random automation and state loads
    Soak {
        #[arg(long, default_value_t = 60)]
        minutes: u64,
    },
}

impl LabTask {
    fn times_its_own_process(&self) -> bool {
        match self {
            Self::Bench { .. } => true,
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            Self::BenchEditor { .. } => true,
            _ => false,
        }
    }

    /// Builds that program, and runs it with this one's arguments and folder.
    pub fn hand_over(&self) -> Result<()> {
        let profile = if self.times_its_own_process() { "release" } else { "dev" };
        workspace::cargo().args(["build", "-p", "olaf-lab", "--profile", profile]).run()?;
        let folder = if profile == "dev" { "debug" } else { profile };
        let lab = workspace::target()?.join(folder).join("olaf-lab");
        std::process::Command::new(lab).args(std::env::args_os().skip(1)).run()
    }
}
