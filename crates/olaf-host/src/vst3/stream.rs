//! A VST3's buffers and parameter queues.

use anyhow::{Result, ensure};
use olaf_signals::Audio;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as Flags;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorTrait, IParamValueQueue,
    IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, ProcessContext, ProcessData, ProcessModes_,
};
use vst3::Steinberg::{kNotImplemented, kResultOk, tresult};
use vst3::{Class, ComPtr, ComWrapper};

use super::{check, pointer_to};
use crate::backend::{Buffer, Change, Stream, Transport};

pub struct Vst3Stream {
    pub processor: ComPtr<IAudioProcessor>,
    pub sample_rate: f64,
    pub inputs: Audio,
    pub is_offline: bool,
}

impl Vst3Stream {
    fn context(&self, transport: Option<Transport>) -> ProcessContext {
        // SAFETY: it holds only numbers.
        let mut context: ProcessContext = unsafe { std::mem::zeroed() };
        context.sampleRate = self.sample_rate;
        if let Some(transport) = transport {
            let bars = Flags::kBarPositionValid | Flags::kTimeSigValid;
            context.state = (Flags::kPlaying | Flags::kTempoValid | Flags::kProjectTimeMusicValid | bars) as u32;
            let (bar_start, eighths) = transport.bar();
            context.barPositionMusic = bar_start;
            context.timeSigNumerator = eighths.into();
            context.timeSigDenominator = 8;
            context.projectTimeSamples = transport.frame;
            context.projectTimeMusic = transport.beats;
            context.tempo = transport.tempo_bpm;
        }
        context
    }
}

fn bus(channels: &mut [*mut f32]) -> AudioBusBuffers {
    let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
    AudioBusBuffers { numChannels: channels.len() as i32, silenceFlags: 0, __field0: buffers }
}

impl Stream for Vst3Stream {
    fn reset(&mut self) -> Result<()> {
        // SAFETY: the reference keeps the processor alive.
        unsafe { check(self.processor.setProcessing(0)).and_then(|()| check(self.processor.setProcessing(1))) }
    }

    fn process(&mut self, Buffer { audio, frames, changes, transport }: Buffer<'_>) -> Result<()> {
        ensure!(changes.iter().all(|change| !change.is_modulation), "VST3 has no modulation");
        for (input, samples) in self.inputs.iter_mut().zip(audio.iter()) {
            input[..frames.len()].copy_from_slice(&samples[frames.clone()]);
        }
        let mut inputs: Vec<_> = self.inputs.iter_mut().map(|input| input.as_mut_ptr()).collect();
        let mut outputs: Vec<_> = audio.iter_mut().map(|samples| samples[frames.clone()].as_mut_ptr()).collect();
        let queues = ComWrapper::new(Queues::new(changes));
        let mut data = ProcessData {
            processMode: if self.is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as i32,
            symbolicSampleSize: 0,
            numSamples: frames.len() as i32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &mut bus(&mut inputs),
            outputs: &mut bus(&mut outputs),
            inputParameterChanges: pointer_to(&queues),
            outputParameterChanges: std::ptr::null_mut(),
            inputEvents: std::ptr::null_mut(),
            outputEvents: std::ptr::null_mut(),
            processContext: &mut self.context(transport),
        };
        // SAFETY: all that `data` points to lives as long as it does, and each channel has its frames.
        check(unsafe { self.processor.process(&mut data) })
    }
}

/// One queue for each parameter that changes.
struct Queues(Vec<ComWrapper<Queue>>);

struct Queue(Vec<Change>);

impl Queues {
    fn new(changes: &[Change]) -> Self {
        let mut changes = changes.to_vec();
        changes.sort_by_key(|change| change.id);
        Self(changes.chunk_by(|a, b| a.id == b.id).map(|points| ComWrapper::new(Queue(points.to_vec()))).collect())
    }
}

impl Class for Queues {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Queues {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer_to(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.0[0].id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, value: *mut f64) -> tresult {
        let change = self.0[index as usize];
        // SAFETY: the plugin's pointers.
        unsafe {
            frame.write(change.frame as i32);
            value.write(change.value);
        }
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kNotImplemented
    }
}
