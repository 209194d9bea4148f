//! What the command reads and writes, against other people's encoders and decoders.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use olaf_signals as signals;
use xtask::tools::{Run, command};

use super::desk::Desk;
use super::rows;
use crate::audio::Recording;
use crate::checks::Checks;

/// A file's extension, ffmpeg's encoder for it, its channels, and the least SNR against the reference decoder.
const KINDS: [(&str, &str, &[usize], f64); 14] = [
    ("mp3", "libmp3lame", &[1, 2], 90.0),
    ("ogg", "libvorbis", &[1, 2, 3, 4, 5, 6, 7, 8], 90.0),
    ("opus", "libopus", &[1, 2, 3, 4, 5, 6, 7, 8], 90.0),
    ("opus", "libopus -mapping_family 255 -frame_duration 60", &[3], 90.0),
    ("flac", "flac", &[2, 6], f64::INFINITY),
    ("oga", "flac", &[2], f64::INFINITY),
    ("m4a", "aac -aac_pns 0", &[1, 2], 90.0),
    ("m4a", "alac", &[1, 2, 3, 4, 5, 6, 7, 8], f64::INFINITY),
    ("m4a", "alac -movflags empty_moov -frag_duration 300000", &[2], f64::INFINITY),
    ("caf", "alac", &[2], f64::INFINITY),
    ("caf", "pcm_s16le", &[2, 3, 4, 5, 6], f64::INFINITY),
    ("w64", "pcm_s24le", &[2, 6], f64::INFINITY),
    ("wav", "adpcm_ms", &[1, 2], f64::INFINITY),
    ("aiff", "adpcm_ima_qt", &[1, 2], f64::INFINITY),
];

/// Files that are refused, each by its extension and ffmpeg's encoder.
const REFUSED: [(&str, &str); 12] = [
    ("wv", "wavpack"),
    ("tta", "tta"),
    ("au", "pcm_s16be"),
    ("aac", "aac"),
    ("ac3", "ac3"),
    ("wma", "wmav2"),
    ("webm", "libopus"),
    ("ts", "mp2"),
    ("mov", "pcm_s24le"),
    ("mp4", "libmp3lame"),
    ("m4a", "aac -ac 6"),
    ("spx", "libspeex"),
];

pub fn run(desk: &Desk, field: &Path, checks: &mut Checks) -> Result<()> {
    desk.field_files(field, checks)?;
    desk.made_by_ffmpeg(checks)?;
    desk.cuts_and_holes(checks)?;
    desk.conversions(checks)?;
    desk.written_flac(checks)
}

/// A second or so, with other music in each channel.
fn source(channels: usize) -> Recording {
    const FRAMES: usize = 64_000;
    let demo = olaf_core::demo_loop(48_000);
    let audio = (0..channels).map(|channel| demo[channel % 2][5000 * channel..][..FRAMES].to_vec()).collect();
    Recording { audio, rate: 48_000, ..Recording::demo() }
}

impl Desk {
    fn encode(&self, recording: &Recording, extension: &str, codec: &str) -> Result<PathBuf> {
        let [source, coded] = ["source.wav", &format!("coded.{extension}")].map(|name| self.path(name));
        recording.write(&source)?;
        let layouts = ["mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1"];
        let channels: Vec<_> = (0..recording.audio.len()).map(|channel| channel.to_string()).collect();
        let layout = format!("channelmap={}:{}", channels.join("|"), layouts[channels.len() - 1]);
        command!("ffmpeg", "-y", "-i", source, "-af", layout, "-c:a").args(codec.split(' ')).arg(&coded).bytes()?;
        Ok(coded)
    }

    fn field_files(&self, folder: &Path, checks: &mut Checks) -> Result<()> {
        for row in rows(&folder.join("expected.tsv"))? {
            let (ours, _) = self.read(&folder.join(&row[0]))?;
            let right = Recording::read(&folder.join(&row[1]))?;
            // The right audio of a lossy file is ffmpeg's, which leaves out up to a short block at the end of Vorbis.
            let spare_frames = if row[2] == "exact" { 0 } else { 128 };
            let has_length = (right.frames()..=right.frames() + spare_frames).contains(&ours.frames());
            let has_shape = has_length && (ours.rate, ours.audio.len()) == (right.rate, right.audio.len());
            let level_db = |channel: &Vec<f32>| signals::level_db(std::slice::from_ref(channel));
            let has_levels = ours.audio.iter().zip(&right.audio).all(|(a, b)| (level_db(a) - level_db(b)).abs() < 1.0);
            let matches = if row[2] == "exact" { signals::identical(&ours.audio, &right.audio) } else { has_levels };
            checks.expect(has_shape && matches, format!("{} is right: {}", row[0], row[2]));
        }
        Ok(())
    }

    /// Each has its source's length, and the samples that ffmpeg or `opusdec` decodes.
    fn made_by_ffmpeg(&self, checks: &mut Checks) -> Result<()> {
        let theirs = self.path("theirs.wav");
        for (extension, codec, channel_counts, least_db) in KINDS {
            for &channels in channel_counts {
                let source = source(channels);
                let coded = self.encode(&source, extension, codec)?;
                match codec {
                    "libopus" => command!("opusdec", "--quiet", "--float", coded, theirs).bytes()?,
                    _ => command!("ffmpeg", "-y", "-i", coded, "-c:a", "pcm_f32le", theirs).bytes()?,
                };
                let (ours, warnings) = self.read(&coded)?;
                let mut expected = Recording::read(&theirs)?.audio;
                expected.iter_mut().for_each(|channel| channel.truncate(ours.frames()));
                let snr_db = signals::snr_db(&expected, &ours.audio);
                // ffmpeg does not say how much of ADPCM's last block is padding.
                let frames = if codec == "adpcm_ms" { Recording::read(&theirs)?.frames() } else { source.frames() };
                checks.expect(
                    warnings == "[]" && snr_db >= least_db && ours.frames() == frames,
                    format!("{codec} in .{extension}, {channels} channels: {} frames, {snr_db:.0} dB", ours.frames()),
                );
            }
        }
        Ok(())
    }

    /// A cut file gives what is there, and damage is told.
    fn cuts_and_holes(&self, checks: &mut Checks) -> Result<()> {
        let demo = Recording::demo();
        let indexed_first = "alac -movflags faststart";
        for (extension, codec) in
            [("mp3", "libmp3lame"), ("ogg", "libvorbis"), ("opus", "libopus"), ("flac", "flac"), ("m4a", indexed_first)]
        {
            let coded = self.encode(&demo, extension, codec)?;
            let mut bytes = fs::read(&coded)?;
            let middle = bytes.len() / 2;
            fs::write(&coded, &bytes[..middle])?;
            let (half, warnings) = self.read(&coded)?;
            checks.expect(
                warnings.contains("cut short") && half.frames() > demo.frames() / 4,
                format!("half of the .{extension} warns {warnings}"),
            );
            bytes[middle..middle + 2000].fill(0);
            fs::write(&coded, bytes)?;
            let told = self.read(&coded).map_or_else(|error| format!("{error:#}"), |(_, warnings)| warnings);
            checks.expect(told.contains("it is damaged"), format!("a hole in the .{extension} is told"));
        }
        Ok(())
    }

    /// The line in each refusal is run, and its output read.
    fn conversions(&self, checks: &mut Checks) -> Result<()> {
        let source = source(2);
        let converted = self.path("converted.wav");
        for (extension, codec) in REFUSED {
            let coded = self.encode(&source, extension, codec)?;
            let output = command!(self.olaf, "info", coded).current_dir(self.path("")).output()?;
            let error = String::from_utf8_lossy(&output.stderr);
            let (refusal, line) =
                error.split_once("; convert it first: ").with_context(|| format!("{codec}: {error}"))?;
            command!("sh", "-c", line).current_dir(self.path("")).bytes()?;
            let (read, _) = self.read(&converted)?;
            fs::remove_file(&converted)?;
            let cause = refusal.rsplit(": ").next().unwrap_or_default();
            checks.expect(read.frames() > source.frames() / 2, format!("\"{cause}\", and its ffmpeg line works"));
        }
        Ok(())
    }

    /// `flac` checks our file, and restores the WAV file's chunks from it.
    fn written_flac(&self, checks: &mut Checks) -> Result<()> {
        let [plain, tagged, flac, restored] =
            ["plain.wav", "tagged.wav", "a.flac", "back.wav"].map(|name| self.path(name));
        source(2).write(&plain)?;
        command!("ffmpeg", "-y", "-i", plain, "-write_bext", "1", "-metadata", "originator=Ann", tagged).bytes()?;
        command!(self.olaf, "render", "--lossless", tagged, "-o", flac).bytes()?;
        command!("flac", "--decode", "--keep-foreign-metadata", flac, "-o", restored).bytes()?;
        let is_same = signals::identical(&Recording::read(&restored)?.audio, &Recording::read(&plain)?.audio);
        let has_chunk = fs::read(&restored)?.windows(4).any(|id| id == b"bext");
        checks.expect(is_same && has_chunk, "flac restores audio and chunks from our FLAC".to_owned());
        Ok(())
    }
}
