//! The command line.

use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

use olaf_core::inspect::Codec;

use crate::flags::SettingFlags;
use crate::report::output_path;

/// Hear, see and measure audio compression, with the codecs of the Olaf plugin.
pub const SWEPT_THRESHOLDS: &str = "-72,-66,-60,-54,-48,-42,-36,-30,-24,-18,-12,-6";
pub const SWEPT_BITRATES: &str = "8,12,16,24,32,48,64,96,128,192,256";

#[derive(Parser)]
#[command(
    name = "olaf",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  olaf demo                             write olaf-demo.wav: rising thresholds, then lossless
  olaf encode song.wav                  lossless, to song.olaf
  olaf encode song.wav --bitrate 64     lossy
  olaf decode song.olaf -o back.wav
  olaf render song.wav --preset bad-call
  olaf render voice.wav --preset landline

Input is WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg Vorbis, Opus or .olaf. A file name of - is a pipe.
Audio is written as WAV, or as FLAC if its name ends in .flac.
Exit codes: 0 success, 1 a file failed, 2 bad usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Report as JSON: one object to a line, one line for each input
    #[arg(long, global = true, help_heading = "General")]
    pub json: bool,
    /// Print only warnings and errors
    #[arg(short, long, global = true, help_heading = "General")]
    pub quiet: bool,
    /// Threads to use; the output does not depend on it [default: all cores]
    #[arg(short, long, global = true, value_name = "N", help_heading = "General")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress audio to .olaf: lossless, unless --threshold, --bitrate, --codec or a lossy --preset is given.
    /// A standard --codec writes its own kind of file: .wav, .gsm or .opus
    #[command(after_help = "\
Examples:
  olaf encode *.wav                              lossless, each beside its source
  olaf encode song.flac --threshold -30 -o small.olaf
  olaf encode song.wav --bitrate 128
  olaf encode voice.wav --codec gsm --mono       to voice.gsm, which other programs play
  ffmpeg -i film.mkv -f wav - | olaf encode - -o film.olaf")]
    Encode(Encode),
    /// Turn .olaf into WAV or FLAC, in the source's sample format
    #[command(after_help = "\
Examples:
  olaf decode song.olaf
  olaf decode song.olaf -o song.flac
  olaf decode song.olaf -o - | play -
  olaf decode damaged.olaf --salvage -o rescued.wav")]
    Decode(Decode),
    /// Write what the plugin would play, without its latency, and print the meter
    #[command(after_help = "\
Examples:
  olaf render song.wav --threshold -20           to song-olaf.wav
  olaf render song.wav --preset swirl --plot swirl.png
  olaf render voice.wav --preset bad-call --seed 7 -o call.wav
  olaf render song.wav --codec opus --bitrate 24 --generations 8
  olaf render loop.wav --preset beat-stutter --tempo 96
  olaf render song.wav --listen difference --float -o removed.wav")]
    Render(Render),
    /// Show what is in audio and .olaf files: their format, length, settings, tags and loops
    #[command(after_help = "Examples:\n  olaf info song.wav\n  olaf info song.olaf --json")]
    Info(Inspect),
    /// Check that .olaf files are whole
    #[command(after_help = "Example:\n  olaf verify *.olaf")]
    Verify(Inspect),
    /// Measure bitrate, ratio and SNR over a range of thresholds or bitrates
    #[command(after_help = "\
Examples:
  olaf sweep song.wav --plot sweep.svg
  olaf sweep song.wav --codecs haar,olaf,cosine,g711,gsm,adpcm,opus --plot seven.svg
  olaf sweep song.wav --masking 0 --transform haar --thresholds -50,-40,-30")]
    Sweep(Sweep),
    /// Write the demo loop at rising thresholds, then lossless
    #[command(after_help = "Example:\n  olaf demo -o demo.wav")]
    Demo(Demo),
    /// List the built-in presets, or print one as a preset file
    #[command(after_help = "Example:\n  olaf presets underwater > mine.olafpreset")]
    Presets {
        /// The preset to print
        name: Option<PathBuf>,
    },
    /// Print a script that completes olaf's arguments in a shell
    #[command(after_help = "Example:\n  source <(olaf completions bash)")]
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages of olaf and its commands into a folder
    #[command(after_help = "Example:\n  olaf man ~/.local/share/man/man1")]
    Man { folder: PathBuf },
}

#[derive(Args)]
pub struct Files {
    /// The files to read, or - for standard input
    #[arg(required = true, value_name = "IN")]
    pub inputs: Vec<PathBuf>,
    /// The file to write, a folder to write into, or - for standard output [default: beside the input]
    #[arg(short, long, value_name = "OUT", value_parser = output())]
    pub output: Option<PathBuf>,
    /// Replace an output that exists
    #[arg(short, long)]
    pub force: bool,
    /// Leave out tags, loops, cue points and all else that is not audio
    #[arg(long)]
    pub no_metadata: bool,
}

fn output() -> impl TypedValueParser<Value = PathBuf> {
    OsStringValueParser::new().map(output_path)
}

#[derive(Args)]
pub struct Encode {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub settings: SettingFlags<false>,
}

#[derive(Args)]
pub struct Decode {
    #[command(flatten)]
    pub files: Files,
    /// Write 32-bit float, which keeps peaks above full scale
    #[arg(long)]
    pub float: bool,
    /// Keep every good part of a damaged file, with silence in the gaps
    #[arg(long)]
    pub salvage: bool,
}

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    pub files: Files,
    /// Write 32-bit float, which keeps peaks above full scale
    #[arg(long)]
    pub float: bool,
    /// Also draw the spectrograms of the input, the output and their difference
    #[arg(long, value_name = "OUT.png", value_parser = output())]
    pub plot: Option<PathBuf>,
    /// The tempo for --sync, in quarter notes a minute; the file starts on a beat [20 to 999; default 120]
    #[arg(long, value_name = "BPM", value_parser = tempo, help_heading = "Network settings")]
    pub tempo: Option<f64>,
    #[command(flatten)]
    pub settings: SettingFlags<true>,
}

fn tempo(text: &str) -> Result<f64, String> {
    let number = text.to_lowercase().trim_end_matches("bpm").trim().replace(',', ".").parse().ok();
    number.filter(|bpm| (20.0..=999.0).contains(bpm)).ok_or_else(|| "a tempo is 20 to 999 beats a minute".to_owned())
}

#[derive(Args)]
pub struct Inspect {
    /// The files to read, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Sweep {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// Also draw SNR against bitrate
    #[arg(long, value_name = "OUT.svg", value_parser = output())]
    pub plot: Option<PathBuf>,
    /// Replace a chart that exists
    #[arg(short, long)]
    pub force: bool,
    /// The thresholds to try, in dB
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true,
          default_value = SWEPT_THRESHOLDS,
          value_parser = |text: &str| olaf_core::Setting::Threshold.parse(text))]
    pub thresholds: Vec<f32>,
    /// The bitrates to try with adpcm and opus, in kbit/s
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = SWEPT_BITRATES,
          value_parser = |text: &str| olaf_core::Setting::Bitrate.parse(text))]
    pub bitrates: Vec<f32>,
    /// Compare these codecs: any of haar, olaf, cosine, g711, gsm, adpcm and opus
    #[arg(long, visible_alias = "transforms", value_name = "LIST", value_delimiter = ',',
          conflicts_with_all = ["codec", "transform", "cosine"], value_parser = Codec::parse)]
    pub codecs: Vec<Codec>,
    #[command(flatten)]
    pub settings: SettingFlags<false>,
}

#[derive(Args)]
pub struct Demo {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT", default_value = "olaf-demo.wav", value_parser = output())]
    pub output: PathBuf,
    /// Replace an output that exists
    #[arg(short, long)]
    pub force: bool,
}
