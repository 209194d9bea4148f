//! The audio thread's end.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use olaf_core::inspect::{Event, Frame, LossyPacket, Packet, PacketStatus};
use olaf_core::{Engine, Settings};
use rtrb::{Producer, RingBuffer};

use crate::outlet::{Outlet, Queues};

const AUDIO_FRAMES: usize = 1 << 15;
/// Silence is only counted once this much audio is waiting. A resting editor takes none for seconds, and the next sound
/// must find room.
const MOST_WAITING_SILENCE: usize = AUDIO_FRAMES / 8;
const EVENTS: usize = 128;
/// Pictures and readings are sent at most about this many times a second.
const PICTURES_PER_SECOND: usize = 120;
const READINGS_PER_SECOND: usize = 60;

/// Runs an engine, and tells the editor what it does. Only [`Taps::default`] allocates.
pub struct Taps {
    inputs: Producer<Frame>,
    outputs: Producer<Frame>,
    events: Producer<Event>,
    outlet: Arc<Outlet>,
    unpictured_frames: usize,
    unpictured_status: PacketStatus,
    frames_until_reading: usize,
    /// For how long input and output have been silent.
    silent_frames: usize,
    was_running: bool,
    is_offline: bool,
}

fn is_silent(channels: &[&mut [f32]]) -> bool {
    channels.iter().all(|samples| samples.iter().all(|&sample| sample == 0.0))
}

fn send(queue: &mut Producer<Frame>, channels: &[&mut [f32]], frames: usize) {
    let frame_at = |frame: usize| std::array::from_fn(|channel| channels.get(channel).map_or(0.0, |own| own[frame]));
    if let Ok(chunk) = queue.write_chunk_uninit(frames) {
        chunk.fill_from_iter((0..frames).map(frame_at));
    }
}

/// Runs the engine, and the other side of A/B while a blind test has one. Returns the average bitrate of that side.
fn run(
    outlet: &Outlet,
    engine: &mut Engine,
    channels: &mut [&mut [f32]],
    settings: &Settings,
    observe: &mut dyn FnMut(Packet<'_>),
) -> Option<f64> {
    let is_needed = outlet.has_audition() || engine.plays_other_side();
    let mut slot = is_needed.then(|| outlet.other_side.try_lock().ok()).flatten();
    let other_side = slot.as_mut().and_then(|slot| slot.as_mut()).filter(|side| side.fits(engine));
    let kbps = other_side.as_ref().map(|side| side.engine.meter().average.kbps());
    match other_side {
        Some(side) => side.process_beside(engine, channels, settings, observe),
        None => engine.process_observed(channels, settings, observe),
    }
    outlet.plays_other_side.store(engine.plays_other_side(), Relaxed);
    kbps
}

impl Default for Taps {
    fn default() -> Self {
        let inputs = RingBuffer::new(AUDIO_FRAMES);
        let outputs = RingBuffer::new(AUDIO_FRAMES);
        let events = RingBuffer::new(EVENTS);
        Self {
            inputs: inputs.0,
            outputs: outputs.0,
            events: events.0,
            outlet: Arc::new(Outlet::new(Queues { inputs: inputs.1, outputs: outputs.1, events: events.1 })),
            unpictured_frames: 0,
            unpictured_status: PacketStatus::Delivered,
            frames_until_reading: 0,
            silent_frames: 0,
            was_running: false,
            is_offline: false,
        }
    }
}

impl Taps {
    pub fn outlet(&self) -> Arc<Outlet> {
        self.outlet.clone()
    }

    /// Pauses a blind test for an export. A host need not announce one that runs in real time, but it does start or
    /// stop its transport for it.
    pub fn follow_transport(&mut self, engine: &mut Engine, is_running: bool, is_offline: bool) {
        let has_started_or_stopped = std::mem::replace(&mut self.was_running, is_running) != is_running;
        self.is_offline = is_offline;
        if has_started_or_stopped || is_offline {
            self.outlet.pause_audition();
        }
        if is_offline || has_started_or_stopped && is_running {
            engine.end_audition_at_once();
        }
    }

    /// Has `tell` give the song's position to the engine, and to that of a blind test's other side.
    pub fn tell_engines(&self, engine: &mut Engine, tell: impl Fn(&mut Engine)) {
        tell(engine);
        if self.outlet.has_audition()
            && let Ok(mut slot) = self.outlet.other_side.try_lock()
        {
            slot.iter_mut().for_each(|side| tell(&mut side.engine));
        }
    }

    /// Runs the engine, and tells the editor about it if one is listening.
    pub fn process(&mut self, engine: &mut Engine, channels: &mut [&mut [f32]], settings: &Settings) {
        if self.outlet.restarts_average.load(Relaxed) {
            self.outlet.restarts_average.store(false, Relaxed);
            engine.restart_average();
        }
        engine.set_audition(self.outlet.audition().filter(|_| !self.is_offline));
        if self.outlet.listeners.load(Relaxed) == 0 {
            self.outlet.has_gap.store(true, Release);
            // An editor that opens needs a reading before it can use any audio.
            self.frames_until_reading = 0;
            run(&self.outlet, engine, channels, settings, &mut |_| {});
            return;
        }
        self.outlet.channel_mask.store(engine.channel_mask(), Relaxed);
        let frames = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let is_input_silent = is_silent(channels);
        let skips_silence = is_input_silent && self.has_sent_enough_silence(engine);
        if skips_silence {
            run(&self.outlet, engine, channels, settings, &mut |_| {});
        } else {
            self.process_and_tell(engine, channels, frames, settings);
        }

        let is_output_silent = is_silent(channels);
        if skips_silence && is_output_silent {
            self.outlet.skipped_frames.fetch_add(frames, Relaxed);
        } else if skips_silence && self.find_room(frames) {
            send(&mut self.inputs, &[], frames);
            send(&mut self.outputs, channels, frames);
        }
        if is_input_silent && is_output_silent {
            self.silent_frames = self.silent_frames.saturating_add(frames);
        } else {
            self.silent_frames = 0;
            self.outlet.has_sounded.store(true, Relaxed);
        }
    }

    /// Silence is skipped only once the longest delay has emptied, so that input and output stay in step.
    fn has_sent_enough_silence(&self, engine: &Engine) -> bool {
        let longest_delay = engine.latency().max(engine.format().latency());
        self.silent_frames > longest_delay && AUDIO_FRAMES - self.inputs.slots() >= MOST_WAITING_SILENCE
    }

    /// Whether a buffer can be sent. Input and output are sent together or not at all, so that they stay in step.
    fn find_room(&self, frames: usize) -> bool {
        let has_room = self.inputs.slots().min(self.outputs.slots()) >= frames && !self.outlet.has_gap.load(Acquire);
        if !has_room {
            self.outlet.has_gap.store(true, Release);
        }
        has_room
    }

    fn process_and_tell(
        &mut self,
        engine: &mut Engine,
        channels: &mut [&mut [f32]],
        frames: usize,
        settings: &Settings,
    ) {
        let rate = engine.format().sample_rate() as usize;
        let has_room = self.find_room(frames);
        if has_room {
            send(&mut self.inputs, channels, frames);
        }
        let other_side_kbps = run(&self.outlet, engine, channels, settings, &mut |packet| {
            let Some(LossyPacket { status, picture, .. }) = packet.lossy else { return };
            self.unpictured_frames += packet.frames;
            if status != PacketStatus::Delivered {
                self.unpictured_status = status;
            }
            if self.unpictured_frames * PICTURES_PER_SECOND >= rate && self.events.slots() > 1 {
                let status = std::mem::replace(&mut self.unpictured_status, PacketStatus::Delivered);
                let _ = self.events.push(Event::Block {
                    map: picture(),
                    status,
                    frames: std::mem::take(&mut self.unpictured_frames),
                });
            }
        });
        self.frames_until_reading = self.frames_until_reading.saturating_sub(frames);
        if self.frames_until_reading == 0 {
            self.frames_until_reading = rate / READINGS_PER_SECOND;
            let _ = self.events.push(Event::Reading {
                meter: engine.meter(),
                format: engine.format(),
                latency_frames: engine.latency(),
                other_side_kbps,
            });
        }
        // After the reading, so that the editor never gets audio whose format it does not know.
        if has_room {
            send(&mut self.outputs, channels, frames);
        }
    }
}
