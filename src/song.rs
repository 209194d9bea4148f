//! What a host tells of its song, and the way from there to the engine.

use olaf_core::Engine;

/// Hosts round their beats by less than this.
const ROUNDING_BEATS: f64 = 0.002;
/// Ardour's bar position grows by this much with each bar, whatever the metre.
const ARDOUR_BAR_BEATS: f64 = 4.0;
/// Where a bar can start, from the likeliest on: at a multiple of one of these.
const LINE_SPACINGS_BEATS: [f64; 4] = [1.0, 0.5, 0.25, 0.125];
/// Buffers that start further apart than this did not follow one another.
const LONGEST_BUFFER_BEATS: f64 = 0.5;
/// A host may cut a buffer into parts that all have its position. It does not cut it into this many.
const STILL_BUFFERS: usize = 32;

/// At the start of a buffer. Beats are quarter notes.
#[derive(Clone, Copy, Default)]
pub struct Song {
    pub is_playing: bool,
    pub is_offline: bool,
    pub frame: Option<i64>,
    pub beat: Option<f64>,
    pub tempo_bpm: Option<f64>,
    pub bar_start_beat: Option<f64>,
    /// The time signature's upper and lower number.
    pub metre: Option<(i32, i32)>,
}

impl Song {
    /// A song has a place only while it plays.
    pub fn tell(self, engine: &mut Engine) {
        let beat = self.beat.filter(|_| self.is_playing);
        if let Some(frame) = self.frame.filter(|_| self.is_playing) {
            engine.set_song_position(frame);
        }
        if let Some(tempo_bpm) = self.tempo_bpm {
            engine.set_tempo(tempo_bpm, beat);
        }
        if let Some(beat) = beat {
            let start_beat = self.bar_start_beat.filter(|&start| start <= beat + ROUNDING_BEATS);
            engine.set_bar(start_beat.unwrap_or(0.0), self.bar_beats());
        }
    }

    fn bar_beats(self) -> f64 {
        let (count, note) = self.metre.filter(|&(count, note)| count > 0 && note > 0).unwrap_or((4, 4));
        4.0 * f64::from(count) / f64::from(note)
    }
}

/// Tells whether the transport runs. Before an export in real time Ardour says that it plays, and stands still.
#[derive(Default)]
pub struct Motion {
    last_frame: Option<i64>,
    still_buffers: usize,
}

impl Motion {
    pub fn is_running(&mut self, song: Song) -> bool {
        let is_still = song.frame.is_some() && std::mem::replace(&mut self.last_frame, song.frame) == song.frame;
        self.still_buffers = if is_still { self.still_buffers.saturating_add(1) } else { 0 };
        song.is_playing && self.still_buffers < STILL_BUFFERS
    }
}

/// A beat, in the bar with this number.
#[derive(Clone, Copy)]
struct Mark {
    bar: f64,
    beat: f64,
}

/// Finds the bars in Ardour, whose bar position only counts them. A bar has started where that count steps.
#[derive(Default)]
pub struct BarFinder {
    last_buffer: Option<Mark>,
    last_line: Option<Mark>,
}

impl BarFinder {
    /// `song` with the true start of its bar, or with none while that is not known.
    pub fn corrected(&mut self, song: Song) -> Song {
        let given = song.bar_start_beat.zip(song.beat).filter(|_| song.is_playing);
        let now = given.map(|(position, beat)| Mark { bar: position / ARDOUR_BAR_BEATS, beat });
        let earlier = std::mem::replace(&mut self.last_buffer, now);
        let Some(now) = now else { return Song { bar_start_beat: None, ..song } };
        self.last_line = earlier.and_then(|earlier| line_between(earlier, now)).or(self.last_line);

        // After a jump, the last line still holds if whole bars of this metre lead from it to here.
        let start_beat = self.last_line.map(|line| line.beat + (now.bar - line.bar) * song.bar_beats());
        let fits = |start: &f64| (-ROUNDING_BEATS..song.bar_beats() + ROUNDING_BEATS).contains(&(now.beat - start));
        Song { bar_start_beat: start_beat.filter(fits), ..song }
    }
}

/// The bar line that one buffer has crossed, if it has.
fn line_between(earlier: Mark, now: Mark) -> Option<Mark> {
    if now.bar != earlier.bar + 1.0 || now.beat - earlier.beat > LONGEST_BUFFER_BEATS {
        return None;
    }
    let lines = LINE_SPACINGS_BEATS.map(|spacing| ((now.beat + ROUNDING_BEATS) / spacing).floor() * spacing);
    let beat = lines.into_iter().find(|&line| line >= earlier.beat - ROUNDING_BEATS)?;
    Some(Mark { bar: now.bar, beat })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As Ardour 7.3 tells a song of one bar of 7/8, and then 4/4.
    fn in_ardour(beat: f64) -> Song {
        let (bar, metre) = if beat < 3.5 { (1.0, (7, 8)) } else { (2.0 + ((beat - 3.5) / 4.0).floor(), (4, 4)) };
        Song {
            is_playing: true,
            beat: Some(beat),
            bar_start_beat: Some(4.0 * bar),
            metre: Some(metre),
            ..Song::default()
        }
    }

    #[test]
    fn a_song_that_plays_and_stands_still_is_not_running() {
        let mut motion = Motion::default();
        let mut is_running_at =
            |frame| motion.is_running(Song { is_playing: true, frame: Some(frame), ..Song::default() });
        assert!((0..400).all(|buffer| is_running_at(buffer / 8 * 512)));
        assert!(!(0..100).all(|_| is_running_at(0)) && is_running_at(512));
    }

    #[test]
    fn ardours_bars_are_found_and_outlast_a_jump_where_they_still_fit() {
        let mut finder = BarFinder::default();
        let mut start_at = |beat| finder.corrected(in_ardour(beat)).bar_start_beat;
        let starts = [3.41, 3.47, 3.53, 3.59, 7.49, 7.55, 21.0].map(&mut start_at);
        assert_eq!(starts, [None, None, Some(3.5), Some(3.5), Some(3.5), Some(7.5), Some(19.5)]);
        assert_eq!(start_at(0.0), None);
    }
}
