//! The page's host for the engine: a transport that plays a sound through it, or the microphone.
//!
//! A pause, a jump and a new latency all go the same way. The output fades out, the engine starts anew, and the output
//! fades in when audio has come through the delay. From the start of a sound there is no fade, so that what plays is
//! what `olaf render` writes, one latency late.
//!
//! A worklet has no second thread. So the passes of Generations are allocated here, while the output is silent.

use std::ops::Range;

use olaf_core::file::Source;
use olaf_core::inspect::Frame;
use olaf_core::{Engine, Setting, Settings, Timing};
use olaf_taps::Taps;

use crate::downmix::Downmix;
use crate::fade::Fade;
use crate::messages::Command;
use crate::noise::noise;
use crate::reporter::Reporter;
use crate::tape::Tape;
use crate::{QUANTUM_FRAMES, USUAL_TEMPO_BPM};

/// The editor is shown this many.
pub(crate) const MOST_CHANNELS: usize = size_of::<Frame>() / size_of::<f32>();

/// The length of the loop that a player rehearses on.
const REHEARSAL_FRAMES: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Stopped,
    Running {
        /// The frames that the engine has been given since it started.
        given_frames: u64,
    },
}

pub struct Player {
    engine: Engine,
    taps: Taps,
    reporter: Reporter,
    settings: Settings,
    tempo_bpm: f64,
    /// There is none for the microphone.
    tape: Option<Tape>,
    state: State,
    should_play: bool,
    /// The frame to go on from, once the output has faded out.
    jump: Option<usize>,
    fade: Fade,
    downmix: Option<Downmix>,
    audio: Vec<[f32; QUANTUM_FRAMES]>,
}

impl Player {
    /// `samples` are interleaved. Without them, it plays what is put in [`Self::audio`] before each quantum.
    pub fn new(source: Source, samples: Option<Vec<f32>>) -> Self {
        let channels = source.format.channels();
        let mut engine = Engine::new(source.format);
        engine.set_speakers(source.channel_mask);
        engine.set_timing(Timing::Input);
        let taps = Taps::default();
        Self {
            reporter: Reporter::new(&taps, &engine),
            engine,
            taps,
            settings: Settings::default(),
            tempo_bpm: USUAL_TEMPO_BPM,
            tape: samples.map(|samples| Tape::new(samples, channels)),
            state: State::Stopped,
            should_play: false,
            jump: None,
            fade: Fade::shut(source.format),
            downmix: Downmix::of(source),
            audio: vec![[0.0; QUANTUM_FRAMES]; channels.min(MOST_CHANNELS)],
        }
    }

    /// Runs these settings on noise, unheard, and is then as new. A browser compiles each function when it is first
    /// called, and again once it has been busy, and a system gives memory when it is first touched. All that is better
    /// done ahead of the sound. Call it before anything else.
    pub fn rehearse(&mut self, settings: &Settings, quanta: usize) {
        let channels = self.audio.len();
        let tape = self.tape.replace(Tape::new(noise(REHEARSAL_FRAMES * channels), channels));
        self.settings = *settings;
        self.should_play = true;
        for _ in 0..quanta {
            self.process();
            self.news();
        }
        self.should_play = false;
        while self.state != State::Stopped {
            self.process();
        }
        self.engine.reset();
        self.news();

        self.tape = tape;
        self.settings = Settings::default();
    }

    /// The microphone's input before [`Self::process`]. After it, the first one or two channels are the output.
    pub fn audio(&mut self) -> &mut [[f32; QUANTUM_FRAMES]] {
        &mut self.audio
    }

    pub fn set_playing(&mut self, should_play: bool) {
        self.should_play = should_play;
    }

    pub fn set_looping(&mut self, is_looping: bool) {
        self.tape.iter_mut().for_each(|tape| tape.is_looping = is_looping);
    }

    pub fn go_to(&mut self, frame: usize) {
        self.jump = Some(frame);
    }

    /// The frame of the sound that is heard, or will be.
    pub fn position(&self) -> usize {
        let delay = match self.state {
            State::Stopped => 0,
            State::Running { given_frames } => given_frames.min(self.engine.latency() as u64) as usize,
        };
        self.jump.unwrap_or_else(|| self.tape.as_ref().map_or(0, |tape| tape.frame_before(delay)))
    }

    /// It stops by itself at the end of a sound that does not loop.
    pub fn is_playing(&self) -> bool {
        self.should_play
    }

    /// Takes a message of [`Command`]s.
    pub fn obey(&mut self, mut bytes: &[u8]) {
        while let Ok((command, rest)) = postcard::take_from_bytes(bytes) {
            bytes = rest;
            match command {
                Command::Set { index, value } => self.settings.set(Setting::ALL[usize::from(index)], value),
                Command::SetTempo { bpm } => self.tempo_bpm = bpm,
                Command::Ask(request) => self.reporter.pass_on(request),
                Command::RestoreFrozenSound(sound) => drop(self.engine.fade_to_frozen_sound(sound)),
            }
        }
        if self.state == State::Stopped {
            self.drop_unwanted_frozen_sound();
            self.reporter.hurry();
        }
    }

    /// An engine that does not run never sees that Freeze is off.
    fn drop_unwanted_frozen_sound(&mut self) {
        if !self.settings.is_on(Setting::Freeze) && self.engine.frozen_sound().is_some() {
            self.engine.reset();
        }
    }

    /// The next [`News`](crate::News), if that is due.
    pub fn news(&mut self) -> Option<&[u8]> {
        self.reporter.news(&self.engine)
    }

    pub fn most_news_bytes(&self) -> usize {
        self.reporter.most_bytes()
    }

    /// Makes one quantum.
    pub fn process(&mut self) {
        if self.fade.is_shut() && !self.may_go_on() {
            self.stop();
        }
        if self.state == State::Stopped && self.should_play {
            self.start();
        }
        let State::Running { given_frames } = self.state else {
            return self.audio.as_flattened_mut().fill(0.0);
        };
        self.run_engine();
        self.state = State::Running { given_frames: given_frames + QUANTUM_FRAMES as u64 };
        self.reporter.count_quantum(&self.engine);

        // The bypass passes every bit pattern, and some would silence a browser's output for good.
        self.audio.as_flattened_mut().iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        let should_open = self.may_go_on();
        self.fade.apply(&mut self.audio, should_open);
        self.downmix.iter().for_each(|downmix| downmix.apply(&mut self.audio));
        self.end_if_run_out();
    }

    /// Whether the engine can keep running as it is.
    fn may_go_on(&self) -> bool {
        let has_latency = self.engine.latency() == self.settings.latency(self.engine.format());
        let has_generations = self.engine.generations() as f32 == self.settings.get(Setting::Generations);
        self.should_play && self.jump.is_none() && has_latency && has_generations
    }

    fn stop(&mut self) {
        if self.state == State::Stopped && self.jump.is_none() {
            return;
        }
        let position = self.position();
        self.tape.iter_mut().for_each(|tape| tape.go_to(position));
        self.jump = None;
        self.state = State::Stopped;
        self.drop_unwanted_frozen_sound();
        self.reporter.hurry();
    }

    fn start(&mut self) {
        self.engine.set_latency(&self.settings);
        self.engine.reset_but_stay_frozen();
        let is_at_start = self.tape.as_ref().is_some_and(|tape| tape.cursor() == 0);
        if is_at_start && self.engine.frozen_sound().is_none() {
            self.fade.open_at_once();
        } else {
            self.fade.wait(self.engine.latency());
        }
        self.state = State::Running { given_frames: 0 };
    }

    fn end_if_run_out(&mut self) {
        if self.may_go_on() && self.tape.as_ref().is_some_and(|tape| tape.has_run_out(self.engine.latency())) {
            self.should_play = false;
            self.jump = Some(0);
        }
    }

    /// The quantum is cut where the loop turns, since the song's position jumps there.
    fn run_engine(&mut self) {
        let mut start = 0;
        while start < QUANTUM_FRAMES {
            let left = QUANTUM_FRAMES - start;
            let count = self.tape.as_mut().map_or(left, |tape| tape.turn_if_due(left));
            self.run_part(start..start + count);
            start += count;
        }
    }

    fn run_part(&mut self, frames: Range<usize>) {
        let channels = self.audio.len();
        let mut parts: [&mut [f32]; MOST_CHANNELS] = Default::default();
        parts.iter_mut().zip(&mut self.audio).for_each(|(part, samples)| *part = &mut samples[frames.clone()]);
        let parts = &mut parts[..channels];

        let song_frame = self.tape.as_ref().map(Tape::cursor);
        let frames_per_beat = 60.0 * f64::from(self.engine.format().sample_rate()) / self.tempo_bpm;
        self.taps.tell_engines(&mut self.engine, |engine| {
            song_frame.iter().for_each(|&frame| engine.set_song_position(frame as i64));
            engine.set_tempo(self.tempo_bpm, song_frame.map(|frame| frame as f64 / frames_per_beat));
        });
        self.tape.iter_mut().for_each(|tape| tape.read(parts));
        self.taps.process(&mut self.engine, parts, &self.settings);
    }
}
