//! What the editor knows of the audio. All of it comes from the engine's reports, and is worked out on the editor's
//! thread.

use std::cell::OnceCell;
use std::collections::VecDeque;

use egui::Color32;
use olaf_core::inspect::{Audition, AuditionState, BlockMap, Event, Frame, PacketStatus, Report, Request, Row};
use olaf_core::{Engine, Format, Meter, Setting, Settings, Tally};

use super::levels::Levels;

/// The figures change this often, so that they can be read.
const FIGURE_SECONDS: f64 = 0.25;
/// Without an event for this long, the host has stopped.
const STOPPED_SECONDS: f64 = 0.7;
/// Input under this, -80 dBFS, is too quiet for a blind test.
const QUIET: f32 = 1e-4;
/// The loudness that is shown remembers this long.
const LOUDNESS_SECONDS: usize = 3;
/// The views can look back over this many frames, up to 48 kHz.
const KEPT_FRAMES: usize = 8192;
/// The fade into the bypass or out of it is over within this time, and so is the report that it is in.
const SWITCH_SECONDS: f64 = 0.05;
const SILENCE: Frame = [0.0; _];
pub const HISTORY_SECONDS: f32 = 12.0;
/// The history's points lie at least this far apart, which is about a pixel of its graph.
const HISTORY_STEP_SECONDS: f64 = 0.08;
pub const MAP_SECONDS: f32 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Stopped,
    Silent,
    Playing,
}

pub struct Block {
    pub rows: Vec<Row>,
    pub status: PacketStatus,
    pub seconds: f32,
    /// Its column of the map, from the bottom up. That is worked out once, as it is shown in many frames.
    pub colours: OnceCell<Vec<Color32>>,
}

/// A wavelet may send a little from above Bandwidth, which its decoder then cuts.
fn as_heard(row: Row) -> Row {
    if row.threshold_db == f32::INFINITY { Row { kept: 0.0, ..row } } else { row }
}

pub struct Monitor {
    /// What the engine has yet to be told.
    pub requests: Vec<Request>,
    /// Runs the codec that is not being heard on the same input, for comparison.
    other: Option<Engine>,
    /// The newest frames. The input goes on for one latency after the output that it became.
    inputs: VecDeque<Frame>,
    outputs: VecDeque<Frame>,
    silent_frames: usize,
    quiet_input_frames: usize,
    /// Silence that the engine has counted, and that has yet to be put in.
    skipped_frames: usize,
    /// What the engine was last asked to play.
    audition: Option<Audition>,
    audition_state: AuditionState,
    resumes: u32,
    /// What the engine was last asked to have ready as the other side of A/B.
    other_side: Option<(Format, Settings)>,
    /// What that side costs, on average since the test began.
    pub other_side_kbps: Option<f64>,
    /// The clock at which the audio has finished its last switch to the bypass or from it.
    switched_by: Option<f64>,
    pub levels: Levels,
    heard_at: f64,
    latest: Meter,
    shown: (Meter, Tally),
    shown_at: f64,
    pub activity: Activity,
    /// Seconds of audio so far.
    pub clock: f64,
    /// The clock, the bitrate, and whether it was lossless.
    pub history: VecDeque<(f64, f32, bool)>,
    /// The recent blocks, oldest first.
    pub blocks: VecDeque<Block>,
}

impl Monitor {
    pub fn new() -> Self {
        Self {
            requests: Vec::new(),
            quiet_input_frames: usize::MAX,
            skipped_frames: 0,
            audition: None,
            audition_state: AuditionState::Playing,
            resumes: 0,
            other_side: None,
            other_side_kbps: None,
            switched_by: None,
            levels: Levels::default(),
            other: None,
            inputs: VecDeque::new(),
            outputs: VecDeque::new(),
            silent_frames: usize::MAX,
            heard_at: f64::MIN,
            latest: Meter::default(),
            shown: Default::default(),
            shown_at: f64::MIN,
            activity: Activity::Stopped,
            clock: 0.0,
            history: VecDeque::new(),
            blocks: VecDeque::new(),
        }
    }

    /// For a new engine. The clock runs on, as the views count from it.
    pub fn forget_audio(&mut self) {
        *self = Self { clock: self.clock, ..Self::new() };
    }

    pub fn format(&self) -> Option<Format> {
        self.other.as_ref().map(Engine::format)
    }

    /// The meter to display, while there is audio.
    pub fn shown(&self) -> Option<Meter> {
        Some(self.shown.0).filter(|meter| self.activity == Activity::Playing && meter.recent.packets > 0)
    }

    /// The recent packets of the codec that is not being heard.
    pub fn other(&self) -> Tally {
        self.shown.1
    }

    /// What the settings cost on the music so far. It stays on view when the music stops.
    pub fn average(&self) -> Option<Tally> {
        Some(self.shown.0.average).filter(|average| average.packets > 0 && !self.shown.0.lossless)
    }

    pub fn restart_average(&mut self) {
        self.requests.push(Request::RestartAverage);
        self.latest.average = Tally::default();
        self.shown.0.average = Tally::default();
    }

    /// The same average as it is now, if it spans this much music.
    pub fn average_kbps(&self, least_seconds: f64) -> Option<f64> {
        let average = self.latest.average;
        let seconds = average.frames as f64 / f64::from(self.format()?.sample_rate());
        (seconds > least_seconds).then(|| average.kbps())
    }

    /// Whether the input has been too quiet for a blind test, for the last second.
    pub fn is_input_quiet(&self) -> bool {
        self.format().is_none_or(|format| self.quiet_input_frames > format.sample_rate() as usize)
    }

    /// Whether the last packet that arrived was played, as it is while Freeze has nothing to hold.
    pub fn plays_packets(&self) -> bool {
        let arrived = self.blocks.iter().rfind(|block| block.status != PacketStatus::Lost);
        arrived.is_some_and(|block| block.status != PacketStatus::Frozen)
    }

    /// Has the engine play a blind test, or none. A test of A against B needs the settings of the other side.
    pub fn set_audition(&mut self, audition: Option<Audition>, other_side: Option<(Format, Settings)>) {
        if std::mem::replace(&mut self.other_side, other_side) != other_side {
            self.requests.push(Request::SetOtherSide(other_side));
        }
        if std::mem::replace(&mut self.audition, audition) != audition {
            self.requests.push(Request::SetAudition(audition));
        }
    }

    fn is_testing(&self) -> bool {
        self.audition.is_some()
    }

    /// Whether the blind test was ended from outside, as when the window is hidden.
    pub fn has_lost_audition(&self) -> bool {
        self.is_testing() && self.audition_state == AuditionState::Ended
    }

    /// Whether the blind test has let go of the sound, for the transport or for an export.
    pub fn is_audition_paused(&self) -> bool {
        self.audition_state != AuditionState::Playing
    }

    pub fn resume_audition(&mut self) {
        self.requests.push(Request::ResumeAudition);
        self.resumes = self.resumes.wrapping_add(1);
        self.audition_state = AuditionState::Playing;
    }

    pub fn mismatches(&self) -> u64 {
        self.latest.mismatches
    }

    /// A channel's newest samples of input, each with the output that it became; at most [`KEPT_FRAMES`] of them.
    pub fn aligned(&self, channel: usize, count: usize) -> impl Iterator<Item = (f32, f32)> {
        let finite = |sample: f32| if sample.is_finite() { sample.clamp(-1e6, 1e6) } else { 0.0 };
        let first = self.outputs.len().saturating_sub(count);
        let frames = self.inputs.range(first..).zip(self.outputs.range(first..));
        frames.map(move |(input, output)| (finite(input[channel]), finite(output[channel])))
    }

    /// The newest `count` frames of input, exactly as they came.
    pub fn newest_input(&self, format: Format, count: usize) -> Vec<Vec<f32>> {
        let frames = || self.inputs.iter().skip(self.inputs.len() - count);
        (0..format.channels()).map(|channel| frames().map(|frame| frame[channel]).collect()).collect()
    }

    /// Starts a frame, with the reports that have come since the last one.
    pub fn update(&mut self, reports: Vec<Report>, now: f64, settings: &Settings) {
        self.levels.follow_bypass(settings.is_on(Setting::Bypass));
        for report in reports {
            self.take_report(report, now, settings);
        }
        let mut excess = self.blocks.iter().map(|block| block.seconds).sum::<f32>() - MAP_SECONDS;
        while let Some(oldest) = self.blocks.pop_front_if(|oldest| oldest.seconds < excess) {
            excess -= oldest.seconds;
        }

        self.activity = match self.format() {
            Some(format) if now - self.heard_at < STOPPED_SECONDS => {
                if self.silent_frames > format.sample_rate() as usize { Activity::Silent } else { Activity::Playing }
            }
            _ => Activity::Stopped,
        };
        if now - self.shown_at >= FIGURE_SECONDS || self.shown.0.lossless != self.latest.lossless {
            let other = self.other.as_ref().map(Engine::meter).filter(|other| other.lossless != self.latest.lossless);
            self.shown = (self.latest, other.map(|other| other.recent).unwrap_or_default());
            self.shown_at = now;
            self.levels.read(self.activity == Activity::Playing);
        }
    }

    fn take_report(&mut self, report: Report, now: f64, settings: &Settings) {
        if report.resumes == self.resumes {
            self.audition_state = report.audition;
        }
        let was_lossless = self.format().map(|_| self.latest.lossless);
        for event in report.events {
            self.heard_at = now;
            match event {
                Event::Reading { meter, format, latency_frames, other_side_kbps } => {
                    self.other_side_kbps = other_side_kbps;
                    self.read(meter, format, latency_frames);
                }
                Event::Block { map, status, frames } => {
                    let seconds = frames as f32 / self.format().map_or(48_000, Format::sample_rate) as f32;
                    self.blocks.push_back(Block {
                        rows: map.iter().flat_map(BlockMap::rows).map(as_heard).collect(),
                        status,
                        seconds,
                        colours: OnceCell::new(),
                    });
                }
            }
        }
        self.skipped_frames = self.skipped_frames.saturating_add(report.skipped_frames);
        self.hear_skipped_silence();
        self.hear(&report.frames, settings);
        self.forget_peaks_of_switch(was_lossless.is_some_and(|was| was != self.latest.lossless));
        if report.ends_in_gap || self.is_testing() {
            self.levels.cut();
        }
    }

    /// The audio follows the bypass up to one latency late, and then fades. Its peaks count from the end of that.
    fn forget_peaks_of_switch(&mut self, has_switched: bool) {
        if has_switched {
            self.switched_by = Some(self.clock + SWITCH_SECONDS);
        }
        if let Some(end) = self.switched_by {
            self.levels.forget_peaks();
            self.switched_by = (self.clock < end).then_some(end);
        }
    }

    fn read(&mut self, mut meter: Meter, format: Format, latency_frames: usize) {
        // Some hosts reset the plugin at a loop's turn. The figures from before stand until there is enough for new ones.
        let is_fresh = meter.total.frames < u64::from(format.sample_rate()) / 4;
        let is_same_codec = meter.lossless == self.latest.lossless && self.format() == Some(format);
        if is_fresh && is_same_codec && meter.recent.frames < self.latest.recent.frames {
            meter.recent = self.latest.recent;
        }
        // A mismatch stays on view even if the host makes the plugin start afresh.
        let mismatches = self.latest.mismatches.max(meter.mismatches);
        self.latest = meter;
        self.latest.mismatches = mismatches;
        let delay_frames = self.inputs.len() - self.outputs.len();
        if self.format() != Some(format) || delay_frames != latency_frames {
            self.other = Some(Engine::new(format));
            self.levels.start(format);
            // The map's frequencies depend on the rate.
            self.blocks.iter_mut().for_each(|block| block.colours = OnceCell::new());
            self.inputs = vec![SILENCE; format.scaled(KEPT_FRAMES) + latency_frames].into();
            self.outputs = vec![SILENCE; format.scaled(KEPT_FRAMES)].into();
        }
    }

    fn longest_delay(&self, format: Format) -> usize {
        format.latency().max(self.inputs.len() - self.outputs.len())
    }

    /// Skipped silence is put in only where there is silence already, so that it makes no edge in the waveform.
    fn hear_skipped_silence(&mut self) {
        let Some(format) = self.format().filter(|format| self.silent_frames >= self.longest_delay(*format)) else {
            return;
        };
        let frames = std::mem::take(&mut self.skipped_frames);
        self.clock += frames as f64 / f64::from(format.sample_rate());
        let heard_frames = frames.min(LOUDNESS_SECONDS * format.sample_rate() as usize);
        let silence = vec![vec![0.0; heard_frames]; format.channels()];
        self.levels.hear([&silence, &silence]);
        self.silent_frames = self.silent_frames.saturating_add(frames);
        self.quiet_input_frames = self.quiet_input_frames.saturating_add(frames);
    }

    fn hear(&mut self, frames: &[(Frame, Frame)], settings: &Settings) {
        let Some(other) = self.other.as_mut().filter(|_| !frames.is_empty()) else { return };
        let format = other.format();
        let channels = |side: fn(&(Frame, Frame)) -> &Frame| -> Vec<Vec<f32>> {
            (0..format.channels()).map(|channel| frames.iter().map(|both| side(both)[channel]).collect()).collect()
        };
        let mut input = channels(|(input, _)| input);
        // An over during a blind test would be one of a sound that the project does not have.
        if self.audition.is_none() {
            self.levels.hear([&input, &channels(|(_, output)| output)]);
        }
        other.process(&mut input, &settings.with(Setting::Bypass, 1.0 - settings.get(Setting::Bypass)));
        for &(input, output) in frames {
            let is_quiet = input.iter().all(|sample| sample.abs() < QUIET);
            self.quiet_input_frames = if is_quiet { self.quiet_input_frames.saturating_add(1) } else { 0 };
            self.silent_frames =
                if input == SILENCE && output == SILENCE { self.silent_frames.saturating_add(1) } else { 0 };
            for (history, frame) in [(&mut self.inputs, input), (&mut self.outputs, output)] {
                history.pop_front();
                history.push_back(frame);
            }
        }
        self.clock += frames.len() as f64 / f64::from(format.sample_rate());
        self.extend_history();
    }

    /// The newest point is always of now. It stays only once it is a step after the one before it.
    fn extend_history(&mut self) {
        let earlier_time = self.history.iter().nth_back(1).map_or(f64::MIN, |&(time, _, _)| time);
        self.history.pop_back_if(|(time, _, _)| *time - earlier_time < HISTORY_STEP_SECONDS);
        self.history.push_back((self.clock, self.latest.recent.kbps() as f32, self.latest.lossless));
        self.history.retain(|&(time, _, _)| self.clock - time <= f64::from(HISTORY_SECONDS));
    }
}
