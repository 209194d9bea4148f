//! A VST3's buffers and parameter queues.

use anyhow::{Result, ensure};
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as Flags;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorTrait, IEditController,
    IEditControllerTrait, ProcessContext, ProcessData, ProcessModes_,
};
use vst3::{ComPtr, ComWrapper};

use super::queues::Queues;
use super::{check, pointer_to};
use crate::backend::{Buffer, Change, ChangeKind, Stream, Transport};

pub struct Vst3Stream {
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub sample_rate: f64,
    pub is_offline: bool,
    /// The plugin's output parameters, which are for its controller.
    pub returned: Vec<Change>,
}

impl Vst3Stream {
    /// A jump is two points: the old value, and the new one a frame later.
    fn points_of(&self, changes: &[Change]) -> Vec<Change> {
        let mut points: Vec<Change> = Vec::new();
        for &change in changes {
            let last = points.iter().rfind(|point| point.id == change.id).copied();
            let first_free_frame = last.map_or(0, |last| last.frame + 1);
            if change.kind == ChangeKind::Jump && change.frame > first_free_frame {
                // SAFETY: the reference keeps the controller alive.
                let shown = || unsafe { self.controller.getParamNormalized(change.id) };
                let value = last.map_or_else(shown, |last| last.value);
                points.push(Change { frame: change.frame - 1, value, ..change });
            }
            points.push(change);
        }
        points
    }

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

    fn process(&mut self, Buffer { inputs, outputs, frames, changes, transport }: Buffer<'_>) -> Result<()> {
        ensure!(changes.iter().all(|change| change.kind != ChangeKind::Modulation), "VST3 has no modulation");
        let queues = ComWrapper::new(Queues::new(&self.points_of(changes)));
        let returned = ComWrapper::new(Queues::new(&[]));
        let mut data = ProcessData {
            processMode: if self.is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as i32,
            symbolicSampleSize: 0,
            numSamples: frames as i32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &mut bus(inputs),
            outputs: &mut bus(outputs),
            inputParameterChanges: pointer_to(&queues),
            outputParameterChanges: pointer_to(&returned),
            inputEvents: std::ptr::null_mut(),
            outputEvents: std::ptr::null_mut(),
            processContext: &mut self.context(transport),
        };
        // SAFETY: all that `data` points to lives as long as it does, and each channel has its frames.
        let result = unsafe { self.processor.process(&mut data) };
        self.returned.extend(returned.changes());
        check(result)
    }
}
