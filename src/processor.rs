//! The audio of one instance. Both formats bring their buffers to [`Processor::process`].

use std::sync::Arc;

use olaf_core::{Engine, Format, Setting, Settings};
use olaf_taps::{Outlet, Taps};

use crate::latency::Grant;
use crate::layout::MOST_CHANNELS;
use crate::shared::Shared;
use crate::song::{BarFinder, Motion, Song};

/// A part of a buffer in which no setting changes.
pub struct Stretch {
    pub settings: Settings,
    /// The stretch ends with the buffer, if that is sooner.
    pub frames: usize,
}

pub struct Processor {
    shared: Arc<Shared>,
    /// There is none before the first activation.
    engine: Option<Engine>,
    /// Only its Latency and Generations count, which are those that the engine has.
    granted: Settings,
    taps: Taps,
    motion: Motion,
    bar_finder: BarFinder,
}

/// A rate beyond the codecs' limits is coded as the nearest.
pub fn format(channels: usize, sample_rate: f32) -> Option<Format> {
    let (lowest, highest) = Format::SAMPLE_RATES.into_inner();
    Format::new(channels, (sample_rate.round() as u32).clamp(lowest, highest)).ok()
}

impl Processor {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            engine: None,
            granted: Settings::default(),
            taps: Taps::default(),
            motion: Motion::default(),
            bar_finder: BarFinder::default(),
        }
    }

    pub fn engine(&self) -> Option<&Engine> {
        self.engine.as_ref()
    }

    /// The editor's end of the taps.
    pub fn outlet(&self) -> Arc<Outlet> {
        self.taps.outlet()
    }

    /// Gets ready for this many inputs, and returns the latency. With a mask of 0 they have their usual speakers.
    pub fn start(&mut self, channels: usize, channel_mask: u32, sample_rate: f32) -> Option<usize> {
        let format = format(channels, sample_rate)?;
        self.engine.take_if(|engine| engine.format() != format);
        let engine = self.engine.get_or_insert_with(|| Engine::new(format));
        engine.reset();
        engine.set_speakers(channel_mask);
        let params = &self.shared.params;
        params.frozen.prepare_for(engine);
        engine.set_timing(self.shared.timing());
        params.latency.set_format(format);
        params.latency.set_active(true);
        let wanted = params.wanted_latency();
        self.granted = wanted.applied_to(self.granted);
        engine.set_latency(&self.granted);
        params.passes.start(engine, channel_mask);
        params.latency.grant(wanted);
        Some(params.latency.frames() as usize)
    }

    pub fn reset(&mut self) {
        self.engine.iter_mut().for_each(Engine::reset_but_stay_frozen);
    }

    /// Processes one buffer in place. `stretch_at` gives the settings from a frame of the buffer on.
    pub fn process(&mut self, channels: &mut [&mut [f32]], song: Song, mut stretch_at: impl FnMut(usize) -> Stretch) {
        let frames = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let Some(engine) = self.engine.as_mut().filter(|_| frames > 0) else { return };

        // The parameters may be ahead of what the host has granted.
        let grant = self.shared.params.latency.granted();
        let is_new = grant != Grant::of(|setting| self.granted.get(setting));
        if is_new && self.shared.params.passes.give_to(engine, grant.generations.into()) {
            self.granted = grant.applied_to(self.granted);
            engine.set_latency(&self.granted);
        }
        let latency = self.granted.get(Setting::Latency);
        self.taps.follow_transport(engine, self.motion.is_running(song), song.is_offline);
        let song = if self.shared.is_like_ardour() { self.bar_finder.corrected(song) } else { song };
        self.taps.tell_engines(engine, |engine| song.tell(engine));

        let mut start = 0;
        while start < frames {
            let stretch = stretch_at(start);
            let end = frames.min(start.saturating_add(stretch.frames));
            let count = channels.len().min(MOST_CHANNELS);
            let mut parts: [&mut [f32]; MOST_CHANNELS] = Default::default();
            parts.iter_mut().zip(&mut *channels).for_each(|(part, samples)| *part = &mut samples[start..end]);
            self.process_stretch(&mut parts[..count], &stretch.settings.with(Setting::Latency, latency));
            start = end;
        }
    }

    fn process_stretch(&mut self, channels: &mut [&mut [f32]], settings: &Settings) {
        let Some(engine) = &mut self.engine else { return };
        let params = &self.shared.params;
        let is_freeze_on = settings.is_on(Setting::Freeze);
        if is_freeze_on {
            params.frozen.give_to(engine);
        }
        let (coded, others) = channels.split_at_mut(channels.len().min(engine.format().channels()));
        self.taps.process(engine, coded, settings);
        // A mono input goes to both sides of a stereo output.
        if let ([mono], [right]) = (coded, others) {
            right.copy_from_slice(mono);
        }
        // The parameter may be newer than `settings`, if a state or a sound has been loaded meanwhile.
        params.frozen.take_from(engine, || is_freeze_on || params.value(Setting::Freeze) != 0.0);
    }
}
