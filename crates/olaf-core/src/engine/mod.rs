//! The real-time engine: both codecs behind one fixed delay.

mod auto_gain;
mod bypass;
mod effect;
mod meter;
mod mixer;
mod network;
mod schedule;

pub(crate) use auto_gain::{k_weighting, weighted};
pub use meter::{Meter, Tally};
pub use network::Fate;
pub use schedule::Timing;

use std::ops::{DerefMut, Range};

use crate::lossy::BlockMap;
use crate::{Format, Settings};
use bypass::Bypass;
use effect::Effect;
use mixer::Mixer;
use schedule::Schedule;

/// A packet that the engine has just made.
pub struct Packet<'a> {
    /// The whole packet, as the meter counts it and before any damage.
    pub bytes: &'a [u8],
    /// The frames from its block to the next.
    pub frames: usize,
    /// For a lossy packet: what becomes of it, and a way to get a picture of its block.
    pub lossy: Option<(Fate, &'a dyn Fn() -> BlockMap)>,
}

/// The last `latency` frames of input. A block is coded when its first frame is due out, and by
/// then all of it is here.
struct Delay {
    rings: Vec<Vec<f32>>,
    /// Frames taken since the reset.
    taken: u64,
}

impl Delay {
    fn length(&self) -> usize {
        self.rings[0].len()
    }

    /// The place of the oldest frame, which the next input overwrites.
    fn oldest(&self) -> usize {
        (self.taken % self.length() as u64) as usize
    }

    /// The oldest frame's position in the input, once the delay has filled.
    fn position(&self) -> Option<u64> {
        self.taken.checked_sub(self.length() as u64)
    }

    /// Copies the oldest `size` frames.
    fn read(&self, size: usize, blocks: &mut [impl DerefMut<Target = [f32]>]) {
        for (ring, block) in self.rings.iter().zip(blocks) {
            let (newer, older) = ring.split_at(self.oldest());
            let first = older.len().min(size);
            block[..first].copy_from_slice(&older[..first]);
            block[first..size].copy_from_slice(&newer[..size - first]);
        }
    }

    /// Takes frames that fit before the end of the ring. A channel that is not given is silent.
    fn write(&mut self, channels: &[&mut [f32]], range: Range<usize>) {
        let at = self.oldest();
        for (index, ring) in self.rings.iter_mut().enumerate() {
            match channels.get(index) {
                Some(samples) => ring[at..][..range.len()].copy_from_slice(&samples[range.clone()]),
                None => ring[at..][..range.len()].fill(0.0),
            }
        }
        self.taken += range.len() as u64;
    }
}

/// Runs the codecs over a stream, as the plugin does.
///
/// The output is [`Format::latency`] frames late. It depends on the input, the settings and the last
/// reset, and not on how the stream is cut into buffers. Only [`Engine::new`] allocates.
///
/// ```
/// use olaf_core::{Engine, Format, Setting, Settings, demo_loop};
///
/// let mut engine = Engine::new(Format::new(2, 44_100)?);
/// let mut audio = demo_loop(44_100);
/// engine.process(&mut audio, &Settings::default().with(Setting::Threshold, -24.0));
/// assert!(engine.meter().total.ratio() > 10.0);
/// # Ok::<(), olaf_core::FormatError>(())
/// ```
pub struct Engine {
    format: Format,
    schedule: Schedule,
    delay: Delay,
    effect: Effect,
    bypass: Bypass,
    mixer: Mixer,
}

impl Engine {
    /// Allocates all that a stream of this format needs.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            schedule: Schedule::new(format),
            delay: Delay { rings: format.blocks(), taken: 0 },
            effect: Effect::new(format),
            bypass: Bypass::new(format),
            mixer: Mixer::new(format),
        }
    }

    /// The format that it was made for.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Says which audio the settings are meant for. It is [`Timing::Output`] in a new engine.
    pub fn set_timing(&mut self, timing: Timing) {
        self.schedule.timing = timing;
    }

    /// Starts [`Meter::average`] again.
    pub fn restart_average(&mut self) {
        self.effect.history.restart_average();
        self.bypass.history.restart_average();
    }

    /// Forgets the stream so far. Only the count of mismatches stays, so that none goes unseen.
    pub fn reset(&mut self) {
        self.delay.taken = 0;
        self.effect.reset();
        self.bypass.reset();
    }

    /// Replaces each channel's samples with the output, as far as the shortest channel goes.
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], settings: &Settings) {
        self.process_observed(channels, settings, &mut |_| {});
    }

    /// [`Self::process`], showing each packet to `observe`. Not part of the stable API.
    #[doc(hidden)]
    pub fn process_observed(
        &mut self,
        channels: &mut [impl AsMut<[f32]>],
        settings: &Settings,
        observe: &mut dyn FnMut(Packet<'_>),
    ) {
        let count = channels.len().min(self.format.channels());
        let mut given = channels.iter_mut();
        let mut slices: [&mut [f32]; *Format::CHANNELS.end()] =
            std::array::from_fn(|_| given.next().map(AsMut::as_mut).unwrap_or_default());
        self.run(&mut slices[..count], settings, observe);
    }

    fn run(&mut self, channels: &mut [&mut [f32]], settings: &Settings, observe: &mut dyn FnMut(Packet<'_>)) {
        let frames = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let mut done = 0;
        self.schedule.give(settings, self.delay.taken);
        while done < frames {
            let (settings, unchanged_for) = self.schedule.in_force(self.delay.taken);
            let position = self.delay.position();
            self.mixer.aim(settings, position.is_none_or(|position| position == 0));
            let mut count = (frames - done).min(self.delay.length() - self.delay.oldest()).min(self.mixer.steady_for());
            count = count.min(unchanged_for);
            if position.is_some() && self.mixer.hears_effect() {
                count = count.min(self.effect.prepare(&self.delay, settings, observe));
            }
            if position.is_some() && self.mixer.hears_bypass() {
                count = count.min(self.bypass.prepare(&self.delay, settings, observe));
            }
            self.delay.write(channels, done..done + count);
            for (index, samples) in channels.iter_mut().enumerate() {
                let out = &mut samples[done..done + count];
                match position {
                    Some(position) => {
                        self.mixer.mix(self.effect.signals(index, position), self.bypass.signal(index, position), out)
                    }
                    None => out.fill(0.0),
                }
            }
            self.mixer.advance(count);
            done += count;
        }
    }

    /// What the codec in use has done.
    pub fn meter(&self) -> Meter {
        let lossless = self.mixer.is_bypassed();
        let history = if lossless { &self.bypass.history } else { &self.effect.history };
        let (recent, total) = history.tallies();
        let threshold_db = self.effect.threshold_db.filter(|_| !lossless);
        Meter {
            lossless,
            recent,
            total,
            average: history.average(),
            threshold_db,
            miss: recent.miss(),
            mismatches: self.bypass.mismatches,
        }
    }
}

#[cfg(test)]
mod tests;
