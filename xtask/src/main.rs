//! `cargo xtask`: builds, installs, demonstrates, checks, measures and packages Olaf.

mod audio;
mod bench;
mod build;
mod bundle;
mod check_data;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod check_editor;
mod check_hosts;
mod compare;
mod cross;
mod demo;
mod install;
mod package;
mod soak;
mod standalone;
mod tools;
mod workspace;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use tools::Run;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Play the demo loop through the built CLAP at rising thresholds, and write a WAV file
    Demo {
        /// [default: olaf-demo.wav in the target folder]
        #[arg(short, long)]
        output: Option<PathBuf>,
    },
    /// Build the CLAP and the VST3, and put them in your plugin folders
    Install {
        /// On Windows, use your own folders, which need no rights but which some hosts do not search
        #[arg(long)]
        user: bool,
    },
    /// Take them out again; your presets stay
    Uninstall,
    /// Build the bundles only: `bundle olaf-plugin --release`
    Bundle {
        #[arg(allow_hyphen_values = true, required = true)]
        args: Vec<String>,
    },
    /// Open the editor, and loop the demo or a file through the sound card
    Standalone {
        file: Option<PathBuf>,
        /// The audio system; `dummy` plays to nothing
        #[arg(long, value_name = "auto|alsa|jack|dummy")]
        backend: Option<String>,
        /// More options for the audio system; `-- --help` lists them
        #[arg(last = true)]
        more: Vec<String>,
    },
    /// Make an archive of the plugin, the command, the manual and the licences
    Package {
        /// On macOS, for both Intel and Apple silicon
        #[arg(long)]
        universal: bool,
    },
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
    /// Check the codecs and the command on a folder that holds audio/, field/, formats/ and klystrack/
    CheckData { data: PathBuf },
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
    /// Open, close, add and remove the VST3 in Ardour's own window; needs xvfb-run, openbox, wmctrl and xdotool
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
    /// Redraw docs/editor.png; needs xvfb-run, xdotool and ImageMagick
    Screenshot,
    /// Train the Adaptive coder's tables again. Different tables are a different format.
    Train,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo { output } => demo::run(output),
        Task::Install { user } => install::install(user),
        Task::Uninstall => install::uninstall(),
        Task::Bundle { args } => {
            build::bundle_as_asked(&args)?.iter().for_each(|bundle| println!("Wrote {}", bundle.display()));
            Ok(())
        }
        Task::Standalone { file, backend, more } => standalone::run(file, backend, &more),
        Task::Package { universal } => package::run(universal),
        Task::Compare { corpus, chart } => compare::run(&corpus, chart.as_deref()),
        Task::Bench { corpus } => bench::run(&corpus),
        Task::CheckData { data } => check_data::run(&data),
        Task::CheckHosts { recording } => check_hosts::run(recording),
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        Task::CheckEditor { rounds } => check_editor::run(rounds),
        Task::CheckArdour { rounds } => check_hosts::rounds_in_ardour(rounds),
        Task::CheckWindows => cross::windows::run(),
        Task::CheckArm => cross::arm::run(),
        Task::Soak { minutes } => soak::run(minutes),
        Task::Screenshot => standalone::screenshot(),
        Task::Train => {
            let tables = workspace::cargo().args(["run", "--release", "-p", "olaf-train"]).bytes()?;
            Ok(std::fs::write(workspace::root().join("crates/olaf-core/src/entropy/tables.txt"), tables)?)
        }
    }
}
