//! Reading a file, whole or damaged.

use std::collections::VecDeque;
use std::io::Read;

use xxhash_rust::xxh3::Xxh3;

use super::chunk::SETTINGS_ID;
use super::decode::{Decoded, Run, Worker};
use super::header::Header;
use super::page::{FULL_FRAMES, Found, Page, Scanner};
use super::workers::{run_all, worker_count};
use super::{Chunk, Damage, Error, Samples, Source, Summary};
use crate::Settings;
use crate::band_limit::{FilterEntry, PostFilter};
use crate::entropy::take_payload;

/// A worker's run of pages ends once it has this many samples, or bytes.
const RUN_SAMPLES: usize = 1 << 17;
const RUN_BYTES: usize = 1 << 20;
/// Salvage makes up missing audio with silence: in all, at most this many frames, and as many more
/// as the bytes of the file could have held.
const FREE_SILENCE: u64 = 1 << 24;
const MOST_FRAMES_PER_BYTE: u64 = 4096;
/// Places of damage that are listed.
const MOST_LISTED: usize = 1000;

/// What comes after the pages that have been collected.
enum Next {
    Page(Page, u64),
    Damage(Damage),
    End(Page),
}

enum Ready {
    Audio(Decoded),
    Silence(u64),
    Damage(Damage),
    End(Page),
}

/// Decodes an `.olaf` stream, and checks all of it.
pub struct Reader<R> {
    scanner: Scanner<R>,
    header: Header,
    workers: Vec<Worker>,
    post_filter: PostFilter,
    /// A page that has been taken from the scanner but not yet placed.
    waiting: Option<(Page, u64)>,
    /// The position that the next page should have.
    expected: u64,
    primer: Option<Vec<u8>>,
    ready: VecDeque<Ready>,
    /// Whether the scanner has reached the end of the file.
    is_drained: bool,
    salvage: bool,
    silence_made: u64,
    damage: Vec<Damage>,
    chunks: Vec<Chunk>,
    chunk_bytes: usize,
    settings: Option<Settings>,
    hasher: Xxh3,
    summary: Summary,
}

impl<R: Read> Reader<R> {
    /// Reads the header, and the chunks that come before the audio.
    ///
    /// # Errors
    /// If the input fails, or the header is foreign, newer, damaged or beyond the limits.
    pub fn new(mut input: R) -> Result<Self, Error> {
        let header = Header::read(&mut input)?;
        let mut reader = Self {
            scanner: Scanner::new(input),
            header,
            workers: Vec::new(),
            post_filter: PostFilter::new(header.source.format, FilterEntry::Plain),
            waiting: None,
            expected: 0,
            primer: None,
            ready: VecDeque::new(),
            is_drained: false,
            salvage: false,
            silence_made: 0,
            damage: Vec::new(),
            hasher: Xxh3::new(),
            chunks: Vec::new(),
            chunk_bytes: 0,
            settings: None,
            summary: Summary::default(),
        };
        reader.take_chunks()?;
        Ok(reader)
    }

    fn take_chunks(&mut self) -> Result<(), Error> {
        while let Some(page) = self.scanner.take_chunk()? {
            self.keep_chunk(&page);
        }
        Ok(())
    }

    /// No writer passes the limit, so what does is not kept.
    fn keep_chunk(&mut self, page: &Page) {
        let Some(chunk) = page.to_chunk() else { return };
        if chunk.id == SETTINGS_ID {
            self.settings = Some(chunk.to_settings());
        } else if self.chunk_bytes + chunk.stored_bytes() <= Chunk::MAX_TOTAL_BYTES {
            self.chunk_bytes += chunk.stored_bytes();
            self.chunks.push(chunk);
        }
    }

    /// The chunks so far: at first those before the audio, and all once [`Self::read`] has returned `None`.
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    /// The settings of the codec that made a lossy file. A file of version 1 does not say.
    pub fn settings(&self) -> Option<Settings> {
        self.settings
    }

    /// Makes damage no error: every good page is kept in its place, with silence for the others.
    #[must_use]
    pub fn salvaging(self) -> Self {
        Self { salvage: true, ..self }
    }

    /// What the audio was before it was encoded.
    pub fn source(&self) -> Source {
        self.header.source
    }

    /// The format version that the file was written in.
    pub fn version(&self) -> u8 {
        self.header.version as u8
    }

    /// Whether the file is lossless.
    pub fn is_lossless(&self) -> bool {
        self.header.lossless
    }

    /// The damage met so far, up to the first thousand places.
    pub fn damage(&self) -> &[Damage] {
        &self.damage
    }

    /// The sizes so far; those of the file once [`Self::read`] has returned `None`.
    pub fn summary(&self) -> Summary {
        Summary { file_bytes: self.scanner.offset, ..self.summary }
    }

    /// The next frames, or `None` at the end. Lossless audio has the source's type; lossy audio is `F32`.
    ///
    /// # Errors
    /// If the input fails, or, unless salvaging, at the first damage and ever after.
    pub fn read(&mut self) -> Result<Option<Samples>, Error> {
        let channels = self.header.source.format.channels();
        loop {
            if let Some(&damage) = self.damage.first().filter(|_| !self.salvage) {
                return Err(Error::Damaged(damage));
            }
            let mut decoded = match self.ready.pop_front() {
                None if self.is_drained => return Ok(None),
                None => {
                    self.decode_batch()?;
                    continue;
                }
                Some(Ready::Damage(damage)) => {
                    self.note(damage);
                    continue;
                }
                Some(Ready::End(page)) => {
                    let hash = self.hasher.digest().to_le_bytes();
                    let hash = if self.header.lossless { &hash[..] } else { &[] };
                    if self.damage.is_empty() && page.payload != hash {
                        self.note(Damage::Hash);
                    }
                    continue;
                }
                Some(Ready::Silence(frames)) => {
                    let now = frames.min(FULL_FRAMES as u64);
                    if now < frames {
                        self.ready.push_front(Ready::Silence(frames - now));
                    }
                    Decoded::silence(self.header, now as usize)
                }
                Some(Ready::Audio(decoded)) => decoded,
            };
            for &(offset, position) in &decoded.bad_pages {
                self.note(Damage::Page { offset, millis: self.millis(position) });
            }
            if !self.header.lossless {
                decoded.post_filter(&mut self.post_filter, channels);
            }
            let samples = decoded.samples;
            if self.salvage || self.damage.is_empty() {
                if self.header.lossless {
                    samples.hash(&mut self.hasher);
                }
                self.summary.frames += (samples.len() / channels) as u64;
                return Ok(Some(samples));
            }
        }
    }

    /// Takes back what [`Self::read`] gave, so that its memory can serve again.
    pub fn recycle(&mut self, samples: Samples) {
        if let Some(worker) = self.workers.iter_mut().find(|worker| worker.spare.is_none()) {
            worker.spare = Some(samples);
        }
    }

    fn note(&mut self, damage: Damage) {
        if self.damage.len() < MOST_LISTED {
            self.damage.push(damage);
        }
    }

    fn millis(&self, position: u64) -> u64 {
        (u128::from(position) * 1000 / u128::from(self.header.source.format.sample_rate())) as u64
    }

    /// Decodes a run of pages on each worker, as far as the next damage or the end.
    fn decode_batch(&mut self) -> Result<(), Error> {
        let format = self.header.source.format;
        let run_frames = RUN_SAMPLES / format.channels();
        let mut runs = Vec::new();
        let mut stop = None;
        while stop.is_none() && runs.len() < worker_count(format, run_frames + FULL_FRAMES) {
            let mut run = Run { primer: self.primer.clone(), pages: Vec::new() };
            let mut frames = 0;
            let mut bytes = 0;
            while stop.is_none() && frames < run_frames && bytes < RUN_BYTES {
                match self.next()? {
                    Next::Page(page, offset) => {
                        self.count(&page);
                        frames += page.frames;
                        bytes += size_of::<Page>() + page.payload.len();
                        run.pages.push((page, offset));
                    }
                    other => stop = Some(other),
                }
            }
            runs.extend(Some(run).filter(|run| !run.pages.is_empty()));
        }
        self.workers.resize_with(self.workers.len().max(runs.len()), || Worker::new(self.header));
        let decoded = run_all(&mut self.workers[..runs.len()], |index, worker| worker.decode(&runs[index]));
        self.ready.extend(decoded.into_iter().map(Ready::Audio));
        match stop {
            Some(Next::Damage(damage)) => self.resume_after(damage),
            Some(Next::End(page)) => {
                self.is_drained = true;
                self.ready.push_back(Ready::End(page));
                if !self.scanner.is_at_end()? {
                    self.ready.push_back(Ready::Damage(Damage::Trailing { offset: self.scanner.offset }));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn count(&mut self, page: &Page) {
        let mut bytes = &page.payload[..];
        let last = std::iter::from_fn(|| take_payload(&mut bytes)).inspect(|_| self.summary.packets += 1).last();
        self.primer = last.filter(|_| !self.header.lossless).map(<[u8]>::to_vec);
        self.summary.packet_bytes += page.payload.len() as u64;
        self.expected += page.frames as u64;
    }

    fn next(&mut self) -> Result<Next, Error> {
        if let Some((page, _)) = self.waiting.take_if(|(page, _)| page.is_chunk) {
            self.keep_chunk(&page);
        }
        if self.waiting.is_none() {
            self.take_chunks()?;
        }
        let offset = self.scanner.offset;
        let millis = self.millis(self.expected);
        let (page, offset) = match self.waiting.take() {
            Some(waiting) => waiting,
            None => match self.scanner.take()? {
                Found::Page(page) => (page, offset),
                found => {
                    // A damaged length looks like a cut, until a good page turns up after it.
                    self.waiting = self.scanner.search()?;
                    self.is_drained = self.waiting.is_none();
                    let is_cut = self.is_drained && matches!(found, Found::Cut);
                    return Ok(Next::Damage(if is_cut {
                        Damage::Cut { offset: self.scanner.offset, millis }
                    } else {
                        Damage::Page { offset, millis }
                    }));
                }
            },
        };
        Ok(if page.position != self.expected {
            self.waiting = Some((page, offset));
            Next::Damage(Damage::Order { offset, millis })
        } else if page.frames == 0 {
            Next::End(page)
        } else {
            Next::Page(page, offset)
        })
    }

    /// Lines up the waiting page: silence fills a gap before it, and a page from the past is dropped.
    fn resume_after(&mut self, damage: Damage) {
        self.ready.push_back(Ready::Damage(damage));
        let Some((page, _)) = &self.waiting else { return };
        match page.position.checked_sub(self.expected) {
            None => self.waiting = None,
            Some(0) => {}
            Some(gap) => {
                let frames = gap.min(FREE_SILENCE + MOST_FRAMES_PER_BYTE * self.scanner.offset - self.silence_made);
                self.ready.push_back(Ready::Silence(frames));
                self.expected = page.position;
                self.primer = None;
                self.silence_made += frames;
            }
        }
    }
}
