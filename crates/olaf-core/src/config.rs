//! [`Settings`] as the code inside reads them: enums and named units, worked out once for each change.
//!
//! The lines read [`CodecConfig`], and use what applies to them.
//!
//! A share runs from 0 to 1. A setting that has no effect, given the others, is neutral here. So two configurations
//! differ only if they can sound different.

use crate::band_limit::Cut;
use crate::format::MIN_BLOCK_FRAMES;
use crate::level::gain_of_db;
use crate::settings::{Standard, Transform};
use crate::speakers::Pairs;
use crate::{Format, Setting, Settings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Config {
    pub is_bypassed: bool,
    pub codec: CodecConfig,
    pub link: LinkConfig,
    pub hold: HoldConfig,
    pub has_auto_gain: bool,
    pub mixer: MixerConfig,
}

/// What shapes the packets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CodecConfig {
    /// The place of the line in the engine's list.
    pub(crate) line: usize,
    pub(crate) standard: Option<Standard>,
    pub(crate) low_cut_hz: Option<f32>,
    /// The pairs of the track's channels that Mono folds. The fields below are for the channels that are left.
    pub(crate) fold: Pairs,
    pub(crate) target: Target,
    /// The threshold is relative to the track's level.
    pub(crate) follows_level: bool,
    /// The most input that a block can see, from its start on.
    pub latency_frames: usize,
    /// At the stream's rate, and within the latency.
    pub(crate) block_frames: usize,
    /// Block Size asks for more.
    pub(crate) is_cut_short: bool,
    pub(crate) overlap_share: f32,
    pub(crate) transform: Transform,
    /// The most levels of splitting, at the stream's rate.
    pub(crate) depth: u32,
    pub(crate) stereo: Stereo,
    pub(crate) pairs: Pairs,
    pub(crate) coder: Coder,
    pub(crate) quantize_share: f32,
    pub(crate) masking_share: f32,
    /// How much lower the threshold lies for a channel that is coded alone.
    pub(crate) lone_relief_octaves: f32,
    pub(crate) fill_share: f32,
    pub(crate) tilt_db_per_octave: f32,
    /// Bandwidth, unless that is full.
    pub(crate) cut: Option<Cut>,
}

/// What decides how much is thrown away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    /// Threshold is Off, or the codec has only one rate.
    KeepAll,
    Threshold {
        db: f32,
    },
    Bitrate {
        kbps: f32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stereo {
    LeftRight,
    MidSide,
    /// Mid and side, with the side predicted from the mid where that pays.
    Predicted,
}

/// How a packet's numbers are turned into bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coder {
    Classic,
    Adaptive,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LinkConfig {
    pub loss_share: f32,
    /// In steps, with Sync.
    pub burst_packets: f32,
    /// With Sync, it is steps of this length that are lost, and no packets.
    pub beats_per_step: Option<f64>,
    pub corruption_share: f32,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HoldConfig {
    pub concealment: Concealment,
    pub is_frozen: bool,
    /// The frames that Freeze loops, where a block has fewer: Latency has cut it short, or it is a standard codec's.
    pub uncut_block_frames: Option<usize>,
    pub smear_share: f32,
    pub seed: u64,
}

/// What stands in for a lost packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Concealment {
    Silence,
    Repeat,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MixerConfig {
    pub listen: Listen,
    pub wet_share: f32,
    pub output_gain: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Listen {
    Output,
    Difference,
}

impl Config {
    /// For the usual speakers of the format's channels.
    pub fn new(settings: &Settings, format: Format) -> Self {
        Self::with_speakers(settings, format, 0)
    }

    pub fn with_speakers(settings: &Settings, format: Format, channel_mask: u32) -> Self {
        // The lossy path plays on unchanged while the bypass fades in.
        let values = Values(settings.with(Setting::Bypass, 0.0));
        let codec = CodecConfig::new(&values, format, Pairs::of(channel_mask, format.channels()));
        Self {
            is_bypassed: settings.is_on(Setting::Bypass),
            codec,
            link: LinkConfig {
                loss_share: values.share(Setting::PacketLoss),
                burst_packets: values.number(Setting::Burst),
                // Steps are recorded while none is lost, for when Packet Loss comes up.
                beats_per_step: beats_per_step(settings),
                corruption_share: values.share(Setting::Corruption),
                seed: values.number(Setting::Seed) as u64,
            },
            hold: HoldConfig {
                concealment: values.choice(Setting::Conceal, [Concealment::Silence, Concealment::Repeat]),
                is_frozen: values.switch(Setting::Freeze),
                uncut_block_frames: match codec.standard {
                    Some(_) => Some(format.longest_block()),
                    None => codec.is_cut_short.then(|| values.block_frames(format)),
                },
                // Smear remembers what arrives while nothing repeats, for when something does.
                smear_share: settings.get(Setting::Smear) / 100.0,
                seed: settings.get(Setting::Seed) as u64,
            },
            has_auto_gain: values.switch(Setting::AutoGain),
            mixer: MixerConfig {
                listen: values.choice(Setting::Listen, [Listen::Output, Listen::Difference]),
                wet_share: values.share(Setting::Mix),
                output_gain: gain_of_db(values.number(Setting::Output)),
            },
        }
    }
}

impl CodecConfig {
    fn new(values: &Values, format: Format, pairs: Pairs) -> Self {
        let (fold, pairs) = if values.switch(Setting::Mono) { (pairs, Pairs::NONE) } else { (Pairs::NONE, pairs) };
        let format = fold.folded(format);
        let target = if values.0.uses(Setting::Bitrate) {
            Target::Bitrate { kbps: values.number(Setting::Bitrate) }
        } else {
            let db = values.0.unless_word(Setting::Threshold).filter(|_| values.0.uses(Setting::Threshold));
            db.map_or(Target::KeepAll, |db| Target::Threshold { db })
        };
        // With Threshold Off the side survives anyway, and predicting would add the mid's rounding to its own.
        let joint = if target == Target::KeepAll { Stereo::MidSide } else { Stereo::Predicted };
        let latency_frames = values.0.pass_latency(format);
        Self {
            line: 0,
            standard: Standard::of(&values.0),
            low_cut_hz: values.0.unless_word(Setting::LowCut),
            fold,
            target,
            follows_level: values.switch(Setting::Follow),
            latency_frames,
            block_frames: values.block_frames(format).min(latency_frames),
            is_cut_short: values.block_frames(format) > latency_frames,
            overlap_share: values.share(Setting::Overlap),
            transform: Transform::of(&values.0),
            depth: values.number(Setting::Depth) as u32 + format.doublings(),
            stereo: values.choice(Setting::Stereo, [Stereo::LeftRight, joint]),
            pairs,
            // The bypass has a use for it with any codec.
            coder: if values.0.is_on(Setting::Coder) { Coder::Adaptive } else { Coder::Classic },
            quantize_share: values.share(Setting::Quantize),
            masking_share: values.share(Setting::Masking),
            lone_relief_octaves: lone_relief_octaves(values, target, format),
            fill_share: values.share(Setting::Fill),
            tilt_db_per_octave: values.number(Setting::Tilt),
            cut: values.0.unless_word(Setting::Bandwidth).and_then(|hz| Cut::near(hz, format)),
        }
    }
}

/// A sound in the centre is all mid, and stands half an octave higher above the threshold than it does in one channel.
/// As far as the threshold is relative to the sound's level, that must not be, or the same sound would lose more in mono.
/// A stereo track's Follow sees to its own share, as a sound on one side has half the level there.
///
/// Only a threshold near the top of a sound decides its level. Up to that of the default settings there is no relief, and
/// released projects play as they did.
fn lone_relief_octaves(values: &Values, target: Target, format: Format) -> f32 {
    /// Masking 100 brings the threshold this much nearer to the strongest band of a track at a usual level.
    const MASKING_LIFT_DB: f32 = 28.0;
    /// The relief comes in over this much.
    const RAMP_DB: f32 = 6.0;
    let Target::Threshold { db } = target else { return 0.0 };
    let masking_share = values.share(Setting::Masking);
    let default_masking_share = Setting::Masking.spec().default / 100.0;
    let above_default_db =
        db - Setting::Threshold.spec().default + MASKING_LIFT_DB * (masking_share - default_masking_share);
    let is_all_relative = values.switch(Setting::Follow) && format.channels() == 1;
    let relative_share = if is_all_relative { 1.0 } else { masking_share };
    0.5 * relative_share * (above_default_db / RAMP_DB).clamp(0.0, 1.0)
}

/// Sync's choices are Off, and then each note value from a quarter down, followed by its triplet.
pub(crate) fn beats_per_step(settings: &Settings) -> Option<f64> {
    let index = (settings.get(Setting::Sync) as u32).checked_sub(1)?;
    let plain = 1.0 / f64::from(1 << (index / 2));
    Some(if index % 2 == 1 { plain * 2.0 / 3.0 } else { plain })
}

/// Reads a setting that has no effect as zero, off, or its first choice.
struct Values(Settings);

impl Values {
    fn number(&self, setting: Setting) -> f32 {
        if self.0.uses(setting) { self.0.get(setting) } else { 0.0 }
    }

    fn share(&self, percentage: Setting) -> f32 {
        self.number(percentage) / 100.0
    }

    /// As Block Size asks for them.
    fn block_frames(&self, format: Format) -> usize {
        MIN_BLOCK_FRAMES << (self.number(Setting::BlockSize) as u32 + format.doublings())
    }

    fn switch(&self, setting: Setting) -> bool {
        self.number(setting) != 0.0
    }

    /// `choices` are in the order of the setting's labels.
    fn choice<T: Copy, const N: usize>(&self, setting: Setting, choices: [T; N]) -> T {
        choices[(self.number(setting) as usize).min(N - 1)]
    }
}
