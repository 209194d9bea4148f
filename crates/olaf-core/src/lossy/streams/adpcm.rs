//! IMA ADPCM, the sound of old games and samplers: each sample is a step of four bits up or down from the last.
//!
//! A packet is a block of a WAV file. For each channel it states the first sample and the size of the steps, in four
//! bytes. Then the channels take turns with four bytes each, which hold eight steps, the earlier in a byte's low half.

use super::codec::{Samples, StreamCodec, to_pcm, to_sample};
use super::pitch_repeat::PitchRepeat;
use super::stream::{ADPCM_GROUP_FRAMES, Stream, highest_adpcm_rate, longest_packet};
use crate::Format;

const WORD_BYTES: usize = 4;
const DOWN: u8 = 8;

/// Each is about a tenth larger than the one before.
const STEP_SIZES: [u16; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107,
    118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963,
    1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894,
    6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
    32767,
];
const LARGEST_SIZE: u8 = STEP_SIZES.len() as u8 - 1;
/// How far a step of each magnitude moves the size along that table.
const SIZE_MOVES: [i8; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];

/// What both ends know of a channel.
#[derive(Clone, Copy, Default)]
struct Predictor {
    sample: i16,
    /// A place in [`STEP_SIZES`].
    size: u8,
}

impl Predictor {
    /// The three bits of a code's magnitude, each with what it adds to the step.
    fn bits(self) -> [(u8, i32); 3] {
        let size = i32::from(STEP_SIZES[usize::from(self.size)]);
        [(4, size), (2, size >> 1), (1, size >> 2)]
    }

    fn decode(&mut self, code: u8) -> i16 {
        let bits = self.bits();
        let least = bits[2].1 >> 1;
        let step = least + bits.iter().map(|&(bit, part)| if code & bit == 0 { 0 } else { part }).sum::<i32>();
        let sample = i32::from(self.sample) + if code & DOWN == 0 { step } else { -step };
        self.sample = sample.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        self.size = self.size.saturating_add_signed(SIZE_MOVES[usize::from(code & 7)]).min(LARGEST_SIZE);
        self.sample
    }

    fn encode(&mut self, pcm: i16) -> u8 {
        let mut code = if pcm < self.sample { DOWN } else { 0 };
        let mut distance = i32::from(pcm.abs_diff(self.sample));
        for (bit, part) in self.bits() {
            if distance >= part {
                code |= bit;
                distance -= part;
            }
        }
        self.decode(code);
        code
    }
}

pub(super) struct Adpcm {
    highest_rate: u32,
    /// The encoder's, for each channel. The decoder keeps nothing from one packet to the next.
    predictors: Vec<Predictor>,
    concealer: PitchRepeat,
}

impl Adpcm {
    pub fn new(format: Format) -> Self {
        let highest_rate = highest_adpcm_rate(format);
        Self {
            highest_rate,
            predictors: vec![Predictor::default(); format.channels()],
            concealer: PitchRepeat::new(format.channels(), highest_rate),
        }
    }
}

/// The first frame of each group of steps.
fn group_starts(stream: &Stream) -> impl Iterator<Item = usize> + use<> {
    (1..stream.packet_frames).step_by(ADPCM_GROUP_FRAMES)
}

impl StreamCodec for Adpcm {
    fn start(&mut self, stream: &Stream) {
        self.predictors.fill(Predictor::default());
        self.concealer.start(stream.rate);
    }

    fn most_packet_bytes(&self) -> usize {
        self.predictors.len() * WORD_BYTES * (1 + longest_packet(self.highest_rate) / ADPCM_GROUP_FRAMES)
    }

    fn encode(&mut self, input: &Samples, stream: &Stream, packet: &mut Vec<u8>) {
        for (predictor, samples) in self.predictors.iter_mut().zip(input) {
            predictor.sample = to_pcm(samples[0]);
            packet.extend(predictor.sample.to_le_bytes());
            packet.extend([predictor.size, 0]);
        }
        for start in group_starts(stream) {
            for (predictor, samples) in self.predictors.iter_mut().zip(input) {
                for two in samples[start..][..ADPCM_GROUP_FRAMES].as_chunks::<2>().0 {
                    let [earlier, later] = two.map(|sample| predictor.encode(to_pcm(sample)));
                    packet.push(earlier | later << 4);
                }
            }
        }
    }

    fn decode(&mut self, packet: &[u8], stream: &Stream, output: &mut Samples) {
        let channels = output.len();
        for (channel, samples) in output.iter_mut().enumerate() {
            let mut words = packet.as_chunks::<WORD_BYTES>().0.iter().copied().skip(channel).step_by(channels);
            let [low, high, size, _] = words.next().unwrap_or_default();
            let mut predictor = Predictor { sample: i16::from_le_bytes([low, high]), size: size.min(LARGEST_SIZE) };
            samples[0] = to_sample(predictor.sample);
            for start in group_starts(stream) {
                let codes = words.next().unwrap_or_default().map(|byte| [byte & 0xF, byte >> 4]);
                for (sample, &code) in samples[start..].iter_mut().zip(codes.as_flattened()) {
                    *sample = to_sample(predictor.decode(code));
                }
            }
        }
        self.concealer.hear(output, stream.packet_frames);
    }

    fn conceal(&mut self, stream: &Stream, output: &mut Samples) {
        self.concealer.conceal(output, stream.packet_frames);
    }
}
