//! The lossless bit-plane codec: blocks of any `f32` into packets that stand alone, and back.

mod adaptive;
mod analyser;
pub mod bitplane;
mod classic;
mod grid;
mod planes;
mod report;
mod residuals;

pub use analyser::PlaneAnalyser;
pub(crate) use grid::Depth;
pub use report::{PlaneCoding, PlaneReport};

use crate::config::Coder;
use crate::entropy::{BitReader, BitWriter, PacketBuffer, Tables, unzigzag, zigzag};
use crate::{DamagedPacket, Format};
use classic::Classic;
use grid::Grid;

/// How a packet stores its samples. Whatever would come out larger than a plainer form takes that form.
const SILENT: u64 = 0;
const CLASSIC: u64 = 1;
/// Only version 1 wrote this.
const OLD_ADAPTIVE: u64 = 2;
const PLAIN_INTEGERS: u64 = 3;
const PLAIN_FLOATS: u64 = 4;
const ADAPTIVE: u64 = 5;
const FORM_BITS: u32 = 3;
/// Holds the length of a block that is shorter than `Format::longest_block`.
const FRAMES_BITS: u32 = 13;
/// More than the length, the form and the grid take.
const HEADER_BYTES: usize = 8;

/// The second channel of each pair is coded with the help of the first.
fn partner(earlier: &[Vec<i32>], frames: usize) -> Option<&[i32]> {
    earlier.last().filter(|_| earlier.len() % 2 == 1).map(|partner| &partner[..frames])
}

/// Turns blocks into lossless packets.
pub(crate) struct Encoder {
    format: Format,
    integers: Vec<Vec<i32>>,
    classic: Classic,
    adaptive: adaptive::Encoder,
    pub(crate) buffer: PacketBuffer,
}

impl Encoder {
    /// Makes room for blocks of up to `format.longest_block()` frames.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            integers: format.blocks(),
            classic: Classic::new(),
            adaptive: adaptive::Encoder::new(format.longest_block()),
            buffer: PacketBuffer::new(4 * format.channels() * format.longest_block() + HEADER_BYTES),
        }
    }

    /// Packs the first `frames` of each channel, at least one, into `self.buffer`.
    pub(crate) fn encode(&mut self, channels: &[Vec<f32>], frames: usize, coder: Coder) -> Depth {
        self.encode_reporting(channels, frames, coder, None)
    }

    /// Packs a whole block and tells where the bits went.
    pub fn report(&mut self, channels: &[Vec<f32>], coder: Coder) -> PlaneReport {
        let frames = self.format.longest_block();
        let mut report = PlaneReport::default();
        report.samples = frames * channels.len();
        self.encode_reporting(channels, frames, coder, Some(&mut report));
        report.packet_bits = 8 * self.buffer.packet().len();
        report
    }

    fn encode_reporting(
        &mut self,
        channels: &[Vec<f32>],
        frames: usize,
        coder: Coder,
        mut report: Option<&mut PlaneReport>,
    ) -> Depth {
        let grid = Grid::find(channels, frames, &mut self.integers);
        let samples = frames * channels.len();
        let mut writer = BitWriter::new(self.buffer.space());
        writer.flag(frames < self.format.longest_block());
        if frames < self.format.longest_block() {
            writer.write(frames as u64, FRAMES_BITS);
        }
        let form_at = writer.position();
        let begin = |writer: &mut BitWriter<'_>, form| {
            writer.rewind(form_at);
            writer.write(form, FORM_BITS);
            if form != SILENT && form != PLAIN_FLOATS {
                grid.write(writer);
            }
            writer.position()
        };

        if grid.is_silent() {
            begin(&mut writer, SILENT);
        } else {
            let start = begin(&mut writer, if coder == Coder::Classic { CLASSIC } else { ADAPTIVE });
            for (index, integers) in self.integers.iter().enumerate() {
                let integers = &integers[..frames];
                let partner = partner(&self.integers[..index], frames);
                let report = report.as_deref_mut();
                match coder {
                    Coder::Classic => self.classic.write(integers, partner, grid.width, &mut writer, report),
                    Coder::Adaptive => self.adaptive.write(integers, partner, &mut writer, report),
                }
            }
            if writer.position() - start > samples * grid.width as usize {
                begin(&mut writer, PLAIN_INTEGERS);
                let integers = self.integers.iter().flat_map(|integers| &integers[..frames]);
                integers.for_each(|&integer| writer.write(zigzag(integer).into(), grid.width));
                report.iter_mut().for_each(|report| report.all_literal(grid.width));
            }
            let mut floats_at = writer.position();
            channels.iter().for_each(|samples| grid.write_rest(&samples[..frames], &mut writer));
            if writer.position() - form_at > 32 * samples + FORM_BITS as usize {
                floats_at = begin(&mut writer, PLAIN_FLOATS);
                let samples = channels.iter().flat_map(|samples| &samples[..frames]);
                samples.for_each(|sample| writer.write(sample.to_bits().into(), 32));
                report.iter_mut().for_each(|report| report.all_literal(0));
            }
            report.iter_mut().for_each(|report| report.float_bits = writer.position() - floats_at);
        }
        let length = writer.finish_trimmed();
        self.buffer.seal(length);
        grid.depth()
    }
}

pub(crate) struct Decoder {
    format: Format,
    integers: Vec<Vec<i32>>,
    classic: Classic,
}

impl Decoder {
    pub fn new(format: Format) -> Self {
        Tables::prepare();
        Self { format, integers: format.blocks(), classic: Classic::new() }
    }

    /// Unpacks a payload into the start of each channel, and returns the number of frames.
    pub fn decode(&mut self, payload: &[u8], channels: &mut [Vec<f32>]) -> Result<usize, DamagedPacket> {
        let mut reader = BitReader::new(payload);
        let frames = if reader.flag() { reader.read(FRAMES_BITS) as usize } else { self.format.longest_block() };
        if !(1..=self.format.longest_block()).contains(&frames) {
            return Err(DamagedPacket);
        }
        let channels = channels.iter_mut().map(|samples| &mut samples[..frames]);
        match reader.read(FORM_BITS) {
            SILENT => channels.for_each(|samples| samples.fill(0.0)),
            PLAIN_FLOATS => channels.flatten().for_each(|sample| *sample = f32::from_bits(reader.read(32) as u32)),
            form @ (CLASSIC | OLD_ADAPTIVE | ADAPTIVE | PLAIN_INTEGERS) => {
                let grid = Grid::read(&mut reader);
                for index in 0..self.integers.len() {
                    let (earlier, later) = self.integers.split_at_mut(index);
                    let integers = &mut later[0][..frames];
                    let partner = partner(earlier, frames);
                    match form {
                        CLASSIC => self.classic.read(&mut reader, partner, grid.width, integers)?,
                        OLD_ADAPTIVE | ADAPTIVE => {
                            adaptive::read(&mut reader, partner, form == OLD_ADAPTIVE, integers)?
                        }
                        _ => integers.fill_with(|| unzigzag(reader.read(grid.width) as u32)),
                    }
                }
                channels
                    .zip(&self.integers)
                    .for_each(|(samples, integers)| grid.restore(integers, &mut reader, samples));
            }
            _ => return Err(DamagedPacket),
        }
        Ok(frames)
    }
}

#[cfg(test)]
mod tests;
