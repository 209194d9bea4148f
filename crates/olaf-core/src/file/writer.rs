//! Writing a file.

use std::io::Write;

use xxhash_rust::xxh3::Xxh3;

use super::chunk::SETTINGS_ID;
use super::encode::{Packets, Scout, Segment, Worker};
use super::header::Header;
use super::page::{FULL_BYTES, FULL_FRAMES, Page};
use super::played::Player;
use super::workers::{run_all, worker_count};
use super::{Chunk, Error, SampleType, Samples, Source, Summary};
use crate::Settings;
use crate::config::{CodecConfig, Config, Target};
use crate::lossy::blocks::epoch_frames;
use crate::lossy::with_first_line;
use crate::version::Version;

/// Encodes audio into an `.olaf` stream. The stream is not whole until [`Self::finish`].
pub struct Writer<W> {
    output: W,
    header: Header,
    /// What the writer is given. With Mono the file has fewer channels.
    source: Source,
    /// It makes the packets in the place of the workers, if there is one.
    player: Option<Box<Player>>,
    config: CodecConfig,
    scout: Scout,
    /// Each worker takes the blocks that start within a segment of this many frames.
    segment_frames: usize,
    batch_segments: usize,
    workers: Vec<Worker>,
    /// Audio that is not yet encoded, from frame `pending_from` on.
    pending: Samples,
    pending_from: u64,
    page: Page,
    /// Those that go after the audio.
    late_chunks: Vec<Chunk>,
    chunk_bytes: usize,
    hasher: Xxh3,
    summary: Summary,
}

impl<W: Write> Writer<W> {
    /// Starts a file: lossless if Bypass is on, otherwise lossy. Codec and the Network and Output settings play no part.
    /// With Mono, a lossy file has one channel for each left and right.
    ///
    /// # Errors
    /// If the output fails, or the source has integers of 0 or over 32 bits.
    pub fn new(mut output: W, source: Source, settings: &Settings) -> Result<Self, Error> {
        if matches!(source.sample_type, SampleType::Int(0 | 33..)) {
            return Err(Error::Samples);
        }
        let settings = &with_first_line(settings);
        let config = Config::with_speakers(settings, source.format, source.channel_mask);
        let player = Player::if_needed(source, settings, &config);
        let coded_source = if player.is_some() { source.folded(config.codec.fold) } else { source };
        let header = Header { version: Version::LATEST, source: coded_source, lossless: config.is_bypassed };
        let mut bytes = header.to_bytes();
        if !header.lossless {
            bytes.extend(Page::of_chunk(&Chunk::of_settings(settings), 0).to_bytes());
        }
        output.write_all(&bytes)?;
        // Among the workers, only bitrate control carries anything from block to block, within an epoch.
        let follows_bitrate = !header.lossless && matches!(config.codec.target, Target::Bitrate { .. });
        let shortened = if follows_bitrate { 1 } else { source.format.channels().div_ceil(2).next_power_of_two() };
        let segment_frames = epoch_frames(source.format) as usize / shortened;
        Ok(Self {
            output,
            header,
            source,
            player,
            config: config.codec,
            scout: Scout::new(source.format),
            segment_frames,
            batch_segments: worker_count(source.format, segment_frames),
            workers: Vec::new(),
            pending: source.sample_type.empty(),
            pending_from: 0,
            page: Page::default(),
            late_chunks: Vec::new(),
            chunk_bytes: 0,
            hasher: Xxh3::new(),
            summary: Summary { file_bytes: bytes.len() as u64, ..Summary::default() },
        })
    }

    /// Adds a chunk: before the audio if there has been none yet, and else after it.
    ///
    /// # Errors
    /// If the output fails, or with [`Error::Chunk`].
    pub fn write_chunk(&mut self, chunk: Chunk) -> Result<(), Error> {
        if chunk.id == SETTINGS_ID || self.chunk_bytes + chunk.stored_bytes() > Chunk::MAX_TOTAL_BYTES {
            return Err(Error::Chunk);
        }
        self.chunk_bytes += chunk.stored_bytes();
        self.late_chunks.push(chunk);
        let has_played = self.player.as_ref().is_some_and(|player| player.has_started());
        if self.pending_from == 0 && self.pending.is_empty() && !has_played { self.write_late_chunks() } else { Ok(()) }
    }

    fn write_late_chunks(&mut self) -> Result<(), Error> {
        for chunk in std::mem::take(&mut self.late_chunks) {
            close_page(&mut Page::of_chunk(&chunk, self.summary.frames), &mut self.output, &mut self.summary)?;
        }
        Ok(())
    }

    /// Adds any number of whole frames.
    ///
    /// # Errors
    /// If the output fails, or the samples are not whole frames of the source's type.
    pub fn write(&mut self, samples: &Samples) -> Result<(), Error> {
        let Source { format, sample_type, .. } = self.source;
        if !samples.len().is_multiple_of(format.channels())
            || !samples.fits(sample_type)
            || !self.pending.extend(samples, 0..0)
        {
            return Err(Error::Samples);
        }
        if let Some(player) = &mut self.player {
            let packets = player.play(samples);
            return self.add_packets(&packets);
        }
        if self.header.lossless {
            samples.hash(&mut self.hasher);
        }
        // The last block of a batch reaches beyond it.
        let full = (self.batch_segments * self.segment_frames + format.longest_block()) * format.channels();
        let mut taken = 0;
        while taken < samples.len() {
            let count = (samples.len() - taken).min(full - self.pending.len());
            self.pending.extend(samples, taken..taken + count);
            taken += count;
            if self.pending.len() == full {
                self.encode_batch()?;
            }
        }
        Ok(())
    }

    /// Encodes what is left, ends the file and flushes it.
    ///
    /// # Errors
    /// If the output fails.
    pub fn finish(mut self) -> Result<Summary, Error> {
        if let Some(player) = self.player.take() {
            self.add_packets(&player.finish())?;
        }
        while !self.pending.is_empty() {
            self.encode_batch()?;
        }
        if self.page.frames > 0 {
            close_page(&mut self.page, &mut self.output, &mut self.summary)?;
        }
        self.write_late_chunks()?;
        if self.header.lossless {
            self.page.payload.extend(self.hasher.digest().to_le_bytes());
        }
        close_page(&mut self.page, &mut self.output, &mut self.summary)?;
        self.output.flush()?;
        Ok(self.summary)
    }

    fn encode_batch(&mut self) -> Result<(), Error> {
        let format = self.source.format;
        let frames = self.pending.len() / format.channels();
        let segments = frames.div_ceil(self.segment_frames).min(self.batch_segments);
        self.workers.resize_with(segments, || Worker::new(self.header));
        let held = self.pending_from..self.pending_from + frames as u64;
        let length = self.segment_frames as u64;
        let segment = |index: usize| {
            let start = held.start + index as u64 * length;
            Segment { frames: start..held.end.min(start + length), samples: &self.pending, held: held.clone() }
        };
        for (index, worker) in self.workers.iter_mut().enumerate() {
            self.scout.prepare(worker, &segment(index), &self.config);
        }
        run_all(&mut self.workers, |index, worker| worker.encode(&segment(index), &self.config));
        let workers = std::mem::take(&mut self.workers);
        workers.iter().try_for_each(|worker| self.add_packets(&worker.packets))?;
        self.workers = workers;
        let done = frames.min(segments * self.segment_frames);
        self.pending.remove_first(done * format.channels());
        self.pending_from += done as u64;
        Ok(())
    }

    fn add_packets(&mut self, packets: &Packets) -> Result<(), Error> {
        let mut start = 0;
        for &(end, frames) in &packets.blocks {
            self.page.payload.extend_from_slice(&packets.bytes[std::mem::replace(&mut start, end)..end]);
            self.page.frames += frames;
            self.summary.packets += if self.header.lossless { self.source.sample_type.layers() as u64 } else { 1 };
            if self.page.payload.len() >= FULL_BYTES || self.page.frames >= FULL_FRAMES {
                close_page(&mut self.page, &mut self.output, &mut self.summary)?;
            }
        }
        self.summary.packet_bytes += packets.bytes.len() as u64;
        Ok(())
    }
}

/// Writes `page`, and makes it the empty page that follows.
fn close_page(page: &mut Page, output: &mut impl Write, summary: &mut Summary) -> Result<(), Error> {
    let bytes = page.to_bytes();
    output.write_all(&bytes)?;
    summary.file_bytes += bytes.len() as u64;
    summary.frames += std::mem::take(&mut page.frames) as u64;
    page.position = summary.frames;
    page.payload.clear();
    Ok(())
}
