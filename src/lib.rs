//! The Olaf plugin: the core's engine, wired to CLAP and VST3 hosts and to the editor.

mod channels;
mod clap;
pub mod editor;
mod frozen;
mod latency;
mod layout;
mod library;
mod params;
mod passes;
mod processor;
mod shared;
mod song;
mod state;
mod vst3;
mod window_size;

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::prelude::*;
use olaf_core::{Engine, Group, Settings};

use editor::Window;
use layout::Layout;
pub use params::OlafParams;
use processor::{Processor, Stretch};
use shared::Shared;
use song::Song;

/// The plugin as nice-plug sees it, for the CLAP. The VST3 has a [`Processor`] of its own.
pub struct Olaf {
    shared: Arc<Shared>,
    processor: Processor,
    /// The settings of the last buffer.
    settings: Settings,
}

thread_local! {
    /// nice-plug makes a plugin with `default`, so this is the only way to hand it something.
    static NEXT_SHARED: Cell<Option<Arc<Shared>>> = const { Cell::new(None) };
}

impl Default for Olaf {
    fn default() -> Self {
        let shared = NEXT_SHARED.take().unwrap_or_default();
        Self { processor: Processor::new(shared.clone()), shared, settings: Settings::default() }
    }
}

/// Nothing that is kept behind a lock here is left half changed by a panic.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Olaf {
    /// Runs `make`, whose plugin is to have `shared`.
    fn made_with<T>(shared: Arc<Shared>, make: impl FnOnce() -> T) -> T {
        NEXT_SHARED.set(Some(shared));
        make()
    }

    /// Gets ready for this many inputs, with their usual speakers, and returns the latency.
    pub fn start(&mut self, channels: usize, sample_rate: f32) -> Option<usize> {
        self.processor.start(channels, 0, sample_rate)
    }

    /// [`Self::start`] where no host compensates for the latency, so that [`Self::take_new_latency`] can be called.
    pub fn start_alone(&mut self, channels: usize, sample_rate: f32) -> Option<usize> {
        self.shared.start_helper();
        self.start(channels, sample_rate)
    }

    /// For the audio thread. Puts a new Latency or Generations in force, as soon as that needs no allocation.
    pub fn take_new_latency(&self) {
        self.shared.prepared_latency().into_iter().for_each(|wanted| self.shared.params.latency.grant(wanted));
    }

    /// Processes one buffer in place, with no song around it.
    pub fn run(&mut self, channels: &mut [&mut [f32]]) -> ProcessStatus {
        self.run_in_song(channels, Song::default())
    }

    fn run_in_song(&mut self, channels: &mut [&mut [f32]], song: Song) -> ProcessStatus {
        // Loading a state sends no notice, so the parameters are read every time.
        self.shared.params.read_modulated(&mut self.settings);
        // nice-plug has already cut the host's buffer at each change.
        self.processor.process(channels, song, |_| Stretch { settings: self.settings, frames: usize::MAX });
        let tail_frames = self.shared.tail_frames_with(&self.settings);
        self.shared.played_tail_frames.store(tail_frames, Relaxed);
        match tail_frames {
            shared::ENDLESS => ProcessStatus::KeepAlive,
            frames => ProcessStatus::Tail(frames),
        }
    }

    pub fn engine(&self) -> Option<&Engine> {
        self.processor.engine()
    }

    pub fn parameters(&self) -> &Arc<OlafParams> {
        &self.shared.params
    }

    pub fn window(&self) -> Window {
        Window::new(self.shared.params.clone(), self.processor.outlet())
    }
}

impl Plugin for Olaf {
    const NAME: &'static str = "Olaf";
    const VENDOR: &'static str = "Olaf";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &Layout::AS_PORTS;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    // nice-plug's background thread dies, for every instance, when one is removed with tasks queued.
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(self.window())
    }

    fn filter_state(state: &mut PluginState) {
        state::clean(state);
    }

    fn activate(&mut self, layout: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        self.start(layout.main_input_channels.map_or(0, NonZeroU32::get) as usize, config.sample_rate).is_some()
    }

    fn deactivate(&mut self) {
        self.shared.params.latency.set_active(false);
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let transport = context.transport();
        let song = Song {
            is_playing: transport.playing,
            frame: transport.pos_samples(),
            beat: transport.pos_beats(),
            tempo_bpm: transport.tempo,
            bar_start_beat: transport.bar_start_pos_beats(),
            metre: transport.time_sig_numerator.zip(transport.time_sig_denominator),
            // CLAP tells that by a call of its own.
            is_offline: self.shared.is_offline.load(Relaxed),
        };
        self.run_in_song(buffer.as_slice(), song)
    }
}

impl ClapPlugin for Olaf {
    const CLAP_ID: &'static str = "audio.olaf.olaf";
    const CLAP_DESCRIPTION: Option<&'static str> = Some(env!("CARGO_PKG_DESCRIPTION"));
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Distortion,
        ClapFeature::Glitch,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Surround,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section(Self::NAME, |section| {
            for &group in Group::ALL {
                section.add_page(group.name(), |page| {
                    group.settings().for_each(|setting| self.shared.params.add_to_page(setting, page))
                });
            }
        });
    }
}

impl Vst3Plugin for Olaf {
    const VST3_CLASS_ID: [u8; 16] = *b"OlafCodecEffect1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Distortion];
}
