//! Apple's form of IMA ADPCM. Symphonia's decoder for it rounds each step otherwise than the encoders do, and drifts.

pub const BLOCK_BYTES: usize = 34;
pub const BLOCK_FRAMES: usize = 64;

/// The standard's step sizes, each about a tenth larger than the last.
const STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107,
    118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963,
    1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894,
    6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
    32767,
];
/// By a code's magnitude.
const STEP_MOVES: [isize; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];
/// A block's head has the step's index in these bits, and the rest of the last sample above them.
const INDEX_MASK: i32 = 0x7F;

#[derive(Clone, Copy, Default)]
pub struct Channel {
    sample: i32,
    step_index: usize,
}

impl Channel {
    /// The head lacks the sample's low bits, so the last block's end is better where the two agree.
    fn start_block(&mut self, head: i32) {
        let stated =
            Self { sample: head & !INDEX_MASK, step_index: ((head & INDEX_MASK) as usize).min(STEPS.len() - 1) };
        if stated.step_index != self.step_index || (stated.sample - self.sample).abs() > INDEX_MASK {
            *self = stated;
        }
    }

    fn next(&mut self, code: u8) -> i32 {
        let step = STEPS[self.step_index];
        let parts = (0..3).filter(|bit| code & (4 >> bit) != 0).map(|bit| step >> bit);
        let change = (step >> 3) + parts.sum::<i32>();
        let sample = if code & 8 == 0 { self.sample + change } else { self.sample - change };
        self.sample = sample.clamp(i16::MIN.into(), i16::MAX.into());
        self.step_index = self.step_index.saturating_add_signed(STEP_MOVES[usize::from(code & 7)]).min(STEPS.len() - 1);
        self.sample
    }
}

/// `bytes` hold a block of each channel in turn. Returns interleaved samples, at the top of their words.
pub fn decode(bytes: &[u8], channels: &mut [Channel]) -> Vec<i32> {
    let count = channels.len();
    let blocks = bytes.as_chunks::<BLOCK_BYTES>().0;
    let mut samples = vec![0; blocks.len() * BLOCK_FRAMES];
    for (blocks, frames) in blocks.chunks(count).zip(samples.chunks_mut(count * BLOCK_FRAMES)) {
        for (index, (block, channel)) in blocks.iter().zip(&mut *channels).enumerate() {
            channel.start_block(i16::from_be_bytes([block[0], block[1]]).into());
            let codes = block[2..].iter().flat_map(|byte| [byte & 0xF, byte >> 4]);
            for (frame, code) in frames.chunks_mut(count).zip(codes) {
                frame[index] = channel.next(code) << 16;
            }
        }
    }
    samples
}
