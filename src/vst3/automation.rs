//! The settings that each frame is processed with.
//!
//! VST3 gives values in two ways: with a buffer, on time to the frame, and to the controller, on the main thread.
//! The controller's are the ones that are shown and saved, and the only ones that a host without audio sends. But
//! during automation they are late echoes of the buffers', and must not reach the audio.
//!
//! A buffer's values are the corners of a curve. For a continuous parameter, straight lines join them, and a jump is two
//! points one frame apart. A jump acts on its frame. A line is read at ticks that are counted from the song's start, so
//! that it plays the same in buffers of any size.

use olaf_core::{Setting, Settings};

use super::com::ComRef;
use super::lane::Lane;
use super::sdk::Vst::IParameterChanges;
use crate::processor::Stretch;
use crate::{OlafParams, Song};

/// How late an echo may be. Hosts that process ahead of playback send it as the audio is heard.
const ECHO_SECONDS: f32 = 0.5;
/// The shortest block. No setting can act more often than that, and the mixer glides between its values.
const TICK_FRAMES: i64 = 32;

/// What is known of one parameter's automation.
#[derive(Clone, Copy, Default)]
struct Curve {
    /// At its last point.
    share: f64,
    /// Whether a line has ended at that point, and the setting has yet to get there.
    awaits_tick: bool,
    /// The frames until the controller's value counts again.
    automated_for: usize,
}

pub struct Automation {
    settings: Settings,
    echo_frames: usize,
    /// Ardour sends a jump in a lane of steps as one point. It does mark where a line starts, and where one crosses
    /// from one buffer to the next. So there, a point that follows neither is a jump.
    takes_lone_jumps: bool,
    curves: [Curve; Setting::ALL.len()],
    /// Whether the curves hold the values that were last played. They do not after a reset or a loaded state.
    has_history: bool,
    /// The song's frame at the start of the next buffer. It runs on while the song stands still.
    clock: i64,
    /// Whether a buffer has brought a value of Latency that the controller did not have.
    has_changed_latency: bool,
    is_first_buffer: bool,
}

impl Automation {
    pub fn new(sample_rate: f32, is_like_ardour: bool) -> Self {
        Self {
            settings: Settings::default(),
            echo_frames: (ECHO_SECONDS * sample_rate) as usize,
            takes_lone_jumps: is_like_ardour,
            curves: [Curve::default(); _],
            has_history: false,
            clock: 0,
            has_changed_latency: false,
            is_first_buffer: true,
        }
    }

    /// The next buffer starts from the controller's values.
    pub fn forget(&mut self) {
        self.curves.fill(Curve::default());
        self.has_history = false;
    }

    /// For a stream that starts anew.
    pub fn reset(&mut self) {
        self.forget();
        self.clock = 0;
    }

    /// Whether the main thread is to look at the latency: a buffer has changed it, or the host has started to play
    /// without asking what the activation has made of it.
    pub fn take_latency_check(&mut self, is_report_outdated: impl FnOnce() -> bool) -> bool {
        let is_first_buffer = std::mem::take(&mut self.is_first_buffer);
        std::mem::take(&mut self.has_changed_latency) || is_first_buffer && is_report_outdated()
    }

    /// Has `process` play a buffer. It is given a function that tells the stretch which starts at a frame.
    pub fn play_buffer(
        &mut self,
        params: &OlafParams,
        changes: Option<ComRef<IParameterChanges>>,
        frames: usize,
        song: Song,
        process: impl FnOnce(&mut dyn FnMut(usize) -> Stretch),
    ) {
        let mut lanes = [const { None }; Setting::ALL.len()];
        let mut lane_count = 0;
        for (slot, mut lane) in lanes.iter_mut().zip(changes.into_iter().flat_map(Lane::all_in)) {
            let curve = &mut self.curves[lane.setting as usize];
            if self.has_history {
                // The controller may already have a value that this lane only leads to.
                curve.automated_for = self.echo_frames;
            }
            if self.takes_lone_jumps && !curve.awaits_tick {
                lane.jumps_before = frames as i64;
            }
            *slot = Some(lane);
            lane_count += 1;
        }
        let lanes = &mut lanes[..lane_count];
        // An export runs at any speed, so its frames do not tell how late an echo is.
        self.follow_controller(params, if song.is_offline { 0 } else { frames });
        self.clock = song.frame.filter(|_| song.is_playing).unwrap_or(self.clock);

        process(&mut |start| {
            let frames = self.move_to(params, lanes, start as i64);
            Stretch { settings: self.settings, frames }
        });
        // What is stamped beyond the buffer acts at its end.
        for lane in lanes.iter_mut().flatten() {
            self.take_points(params, lane, i64::MAX);
        }
        self.clock = self.clock.wrapping_add(frames as i64);
    }

    fn follow_controller(&mut self, params: &OlafParams, elapsed_frames: usize) {
        for (&setting, curve) in Setting::ALL.iter().zip(&mut self.curves) {
            let value = params.value(setting);
            let is_known = self.has_history && value == self.settings.get(setting);
            if curve.automated_for == 0 && !is_known {
                self.settings.set(setting, value);
                curve.share = params.share(setting).into();
            }
            curve.automated_for = curve.automated_for.saturating_sub(elapsed_frames);
        }
        self.has_history = true;
    }

    /// Makes the settings those of `frame`, and returns the frames for which they hold.
    fn move_to(&mut self, params: &OlafParams, lanes: &mut [Option<Lane>], frame: i64) -> usize {
        for lane in lanes.iter_mut().flatten() {
            self.take_points(params, lane, frame);
        }
        let frames_past_tick = self.clock.wrapping_add(frame).rem_euclid(TICK_FRAMES);
        if frames_past_tick == 0 {
            self.tick(lanes, frame);
        }

        let lanes = || lanes.iter().flatten();
        let is_moving = lanes().any(|lane| self.share_on_line(lane, frame).is_some())
            || self.curves.iter().any(|curve| curve.awaits_tick);
        let next_tick = is_moving.then_some(frame + TICK_FRAMES - frames_past_tick);
        let next_points = lanes().filter_map(|lane| lane.next).map(|point| point.frame);
        next_points.chain(next_tick).min().map_or(usize::MAX, |next| (next - frame) as usize)
    }

    /// Takes the lane's points up to `frame`.
    fn take_points(&mut self, params: &OlafParams, lane: &mut Lane, frame: i64) {
        let setting = lane.setting;
        let curve = &mut self.curves[setting as usize];
        while let Some((point, ends_line)) = lane.take_until(frame) {
            let value = setting.value_at(point.share as f32);
            self.has_changed_latency |= setting.changes_latency() && value != params.value(setting);
            params.store_share(setting, point.share as f32);
            if point.share != curve.share {
                curve.awaits_tick = ends_line;
            }
            if !curve.awaits_tick {
                self.settings.set(setting, value);
            }
            curve.share = point.share;
            curve.automated_for = self.echo_frames;
        }
    }

    /// Reads the lines, and the ends of those that have ended since the last tick.
    fn tick(&mut self, lanes: &[Option<Lane>], frame: i64) {
        for (&setting, curve) in Setting::ALL.iter().zip(&mut self.curves) {
            if std::mem::take(&mut curve.awaits_tick) {
                self.settings.set(setting, setting.value_at(curve.share as f32));
            }
        }
        for lane in lanes.iter().flatten() {
            if let Some(share) = self.share_on_line(lane, frame) {
                self.settings.set(lane.setting, lane.setting.value_at(share as f32));
            }
        }
    }

    /// Where the line to the lane's next point is at `frame`. A level line does not count.
    fn share_on_line(&self, lane: &Lane, frame: i64) -> Option<f64> {
        let from = self.curves[lane.setting as usize].share;
        let to = lane.end_of_line().filter(|to| to.share != from)?;
        let progress = (frame - lane.last_frame) as f64 / (to.frame - lane.last_frame) as f64;
        Some(from + (to.share - from) * progress)
    }
}
