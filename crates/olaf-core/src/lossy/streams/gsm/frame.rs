//! The 76 parameters of a frame, and their 33 bytes as libgsm and RFC 3551 pack them: the high bit first.

pub(super) const FRAME_SAMPLES: usize = 160;
pub(super) const FRAME_BYTES: usize = 33;
pub(super) const SUBFRAME_SAMPLES: usize = 40;
/// The order of the short-term predictor.
pub(super) const ORDER: usize = 8;
pub(super) const PULSES: usize = 13;

/// The first four bits of every frame.
const SIGNATURE: u8 = 0xD;
const LOG_AREA_BITS: [u32; ORDER] = [6, 6, 5, 5, 4, 4, 3, 3];

/// 5 ms of the excitation.
#[derive(Clone, Copy, Default)]
pub(super) struct Subframe {
    /// The long-term predictor's lag in samples, and the code of its gain.
    pub lag: u8,
    pub gain: u8,
    /// The pulses stand on every third sample from this one.
    pub grid: u8,
    /// The code of the largest pulse, to which the others are relative.
    pub scale: u8,
    pub pulses: [u8; PULSES],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    /// The codes of the short-term predictor's log-area ratios.
    pub log_areas: [u8; ORDER],
    pub subframes: [Subframe; FRAME_SAMPLES / SUBFRAME_SAMPLES],
}

impl Frame {
    /// Shows each parameter with its width in bits, in the order of the packet.
    fn for_each_field(&mut self, mut visit: impl FnMut(&mut u8, u32)) {
        visit(&mut { SIGNATURE }, 4);
        self.log_areas.iter_mut().zip(LOG_AREA_BITS).for_each(|(code, bits)| visit(code, bits));
        for subframe in &mut self.subframes {
            visit(&mut subframe.lag, 7);
            visit(&mut subframe.gain, 2);
            visit(&mut subframe.grid, 2);
            visit(&mut subframe.scale, 6);
            subframe.pulses.iter_mut().for_each(|pulse| visit(pulse, 3));
        }
    }

    pub fn write(mut self, packet: &mut Vec<u8>) {
        let mut waiting = 0u32;
        let mut waiting_bits = 0;
        self.for_each_field(|field, bits| {
            waiting = waiting << bits | u32::from(*field);
            waiting_bits += bits;
            if waiting_bits >= 8 {
                waiting_bits -= 8;
                packet.push((waiting >> waiting_bits) as u8);
            }
        });
    }

    /// Any bytes are a frame. The signature is not checked, and missing bytes count as zeros.
    pub fn read(bytes: &mut impl Iterator<Item = u8>) -> Self {
        let mut frame = Self::default();
        let mut waiting = 0u32;
        let mut waiting_bits = 0;
        frame.for_each_field(|field, bits| {
            if waiting_bits < bits {
                waiting = waiting << 8 | u32::from(bytes.next().unwrap_or(0));
                waiting_bits += 8;
            }
            waiting_bits -= bits;
            *field = (waiting >> waiting_bits) as u8 & ((1 << bits) - 1);
        });
        frame
    }
}
