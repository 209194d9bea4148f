//! Frames into blocks of fixed-point samples.

use super::frame::{Channel, ceiling};
use super::{Frame, SATURATION, Transform};
use crate::Format;
use crate::simd::vectorized;

/// No coefficient of a saturated block is larger.
const MAX_COEFFICIENT: u32 = 2 * SATURATION as u32;

pub(crate) struct Synthesis {
    format: Format,
    transform: Transform,
    coefficients: Vec<i32>,
    /// The block decoded last, which is `size` long.
    pub blocks: Vec<Vec<i32>>,
    pub size: usize,
}

#[inline(always)]
fn dequantize(values: &[i32], step: u32, out: &mut [i32]) {
    let most = (MAX_COEFFICIENT / step).max(1) as i32;
    out.iter_mut().zip(values).for_each(|(out, &value)| *out = value.max(-most).min(most).wrapping_mul(step as i32));
}

impl Synthesis {
    pub fn new(format: Format) -> Self {
        let size = format.latency();
        Self { format, transform: Transform::new(size), coefficients: vec![0; size], blocks: format.blocks(), size }
    }

    pub fn decode(&mut self, frame: &Frame) {
        self.size = frame.shape.size;
        for (index, channel) in frame.channels.iter().enumerate() {
            self.decode_channel(frame, channel, index);
        }
        let (size, ceiling) = (self.size, ceiling(frame.ceiling));
        let capped = |sample: i32| sample.max(-ceiling).min(ceiling);
        vectorized!(_ => for (blocks, channels) in self.blocks.chunks_mut(2).zip(frame.channels.chunks(2)) {
            match blocks {
                [first, second] if channels[0].joint => {
                    for (mid, side) in first[..size].iter_mut().zip(&mut second[..size]) {
                        (*mid, *side) = (capped(mid.wrapping_add(*side)), capped(mid.wrapping_sub(*side)));
                    }
                }
                _ => {
                    for block in blocks {
                        block[..size].iter_mut().for_each(|sample| *sample = capped(*sample));
                    }
                }
            }
        });
    }

    fn decode_channel(&mut self, frame: &Frame, channel: &Channel, index: usize) {
        let (shape, block) = (frame.shape, &mut self.blocks[index][..frame.shape.size]);
        if channel.end == 0 {
            return block.fill(0);
        }
        let coefficients = &mut self.coefficients[..channel.end];
        for (run, octaves) in shape.runs(self.format, frame.tilt != 0).take_while(|(run, _)| run.start < channel.end) {
            let step = channel.coefficient_step(shape.levels, frame.tilt, octaves);
            vectorized!(_ => dequantize(&channel.values[run.clone()], step, &mut coefficients[run.start..]));
        }
        self.transform.inverse(coefficients, shape.levels, shape.haar, block);
        for lead in 0..channel.lead_count() {
            dequantize(&channel.leads[lead..=lead], channel.lead_step(lead), &mut block[lead..]);
        }
        if channel.envelope.order() > 0 {
            channel.envelope.restore(
                block,
                #[inline(always)]
                |_, residual, prediction| residual.wrapping_add(prediction),
            );
        }
    }
}
