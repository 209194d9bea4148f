//! An instance's life: its buses, its activation and its state.

use std::sync::atomic::Ordering::Release;

use nice_plug::prelude::PluginState;
use olaf_core::Preset;

use super::automation::Automation;
use super::com::ComRef;
use super::sdk::Vst::{
    BusDirections_, BusInfo, BusInfo_::BusFlags_, BusTypes_, IComponentTrait, IHostApplication, IHostApplicationTrait,
    MediaTypes_, RoutingInfo, SpeakerArrangement,
};
use super::sdk::{
    FUnknown, IBStream, IBStreamTrait, IPluginBaseTrait, TBool, TUID, kInvalidArgument, kNotImplemented, kResultFalse,
    kResultOk, tresult,
};
use super::{Instance, answer, give, text};
use crate::{locked, state};

/// No state of Olaf's comes near this.
const MOST_STATE_BYTES: usize = 1 << 24;
const WAV_SPEAKERS: u32 = (1 << 18) - 1;

impl Instance {
    /// The speakers of the one audio bus that each direction has.
    pub(super) fn bus_speakers(&self, media: i32, direction: i32, index: i32) -> Option<SpeakerArrangement> {
        let setup = *locked(&self.setup);
        let speakers = if direction == BusDirections_::kInput as i32 { setup.input } else { setup.output };
        (media == MediaTypes_::kAudio as i32 && index == 0).then_some(speakers)
    }

    fn activate(&self) -> bool {
        let setup = *locked(&self.setup);
        let mut audio = locked(&self.audio);
        // A WAV file's mask has VST3's first 18 speakers. The later ones are in no pair, which its last bits say too.
        let known_mask = setup.input as u32 & WAV_SPEAKERS;
        let other_count = setup.input.count_ones() - known_mask.count_ones();
        let channel_mask = known_mask | !(u32::MAX >> other_count);
        if audio.processor.start(setup.input.count_ones() as usize, channel_mask, setup.sample_rate).is_none() {
            return false;
        }
        audio.automation = Automation::new(setup.sample_rate, self.shared.is_like_ardour());
        true
    }
}

impl IPluginBaseTrait for Instance {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host's pointer.
        if let Some(host) = unsafe { ComRef::from_raw(context) }.and_then(|host| host.cast::<IHostApplication>()) {
            let mut name = text::to_host("");
            // SAFETY: `name` is the buffer that VST3 asks for, and it is ended by a zero.
            let name = unsafe {
                host.getName(&mut name);
                name[127] = 0;
                text::from_host(name.as_ptr())
            };
            self.shared.meet_host(&name.unwrap_or_default());
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.edits.set_handler(None);
        kResultOk
    }
}

impl IComponentTrait for Instance {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNotImplemented
    }

    unsafe fn setIoMode(&self, _: i32) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, media: i32, direction: i32) -> i32 {
        self.bus_speakers(media, direction, 0).is_some().into()
    }

    unsafe fn getBusInfo(&self, media: i32, direction: i32, index: i32, info: *mut BusInfo) -> tresult {
        let name = if direction == BusDirections_::kInput as i32 { "Input" } else { "Output" };
        let bus = self.bus_speakers(media, direction, index).map(|speakers| BusInfo {
            mediaType: media,
            direction,
            channelCount: speakers.count_ones() as i32,
            name: text::to_host(name),
            busType: BusTypes_::kMain as i32,
            flags: BusFlags_::kDefaultActive as u32,
        });
        // SAFETY: the host's pointer.
        unsafe { give(info, bus) }
    }

    unsafe fn getRoutingInfo(&self, input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult {
        // SAFETY: the host's pointers. Each channel comes out where it went in.
        unsafe { give(output, input.as_ref().copied()) }
    }

    unsafe fn activateBus(&self, media: i32, direction: i32, index: i32, _: TBool) -> tresult {
        answer(self.bus_speakers(media, direction, index).is_some())
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        self.params.latency.set_active(false);
        answer(is_active == 0 || self.activate())
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's pointer.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let mut bytes = read_all(stream);
        // Some hosts keep a state as a C string, or pad it.
        while bytes.pop_if(|byte| *byte == 0).is_some() {}
        if let Ok(saved) = serde_json::from_slice::<PluginState>(&bytes) {
            state::load(saved, &self.params);
            self.was_loaded.store(true, Release);
            self.edits.tell_if_latency_changed();
        } else if let Ok(preset) = Preset::parse(&bytes) {
            // The factory's `.vstpreset` files hold the text of a preset.
            state::load_preset(preset, &self.params);
            self.was_loaded.store(true, Release);
            self.edits.tell_of_new_values();
            self.edits.tell_if_latency_changed();
        } else {
            return kResultFalse;
        }
        kResultOk
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's pointer.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        answer(serde_json::to_vec(&state::save(&self.params)).is_ok_and(|bytes| write_all(stream, &bytes)))
    }
}

/// Some hosts' streams report an error with the last bytes, so only the count is believed.
fn read_all(stream: ComRef<IBStream>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut chunk = [0u8; 4096];
    while bytes.len() < MOST_STATE_BYTES {
        let mut count = 0;
        // SAFETY: the chunk has room for the bytes that are asked for.
        unsafe { stream.read(chunk.as_mut_ptr().cast(), chunk.len() as i32, &mut count) };
        match chunk.get(..count as usize) {
            None | Some([]) => break,
            Some(read) => bytes.extend_from_slice(read),
        }
    }
    bytes
}

fn write_all(stream: ComRef<IBStream>, mut bytes: &[u8]) -> bool {
    while !bytes.is_empty() {
        // A stream that does not say how much it took has taken all.
        let mut count = bytes.len() as i32;
        // SAFETY: the stream only reads these bytes.
        let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), bytes.len() as i32, &mut count) };
        if result != kResultOk || count <= 0 {
            return false;
        }
        bytes = bytes.get(count as usize..).unwrap_or_default();
    }
    true
}
