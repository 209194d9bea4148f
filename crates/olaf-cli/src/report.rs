//! What the user is told: results as text or JSON, warnings, errors and progress.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use olaf_core::Format;
use serde_json::{Value, json};

/// One result, in both forms.
pub struct Report {
    pub text: String,
    pub json: Value,
    pub warnings: Vec<String>,
}

impl Report {
    /// Joins the fields of some JSON objects.
    pub fn new(text: String, objects: impl IntoIterator<Item = Value>, warnings: Vec<String>) -> Self {
        Self { text, json: joined(objects), warnings }
    }
}

fn joined(objects: impl IntoIterator<Item = Value>) -> Value {
    let fields =
        objects.into_iter().filter_map(|object| if let Value::Object(fields) = object { Some(fields) } else { None });
    Value::Object(fields.flatten().collect())
}

pub fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// An output's path, with the system's names for standard output as `-`. Opening one anew would lose its place in a file.
pub fn output_path(text: std::ffi::OsString) -> PathBuf {
    let is_stdout = ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| text == *name);
    if is_stdout { "-".into() } else { text.into() }
}

pub fn input_name(path: &Path) -> String {
    if is_pipe(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn output_name(path: &Path) -> String {
    if is_pipe(path) { "standard output".to_owned() } else { path.display().to_string() }
}

/// A path as it is typed in a shell.
pub fn as_typed(path: &Path) -> String {
    let name = path.display().to_string();
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "._-/".contains(letter));
    match (is_plain, cfg!(windows)) {
        (true, _) => name,
        (false, true) => format!("\"{name}\""),
        (false, false) => format!("'{}'", name.replace('\'', r"'\''")),
    }
}

pub struct Console {
    json: bool,
    quiet: bool,
    /// Reports go to standard error while standard output carries audio.
    stdout_is_taken: std::cell::Cell<bool>,
}

/// There is nobody left to tell if standard error fails.
fn to_stderr(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

impl Console {
    pub fn new(json: bool, quiet: bool) -> Self {
        Self { json, quiet, stdout_is_taken: false.into() }
    }

    /// Notes where a command's output is going.
    pub fn make_way_for(&self, output: &Path) {
        self.stdout_is_taken.set(is_pipe(output));
    }

    /// Prints something that is the command's whole purpose.
    pub fn data(&self, text: &str) -> Result<()> {
        match io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to standard output"),
        }
    }

    fn line(&self, line: &str) -> Result<()> {
        if self.stdout_is_taken.get() {
            to_stderr(line);
            return Ok(());
        }
        self.data(&format!("{line}\n"))
    }

    pub fn report(&self, input: Option<&Path>, mut report: Report) -> Result<()> {
        let prefix = input.map(|input| input_name(input) + ": ").unwrap_or_default();
        report.warnings.iter().for_each(|warning| to_stderr(&format!("olaf: warning: {prefix}{warning}")));
        if self.json {
            report.json["warnings"] = report.warnings.into();
            self.line(&report.json.to_string())
        } else if self.quiet {
            Ok(())
        } else {
            self.line(report.text.trim_end())
        }
    }

    pub fn error(&self, input: Option<&Path>, error: &anyhow::Error) {
        let prefix = input.map(|input| input_name(input) + ": ").unwrap_or_default();
        to_stderr(&format!("olaf: error: {prefix}{error:#}"));
        if self.json {
            let _ = self
                .line(&json!({ "input": input.map(Path::to_string_lossy), "error": format!("{error:#}") }).to_string());
        }
    }

    /// Shows how far `reader` has got, if standard error is a terminal.
    pub fn with_progress<R: Read>(
        &self,
        reader: R,
        name: String,
        length: Option<u64>,
    ) -> indicatif::ProgressBarIter<R> {
        let template =
            if length.is_some() { "{msg} {wide_bar} {percent:>3} % {eta:>4}" } else { "{msg} {spinner} {bytes}" };
        let bar = if self.quiet {
            ProgressBar::hidden()
        } else {
            length.map_or_else(ProgressBar::no_length, ProgressBar::new)
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        bar.with_style(style).with_message(name).with_finish(ProgressFinish::AndClear).wrap_read(reader)
    }
}

/// The size of some packets, against the PCM that they stand for.
#[derive(Clone, Copy)]
pub struct Size {
    pub format: Format,
    pub frames: u64,
    pub packet_bytes: u64,
    pub pcm_bits: u32,
    /// For a standard codec, the time that its packets last. The last one is filled up beyond the audio's end.
    pub coded_seconds: Option<f64>,
}

impl Size {
    pub fn seconds(self) -> f64 {
        self.frames as f64 / f64::from(self.format.sample_rate())
    }

    pub fn kbps(self) -> f64 {
        let seconds = self.coded_seconds.unwrap_or(self.seconds());
        if self.frames == 0 { 0.0 } else { self.packet_bytes as f64 * 8.0 / seconds / 1000.0 }
    }

    pub fn percent(self) -> f64 {
        100.0 * self.kbps() / self.format.pcm_kbps(self.pcm_bits)
    }

    pub fn ratio(self) -> f64 {
        if self.frames == 0 { 0.0 } else { 100.0 / self.percent() }
    }

    pub fn text(self) -> String {
        if self.frames == 0 {
            return "no audio".to_owned();
        }
        format!(
            "{:.1} kbit/s, {:.1} % of {}-bit PCM, {:.1}:1",
            self.kbps(),
            self.percent(),
            self.pcm_bits,
            self.ratio()
        )
    }

    pub fn length_json(self) -> Value {
        json!({
            "sample_rate": self.format.sample_rate(),
            "channels": self.format.channels(),
            "frames": self.frames,
            "seconds": self.seconds(),
        })
    }

    pub fn json(self) -> Value {
        let packets = json!({
            "packet_bytes": self.packet_bytes,
            "kbps": self.kbps(),
            "pcm_bits": self.pcm_bits,
            "percent": self.percent(),
            "ratio": self.ratio(),
        });
        joined([self.length_json(), packets])
    }
}
