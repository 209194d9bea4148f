//! A track in a host: the engine, with a transport and automation, in buffers of a usual size.

use olaf_core::{Engine, Format, Settings, Timing};
use olaf_signals::{self as signals, Audio};

pub const BUFFER: usize = 512;
pub const TEMPO_BPM: f64 = 120.0;

pub struct Track {
    pub engine: Engine,
    pub settings: Settings,
    /// The song's frame, while the transport plays.
    pub place: Option<usize>,
    /// In quarter notes. The other bars have four.
    pub first_bar_beats: f64,
    pub buffer: usize,
    output: Audio,
}

impl Track {
    /// It plays from the song's start.
    pub fn new(channels: usize, rate: u32, settings: &Settings) -> Self {
        let mut engine = Engine::new(Format::new(channels, rate).expect("a format within the limits"));
        engine.set_timing(Timing::Input);
        engine.set_latency(settings);
        let output = vec![Vec::new(); channels];
        Self { engine, settings: *settings, place: Some(0), first_bar_beats: 4.0, buffer: BUFFER, output }
    }

    /// Plays one channel in the centre.
    pub fn play(&mut self, samples: &[f32]) -> &mut Self {
        self.play_channels(&vec![samples.to_vec(); self.output.len()])
    }

    pub fn play_channels(&mut self, input: &[Vec<f32>]) -> &mut Self {
        for start in (0..input[0].len()).step_by(self.buffer) {
            let mut audio = signals::cut(input, start..input[0].len().min(start + self.buffer));
            self.tell_place(audio[0].len());
            self.engine.process(&mut audio, &self.settings);
            self.output.iter_mut().zip(audio).for_each(|(output, samples)| output.extend(samples));
        }
        self
    }

    fn tell_place(&mut self, frames: usize) {
        let Some(place) = self.place else { return };
        let beat = place as f64 / f64::from(self.engine.format().sample_rate()) * TEMPO_BPM / 60.0;
        self.engine.set_song_position(place as i64);
        self.engine.set_tempo(TEMPO_BPM, Some(beat));
        if beat < self.first_bar_beats {
            self.engine.set_bar(0.0, self.first_bar_beats);
        } else {
            self.engine.set_bar(beat - (beat - self.first_bar_beats) % 4.0, 4.0);
        }
        self.place = Some(place + frames);
    }

    pub fn set(&mut self, settings: &Settings) -> &mut Self {
        self.settings = *settings;
        self
    }

    pub fn locate(&mut self, place: Option<usize>) -> &mut Self {
        self.place = place;
        self
    }

    /// All that it has put out, lined up with the input. It then starts anew, as a host has it do before an export.
    pub fn bounce(&mut self) -> Audio {
        let latency = self.engine.latency();
        self.play(&vec![0.0; latency]);
        self.engine.reset_but_stay_frozen();
        self.output.iter_mut().map(|samples| std::mem::take(samples).split_off(latency)).collect()
    }

    /// The first channel of that.
    pub fn left(&mut self) -> Vec<f32> {
        self.bounce().swap_remove(0)
    }
}

/// The left channel of a sound in the centre of a new stereo track.
pub fn centred(samples: &[f32], rate: u32, settings: &Settings) -> Vec<f32> {
    Track::new(2, rate, settings).play(samples).left()
}
