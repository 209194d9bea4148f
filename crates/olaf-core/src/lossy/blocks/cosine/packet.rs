//! Frames into packets and back. docs/format.md gives the layout.

use super::bands::Bands;
use super::contents::{Channel, Contents, Contour, MASKING_UNITS, Shaping, usual_span};
use super::envelope::Envelope;
use super::folding::Sharpness;
use super::guide::guide;
use super::tns::Tns;
use crate::Format;
use crate::config::Coder;
use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};
use crate::fixed_point::Ceiling;
use crate::format::MIN_BLOCK_FRAMES;
use crate::line::Span;
use crate::lossy::blocks::packet::{Packer, Preamble, SIZE_BITS, STEP_BITS, TILT_BITS};
use crate::lossy::blocks::pair::{Joint, starts_pair};
use crate::lossy::blocks::values::{Layout, ValueReader};

const MASKING_BITS: u32 = 5;
const FILL_BITS: u32 = 4;
const FINENESS_BITS: u32 = 5;

/// Whether a channel has steps that are finer than at Quantize 100.
fn is_fine(channel: &Channel) -> bool {
    channel.values.has_fine_bits() || channel.shaping.is_some_and(|shaping| shaping.fineness > 0)
}

pub(super) fn write(contents: &mut Contents, bands: &Bands, preamble: Preamble, format: Format, packer: &mut Packer) {
    let layout = layout(contents, contents.channels.iter().any(is_fine));
    if layout.is_guided {
        guide(contents, bands);
    }
    packer.pack(preamble.for_packet(contents.is_silent()), |mut writer, values| {
        write_span(contents.span, format, &mut writer);
        if contents.is_silent() {
            return writer.finish_trimmed();
        }
        writer.flag(true);
        write_header(contents, layout, &mut writer);
        for channels in contents.units() {
            let unit = &contents.channels[channels.clone()];
            if starts_pair(channels.start, contents.channels.len()) {
                write_joint(unit[0].joint, contents, &mut writer);
            }
            writer.flag(unit[0].shaping.is_some());
            let Some(shaping) = &unit[0].shaping else { continue };
            writer.write(shaping.step as u64, STEP_BITS);
            if layout.has_fine_bits && contents.fill > 0 {
                writer.write(shaping.fineness.into(), FINENESS_BITS);
            }
            if contents.has_envelopes() {
                shaping.envelope.write(bands.len(), &mut writer);
            }
            shaping.tns.write(&mut writer);
            for channel in unit {
                writer.flag(!channel.values.is_empty());
                if !channel.values.is_empty() {
                    values.write_head(&channel.values, layout, &mut writer);
                }
            }
        }
        values.finish(&contents.channels, layout, writer)
    });
}

/// Reads any bytes as some contents, in a time that the longest block bounds.
pub(super) fn read(
    contents: &mut Contents,
    bands: &mut Bands,
    format: Format,
    reader: &mut BitReader<'_>,
    values: &mut ValueReader,
) {
    contents.span = read_span(reader, format);
    bands.divide(contents.span.coefficients());
    for channel in &mut contents.channels {
        channel.joint = None;
        channel.shaping = None;
        channel.values.clear();
    }
    if !reader.flag() {
        return;
    }
    let layout = read_header(contents, reader);
    let has_envelopes = contents.has_envelopes();
    let mut index = 0;
    while index < format.channels() {
        let joint = if starts_pair(index, format.channels()) { read_joint(contents, reader) } else { None };
        let unit = &mut contents.channels[index..=index + usize::from(joint.is_some())];
        index += unit.len();
        unit[0].joint = joint;
        if !reader.flag() {
            continue;
        }
        let mut shaping = Shaping { step: reader.read(STEP_BITS) as i32, ..Shaping::default() };
        if layout.has_fine_bits && contents.fill > 0 {
            shaping.fineness = reader.read(FINENESS_BITS) as u32;
        }
        if has_envelopes {
            let is_divided = unit.len() > 1 && contents.fill > 0;
            shaping.envelope = Envelope::read(bands.len(), is_divided, contents.version, reader);
        }
        shaping.tns = Tns::read(reader);
        unit[0].shaping = Some(shaping);
        for channel in unit {
            if reader.flag() {
                channel.values.read_head(layout, reader);
            }
        }
    }
    if layout.is_guided {
        guide(contents, bands);
    }
    values.read(&mut contents.channels, layout, reader);
}

fn write_joint(joint: Option<Joint>, contents: &Contents, writer: &mut BitWriter<'_>) {
    if contents.has_directions() { writer.flag(joint.is_some()) } else { Joint::write(joint, writer) }
}

fn read_joint(contents: &Contents, reader: &mut BitReader<'_>) -> Option<Joint> {
    if contents.has_directions() { reader.flag().then(Joint::default) } else { Joint::read(reader, contents.version) }
}

/// A header's fields that come from the settings.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Options {
    masking: i32,
    fill: u32,
    tilt: i32,
    coder: Coder,
    has_fine_bits: bool,
}

impl Options {
    /// Those that cost one bit: the Hi-Fi preset's.
    const USUAL: Self = Self { masking: 15, fill: 11, tilt: 32, coder: Coder::Adaptive, has_fine_bits: false };

    fn write(self, writer: &mut BitWriter<'_>) {
        writer.flag(self != Self::USUAL);
        if self == Self::USUAL {
            return;
        }
        writer.write(self.masking as u64, MASKING_BITS);
        writer.write(self.fill.into(), FILL_BITS);
        writer.flag(self.coder == Coder::Classic);
        writer.flag(self.has_fine_bits);
        writer.flag(self.tilt != 0);
        if self.tilt != 0 {
            writer.write(zigzag(self.tilt).into(), TILT_BITS);
        }
    }

    fn read(reader: &mut BitReader<'_>) -> Self {
        if !reader.flag() {
            return Self::USUAL;
        }
        let masking = (reader.read(MASKING_BITS) as i32).min(MASKING_UNITS);
        let fill = reader.read(FILL_BITS) as u32;
        let coder = if reader.flag() { Coder::Classic } else { Coder::Adaptive };
        let has_fine_bits = reader.flag();
        let tilt = if reader.flag() { unzigzag(reader.read(TILT_BITS) as u32) } else { 0 };
        Self { masking, fill, tilt, coder, has_fine_bits }
    }
}

fn layout(contents: &Contents, has_fine_bits: bool) -> Layout {
    // With directions, the envelopes state the power of every channel.
    let is_guided = contents.has_directions() && contents.coder == Coder::Adaptive && !has_fine_bits;
    Layout { coder: contents.coder, count: contents.span.coefficients(), has_fine_bits, is_guided }
}

fn write_header(contents: &Contents, layout: Layout, writer: &mut BitWriter<'_>) {
    contents.ceiling.write(writer);
    writer.flag(contents.sharpness.head);
    writer.flag(contents.sharpness.tail);
    let Contour { masking, tilt, .. } = contents.contour;
    let has_fine_bits = layout.has_fine_bits;
    Options { masking, fill: contents.fill, tilt, coder: contents.coder, has_fine_bits }.write(writer);
}

fn read_header(contents: &mut Contents, reader: &mut BitReader<'_>) -> Layout {
    contents.ceiling = Ceiling::read(reader);
    contents.sharpness = Sharpness { head: reader.flag(), tail: reader.flag() };
    let Options { masking, fill, tilt, coder, has_fine_bits } = Options::read(reader);
    contents.contour = Contour { masking, tilt, ..contents.contour };
    contents.fill = fill;
    contents.coder = coder;
    layout(contents, has_fine_bits)
}

fn fewest_coefficients(format: Format) -> usize {
    (MIN_BLOCK_FRAMES / 2) << format.doublings()
}

fn write_span(span: Span, format: Format, writer: &mut BitWriter<'_>) {
    writer.flag(span != usual_span(format));
    if span == usual_span(format) {
        return;
    }
    let count = span.coefficients();
    writer.write((count / fewest_coefficients(format)).ilog2().into(), SIZE_BITS);
    writer.write(span.head_fold as u64 / 2, count.ilog2());
    let is_uneven = span.overlap != span.head_fold || span.tail_fold != span.head_fold;
    writer.flag(is_uneven);
    if is_uneven {
        writer.flag(span.tail_fold > 0);
        writer.write(span.overlap as u64, count.ilog2() + 1);
    }
}

fn read_span(reader: &mut BitReader<'_>, format: Format) -> Span {
    if !reader.flag() {
        return usual_span(format);
    }
    let count = (fewest_coefficients(format) << reader.read(SIZE_BITS)).min(format.longest_block() / 2);
    let head_fold = count.min(2 * reader.read(count.ilog2()) as usize);
    let is_uneven = reader.flag();
    let is_folded = !is_uneven || reader.flag();
    let overlap = if is_uneven { reader.read(count.ilog2() + 1) as usize } else { head_fold };
    let overlap = if is_folded { overlap.min(count) / 2 * 2 } else { overlap.min(3 * count / 4) };
    let tail_fold = if is_folded { overlap } else { 0 };
    Span { size: head_fold / 2 + count + tail_fold / 2, overlap, head_fold, tail_fold }
}
