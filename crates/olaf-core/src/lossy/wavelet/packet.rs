//! Frames into packets and back. docs/format.md gives the layout.

use super::deflate::{Deflater, Inflater};
use super::frame::{COARSE_ENVELOPE, Channel, FINE_ENVELOPE, edge, edge_index};
use super::pair::Joint;
use super::{Frame, Shape};
use crate::Format;
use crate::config::Coder;
use crate::entropy::{self, BitReader, BitWriter, Model, PacketBuffer, Tables, Tracker, mask, unzigzag, zigzag};
use crate::lossy::ceiling::Ceiling;
use crate::lossy::{BandLimit, MIN_BLOCK_FRAMES, Version};
use crate::prediction::Filter;

const SIZE_BITS: u32 = 3;
const LEVELS_BITS: u32 = 4;
const TILT_BITS: u32 = 7;
const STEP_BITS: u32 = 8;
const END_BITS: u32 = 6;
const FINE_BITS: u32 = 5;
const START_RICE_SHIFT: u32 = 1;
/// More than a channel's step, envelope, warm-up, end and start take, and its share of the header.
const MAX_SIDE_BYTES: usize = 96;

/// Where the model of a channel's magnitudes starts.
pub(super) fn tracker_start(values: &[i32]) -> u32 {
    Tracker::start_for(&values[..values.len().min(8)])
}

/// The side of a joint pair has the step and the envelope of its mid, unless that is silent.
fn shared_with(earlier: &[Channel]) -> Option<&Channel> {
    earlier.last().filter(|mid| mid.joint.is_some() && mid.end > 0)
}

fn has_fine_envelope(channel: &Channel) -> bool {
    channel.envelope.precision() == FINE_ENVELOPE
}

fn starts_pair(index: usize, channels: usize) -> bool {
    index.is_multiple_of(2) && index + 1 < channels
}

pub(crate) fn max_payload_bytes(format: Format) -> usize {
    // Each value may have 32 fine bits too.
    let value_bits = format.channels() * format.latency() * (entropy::Encoder::MAX_VALUE_BITS + 32);
    value_bits / 8 + format.channels() * MAX_SIDE_BYTES
}

pub(super) struct Packer {
    format: Format,
    values: entropy::Encoder,
    /// One channel's values without their fine bits.
    coarse: Vec<i32>,
    deflater: Deflater,
}

impl Packer {
    pub fn new(format: Format) -> Self {
        let values = format.channels() * format.latency();
        Self {
            format,
            values: entropy::Encoder::new(values),
            coarse: vec![0; format.latency()],
            deflater: Deflater::new(format),
        }
    }

    pub fn pack(&mut self, frame: &Frame, band_limit: Option<BandLimit>, buffer: &mut PacketBuffer) {
        let mut writer = BitWriter::new(buffer.space());
        BandLimit::write(band_limit.filter(|_| !frame.is_silent()), &mut writer);
        write_shape(frame.shape, self.format, &mut writer);
        if frame.is_silent() {
            let length = writer.finish();
            return buffer.seal_trimmed(length);
        }
        writer.flag(true);
        frame.ceiling.write(&mut writer);
        let has_options = frame.coder == Coder::Classic
            || frame.tilt != 0
            || frame.channels.iter().any(|channel| channel.fine_bits > 0 || has_fine_envelope(channel));
        writer.flag(has_options);
        if has_options {
            writer.flag(frame.coder == Coder::Classic);
            writer.write(zigzag(frame.tilt).into(), TILT_BITS);
        }
        for (index, channel) in frame.channels.iter().enumerate() {
            if starts_pair(index, frame.channels.len()) {
                Joint::write(channel.joint, &mut writer);
            }
            writer.flag(channel.end > 0);
            if channel.end == 0 {
                continue;
            }
            if shared_with(&frame.channels[..index]).is_none() {
                writer.write(channel.step as u64, STEP_BITS);
                writer.flag(channel.envelope.order() > 0);
                if has_options {
                    writer.flag(has_fine_envelope(channel));
                }
                channel.envelope.write(&mut writer);
            }
            channel.warmup[..channel.warmup_count()].iter().for_each(|&sample| writer.exp_golomb(zigzag(sample)));
            if frame.coder == Coder::Adaptive {
                let mut values = &channel.values[..channel.end];
                if has_options {
                    writer.write(channel.fine_bits.into(), FINE_BITS);
                    for (coarse, value) in self.coarse.iter_mut().zip(values) {
                        *coarse = (value.unsigned_abs() >> channel.fine_bits) as i32 * value.signum();
                    }
                    values = &self.coarse[..channel.end];
                }
                let start = tracker_start(values);
                writer.write(edge_index(channel.end).into(), END_BITS);
                writer.rice(start, START_RICE_SHIFT);
                self.values.push(Model::Coefficients, start, values);
            }
        }
        match frame.coder {
            Coder::Adaptive => {
                self.values.finish(Model::Coefficients, &mut writer);
                for channel in frame.channels.iter().filter(|channel| channel.fine_bits > 0) {
                    writer.in_registers(|writer| {
                        for &value in &channel.values[..channel.end] {
                            let bits = channel.fine_bits * u32::from(value != 0);
                            writer.write(u64::from(value.unsigned_abs()) & mask(bits), bits);
                        }
                    });
                }
                let length = writer.finish();
                buffer.seal_trimmed(length);
            }
            Coder::Classic => {
                let header = writer.finish();
                let length = self.deflater.write(frame, &mut buffer.space()[header..]);
                buffer.seal(header + length);
            }
        }
    }
}

fn write_shape(shape: Shape, format: Format, writer: &mut BitWriter<'_>) {
    writer.flag(shape != Shape::usual(format));
    if shape != Shape::usual(format) {
        writer.write(((shape.size / MIN_BLOCK_FRAMES).ilog2() - format.doublings()).into(), SIZE_BITS);
        writer.write((shape.size.ilog2() - shape.levels).into(), LEVELS_BITS);
        writer.flag(shape.haar);
        writer.write(shape.overlap as u64, shape.size.ilog2());
    }
}

fn read_shape(reader: &mut BitReader<'_>, format: Format, version: Version) -> Shape {
    if !reader.flag() {
        return Shape::usual(format);
    }
    let size = (MIN_BLOCK_FRAMES << format.doublings() << reader.read(SIZE_BITS)).min(format.latency());
    let levels = size.ilog2().saturating_sub(reader.read(LEVELS_BITS) as u32).max(1);
    let haar = reader.flag();
    let most_overlap = if version == Version::One { size / 2 } else { 3 * size / 4 };
    Shape { size, overlap: (reader.read(size.ilog2()) as usize).min(most_overlap), levels, haar }
}

/// Reads any bytes as some frame, in a time that the longest block bounds.
pub(super) struct Unpacker {
    format: Format,
    version: Version,
    inflater: Inflater,
    frame: Frame,
}

impl Unpacker {
    pub fn new(format: Format, version: Version) -> Self {
        Tables::prepare();
        Self { format, version, inflater: Inflater::new(format), frame: Frame::new(format) }
    }

    pub fn unpack(&mut self, reader: &mut BitReader<'_>) -> &Frame {
        let frame = &mut self.frame;
        frame.shape = read_shape(reader, self.format, self.version);
        if !reader.flag() {
            frame.channels.iter_mut().for_each(|channel| channel.end = 0);
            return frame;
        }
        frame.ceiling = Ceiling::read(reader);
        let has_options = reader.flag();
        frame.coder = if has_options && reader.flag() { Coder::Classic } else { Coder::Adaptive };
        frame.tilt = if has_options { unzigzag(reader.read(TILT_BITS) as u32) } else { 0 };
        let mut starts = [0; *Format::CHANNELS.end()];
        for (index, start) in starts[..self.format.channels()].iter_mut().enumerate() {
            let (earlier, later) = frame.channels.split_at_mut(index);
            let channel = &mut later[0];
            let has_partner = starts_pair(index, self.format.channels());
            channel.joint = if has_partner { Joint::read(reader, self.version) } else { None };
            channel.end = if reader.flag() { frame.shape.size } else { 0 };
            if channel.end == 0 {
                continue;
            }
            (channel.step, channel.envelope) = match shared_with(earlier) {
                Some(mid) => (mid.step, mid.envelope),
                None => {
                    let step = reader.read(STEP_BITS) as i32;
                    let order = if reader.flag() { frame.shape.envelope_order(self.format) } else { 0 };
                    let is_fine = has_options && self.version != Version::One && reader.flag();
                    (step, Filter::read(reader, order, if is_fine { FINE_ENVELOPE } else { COARSE_ENVELOPE }))
                }
            };
            let count = channel.warmup_count();
            channel.warmup[..count].fill_with(|| unzigzag(reader.exp_golomb()));
            if frame.coder == Coder::Adaptive {
                channel.fine_bits = if has_options { reader.read(FINE_BITS) as u32 } else { 0 };
                channel.end = edge(reader.read(END_BITS) as u32).min(frame.shape.size);
                *start = reader.rice(START_RICE_SHIFT).min(Tracker::MAX_START);
            }
        }
        match frame.coder {
            Coder::Adaptive => {
                let mut values = entropy::Decoder::new(Model::Coefficients, reader);
                for (channel, start) in frame.channels.iter_mut().zip(starts) {
                    values.read(reader, start, &mut channel.values[..channel.end]);
                }
                for channel in frame.channels.iter_mut().filter(|channel| channel.fine_bits > 0) {
                    for value in channel.values[..channel.end].iter_mut().filter(|value| **value != 0) {
                        let magnitude =
                            value.unsigned_abs() << channel.fine_bits | reader.read(channel.fine_bits) as u32;
                        *value = (magnitude as i32).wrapping_mul(value.signum());
                    }
                }
            }
            Coder::Classic => self.inflater.read(reader.rest(), frame),
        }
        frame
    }
}
