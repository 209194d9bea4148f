//! The `olaf` command: audio files in and out, progress and reports. The codecs are in `olaf-core`.
#![deny(unsafe_code)]

mod args;
mod audio_out;
mod batch;
mod commands;
mod flags;
mod idle_flags;
mod interrupt;
mod metadata;
mod open;
mod output;
mod plot;
mod report;
mod riff;
mod stream_out;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use report::Console;

fn main() -> ExitCode {
    // On Windows no shell expands `*.flac`, so this does.
    let cli = Cli::parse_from(flags::normalized(wild::args_os()));
    let console = Console::new(cli.json, cli.quiet);
    match run(cli, &console) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            console.error(None, &error);
            ExitCode::from(if error.is::<flags::Usage>() { 2 } else { 1 })
        }
    }
}

/// Returns whether every input succeeded.
fn run(cli: Cli, console: &Console) -> anyhow::Result<bool> {
    interrupt::clean_up_on_interrupt()?;
    // 0 is one for each core. This thread is one of them, which saves waking it for each batch.
    let threads = cli.jobs.map_or(0, usize::from);
    rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
    match cli.command {
        Command::Encode(args) => commands::encode(&args, console),
        Command::Decode(args) => commands::decode(&args, console),
        Command::Render(args) => commands::render(&args, console),
        Command::Info(args) => Ok(commands::info(&args, console)),
        Command::Verify(args) => Ok(commands::verify(&args, console)),
        Command::Sweep(args) => commands::sweep(&args, console).map(|()| true),
        Command::Demo(args) => commands::demo(&args, console).map(|()| true),
        Command::Presets { name } => commands::presets(name.as_deref(), console).map(|()| true),
        Command::Man { folder } => commands::man(&folder).map(|()| true),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "olaf", &mut script);
            console.data(&String::from_utf8(script)?).map(|()| true)
        }
    }
}
