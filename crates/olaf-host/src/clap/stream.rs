//! A CLAP's buffers and events.

use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use clack_host::events::event_types::{ParamModEvent, ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use olaf_signals::Audio;

use super::handlers::Handlers;
use crate::backend::{Buffer, Change, ChangeKind, Edit, Heard, Stream, Transport};
use crate::locked;

pub struct ClapStream {
    pub processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub sample_rate: f64,
    pub inputs: Audio,
    ports: [AudioPorts; 2],
    /// Has room from the start, as the plugin adds to it where it may not allocate.
    pub output_events: EventBuffer,
    heard: Arc<Mutex<Heard>>,
}

pub fn events_of(changes: &[Change]) -> EventBuffer {
    let mut events = EventBuffer::new();
    for &Change { frame, id, value, kind } in changes {
        if kind == ChangeKind::Modulation {
            events.push(&ParamModEvent::new(frame as u32, ClapId::new(id), Pckn::match_all(), value));
        } else {
            events.push(&ParamValueEvent::new(frame as u32, ClapId::new(id), Pckn::match_all(), value));
        }
    }
    events
}

impl ClapStream {
    pub fn new(heard: Arc<Mutex<Heard>>) -> Self {
        Self {
            processor: None,
            sample_rate: 0.0,
            inputs: Vec::new(),
            ports: [(); 2].map(|()| AudioPorts::with_capacity(8, 1)),
            output_events: EventBuffer::with_capacity(4096),
            heard,
        }
    }

    pub fn hear_output_events(&mut self) {
        let edits = self.output_events.iter().filter_map(|event| match event.as_core_event()? {
            CoreEventSpace::ParamGestureBegin(event) => Some(Edit::Begin(event.param_id()?.get())),
            CoreEventSpace::ParamValue(event) => Some(Edit::Set(event.param_id()?.get())),
            CoreEventSpace::ParamGestureEnd(event) => Some(Edit::End(event.param_id()?.get())),
            _ => None,
        });
        locked(&self.heard).edits.extend(edits);
        self.output_events.clear();
    }

    fn transport_event(&self, transport: Transport) -> TransportEvent {
        let no_beats = BeatTime::from_float(0.0);
        let no_seconds = SecondsTime::from_float(0.0);
        let (bar_start, eighths) = transport.bar();
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: TransportFlags::IS_PLAYING
                | TransportFlags::HAS_TEMPO
                | TransportFlags::HAS_TIME_SIGNATURE
                | TransportFlags::HAS_BEATS_TIMELINE
                | TransportFlags::HAS_SECONDS_TIMELINE,
            song_pos_beats: BeatTime::from_float(transport.beats),
            song_pos_seconds: SecondsTime::from_float(transport.frame as f64 / self.sample_rate),
            tempo: transport.tempo_bpm,
            tempo_inc: 0.0,
            loop_start_beats: no_beats,
            loop_end_beats: no_beats,
            loop_start_seconds: no_seconds,
            loop_end_seconds: no_seconds,
            bar_start: BeatTime::from_float(bar_start),
            bar_number: 0,
            time_signature_numerator: eighths,
            time_signature_denominator: 8,
        }
    }
}

impl Stream for ClapStream {
    fn reset(&mut self) -> Result<()> {
        self.processor.as_mut().context("the plugin is not active").map(StartedPluginAudioProcessor::reset)
    }

    fn process(&mut self, Buffer { audio, frames, changes, transport }: Buffer<'_>) -> Result<()> {
        ensure!(changes.iter().all(|change| change.kind != ChangeKind::Line), "CLAP has no lines");
        let transport = transport.map(|transport| self.transport_event(transport));
        for (input, samples) in self.inputs.iter_mut().zip(audio.iter()) {
            input[..frames.len()].copy_from_slice(&samples[frames.clone()]);
        }
        let [input_ports, output_ports] = &mut self.ports;
        let inputs = self.inputs.iter_mut().map(|input| InputChannel::variable(&mut input[..frames.len()]));
        let inputs = AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(inputs) };
        let outputs = audio.iter_mut().map(|samples| &mut samples[frames.clone()]);
        let outputs = AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(outputs) };
        self.processor.as_mut().context("the plugin is not active")?.process(
            &input_ports.with_input_buffers([inputs]),
            &mut output_ports.with_output_buffers([outputs]),
            &events_of(changes).as_input(),
            &mut self.output_events.as_output(),
            None,
            transport.as_ref(),
        )?;
        self.hear_output_events();
        Ok(())
    }
}
