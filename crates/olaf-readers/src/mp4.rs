//! M4A and other MP4 files. Symphonia finds the packets, but does not apply the edit list, which is read here.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use symphonia::core::codecs::audio::well_known as codecs;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::default::formats::IsoMp4Reader;

use super::bytes::{Bytes, Medium, big_endian};
use super::guard::guarded;
use super::packets::{self, Window};
use super::unsupported::refuse;
use super::{Notes, OTHER_TRACKS, Opened, tags};

struct File {
    medium: Box<dyn Medium>,
    length: u64,
    /// Where its last box ends, which is later if it has been cut. Symphonia reads no packet of a box that is not whole.
    stated_length: u64,
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.medium.read(buffer)
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::End(offset) => {
                self.medium.seek(SeekFrom::Start(self.stated_length.saturating_add_signed(offset)))
            }
            _ => self.medium.seek(to),
        }
    }
}

impl MediaSource for File {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.stated_length)
    }
}

/// A track's timing, in its own ticks.
#[derive(Clone, Copy)]
struct Timing {
    track_id: u32,
    ticks_per_second: u64,
    /// The stretch of the track that its edit list plays, and how coarsely that is stated.
    edit_start: u64,
    edit_ticks: Option<u64>,
    edit_precision: u64,
}

impl File {
    fn bytes_at<const N: usize>(&mut self, position: u64) -> Option<[u8; N]> {
        let mut bytes = Vec::new();
        self.seek(SeekFrom::Start(position)).and_then(|_| self.take(N as u64).read_to_end(&mut bytes)).ok()?;
        Some(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
    }

    /// Where the bodies of the boxes of a name lie, within another's body.
    fn boxes(&mut self, mut within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
        let mut found = Vec::new();
        while let Some(head) = self.bytes_at::<16>(within.start).filter(|_| within.start < within.end) {
            let (head_bytes, size) = match big_endian(&head[..4]) {
                0 => (8, within.end - within.start),
                1 => (16, big_endian(&head[8..])),
                size => (8, size),
            };
            let stated_end = within.start.saturating_add(size.max(head_bytes));
            if &head[4..8] == b"mdat" {
                self.stated_length = self.stated_length.max(stated_end);
            }
            let end = stated_end.min(within.end);
            found.extend((head[4..8] == *name).then(|| within.start + head_bytes..end));
            within.start = end;
        }
        found
    }

    fn first_box(&mut self, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
        path.iter().try_fold(within, |within, name| self.boxes(within, name).into_iter().next())
    }

    /// The number after the two dates of a movie's, a track's or a medium's header.
    fn header_number(&mut self, within: Range<u64>, path: &[&[u8; 4]]) -> Option<u64> {
        let start = self.first_box(within, path)?.start;
        let header = self.bytes_at::<24>(start)?;
        Some(big_endian(if header[0] == 0 { &header[12..16] } else { &header[20..] }))
    }

    fn timing(&mut self, track: Range<u64>, movie_ticks_per_second: u64) -> Option<Timing> {
        let ticks_per_second = self.header_number(track.clone(), &[b"mdia", b"mdhd"]).filter(|&ticks| ticks > 0)?;
        let track_id = self.header_number(track.clone(), &[b"tkhd"])? as u32;
        let edit_precision = ticks_per_second.div_ceil(movie_ticks_per_second);
        let mut timing = Timing { track_id, ticks_per_second, edit_start: 0, edit_ticks: None, edit_precision };
        let Some(list) = self.first_box(track, &[b"edts", b"elst"]) else { return Some(timing) };
        let list = self.bytes_at::<48>(list.start)?;
        let width = if list[0] == 0 { 4 } else { 8 };
        let count = big_endian(&list[4..8]) as usize;
        // An edit that starts at -1 is a pause before the track.
        if let Some((index, edit)) =
            list[8..].chunks(2 * width + 4).take(count.min(2)).enumerate().find(|(_, edit)| edit[width] < 0x80)
        {
            let ticks = u128::from(big_endian(&edit[..width])) * u128::from(ticks_per_second)
                / u128::from(movie_ticks_per_second);
            timing.edit_start = big_endian(&edit[width..2 * width]);
            timing.edit_ticks = u64::try_from(ticks).ok().filter(|&ticks| ticks > 0 && index + 1 == count);
        }
        Some(timing)
    }

    fn timings(&mut self) -> Option<Vec<Timing>> {
        let movie = self.first_box(0..self.length, &[b"moov"])?;
        let ticks_per_second = self.header_number(movie.clone(), &[b"mvhd"]).filter(|&ticks| ticks > 0)?;
        Some(self.boxes(movie, b"trak").into_iter().filter_map(|track| self.timing(track, ticks_per_second)).collect())
    }
}

impl Timing {
    /// `track_ticks` is the length of all packets, which is exact. The edit list's counts only where it is clearly less.
    fn window(self, track_ticks: Option<u64>, sample_rate: u32) -> Window {
        let frames =
            |ticks: u64| (u128::from(ticks) * u128::from(sample_rate) / u128::from(self.ticks_per_second)) as u64;
        let rest = track_ticks.filter(|&ticks| ticks > 0).map(|ticks| ticks.saturating_sub(self.edit_start));
        let edited =
            self.edit_ticks.filter(|ticks| rest.is_some_and(|rest| ticks.saturating_add(self.edit_precision) <= rest));
        Window { delay_frames: frames(self.edit_start), frames: edited.or(rest).map(frames) }
    }
}

/// Apple's encoders give the delay, the padding and the length in a tag, in hexadecimal.
fn window_in_tag(text: &str) -> Option<Window> {
    let fields: Vec<_> = text.split_whitespace().map(|field| u64::from_str_radix(field, 16).ok()).collect();
    Some(Window { delay_frames: (*fields.get(1)?)?, frames: Some((*fields.get(3)?).filter(|&frames| frames > 0)?) })
}

pub fn open(bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let (medium, length) = bytes.into_file()?;
    let mut file = File { medium, length, stated_length: length };
    let timings = file.timings().unwrap_or_default();
    let is_cut = file.stated_length > length;
    file.rewind()?;
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let reader = guarded(|| IsoMp4Reader::try_new(stream, Default::default()))?;
    let mut reader = reader.map_err(|error| anyhow!("it begins like M4A, but is damaged or cut short ({error})"))?;

    let mut tagged_window = None;
    if let Some(revision) = reader.metadata().skip_to_latest() {
        tags::note_all(revision, notes);
        let gaps = revision.media.tags.iter().find(|tag| tag.raw.key.contains("iTunSMPB"));
        tagged_window = gaps.and_then(|tag| window_in_tag(&tag.raw.value.to_string()));
    }
    let Some(track) = reader.default_track(TrackType::Audio) else { return refuse("MP4 without AAC or ALAC") };
    let parameters =
        track.codec_params.as_ref().and_then(|parameters| parameters.audio()).context("it has no audio")?.clone();
    match parameters.codec {
        codecs::CODEC_ID_AAC | codecs::CODEC_ID_ALAC => {}
        codecs::CODEC_ID_FLAC => return refuse("FLAC in MP4"),
        codecs::CODEC_ID_OPUS => return refuse("Opus in MP4"),
        codecs::CODEC_ID_MP3 => return refuse("MP3 in MP4"),
        codecs::CODEC_ID_AC3 | codecs::CODEC_ID_EAC3 => return refuse("Dolby AC-3"),
        _ => return refuse("MP4 without AAC or ALAC"),
    }
    let id = track.id;
    if reader.tracks().iter().any(|other| other.id != id && other.track_type() == Some(TrackType::Audio)) {
        notes.warn(OTHER_TRACKS.to_owned());
    }
    let timing = timings.into_iter().find(|timing| timing.track_id == id);
    let track_ticks = track.duration.map(|duration| duration.get());
    // The sample entry has only 16 bits for a rate, and an audio track nearly always ticks at it.
    let sample_rate =
        |timing: Timing| parameters.sample_rate.filter(|&rate| rate > 0 && timing.ticks_per_second < 1 << 16);
    let edited_window =
        timing.map(|timing| timing.window(track_ticks, sample_rate(timing).unwrap_or(timing.ticks_per_second as u32)));
    let next_packet = move || loop {
        match guarded(|| reader.next_packet())? {
            Ok(Some(packet)) if packet.track_id != id => {}
            Ok(packet) => return Ok(packet),
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
            // That is how Symphonia reports a file that ends before its first packet.
            Err(Error::DecodeError(cause)) if cause.contains("no atom pending") => return Ok(None),
            Err(error) => return Err(anyhow!("it is damaged: {error}")),
        }
    };
    let window = tagged_window.or(edited_window).unwrap_or_default();
    // A file in fragments does not state its frames.
    if is_cut && window.frames.is_none() {
        notes.warn("it is cut short: the audio that is there was used".to_owned());
    }
    packets::open(&parameters, window, Box::new(next_packet))
}
