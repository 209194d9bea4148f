//! Where the bits of a lossless packet go, plane by plane.

/// How a bit plane, or a part of one, is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaneCoding {
    /// All zeros or all ones.
    Constant,
    /// One bit per sample.
    Literal,
    /// Run lengths.
    Runs,
    /// Adaptively coded.
    Modelled,
}

/// The cost of each plane of one packet's integers. Plane 0 is the lowest that is in use.
#[derive(Clone, Debug, Default)]
pub struct PlaneReport {
    /// In 256ths of a bit, by plane and coding.
    costs: [[u32; 4]; Self::PLANES],
    /// Samples in the packet, over all channels.
    pub samples: usize,
    /// The size of the whole packet.
    pub packet_bits: usize,
    /// The bits of floats that lie below the integers, and those of NaN, -0 and the like.
    pub float_bits: usize,
}

impl PlaneReport {
    /// The integers have at most 25 bits, and their residuals two more.
    pub const PLANES: usize = 27;

    pub(super) fn add(&mut self, plane: u32, coding: PlaneCoding, cost: u32) {
        self.costs[(plane as usize).min(Self::PLANES - 1)][coding as usize] += cost;
    }

    pub(super) fn all_literal(&mut self, planes: u32) {
        self.costs = Default::default();
        (0..planes).for_each(|plane| self.add(plane, PlaneCoding::Literal, 256 * self.samples as u32));
    }

    /// The bits that one plane spends on one coding.
    pub fn bits(&self, plane: usize, coding: PlaneCoding) -> f32 {
        self.costs[plane][coding as usize] as f32 / 256.0
    }
}
