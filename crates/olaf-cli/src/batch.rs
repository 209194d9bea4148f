//! Pairs inputs with outputs, and works through them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

use crate::args::Files;
use crate::flags::Usage;
use crate::report::{Console, Report, is_pipe, output_name};

/// Extensions that promise a format. An output may have only the one that it really is.
const KNOWN_EXTENSIONS: [&str; 13] =
    ["wav", "olaf", "svg", "flac", "mp3", "ogg", "opus", "aif", "aiff", "aifc", "m4a", "png", "pdf"];

/// Runs `job` on each input, going on after a failure. Returns whether all succeeded.
pub fn for_each(inputs: &[PathBuf], console: &Console, mut job: impl FnMut(&Path) -> Result<Report>) -> bool {
    let failures = inputs.iter().filter(|input| {
        let result = job(input).and_then(|report| console.report(Some(input), report));
        result.inspect_err(|error| console.error(Some(input), error)).is_err()
    });
    failures.count() == 0
}

/// [`for_each`] with an output. One that is not named is the input's stem followed by `ending`.
pub fn convert(
    files: &Files,
    ending: &str,
    console: &Console,
    job: impl Fn(&Path, &Path) -> Result<Report>,
) -> Result<bool> {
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
        check_extension(output, ending.rsplit('.').next().unwrap_or(ending))?;
    }
    let mut written: Vec<PathBuf> = Vec::new();
    Ok(for_each(&files.inputs, console, |input| {
        let mut name = if is_pipe(input) { "stdin".into() } else { input.file_stem().unwrap_or_default().to_owned() };
        name.push(ending);
        let output = match (folder, &files.output) {
            (Some(folder), _) => folder.join(name),
            (None, Some(output)) => output.clone(),
            (None, None) if is_pipe(input) => input.to_owned(),
            (None, None) => input.with_file_name(name),
        };
        console.make_way_for(&output);
        check_spares(&output, &files.inputs)?;
        if output.is_file() && written.iter().any(|earlier| same_file::is_same_file(earlier, &output).unwrap_or(false))
        {
            bail!("{} was just written from another input; name this one's output with -o", output.display());
        }
        let report = job(input, &output)?;
        written.push(output);
        Ok(report)
    }))
}

pub fn check_extension(output: &Path, extension: &str) -> Result<()> {
    let given = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_wrong = given != extension && KNOWN_EXTENSIONS.contains(&given.as_str());
    ensure!(
        !is_wrong,
        Usage(format!("this command writes .{extension} files, so its output cannot be {}", output.display()))
    );
    Ok(())
}

/// Refuses an output that is one of the inputs, by whatever name, link or redirection.
pub fn check_spares(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    // Only plain files are opened: opening a named pipe would wait for its other end.
    let handle = |path: &Path, pipe: fn() -> std::io::Result<Handle>| {
        let handle =
            if is_pipe(path) { pipe().ok() } else { path.is_file().then(|| Handle::from_path(path).ok()).flatten() };
        handle.filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
    };
    if let Some(own) = handle(output, Handle::stdout) {
        let is_input = inputs.iter().any(|input| handle(input, Handle::stdin).as_ref() == Some(&own));
        ensure!(
            !is_input,
            "{} is also an input, and inputs are never overwritten; name another output",
            output_name(output)
        );
    }
    Ok(())
}
