//! The settings that each frame is processed with.
//!
//! VST3 gives values in two ways: with a buffer, on time to the frame, and to the controller, on the main thread.
//! The controller's are the ones that are shown and saved, and the only ones that a host without audio sends. But
//! during automation they are late echoes of the buffers', and must not reach the audio.

use olaf_core::{Setting, Settings};

use super::com::ComRef;
use super::sdk::Vst::{IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait};
use super::sdk::kResultOk;
use crate::OlafParams;
use crate::params::setting_with_host_id;

/// How late an echo may be. Hosts that process ahead of playback send it as the audio is heard.
const ECHO_SECONDS: f32 = 0.5;

pub struct Automation {
    settings: Settings,
    echo_frames: usize,
    /// For each setting, the frames until the controller's value counts again.
    automated_for: [usize; Setting::ALL.len()],
    /// Whether a buffer has brought a value of Latency that the controller did not have.
    has_changed_latency: bool,
    is_first_buffer: bool,
}

impl Automation {
    pub fn new(sample_rate: f32) -> Self {
        let echo_frames = (ECHO_SECONDS * sample_rate) as usize;
        Self {
            settings: Settings::default(),
            echo_frames,
            automated_for: [0; _],
            has_changed_latency: false,
            is_first_buffer: true,
        }
    }

    /// Whether the main thread is to look at the latency: a buffer has changed it, or the host has started to play
    /// without asking what the activation has made of it.
    pub fn take_latency_news(&mut self, is_report_outdated: bool) -> bool {
        let is_first_buffer = std::mem::take(&mut self.is_first_buffer);
        std::mem::take(&mut self.has_changed_latency) || is_first_buffer && is_report_outdated
    }

    pub fn forget(&mut self) {
        self.automated_for.fill(0);
    }

    /// Calls `process` for each stretch of the buffer in which no setting changes.
    pub fn split_buffer(
        &mut self,
        params: &OlafParams,
        changes: Option<ComRef<IParameterChanges>>,
        frames: usize,
        mut process: impl FnMut(std::ops::Range<usize>, &Settings),
    ) {
        self.follow_controller(params, frames);
        let mut lanes = [const { None }; Setting::ALL.len()];
        let mut lane_count = 0;
        for (slot, lane) in lanes.iter_mut().zip(changes.into_iter().flat_map(Lane::all_in)) {
            *slot = Some(lane);
            lane_count += 1;
        }
        let mut start = 0;
        loop {
            let mut end = frames;
            for lane in lanes[..lane_count].iter_mut().flatten() {
                // What is stamped beyond the buffer acts at its end.
                while let Some(share) = lane.take_if(|frame| frame <= start || start == frames) {
                    self.apply(params, lane.setting, share);
                }
                end = lane.next.map_or(end, |point| point.frame.min(end));
            }
            if start == frames {
                return;
            }
            process(start..end, &self.settings);
            start = end;
        }
    }

    fn follow_controller(&mut self, params: &OlafParams, frames: usize) {
        for (&setting, automated_for) in Setting::ALL.iter().zip(&mut self.automated_for) {
            if *automated_for == 0 {
                self.settings.set(setting, params.value(setting));
            }
            *automated_for = automated_for.saturating_sub(frames);
        }
    }

    fn apply(&mut self, params: &OlafParams, setting: Setting, share: f64) {
        if share.is_finite() {
            let value = params.value_at(setting, share as f32);
            self.has_changed_latency |= setting == Setting::Latency && value != params.value(setting);
            params.store_share(setting, share as f32);
            self.settings.set(setting, value);
            self.automated_for[setting as usize] = self.echo_frames;
        }
    }
}

#[derive(Clone, Copy)]
struct Point {
    frame: usize,
    share: f64,
}

/// One parameter's points in one buffer, in the order of their frames.
struct Lane<'a> {
    setting: Setting,
    queue: ComRef<'a, IParamValueQueue>,
    unread: std::ops::Range<i32>,
    next: Option<Point>,
}

impl<'a> Lane<'a> {
    fn all_in(changes: ComRef<'a, IParameterChanges>) -> impl Iterator<Item = Self> {
        // SAFETY: the host keeps its list for the length of the buffer.
        let count = unsafe { changes.getParameterCount() };
        (0..count).filter_map(move |index| {
            // SAFETY: as above, and the index is within the list.
            let queue = unsafe { ComRef::from_raw(changes.getParameterData(index)) }?;
            // SAFETY: as above.
            let (id, points) = unsafe { (queue.getParameterId(), queue.getPointCount()) };
            let mut lane = Self { setting: setting_with_host_id(id)?, queue, unread: 0..points, next: None };
            lane.next = lane.read();
            Some(lane)
        })
    }

    fn read(&mut self) -> Option<Point> {
        let index = self.unread.next()?;
        let mut frame = 0;
        let mut share = 0.0;
        // SAFETY: the index is within the queue.
        let result = unsafe { self.queue.getPoint(index, &mut frame, &mut share) };
        (result == kResultOk).then_some(Point { frame: frame.max(0) as usize, share })
    }

    fn take_if(&mut self, is_due: impl Fn(usize) -> bool) -> Option<f64> {
        let point = self.next.filter(|point| is_due(point.frame))?;
        self.next = self.read();
        Some(point.share)
    }
}
