//! The real-time engine: both codecs behind one delay.
//!
//! ```text
//!         ┌ effect:  send → link → decode → hold → filters → Auto Gain → stutter ┐
//! delay ──┤                                                                      ├─ mixer → out
//!         └ bypass:  encode → decode → compare ──────────────────────────────────┘
//! ```

mod audition;
mod auto_gain;
mod bypass;
mod comeback;
mod dc_blocker;
mod delay;
mod depth_vote;
mod dry;
mod effect;
mod fader;
mod frozen;
mod generations;
mod idle;
mod leveller;
mod lines;
mod link;
mod loss;
mod low_cut;
mod metering;
mod mixer;
mod observer;
mod schedule;
mod song;
mod stutter;
mod tally;

pub use audition::{Audition, Sound};
pub use generations::EarlierPasses;
pub use observer::{LossyPacket, Packet};
pub use schedule::Timing;
pub use tally::{Meter, Tally};

use std::ops::Range;

use crate::line::LineKind;
use crate::lossy::LINES;
use crate::{Format, Setting, Settings};
use audition::Switch;
use bypass::Bypass;
use comeback::Comeback;
use delay::Delay;
use effect::Effect;
use generations::Timeline;
use metering::Metering;
use mixer::Mixer;
use observer::Observer;
use schedule::Schedule;
use song::{Bars, SongClock};

/// Runs the codecs over a stream, as the plugin does.
///
/// The output is [`Engine::latency`] frames late. It depends on the input, the settings, the song's position and
/// tempo, and the last reset, and not on how the stream is cut into buffers. Only [`Engine::new`] allocates,
/// [`Engine::set_latency`] for another number of generations, [`Engine::set_speakers`] for surround with an unusual
/// number of pairs, and [`Engine::restore_frozen_sound`] for a sound of another sample rate.
///
/// ```
/// use olaf_core::{Engine, Format, Setting, Settings, demo_loop};
///
/// let mut engine = Engine::new(Format::new(2, 44_100)?);
/// let mut audio = demo_loop(44_100);
/// engine.process(&mut audio, &Settings::default().with(Setting::Threshold, -24.0));
/// assert!(engine.meter().total.ratio() > 10.0);
/// # Ok::<(), olaf_core::FormatError>(())
/// ```
pub struct Engine {
    format: Format,
    schedule: Schedule,
    song: SongClock,
    delay: Delay,
    effect: Effect,
    bypass: Bypass,
    mixer: Mixer,
    audition: Option<Audition>,
    switch: Switch,
    comeback: Comeback,
    metering: Metering,
}

impl Engine {
    /// The largest sample that the lossy codec has room for, 18 dB over full scale. Louder input saturates.
    pub const LOSSY_CEILING: f32 = crate::fixed_point::LOSSY_CEILING;

    /// Allocates all that a stream of this format needs.
    pub fn new(format: Format) -> Self {
        Self::with_lines(format, LINES)
    }

    /// An engine that has `more_lines` after the product's own. Not part of the stable API.
    #[cfg(feature = "seam")]
    #[doc(hidden)]
    pub fn with_more_lines(format: Format, more_lines: &[LineKind]) -> Self {
        Self::with_lines(format, &[LINES, more_lines].concat())
    }

    fn with_lines(format: Format, lines: &[LineKind]) -> Self {
        Self {
            format,
            schedule: Schedule::new(format, lines),
            song: SongClock::new(format),
            delay: Delay::new(format, 1),
            effect: Effect::new(format, lines),
            bypass: Bypass::new(format),
            mixer: Mixer::new(format),
            audition: None,
            switch: Switch::new(format),
            comeback: Comeback::new(format),
            metering: Metering::new(format),
        }
    }

    /// The format that it was made for.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Names the channels' speakers, with the mask of a WAV file. Only a left and its right are coded jointly.
    ///
    /// With 0, as in a new engine, 3 to 8 channels are 3.0, quad, 5.0, 5.1, 6.1 and 7.1, and more have no pairs.
    pub fn set_speakers(&mut self, channel_mask: u32) {
        self.schedule.set_speakers(channel_mask);
        self.effect.set_speakers(channel_mask);
    }

    /// What [`Self::set_speakers`] was given. Not part of the stable API.
    #[doc(hidden)]
    pub fn channel_mask(&self) -> u32 {
        self.schedule.channel_mask()
    }

    /// The delay in frames. It is [`Format::latency`] in a new engine.
    pub fn latency(&self) -> usize {
        self.delay.length()
    }

    /// Takes the [`Setting::Latency`] and the [`Setting::Generations`] of `settings`, and so their delay. If either is
    /// another, the stream starts anew, as with [`Self::reset_but_stay_frozen`].
    ///
    /// Nothing else changes the delay. In [`Self::process`], Latency only caps the blocks, and Generations is not read.
    pub fn set_latency(&mut self, settings: &Settings) {
        let generations = settings.generations();
        if generations != self.generations() {
            let channel_mask = self.schedule.channel_mask();
            let mut passes = EarlierPasses::with_lines(self.format, channel_mask, generations, self.schedule.lines());
            self.swap_earlier_passes(&mut passes);
        }
        if settings.latency(self.format) != self.latency() {
            self.schedule.set_latency(settings);
            self.reset_but_stay_frozen();
        }
    }

    /// How often the audio is coded. Not part of the stable API.
    #[doc(hidden)]
    pub fn generations(&self) -> usize {
        self.effect.earlier_passes.as_ref().map_or(1, |passes| passes.generations())
    }

    /// Changes the number of generations without allocating or freeing: `passes` gets those that the engine had. They
    /// must have been made for its speakers, and are refused if they are for another format. Not part of the stable API.
    #[doc(hidden)]
    pub fn swap_earlier_passes(&mut self, passes: &mut Option<Box<EarlierPasses>>) {
        if passes.as_ref().is_some_and(|passes| passes.format() != self.format) {
            return;
        }
        // The old passes get their long delay back, and the new ones give theirs.
        for passes in [&mut self.effect.earlier_passes, passes].into_iter().flatten() {
            std::mem::swap(&mut self.delay, &mut passes.delay);
        }
        std::mem::swap(&mut self.effect.earlier_passes, passes);
        let generations = self.generations() as f32;
        self.schedule.set_latency(&self.schedule.granted().with(Setting::Generations, generations));
        self.reset_but_stay_frozen();
    }

    /// Says which audio the settings are meant for. It is [`Timing::Output`] in a new engine.
    pub fn set_timing(&mut self, timing: Timing) {
        self.schedule.set_timing(timing);
    }

    /// What [`Self::set_timing`] was given. Not part of the stable API.
    #[doc(hidden)]
    pub fn timing(&self) -> Timing {
        self.schedule.timing()
    }

    /// Says where in the song the next buffer starts, in frames, with the same [`Timing`] as the settings. Blocks,
    /// losses and flipped bits are counted from the song's start, so that a bar sounds the same each time it is played.
    ///
    /// Without this call the position runs on, from 0 at a reset.
    pub fn set_song_position(&mut self, song_frame: i64) {
        self.song.set_frame(self.schedule.stamped_position(self.delay.taken()), song_frame);
    }

    /// Gives Sync the tempo of the next buffer, in quarter notes a minute, and the quarter note at which it starts if
    /// the song is playing. Call it after [`Self::set_song_position`].
    ///
    /// Without a beat, the beats run on. The tempo is 120 in a new engine, and outlasts a reset.
    pub fn set_tempo(&mut self, tempo_bpm: f64, song_beat: Option<f64>) {
        self.song.set_tempo(self.schedule.stamped_position(self.delay.taken()), tempo_bpm, song_beat);
    }

    /// Gives Sync the bar in which the next buffer starts: the quarter note at which that bar starts, and its length
    /// in quarter notes. Each bar starts a step. Call it after [`Self::set_tempo`].
    ///
    /// Without this call the bars go on at that length. After a reset they are 4/4, from the song's start.
    pub fn set_bar(&mut self, start_beat: f64, beats: f64) {
        self.song.set_bars(self.schedule.stamped_position(self.delay.taken()), Bars { start_beat, beats });
    }

    /// Plays a blind test from the next buffer on, or with `None` ends it. Not part of the stable API.
    #[doc(hidden)]
    pub fn set_audition(&mut self, audition: Option<Audition>) {
        self.audition = audition;
    }

    /// Whether [`Sound::OtherSide`] is heard, if only while it fades out. Not part of the stable API.
    #[doc(hidden)]
    pub fn plays_other_side(&self) -> bool {
        self.switch.plays_other_side()
    }

    /// Ends a blind test without a fade, so that an export holds nothing of it. Not part of the stable API.
    #[doc(hidden)]
    pub fn end_audition_at_once(&mut self) {
        self.audition = None;
        if self.switch.end_at_once() {
            self.schedule.hurry();
            self.mixer.hurry();
            self.effect.restart_auto_gain();
        }
    }

    /// Starts [`Meter::average`] again.
    pub fn restart_average(&mut self) {
        self.metering.restart_average();
    }

    /// Forgets the stream so far. Only the count of mismatches stays, so that none goes unseen.
    pub fn reset(&mut self) {
        self.comeback.take_sound();
        self.effect.unfreeze();
        self.reset_but_stay_frozen();
    }

    /// [`Self::reset`] as a host means it: the sound that Freeze holds stays, until Freeze is turned off.
    pub fn reset_but_stay_frozen(&mut self) {
        let granted = self.schedule.granted();
        self.delay.reset(granted.latency(self.format));
        self.effect.earlier_passes.iter_mut().for_each(|passes| passes.reset(granted.pass_latency(self.format)));
        self.song.reset();
        self.metering.reset();
        if let Some(bytes) = self.comeback.take_sound() {
            self.effect.restore_frozen_sound(bytes);
        }
        self.comeback.skip_fade();
        self.effect.reset();
        self.bypass.reset();
        self.switch.end_at_once();
    }

    /// Replaces each channel's samples with the output, as far as the shortest channel goes.
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], settings: &Settings) {
        self.process_observed(channels, settings, &mut |_| {});
    }

    /// [`Self::process`], showing each packet to `observe`. Not part of the stable API.
    #[doc(hidden)]
    pub fn process_observed(
        &mut self,
        channels: &mut [impl AsMut<[f32]>],
        settings: &Settings,
        observe: &mut dyn FnMut(Packet<'_>),
    ) {
        self.process_beside(channels, &[], settings, observe);
    }

    /// The same, where `other_side` starts with as many frames of [`Sound::OtherSide`]. Not part of the stable API.
    #[doc(hidden)]
    pub fn process_beside(
        &mut self,
        channels: &mut [impl AsMut<[f32]>],
        other_side: &[Vec<f32>],
        settings: &Settings,
        observe: &mut dyn FnMut(Packet<'_>),
    ) {
        let count = channels.len().min(self.format.channels());
        // A silent track does so little else that filling the longer list would show.
        if count <= 2 {
            self.run(&mut slices::<2>(channels)[..count], other_side, settings, observe);
        } else {
            self.run(&mut slices::<{ *Format::CHANNELS.end() }>(channels)[..count], other_side, settings, observe);
        }
    }

    fn run(
        &mut self,
        channels: &mut [&mut [f32]],
        other_side: &[Vec<f32>],
        settings: &Settings,
        observe: Observer<'_>,
    ) {
        let frames = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let settings = self.switch.request(self.audition, settings);
        self.schedule.give(&settings, self.delay.taken());
        let mut done = 0;
        while done < frames {
            done += self.run_stretch(channels, other_side, done..frames, observe);
        }
    }

    /// Processes the start of `frames`, as far as nothing changes and no block is due. Returns how far that is.
    fn run_stretch(
        &mut self,
        channels: &mut [&mut [f32]],
        other_side: &[Vec<f32>],
        frames: Range<usize>,
        observe: Observer<'_>,
    ) -> usize {
        let position = self.delay.position();
        let mut next_line_in = usize::MAX;
        if let Some(position) = position {
            self.song.advance_to(position);
            self.take_up_waiting_sound(position);
            next_line_in = self.bring_changes_to_their_line(position);
        }
        let (mut config, unchanged_for) = self.schedule.in_force(self.delay.taken());
        let unchanged_for = unchanged_for.min(self.comeback.prepare(&mut config));
        let unchanged_for = unchanged_for.min(next_line_in).min(self.switch.prepare(&mut config));
        let config = &config;
        let is_unheard = position.is_none_or(|position| position == 0);
        if is_unheard {
            self.mixer.hurry();
        }
        self.mixer.aim(config);
        let mut count = frames.len().min(unchanged_for).min(self.delay.room()).min(self.mixer.steady_for());

        if let Some(passes) = &self.effect.earlier_passes {
            count = count.min(passes.delay.room());
        }

        if !config.hold.is_frozen {
            self.effect.unfreeze();
        }
        // A path runs only while it is heard.
        if let Some(position) = position {
            if self.mixer.hears_effect() {
                let ready = self.effect.prepare(&self.delay, position, &self.song, config, &mut self.metering, observe);
                count = count.min(ready);
            }
            if self.mixer.hears_bypass() {
                count = count.min(self.bypass.prepare(&self.delay, position, config, &mut self.metering, observe));
            }
        }

        if let Some(position) = position.filter(|_| self.mixer.hears_effect()) {
            self.effect.finish(position, count, config);
        }
        let stretch = frames.start..frames.start + count;
        self.delay.write(channels, stretch.clone());
        // They run in bypass too, so that their delays are full when it ends.
        if let Some(passes) = &mut self.effect.earlier_passes {
            passes.write(channels, stretch.clone(), Timeline { schedule: &self.schedule, song: &self.song });
        }
        let sounding_at = position.filter(|_| !self.effect.is_silent() || self.mixer.hears_bypass());
        // Zeros that have come in can go out again as they are.
        if sounding_at.is_some() || !self.delay.is_silent() || self.switch.plays_other_side() {
            for (channel, samples) in channels.iter_mut().enumerate() {
                let out = &mut samples[stretch.clone()];
                match sounding_at {
                    Some(at) => self.mixer.mix(self.effect.signals(channel, at), self.bypass.signal(channel, at), out),
                    None => out.fill(0.0),
                }
                if let Some(other) = other_side.get(channel).filter(|_| self.switch.plays_other_side()) {
                    out.copy_from_slice(&other[stretch.clone()]);
                }
                self.switch.fade(out);
                self.comeback.fade(out);
            }
        }
        self.switch.advance(count);
        self.comeback.advance(count);
        self.mixer.advance(count);
        count
    }

    /// Lets the changes that came in just after a line of Sync's grid act on that line, which may be one of the grid
    /// that they turn on. Returns the frames until the next line.
    fn bring_changes_to_their_line(&mut self, position: u64) -> usize {
        loop {
            let grids = self.schedule.beats_per_step().into_iter().flatten();
            let mut open_for = 0;
            let mut next_line_in = usize::MAX;
            for opening in
                grids.map(|beats_per_step| self.effect.stutter().opening(&self.song, position, beats_per_step))
            {
                open_for = open_for.max(opening.frames_left);
                next_line_in = next_line_in.min(opening.steady_for);
            }
            if !self.schedule.bring_forward(&stutter::STEP_SETTINGS, self.delay.taken() + open_for as u64) {
                return next_line_in;
            }
        }
    }

    /// What the codec in use has done.
    pub fn meter(&self) -> Meter {
        self.metering.meter(self.mixer.is_bypassed())
    }
}

/// The first `N` channels. Missing ones are empty.
fn slices<const N: usize>(channels: &mut [impl AsMut<[f32]>]) -> [&mut [f32]; N] {
    let mut given = channels.iter_mut();
    std::array::from_fn(|_| given.next().map(AsMut::as_mut).unwrap_or_default())
}

#[cfg(test)]
mod tests;
