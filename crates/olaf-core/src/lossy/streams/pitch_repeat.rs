//! The concealment of G.711's Appendix I: the last pitch period goes on, and dies away within 60 ms. IMA ADPCM has none
//! of its own, and shares this one.
//!
//! After each of the first two 10 ms the loop takes in one more period, so that it does not beep. The appendix delays
//! all audio in order to fade into its loop. Here the loop is bent to start from the last sample instead.

use super::codec::Samples;
use crate::level::energy;
use crate::simd::{lane_sum, vectorized};

const SHORTEST_PERIOD_MS: usize = 5;
const LONGEST_PERIOD_MS: usize = 15;
/// The pitch is the lag at which this much of the newest sound matches best.
const MATCHED_MS: usize = 20;
const MOST_PERIODS: usize = 3;
const HISTORY_MS: usize = MOST_PERIODS * LONGEST_PERIOD_MS + 5;
/// The loop grows after each of these, and after the first it starts to fade.
const STAGE_MS: usize = 10;
const FADE_MS: usize = 50;
/// The first packet that arrives again fades in over this long, if it has that much.
const RECOVERY_MS: usize = 4;
/// The search tries this many lags a millisecond, and then every lag around the best.
const COARSE_LAGS_PER_MS: usize = 4;

fn frames_in(ms: usize, rate: u32) -> usize {
    ms * rate as usize / 1000
}

struct Channel {
    /// What was played before the loss, with the newest last.
    history: Vec<f32>,
    period: usize,
}

pub(super) struct PitchRepeat {
    rate: u32,
    channels: Vec<Channel>,
    /// Since a packet last arrived.
    lost_frames: usize,
}

impl PitchRepeat {
    pub fn new(channels: usize, highest_rate: u32) -> Self {
        let channel = |_| Channel { history: Vec::with_capacity(frames_in(HISTORY_MS, highest_rate)), period: 1 };
        Self { rate: highest_rate, channels: (0..channels).map(channel).collect(), lost_frames: 0 }
    }

    pub fn start(&mut self, rate: u32) {
        self.rate = rate;
        self.lost_frames = 0;
        for channel in &mut self.channels {
            channel.history.clear();
            channel.history.resize(frames_in(HISTORY_MS, rate), 0.0);
        }
    }

    /// Takes the `frames` of a packet that has arrived. After a loss, they are faded in from the loop.
    pub fn hear(&mut self, audio: &mut Samples, frames: usize) {
        let lost_frames = std::mem::take(&mut self.lost_frames);
        let fade_frames = if lost_frames == 0 { 0 } else { frames.min(frames_in(RECOVERY_MS, self.rate)) };
        for (channel, samples) in self.channels.iter_mut().zip(audio) {
            for (frame, sample) in samples[..fade_frames].iter_mut().enumerate() {
                let made_up = channel.made_up(lost_frames + frame, self.rate);
                *sample = made_up + (*sample - made_up) * (frame + 1) as f32 / fade_frames as f32;
            }
            let kept = channel.history.len() - frames;
            channel.history.copy_within(frames.., 0);
            channel.history[kept..].copy_from_slice(&samples[..frames]);
        }
    }

    /// Makes up the next `frames`.
    pub fn conceal(&mut self, audio: &mut Samples, frames: usize) {
        for (channel, samples) in self.channels.iter_mut().zip(audio) {
            if self.lost_frames == 0 {
                channel.period = pitch_period(&channel.history, self.rate);
            }
            for (sample, frame) in samples[..frames].iter_mut().zip(self.lost_frames..) {
                *sample = channel.made_up(frame, self.rate);
            }
        }
        self.lost_frames = (self.lost_frames + frames).min(frames_in(STAGE_MS + FADE_MS, self.rate));
    }
}

impl Channel {
    /// The sample at this frame of a loss.
    fn made_up(&self, frame: usize, rate: u32) -> f32 {
        let stage_frames = frames_in(STAGE_MS, rate);
        let gain = 1.0 - frame.saturating_sub(stage_frames) as f32 / frames_in(FADE_MS, rate) as f32;
        if gain <= 0.0 {
            return 0.0;
        }
        let stage = (frame / stage_frames).min(MOST_PERIODS - 1);
        let sample = self.looped(frame, stage + 1);
        let shorter_loop = self.looped(frame, stage.max(1));
        gain * (sample + (shorter_loop - sample) * self.seam_share(frame - stage * stage_frames))
    }

    /// A loop of the last `periods`, bent at its start to go on from its end.
    fn looped(&self, frame: usize, periods: usize) -> f32 {
        let start = self.history.len() - periods * self.period;
        let step_at_seam = self.history[self.history.len() - 1] - self.history[start - 1];
        let place = frame % (periods * self.period);
        self.history[start + place] + step_at_seam * self.seam_share(place)
    }

    /// It falls from 1 to 0 over a quarter of a period.
    fn seam_share(&self, frame: usize) -> f32 {
        (1.0 - (4 * frame) as f32 / self.period as f32).max(0.0)
    }
}

fn pitch_period(history: &[f32], rate: u32) -> usize {
    let matched = frames_in(MATCHED_MS, rate);
    let newest = &history[history.len() - matched..];
    let likeness = |lag: usize| {
        let earlier = &history[history.len() - matched - lag..][..matched];
        vectorized!(_ => lane_sum(newest, earlier, |a, b| a * b) / (energy(earlier) + f32::EPSILON).sqrt())
    };
    let best = |lags: &mut dyn Iterator<Item = usize>| {
        lags.map(|lag| (lag, likeness(lag))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |(lag, _)| lag)
    };
    let [shortest, longest] = [SHORTEST_PERIOD_MS, LONGEST_PERIOD_MS].map(|ms| frames_in(ms, rate));
    let step = (frames_in(1, rate) / COARSE_LAGS_PER_MS).max(1);
    let rough = best(&mut (shortest..=longest).step_by(step));
    best(&mut (shortest.max(rough + 1 - step)..=longest.min(rough + step - 1)))
}
