//! Opus, the codec of voice chat and video calls, from the `opus-rs` crate.
//!
//! A packet is that of an Ogg Opus file. With more than one elementary stream it has a packet of each, and all but the
//! last state their length after their first byte, as in appendix B of RFC 6716.

mod blank;

use std::ops::Range;

use super::codec::{Samples, StreamCodec};
use super::stream::{PACKET_MICROS, SHORTEST_CELT_MICROS, Stream, frames_in, longest_packet};
use crate::Format;
use crate::level::{limited, sanitized};
use crate::rng::Rng;
use blank::{BLANKS, Blanks, Ends, Kind};

const HIGHEST_RATE: u32 = 48_000;
/// Of an elementary stream: the byte that tells its mode, and one frame.
const MOST_BYTES: usize = 1276;
/// From this length on, stating it takes two bytes.
const LONG_FRAME_BYTES: usize = 252;
/// Of 10. More costs time and gains nothing by the listener models.
const COMPLEXITY: i32 = 5;
/// At any higher one, the crate's encoder garbles low notes in the shortest packets, by up to 25 dB of SNR.
const SHORTEST_PACKETS_COMPLEXITY: i32 = 0;
/// Packets vary in size. What they have taken too little or too much is made up for within about this time, and by at
/// most this share of the bitrate.
const CATCHING_UP_SECONDS: f32 = 1.0;
const MOST_CATCHING_UP_SHARE: f32 = 0.25;
/// SILK takes far less than it is offered for a faint or steady sound, so it is offered this many times its shortfall.
const SPEECH_SHORTFALL_WEIGHT: f32 = 6.0;
/// The encoder pays for large packets out of the next ones, and after a sudden fall of the bitrate that leaves those
/// empty. So a packet aims at no less than this share of what the last one did.
const STEEPEST_FALL_SHARE: f32 = 0.85;
/// One step of 16 bits. Saying that a band or a side is emptier than that would take most of a short packet's bits.
const DITHER_PEAK: f32 = 1.0 / 32_768.0;

/// An elementary stream's part in the last packet.
struct Part {
    mode: u8,
    frame: Range<usize>,
}

pub(super) struct Opus {
    blanks: &'static Blanks,
    /// For each elementary stream. Their room is not touched until Opus is chosen.
    ends: Vec<Ends>,
    parts: Vec<Part>,
    channels: usize,
    /// What the last packet aimed at, and the bits by which the packets so far fall short of their aims.
    target_bps: f32,
    owed_bits: f32,
    dither: Rng,
    /// One elementary stream's samples, with its channels taking turns, and its packet.
    interleaved: Vec<f32>,
    bytes: Vec<u8>,
}

impl Opus {
    pub fn new(format: Format) -> Self {
        let channels = format.channels();
        Self {
            blanks: &BLANKS,
            ends: Vec::with_capacity(channels),
            parts: Vec::with_capacity(channels),
            channels,
            target_bps: 0.0,
            owed_bits: 0.0,
            dither: Rng::new(0),
            interleaved: vec![0.0; 2 * longest_packet(HIGHEST_RATE)],
            bytes: vec![0; MOST_BYTES],
        }
    }

    /// Decodes each elementary stream's frame in `packet`, and conceals those that are missing or make no sense.
    ///
    /// The modes and lengths are those that were sent, as a network checks its headers. So damage stays in its stream.
    fn play(&mut self, packet: &[u8], stream: &Stream, output: &mut Samples) {
        let frames = stream.packet_frames;
        for ((ends, part), channels) in self.ends.iter_mut().zip(&self.parts).zip(stream.opus_streams()) {
            let frame = packet.get(part.frame.clone()).unwrap_or_default();
            self.bytes[0] = part.mode;
            self.bytes[1..=frame.len()].copy_from_slice(frame);
            let interleaved = &mut self.interleaved[..frames * channels.len()];
            let mut decode = |bytes: &[u8]| ends.decoder.decode(bytes, frames, interleaved) == Ok(frames);
            if !decode(&self.bytes[..=frame.len()]) && !decode(&[]) {
                interleaved.fill(0.0);
            }
            for (side, samples) in output[channels.clone()].iter_mut().enumerate() {
                let own = interleaved[side..].iter().step_by(channels.len());
                // The crate clips at full scale too, but not after every kind of damage.
                samples.iter_mut().zip(own).for_each(|(out, &sample)| *out = limited(sanitized(sample), 1.0));
            }
        }
    }
}

fn write_length(bytes: usize, packet: &mut Vec<u8>) {
    if bytes < LONG_FRAME_BYTES {
        packet.push(bytes as u8);
    } else {
        packet.extend([(LONG_FRAME_BYTES + bytes % 4) as u8, ((bytes - LONG_FRAME_BYTES) / 4) as u8]);
    }
}

impl StreamCodec for Opus {
    fn start(&mut self, stream: &Stream) {
        self.target_bps = 0.0;
        self.owed_bits = 0.0;
        self.dither = Rng::new(0);
        self.ends.clear();
        for channels in stream.opus_streams() {
            let kind = Kind { rate: stream.rate, channels: channels.len(), is_speech: stream.is_speech };
            self.blanks.append_to(&mut self.ends, kind);
        }
    }

    fn most_packet_bytes(&self) -> usize {
        self.channels * (MOST_BYTES + 2)
    }

    fn encode(&mut self, input: &Samples, stream: &Stream, packet: &mut Vec<u8>) {
        let frames = stream.packet_frames;
        let target_bps = (1000.0 * stream.kbps).max(STEEPEST_FALL_SHARE * self.target_bps);
        self.target_bps = target_bps;
        self.owed_bits = limited(self.owed_bits, MOST_CATCHING_UP_SHARE * CATCHING_UP_SECONDS * target_bps);
        let weight = if stream.is_speech && self.owed_bits > 0.0 { SPEECH_SHORTFALL_WEIGHT } else { 1.0 };
        let channel_bps = (target_bps + weight * self.owed_bits / CATCHING_UP_SECONDS) / stream.channels as f32;
        let is_short = frames < frames_in(PACKET_MICROS[0], stream.rate);
        let is_shortest = frames == frames_in(SHORTEST_CELT_MICROS, stream.rate);

        let start = packet.len();
        let count = self.ends.len();
        self.parts.clear();
        for (ends, channels) in self.ends.iter_mut().zip(stream.opus_streams()) {
            let interleaved = &mut self.interleaved[..frames * channels.len()];
            for (side, samples) in input[channels.clone()].iter().enumerate() {
                let own = interleaved[side..].iter_mut().step_by(channels.len());
                // The decoder clips at full scale anyway.
                own.zip(samples).for_each(|(out, &sample)| *out = limited(sample, 1.0));
            }
            if is_short && interleaved.iter().any(|&sample| sample != 0.0) {
                interleaved.iter_mut().for_each(|sample| *sample += self.dither.between(-DITHER_PEAK, DITHER_PEAK));
            }
            ends.encoder.bitrate_bps = (channel_bps * channels.len() as f32) as i32;
            ends.encoder.complexity = if is_shortest { SHORTEST_PACKETS_COMPLEXITY } else { COMPLEXITY };
            // A frame of no bytes tells a decoder to conceal.
            let length = ends.encoder.encode(interleaved, frames, &mut self.bytes).unwrap_or(1);
            let frame = &self.bytes[1..length];
            packet.push(self.bytes[0]);
            if self.parts.len() + 1 < count {
                write_length(frame.len(), packet);
            }
            let frame_start = packet.len() - start;
            self.parts.push(Part { mode: self.bytes[0], frame: frame_start..frame_start + frame.len() });
            packet.extend_from_slice(frame);
        }

        // Silence takes next to no bits, and the sound after it is not to get them.
        if input.iter().any(|samples| samples[..frames].iter().any(|&sample| sample != 0.0)) {
            self.owed_bits += target_bps * frames as f32 / stream.rate as f32 - (8 * (packet.len() - start)) as f32;
        }
    }

    fn decode(&mut self, packet: &[u8], stream: &Stream, output: &mut Samples) {
        self.play(packet, stream, output);
    }

    fn conceal(&mut self, stream: &Stream, output: &mut Samples) {
        self.play(&[], stream, output);
    }
}
