//! The settings of the codecs and the effect.

mod codec;
mod encoding;
mod factory;
mod preset;
mod standard;
mod table;
mod text;
mod transform;
mod travel;
mod typing;

pub use codec::Codec;
pub use preset::{Preset, PresetError};
pub use standard::Standard;
pub use table::{Group, Kind, Scale, Setting, Spec};
pub use text::ValueError;
pub use transform::Transform;
pub use travel::Form;

use crate::Format;
use crate::format::SHORTEST_LATENCY;

/// Sync repeats at most this much of a step: a quarter note at 30 beats a minute.
pub(crate) const LONGEST_REPEAT_SECONDS: usize = 2;

/// A standard codec has its own ways for all of these.
const ONLY_FOR_OWN_CODEC: [Setting; 13] = [
    Setting::Threshold,
    Setting::Control,
    Setting::BlockSize,
    Setting::Overlap,
    Setting::Transform,
    Setting::Cosine,
    Setting::Depth,
    Setting::Coder,
    Setting::Quantize,
    Setting::Masking,
    Setting::Tilt,
    Setting::Follow,
    Setting::Fill,
];

/// A value for every [`Setting`], always within its range.
///
/// ```
/// use olaf_core::{Setting, Settings};
///
/// let settings = Settings::default()
///     .with(Setting::Threshold, -18.0)
///     .with(Setting::Transform, Setting::Transform.parse("haar")?);
/// assert_eq!(Setting::Threshold.text(settings.get(Setting::Threshold)), "-18.0 dB");
/// # Ok::<(), olaf_core::ValueError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Settings([f32; Setting::ALL.len()]);

impl PartialEq for Settings {
    /// Without an early end, so that it vectorizes: every buffer compares settings.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(true, |is_same, (own, other)| is_same & (own == other))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Settings {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_slice().serialize(serializer)
    }
}

/// Each value is brought into its range, and one that is missing has its default.
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Settings {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let values = Setting::ALL.iter().zip(Vec::<f32>::deserialize(deserializer)?);
        Ok(values.fold(Self::default(), |settings, (&setting, value)| settings.with(setting, value)))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Setting::ALL[index].spec().default))
    }
}

impl Settings {
    /// A number in the setting's unit, the index of a choice, or 0 or 1 for a switch.
    #[inline]
    pub fn get(&self, setting: Setting) -> f32 {
        self.0[setting as usize]
    }

    /// Stores the [nearest](Setting::nearest) value that the setting can take.
    #[inline]
    pub fn set(&mut self, setting: Setting, value: f32) {
        if value.to_bits() != self.get(setting).to_bits() {
            self.0[setting as usize] = setting.nearest(value);
        }
    }

    /// [`Self::set`], for chaining.
    #[must_use]
    #[inline]
    pub fn with(mut self, setting: Setting, value: f32) -> Self {
        self.set(setting, value);
        self
    }

    /// Whether a switch is on, or a choice of two is on its second.
    pub fn is_on(&self, setting: Setting) -> bool {
        self.get(setting) != 0.0
    }

    /// Whether changing `setting` could change the output or the packets, given the others.
    pub fn uses(&self, setting: Setting) -> bool {
        let follows_bitrate = self.is_on(Setting::Control);
        let has_threshold = follows_bitrate || self.unless_word(Setting::Threshold).is_some();
        let repeats_packets =
            self.is_on(Setting::PacketLoss) && self.is_on(Setting::Conceal) && !self.is_on(Setting::Sync);
        let standard = Standard::at(self.get(Setting::Codec));
        match setting {
            Setting::Bypass | Setting::Latency | Setting::Generations => true,
            _ if self.is_on(Setting::Bypass) => setting == Setting::Coder,
            _ if standard.is_some() && ONLY_FOR_OWN_CODEC.contains(&setting) => false,
            Setting::Stereo => !self.is_on(Setting::Mono) && standard.is_none_or(|codec| codec == Standard::Opus),
            Setting::Threshold => !follows_bitrate,
            Setting::Bitrate => standard.map_or(follows_bitrate, Standard::follows_bitrate),
            Setting::Quantize | Setting::Masking | Setting::Tilt => has_threshold,
            Setting::Follow => has_threshold && !follows_bitrate && self.get(Setting::Masking) < 100.0,
            Setting::Transform | Setting::Depth => !self.is_on(Setting::Cosine),
            Setting::Fill => has_threshold && self.is_on(Setting::Cosine),
            Setting::Burst | Setting::Conceal | Setting::Sync => self.is_on(Setting::PacketLoss),
            Setting::Smear => self.is_on(Setting::Freeze) || self.is_on(Setting::Corruption) || repeats_packets,
            Setting::Seed => {
                let has_wash = self.is_on(Setting::Smear) && self.is_on(Setting::Freeze);
                self.is_on(Setting::PacketLoss) || self.is_on(Setting::Corruption) || has_wash
            }
            Setting::AutoGain => !self.is_on(Setting::Listen),
            _ => true,
        }
    }

    /// The delay that these settings ask for, in frames. For each of their [generations](Setting::Generations) it is
    /// that of [`Setting::Latency`], which is at most [`Format::latency`].
    pub fn latency(&self, format: Format) -> usize {
        self.generations() * self.pass_latency(format)
    }

    pub(crate) fn generations(&self) -> usize {
        self.get(Setting::Generations) as usize
    }

    /// The delay of one generation.
    pub(crate) fn pass_latency(&self, format: Format) -> usize {
        format.scaled(SHORTEST_LATENCY << self.get(Setting::Latency) as u32)
    }

    /// The most frames for which the output goes on once the input has stopped, if the engine has their Latency.
    /// `None` while Freeze holds a sound for ever.
    pub fn tail(&self, format: Format) -> Option<usize> {
        let is_at_work = |setting| self.is_on(setting) && self.uses(setting);
        if is_at_work(Setting::Freeze) {
            return None;
        }
        // The delay, a block over which the last sound can spread, and one in which Bandwidth's filter can ring.
        // What Low Cut and earlier generations add to that is over within one more.
        let spreads_further = self.generations() > 1 || self.unless_word(Setting::LowCut).is_some();
        let frames = self.latency(format) + (2 + usize::from(spreads_further)) * format.longest_block();
        let repeats_steps = is_at_work(Setting::Sync) && is_at_work(Setting::Conceal);
        // Repeated steps go on for a beat, until the sound is known to have ended, and then to the end of their step.
        let repeated_frames = 2 * LONGEST_REPEAT_SECONDS * format.sample_rate() as usize;
        Some(frames + if repeats_steps { repeated_frames } else { 0 })
    }

    /// A number, unless it is at the end of its range that means "Off" or "Full".
    pub(crate) fn unless_word(&self, setting: Setting) -> Option<f32> {
        let value = self.get(setting);
        let is_word = matches!(setting.spec().kind, Kind::Number(Scale { word: Some((at, _)), .. }) if at == value);
        (!is_word).then_some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_of_settings_is_in_storage_order_and_defaults_are_valid() {
        for (index, &setting) in Setting::ALL.iter().enumerate() {
            assert_eq!(setting as usize, index);
            assert_eq!(setting.nearest(setting.spec().default), setting.spec().default);
        }
    }

    #[test]
    fn wild_values_are_brought_into_range() {
        let stored = |setting, value| Settings::default().with(setting, value).get(setting);
        assert_eq!(stored(Setting::Threshold, f32::NAN), -30.0);
        assert_eq!(stored(Setting::Threshold, f32::NEG_INFINITY), table::THRESHOLD_OFF);
        assert_eq!(stored(Setting::Output, 1e30), 12.0);
        assert_eq!(stored(Setting::Overlap, 12.46), 12.5);
        assert_eq!(stored(Setting::BlockSize, 99.0), 6.0);
    }
}
