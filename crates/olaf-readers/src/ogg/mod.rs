//! Ogg files with Vorbis, Opus or FLAC. The first audio stream is read, and any that are chained after it.
//!
//! The `ogg` crate's reader needs to seek, and so cannot take a pipe. Symphonia's reports a stream without an end flag
//! as cut short.

mod edges;
mod lossy;
mod opus;
mod page;
mod vorbis;

use std::collections::VecDeque;

use anyhow::{Context, Result, bail, ensure};
use olaf_core::file::{Samples, Source};

use crate::bytes::Bytes;
use crate::tags::{Place, comment};
use crate::unsupported::refuse;
use crate::{Decode, NO_SOUND, Notes, OTHER_TRACKS, Opened, cut_short, flac, format_changes, seconds};
use lossy::Lossy;
use page::{Ending, Found, Page};

const DAMAGED_START: &str = "it begins like Ogg, but its start is damaged or cut short";
const VORBIS: &[u8] = b"\x01vorbis";
const OPUS: &[u8] = b"OpusHead";
const FLAC: &[u8] = b"\x7FFLAC";
/// Theora, VP8, Dirac, and the index that may come with them.
const PICTURE_MARKS: [&[u8]; 4] = [b"\x80theora", b"OVP80", b"BBCD", b"fishead"];

enum Codec {
    Lossy(Box<Lossy>),
    Flac(Box<flac::Frames>),
}

/// One stream's packets.
struct Packets {
    serial: u32,
    /// The last one that was read.
    page: Page,
    open: Option<Vec<u8>>,
    /// Those that end in that page, and have yet to be taken.
    ready: VecDeque<Vec<u8>>,
    /// Pages are missing before it.
    follows_gap: bool,
    /// Another stream of audio starts among its headers.
    has_rival: bool,
}

impl Packets {
    fn starting_with(page: Page) -> Self {
        let mut open = None;
        Self {
            serial: page.serial,
            ready: page.packets(&mut open).into(),
            open,
            page,
            follows_gap: false,
            has_rival: false,
        }
    }

    fn add(&mut self, page: Page) {
        self.follows_gap = page.number != self.page.number.wrapping_add(1);
        self.open.take_if(|_| self.follows_gap);
        self.ready.extend(page.packets(&mut self.open));
        self.page = page;
    }

    /// For the headers.
    fn next(&mut self, bytes: &mut Bytes) -> Result<Vec<u8>> {
        loop {
            if let Some(packet) = self.ready.pop_front() {
                return Ok(packet);
            }
            let page = Page::next(bytes, &mut Notes::default())?.page().context(DAMAGED_START)?;
            if page.serial == self.serial {
                self.add(page);
            } else {
                self.has_rival |= is_audio(&page);
            }
        }
    }
}

struct Stream {
    packets: Packets,
    codec: Codec,
    /// Some of its audio has been decoded.
    has_begun: bool,
}

fn is_audio(page: &Page) -> bool {
    page.is_first && [VORBIS, OPUS, FLAC].iter().any(|mark| page.body.starts_with(mark))
}

impl Stream {
    fn new(first: Page, bytes: &mut Bytes, notes: &mut Notes) -> Result<Self> {
        let mut packets = Packets::starting_with(first);
        let head = packets.next(bytes)?;
        let mut read_comment = |mark_bytes: usize| {
            let packet = packets.next(bytes)?;
            notes.add_tags(Place::Native, &comment::fields(packet.get(mark_bytes..).unwrap_or_default()));
            anyhow::Ok(())
        };
        let codec = if head.starts_with(VORBIS) {
            read_comment(VORBIS.len())?;
            Codec::Lossy(Box::new(Lossy::vorbis(&head, &packets.next(bytes)?)?))
        } else if head.starts_with(OPUS) {
            read_comment(OPUS.len())?;
            Codec::Lossy(Box::new(Lossy::opus(&head, notes)?))
        } else {
            Codec::Flac(Box::new(read_flac_header(&head, &mut packets, bytes, notes)?))
        };
        if packets.has_rival {
            notes.warn(OTHER_TRACKS.to_owned());
        }
        Ok(Self { packets, codec, has_begun: false })
    }

    fn source(&self) -> Source {
        match &self.codec {
            Codec::Lossy(lossy) => lossy.source,
            Codec::Flac(frames) => frames.source,
        }
    }

    /// Of the packets that are ready. `at` is their time in the whole file.
    fn decode(&mut self, at: f64, notes: &mut Notes) -> Result<Samples> {
        let follows_gap = std::mem::take(&mut self.packets.follows_gap);
        // A stream that was cut from a longer one starts with a gap, but with no damage.
        let has_lost_pages = follows_gap && (self.has_begun || self.packets.page.follows_damage);
        let lossy = match &mut self.codec {
            Codec::Lossy(lossy) => lossy,
            Codec::Flac(frames) => {
                ensure!(!has_lost_pages, frames.damage("a page fails its checksum"));
                self.has_begun = true;
                let packet = self.packets.ready.pop_front().filter(|packet| packet.starts_with(&[0xFF]));
                let Some(packet) = packet else { return Ok(Samples::Int(Vec::new())) };
                return frames.decode(&packet[..])?.ok_or_else(|| frames.damage("a frame is cut short"));
            }
        };
        let mut samples = Vec::new();
        let packets = self.packets.ready.drain(..).filter(|packet| !packet.is_empty());
        let bad_packets = packets.filter(|packet| !lossy.decode(packet, &mut samples)).count();
        if bad_packets > 0 || has_lost_pages {
            notes.warn(format!("it is damaged {at:.3} s in: what cannot be read there was left out"));
        }
        self.has_begun |= !samples.is_empty();
        Ok(Samples::F32(lossy.edges.trim(samples, &self.packets.page, follows_gap || bad_packets > 0)))
    }

    /// A phone's voice note has no end flag, and is whole all the same if it ends with a page and a packet.
    fn is_cut(&self, ending: Ending) -> bool {
        let is_within_packet = self.packets.open.as_ref().is_some_and(|packet| !packet.is_empty());
        match ending {
            Ending::PartOfPage => true,
            _ if self.packets.page.is_last => false,
            Ending::OtherBytes => true,
            Ending::Nothing => is_within_packet,
        }
    }

    fn finish(&mut self, is_cut: bool, frames: u64, notes: &mut Notes) -> Result<()> {
        match &mut self.codec {
            Codec::Flac(flac) => return flac.finish(is_cut, notes),
            Codec::Lossy(_) if is_cut => notes.warn(cut_short(frames, None)),
            Codec::Lossy(_) => {}
        }
        Ok(())
    }
}

fn read_flac_header(head: &[u8], packets: &mut Packets, bytes: &mut Bytes, notes: &mut Notes) -> Result<flac::Frames> {
    const STREAM_INFO_AT: usize = 17;
    let mut frames = flac::Frames::new(head.get(STREAM_INFO_AT..).unwrap_or_default())?;
    let mut kind = head[STREAM_INFO_AT - 4];
    while kind < 0x80 {
        let packet = packets.next(bytes)?;
        kind = packet.first().copied().unwrap_or(0);
        match packet.get(4..).filter(|_| kind != 0xFF) {
            Some(body) => frames.read_block(kind, body, notes),
            None if kind == 0xFF => packets.ready.push_front(packet),
            None => {}
        }
    }
    Ok(frames)
}

struct Ogg {
    bytes: Bytes,
    stream: Stream,
    frames: u64,
}

pub fn open(mut bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let mut other_heads = Vec::new();
    while let Some(page) = Page::next(&mut bytes, notes)?.page().filter(|page| page.is_first) {
        if is_audio(&page) {
            let stream = Stream::new(page, &mut bytes, notes)?;
            return Ok((stream.source(), Box::new(Ogg { bytes, stream, frames: 0 })));
        }
        other_heads.push(page.body);
    }
    ensure!(!other_heads.is_empty(), DAMAGED_START);
    let is_picture = |head: &Vec<u8>| PICTURE_MARKS.iter().any(|mark| head.starts_with(mark));
    if other_heads.iter().all(is_picture) {
        bail!(NO_SOUND);
    }
    let is_speex = other_heads.iter().any(|head| head.starts_with(b"Speex"));
    refuse(if is_speex { "Speex" } else { "Ogg without Vorbis, Opus or FLAC" })
}

impl Decode for Ogg {
    fn codec_name(&self) -> &'static str {
        match &self.stream.codec {
            Codec::Lossy(lossy) => lossy.codec_name(),
            Codec::Flac(_) => "FLAC",
        }
    }

    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        let source = self.stream.source();
        while self.stream.packets.ready.is_empty() {
            let page = match Page::next(&mut self.bytes, notes)? {
                Found::Page(page) => page,
                Found::End(ending) => {
                    let has_only_headers = !self.stream.has_begun && !self.stream.packets.page.is_last;
                    let is_cut = self.stream.is_cut(ending) || has_only_headers;
                    return self.stream.finish(is_cut, self.frames, notes).map(|()| None);
                }
            };
            if is_audio(&page) {
                let is_cut = self.stream.is_cut(if page.follows_damage { Ending::OtherBytes } else { Ending::Nothing });
                self.stream.finish(is_cut, self.frames, notes)?;
                self.stream = Stream::new(page, &mut self.bytes, notes)?;
                ensure!(self.stream.source() == source, format_changes(self.frames, source));
            } else if page.serial == self.stream.packets.serial {
                self.stream.packets.add(page);
            }
        }
        let samples = self.stream.decode(seconds(self.frames, source), notes)?;
        self.frames += (samples.len() / source.format.channels()) as u64;
        Ok(Some(samples))
    }
}
