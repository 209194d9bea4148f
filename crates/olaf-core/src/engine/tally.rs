//! What the meter reads: counts of real packets.

use crate::Format;
use crate::line::Miss;

/// What the codec in use has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Meter {
    /// Whether that is the lossless codec of the bypass.
    pub lossless: bool,
    /// Over the last half second.
    pub recent: Tally,
    /// Since the last reset.
    pub total: Tally,
    /// What these settings cost on this music: the packets since a setting of the codec last changed, or since
    /// [`Engine::restart_average`](super::Engine::restart_average), without those of digital silence.
    pub average: Tally,
    /// The lossy threshold in force, unless it is Off.
    pub threshold_db: Option<f32>,
    /// Why the Bitrate target is not being met, if it is not.
    pub miss: Option<Miss>,
    /// Lossless blocks that did not decode to their input, since the engine was made.
    pub mismatches: u64,
}

/// Totals over some packets. Every figure is 0 when there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tally {
    /// Packets made, whether or not they arrived.
    pub packets: u64,
    /// Their bytes, with the length that precedes each.
    pub bytes: u64,
    /// The frames of audio that they stand for.
    pub frames: u64,
    /// Lossy packets that never arrived.
    pub lost: u64,
    /// Lossy packets that arrived with flipped bits.
    pub corrupted: u64,
    /// Lossless packets that decoded to exactly their input.
    pub verified: u64,
    /// The PCM that sizes are compared with: 16 for lossy; for lossless 16, 24, or 32 for float. In
    /// [`Meter::recent`] it is the depth of most of the sound, and elsewhere that of the deepest block.
    pub pcm_bits: u32,
    pub(super) format: Option<Format>,
    pub(super) coefficients: u64,
    pub(super) kept: u64,
    pub(super) above_target: u64,
    pub(super) below_target: u64,
    pub(super) signal: f64,
    pub(super) noise: f64,
}

fn quotient(dividend: f64, divisor: f64) -> f64 {
    if divisor == 0.0 { 0.0 } else { dividend / divisor }
}

impl Tally {
    pub(super) fn of_packet(format: Format, frames: usize, bytes: usize, pcm_bits: u32) -> Self {
        Self {
            packets: 1,
            bytes: bytes as u64,
            frames: frames as u64,
            pcm_bits,
            format: Some(format),
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.packets += other.packets;
        self.bytes += other.bytes;
        self.frames += other.frames;
        self.lost += other.lost;
        self.corrupted += other.corrupted;
        self.verified += other.verified;
        self.pcm_bits = self.pcm_bits.max(other.pcm_bits);
        self.format = self.format.or(other.format);
        self.coefficients += other.coefficients;
        self.kept += other.kept;
        self.above_target += other.above_target;
        self.below_target += other.below_target;
        self.signal += other.signal;
        self.noise += other.noise;
    }

    /// The bitrate in kbit/s, for all channels together.
    pub fn kbps(&self) -> f64 {
        let rate = self.format.map_or(0, Format::sample_rate);
        quotient(8.0 * self.bytes as f64 * f64::from(rate), 1000.0 * self.frames as f64)
    }

    /// The bitrate of the same audio as PCM of [`Self::pcm_bits`].
    pub fn pcm_kbps(&self) -> f64 {
        self.format.map_or(0.0, |format| format.pcm_kbps(self.pcm_bits))
    }

    /// The size as a percentage of PCM; 100 is no saving.
    pub fn percent(&self) -> f64 {
        100.0 * quotient(self.kbps(), self.pcm_kbps())
    }

    /// How many times smaller than PCM.
    pub fn ratio(&self) -> f64 {
        quotient(self.pcm_kbps(), self.kbps())
    }

    /// The percentage of lossy coefficients that are not zero.
    pub fn kept_percent(&self) -> f64 {
        100.0 * quotient(self.kept as f64, self.coefficients as f64)
    }

    /// The lossy codec's signal-to-noise ratio in dB, before Auto Gain and Mix. `None` without signal or noise.
    pub fn snr_db(&self) -> Option<f64> {
        (self.signal > 0.0 && self.noise > 0.0).then(|| 10.0 * libm::log10(self.signal / self.noise))
    }

    /// Why most of these packets missed the Bitrate target, if they did.
    pub fn miss(&self) -> Option<Miss> {
        let misses = [(self.above_target, Miss::Above), (self.below_target, Miss::Below)];
        misses.into_iter().find(|&(count, _)| 2 * count > self.packets).map(|(_, miss)| miss)
    }
}
