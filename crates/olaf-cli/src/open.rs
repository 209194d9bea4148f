//! Opening what the user named.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use olaf_readers::{Input, Medium, Pipe, Unsupported};

use crate::report::{Console, as_typed, input_name, is_pipe};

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
    read_audio(stream, length, path)
}

/// The error for a format that is not supported has the line that converts it.
pub fn read_audio(stream: Box<dyn Medium>, length: Option<u64>, path: &Path) -> Result<Input> {
    Input::new(stream, length).map_err(|error| match error.is::<Unsupported>() {
        true => anyhow!("{error}; convert it first: {}", conversion(path)),
        false => error,
    })
}

fn conversion(path: &Path) -> String {
    // ffmpeg takes a leading hyphen for a flag, and what comes before a colon for a protocol.
    let is_mistaken =
        path.is_relative() && path.to_str().is_some_and(|name| name.starts_with('-') || name.contains(':'));
    let input = match is_pipe(path) {
        true => "FILE".to_owned(),
        false if is_mistaken => as_typed(&Path::new(".").join(path)),
        false => as_typed(path),
    };
    let numbered = (2..).map(|number| format!("converted-{number}.wav"));
    let mut names = std::iter::once("converted.wav".to_owned()).chain(numbered);
    let output = names.find(|name| !Path::new(name).exists()).unwrap_or_default();
    format!("ffmpeg -i {input} -c:a pcm_s24le {output}")
}
