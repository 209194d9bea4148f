//! Running other programs, and moving files.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// A command from a program and arguments of any mix of types.
#[macro_export]
macro_rules! command {
    ($program:expr $(, $arg:expr)* $(,)?) => {{
        let mut command = std::process::Command::new(AsRef::<std::ffi::OsStr>::as_ref(&$program));
        command.args::<&[&std::ffi::OsStr], _>(&[$(AsRef::as_ref(&$arg)),*]);
        command
    }};
}
pub use command;

pub trait Run {
    /// Runs it in view.
    fn run(&mut self) -> Result<()>;
    /// Runs it out of view, and returns its standard output.
    fn bytes(&mut self) -> Result<Vec<u8>>;
    fn json(&mut self) -> Result<Value>;
}

fn not_started(command: &Command) -> String {
    format!("cannot run {}; is it installed?", command.get_program().display())
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let status = self.status().with_context(|| not_started(self))?;
        ensure!(status.success(), "{} failed with {status}", self.get_program().display());
        Ok(())
    }

    fn bytes(&mut self) -> Result<Vec<u8>> {
        let output = self.stdin(Stdio::null()).output().with_context(|| not_started(self))?;
        ensure!(
            output.status.success(),
            "{self:?} failed with {}:\n{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(output.stdout)
    }

    fn json(&mut self) -> Result<Value> {
        Ok(serde_json::from_slice(&self.bytes()?)?)
    }
}

/// Copies a file, or a folder with all that is in it.
pub fn copy_all(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        std::fs::create_dir_all(to)?;
        return std::fs::read_dir(from)?.try_for_each(|entry| {
            entry.map_err(Into::into).and_then(|entry| copy_all(&entry.path(), &to.join(entry.file_name())))
        });
    }
    std::fs::copy(from, to).map(drop).with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
}

/// Removes a file or a folder, and returns whether there was one. A link is removed, not followed.
pub fn remove(path: &Path) -> Result<bool> {
    let Ok(metadata) = path.symlink_metadata() else { return Ok(false) };
    let result = if metadata.is_dir() { std::fs::remove_dir_all(path) } else { std::fs::remove_file(path) };
    result.map(|()| true).with_context(|| format!("cannot remove {}; is a host using it?", path.display()))
}

/// Prints an error with its causes. A backtrace would only push them out of view.
pub fn exit_code(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("Error: {error:#}");
    ExitCode::FAILURE
}
