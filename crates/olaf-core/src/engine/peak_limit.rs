//! The most that the lossy path may peak at, so that nothing can make it blast.

use crate::Format;

/// The output may peak this far above the recent input: just under 6 dB.
const HEADROOM: f32 = 1.99;

/// Follows the peak of the input over the last one to two periods.
pub(super) struct PeakLimit {
    period_frames: u64,
    period: u64,
    earlier_peak: f32,
    current_peak: f32,
}

impl PeakLimit {
    pub fn new(format: Format) -> Self {
        Self { period_frames: format.latency() as u64, period: 0, earlier_peak: 0.0, current_peak: 0.0 }
    }

    pub fn restart(&mut self) {
        self.earlier_peak = 0.0;
        self.current_peak = 0.0;
    }

    /// Takes the peak of the input behind the block at `position`.
    pub fn add(&mut self, position: u64, peak: f32) {
        let period = position / self.period_frames;
        if period != self.period {
            self.earlier_peak = if period == self.period + 1 { self.current_peak } else { 0.0 };
            self.current_peak = 0.0;
            self.period = period;
        }
        self.current_peak = self.current_peak.max(peak);
    }

    pub fn get(&self) -> f32 {
        HEADROOM * self.current_peak.max(self.earlier_peak)
    }
}
