//! Opening what the user named.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use olaf_readers::{Input, Medium, Pipe, Unsupported};

use crate::report::{Console, input_name, is_pipe};

/// Opens a file or standard input, with progress. Returns its length too, if that is known.
pub fn open_stream(path: &Path, console: &Console) -> Result<(Box<dyn Medium>, Option<u64>)> {
    if is_pipe(path) {
        return Ok((Box::new(console.with_progress(Pipe(io::stdin()), input_name(path), None)), None));
    }
    ensure!(!path.is_dir(), "it is a folder");
    let file = File::open(path).context("cannot open it")?;
    let length = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    Ok((Box::new(console.with_progress(file, input_name(path), length)), length))
}

pub fn open_audio(path: &Path, console: &Console) -> Result<Input> {
    let (stream, length) = open_stream(path, console)?;
    Input::new(stream, length)
        .map_err(|error| if error.is::<Unsupported>() { with_conversion(&error, path) } else { error })
}

fn with_conversion(error: &anyhow::Error, path: &Path) -> anyhow::Error {
    let name = if is_pipe(path) { "FILE".to_owned() } else { path.display().to_string() };
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "._-/".contains(letter));
    let quoted = match (is_plain, cfg!(windows)) {
        (true, _) => name,
        (false, true) => format!("\"{name}\""),
        (false, false) => format!("'{}'", name.replace('\'', r"'\''")),
    };
    anyhow!("{error}; convert it first: ffmpeg -i {quoted} -c:a pcm_s24le converted.wav")
}
