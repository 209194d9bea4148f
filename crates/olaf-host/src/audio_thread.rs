//! The audio thread's work: buffers, with their automation and the song's position.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use olaf_signals::{self as signals, Audio};

use crate::backend::{Buffer, Change, Stream, Transport, Wiring};
use crate::{MAX_BUFFER, locked};

#[derive(Clone)]
pub struct Player {
    stream: Arc<Mutex<dyn Stream>>,
    pub(crate) sample_rate: f64,
    /// Room for a buffer of each input.
    pub(crate) inputs: Audio,
    pub(crate) wiring: Wiring,
    /// Whether a buffer also gets the changes that are due after its end.
    pub(crate) stamps_past_end: bool,
    /// Their frames count from the next buffer's start.
    changes: Vec<Change>,
    transport: Option<Transport>,
}

impl Player {
    pub(crate) fn new(stream: Arc<Mutex<dyn Stream>>) -> Self {
        Self {
            stream,
            sample_rate: 48_000.0,
            inputs: Vec::new(),
            wiring: Wiring::default(),
            stamps_past_end: false,
            changes: Vec::new(),
            transport: None,
        }
    }

    pub(crate) fn schedule(&mut self, change: Change) {
        let place = self.changes.partition_point(|earlier| earlier.frame <= change.frame);
        self.changes.insert(place, change);
    }

    fn beats_in(&self, frames: i64, tempo_bpm: f64) -> f64 {
        frames as f64 / self.sample_rate * tempo_bpm / 60.0
    }

    pub(crate) fn locate(&mut self, frame: Option<i64>, tempo_bpm: f64) {
        self.transport = frame.map(|frame| Transport {
            frame,
            beats: self.beats_in(frame, tempo_bpm),
            tempo_bpm,
            first_bar_eighths: 8,
        });
    }

    pub(crate) fn set_tempo(&mut self, tempo_bpm: f64) {
        self.transport = self.transport.map(|transport| Transport { tempo_bpm, ..transport });
    }

    pub(crate) fn set_first_bar(&mut self, first_bar_eighths: u16) {
        self.transport = self.transport.map(|transport| Transport { first_bar_eighths, ..transport });
    }

    pub(crate) fn reset(&mut self) -> Result<()> {
        locked(&self.stream).reset()
    }

    /// Puts the input where the wiring has it, and returns the channels of the inputs and the outputs.
    fn wired(&mut self, audio: &mut [Vec<f32>], frames: Range<usize>) -> (Vec<*mut f32>, Vec<*mut f32>) {
        for (input, samples) in self.inputs.iter_mut().zip(audio.iter()) {
            input[..frames.len()].copy_from_slice(&samples[frames.clone()]);
        }
        let shift = usize::from(self.wiring == Wiring::Crossed);
        let output_count = audio.len();
        let home_of = |channel: usize| (channel + shift) % output_count;
        if self.wiring == Wiring::Crossed {
            for (channel, input) in self.inputs.iter().enumerate() {
                audio[home_of(channel)][frames.clone()].copy_from_slice(&input[..frames.len()]);
            }
        }
        let outputs: Vec<_> = audio.iter_mut().map(|samples| samples[frames.clone()].as_mut_ptr()).collect();
        let inputs = match self.wiring {
            Wiring::Apart => self.inputs.iter_mut().map(|input| input.as_mut_ptr()).collect(),
            Wiring::InPlace | Wiring::Crossed => {
                (0..self.inputs.len()).map(|channel| outputs[home_of(channel)]).collect()
            }
        };
        (inputs, outputs)
    }

    /// Processes these frames of `audio` in place, as one buffer.
    pub fn process_buffer(&mut self, audio: &mut [Vec<f32>], frames: Range<usize>) -> Result<()> {
        let length = frames.len();
        ensure!(length <= MAX_BUFFER, "the buffer is longer than the activation allows");
        let due = self.changes.partition_point(|change| change.frame < length || self.stamps_past_end);
        let (mut inputs, mut outputs) = self.wired(audio, frames);
        let changes = &self.changes[..due];
        let buffer =
            Buffer { inputs: &mut inputs, outputs: &mut outputs, frames: length, changes, transport: self.transport };
        locked(&self.stream).process(buffer)?;
        self.changes.drain(..due);
        for change in &mut self.changes {
            change.frame -= length;
        }
        self.transport = self.transport.map(|transport| Transport {
            frame: transport.frame + length as i64,
            beats: transport.beats + self.beats_in(length as i64, transport.tempo_bpm),
            ..transport
        });
        Ok(())
    }
}

/// Plays until it is stopped.
pub struct AudioThread {
    is_stopped: Arc<AtomicBool>,
    thread: JoinHandle<Result<usize>>,
}

impl AudioThread {
    const BUFFER: usize = 256;

    pub(crate) fn start(mut player: Player, music: Arc<Audio>, automation: Vec<Change>) -> Self {
        let is_stopped = Arc::new(AtomicBool::new(false));
        let stop = is_stopped.clone();
        let thread = std::thread::spawn(move || {
            let mut automation = automation.into_iter().cycle();
            let mut buffers = 0;
            while !stop.load(Relaxed) {
                let start = buffers * Self::BUFFER % (music[0].len() - Self::BUFFER);
                if let Some(change) = automation.next() {
                    player.schedule(change);
                }
                player.process_buffer(&mut signals::cut(&music, start..start + Self::BUFFER), 0..Self::BUFFER)?;
                buffers += 1;
                std::thread::sleep(Duration::from_secs_f64(Self::BUFFER as f64 / player.sample_rate));
            }
            Ok(buffers)
        });
        Self { is_stopped, thread }
    }

    /// Returns the number of buffers that were played.
    pub fn stop(self) -> Result<usize> {
        self.is_stopped.store(true, Relaxed);
        self.thread.join().ok().context("the audio thread panicked")?
    }
}
