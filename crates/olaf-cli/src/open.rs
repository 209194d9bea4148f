//! Opening what the user named.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::input::{Input, Stream};
use crate::report::{Console, input_name, is_pipe};

/// Opens a file or standard input, with progress. Returns its length too, if that is known.
pub fn open_stream(path: &Path, console: &Console) -> Result<(Stream, Option<u64>)> {
    if is_pipe(path) {
        return Ok((Box::new(console.with_progress(io::stdin(), input_name(path), None)), None));
    }
    ensure!(!path.is_dir(), "it is a folder");
    let file = File::open(path).context("cannot open it")?;
    let length = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    Ok((Box::new(console.with_progress(file, input_name(path), length)), length))
}

pub fn open_audio(path: &Path, console: &Console) -> Result<Input> {
    let (stream, length) = open_stream(path, console)?;
    Input::new(stream, length)
}
