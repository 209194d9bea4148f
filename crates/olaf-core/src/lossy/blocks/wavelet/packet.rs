//! Frames into packets and back. docs/format.md gives the layout.

use super::contents::{COARSE_ENVELOPE, Channel, FINE_ENVELOPE};
use super::{Contents, Shape};
use crate::Format;
use crate::config::Coder;
use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};
use crate::fixed_point::Ceiling;
use crate::format::MIN_BLOCK_FRAMES;
use crate::lossy::blocks::packet::{Packer, Preamble, SIZE_BITS, STEP_BITS, TILT_BITS};
use crate::lossy::blocks::pair::{Joint, starts_pair};
use crate::lossy::blocks::values::{Layout, ValueReader};
use crate::prediction::Filter;
use crate::version::Version;

const LEVELS_BITS: u32 = 4;

/// The side of a joint pair has the step and the envelope of its mid, unless that is silent.
fn shared_with(earlier: &[Channel]) -> Option<&Channel> {
    earlier.last().filter(|mid| mid.joint.is_some() && !mid.values.is_empty())
}

fn has_fine_envelope(channel: &Channel) -> bool {
    channel.envelope.precision() == FINE_ENVELOPE
}

pub(super) fn write(contents: &Contents, preamble: Preamble, format: Format, packer: &mut Packer) {
    packer.pack(preamble.for_packet(contents.is_silent()), |mut writer, values| {
        write_shape(contents.shape, format, &mut writer);
        if contents.is_silent() {
            return writer.finish_trimmed();
        }
        writer.flag(true);
        contents.ceiling.write(&mut writer);
        let has_options = contents.coder == Coder::Classic
            || contents.tilt != 0
            || contents.channels.iter().any(|channel| channel.values.has_fine_bits() || has_fine_envelope(channel));
        writer.flag(has_options);
        if has_options {
            writer.flag(contents.coder == Coder::Classic);
            writer.write(zigzag(contents.tilt).into(), TILT_BITS);
        }
        let layout =
            Layout { coder: contents.coder, count: contents.shape.size, has_fine_bits: has_options, is_guided: false };
        for (index, channel) in contents.channels.iter().enumerate() {
            if starts_pair(index, contents.channels.len()) {
                Joint::write(channel.joint, &mut writer);
            }
            writer.flag(!channel.values.is_empty());
            if channel.values.is_empty() {
                continue;
            }
            if shared_with(&contents.channels[..index]).is_none() {
                writer.write(channel.step as u64, STEP_BITS);
                writer.flag(channel.envelope.order() > 0);
                if has_options {
                    writer.flag(has_fine_envelope(channel));
                }
                channel.envelope.write(&mut writer);
            }
            channel.warmup[..channel.warmup_count()].iter().for_each(|&sample| writer.exp_golomb(zigzag(sample)));
            values.write_head(&channel.values, layout, &mut writer);
        }
        values.finish(&contents.channels, layout, writer)
    });
}

/// Reads any bytes as some contents, in a time that the longest block bounds.
pub(super) fn read(
    contents: &mut Contents,
    format: Format,
    version: Version,
    reader: &mut BitReader<'_>,
    values: &mut ValueReader,
) {
    let layout = read_head(contents, format, version, reader);
    values.read(&mut contents.channels, layout, reader);
}

/// Reads all that comes before the values, and returns how those are held.
pub(super) fn read_head(
    contents: &mut Contents,
    format: Format,
    version: Version,
    reader: &mut BitReader<'_>,
) -> Layout {
    contents.shape = read_shape(reader, format, version);
    contents.channels.iter_mut().for_each(|channel| channel.values.clear());
    if !reader.flag() {
        return Layout { coder: Coder::Adaptive, count: contents.shape.size, has_fine_bits: false, is_guided: false };
    }
    contents.ceiling = Ceiling::read(reader);
    let has_options = reader.flag();
    contents.coder = if has_options && reader.flag() { Coder::Classic } else { Coder::Adaptive };
    contents.tilt = if has_options { unzigzag(reader.read(TILT_BITS) as u32) } else { 0 };
    let layout =
        Layout { coder: contents.coder, count: contents.shape.size, has_fine_bits: has_options, is_guided: false };
    for index in 0..format.channels() {
        let (earlier, later) = contents.channels.split_at_mut(index);
        let channel = &mut later[0];
        channel.joint = if starts_pair(index, format.channels()) { Joint::read(reader, version) } else { None };
        if !reader.flag() {
            continue;
        }
        if let Some(mid) = shared_with(earlier) {
            channel.step = mid.step;
            channel.envelope = mid.envelope;
            channel.gains = mid.gains;
        } else {
            channel.step = reader.read(STEP_BITS) as i32;
            let order = if reader.flag() { contents.shape.envelope_order(format) } else { 0 };
            let is_fine = has_options && version != Version::One && reader.flag();
            channel.envelope = Filter::read(reader, order, if is_fine { FINE_ENVELOPE } else { COARSE_ENVELOPE });
            channel.gains = channel.envelope.gains();
        }
        let count = channel.warmup_count();
        channel.warmup[..count].fill_with(|| unzigzag(reader.exp_golomb()));
        channel.values.read_head(layout, reader);
    }
    layout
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
    let size = (MIN_BLOCK_FRAMES << format.doublings() << reader.read(SIZE_BITS)).min(format.longest_block());
    let levels = size.ilog2().saturating_sub(reader.read(LEVELS_BITS) as u32).max(1);
    let haar = reader.flag();
    let most_overlap = if version == Version::One { size / 2 } else { 3 * size / 4 };
    Shape { size, overlap: (reader.read(size.ilog2()) as usize).min(most_overlap), levels, haar }
}
