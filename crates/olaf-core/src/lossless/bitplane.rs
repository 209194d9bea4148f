//! The published bit-plane stream, from the sample packer of Tero Lindeman's klystrack.
//!
//! One run of 16-bit samples, optionally as differences and in Gray code, is stored one bit plane at
//! a time: as all zeros, all ones, literal bits or run lengths. The number of samples, the size in
//! bits and the flags travel outside the stream.
//!
//! ```
//! use olaf_core::bitplane;
//!
//! let samples: Vec<i16> = (0..1000).map(|n| n * 3).collect();
//! let stream = bitplane::encode(&samples);
//! assert!(stream.bytes.len() < 20);
//! assert_eq!(bitplane::decode(&stream, samples.len())?, samples);
//! # Ok::<(), olaf_core::DamagedPacket>(())
//! ```

use super::planes::{Flags, Planes};
use crate::DamagedPacket;
use crate::entropy::{BitReader, BitWriter, WRITE_SLACK};

const WIDTH: u32 = 16;

/// A packed run of samples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    /// 1 for differences, plus 2 for Gray code.
    pub flags: u8,
    /// The size in bits.
    pub bits: usize,
    /// The bits, from the least significant end of each byte.
    pub bytes: Vec<u8>,
}

/// Packs `samples` with the flags that give the fewest bits; a tie goes to the lowest.
pub fn encode(samples: &[i16]) -> Stream {
    let wide: Vec<i32> = samples.iter().map(|&sample| sample.into()).collect();
    encode_with(samples, Planes::new(wide.len()).best_flags(&wide, WIDTH).0.0)
}

/// Packs `samples` with the lowest two bits of `flags`.
pub fn encode_with(samples: &[i16], flags: u8) -> Stream {
    let wide: Vec<i32> = samples.iter().map(|&sample| sample.into()).collect();
    let flags = flags & 3;
    let mut bytes = vec![0; 2 * wide.len() + 4 + WRITE_SLACK];
    let mut writer = BitWriter::new(&mut bytes);
    Planes::new(wide.len()).write(&wide, WIDTH, Flags(flags), &mut writer, |_, _, _| {});
    let bits = writer.position();
    let length = writer.finish();
    bytes.truncate(length);
    Stream { flags, bits, bytes }
}

/// Unpacks `length` samples.
///
/// # Errors
/// If the stream does not hold exactly that many, or has unknown flags.
pub fn decode(stream: &Stream, length: usize) -> Result<Vec<i16>, DamagedPacket> {
    let mut wide = vec![0; length];
    let mut reader = BitReader::new(&stream.bytes);
    Planes::new(length).read(&mut reader, WIDTH, Flags(stream.flags), &mut wide)?;
    if stream.flags > 3 || reader.position() != stream.bits || stream.bits > 8 * stream.bytes.len() {
        return Err(DamagedPacket);
    }
    Ok(wide.into_iter().map(|sample| sample as i16).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_every_level;
    use olaf_signals::Rng;

    /// The stream one bit at a time, as its description reads.
    fn plain_bits(samples: &[i16], flags: u8) -> Vec<bool> {
        let mut words: Vec<u16> = samples.iter().map(|&sample| sample as u16).collect();
        if flags & 1 != 0 {
            (1..words.len()).rev().for_each(|n| words[n] = words[n].wrapping_sub(words[n - 1]));
        }
        if flags & 2 != 0 {
            words = words.iter().map(|word| word.wrapping_add(32768)).map(|v| v ^ (v >> 1)).collect();
        }
        let mut bits = Vec::new();
        for plane in 0..16 {
            let plane: Vec<bool> = words.iter().map(|word| word >> plane & 1 == 1).collect();
            let mut runs: Vec<bool> = plane.first().copied().into_iter().collect();
            for run in plane.chunk_by(|a, b| a == b) {
                let k = run.len().ilog2();
                runs.extend((0..k).map(|_| false));
                runs.extend((0..=k).rev().map(|bit| run.len() >> bit & 1 == 1));
            }
            match (plane.contains(&false), plane.contains(&true)) {
                (_, false) => bits.extend([false, false]),
                (false, true) => bits.extend([true, false]),
                _ if runs.len() > plane.len() => bits.extend([false, true].iter().chain(&plane)),
                _ => bits.extend([true, true].iter().chain(&runs)),
            }
        }
        bits
    }

    #[test]
    fn streams_match_the_plain_twin_and_decode() {
        let mut rng = Rng::new(9);
        for length in [0, 1, 2, 5, 63, 64, 65, 128, 700, 3000] {
            for stride in [1, 40, 9000] {
                let mut level = rng.bits() as i16;
                let samples: Vec<i16> = (0..length)
                    .map(|_| {
                        level = level.wrapping_add(rng.below(2 * stride + 1) as i16 - stride as i16);
                        level
                    })
                    .collect();
                let plain: Vec<_> = (0..4).map(|flags| plain_bits(&samples, flags)).collect();
                on_every_level(|| {
                    for flags in 0..4 {
                        let stream = encode_with(&samples, flags);
                        let bits = (0..stream.bits).map(|n| stream.bytes[n / 8] >> (n % 8) & 1 == 1);
                        assert!(bits.eq(plain[usize::from(flags)].iter().copied()), "{length} {flags}");
                        assert!(stream.bits <= 16 * length + 32);
                        assert_eq!(decode(&stream, length).as_ref(), Ok(&samples));
                    }
                    let best = (0..4).min_by_key(|&flags| plain[usize::from(flags)].len());
                    assert_eq!(Some(encode(&samples).flags), best);
                });
            }
        }
    }

    #[test]
    fn the_worked_sizes_hold() {
        for length in [1, 1000, 100_000] {
            let silence = encode(&vec![0; length]);
            assert_eq!((silence.flags, silence.bits), (0, 32));
        }
        let mut rng = Rng::new(10);
        let noise: Vec<i16> = (0..10_000).map(|_| rng.bits() as i16 & !0xFF).collect();
        assert_eq!(encode_with(&noise, 0).bits, 8 * 10_000 + 32);
        assert_eq!(encode_with(&noise, 2).bits, 9 * 10_000 + 32);
        // The published sizes come from a phase in single precision, whose jitter shows in the differences.
        #[allow(clippy::approx_constant, reason = "the published example uses 3.141")]
        let phase = |i: i32| f64::from(2.0 * 3.141f32 * i as f32 / 1000.0);
        let sine: Vec<i16> = (0..100_000).map(|i| (20_000.0 * phase(i).sin()) as i16).collect();
        for (flags, published) in [(0, 70.3), (1, 25.8), (2, 64.5), (3, 19.1)] {
            let percent = encode_with(&sine, flags).bits as f64 / 16_000.0;
            assert!((percent - published).abs() < 0.07, "{percent} % with flags {flags}");
        }
    }

    #[test]
    fn a_cut_stream_or_a_wrong_length_is_an_error() {
        let samples: Vec<i16> = (0..500i32).map(|n| (n * n % 50) as i16).collect();
        let mut stream = encode(&samples);
        assert_eq!(decode(&stream, 499), Err(DamagedPacket));
        stream.bytes.pop();
        assert_eq!(decode(&stream, 500), Err(DamagedPacket));
    }
}
