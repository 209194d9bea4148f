//! Counts the frames that an editor draws, as the X server sees them. Checks wait for those and not for the clock, so
//! that they hold on a machine of any speed.

use anyhow::Result;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::damage::{ConnectionExt, ReportLevel};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

pub struct FrameCounter {
    display: RustConnection,
    frames: usize,
}

impl FrameCounter {
    /// The editor is to be at the corner of `window`.
    pub fn new(window: u32) -> Result<Self> {
        let (display, _) = x11rb::connect(None)?;
        display.damage_query_version(1, 1)?.reply()?;
        display.damage_create(display.generate_id()?, window, ReportLevel::RAW_RECTANGLES)?.check()?;
        Ok(Self { display, frames: 0 })
    }

    /// The frames so far. One may arrive in strips, of which only the top one counts.
    pub fn count(&mut self) -> Result<usize> {
        self.display.sync()?;
        while let Some(event) = self.display.poll_for_event()? {
            let is_top = matches!(event, Event::DamageNotify(damage) if (damage.area.x, damage.area.y) == (0, 0));
            self.frames += usize::from(is_top);
        }
        Ok(self.frames)
    }
}
