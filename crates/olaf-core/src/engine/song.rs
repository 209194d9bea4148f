//! Where the stream is in the host's song, in frames and in beats.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use crate::Format;

/// Hosts that count in seconds or beats are off by a frame or two from one buffer to the next. That is no jump.
const JITTER_FRAMES: u64 = 2;
/// Nor is the rounding of hosts that count beats in ticks.
const JITTER_BEATS: f64 = 1.0 / 960.0;
/// With more jumps than this in one latency, the oldest come early. A ramp of the tempo makes one for each buffer.
const MOST_JUMPS: usize = 256;
/// Centuries at any rate. Within it, no sum of positions overflows.
const FARTHEST_FRAME: i64 = 1 << 53;
const TEMPOS_BPM: RangeInclusive<f64> = 1.0..=1000.0;
const USUAL_TEMPO_BPM: f64 = 120.0;
/// From 1/64 to far more than any metre has.
const BAR_BEATS: RangeInclusive<f64> = 0.0625..=1024.0;
const FARTHEST_BEAT: f64 = 1e9;

/// Bars of one length, in quarter notes.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bars {
    /// Of any one of them.
    pub start_beat: f64,
    pub beats: f64,
}

impl Bars {
    const USUAL: Self = Self { start_beat: 0.0, beats: 4.0 };

    fn has_same_lines(self, other: Self) -> bool {
        let bars = (self.start_beat - other.start_beat) / self.beats;
        self.beats == other.beats && (bars - bars.round()).abs() * self.beats <= JITTER_BEATS
    }
}

/// How the stream lies in the song, until the next jump or change of tempo.
#[derive(Clone, Copy, PartialEq)]
struct Timeline {
    /// The song's frame less the stream's position.
    offset: i64,
    frames_per_beat: f64,
    /// Where beat 0 would be in the song, if the tempo had always been this one.
    origin_frame: i64,
    bars: Bars,
}

struct Jump {
    /// The first position in the stream that it holds for.
    from: i64,
    timeline: Timeline,
}

/// A position in the stream, among the beats.
#[derive(Clone, Copy)]
pub(super) struct Pulse {
    /// Since beat 0, at this tempo.
    pub frame: i64,
    pub frames_per_beat: f64,
    pub bars: Bars,
    /// The frames until the next jump that is known.
    pub steady_for: usize,
}

impl Pulse {
    pub fn frame_of(self, beat: f64) -> i64 {
        (beat * self.frames_per_beat).round() as i64
    }
}

/// Turns positions in the stream into places in the song. Until the host tells it more, it runs on, from 0.
pub(super) struct SongClock {
    frames_per_minute: f64,
    timeline: Timeline,
    /// Those that are still in the delay, oldest first.
    jumps: VecDeque<Jump>,
    last_given_frame: Option<i64>,
    last_given_beat: Option<f64>,
}

impl SongClock {
    pub fn new(format: Format) -> Self {
        let frames_per_minute = 60.0 * f64::from(format.sample_rate());
        Self {
            frames_per_minute,
            timeline: Timeline {
                offset: 0,
                frames_per_beat: frames_per_minute / USUAL_TEMPO_BPM,
                origin_frame: 0,
                bars: Bars::USUAL,
            },
            jumps: VecDeque::with_capacity(MOST_JUMPS),
            last_given_frame: None,
            last_given_beat: None,
        }
    }

    /// Only the tempo stays.
    pub fn reset(&mut self) {
        self.timeline = Timeline { offset: 0, origin_frame: 0, bars: Bars::USUAL, ..self.newest() };
        self.jumps.clear();
        self.last_given_frame = None;
        self.last_given_beat = None;
    }

    fn newest(&self) -> Timeline {
        self.jumps.back().map_or(self.timeline, |jump| jump.timeline)
    }

    fn jump(&mut self, from: i64, timeline: Timeline) {
        self.jumps.pop_back_if(|jump| jump.from >= from);
        if self.jumps.len() == MOST_JUMPS
            && let Some(oldest) = self.jumps.pop_front()
        {
            self.timeline = oldest.timeline;
        }
        self.jumps.push_back(Jump { from, timeline });
    }

    /// Learns that the stream's frame at `position` is this one of the song.
    pub fn set_frame(&mut self, position: i64, song_frame: i64) {
        // Some hosts say that they play while their position stands still.
        if self.last_given_frame.replace(song_frame) == Some(song_frame) {
            return;
        }
        let offset = song_frame.clamp(-FARTHEST_FRAME, FARTHEST_FRAME) - position;
        if offset.abs_diff(self.newest().offset) > JITTER_FRAMES {
            self.jump(position, Timeline { offset, ..self.newest() });
        }
    }

    /// Learns the tempo from `position` on, and perhaps the beat there. Without one, the beats run on.
    pub fn set_tempo(&mut self, position: i64, tempo_bpm: f64, beat: Option<f64>) {
        let old = self.newest();
        let frames_per_beat = match tempo_bpm {
            f64::MIN_POSITIVE..=f64::MAX => {
                self.frames_per_minute / tempo_bpm.clamp(*TEMPOS_BPM.start(), *TEMPOS_BPM.end())
            }
            _ => old.frames_per_beat,
        };
        let is_stuck = std::mem::replace(&mut self.last_given_beat, beat) == beat;
        let (song_frame, beat) = match beat.filter(|beat| beat.is_finite() && !is_stuck) {
            Some(beat) => (position + old.offset, beat),
            None => {
                let song_frame = position.max(0) + old.offset;
                (song_frame, (song_frame - old.origin_frame) as f64 / old.frames_per_beat)
            }
        };
        let exact_origin = (song_frame as f64 - beat * frames_per_beat).round() as i64;
        // So that rounding cannot move the grid, an origin that fits is kept. In a song of one tempo, that is 0.
        let jitter_frames = JITTER_FRAMES + (JITTER_BEATS * frames_per_beat) as u64;
        let fitting = [0, old.origin_frame].into_iter().find(|known| known.abs_diff(exact_origin) <= jitter_frames);
        let origin_frame = fitting.unwrap_or(exact_origin).clamp(-FARTHEST_FRAME, FARTHEST_FRAME);
        let timeline = Timeline { frames_per_beat, origin_frame, ..old };
        if timeline != old {
            self.jump(position, timeline);
        }
    }

    /// Learns the bars from `position` on.
    pub fn set_bars(&mut self, position: i64, bars: Bars) {
        let old = self.newest();
        if !BAR_BEATS.contains(&bars.beats) || !(-FARTHEST_BEAT..=FARTHEST_BEAT).contains(&bars.start_beat) {
            return;
        }
        // So that rounding cannot move the grid, bars that fit are kept.
        let from_song_start = Bars { start_beat: 0.0, ..bars };
        let bars = [from_song_start, old.bars].into_iter().find(|known| known.has_same_lines(bars)).unwrap_or(bars);
        if bars != old.bars {
            self.jump(position, Timeline { bars, ..old });
        }
    }

    /// Moves on to the position that is due out.
    pub fn advance_to(&mut self, position: u64) {
        while let Some(jump) = self.jumps.pop_front_if(|jump| jump.from <= position as i64) {
            self.timeline = jump.timeline;
        }
    }

    /// The song's frame at the position that is due out.
    pub fn frame_at(&self, position: u64) -> i64 {
        position as i64 + self.timeline.offset
    }

    /// The timeline at that position or a later one, and the number of jumps before it.
    fn timeline_at(&self, position: i64) -> (Timeline, usize) {
        let passed = self.jumps.partition_point(|jump| jump.from <= position);
        (passed.checked_sub(1).map_or(self.timeline, |last| self.jumps[last].timeline), passed)
    }

    /// The song's frame at that position, or at a later one.
    pub fn frame_ahead(&self, position: u64) -> i64 {
        position as i64 + self.timeline_at(position as i64).0.offset
    }

    /// For that position, or a later one.
    pub fn pulse_at(&self, position: u64) -> Pulse {
        let position = position as i64;
        let (timeline, passed) = self.timeline_at(position);
        Pulse {
            frame: position + timeline.offset - timeline.origin_frame,
            frames_per_beat: timeline.frames_per_beat,
            bars: timeline.bars,
            steady_for: self.jumps.get(passed).map_or(usize::MAX, |next| (next.from - position) as usize),
        }
    }
}
