//! Pairs inputs with outputs, and works through them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use file_id::FileId;
use same_file::Handle;

use crate::args::Files;
use crate::flags::Usage;
use crate::report::{Console, Report, as_typed, is_pipe, output_name};

/// Extensions that promise a format. An output may have only one that it really is.
const KNOWN_EXTENSIONS: &str = "olaf wav flac svg png pdf jpg jpeg gif webp bmp tif tiff eps \
    3g2 3gp 8svx aa aac aax ac3 adts aif aifc aiff alac amb amr ape au avi avr caf cda dff dsd dsf dts eac3 ec3 gsm ircam \
    it m2a m4a m4b m4p m4r mid midi mka mkv mlp mod mogg mov mp1 mp2 mp3 mp4 mpa mpc nist ofr oga ogg ogv oma opus paf \
    pcm qoa ra raw rex rm rx2 s3m sd2 sf sf2 shn snd sph spx tak thd tta voc vox w64 weba webm wma wv wve xm";

/// Runs `job` on each input, going on after a failure. Returns whether all succeeded.
pub fn for_each(inputs: &[PathBuf], console: &Console, mut job: impl FnMut(&Path) -> Result<Report>) -> bool {
    let failures = inputs.iter().filter(|input| {
        let result = job(input).and_then(|report| console.report(Some(input), report));
        result.inspect_err(|error| console.error(Some(input), error)).is_err()
    });
    failures.count() == 0
}

/// [`for_each`] with an output. One that is not named is the input's stem, `suffix` and the first of `extensions`.
pub fn convert(
    files: &Files,
    suffix: &str,
    extensions: &[&str],
    console: &Console,
    job: impl Fn(&Path, &Path) -> Result<Report>,
) -> Result<bool> {
    check_for_unflagged_output(files, extensions)?;
    if let Some(folder) = files.output.as_ref().filter(|path| path.to_string_lossy().ends_with(std::path::is_separator))
    {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    }
    let folder = files.output.as_deref().filter(|output| output.is_dir());
    if let (Some(output), None) = (&files.output, folder) {
        ensure!(
            files.inputs.len() == 1,
            Usage(format!("several inputs need a folder, and {} is none; end it with / to make one", output.display()))
        );
        check_extension(output, extensions)?;
    }
    let inputs = Inputs::new(&files.inputs);
    let mut written = HashSet::new();
    Ok(for_each(&files.inputs, console, |input| {
        let mut name = if is_pipe(input) { "stdin".into() } else { input.file_stem().unwrap_or_default().to_owned() };
        name.push(format!("{suffix}.{}", extensions[0]));
        let output = match (folder, &files.output) {
            (Some(folder), _) => folder.join(name),
            (None, Some(output)) => output.clone(),
            (None, None) if is_pipe(input) => input.to_owned(),
            (None, None) => input.with_file_name(name),
        };
        console.make_way_for(&output);
        inputs.check_spared_by(&output)?;
        if identity(&output).is_some_and(|own| written.contains(&own)) {
            bail!("{} was just written from another input; name this one's output with -o", output.display());
        }
        let report = job(input, &output)?;
        written.extend(identity(&output));
        Ok(report)
    }))
}

/// Other programs take an input and then an output, with no flag. A second name that looks like that is a mistake.
fn check_for_unflagged_output(files: &Files, extensions: &[&str]) -> Result<()> {
    let (None, [first, second]) = (&files.output, &files.inputs[..]) else { return Ok(()) };
    let is_readable = |path: &Path| is_pipe(path) || (path.exists() && !path.is_dir());
    let extension = second.extension().unwrap_or_default();
    let is_writable = extensions.iter().any(|own| extension.eq_ignore_ascii_case(own));
    let looks_like_output = is_writable || first.extension() != second.extension();
    ensure!(
        is_readable(second) || !is_readable(first) || !looks_like_output,
        Usage(format!(
            "{} is not a file to read; if it is the output, write -o {}",
            second.display(),
            as_typed(second)
        ))
    );
    Ok(())
}

pub fn check_extension(output: &Path, extensions: &[&str]) -> Result<()> {
    let given = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_wrong = !extensions.contains(&given.as_str()) && KNOWN_EXTENSIONS.split(' ').any(|known| known == given);
    let kinds = extensions.join(" or .");
    let is_codec = ["gsm", "opus"].contains(&given.as_str());
    let hint = if is_codec { format!("; `olaf encode --codec {given}` writes those") } else { String::new() };
    ensure!(
        !is_wrong,
        Usage(format!("this command writes .{kinds} files, so its output cannot be {}{hint}", output.display()))
    );
    Ok(())
}

/// The same for every name and link of a plain file.
fn identity(path: &Path) -> Option<FileId> {
    (!is_pipe(path) && path.is_file()).then(|| file_id::get_file_id(path).ok()).flatten()
}

/// The files that must not be written.
pub struct Inputs<'a> {
    paths: &'a [PathBuf],
    identities: HashSet<FileId>,
    reads_stdin: bool,
}

impl<'a> Inputs<'a> {
    pub fn new(paths: &'a [PathBuf]) -> Self {
        let identities = paths.iter().filter_map(|path| identity(path)).collect();
        Self { paths, identities, reads_stdin: paths.iter().any(|path| is_pipe(path)) }
    }

    /// Refuses an output that is one of them, by whatever name, link or redirection.
    pub fn check_spared_by(&self, output: &Path) -> Result<()> {
        // Only plain files are opened: opening a named pipe would wait for its other end.
        let handle = |path: &Path, pipe: fn() -> std::io::Result<Handle>| {
            let handle = if is_pipe(path) {
                pipe().ok()
            } else {
                path.is_file().then(|| Handle::from_path(path).ok()).flatten()
            };
            handle.filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
        };
        // A redirection has no path to know it by.
        let redirected = if is_pipe(output) { self.paths } else { &[PathBuf::from("-")][..self.reads_stdin.into()] };
        let is_redirected = |input: &PathBuf| {
            handle(input, Handle::stdin).is_some_and(|own| handle(output, Handle::stdout) == Some(own))
        };
        let is_input =
            identity(output).is_some_and(|own| self.identities.contains(&own)) || redirected.iter().any(is_redirected);
        ensure!(
            !is_input,
            "{} is also an input, and inputs are never overwritten; name another output",
            output_name(output)
        );
        Ok(())
    }
}
