//! The way from the audio thread to the editor: wait-free queues, filled only while it is open and keeps up.

mod listener;

use std::sync::atomic::{
    AtomicBool, AtomicU64, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};
use std::sync::{Arc, Mutex};

use olaf_core::inspect::{Audition, BlockMap, LossyPacket, PacketStatus};
use olaf_core::{Engine, Format, Meter, Settings};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::layout::MOST_CHANNELS;
pub use listener::{Listener, News};

const AUDIO_FRAMES: usize = 1 << 15;
/// Silence is only counted once this much audio is waiting. A resting editor takes none for seconds, and the next sound
/// must find room.
const MOST_WAITING_SILENCE: usize = AUDIO_FRAMES / 8;
const EVENTS: usize = 128;
/// Pictures and readings are sent at most about this many times a second.
const PICTURES_PER_SECOND: usize = 120;
const READINGS_PER_SECOND: usize = 60;

/// The channels that a layout lacks are silent.
pub type Frame = [f32; MOST_CHANNELS];

#[expect(clippy::large_enum_variant, reason = "a box would allocate on the audio thread")]
pub enum Event {
    /// A lossy block that stands for `frames`. Its status is the worst among the blocks skipped before it.
    Block {
        map: Option<BlockMap>,
        status: PacketStatus,
        frames: usize,
    },
    Reading {
        meter: Meter,
        format: Format,
        latency_frames: usize,
    },
}

/// The audio thread's end.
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

struct Queues {
    inputs: Consumer<Frame>,
    outputs: Consumer<Frame>,
    events: Consumer<Event>,
}

/// The other end, which outlives any one window. The audio thread never takes its lock.
pub struct Outlet {
    listeners: AtomicUsize,
    restarts_average: AtomicBool,
    /// A buffer has found no room. No more are sent until the editor has taken what came before it.
    has_gap: AtomicBool,
    /// There has been sound since the editor last asked.
    has_sounded: AtomicBool,
    /// The frames of silence that were counted and not sent.
    skipped_frames: AtomicUsize,
    /// The blind test's [`Audition`], as [`packed`] makes it.
    audition: AtomicU64,
    /// The test has let go of the sound. Only its listener can take that back, so no export ever starts inside a test.
    is_audition_paused: AtomicBool,
    /// The true peaks that the last window held.
    pub peaks_db: Mutex<[Option<f64>; 2]>,
    queues: Mutex<Queues>,
}

impl Outlet {
    /// Whether sound has come in or gone out since the last call, while an editor was listening.
    pub fn take_has_sounded(&self) -> bool {
        self.has_sounded.swap(false, Relaxed)
    }

    /// For a window that is hidden, and so may draw no more frames in which it could do this.
    pub fn end_audition(&self) {
        self.pause_audition();
        self.audition.store(packed(None), Relaxed);
    }

    fn pause_audition(&self) {
        self.is_audition_paused.store(true, Relaxed);
    }
}

const IS_TESTING: u64 = 1 << 48;
const PLAYS_CODEC: u64 = 1 << 49;

/// In one word, so that the audio thread never sees half of a change. No amount is NaN.
fn packed(audition: Option<Audition>) -> u64 {
    let Some(Audition { plays_codec, switch_number, amount }) = audition else { return 0 };
    let flags = if plays_codec { IS_TESTING | PLAYS_CODEC } else { IS_TESTING };
    flags | u64::from(switch_number) << 32 | u64::from(amount.unwrap_or(f32::NAN).to_bits())
}

fn unpacked(word: u64) -> Option<Audition> {
    let amount = Some(f32::from_bits(word as u32)).filter(|amount| !amount.is_nan());
    let audition = Audition { plays_codec: word & PLAYS_CODEC != 0, switch_number: (word >> 32) as u16, amount };
    (word & IS_TESTING != 0).then_some(audition)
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

impl Taps {
    pub fn new() -> Self {
        let inputs = RingBuffer::new(AUDIO_FRAMES);
        let outputs = RingBuffer::new(AUDIO_FRAMES);
        let events = RingBuffer::new(EVENTS);
        let queues = Mutex::new(Queues { inputs: inputs.1, outputs: outputs.1, events: events.1 });
        Self {
            inputs: inputs.0,
            outputs: outputs.0,
            events: events.0,
            outlet: Arc::new(Outlet {
                listeners: AtomicUsize::new(0),
                restarts_average: false.into(),
                has_gap: false.into(),
                has_sounded: false.into(),
                skipped_frames: 0.into(),
                audition: packed(None).into(),
                is_audition_paused: false.into(),
                peaks_db: Mutex::default(),
                queues,
            }),
            unpictured_frames: 0,
            unpictured_status: PacketStatus::Delivered,
            frames_until_reading: 0,
            silent_frames: 0,
            was_running: false,
            is_offline: false,
        }
    }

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

    /// Runs the engine, and tells the editor about it if one is listening.
    pub fn process(&mut self, engine: &mut Engine, channels: &mut [&mut [f32]], settings: &Settings) {
        if self.outlet.restarts_average.load(Relaxed) {
            self.outlet.restarts_average.store(false, Relaxed);
            engine.restart_average();
        }
        let is_paused = self.is_offline || self.outlet.is_audition_paused.load(Relaxed);
        engine.set_audition(unpacked(self.outlet.audition.load(Relaxed)).filter(|_| !is_paused));
        if self.outlet.listeners.load(Relaxed) == 0 {
            self.outlet.has_gap.store(true, Release);
            // An editor that opens needs a reading before it can use any audio.
            self.frames_until_reading = 0;
            return engine.process(channels, settings);
        }
        let frames = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let is_input_silent = is_silent(channels);
        let skips_silence = is_input_silent && self.has_sent_enough_silence(engine.format());
        if skips_silence {
            engine.process(channels, settings);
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

    /// Not before the delay has emptied, so that input and output stay in step.
    fn has_sent_enough_silence(&self, format: Format) -> bool {
        self.silent_frames > format.latency() && AUDIO_FRAMES - self.inputs.slots() >= MOST_WAITING_SILENCE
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
        engine.process_observed(channels, settings, &mut |packet| {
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
            });
        }
        // After the reading, so that the editor never gets audio whose format it does not know.
        if has_room {
            send(&mut self.outputs, channels, frames);
        }
    }
}
