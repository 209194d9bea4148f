//! M4A and other MP4 and MOV files. Only the boxes of one sound track are parsed.
//!
//! Symphonia's reader refuses a video for a box of its picture track, finds no audio in QuickTime's form for high
//! rates, and applies no edits. `mp4parse` fails on that form too. `re_mp4` and `mp4-atom` know no ALAC, and the first
//! refuses files for their tags.

mod boxes;
mod codec;
mod index;
mod tags;
mod timeline;

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use crate::bytes::{Bytes, Medium};
use crate::packets::{Codec, Decoder, MOST_PACKET_BYTES, Next, Window};
use crate::tags::Gaps;
use crate::unsupported::refuse;
use crate::{NO_SOUND, Notes, OTHER_TRACKS, Opened};
use boxes::Head;
use index::Index;
use timeline::Timeline;

const DAMAGED: &str = "it begins like M4A, but its index is damaged or cut short";

/// Whether a file that starts with a box of this name is MP4 or MOV.
pub fn is_first_box(name: &[u8]) -> bool {
    matches!(name, b"ftyp" | b"styp" | b"sidx" | b"moof" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip" | b"pnot")
}

struct File {
    medium: Box<dyn Medium>,
    length: u64,
}

/// Where a box of the outermost level lies.
struct Outer {
    start: u64,
    body: Range<u64>,
}

/// The outermost boxes that matter.
#[derive(Default)]
struct Contents {
    movie: Option<Vec<u8>>,
    fragments: Vec<Outer>,
    /// The file ends within a fragment or its packets.
    ends_early: bool,
}

impl File {
    /// As many as there are.
    fn bytes_in(&mut self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let count = range.end.min(self.length).saturating_sub(range.start);
        let mut bytes = Vec::with_capacity(count as usize);
        self.medium.seek(SeekFrom::Start(range.start.min(self.length)))?;
        self.medium.by_ref().take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn read_contents(&mut self, notes: &mut Notes) -> io::Result<Contents> {
        let mut contents = Contents::default();
        let mut has_second_start = false;
        let mut start = 0;
        while start < self.length {
            let head = self.bytes_in(start..start + boxes::MOST_HEAD_BYTES as u64)?;
            let Some(head) = Head::read(&head, self.length - start) else { break };
            let end = start.saturating_add(head.size);
            let body = start + head.head_bytes..end;
            contents.ends_early = end > self.length && matches!(&head.name, b"styp" | b"sidx" | b"moof" | b"mdat");
            match (&head.name, &contents.movie) {
                (b"ftyp", Some(_)) => has_second_start = true,
                (b"moov", None) => contents.movie = Some(self.bytes_in(body)?),
                // A saved stream may repeat its header between its fragments.
                (b"moov", Some(first)) if has_second_start => {
                    let is_repeated = !contents.fragments.is_empty() && *first == self.bytes_in(body)?;
                    if !is_repeated {
                        notes.warn("another MP4 file follows it, and was left out".to_owned());
                        break;
                    }
                }
                (b"moof", _) if end <= self.length => contents.fragments.push(Outer { start, body }),
                _ => {}
            }
            start = end;
        }
        Ok(contents)
    }
}

/// The first sound track that can be decoded and is switched on, or else the first that can be decoded.
fn choose_track<'a>(movie: &'a [u8], notes: &mut Notes) -> Result<(&'a [u8], Decoder)> {
    let is_kind = |track: &[u8], kind: &[u8]| {
        boxes::find(track, &[b"mdia", b"hdlr"]).is_some_and(|handler| handler.get(8..12) == Some(kind))
    };
    let is_off = |track: &&[u8]| {
        let flags = boxes::find(track, &[b"tkhd"]).and_then(|header| header.get(3));
        flags.is_none_or(|flags| flags & 1 == 0)
    };
    let mut tracks: Vec<_> = boxes::all(movie, b"trak").filter(|track| is_kind(track, b"soun")).collect();
    tracks.sort_by_key(is_off);
    if tracks.len() > 1 {
        notes.warn(OTHER_TRACKS.to_owned());
    }
    let mut first_error = None;
    for track in tracks {
        match codec::describe(track).and_then(|description| Decoder::new(&description)) {
            Ok(decoder) => return Ok((track, decoder)),
            Err(error) => drop(first_error.get_or_insert(error)),
        }
    }
    match first_error {
        Some(error) => Err(error),
        None if boxes::find(movie, &[b"cmov"]).is_some() => refuse("a QuickTime movie with a compressed index"),
        None if boxes::all(movie, b"trak").any(|track| is_kind(track, b"vide")) => bail!(NO_SOUND),
        None => bail!("it has no sound track"),
    }
}

/// Apple's tag is exact where an edit is not. But it stays when a file is shortened, and is copied into new files.
fn window_of(gaps: Gaps, edited: &Timeline, unedited: &Timeline, decoder: &Decoder) -> Option<Window> {
    let packet_frames = decoder.packet_frames as u64;
    let padding = unedited.frames().checked_sub(gaps.delay + gaps.audio);
    let is_for_these_packets = padding.is_some_and(|padding| padding <= 4 * packet_frames);
    let is_edited = edited.has_several_edits() || edited.frames() + packet_frames < gaps.audio;
    match decoder.codec {
        Codec::Aac if is_for_these_packets && !is_edited => {
            Some(Window { delay_frames: gaps.delay, frames: Some(gaps.audio) })
        }
        Codec::Aac if edited.frames() == unedited.frames() && gaps.delay <= 4 * packet_frames => {
            Some(Window { delay_frames: gaps.delay, frames: None })
        }
        _ => None,
    }
}

pub fn open(bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let (medium, length) = bytes.into_file()?;
    let mut file = File { medium, length };
    let contents = file.read_contents(notes).context("cannot read it")?;
    let movie = contents.movie.context(if contents.fragments.is_empty() {
        "it begins like M4A, but has no index: it is cut short, or its recording was not finished"
    } else {
        "it is a part of an MP4 stream; put the stream's first part, which has its header, in front of it"
    })?;
    tags::read(&movie, notes);
    let (track, decoder) = choose_track(&movie, notes)?;

    let mut index = Index::of_track(&movie, track, length).context(DAMAGED)?;
    for Outer { start, body } in contents.fragments {
        if index.add_fragment(&file.bytes_in(body)?, start).is_none() {
            notes.warn(format!("it is damaged at byte {start}: what cannot be read there was left out"));
        }
    }
    let edited = Timeline::of_track(&movie, track, &index, &decoder, notes)?;
    let unedited = Timeline::unedited(&index, &decoder);
    let window = notes.gaps.and_then(|gaps| window_of(gaps, &edited, &unedited, &decoder));
    let timeline = if window.is_some() { unedited } else { edited };

    // Nothing says how many fragments there should be.
    let is_in_fragments = boxes::find(&movie, &[b"mvex"]).is_some();
    let stated_frames = (!is_in_fragments).then(|| timeline.frames());
    let lacks_fragments = is_in_fragments && (contents.ends_early || index.packets.is_empty());
    // The packets' times are half of the index, and are needed no more.
    let (offsets, sizes): (Vec<_>, Vec<_>) = index.packets.iter().map(|packet| (packet.offset, packet.size)).unzip();
    let mut played_packets = timeline.into_packets();
    let next_packet = move || {
        let Some((number, played)) = played_packets.next() else {
            return Ok(if lacks_fragments { Next::Cut(None) } else { Next::End });
        };
        let offset = offsets[number];
        let size = u64::from(sizes[number]);
        ensure!(size <= MOST_PACKET_BYTES, "it is damaged: its index has a packet of {size} bytes");
        let bytes = file.bytes_in(offset..offset.saturating_add(size)).context("cannot read it")?;
        Ok(if bytes.len() as u64 == size { Next::Packet(bytes, played) } else { Next::Cut(stated_frames) })
    };
    decoder.open(window.unwrap_or_default(), Box::new(next_packet))
}
