//! One parameter's points in one buffer.

use olaf_core::Setting;
use olaf_core::inspect::Form;

use super::com::ComRef;
use super::sdk::Vst::{IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait};
use super::sdk::kResultOk;
use crate::params::setting_with_host_id;

#[derive(Clone, Copy)]
pub struct Point {
    /// From the buffer's start.
    pub frame: i64,
    pub share: f64,
}

/// Gives the points in the order of their frames.
pub struct Lane<'a> {
    pub setting: Setting,
    queue: ComRef<'a, IParamValueQueue>,
    unread: std::ops::Range<i32>,
    /// The frame of the point that was taken last. A buffer starts from the value of the frame before it.
    pub last_frame: i64,
    pub next: Option<Point>,
    /// No line leads from the buffer's start to a point before this frame: such a point is a jump.
    pub jumps_before: i64,
}

impl<'a> Lane<'a> {
    /// Those that have a point.
    pub fn all_in(changes: ComRef<'a, IParameterChanges>) -> impl Iterator<Item = Self> {
        // SAFETY: the host keeps its list for the length of the buffer.
        let count = unsafe { changes.getParameterCount() };
        (0..count).filter_map(move |index| {
            // SAFETY: as above, and the index is within the list.
            let queue = unsafe { ComRef::from_raw(changes.getParameterData(index)) }?;
            // SAFETY: as above.
            let (id, points) = unsafe { (queue.getParameterId(), queue.getPointCount()) };
            let setting = setting_with_host_id(id)?;
            let mut lane = Self { setting, queue, unread: 0..points, last_frame: -1, next: None, jumps_before: 0 };
            lane.next = Some(lane.read()?);
            Some(lane)
        })
    }

    fn read(&mut self) -> Option<Point> {
        self.unread.find_map(|index| {
            let mut frame = 0;
            let mut share = 0.0;
            // SAFETY: the index is within the queue.
            let result = unsafe { self.queue.getPoint(index, &mut frame, &mut share) };
            let point = Point { frame: frame.max(0).into(), share: share.clamp(0.0, 1.0) };
            (result == kResultOk && share.is_finite()).then_some(point)
        })
    }

    /// The next point, if a line leads to it. A jump does not count, nor does a setting that has steps.
    pub fn end_of_line(&self) -> Option<Point> {
        let next = self.next.filter(|_| matches!(self.setting.form(), Form::Continuous { .. }))?;
        let is_jump = next.frame - self.last_frame <= 1 || self.last_frame <= 0 && next.frame < self.jumps_before;
        (!is_jump).then_some(next)
    }

    /// Takes the next point, if it lies at `frame` or before it. Returns it, and whether a line has led to it.
    pub fn take_until(&mut self, frame: i64) -> Option<(Point, bool)> {
        let point = self.next.filter(|point| point.frame <= frame)?;
        let ends_line = self.end_of_line().is_some();
        self.last_frame = point.frame;
        self.next = self.read();
        Some((point, ends_line))
    }
}
