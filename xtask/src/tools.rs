//! Running other programs.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// A command from a program and arguments of any mix of types.
macro_rules! command {
    ($program:expr $(, $arg:expr)* $(,)?) => {{
        let mut command = std::process::Command::new(AsRef::<std::ffi::OsStr>::as_ref(&$program));
        command.args::<&[&std::ffi::OsStr], _>(&[$(AsRef::as_ref(&$arg)),*]);
        command
    }};
}
pub(crate) use command;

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

pub fn number(json: &Value, field: &str) -> Result<f64> {
    json[field].as_f64().with_context(|| format!("no number {field} in {json}"))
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

/// A figure of this process's memory in MB, such as `VmRSS`. Only Linux tells.
pub fn memory_mb(field: &str) -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("measuring memory needs Linux")?;
    let kb = status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().nth(1)?.parse::<f64>().ok());
    Ok(kb.with_context(|| format!("no {field} for this process"))? * 1024.0 / 1e6)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    mean(&values.iter().map(|value| value.ln()).collect::<Vec<_>>()).exp()
}

/// Prints each finding, and fails at the end if any was bad.
#[derive(Default)]
pub struct Checks {
    failures: usize,
}

impl Checks {
    pub fn expect(&mut self, is_good: bool, finding: String) {
        println!("{} {finding}", if is_good { "ok    " } else { "FAILED" });
        self.failures += usize::from(!is_good);
    }

    pub fn finish(self) -> Result<()> {
        ensure!(self.failures == 0, "{} checks failed", self.failures);
        Ok(())
    }
}
