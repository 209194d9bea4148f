//! Surround, folded to two speakers for listening. A download keeps all channels.

use std::f32::consts::FRAC_1_SQRT_2;

use olaf_core::file::Source;
use olaf_readers::usual_channel_mask;

/// A channel's gain on the left and on the right, by its speaker's bit in a WAV file's mask.
fn gains_of(speaker: u32) -> [f32; 2] {
    match speaker {
        0 => [1.0, 0.0],
        1 => [0.0, 1.0],
        // The subwoofer is left out, as is usual.
        3 => [0.0, 0.0],
        4 | 6 | 9 | 12 | 15 => [FRAC_1_SQRT_2, 0.0],
        5 | 7 | 10 | 14 | 17 => [0.0, FRAC_1_SQRT_2],
        _ => [FRAC_1_SQRT_2, FRAC_1_SQRT_2],
    }
}

pub struct Downmix {
    /// One pair for each channel.
    gains: Vec<[f32; 2]>,
}

impl Downmix {
    /// Mono and stereo need none.
    pub fn of(source: Source) -> Option<Self> {
        let channels = source.format.channels();
        let is_stated = source.channel_mask.count_ones() as usize >= channels;
        let mask = if is_stated { source.channel_mask } else { usual_channel_mask(channels) };
        let speakers = (0..u32::BITS).filter(|speaker| mask >> speaker & 1 == 1);
        (channels > 2).then(|| Self { gains: speakers.take(channels).map(gains_of).collect() })
    }

    /// Leaves the result in the first two channels.
    pub fn apply<const FRAMES: usize>(&self, channels: &mut [[f32; FRAMES]]) {
        for frame in 0..FRAMES {
            let mut sums = [0.0; 2];
            for (samples, gains) in channels.iter().zip(&self.gains) {
                sums[0] += gains[0] * samples[frame];
                sums[1] += gains[1] * samples[frame];
            }
            [channels[0][frame], channels[1][frame]] = sums;
        }
    }
}
