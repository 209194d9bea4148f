//! Olaf as a VST3, in place of nice-plug's wrapper. The class id, the parameter ids and the state are that wrapper's.
//!
//! The wrapper of nice-plug 0.4.2 cannot be trusted with a project:
//!
//! - On Linux it hands parameter changes, loaded states and restarts to a worker thread that all instances share. The
//!   worker races with the opening and closing of the editor and with the removal of an instance, and aborts the host.
//! - It drops edits while a host sends no audio, and on Linux reports them from the editor's thread.
//! - It refuses a scale that is given before the window is attached, and leaks two sockets for each window.
//! - Its tail is 0 until audio has run.
//!
//! Those faults reach its processing, its state, its edits and its view, which leaves little to forward calls to. So
//! this module implements the interfaces itself, with no thread of its own.
//!
//! It can go, for `nice_export_vst3!(Olaf)`, once `cargo test` and `cargo xtask check-editor` pass with that, and
//! nice-plug tells a plugin its host's name.

#![allow(non_snake_case, reason = "VST3 names the methods")]
#![allow(clippy::unnecessary_cast, reason = "VST3's constants are signed on Windows, and unsigned elsewhere")]

mod automation;
mod component;
mod controller;
mod edits;
mod factory;
mod keys;
mod lane;
mod latency;
mod processor;
mod text;
#[cfg_attr(target_os = "windows", path = "timer/windows.rs")]
#[cfg_attr(target_os = "macos", path = "timer/macos.rs")]
#[cfg_attr(not(any(target_os = "windows", target_os = "macos")), path = "timer/run_loop.rs")]
mod timer;
mod units;
mod view;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IAudioProcessor, IComponent, IEditController, IEditControllerHostEditing, IProcessContextRequirements, IUnitInfo,
    SpeakerArr, SpeakerArrangement,
};
use nice_plug::wrapper::vst3::vst3::{self as com, Steinberg as sdk};

use crate::editor::Window;
use crate::processor::Processor;
use crate::{OlafParams, Shared, locked};
use automation::Automation;
use edits::Edits;

/// One instance: the processor and its controller in one object.
///
/// Every `unsafe` method here relies on the host for what VST3 requires of it: that a pointer is null or valid for the
/// length of the call, and that the editor is used from the main thread.
struct Instance {
    params: Arc<OlafParams>,
    shared: Arc<Shared>,
    window: Window,
    edits: Arc<Edits>,
    setup: Mutex<Setup>,
    /// The audio thread only ever tries this lock. Others take it to activate, when the host sends no audio.
    audio: Mutex<Audio>,
    /// Tells the audio thread that a loaded state overrules recent automation.
    was_loaded: AtomicBool,
}

/// What the host has chosen for the next activation.
#[derive(Clone, Copy)]
struct Setup {
    input: SpeakerArrangement,
    output: SpeakerArrangement,
    sample_rate: f32,
}

/// What belongs to the audio thread.
struct Audio {
    processor: Processor,
    automation: Automation,
}

impl Class for Instance {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IProcessContextRequirements,
        IEditController,
        IEditControllerHostEditing,
        IUnitInfo,
    );
}

impl Instance {
    fn new() -> Self {
        let shared = Arc::<Shared>::default();
        let params = shared.params.clone();
        let processor = Processor::new(shared.clone());
        let setup = Setup { input: SpeakerArr::kStereo, output: SpeakerArr::kStereo, sample_rate: 48_000.0 };
        Self {
            window: Window::new(params.clone(), processor.outlet()),
            edits: Arc::new(Edits::new(shared.clone())),
            shared,
            params,
            setup: Mutex::new(setup),
            audio: Mutex::new(Audio { processor, automation: Automation::new(setup.sample_rate, false) }),
            was_loaded: AtomicBool::new(false),
        }
    }

    /// A host may ask for the latency before it activates.
    fn expect_rate(&self, sample_rate: f32) {
        locked(&self.setup).sample_rate = sample_rate;
        if let Some(format) = crate::processor::format(1, sample_rate) {
            self.params.latency.set_format(format);
        }
    }
}

/// The result for a yes or a no.
fn answer(is_true: bool) -> sdk::tresult {
    if is_true { sdk::kResultOk } else { sdk::kResultFalse }
}

/// Writes `value` for the host. A null `place`, or no value, is the host's mistake.
///
/// # Safety
/// `place` must be null, or valid for writing.
unsafe fn give<T>(place: *mut T, value: Option<T>) -> sdk::tresult {
    match value {
        Some(value) if !place.is_null() => {
            // SAFETY: it is not null, and the caller promises the rest.
            unsafe { place.write(value) };
            sdk::kResultOk
        }
        _ => sdk::kInvalidArgument,
    }
}
