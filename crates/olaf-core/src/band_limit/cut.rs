//! Bandwidth's frequency, as packets and frozen sounds store it.

use std::f64::consts::PI;

use super::low_pass::LowPass;
use crate::Format;
use crate::entropy::{BitReader, BitWriter};
use crate::fixed_point::Ceiling;

const CUT_BITS: u32 = 9;
const CODES_PER_OCTAVE: u32 = 32;
/// The warped frequency of code 0 is 2 to minus this power.
const OCTAVES_BELOW_ONE: u32 = 11;
/// Nearer to half the sample rate, the filter would ring for long.
const HIGHEST_SHARE_OF_RATE: f64 = 0.49;

/// The frequency at which the two passes together are 6 dB down, as a packet holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut(u32);

impl Cut {
    /// `None` if the stream has nothing above `hz`.
    pub(crate) fn near(hz: f32, format: Format) -> Option<Self> {
        let share_of_rate = f64::from(hz) / f64::from(format.sample_rate());
        if share_of_rate >= 0.5 {
            return None;
        }
        let warped = libm::tan(PI * share_of_rate.min(HIGHEST_SHARE_OF_RATE));
        let (fraction, exponent) = libm::frexp(warped * f64::from(1 << OCTAVES_BELOW_ONE));
        let octaves = f64::from(exponent - 1) + (2.0 * fraction - 1.0);
        let code = (octaves * f64::from(CODES_PER_OCTAVE) + 0.5) as u32;
        Some(Self(code.min((1 << CUT_BITS) - 1)))
    }

    /// Whether the encoder's half can run with this much latency, as it always can with the longest. If not, the
    /// decoder's half turns the phase.
    pub(crate) fn keeps_phase(self, latency_frames: usize, format: Format) -> bool {
        latency_frames >= format.latency().min(LowPass::new(self.warped()).settling_frames())
    }

    /// The cut over half the sample rate.
    pub(crate) fn share_of_spectrum(self) -> f32 {
        (2.0 / PI * libm::atan(self.warped())) as f32
    }

    /// `tan(π × cut / rate)`. The code is a small float, so that this is exact on every CPU.
    pub(super) fn warped(self) -> f64 {
        let mantissa = CODES_PER_OCTAVE + self.0 % CODES_PER_OCTAVE;
        f64::from(mantissa << (self.0 / CODES_PER_OCTAVE)) / f64::from(CODES_PER_OCTAVE << OCTAVES_BELOW_ONE)
    }
}

/// What a packet tells the decoder's half of the filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BandLimit {
    pub(crate) cut: Cut,
    /// The limit on the filter's output. It comes from the peak of the input before that was filtered.
    pub(crate) ceiling: Ceiling,
}

impl BandLimit {
    pub(crate) const BITS: u32 = CUT_BITS + Ceiling::BITS;

    /// The cut, the ceiling above it, and a set top bit; or 0 for none.
    pub(crate) fn to_word(limit: Option<Self>) -> u16 {
        limit.map_or(0, |limit| (limit.cut.0 | limit.ceiling.code() << CUT_BITS | 1 << Self::BITS) as u16)
    }

    pub(crate) fn from_word(word: u16) -> Option<Self> {
        (word >> Self::BITS == 1).then(|| Self::read(&mut BitReader::new(&word.to_le_bytes())))
    }

    /// The same cut at another rate, if that has anything above it.
    pub(crate) fn moved(self, from: Format, to: Format) -> Option<Self> {
        let hz = self.cut.share_of_spectrum() * from.sample_rate() as f32 / 2.0;
        Some(Self { cut: Cut::near(hz, to)?, ..self })
    }

    pub(crate) fn write(self, writer: &mut BitWriter<'_>) {
        writer.write(self.cut.0.into(), CUT_BITS);
        self.ceiling.write(writer);
    }

    pub(crate) fn read(reader: &mut BitReader<'_>) -> Self {
        Self { cut: Cut(reader.read(CUT_BITS) as u32), ceiling: Ceiling::read(reader) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_is_stored_within_two_percent_at_every_rate() {
        for rate in [8000, 44_100, 192_000, 768_000] {
            let format = Format::new(1, rate).unwrap();
            for hz in (200..24_000.min(rate / 2)).step_by(37) {
                let stored_hz = Cut::near(hz as f32, format).unwrap().share_of_spectrum() * rate as f32 / 2.0;
                assert!((stored_hz / hz as f32 - 1.0).abs() < 0.02, "{stored_hz} for {hz} Hz at {rate} Hz");
            }
            assert_eq!(Cut::near(rate as f32 / 2.0, format), None);
        }
    }
}
