//! GSM 06.10 full rate, the first digital mobile phone: 160 samples at 8 kHz in 33 bytes.
//!
//! ```text
//! speech → emphasis → short-term predictor → long-term predictor → 13 pulses for each 40 samples
//! ```
//!
//! The standard fixes every rounding, so the packets are those of any other encoder.

mod arithmetic;
mod frame;
mod long_term;
mod pulses;
mod short_term;

use std::ops::Range;

use super::codec::{Samples, StreamCodec, to_pcm, to_sample};
use super::stream::Stream;
use crate::Format;
use crate::rng::Rng;
use crate::simd::vectorized;
use arithmetic::mult_r;
use frame::{FRAME_BYTES, FRAME_SAMPLES, Frame, SUBFRAME_SAMPLES, Subframe};
use long_term::{Excitation, PitchMemory};
use short_term::Lattice;

/// The poles of the high-pass that takes out DC, and of the emphasis.
const DC_POLE: i16 = 32735;
const EMPHASIS_POLE: i16 = 28180;
/// Each lost frame after the first lowers the scale's code by this.
const MUTING_STEP: u8 = 4;
/// A loss must be silent after 320 ms. The predictors can hold a note for longer, so it fades out over these frames.
const FADING_FRAMES: Range<u64> = 8..16;

#[derive(Clone, Copy, Default)]
struct Encoder {
    last_input: i16,
    /// The high-pass's output, with 15 more bits.
    without_dc: i32,
    last_without_dc: i16,
    lattice: Lattice,
    pitch: PitchMemory,
}

impl Encoder {
    fn emphasised(&mut self, sample: i16) -> i16 {
        // The codec takes 13 bits.
        let input = (sample >> 3) << 2;
        let change = i32::from(input - std::mem::replace(&mut self.last_input, input)) << 15;
        let high = self.without_dc >> 15;
        let low = (self.without_dc - (high << 15)) as i16;
        self.without_dc = (high * i32::from(DC_POLE)).saturating_add(change + i32::from(mult_r(low, DC_POLE)));
        let without_dc = (self.without_dc.saturating_add(1 << 14) >> 15) as i16;
        without_dc.saturating_add(mult_r(std::mem::replace(&mut self.last_without_dc, without_dc), -EMPHASIS_POLE))
    }

    #[inline(always)]
    fn encode(&mut self, speech: &[f32]) -> Frame {
        let mut samples = std::array::from_fn(|index| self.emphasised(to_pcm(speech[index])));
        let mut frame = Frame { log_areas: short_term::fit(&mut samples), ..Frame::default() };
        self.lattice.analyse(frame.log_areas, &mut samples);
        for (subframe, wanted) in frame.subframes.iter_mut().zip(samples.as_chunks::<SUBFRAME_SAMPLES>().0) {
            let (lag, gain) = self.pitch.search(wanted);
            let prediction = self.pitch.predict(lag, gain);
            let residual: Excitation = std::array::from_fn(|index| wanted[index].saturating_sub(prediction[index]));
            *subframe = Subframe { lag, gain, ..pulses::quantize(&residual) };
            self.pitch.complete(&prediction, &pulses::dequantize(subframe));
        }
        frame
    }
}

#[derive(Clone, Copy, Default)]
struct Decoder {
    pitch: PitchMemory,
    lattice: Lattice,
    last_output: i16,
    /// The frame that was played last, and how many have been lost since one arrived.
    last_frame: Option<Frame>,
    lost_frames: u64,
}

impl Decoder {
    fn play(&mut self, frame: Frame, speech: &mut [f32]) {
        self.last_frame = Some(frame);
        let mut samples = [0; FRAME_SAMPLES];
        for (subframe, excitation) in frame.subframes.iter().zip(samples.as_chunks_mut().0) {
            let prediction = self.pitch.predict(subframe.lag, subframe.gain);
            *excitation = self.pitch.complete(&prediction, &pulses::dequantize(subframe));
        }
        self.lattice.synthesise(frame.log_areas, &mut samples);
        for (out, sample) in speech.iter_mut().zip(samples) {
            self.last_output = sample.saturating_add(mult_r(self.last_output, EMPHASIS_POLE));
            *out = to_sample(self.last_output.saturating_add(self.last_output) & !7);
        }
    }

    /// As in GSM 06.11: the last frame again, and from the second loss on ever quieter and with its pulses moved about.
    fn conceal(&mut self, speech: &mut [f32]) {
        let Some(mut frame) = self.last_frame else { return speech[..FRAME_SAMPLES].fill(0.0) };
        if self.lost_frames > 0 {
            let mut rng = Rng::new(self.lost_frames);
            for subframe in &mut frame.subframes {
                subframe.scale = subframe.scale.saturating_sub(MUTING_STEP);
                subframe.grid = rng.below(4) as u8;
            }
        }
        self.play(frame, speech);
        let frames_left = FADING_FRAMES.end.saturating_sub(self.lost_frames) as f32;
        let fade_frames = (FADING_FRAMES.end - FADING_FRAMES.start) as f32;
        for (index, sample) in speech[..FRAME_SAMPLES].iter_mut().enumerate() {
            *sample *= ((frames_left - index as f32 / FRAME_SAMPLES as f32) / fade_frames).clamp(0.0, 1.0);
        }
        self.lost_frames += 1;
    }
}

/// A packet has one frame for each channel.
pub(super) struct Gsm {
    encoders: Vec<Encoder>,
    decoders: Vec<Decoder>,
}

impl Gsm {
    pub fn new(format: Format) -> Self {
        let channels = format.channels();
        Self { encoders: vec![Encoder::default(); channels], decoders: vec![Decoder::default(); channels] }
    }
}

impl StreamCodec for Gsm {
    fn start(&mut self, _: &Stream) {
        self.encoders.fill(Encoder::default());
        self.decoders.fill(Decoder::default());
    }

    fn most_packet_bytes(&self) -> usize {
        FRAME_BYTES * self.encoders.len()
    }

    fn encode(&mut self, input: &Samples, _: &Stream, packet: &mut Vec<u8>) {
        for (encoder, speech) in self.encoders.iter_mut().zip(input) {
            vectorized!(_ => encoder.encode(speech)).write(packet);
        }
    }

    fn decode(&mut self, packet: &[u8], _: &Stream, output: &mut Samples) {
        let mut bytes = packet.iter().copied();
        for (decoder, speech) in self.decoders.iter_mut().zip(output) {
            decoder.lost_frames = 0;
            decoder.play(Frame::read(&mut bytes), speech);
        }
    }

    fn conceal(&mut self, _: &Stream, output: &mut Samples) {
        self.decoders.iter_mut().zip(output).for_each(|(decoder, speech)| decoder.conceal(speech));
    }
}
