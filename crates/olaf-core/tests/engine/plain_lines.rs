//! Two lines that the product does not have. They implement the seam and nothing else.

use olaf_core::seam::{
    CodecConfig, Coding, DecodedBlock, InputBlock, Line, LineKind, Plan, SentPacket, Span, to_fixed,
};
use olaf_core::{Engine, Format, Setting};

/// No power of two.
pub const BLOCK_FRAMES: usize = 100;

/// An engine with both lines. They have no setting of their own, so Haar chooses the 8 bits and Left/Right the differences.
pub fn engine_with_plain_lines(format: Format) -> Engine {
    let eight_bits = LineKind {
        chosen_by: Some(Setting::Transform),
        needed_frames: |_, _| BLOCK_FRAMES,
        new: |format| Box::new(EightBits { bytes: vec![0; format.channels() * BLOCK_FRAMES] }),
    };
    let differences = LineKind {
        chosen_by: Some(Setting::Stereo),
        needed_frames: |_, _| 2 * BLOCK_FRAMES,
        new: |format| Box::new(Differences::new(format)),
    };
    Engine::with_more_lines(format, &[eight_bits, differences])
}

fn to_byte(sample: f32) -> u8 {
    (128.0 * sample).round() as i8 as u8
}

fn plan(song_frame: i64, look_ahead_frames: usize) -> Plan {
    let number = song_frame.div_euclid(BLOCK_FRAMES as i64);
    let input_frames = BLOCK_FRAMES + look_ahead_frames;
    Plan { span: Span::faded(BLOCK_FRAMES, 0), input_frames, number, tapered_frames: 0 }
}

/// `bytes` has the samples of one channel after another.
fn fill_block(bytes: &[u8], block: &mut DecodedBlock) {
    for (samples, bytes) in block.channels.iter_mut().zip(bytes.chunks(BLOCK_FRAMES)) {
        samples.iter_mut().zip(bytes).for_each(|(sample, &byte)| *sample = to_fixed(f32::from(byte as i8) / 128.0));
    }
    block.span = Span::faded(BLOCK_FRAMES, 0);
    block.ceiling = to_fixed(1.0);
    block.is_silent = bytes.iter().all(|&byte| byte == 0);
    block.band_limit = None;
}

/// Plain 8-bit samples, with only the methods that every line must have.
struct EightBits {
    bytes: Vec<u8>,
}

impl Line for EightBits {
    fn restart(&mut self) {}

    fn plan(&mut self, song_frame: i64, _: &CodecConfig) -> Plan {
        plan(song_frame, 0)
    }

    fn send(&mut self, input: InputBlock<'_>, _: &CodecConfig) -> Coding {
        for (bytes, samples) in self.bytes.chunks_mut(BLOCK_FRAMES).zip(input.channels) {
            bytes.iter_mut().zip(samples).for_each(|(byte, &sample)| *byte = to_byte(sample));
        }
        Coding { has_sound: self.bytes.iter().any(|&byte| byte != 0), ..Coding::default() }
    }

    fn packet(&self) -> SentPacket<'_> {
        SentPacket { bytes: &self.bytes, payload: &self.bytes }
    }

    fn max_payload_bytes(&self) -> usize {
        self.bytes.len()
    }

    fn decode(&mut self, damaged_payload: Option<&[u8]>, block: &mut DecodedBlock) {
        fill_block(damaged_payload.unwrap_or(&self.bytes), block);
    }
}

/// The same samples, as a standard codec might carry them. A packet holds each sample's difference from the one a block
/// earlier, so the decoder must see every packet. It also plays one block late, which the look-ahead makes up for.
struct Differences {
    bytes: Vec<u8>,
    /// The samples of the last packet, as the encoder and as the decoder know them.
    sent: Vec<u8>,
    received: Vec<u8>,
}

impl Differences {
    fn new(format: Format) -> Self {
        let zeros = vec![0; format.channels() * BLOCK_FRAMES];
        Self { bytes: zeros.clone(), sent: zeros.clone(), received: zeros }
    }
}

impl Line for Differences {
    fn restart(&mut self) {
        self.sent.fill(0);
        self.received.fill(0);
    }

    fn plan(&mut self, song_frame: i64, _: &CodecConfig) -> Plan {
        plan(song_frame, BLOCK_FRAMES)
    }

    fn send(&mut self, input: InputBlock<'_>, _: &CodecConfig) -> Coding {
        let has_sound = self.sent.iter().any(|&byte| byte != 0);
        let ahead = input.channels.iter().flat_map(|samples| &samples[BLOCK_FRAMES..2 * BLOCK_FRAMES]);
        for ((byte, sent), &sample) in self.bytes.iter_mut().zip(&mut self.sent).zip(ahead) {
            *byte = to_byte(sample).wrapping_sub(*sent);
            *sent = to_byte(sample);
        }
        Coding { has_sound, ..Coding::default() }
    }

    fn packet(&self) -> SentPacket<'_> {
        SentPacket { bytes: &self.bytes, payload: &self.bytes }
    }

    fn max_payload_bytes(&self) -> usize {
        self.bytes.len()
    }

    fn decode(&mut self, damaged_payload: Option<&[u8]>, block: &mut DecodedBlock) {
        fill_block(&self.received, block);
        for (received, &difference) in self.received.iter_mut().zip(damaged_payload.unwrap_or(&self.bytes)) {
            *received = received.wrapping_add(difference);
        }
    }

    fn conceal(&mut self, block: &mut DecodedBlock) -> bool {
        fill_block(&self.received, block);
        true
    }
}
