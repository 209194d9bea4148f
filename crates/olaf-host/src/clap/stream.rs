//! A CLAP's buffers and events.

use std::ptr::{null, null_mut};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use clack_host::events::event_types::{ParamModEvent, ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process};

use super::handlers::Handlers;
use crate::backend::{Buffer, Change, ChangeKind, Edit, Heard, Stream, Transport};
use crate::locked;

/// Buffers go straight to the plugin's function, since clack would let no host send them as some do.
pub struct ClapStream {
    /// For as long as the instance lives.
    pub plugin: Option<PluginPointer>,
    pub processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub sample_rate: f64,
    /// Has room from the start, as the plugin adds to it where it may not allocate.
    pub output_events: EventBuffer,
    heard: Arc<Mutex<Heard>>,
}

pub struct PluginPointer(*const clap_plugin);

// SAFETY: it is used only for `process`, which is the audio thread's.
unsafe impl Send for PluginPointer {}

fn port(channels: &mut [*mut f32]) -> clap_audio_buffer {
    let channel_count = channels.len() as u32;
    clap_audio_buffer { data32: channels.as_mut_ptr(), data64: null_mut(), channel_count, latency: 0, constant_mask: 0 }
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
    pub fn new(plugin: &clap_plugin, heard: Arc<Mutex<Heard>>) -> Self {
        Self {
            plugin: Some(PluginPointer(plugin)),
            processor: None,
            sample_rate: 0.0,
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

    fn process(&mut self, Buffer { inputs, outputs, frames, changes, transport }: Buffer<'_>) -> Result<()> {
        ensure!(changes.iter().all(|change| change.kind != ChangeKind::Line), "CLAP has no lines");
        let transport = transport.map(|transport| self.transport_event(transport));
        let plugin = self.plugin.as_ref().context("the plugin has been removed")?.0;
        let events = events_of(changes);
        let input_events = events.as_input();
        let mut output_events = self.output_events.as_output();
        let buffer = clap_process {
            steady_time: -1,
            frames_count: frames as u32,
            transport: transport.as_ref().map_or(null(), |transport| transport.as_raw()),
            audio_inputs: &port(inputs),
            audio_outputs: &mut port(outputs),
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            in_events: input_events.as_raw(),
            // SAFETY: the plugin only adds to the list.
            out_events: unsafe { output_events.as_raw_mut() },
        };
        // SAFETY: the plugin is alive, all that `buffer` points to lives as long as it does, and each channel has its
        // frames.
        let status = unsafe { (*plugin).process.context("the plugin cannot process")?(plugin, &buffer) };
        ensure!(status != CLAP_PROCESS_ERROR, "the plugin fails to process");
        self.hear_output_events();
        Ok(())
    }
}
