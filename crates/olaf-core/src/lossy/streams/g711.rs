//! G.711 µ-law, the landline telephone: each sample at 8 kHz becomes a float of eight bits.
//!
//! A byte holds a sign, three bits of exponent and four of mantissa, all inverted. The channels take turns.

use super::codec::{Samples, StreamCodec, to_pcm, to_sample};
use super::pitch_repeat::PitchRepeat;
use super::stream::{Stream, TELEPHONE_RATE, longest_packet};
use crate::Format;

const SIGN: u8 = 0x80;
/// Added to a 16-bit magnitude, so that each exponent's range starts at a power of two.
const BIAS: u16 = 132;

fn compress(pcm: i16) -> u8 {
    let biased = (pcm.unsigned_abs() + BIAS).min(i16::MAX as u16);
    let exponent = biased.ilog2() as u8 - 7;
    let mantissa = (biased >> (exponent + 3)) as u8 & 0xF;
    let sign = if pcm < 0 { SIGN } else { 0 };
    !(sign | exponent << 4 | mantissa)
}

fn expand(byte: u8) -> i16 {
    let code = !byte;
    let exponent = code >> 4 & 7;
    let mantissa = u16::from(code & 0xF);
    let magnitude = ((((mantissa << 3) + BIAS) << exponent) - BIAS) as i16;
    if code & SIGN == 0 { magnitude } else { -magnitude }
}

pub(super) struct G711 {
    channels: usize,
    concealer: PitchRepeat,
}

impl G711 {
    pub fn new(format: Format) -> Self {
        Self { channels: format.channels(), concealer: PitchRepeat::new(format.channels(), TELEPHONE_RATE) }
    }
}

impl StreamCodec for G711 {
    fn start(&mut self, stream: &Stream) {
        self.concealer.start(stream.rate);
    }

    fn most_packet_bytes(&self) -> usize {
        self.channels * longest_packet(TELEPHONE_RATE)
    }

    fn encode(&mut self, input: &Samples, stream: &Stream, packet: &mut Vec<u8>) {
        for frame in 0..stream.packet_frames {
            packet.extend(input.iter().map(|samples| compress(to_pcm(samples[frame]))));
        }
    }

    fn decode(&mut self, packet: &[u8], stream: &Stream, output: &mut Samples) {
        let mut samples = packet.iter().map(|&byte| to_sample(expand(byte)));
        for frame in 0..stream.packet_frames {
            output.iter_mut().for_each(|output| output[frame] = samples.next().unwrap_or(0.0));
        }
        self.concealer.hear(output, stream.packet_frames);
    }

    fn conceal(&mut self, stream: &Stream, output: &mut Samples) {
        self.concealer.conceal(output, stream.packet_frames);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_codes_have_the_values_of_the_standards_table() {
        // The table is in 14 bits.
        for (byte, value) in [(0xFF, 0), (0xFE, 2), (0xF0, 30), (0xEF, 33), (0xBF, 495), (0x80, 8031), (0x00, -8031)] {
            assert_eq!(expand(byte), 4 * value);
        }
    }

    #[test]
    fn every_sample_gets_the_code_of_its_own_step() {
        for pcm in -32_635..=32_635 {
            let half_step = 4 << (!compress(pcm) >> 4 & 7);
            assert!((expand(compress(pcm)) - pcm).abs() <= half_step, "{pcm}");
        }
        assert_eq!([i16::MIN, i16::MAX].map(compress), [0x00, 0x80]);
    }
}
