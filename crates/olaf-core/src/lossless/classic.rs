//! Classic lossless coding: the published planes in chunks, each with its own flags, and the second
//! channel of a pair against the first where that is smaller.
#![deny(clippy::float_arithmetic, clippy::disallowed_types)]

use super::planes::{Flags, PlaneType, Planes};
use super::report::{PlaneCoding, PlaneReport};
use crate::DamagedPacket;
use crate::entropy::{BitReader, BitWriter};

const CHUNK: usize = 1024;

pub(super) struct Classic {
    planes: Planes,
    difference: Vec<i32>,
}

impl Classic {
    pub fn new() -> Self {
        Self { planes: Planes::new(CHUNK), difference: vec![0; CHUNK] }
    }

    /// Writes one channel. `partner` is the first of the pair, if this is the second.
    pub fn write(
        &mut self,
        samples: &[i32],
        partner: Option<&[i32]>,
        width: u32,
        writer: &mut BitWriter<'_>,
        mut report: Option<&mut PlaneReport>,
    ) {
        for (index, mut chunk) in samples.chunks(CHUNK).enumerate() {
            let (mut flags, bits) = self.planes.best_flags(chunk, width);
            if let Some(partner) = partner {
                let difference = &mut self.difference[..chunk.len()];
                for ((difference, own), other) in difference.iter_mut().zip(chunk).zip(&partner[index * CHUNK..]) {
                    *difference = own.wrapping_sub(*other);
                }
                let (joint_flags, joint_bits) = self.planes.best_flags(difference, width);
                writer.flag(joint_bits < bits);
                if joint_bits < bits {
                    flags = joint_flags;
                    chunk = difference;
                }
            }
            writer.write(flags.0.into(), 2);
            self.planes.write(chunk, width, flags, writer, |plane, kind, bits| {
                let coding = match kind {
                    PlaneType::Zeros | PlaneType::Ones => PlaneCoding::Constant,
                    PlaneType::Literal => PlaneCoding::Literal,
                    PlaneType::Runs => PlaneCoding::Runs,
                };
                report.iter_mut().for_each(|report| report.add(plane, coding, 256 * bits as u32));
            });
        }
    }

    pub fn read(
        &mut self,
        reader: &mut BitReader<'_>,
        partner: Option<&[i32]>,
        width: u32,
        samples: &mut [i32],
    ) -> Result<(), DamagedPacket> {
        for (index, chunk) in samples.chunks_mut(CHUNK).enumerate() {
            let partner = partner.filter(|_| reader.flag());
            let flags = Flags(reader.read(2) as u8);
            self.planes.read(reader, width, flags, chunk)?;
            if let Some(partner) = partner {
                for (sample, other) in chunk.iter_mut().zip(&partner[index * CHUNK..]) {
                    *sample = sample.wrapping_add(*other) << (32 - width) >> (32 - width);
                }
            }
        }
        Ok(())
    }
}
