//! Where a track's packets are, and when they play: from the movie's tables, and from any fragments after them.

use super::boxes::{self, take_number, take_version};
use crate::bytes::big_endian;

/// Times are in the track's own ticks.
#[derive(Clone, Copy)]
pub struct Packet {
    pub offset: u64,
    pub size: u32,
    pub start: u64,
    pub duration: u32,
}

impl Packet {
    pub fn end(self) -> u64 {
        self.start.saturating_add(self.duration.into())
    }
}

/// For a fragment's packets that do not state their own.
#[derive(Clone, Copy, Default)]
struct Defaults {
    duration: u64,
    size: u64,
}

pub struct Index {
    pub packets: Vec<Packet>,
    /// Where the packets of the movie's own tables end, if fragments add more.
    pub fragments_start: Option<u64>,
    /// For each fragment that does not start where the last ended: the number of its first packet, and by how much.
    pub jumps: Vec<(usize, i64)>,
    /// What the fragments' own times are ahead of the packets'.
    ticks_jumped: i64,
    track_id: u64,
    /// For each track, by its id.
    defaults: Vec<(u64, Defaults)>,
    next_start: u64,
    /// A count costs a file four bytes, and may be anything. No file has more packets than bytes.
    packets_allowed: u64,
}

/// The rows of a table that has a version and a count before them. `None` if it has fewer than that.
fn rows(mut table: &[u8], row_bytes: usize) -> Option<std::slice::ChunksExact<'_, u8>> {
    take_version(&mut table)?;
    let count = take_number(&mut table, 4)? as usize;
    Some(table.get(..count.checked_mul(row_bytes)?)?.chunks_exact(row_bytes))
}

fn sizes(mut table: &[u8]) -> Option<impl Iterator<Item = u64>> {
    take_version(&mut table)?;
    let common_size = take_number(&mut table, 4)?;
    let count = take_number(&mut table, 4)?;
    let is_whole = common_size > 0 || table.len() as u64 >= 4 * count;
    let size = move |_| if common_size > 0 { Some(common_size) } else { take_number(&mut table, 4) };
    is_whole.then(|| (0..count).map_while(size))
}

fn defaults_in(movie: &[u8]) -> Vec<(u64, Defaults)> {
    let read = |body: &[u8]| {
        let [_version, track_id, _entry, duration, size] = *body.as_chunks::<4>().0.first_chunk()?;
        Some((big_endian(&track_id), Defaults { duration: big_endian(&duration), size: big_endian(&size) }))
    };
    boxes::all(boxes::find(movie, &[b"mvex"]).unwrap_or_default(), b"trex").filter_map(read).collect()
}

impl Index {
    /// `None` if the tables are damaged.
    pub fn of_track(movie: &[u8], track: &[u8], file_bytes: u64) -> Option<Self> {
        let mut index = Self {
            packets: Vec::new(),
            fragments_start: None,
            jumps: Vec::new(),
            ticks_jumped: 0,
            track_id: boxes::number_after_dates(boxes::find(track, &[b"tkhd"])?)?,
            defaults: defaults_in(movie),
            next_start: 0,
            packets_allowed: file_bytes,
        };
        let tables = boxes::find(track, &[b"mdia", b"minf", b"stbl"])?;
        // A movie in fragments may have no tables.
        if index.defaults.is_empty() || boxes::find(tables, &[b"stsz"]).is_some() {
            index.add_tables(tables)?;
        }
        Some(index)
    }

    /// Packets lie in chunks, one straight after another.
    fn add_tables(&mut self, tables: &[u8]) -> Option<()> {
        let table = |name| boxes::find(tables, &[name]);
        let mut sizes = sizes(table(b"stsz")?)?.peekable();
        if sizes.peek().is_none() {
            return Some(());
        }
        let halves = |row: &[u8]| (big_endian(&row[..4]), big_endian(&row[4..8]));
        let duration_runs = rows(table(b"stts")?, 8)?.map(halves);
        let mut durations = duration_runs.flat_map(|(count, duration)| std::iter::repeat_n(duration, count as usize));
        let chunk_offsets = table(b"co64").map_or_else(|| rows(table(b"stco")?, 4), |long| rows(long, 8))?;
        let mut count_changes = rows(table(b"stsc")?, 12)?.map(halves).peekable();
        let mut packets_in_chunk = 0;
        for (chunk_number, mut offset) in (1..).zip(chunk_offsets.map(big_endian)) {
            while let Some((_, count)) = count_changes.next_if(|&(first_chunk, _)| first_chunk <= chunk_number) {
                packets_in_chunk = count;
            }
            for size in sizes.by_ref().take(packets_in_chunk as usize) {
                self.count_packet()?;
                self.push(offset, size, durations.next().unwrap_or(0));
                offset = offset.saturating_add(size);
            }
        }
        sizes.next().is_none().then_some(())
    }

    fn count_packet(&mut self) -> Option<()> {
        self.packets_allowed = self.packets_allowed.checked_sub(1)?;
        Some(())
    }

    /// An empty packet only takes time.
    fn push(&mut self, offset: u64, size: u64, duration: u64) {
        let packet = Packet { offset, size: size as u32, start: self.next_start, duration: duration as u32 };
        self.next_start = packet.end();
        self.packets.extend((size > 0).then_some(packet));
    }

    /// From a `moof` box that starts at `position`. `None` if it is damaged.
    pub fn add_fragment(&mut self, fragment: &[u8], position: u64) -> Option<()> {
        self.fragments_start.get_or_insert(self.next_start);
        // Unless a track's part says where its packets are, they follow those of the part before.
        let mut offset = position;
        for part in boxes::all(fragment, b"traf") {
            let (track_id, base, defaults) = self.read_part_header(boxes::find(part, &[b"tfhd"])?, position, offset)?;
            let is_own = track_id == self.track_id;
            if let Some(mut time) = boxes::find(part, &[b"tfdt"]).filter(|_| is_own) {
                let (time_bytes, _) = take_version(&mut time)?;
                self.start_fragment_at(take_number(&mut time, time_bytes)?);
            }
            offset = base;
            for run in boxes::all(part, b"trun") {
                offset = self.add_run(run, base, offset, defaults, is_own)?;
            }
        }
        Some(())
    }

    /// A saved stream may start anywhere. After that its audio is played straight on.
    fn start_fragment_at(&mut self, time: u64) {
        if self.packets.is_empty() {
            self.next_start = time;
        }
        let ahead = time.wrapping_sub(self.next_start) as i64;
        if ahead != self.ticks_jumped {
            self.jumps.push((self.packets.len(), ahead.wrapping_sub(self.ticks_jumped)));
        }
        self.ticks_jumped = ahead;
    }

    /// The track's id, the place that its runs count from, and their defaults.
    fn read_part_header(&self, mut header: &[u8], fragment_start: u64, offset: u64) -> Option<(u64, u64, Defaults)> {
        const HAS_BASE: u64 = 0x1;
        const HAS_ENTRY: u64 = 0x2;
        const HAS_DURATION: u64 = 0x8;
        const HAS_SIZE: u64 = 0x10;
        const COUNTS_FROM_FRAGMENT: u64 = 0x2_0000;
        let (_, flags) = take_version(&mut header)?;
        let track_id = take_number(&mut header, 4)?;
        let usual = self.defaults.iter().find(|(id, _)| *id == track_id).map_or(Defaults::default(), |track| track.1);
        let mut field = |flag, width, default| take_if(&mut header, flags & flag != 0, width, default);
        let base = field(HAS_BASE, 8, if flags & COUNTS_FROM_FRAGMENT == 0 { offset } else { fragment_start })?;
        field(HAS_ENTRY, 4, 0)?;
        let duration = field(HAS_DURATION, 4, usual.duration)?;
        let size = field(HAS_SIZE, 4, usual.size)?;
        Some((track_id, base, Defaults { duration, size }))
    }

    /// Returns where the run's packets end.
    fn add_run(&mut self, mut run: &[u8], base: u64, mut offset: u64, defaults: Defaults, is_own: bool) -> Option<u64> {
        const HAS_OFFSET: u64 = 0x1;
        const HAS_FIRST_FLAGS: u64 = 0x4;
        const HAS_DURATIONS: u64 = 0x100;
        const HAS_SIZES: u64 = 0x200;
        const HAS_FLAGS: u64 = 0x400;
        const HAS_DELAYS: u64 = 0x800;
        let (_, flags) = take_version(&mut run)?;
        let count = take_number(&mut run, 4)?;
        if flags & HAS_OFFSET != 0 {
            offset = base.checked_add_signed((take_number(&mut run, 4)? as i32).into())?;
        }
        let mut field = |flag, default| take_if(&mut run, flags & flag != 0, 4, default);
        field(HAS_FIRST_FLAGS, 0)?;
        for _ in 0..count {
            self.count_packet()?;
            let duration = field(HAS_DURATIONS, defaults.duration)?;
            let size = field(HAS_SIZES, defaults.size)?;
            field(HAS_FLAGS, 0)?;
            field(HAS_DELAYS, 0)?;
            if is_own {
                self.push(offset, size, duration);
            }
            offset = offset.saturating_add(size);
        }
        Some(offset)
    }
}

fn take_if(bytes: &mut &[u8], is_there: bool, width: usize, default: u64) -> Option<u64> {
    if is_there { take_number(bytes, width) } else { Some(default) }
}
