//! `cargo xtask`: builds, installs, demonstrates, checks, measures and packages Olaf.

mod install;
mod standalone;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use xtask::lab::LabTask;
use xtask::tools::{Run, command, exit_code};
use xtask::{build, package, web, workspace};

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Play the demo loop through the built CLAP at rising thresholds, and write a WAV file
    Demo {
        /// [default: olaf-demo.wav in the target folder]
        #[arg(short, long)]
        output: Option<PathBuf>,
    },
    /// Build the CLAP and the VST3, and put them and the VST3's presets where hosts look
    Install {
        /// On Windows, use your own folders, which need no rights but which some hosts do not search
        #[arg(long)]
        user: bool,
    },
    /// Take them out again; your own presets stay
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
    /// Build the web page, and serve it on this machine; needs Rust's wasm32-unknown-unknown target
    Web {
        /// Only build it, and leave it in target/web
        #[arg(long)]
        build: bool,
        /// 0 is any free one
        #[arg(long, default_value_t = 8080, conflicts_with = "build")]
        port: u16,
    },
    /// Lint the web page, check its JavaScript's types, and run its tests; needs that target and npm
    TestWeb,
    /// Try the web page in Chromium; needs that target, Python, chromium and ffmpeg
    CheckWeb,
    /// Time the web page's worklet in Chromium, and watch its memory
    BenchWeb {
        /// For how long the memory is watched; 0 leaves that out
        #[arg(long, default_value_t = 10)]
        minutes: u32,
    },
    /// Make an archive of the plugin, its presets, the command, the web page, the manual and the licences
    Package {
        /// On macOS, for both Intel and Apple silicon
        #[arg(long)]
        universal: bool,
        /// Leave out the web page, which needs Rust's wasm32-unknown-unknown target
        #[arg(long)]
        without_web: bool,
    },
    #[command(flatten)]
    Lab(LabTask),
    /// Redraw docs/editor.png; needs xvfb-run, xdotool and ImageMagick
    Screenshot,
    /// Train the Adaptive coder's tables again. Different tables are a different format.
    Train,
}

fn main() -> ExitCode {
    exit_code(run(Task::parse()))
}

fn run(task: Task) -> Result<()> {
    match task {
        Task::Demo { output } => demo(output),
        Task::Install { user } => install::install(user),
        Task::Uninstall => install::uninstall(),
        Task::Bundle { args } => {
            build::bundle_as_asked(&args)?.iter().for_each(|bundle| println!("Wrote {}", bundle.display()));
            Ok(())
        }
        Task::Standalone { file, backend, more } => standalone::run(file, backend, &more),
        Task::Web { build: true, .. } => web::build().map(|folder| println!("Wrote {}", folder.display())),
        Task::Web { build: false, port } => web::serve(&web::build()?, port),
        Task::TestWeb => web::test(),
        Task::CheckWeb => web::check(),
        Task::BenchWeb { minutes } => web::bench(minutes),
        Task::Package { universal, without_web } => package::run(universal, !without_web),
        Task::Lab(task) => task.hand_over(),
        Task::Screenshot => standalone::screenshot(),
        Task::Train => {
            let tables = workspace::cargo().args(["run", "--release", "-p", "olaf-train"]).bytes()?;
            Ok(std::fs::write(workspace::root().join("crates/olaf-core/src/entropy/tables.txt"), tables)?)
        }
    }
}

fn demo(output: Option<PathBuf>) -> Result<()> {
    let target = workspace::target()?;
    // In one build with the plugin, the two share what both use.
    let [clap, _] = build::bundles_beside(&["olaf-demo"])?;
    let output = output.unwrap_or_else(|| target.join("olaf-demo.wav"));
    command!(target.join("release/olaf-demo"), clap, output).run()
}
