//! The built command, as a user runs it.

mod bits;
mod commands;
mod containers;
mod endings;
mod first_use;
mod flac;
mod levels;
mod manual;
mod metadata;
mod movie;
mod mp3;
mod mp4;
mod ogg;
mod riff;
mod safety;
mod scripts;
mod speakers;
mod standards;
mod tags;
mod vorbis;
#[cfg(windows)]
mod windows;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use olaf_core::file::Samples;
use olaf_signals::{self as signals, Audio};
use serde_json::Value;
use tempfile::TempDir;

/// A folder to run `olaf` in, with two seconds of music in `a.wav`.
struct Desk(TempDir);

/// The one that Cargo has built, or the one in an unpacked release archive.
fn program() -> PathBuf {
    let archived = |folder| PathBuf::from(folder).join("olaf").with_extension(std::env::consts::EXE_EXTENSION);
    std::env::var_os("OLAF_ARCHIVE").map_or(env!("CARGO_BIN_EXE_olaf").into(), archived)
}

fn music() -> Audio {
    signals::on_grid(&signals::music(44_100, 88_200), 16)
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate: 44_100,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut writer = hound::WavWriter::create(desk.path("a.wav"), spec).unwrap();
        let audio = music();
        audio[0]
            .iter()
            .zip(&audio[1])
            .flat_map(|(left, right)| [left, right])
            .for_each(|sample| writer.write_sample((sample * 32_768.0) as i16).unwrap());
        writer.finalize().unwrap();
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn write_floats(&self, name: &str, audio: &[Vec<f32>], sample_rate: u32) {
        let channels = audio.len() as u16;
        let spec =
            hound::WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format: hound::SampleFormat::Float };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        for frame in 0..audio[0].len() {
            audio.iter().for_each(|samples| writer.write_sample(samples[frame]).unwrap());
        }
        writer.finalize().unwrap();
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    /// A 16-bit or float WAV file, read by another crate.
    fn audio(&self, name: &str) -> Audio {
        let reader = hound::WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let samples = match spec.sample_format {
            hound::SampleFormat::Float => Samples::F32(reader.into_samples().map(Result::unwrap).collect()),
            hound::SampleFormat::Int => {
                Samples::Int(reader.into_samples::<i32>().map(|sample| sample.unwrap() << 16).collect())
            }
        };
        samples.to_channels(spec.channels.into())
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(program());
        command
            .current_dir(self.0.path())
            .env("HOME", self.0.path())
            .env_remove("XDG_CONFIG_HOME")
            .env_remove("OLAF_PRESETS")
            .args(args.split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn piped(&self, args: &str, input: &[u8]) -> Output {
        let mut child = self.command(args).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // A command that refuses its input need not read it all.
            scope.spawn(move || drop(stdin.write_all(input)));
            child.wait_with_output().unwrap()
        })
    }

    /// Runs a command that must succeed.
    fn ok(&self, args: &str) -> Output {
        let output = self.piped(args, &[]);
        assert!(output.status.success(), "olaf {args}: {}", text(&output.stderr));
        output
    }

    fn json(&self, args: &str) -> Value {
        serde_json::from_slice(&self.ok(&format!("{args} --json")).stdout).unwrap()
    }

    /// Runs a command that must fail with `code`, say `cause`, and leave no file behind.
    fn fails(&self, args: &str, code: i32, cause: &str) {
        let before = self.names();
        let output = self.piped(args, &[]);
        assert!(
            output.status.code() == Some(code) && text(&output.stderr).contains(cause),
            "olaf {args}: {:?} {}",
            output.status,
            text(&output.stderr)
        );
        assert_eq!(self.names(), before);
    }
}
