//! What some seconds with an open editor cost.

use std::time::{Duration, Instant};

use anyhow::Result;
use cpu_time::ProcessTime;

use super::desk::Track;

#[derive(Default)]
pub struct Cost {
    /// Of one core, for the whole host. Under Xvfb that includes drawing in software.
    pub cpu_percent: f64,
    pub frames_per_second: f64,
}

impl Cost {
    pub fn millis_per_frame(&self) -> f64 {
        10.0 * self.cpu_percent / self.frames_per_second
    }
}

/// The cost of the time that is `measured`, after some for `settling`.
pub fn cost(track: &mut Track, settling: Duration, measured: Duration) -> Result<Cost> {
    track.wait(settling)?;
    let frames_before = track.frames_drawn()?;
    let start = Instant::now();
    let cpu_start = ProcessTime::now();
    track.wait(measured)?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(Cost {
        cpu_percent: 100.0 * cpu_start.elapsed().as_secs_f64() / seconds,
        frames_per_second: (track.frames_drawn()? - frames_before) as f64 / seconds,
    })
}
