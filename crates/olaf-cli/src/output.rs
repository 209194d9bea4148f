//! Outputs that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use tempfile::TempPath;

use crate::report::{is_pipe, output_name};

/// The temporary files being written. Dropping one deletes it.
static UNFINISHED: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_out(unfinished: &mut Vec<TempPath>, path: &Path) -> Option<TempPath> {
    unfinished.extract_if(.., |own| **own == *path).next()
}

/// No output is begun or completed until `end` returns.
pub fn delete_unfinished_then(end: impl FnOnce()) {
    let mut unfinished = unfinished();
    unfinished.clear();
    end();
}

enum Sink {
    /// Renamed to `target` at the end.
    Temporary { file: BufWriter<File>, path: PathBuf, target: PathBuf, force: bool },
    /// Standard output, where that is an empty file.
    Redirected(BufWriter<File>),
    /// A pipe or a device.
    Stream(BufWriter<Box<dyn Write>>),
}

pub struct Output {
    sink: Sink,
    name: String,
    bytes_written: u64,
}

const BUFFER_BYTES: usize = 1 << 16;

impl Output {
    pub fn create(path: &Path, force: bool) -> Result<Self> {
        let name = output_name(path);
        let stream = |writer: Box<dyn Write>| Sink::Stream(BufWriter::with_capacity(BUFFER_BYTES, writer));
        let sink = match fs::metadata(path) {
            _ if is_pipe(path) && io::stdout().is_terminal() => {
                bail!("standard output is a terminal; name a file with -o, or add a pipe")
            }
            _ if is_pipe(path) => redirected().map_or_else(
                || stream(Box::new(io::stdout())),
                |file| Sink::Redirected(BufWriter::with_capacity(BUFFER_BYTES, file)),
            ),
            _ if cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("NUL") => stream(Box::new(io::sink())),
            Ok(existing) if existing.is_dir() => bail!("{name} is a folder"),
            Ok(existing) if !existing.is_file() => {
                stream(Box::new(File::options().write(true).open(path).with_context(|| format!("cannot open {name}"))?))
            }
            _ if !force && path.symlink_metadata().is_ok() => bail!("{name} exists; add --force to replace it"),
            existing => temporary(path, existing.ok(), force).with_context(|| format!("cannot create {name}"))?,
        };
        Ok(Self { sink, name, bytes_written: 0 })
    }

    pub fn can_seek(&self) -> bool {
        !matches!(self.sink, Sink::Stream(_))
    }

    /// The length that it will have.
    pub fn bytes_written(&self) -> u64 {
        self.bytes_written
    }

    /// Replaces the first bytes, if the output can seek.
    pub fn rewrite_start(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (Sink::Temporary { file, .. } | Sink::Redirected(file)) = &mut self.sink else { return Ok(()) };
        let result = file.rewind().and_then(|()| file.write_all(bytes)).and_then(|()| file.seek(SeekFrom::End(0)));
        let result = result.map(drop);
        self.named(result)
    }

    /// Puts the finished file in its place.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        let Sink::Temporary { file, path, target, force } = &self.sink else { return Ok(()) };
        self.named(file.get_ref().sync_all())?;
        let mut unfinished = unfinished();
        let path = take_out(&mut unfinished, path).context("the temporary file is gone")?;
        let result = if *force { path.persist(target) } else { path.persist_noclobber(target) };
        match self.named(result.map_err(|error| error.error)) {
            Err(error) if cfg!(windows) && *force => bail!("{error}; is it open in another program, or read-only?"),
            result => Ok(result?),
        }
    }

    fn named<T>(&self, result: io::Result<T>) -> io::Result<T> {
        result.map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name)))
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.sink {
            Sink::Temporary { file, .. } | Sink::Redirected(file) => file,
            Sink::Stream(stream) => stream,
        }
    }
}

/// Standard output as a file whose start can be written again. One opened for appending cannot: it grows instead.
fn redirected() -> Option<File> {
    let mut file = same_file::Handle::stdout().ok()?.as_file().try_clone().ok()?;
    file.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() == 0)?;
    let mut probe = || file.rewind().and_then(|()| file.write_all(&[0])).and_then(|()| file.stream_position());
    let overwrites = probe().and_then(|_| probe()).is_ok_and(|position| position == 1);
    file.set_len(0).and_then(|()| file.rewind()).ok().filter(|()| overwrites).map(|()| file)
}

fn temporary(path: &Path, existing: Option<fs::Metadata>, force: bool) -> io::Result<Sink> {
    // A link is followed, so that it stays a link.
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let mut unfinished = unfinished();
    let mut options = File::options();
    options.write(true).create_new(true);
    // What replaces a private file must not be open to others, even for a moment.
    #[cfg(unix)]
    if existing.is_some() {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let create = |path: &Path| options.open(path);
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".olaf-")
        .suffix(".part")
        .make_in(target.parent().unwrap_or(&target), create)?
        .into_parts();
    if let Some(existing) = existing {
        // Some file systems have no owners or permissions to keep.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&file, Some(existing.uid()), Some(existing.gid()))
                .or_else(|_| fchown(&file, None, Some(existing.gid())));
        }
        let _ = file.set_permissions(existing.permissions());
    }
    let path = temporary.to_path_buf();
    unfinished.push(temporary);
    Ok(Sink::Temporary { file: BufWriter::with_capacity(BUFFER_BYTES, file), path, target, force })
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.writer().write(bytes);
        self.bytes_written += result.as_ref().map_or(0, |&count| count as u64);
        self.named(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = self.writer().flush();
        self.named(result)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let closed = Sink::Stream(BufWriter::new(Box::new(io::sink())));
        if let Sink::Temporary { file, path, .. } = std::mem::replace(&mut self.sink, closed) {
            // Windows cannot delete a file that is open.
            drop(file);
            take_out(&mut unfinished(), &path);
        }
    }
}
