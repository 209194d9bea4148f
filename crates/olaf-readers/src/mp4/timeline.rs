//! Which frames of which packets a track plays.
//!
//! A packet gives all its frames, whatever duration it states: recorders take those from a clock, and they jitter.
//! Times only say where an edit starts and ends, and how much of the last packet is padding.

use std::ops::Range;

use anyhow::{Context, Result};

use super::DAMAGED;
use super::boxes::{self, number_after_dates, take_number, take_version};
use super::index::{Index, Packet};
use crate::notes::Notes;
use crate::packets::{Codec, Decoder, aac};
use crate::unsupported::refuse;

/// A part of the track that an edit plays, in the track's ticks.
#[derive(Clone, Copy)]
struct Edit {
    start: u64,
    /// `None` where the file does not state it.
    end: Option<u64>,
}

/// What one edit comes to.
struct Stretch {
    packets: Range<usize>,
    /// Of the first packet.
    first_frame: usize,
    /// Of the last packet.
    end_frame: usize,
}

pub struct Timeline {
    stretches: Vec<Stretch>,
    packet_frames: usize,
}

struct Clock {
    ticks_per_second: u64,
    /// An edit's length is in the movie's ticks, which may be as coarse as a 600th of a second.
    movie_ticks_per_second: u64,
    sample_rate: u64,
}

/// `number × by / over`, to the nearest.
fn scaled(number: u64, by: u64, over: u64) -> u64 {
    let product = u128::from(number) * u128::from(by) + u128::from(over / 2);
    u64::try_from(product / u128::from(over)).unwrap_or(u64::MAX)
}

impl Clock {
    fn frames(&self, ticks: u64) -> usize {
        scaled(ticks, self.sample_rate, self.ticks_per_second).try_into().unwrap_or(usize::MAX)
    }

    fn movie_tick(&self) -> u64 {
        self.ticks_per_second.div_ceil(self.movie_ticks_per_second)
    }
}

/// A pause before the track only puts it in step with a picture, and one after it is nothing.
fn read_edits(mut list: &[u8], clock: &Clock) -> Result<Vec<Edit>> {
    const USUAL_SPEED: u64 = 1 << 16;
    let (time_bytes, _) = take_version(&mut list).context(DAMAGED)?;
    let count = take_number(&mut list, 4).context(DAMAGED)?;
    let mut take_row = || [time_bytes, time_bytes, 4].map(|width| take_number(&mut list, width));
    let mut edits = Vec::new();
    let mut has_paused = false;
    for _ in 0..count {
        let [Some(length), Some(start), Some(speed)] = take_row() else { break };
        let is_pause = start >> (8 * time_bytes - 1) == 1;
        // A length of 0 is unknown, where nothing else says what is played.
        if is_pause || (length == 0 && !edits.is_empty()) {
            has_paused |= !edits.is_empty() && length > 0;
            continue;
        }
        if has_paused || ![0, USUAL_SPEED].contains(&speed) {
            return refuse("a list of edits that pauses or changes the speed");
        }
        let ticks = scaled(length, clock.ticks_per_second, clock.movie_ticks_per_second);
        edits.pop_if(|earlier: &mut Edit| earlier.end.is_none());
        edits.push(Edit { start, end: (length > 0).then(|| start.saturating_add(ticks)) });
    }
    Ok(edits)
}

/// Finds the packets of edits.
struct Cutter<'a> {
    index: &'a Index,
    clock: Clock,
    decoder: &'a Decoder,
}

impl Cutter<'_> {
    /// `None` if the edit has no packet.
    fn stretch(&self, edit: Edit) -> Option<Stretch> {
        let packets = &self.index.packets;
        let last = *packets.last()?;
        // An edit that was written before the fragments knows nothing of them.
        let stated_end = edit.end.filter(|&end| self.index.fragments_start.is_none_or(|start| end > start));
        // One that ends within its own precision of the track's end means that end, which is exact.
        let early_end = stated_end.filter(|end| end.saturating_add(self.clock.movie_tick()) <= last.end());
        let (first_index, first_frame) = self.first_frame(edit.start)?;
        let end_index = early_end.map_or(packets.len(), |end| packets.partition_point(|packet| packet.start < end));
        let own_last = *packets.get(first_index..end_index)?.last()?;
        // A stream in fragments may be stopped anywhere, so its last duration marks no end unless an edit does too.
        let has_stated_end = self.index.fragments_start.is_none() || stated_end.is_some();
        let end_frame = match early_end {
            Some(end) => self.frames_before(end, own_last),
            None if has_stated_end && self.has_exact_end() => self.clock.frames(last.duration.into()),
            None => usize::MAX,
        };
        Some(Stretch { packets: first_index..end_index, first_frame, end_frame })
    }

    /// The packet that plays at a time, by its place in the index, and the frame in it.
    fn first_frame(&self, time: u64) -> Option<(usize, usize)> {
        const LONGEST_DELAY_FRAMES: usize = 4 * aac::PACKET_FRAMES;
        let packets = &self.index.packets;
        let number = packets.partition_point(|packet| packet.start < time && packet.end() <= time);
        let frame = self.clock.frames(time.saturating_sub(packets.get(number)?.start));
        // The encoder's delay is a count of frames, whatever the first packets' durations are.
        let delay_frames = self.clock.frames(time.saturating_sub(packets[0].start));
        if self.decoder.codec == Codec::Aac && frame > 0 && delay_frames <= LONGEST_DELAY_FRAMES {
            return Some((delay_frames / aac::PACKET_FRAMES, delay_frames % aac::PACKET_FRAMES));
        }
        Some((number, frame))
    }

    /// Where a segment is missing or out of order, or a recorder paused. A long first packet only delays the track.
    fn warn_of_jumps(&self, notes: &mut Notes) {
        const LEAST_SECONDS: f64 = 0.25;
        let packet_seconds = self.decoder.packet_frames as f64 / self.clock.sample_rate as f64;
        let seconds = |ticks: f64| ticks / self.clock.ticks_per_second as f64;
        let packets = &self.index.packets;
        let pauses = (2..packets.len()).map(|next| (next, seconds(packets[next - 1].duration.into()) - packet_seconds));
        let jumps = self.index.jumps.iter().map(|&(next, ticks)| (next, seconds(ticks as f64)));
        let mut all = pauses.filter(|(_, pause)| *pause > 0.0).chain(jumps);
        if let Some((next, jump)) = all.find(|(_, jump)| jump.abs() >= LEAST_SECONDS) {
            let at = next as f64 * packet_seconds;
            notes.warn(format!("its time jumps by {jump:+.3} s, {at:.3} s in; its audio was read straight on"));
        }
    }

    fn frames_before(&self, time: u64, packet: Packet) -> usize {
        if time >= packet.end() { usize::MAX } else { self.clock.frames(time - packet.start) }
    }

    /// Whether the last duration leaves out padding. It does not where the one before it is wrong, and ALAC has none.
    fn has_exact_end(&self) -> bool {
        let is_whole = |packet: &Packet| {
            let frames = self.clock.frames(packet.duration.into());
            frames.abs_diff(self.decoder.packet_frames) <= self.clock.frames(1)
        };
        let Some((last, others)) = self.index.packets.split_last() else { return false };
        self.decoder.codec == Codec::Aac && last.duration > 0 && others.last().is_none_or(is_whole)
    }
}

impl Timeline {
    pub fn of_track(movie: &[u8], track: &[u8], index: &Index, decoder: &Decoder, notes: &mut Notes) -> Result<Self> {
        let sample_rate = decoder.source.format.sample_rate().into();
        let ticks_per_second = |header: Option<&[u8]>| header.and_then(number_after_dates).filter(|&ticks| ticks > 0);
        let own_ticks = ticks_per_second(boxes::find(track, &[b"mdia", b"mdhd"])).unwrap_or(sample_rate);
        let movie_ticks = ticks_per_second(boxes::find(movie, &[b"mvhd"])).unwrap_or(own_ticks);
        let clock = Clock { ticks_per_second: own_ticks, movie_ticks_per_second: movie_ticks, sample_rate };
        let edits = boxes::find(track, &[b"edts", b"elst"]).map_or(Ok(Vec::new()), |list| read_edits(list, &clock))?;
        let cutter = Cutter { index, clock, decoder };
        cutter.warn_of_jumps(notes);
        let mut stretches: Vec<_> = edits.into_iter().filter_map(|edit| cutter.stretch(edit)).collect();
        if stretches.is_empty() {
            stretches.extend(cutter.stretch(Edit { start: 0, end: None }));
        }
        Ok(Self { stretches, packet_frames: decoder.packet_frames })
    }

    /// All the frames of all the packets.
    pub fn unedited(index: &Index, decoder: &Decoder) -> Self {
        let all = Stretch { packets: 0..index.packets.len(), first_frame: 0, end_frame: usize::MAX };
        Self { stretches: vec![all], packet_frames: decoder.packet_frames }
    }

    pub fn has_several_edits(&self) -> bool {
        self.stretches.len() > 1
    }

    /// If all the packets are whole ones.
    pub fn frames(&self) -> u64 {
        let frames_of = |stretch: &Stretch| {
            let all = stretch.packets.len() as u64 * self.packet_frames as u64;
            let after_end = self.packet_frames.saturating_sub(stretch.end_frame);
            all.saturating_sub((stretch.first_frame.min(self.packet_frames) + after_end) as u64)
        };
        self.stretches.iter().map(frames_of).fold(0, u64::saturating_add)
    }

    /// Each packet to decode, by its place in the index, with those of its frames that are played.
    pub fn into_packets(self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.stretches.into_iter().flat_map(|Stretch { packets, first_frame, end_frame }| {
            // AAC's blocks overlap, so a packet's frames need the packet before it.
            let lead_in = packets.start.checked_sub(1).map(|index| (index, 0..0));
            let played = packets.clone().map(move |index| {
                let start = if index == packets.start { first_frame } else { 0 };
                let end = if index + 1 == packets.end { end_frame } else { usize::MAX };
                (index, start..end)
            });
            lead_in.into_iter().chain(played)
        })
    }
}
