//! The audio: layouts, latency and buffers.

use std::sync::atomic::Ordering::{Acquire, Relaxed};

use olaf_core::Setting;

use super::com::ComRef;
use super::sdk::Vst::{
    AudioBusBuffers, IAudioProcessorTrait, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait,
    IProcessContextRequirements_::Flags_, IProcessContextRequirementsTrait, MediaTypes_, ProcessContext,
    ProcessContext_::StatesAndFlags_, ProcessData, ProcessModes_, ProcessSetup, SpeakerArrangement,
    SymbolicSampleSizes_,
};
use super::sdk::{TBool, kInvalidArgument, kResultFalse, kResultOk, tresult};
use super::{Audio, Instance, answer, give};
use crate::channels::{self, Channels};
use crate::layout::{Layout, MOST_CHANNELS};
use crate::params::host_id;
use crate::shared::ENDLESS;
use crate::{Song, locked};

const FLOATS: i32 = SymbolicSampleSizes_::kSample32 as i32;
const OFFLINE: i32 = ProcessModes_::kOffline as i32;

impl IAudioProcessorTrait for Instance {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        if input_count != 1 || output_count != 1 || inputs.is_null() || outputs.is_null() {
            return kResultFalse;
        }
        // SAFETY: each list has one entry. It has a bit for each speaker.
        let (input, output) = unsafe { (inputs.read(), outputs.read()) };
        if self.params.latency.is_active() {
            let setup = *locked(&self.setup);
            return answer((input, output) == (setup.input, setup.output));
        }
        let fits = Layout::with_channels(input.count_ones(), output.count_ones()).is_some();
        if fits {
            let mut setup = locked(&self.setup);
            setup.input = input;
            setup.output = output;
        }
        answer(fits)
    }

    unsafe fn getBusArrangement(&self, direction: i32, index: i32, speakers: *mut SpeakerArrangement) -> tresult {
        // SAFETY: the host's pointer.
        unsafe { give(speakers, self.bus_speakers(MediaTypes_::kAudio as i32, direction, index)) }
    }

    unsafe fn canProcessSampleSize(&self, size: i32) -> tresult {
        answer(size == FLOATS)
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        self.edits.latency.report()
    }

    /// The tail grows with Sync and Freeze. VST3 can tell of that only by a restart, which would be heard.
    unsafe fn getTailSamples(&self) -> u32 {
        ENDLESS
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's pointer.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        // A rate takes an activation. Some hosts say only that they go offline, and give the same rate again.
        let sample_rate = setup.sampleRate as f32;
        let is_too_late = self.params.latency.is_active() && sample_rate != locked(&self.setup).sample_rate;
        if is_too_late || setup.symbolicSampleSize != FLOATS {
            return kResultFalse;
        }
        self.expect_rate(sample_rate);
        self.shared.is_offline.store(setup.processMode == OFFLINE, Relaxed);
        kResultOk
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        // If the lock is taken, the instance is being activated, which resets it too.
        if is_on != 0
            && let Ok(mut audio) = self.audio.try_lock()
        {
            audio.processor.reset();
            audio.automation.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's pointer.
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        // SAFETY: the host's buffer.
        let Some((channels, frames)) = (unsafe { channels_of(data) }) else { return kResultFalse };
        // FL Studio's Patcher sends buffers during an activation.
        let Some(mut audio) = self.audio.try_lock().ok().filter(|audio| audio.processor.engine().is_some()) else {
            channels.write_silence();
            return kResultOk;
        };
        // SAFETY: the host's buffer.
        guarded(|| unsafe { self.process_buffer(&mut audio, data, channels, frames) });
        let needs_main_thread = audio.automation.take_latency_check(|| self.edits.latency.is_outdated());
        // A host may activate again from within a notice.
        drop(audio);
        if self.shared.is_like_ardour() {
            self.edits.tell_ardour_if_latency_changed();
        } else if needs_main_thread {
            // SAFETY: the host's pointer.
            unsafe { self.hand_latency_back(data.outputParameterChanges) };
        }
        kResultOk
    }
}

/// As for the CLAP, a debug build aborts if `work` allocates.
fn guarded<T>(work: impl FnOnce() -> T) -> T {
    if cfg!(debug_assertions) { nice_assert_no_alloc::assert_no_alloc(work) } else { work() }
}

impl Instance {
    /// A host passes a buffer's output parameters on to the controller, on the main thread. The notice of a new latency
    /// can be sent from there.
    unsafe fn hand_latency_back(&self, changes: *mut IParameterChanges) {
        let mut index = 0;
        // SAFETY: the host keeps its list, and the queues in it, for the length of the buffer.
        unsafe {
            let Some(changes) = ComRef::from_raw(changes) else { return };
            let queue = changes.addParameterData(&host_id(Setting::Latency), &mut index);
            if let Some(queue) = ComRef::from_raw(queue) {
                queue.addPoint(0, self.params.share(Setting::Latency).into(), &mut index);
            }
        }
    }

    unsafe fn process_buffer(&self, audio: &mut Audio, data: &ProcessData, channels: Channels, frames: usize) {
        channels.copy_inputs();
        let count = channels.outputs().len();
        let mut outputs: [&mut [f32]; MOST_CHANNELS] = Default::default();
        for (samples, &output) in outputs.iter_mut().zip(channels.outputs()) {
            // SAFETY: each output has that many samples, and nothing else reads or writes them from here on.
            *samples = unsafe { std::slice::from_raw_parts_mut(output, frames) };
        }
        // SAFETY: the host's pointer.
        let changes = unsafe { ComRef::from_raw(data.inputParameterChanges) };
        if self.was_loaded.swap(false, Acquire) {
            audio.automation.forget();
        }
        // SAFETY: the host's pointer.
        let context = unsafe { data.processContext.as_ref() };
        let is_offline = data.processMode == OFFLINE || self.shared.is_offline.load(Relaxed);
        let song = Song { is_offline, ..context.map(song_of).unwrap_or_default() };
        audio.automation.play_buffer(&self.params, changes, frames, song, |stretch_at| {
            audio.processor.process(&mut outputs[..count], song, stretch_at);
        });
    }
}

fn song_of(context: &ProcessContext) -> Song {
    let has = |flag| context.state & flag as u32 != 0;
    let beat = if has(StatesAndFlags_::kProjectTimeMusicValid) {
        context.projectTimeMusic
    } else {
        context.projectTimeSamples as f64 / context.sampleRate * context.tempo / 60.0
    };
    Song {
        is_playing: has(StatesAndFlags_::kPlaying),
        is_offline: false,
        frame: Some(context.projectTimeSamples),
        beat: Some(beat),
        tempo_bpm: has(StatesAndFlags_::kTempoValid).then_some(context.tempo),
        bar_start_beat: has(StatesAndFlags_::kBarPositionValid).then_some(context.barPositionMusic),
        metre: has(StatesAndFlags_::kTimeSigValid).then_some((context.timeSigNumerator, context.timeSigDenominator)),
    }
}

/// A buffer's channels and its frames, unless it makes no sense. One without outputs has no frames: it only delivers
/// parameters.
unsafe fn channels_of(data: &ProcessData) -> Option<(Channels<'_>, usize)> {
    let frames = usize::try_from(data.numSamples).ok().filter(|_| data.symbolicSampleSize == FLOATS)?;
    // SAFETY: the host's lists of buses. Each of their channels has `frames` samples.
    let channels = unsafe {
        Channels::new(main_bus(data.inputs, data.numInputs), main_bus(data.outputs, data.numOutputs), frames)
    };
    if channels.outputs().is_empty() {
        return Some((channels, 0));
    }
    // SAFETY: there is an output bus. Its silence is not that of the input, which a host may have left there.
    unsafe { (*data.outputs).silenceFlags = 0 };
    Some((channels, frames))
}

/// The channels of the first of `count` buses.
unsafe fn main_bus<'a>(buses: *const AudioBusBuffers, count: i32) -> &'a [*mut f32] {
    if count < 1 || buses.is_null() {
        return &[];
    }
    // SAFETY: there is a bus, its samples are floats, and it lists that many channels.
    unsafe { channels::list((*buses).__field0.channelBuffers32, (*buses).numChannels.max(0) as usize) }
}

impl IProcessContextRequirementsTrait for Instance {
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        let beats = Flags_::kNeedTempo | Flags_::kNeedProjectTimeMusic;
        let bars = Flags_::kNeedBarPositionMusic | Flags_::kNeedTimeSignature;
        (Flags_::kNeedTransportState | beats | bars) as u32
    }
}
